//! The stand-in for a core that is described by counts: the right ports and chains, and made-up logic.

mod rtl;

use index_vec::IndexVec;
use petgraph::algo::greedy_feedback_arc_set;
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;

use super::module::Module;
use crate::soc::{
    ChainId, Core, CoreId, DomainId, Driver, InstanceId, Link, PortId, Soc, Tap, Terminal, TestKind,
};
use crate::verilog::Direction;

/// A part for each clock domain, or one for a core that has none.
#[derive(Clone, Debug)]
pub(crate) struct StandIn {
    pub parts: Vec<Part>,
}

/// A capture rotates and inverts each chain, and adds in the stimulus: its bit i falls on bit i of the
/// chains, counted through all of them and round again. Bit 0 of each chain also takes bit 0 of the first
/// chain of every other part, so that data crosses between any two domains.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub domain: Option<DomainId>,
    /// Together they are the stimulus, the first at the right.
    pub inputs: Vec<PortId>,
    /// Together they are the response.
    pub outputs: Vec<PortId>,
    pub chains: Vec<ChainId>,
    pub response: Response,
}

/// What a part's outputs are the inverse of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Response {
    /// The start of the first scan chain. No path then leads straight from an input to an output.
    FirstChain,
    /// The inputs, so that a test that shifts no chain still sees them.
    Stimulus,
    /// Zero: there is no input, or a path from them would close a loop through `connections`.
    Constant,
}

pub(super) fn suffix(core: &Core) -> String {
    format!("{}_stand_in", core.name)
}

/// What stands in for `core`, or for parts of it.
pub(super) fn modules(soc: &Soc, core: &Core, own: Option<&StandIn>) -> Vec<Module> {
    let of_macros =
        core.engine().into_iter().flat_map(|engine| super::memory::stand_ins(soc, engine));
    own.map(|it| it.module(soc, core)).into_iter().chain(of_macros).collect()
}

/// A stand-in for each core that needs one.
pub(super) fn for_cores(soc: &Soc) -> IndexVec<CoreId, Option<StandIn>> {
    let stand_in = |core: &Core| {
        let domains =
            core.domains.indices().map(Some).chain(core.domains.is_empty().then_some(None));
        core.rtl
            .is_none()
            .then(|| StandIn { parts: domains.map(|domain| Part::of(core, domain)).collect() })
    };
    let mut stand_ins: IndexVec<CoreId, _> = soc.cores.iter().map(stand_in).collect();

    let passes_through = |id: InstanceId| {
        let mut parts =
            stand_ins[soc.instances[id].core].iter().flat_map(|stand_in| &stand_in.parts);
        parts.any(|part| part.response == Response::Stimulus)
    };
    let by_sink = soc.wiring.links_by_sink();
    let drivers = |link: &Link| {
        let behind = match link.from {
            Driver::Tap(Tap { terminal: Terminal::Bus(bus), .. }) => (0..soc.wiring.buses[bus]
                .drivers)
                .flat_map(|driver| by_sink[&Terminal::BusDriver(bus, driver)].iter().copied())
                .collect(),
            _ => vec![link],
        };
        let instances = behind.into_iter().filter_map(|link| match link.from {
            Driver::Tap(Tap { terminal: Terminal::Port(from, _), .. }) => Some(from),
            _ => None,
        });
        instances.filter(|&from| passes_through(from)).collect::<Vec<_>>()
    };
    let edges = soc.wiring.links.iter().flat_map(|link| match link.to.terminal {
        Terminal::Port(to, _) if passes_through(to) => {
            drivers(link).into_iter().map(|from| (from.raw(), to.raw())).collect()
        }
        _ => Vec::new(),
    });
    let graph = DiGraph::<(), ()>::from_edges(edges);
    for edge in greedy_feedback_arc_set(&graph) {
        let parts = stand_ins[soc.instances[edge.target().index()].core]
            .iter_mut()
            .flat_map(|stand_in| &mut stand_in.parts);
        parts
            .filter(|part| part.response == Response::Stimulus)
            .for_each(|part| part.response = Response::Constant);
    }
    stand_ins
}

impl Part {
    fn of(core: &Core, domain: Option<DomainId>) -> Self {
        let data = |direction| core.data_ports(direction).map(|(id, ..)| id);
        let is_here = |port: &PortId| core.ports[*port].domain == domain;
        let inputs: Vec<_> = data(Direction::Input)
            .chain(core.bidirs.iter().map(|bidir| bidir.input))
            .filter(is_here)
            .collect();
        let pads = core.bidirs.iter().flat_map(|bidir| [bidir.output, bidir.enable]);
        let chains: Vec<_> =
            core.chains.indices().filter(|&chain| core.domain_of(chain) == domain).collect();
        let skips_chains = core
            .tests
            .iter()
            .any(|test| matches!(test.kind, TestKind::Scan { uses_chains: false, .. }));
        let response = match (chains.is_empty() || skips_chains, inputs.is_empty()) {
            (false, _) => Response::FirstChain,
            (true, false) => Response::Stimulus,
            (true, true) => Response::Constant,
        };
        Self {
            domain,
            inputs,
            outputs: data(Direction::Output).chain(pads).filter(is_here).collect(),
            chains,
            response,
        }
    }
}
