//! The two controllers of a block as Verilog: its microprogram, and its table of sessions.

use askama::Template;
use itertools::{Itertools, izip};

use crate::hw::Module;
use crate::self_testing::Block;
use crate::self_testing::circuit::{Circuit, Microprogram, Word};

use crate::verilog::{Comment, Ident, Literal, PortList, Range};

/// A `case` that assigns what is not zero.
struct Table {
    address: &'static str,
    words: Vec<Entry>,
}

struct Entry {
    comment: Comment,
    address: Literal,
    lines: Vec<String>,
}

struct Counter {
    width: u32,
    range: Range,
    zero: Literal,
    one: Literal,
}

#[derive(Template)]
#[template(path = "microprogram.v")]
struct MicroprogramView {
    name: Ident,
    ports: String,
    range: Range,
    first: Literal,
    one: Literal,
    last: Literal,
    defaults: Vec<String>,
    /// Apart from the others, so that `done` has no path from `start`.
    first_step: Entry,
    later_steps: Table,
    sessions: Option<Table>,
}

#[derive(Template)]
#[template(path = "session_control.v")]
struct SessionView {
    name: Ident,
    ports: String,
    cycles: u64,
    rows: Counter,
    counts: Counter,
    last_row: Literal,
    defaults: Vec<String>,
    table: Table,
    checks: Table,
}

impl Counter {
    fn new(last: u64) -> Self {
        let width = Literal::width_for(last);
        let [zero, one] = [0, 1].map(|value| Literal::decimal(width, value));
        Self { width, range: Range::of_width(width), zero, one }
    }

    fn at(&self, value: usize) -> Literal {
        Literal::decimal(self.width, value as u64)
    }

    fn entry(&self, address: usize, comment: &str, values: Vec<(String, String)>) -> Entry {
        Entry {
            comment: Comment::new(comment, 8),
            address: self.at(address),
            lines: aligned(values),
        }
    }
}

fn aligned(values: Vec<(String, String)>) -> Vec<String> {
    let width = values.iter().map(|it| it.0.len()).max().unwrap_or(0);
    values.iter().map(|(name, value)| format!("{name:width$} = {value}")).collect()
}

/// The ports of a module whose outputs are all assigned in `always` blocks.
pub(super) fn with_variables(ports: &PortList) -> String {
    ports.to_string().replace("output wire", "output reg ")
}

impl Circuit {
    /// A controller's port for a node has the node's name, whose suffix sets it apart from the others.
    fn value(&self, (node, value): (usize, u64)) -> (String, String) {
        let node = &self.nodes[node];
        (Ident::own(&node.name).to_string(), Literal::word(node.width, value).to_string())
    }

    fn values(&self, word: &Word) -> Vec<(String, String)> {
        word.iter().filter(|it| it.1 != 0).sorted().dedup().map(|&it| self.value(it)).collect()
    }

    fn declare(&self, ports: &mut PortList, node: usize) {
        let node = &self.nodes[node];
        match node.width {
            1 => ports.output(&node.name),
            width => ports.output_vector(&node.name, width),
        };
    }
}

pub(super) fn microprogram(name: &str, circuit: &Circuit, program: &Microprogram) -> Module {
    let mut ports = PortList::default();
    ports.input("clk").input("rst_n").input("start").input("testing");
    match &program.sessions {
        Some((column, _)) => ports.input_vector("session", circuit.nodes[*column].width),
        None => ports.input("restart"),
    };
    ports.heading("The fields of a word");
    circuit.fields().for_each(|field| circuit.declare(&mut ports, field));
    let last = program.steps.len() - 1;
    let steps = Counter::new(last as u64);
    let (comment, word) = &program.steps[0];
    let first_step = steps.entry(0, comment, circuit.values(word));
    let first_step = Entry { comment: Comment::new(comment, 6), ..first_step };
    let words = program.steps.iter().enumerate().skip(1);
    let words =
        words.map(|(step, (comment, word))| steps.entry(step, comment, circuit.values(word)));
    let sessions = program.sessions.as_ref().map(|(_, words)| {
        let numbers = Counter::new(words.len() as u64 - 1);
        let words = izip!(words, &circuit.sessions).enumerate().map(|(number, (word, session))| {
            let units = session.probes.iter().map(|it| &circuit.nodes[it.unit].label).join(", ");
            numbers.entry(number, &format!("Tests {units}."), circuit.values(word))
        });
        Table { address: "session", words: words.collect() }
    });
    let view = MicroprogramView {
        name: Ident::own(name),
        ports: with_variables(&ports),
        range: steps.range,
        first: steps.at(0),
        one: steps.at(1),
        last: steps.at(last),
        defaults: aligned(circuit.fields().map(|field| circuit.value((field, 0))).collect()),
        first_step,
        later_steps: Table { address: "step_q", words: words.collect() },
        sessions,
    };
    Module::render(name, &view)
}

