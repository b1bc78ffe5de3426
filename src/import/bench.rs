//! Reads the `.bench` format of the ISCAS and ITC'99 circuits.
//!
//! Its flip-flops name no clock, so they get the rising edge of a new input, `clk`.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use foldhash::{HashMap, HashMapExt};

use crate::diagnostic::{Diagnostic, Result, SHOWN};
use crate::netlist::{Control, Driver, Gate, Names, NetId, Netlist, Port, Register};
use crate::source::Source;
use crate::verilog::Direction;

const ANY: RangeInclusive<usize> = 1..=usize::MAX;
/// A blank, since as part of a name it would cut a wire unseen.
const NO_BREAK_SPACE: [u8; 2] = [0xc2, 0xa0];
const FORMS: &str = "a line is `INPUT(a)`, `OUTPUT(y)` or `y = NAND(a, b)`";

#[derive(Clone, Copy)]
enum Element {
    Gate(Gate),
    FlipFlop,
    Constant(bool),
}

/// With the number of inputs that each takes.
const ELEMENTS: [(&str, Element, RangeInclusive<usize>); 14] = [
    ("NOT", Element::Gate(Gate::Not), 1..=1),
    ("AND", Element::Gate(Gate::And), ANY),
    ("NAND", Element::Gate(Gate::Nand), ANY),
    ("OR", Element::Gate(Gate::Or), ANY),
    ("NOR", Element::Gate(Gate::Nor), ANY),
    ("DFF", Element::FlipFlop, 1..=1),
    ("XOR", Element::Gate(Gate::Xor), ANY),
    ("XNOR", Element::Gate(Gate::Xnor), ANY),
    ("BUFF", Element::Gate(Gate::Buffer), 1..=1),
    ("BUF", Element::Gate(Gate::Buffer), 1..=1),
    ("INV", Element::Gate(Gate::Not), 1..=1),
    ("NXOR", Element::Gate(Gate::Xnor), ANY),
    ("GND", Element::Constant(false), 0..=0),
    ("VDD", Element::Constant(true), 0..=0),
];

pub(crate) fn read(source: &Arc<Source>) -> Result<Netlist> {
    let name = source.path.file_stem().unwrap_or_default().to_string_lossy();
    let mut reader = Reader {
        source,
        at: 0,
        netlist: Netlist::new(&name, source),
        nets: HashMap::with_capacity(source.text.len() / 24),
        outputs: Vec::new(),
        flip_flops: Vec::new(),
        inputs: Vec::new(),
    };
    let mut errors = Vec::new();
    while reader.at < source.text.len() && errors.len() < SHOWN {
        errors.extend(reader.line().err());
        reader.at += source.text[reader.at..].find('\n').map_or(source.text.len(), |end| end + 1);
    }
    if !errors.is_empty() {
        return Err(errors.into());
    }
    Ok(reader.finish()?)
}

type Step<T> = Result<T, Diagnostic>;

struct Reader<'a> {
    source: &'a Arc<Source>,
    at: usize,
    netlist: Netlist,
    nets: HashMap<&'a str, NetId>,
    outputs: Vec<NetId>,
    /// The data and the output of each.
    flip_flops: Vec<(NetId, NetId)>,
    /// Those of the current line.
    inputs: Vec<NetId>,
}

