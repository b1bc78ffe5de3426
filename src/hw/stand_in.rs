//! The stand-in for a core that is described by counts: the right ports and chains, and made-up logic.
//!
//! Its stimulus is `{bidir_i, data_in}` and its response `{bidir_oe, bidir_o, data_out}`.

use askama::Template;
use index_vec::IndexVec;
use petgraph::algo::greedy_feedback_arc_set;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::module::Module;
use super::structure::module_name;
use crate::soc::{
    Core, CoreId, Driver, InstanceId, Link, PortBit, PortId, Soc, Tap, Terminal, TestKind,
};
use crate::verilog::{Direction, Expr, Literal, Net, PortList, Range};

#[derive(Clone, Copy, Debug)]
pub(crate) struct StandIn {
    pub response: Response,
}

/// What a stand-in's outputs are made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Response {
    /// The start of the first scan chain. No path then leads straight from an input to an output.
    FirstChain,
    /// The inputs, so that a test that shifts no chain still sees them.
    Stimulus,
    /// Nothing: there is no input, or a path from them would close a loop through `connections`.
    Constant,
}

pub(super) fn suffix(core: &Core) -> String {
    format!("{}_stand_in", core.name)
}

/// A stand-in for each core that needs one.
pub(super) fn for_cores(soc: &Soc) -> IndexVec<CoreId, Option<StandIn>> {
    let choose = |core: &Core| {
        let without_chains = core
            .tests
            .iter()
            .any(|test| matches!(test.kind, TestKind::Scan { uses_chains: false, .. }));
        let response = match (core.chains.is_empty() || without_chains, stimulus_width(core)) {
            (false, _) => Response::FirstChain,
            (true, 0) => Response::Constant,
            (true, _) => Response::Stimulus,
        };
        core.rtl.is_none().then_some(StandIn { response })
    };
    let mut stand_ins: IndexVec<CoreId, _> = soc.cores.iter().map(choose).collect();

    let passes_through = |id: InstanceId| {
        stand_ins[soc.instances[id].core].is_some_and(|one| one.response == Response::Stimulus)
    };
    let edges = soc.wiring.links.iter().filter_map(|link| match *link {
        Link {
            from: Driver::Tap(Tap { terminal: Terminal::Port(from, _), .. }),
            to: Tap { terminal: Terminal::Port(to, _), .. },
            ..
        } if passes_through(from) && passes_through(to) => Some((from.raw(), to.raw())),
        _ => None,
    });
    let graph = DiGraph::<(), ()>::from_edges(edges);
    let closers: Vec<NodeIndex> =
        greedy_feedback_arc_set(&graph).map(|edge| edge.target()).collect();
    for node in closers {
        stand_ins[soc.instances[node.index()].core] =
            Some(StandIn { response: Response::Constant });
    }
    stand_ins
}

fn stimulus_width(core: &Core) -> u32 {
    let counts = core.cell_counts();
    counts.inputs + counts.bidirs
}

#[derive(Template)]
#[template(path = "stand_in.v")]
struct View<'a> {
    name: &'a str,
    core: &'a str,
    ports: PortList,
    stimulus: Option<(Range, Expr)>,
    chains: Vec<Chain>,
    response: Option<(Expr, String)>,
    self_test: Option<SelfTest>,
    unused: Option<Expr>,
}

struct Chain {
    register: Net,
    range: Range,
    shifted: Expr,
    captured: String,
    scan_out: (Expr, Expr),
}

struct SelfTest {
    range: Range,
    zero: Literal,
    one: Literal,
    /// Each test's pass bit, its start bit, and the count in its last cycle.
    verdicts: Vec<(Expr, Expr, Literal)>,
}

