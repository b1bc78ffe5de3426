//! A core with a logic self-test: its scanned logic, a compactor and, unless another core has it, the source.
//!
//! ```text
//! start ─> controller ─> generator ─> phase shifter ─> weights, flips, ROM ─> logic ─> XOR ─> MISR ─> pass
//!          └───────────────────────── source ────────────────────────────┘             └ compactor ┘
//! ```

mod bench;
mod chains;
mod compactor;
mod controller;
mod core;
mod generator;
mod mapping;
pub(crate) mod software;
mod source;
mod table;

pub(crate) use self::bench::bench;
pub(crate) use self::core::Shell;
use super::Module;
use super::structure::{Instance, Structure};
use crate::bist::Design;
use crate::bist::terms::Variable;
use crate::netlist::{Names, Netlist};
use crate::soc::LibraryCells;
use crate::verilog::{Direction, Ident, Literal, Net, PortList};

/// The ports that a self-test adds to a core's module.
#[derive(Clone, Debug)]
pub(crate) struct Pins {
    pub clock: Net,
    /// Asynchronous, and active low.
    pub reset: Net,
    pub start: Net,
    pub pass: Net,
    /// If there are earlier checks.
    pub fail: Option<Net>,
    /// They shift the signature.
    pub shift: Net,
    pub scan_in: Net,
    pub scan_out: Net,
    /// With several members: an output of the first, and an input of the others.
    pub broadcast: Option<(Direction, Net)>,
}

impl Pins {
    pub fn new(netlist: &Netlist, design: &Design, member: usize) -> Self {
        let mut names = Names::default();
        for port in &netlist.ports {
            names.take(&port.name);
        }
        let mut name = |hint: &str| names.fresh(&format!("self_test_{hint}"));
        let [clock, reset, start, pass, fail, shift, scan_in, scan_out] =
            ["clk", "rst_n", "start", "pass", "fail", "shift", "si", "so"]
                .map(|it| Net::scalar(&name(it)));
        let direction = if member == 0 { Direction::Output } else { Direction::Input };
        let width = Bus::of(design).nets().map(Net::width).sum();
        let broadcast =
            (design.results.len() > 1).then(|| (direction, Net::vector(&name("broadcast"), width)));
        let fail = (!design.checks.is_empty()).then_some(fail);
        Self { clock, reset, start, pass, fail, shift, scan_in, scan_out, broadcast }
    }

    pub fn all(&self) -> impl Iterator<Item = (Direction, &Net)> {
        let inputs = [&self.clock, &self.reset, &self.start, &self.shift, &self.scan_in];
        let outputs = [&self.scan_out, &self.pass].into_iter().chain(&self.fail);
        (inputs.into_iter().map(|net| (Direction::Input, net)))
            .chain(outputs.map(|net| (Direction::Output, net)))
            .chain(self.broadcast.iter().map(|(direction, net)| (*direction, net)))
    }
}

/// What the source tells each core.
#[derive(Clone)]
struct Bus {
    /// A bit for each channel.
    data: Net,
    step: Net,
    /// Which chains take this clock, if they have gates.
    chain_enable: Option<Net>,
    /// The number of an earlier check, from one, in the cycle that it compares in.
    check: Option<Net>,
    busy: Net,
    clear: Net,
    shift: Net,
    unload: Net,
    capture: Net,
    done: Net,
}

impl Bus {
    fn of(design: &Design) -> Self {
        let (hookup, checks) = (&design.hookup, design.checks.len() as u64);
        let [busy, clear, shift, unload, capture, done] =
            ["busy", "clear", "shift", "unload", "capture", "done"].map(Net::scalar);
        Self {
            data: Net::vector("data", hookup.channels as u32),
            step: Net::vector("step", Widths::of(design).step),
            chain_enable: design
                .gates_clocks()
                .then(|| Net::vector("chain_enable", hookup.chains as u32)),
            check: (checks > 0).then(|| Net::vector("check", Literal::width_for(checks))),
            busy,
            clear,
            shift,
            unload,
            capture,
            done,
        }
    }