impl<'a> Reader<'a> {
    fn line(&mut self) -> Step<()> {
        if self.is_at_end() {
            return Ok(());
        }
        let first = self.word()?;
        if self.accept(b'=') {
            self.element(first)?;
        } else if self.text(&first).eq_ignore_ascii_case("INPUT") {
            let name = self.argument()?;
            let net = self.drive(name.clone(), Driver::Input)?;
            self.netlist.ports.push(Port::scalar(self.text(&name).into(), Direction::Input, net));
        } else if self.text(&first).eq_ignore_ascii_case("OUTPUT") {
            let name = self.argument()?;
            let net = self.net(name);
            self.outputs.push(net);
        } else {
            return Err(self.error(first, "expected `INPUT`, `OUTPUT` or a name and `=`", FORMS));
        }
        if self.is_at_end() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    fn element(&mut self, output: Range<usize>) -> Step<()> {
        let kind = self.word()?;
        let given = self.text(&kind);
        let Some((name, element, counts)) =
            ELEMENTS.iter().find(|(name, ..)| name.eq_ignore_ascii_case(given))
        else {
            let error = self.error(kind, format!("there is no gate `{given}`"), "");
            return Err(error.suggest(given, ELEMENTS.iter().map(|(name, ..)| *name)));
        };
        self.inputs.clear();
        if self.accept(b'(') && !self.accept(b')') {
            loop {
                let input = self.word()?;
                let net = self.net(input);
                self.inputs.push(net);
                if self.accept(b')') {
                    break;
                } else if !self.accept(b',') {
                    return Err(self.expected("`,` or `)`"));
                }
            }
        }
        if !counts.contains(&self.inputs.len()) {
            let message = format!("`{name}` cannot have {} inputs", self.inputs.len());
            let more = if *counts == ANY { " or more" } else { "" };
            return Err(self.error(kind, message, format!("give it {}{more}", counts.start())));
        }
        let driver = match *element {
            Element::Gate(gate) => self.netlist.connect(gate, &self.inputs),
            Element::FlipFlop => Driver::FlipFlop,
            Element::Constant(level) => Driver::Constant(level),
        };
        let net = self.drive(output, driver)?;
        if let Element::FlipFlop = element {
            self.flip_flops.push((self.inputs[0], net));
        }
        Ok(())
    }

    fn finish(self) -> Step<Netlist> {
        if self.outputs.is_empty() && self.flip_flops.is_empty() {
            return Err(self.error(0..0, "the netlist has no output and no flip-flop", FORMS));
        }
        let Self { mut netlist, outputs, flip_flops, nets, .. } = self;
        if !flip_flops.is_empty() {
            let clock = Control { net: netlist.add_input("clk"), active: true };
            let register = |(d, q)| Register { clock, d, q, reset: None, set: None };
            netlist.flip_flops = flip_flops.into_iter().map(register).collect();
        }
        // An output that is an input too, or is listed twice, needs a port name of its own.
        let mut is_port = netlist.marks(netlist.port_bits(Direction::Input));
        let mut names = Names::default();
        for net in outputs {
            let mut name = netlist.nets[net].name.clone();
            if std::mem::replace(&mut is_port[net], true) {
                let hint = format!("{name}_out");
                while nets.contains_key(name.as_str()) {
                    name = names.fresh(&hint);
                }
            }
            netlist.ports.push(Port::scalar(name, Direction::Output, net));
        }
        netlist.levelise()?;
        Ok(netlist)
    }

    fn net(&mut self, name: Range<usize>) -> NetId {
        let text = self.text(&name);
        let span = name.start as u32..name.end as u32;
        let netlist = &mut self.netlist;
        *self
            .nets
            .entry(text)
            .or_insert_with(|| netlist.add_net(text.into(), Driver::Nothing, span))
    }

    fn drive(&mut self, name: Range<usize>, driver: Driver) -> Step<NetId> {
        let id = self.net(name.clone());
        let net = &mut self.netlist.nets[id];
        if net.driver != Driver::Nothing {
            let message = format!("`{}` is driven twice", net.name);
            return Err(self.error(name, message, "rename one of the two, or remove it"));
        }
        (net.driver, net.span) = (driver, name.start as u32..name.end as u32);
        Ok(id)
    }

    /// One name in parentheses.
    fn argument(&mut self) -> Step<Range<usize>> {
        if !self.accept(b'(') {
            return Err(self.expected("`(`"));
        }
        let name = self.word()?;
        if self.accept(b')') { Ok(name) } else { Err(self.expected("`)`")) }
    }

    fn word(&mut self) -> Step<Range<usize>> {
        self.peek();
        let start = self.at;
        let in_word = |byte| byte > b' ' && !matches!(byte, b'(' | b')' | b',' | b'=' | b'#');
        let rest = &self.source.text.as_bytes()[start..];
        let ends = |&at: &usize| !in_word(rest[at]) || rest[at..].starts_with(&NO_BREAK_SPACE);
        self.at += (0..rest.len()).find(ends).unwrap_or(rest.len());
        if self.at > start { Ok(start..self.at) } else { Err(self.expected("a name")) }
    }

    /// Skips blanks. The end of the file reads as the end of a line.
    fn peek(&mut self) -> u8 {
        loop {
            match &self.source.text.as_bytes()[self.at..] {
                [b' ' | b'\t' | b'\x0c', ..] => self.at += 1,
                rest if rest.starts_with(&NO_BREAK_SPACE) => self.at += NO_BREAK_SPACE.len(),
                rest => return rest.first().copied().unwrap_or(b'\n'),
            }
        }
    }

    fn accept(&mut self, byte: u8) -> bool {
        let is_there = self.peek() == byte;
        self.at += usize::from(is_there);
        is_there
    }

    fn is_at_end(&mut self) -> bool {
        matches!(self.peek(), b'\n' | b'#')
    }

    fn text(&self, span: &Range<usize>) -> &'a str {
        &self.source.text[span.clone()]
    }

    fn expected(&self, what: &str) -> Diagnostic {
        self.error(self.at..self.at + 1, format!("expected {what}"), FORMS)
    }

    fn error(
        &self,
        span: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::error("bench", message).help(help).at(self.source.at(span))
    }
}