/// The port at which the session controller takes a register's signature.
pub(super) fn signature_port(circuit: &Circuit, node: usize) -> String {
    format!("{}_signature", circuit.nodes[node].name)
}

pub(super) fn sessions(name: &str, Block { circuit, program, modes, .. }: &Block) -> Module {
    let mut ports = PortList::default();
    ports.input("clk").input("rst_n").input("start").output("pass");
    ports.heading("The present row").output("row_ends").output("seeding").output("clearing");
    if modes.count() > 0 {
        ports.output_vector("mode", modes.count() as u32);
    }
    circuit.columns().for_each(|column| circuit.declare(&mut ports, column));
    ports.heading("Signatures");
    for node in circuit.signatures() {
        ports.input_vector(&signature_port(circuit, node), circuit.nodes[node].width);
    }
    let all = program.sessions.iter().enumerate();
    let all =
        all.flat_map(|(number, rows)| rows.iter().map(move |row| (number, row))).collect_vec();
    let rows = Counter::new(all.len() as u64 - 1);
    let counts = Counter::new(all.iter().map(|it| it.1.cycles - 1).max().unwrap_or(0).into());
    // The controller's own signals, and whether each is other than zero.
    let own = |count: u32, seeding, clearing, mode: &[bool]| {
        let mut values = vec![
            ("last_count", counts.at(count as usize), count > 0),
            ("seeding", Literal::bit(seeding), seeding),
            ("clearing", Literal::bit(clearing), clearing),
        ];
        values.extend(
            (!mode.is_empty()).then(|| ("mode", Literal::bits(mode), mode.contains(&true))),
        );
        values
            .into_iter()
            .map(|(name, value, is_set)| ((name.to_owned(), value.to_string()), is_set))
    };
    let (mut words, mut checks) = (Vec::new(), Vec::new());
    for (index, &(number, row)) in all.iter().enumerate() {
        let own = own(row.cycles - 1, row.seeding, row.clearing, &modes.levels[number]);
        let values = own.filter(|it| it.1).map(|it| it.0).chain(circuit.values(&row.columns));
        let comment = format!("Session {number}: {}.", row.comment);
        words.push(rows.entry(index, &comment, values.collect()));
        if !row.expected.is_empty() {
            let differs = |&(node, value): &(usize, u64)| {
                format!("{} != {}", signature_port(circuit, node), circuit.value((node, value)).1)
            };
            let differs = row.expected.iter().map(differs).join(&format!(" ||\n{:20}", ""));
            checks.push(rows.entry(index, &comment, vec![("differs".into(), differs)]));
        }
    }
    let defaults = own(0, false, false, &vec![false; modes.count()]).map(|it| it.0);
    let defaults = defaults.chain(circuit.columns().map(|column| circuit.value((column, 0))));
    let view = SessionView {
        name: Ident::own(name),
        ports: with_variables(&ports),
        cycles: program.cycles(),
        last_row: rows.at(all.len() - 1),
        defaults: aligned(defaults.collect()),
        rows,
        counts,
        table: Table { address: "row_q", words },
        checks: Table { address: "row_q", words: checks },
    };
    Module::render(name, &view)
}
