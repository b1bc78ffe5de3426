//! The capture window of a multi-frequency core: when each domain launches and captures.
//!
//! Each physical clock has a sub-window of its own. In it, its domains are coloured so that no hazard
//! joins two of one colour. The domains of a colour capture on one edge, and the colours take turns.

use index_vec::IndexVec;
use itertools::Itertools;
use petgraph::algo::dsatur_coloring;
use petgraph::graph::{NodeIndex, UnGraph};

use crate::soc::{Core, DomainId, Soc};
use crate::units::Hertz;

/// The periods of a physical clock, beyond its last count, from a request until its last pulse is over:
/// up to three to synchronise, and the halves that the counter and the pulse add.
const SYNCHRONISING: u64 = 4;
/// The periods for which a request must stay low before the next.
const REARMING: u64 = 5;

#[derive(Clone, Debug)]
pub(crate) struct CaptureWindow {
    /// Its length in tester cycles.
    pub cycles: u64,
    /// In the order of time.
    pub sub_windows: Vec<SubWindow>,
}

#[derive(Clone, Debug)]
pub(crate) struct SubWindow {
    /// The domain whose clock port carries the physical clock.
    pub source: DomainId,
    /// It opens and closes at the rising edges of these cycles of the window.
    pub cycles: std::ops::Range<u64>,
    /// In the order of their captures.
    pub pulses: Vec<Pulses>,
}

/// The two pulses of a domain, in periods of its physical clock, from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pulses {
    pub domain: DomainId,
    pub launch: u64,
    pub capture: u64,
}

impl CaptureWindow {
    /// Of a core that has domains.
    pub fn of(soc: &Soc, core: &Core) -> Self {
        let tester =
            soc.tester_frequency.expect("a core with domains needs the tester's frequency");
        let colours = colours(core);
        let (mut sub_windows, mut open, mut rearmed) = (Vec::new(), 0, 0);
        for source in core.domains.iter().map(|domain| domain.source).unique() {
            let clock = core.domains[source].frequency;
            let period = |domain: DomainId| clock.over(core.domains[domain].frequency);
            let members =
                core.domains.indices().filter(|&domain| core.domains[domain].source == source);
            let by_colour = members.sorted_by_key(|&domain| colours[domain]).collect_vec();
            // What one colour has captured gets a whole period of any domain to settle.
            let gap = by_colour.iter().map(|&domain| period(domain)).fold(1, u64::max);

            let (mut pulses, mut first) = (Vec::new(), 1);
            for together in by_colour.chunk_by(|&a, &b| colours[a] == colours[b]) {
                let capture =
                    first + together.iter().map(|&domain| period(domain)).fold(1, u64::max);
                pulses.extend(together.iter().map(|&domain| Pulses {
                    domain,
                    launch: capture - period(domain),
                    capture,
                }));
                first = capture + gap;
            }
            let length = covering(first - gap + SYNCHRONISING, clock, tester);
            rearmed = rearmed.max(length + covering(REARMING, clock, tester));
            sub_windows.push(SubWindow { source, cycles: open..open + length, pulses });
            open += length;
        }
        Self { cycles: rearmed.max(open + 1), sub_windows }
    }
}

/// The tester cycles after an instruction until every clock multiplexer of `core` has switched. Each
/// waits for its functional clock to be low.
pub(crate) fn switching_cycles(soc: &Soc, core: &Core) -> u64 {
    let slowest = core.domains.iter().map(|domain| domain.frequency).min();
    slowest.zip(soc.tester_frequency).map_or(0, |(clock, tester)| covering(1, clock, tester))
}

/// The tester cycles that cover `periods` of `clock`.
fn covering(periods: u64, clock: Hertz, tester: Hertz) -> u64 {
    (u128::from(periods) * u128::from(tester.0)).div_ceil(clock.0.into()) as u64
}

/// Hazards between physical clocks need no colour, since their sub-windows keep them apart.
fn colours(core: &Core) -> IndexVec<DomainId, usize> {
    let mut graph = UnGraph::<(), ()>::default();
    let nodes: IndexVec<DomainId, NodeIndex> =
        core.domains.iter().map(|_| graph.add_node(())).collect();
    let related =
        core.hazards.iter().filter(|&&(a, b)| core.domains[a].source == core.domains[b].source);
    graph.extend_with_edges(related.map(|&(a, b)| (nodes[a], nodes[b])));
    let (colours, _) = dsatur_coloring(&graph);
    nodes.iter().map(|node| colours[node]).collect()
}