impl StandIn {
    pub(super) fn module(self, soc: &Soc, core: &Core) -> Module {
        let name = module_name(soc, &suffix(core));
        let mut ports = PortList::default();
        for port in &core.ports {
            ports.add(port.direction, port.name.clone(), port.range, false);
        }
        let net = |id: PortId| core.ports[id].net();
        let data = |direction| core.data_ports(direction).map(|(id, ..)| net(id));
        let inputs: Vec<Net> = data(Direction::Input)
            .chain(core.bidirs.iter().map(|bidir| net(bidir.input)))
            .collect();
        let pads = core.bidirs.iter().flat_map(|bidir| [net(bidir.output), net(bidir.enable)]);
        let outputs: Vec<Net> = data(Direction::Output).chain(pads).collect();
        let joined = |nets: &[Net]| Expr::concat(nets.iter().map(Net::all));

        let stimulus = (!inputs.is_empty()).then(|| Net::vector("stimulus", stimulus_width(core)));
        let chains = chains(core, stimulus.as_ref());
        let width: u32 = outputs.iter().map(Net::width).sum();
        let response = (width > 0).then(|| {
            let value = match (self.response, &stimulus) {
                (Response::FirstChain, _) => spread(&chains[0].register, width),
                (Response::Stimulus, Some(stimulus)) => fold(stimulus, width),
                _ => Expr::zeros(width),
            };
            (joined(&outputs), (!value).wrapped(40))
        });
        let is_read =
            !chains.is_empty() || (response.is_some() && self.response == Response::Stimulus);
        let view = View {
            name: &name,
            core: &core.name,
            ports,
            stimulus: stimulus.as_ref().map(|net| (Range::of_width(net.width()), joined(&inputs))),
            unused: stimulus.as_ref().filter(|_| !is_read).map(Net::all),
            chains,
            response,
            self_test: self_test(core),
        };
        Module::render(&name, &view)
    }
}

/// Bit 0 of a chain is nearest its scan input. Stimulus bit i falls on state bit i, counted through
/// the chains and round again.
fn chains(core: &Core, stimulus: Option<&Net>) -> Vec<Chain> {
    let state: u32 = core.chains.iter().map(|chain| chain.length).sum();
    let mut start = 0;
    let bit = |bit: PortBit| core.ports[bit.port].net().bit(bit.offset);
    let chains = core.chains.iter_enumerated().map(|(id, chain)| {
        let register = Net::vector(&format!("chain_{}_q", id.index()), chain.length);
        let last = chain.length - 1;
        let moved = |first: Expr| {
            Expr::concat([first].into_iter().chain((last > 0).then(|| register.part(0, last))))
        };
        let slices = stimulus.into_iter().flat_map(|stimulus| {
            (start..stimulus.width())
                .step_by(state as usize)
                .map(|offset| padded(stimulus, offset, chain.length))
        });
        let captured =
            Expr::xor([!moved(register.bit(last))].into_iter().chain(slices)).wrapped(20);
        start += chain.length;
        Chain {
            range: Range::of_width(chain.length),
            shifted: moved(bit(chain.input)),
            captured,
            scan_out: (bit(chain.output), register.bit(last)),
            register,
        }
    });
    chains.collect()
}

/// `width` bits of `source`, repeated as often as that takes.
fn spread(source: &Net, width: u32) -> Expr {
    let (times, rest) = (width / source.width(), width % source.width());
    let whole = (times > 0).then(|| source.all().repeat(times));
    Expr::concat(whole.into_iter().chain((rest > 0).then(|| source.part(0, rest))))
}

/// `width` bits that depend on every bit of `source`.
fn fold(source: &Net, width: u32) -> Expr {
    if source.width() <= width {
        return spread(source, width);
    }
    let offsets = (0..source.width()).step_by(width as usize);
    Expr::xor(offsets.map(|offset| padded(source, offset, width)))
}

/// `width` bits of `net` from `offset`, with zeros where it has ended.
fn padded(net: &Net, offset: u32, width: u32) -> Expr {
    let present = width.min(net.width() - offset);
    let zeros = (present < width).then(|| Expr::zeros(width - present));
    Expr::concat([net.part(offset, present)].into_iter().chain(zeros))
}

fn self_test(core: &Core) -> Option<SelfTest> {
    let tests: Vec<_> = (core.tests.iter())
        .filter_map(|test| match test.kind {
            TestKind::SelfTest { cycles, start, pass } => Some((cycles.0 - 1, start?, pass?)),
            _ => None,
        })
        .collect();
    let width = Literal::width_for(tests.iter().map(|test| test.0).max()?);
    let bit = |bit: PortBit| core.ports[bit.port].net().bit(bit.offset);
    Some(SelfTest {
        range: Range::of_width(width),
        zero: Literal::decimal(width, 0),
        one: Literal::decimal(width, 1),
        verdicts: tests
            .iter()
            .map(|&(last, start, pass)| (bit(pass), bit(start), Literal::decimal(width, last)))
            .collect(),
    })
}
