//! Deals a test's given patterns out to its wrapper chains.

use crate::hw::wrapper::Segment;
use crate::hw::{Design, Slot};
use crate::soc::{ChainId, Pattern, PortId};

/// Where a flip-flop of a wrapper chain gets its bit.
#[derive(Clone, Copy)]
enum Source {
    State(usize),
    Port(PortId, usize),
}

pub(super) struct Loads<'a> {
    /// From the first that this test or piece loads.
    patterns: &'a [Pattern],
    /// Each wrapper chain, from its scan input on.
    chains: Vec<Vec<Source>>,
}

impl<'a> Loads<'a> {
    /// `None` for a test whose patterns are only counted.
    pub fn of(design: &'a Design, slot: &Slot) -> Option<Self> {
        let (core, wrapper) = (design.soc.core_of(slot.instance), design.wrapper(slot.instance));
        let given = core.tests[slot.test].given.as_deref()?;
        let patterns =
            &given.patterns[design.planned(slot).part.map_or(0, |part| part.first as usize)..];
        let starts = core
            .chains
            .iter()
            .scan(0, |end, chain| Some(std::mem::replace(end, *end + chain.length as usize)));
        let starts: index_vec::IndexVec<ChainId, _> = starts.collect();
        let sources = |segment: &Segment| -> Vec<Source> {
            match segment {
                Segment::Chain(chain) => (starts[*chain]..)
                    .take(core.chains[*chain].length as usize)
                    .map(Source::State)
                    .collect(),
                Segment::Cells(cells) => {
                    let ports = cells.clone().map(|cell| wrapper.boundary.port_of(core, cell));
                    ports
                        .map(|(port, offset)| Source::Port(port, offset.unwrap_or(0) as usize))
                        .collect()
                }
            }
        };
        let paths = &wrapper.layouts[wrapper.layout_of[slot.test]?].paths;
        Some(Self {
            patterns,
            chains: paths.iter().map(|path| path.iter().flat_map(sources).collect()).collect(),
        })
    }

    /// What enters a chain when `later` more shifts of a pattern's load follow. Low where it does not matter.
    pub fn bit(&self, pattern: u64, chain: usize, later: u64) -> bool {
        let Some(pattern) = self.patterns.get(pattern as usize) else { return false };
        match self.chains[chain].get(later as usize) {
            Some(&Source::State(place)) => pattern.state[place],
            Some(&Source::Port(port, offset)) => pattern.inputs[port].get(offset) == Some(&true),
            None => false,
        }
    }
}