    fn nets(&self) -> impl Iterator<Item = &Net> {
        let Self { data, step, chain_enable, check, busy, clear, shift, unload, capture, done } =
            self;
        [data, step]
            .into_iter()
            .chain(chain_enable)
            .chain(check)
            .chain([busy, clear, shift, unload, capture, done])
    }

    /// The same signals as wires of `module`, which need not read them all.
    fn wires(&self, module: &mut Structure) -> Self {
        let mut wires = self.clone();
        let Self { data, step, chain_enable, check, busy, clear, shift, unload, capture, done } =
            &mut wires;
        for net in [data, step]
            .into_iter()
            .chain(chain_enable)
            .chain(check)
            .chain([busy, clear, shift, unload, capture, done])
        {
            *net = module.wire_like(&format!("test_{}", net.name), net);
            module.optional(net);
        }
        wires
    }
}

/// Of the controller's counters.
#[derive(Clone, Copy)]
struct Widths {
    session: u32,
    round: u32,
    step: u32,
    /// `None` if no step ever waits.
    wait: Option<u32>,
}

impl Widths {
    fn of(design: &Design) -> Self {
        let Design { hookup, program, .. } = design;
        let sessions = 0..program.sessions.len();
        let read = program.flips.iter().flatten().flat_map(|term| &term.0).map(|literal| {
            match literal.0 {
                Variable::Round(bit) => 1 << bit,
                Variable::Step(_) | Variable::Stage(_) => 0,
            }
        });
        let counted = program
            .generator
            .recurrences()
            .is_empty()
            .then(|| 1 << (program.generator.width() - 1));
        let rounds = sessions.clone().map(|it| last_round(design, it)).chain(read).chain(counted);
        let waits = program
            .sessions
            .iter()
            .map(|it| it.slowdown)
            .chain([(!hookup.launch.is_empty()).into()]);
        Self {
            session: Literal::width_for(sessions.end as u64 - 1),
            round: Literal::width_for(rounds.max().unwrap_or(0)),
            step: Literal::width_for(hookup.period() as u64 - 1),
            wait: waits.max().filter(|&most| most > 0).map(|most| Literal::width_for(most.into())),
        }
    }
}

fn last_round(design: &Design, session: usize) -> u64 {
    let flush = design.program.flushes(&design.hookup, session);
    design.program.sessions[session].patterns + u64::from(flush) - 1
}

/// Names the modules of one core: `<prefix>_<stem>`, and its parts with more behind that.
#[derive(Clone, Copy)]
pub(crate) struct Naming<'a> {
    pub prefix: &'a str,
    pub stem: &'a str,
    pub cells: &'a LibraryCells,
}

impl<'a> Naming<'a> {
    pub fn top(&self) -> String {
        format!("{}_{}", self.prefix, self.stem)
    }

    pub fn part(&self, part: &str) -> String {
        format!("{}_{part}", self.top())
    }

    fn structure(&self, part: &str) -> Structure<'a> {
        Structure::within(self.prefix, self.cells, &format!("{}_{part}", self.stem))
    }
}

/// A module, with an instance of it for `parent` to connect.
fn adopt(parent: &mut Structure, module: Module, part: &str) -> Instance {
    let instance = parent.instance(Ident::own(&module.name), &format!("u_{part}"));
    parent.needs(module);
    instance
}

fn port_list<'n>(
    inputs: impl IntoIterator<Item = &'n Net>,
    outputs: impl IntoIterator<Item = &'n Net>,
) -> PortList {
    let mut ports = PortList::default();
    let inputs = inputs.into_iter().map(|net| (Direction::Input, net));
    for (direction, net) in inputs.chain(outputs.into_iter().map(|net| (Direction::Output, net))) {
        ports.add(direction, net.name.clone(), net.range, false);
    }
    ports
}
