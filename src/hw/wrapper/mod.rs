//! The IEEE 1500 wrapper of a core: which cells it has, and the scan paths that they can form.

mod boundary;
mod cells;
mod clocking;
mod control;
mod core_side;
mod decoder;
mod mega;
mod memory;
mod routing;
mod rtl;
mod scan_control;
mod self_test;
mod vtb;

use std::collections::VecDeque;
use std::ops::Range;

use index_vec::IndexVec;
use itertools::Itertools;

pub(crate) use boundary::{Boundary, CellGroup, Run};
pub(crate) use decoder::compactor;
pub(crate) use rtl::WrapperRtl;
pub(crate) use vtb::Vtb;

use super::Instruction;
use super::lfsr::Lfsr;
use super::misr::Misr;
use super::side_band::Pacing;
use crate::plan::{Converter, PlannedTest, Shifted, WrapperChain};
use crate::soc::{Bist, CellStyle, ChainId, Core, CoreId, DomainId, Soc, Test, TestId, TestKind};
use crate::verilog::Direction;

pub(crate) struct Wrapper {
    pub core: CoreId,
    /// The end of its module's name.
    pub suffix: String,
    pub boundary: Boundary,
    /// The ways to form parallel chains. The first is fed from the TAM, and serves WP_INTEST too.
    pub layouts: Vec<Layout>,
    /// An index into `layouts`; `None` for a self-test and a mega-core's.
    pub layout_of: IndexVec<TestId, Option<usize>>,
    /// The test whose wires the first layout has, if any test takes wires.
    pub first_test: Option<TestId>,
    /// Of `wpi` and `wpo`.
    pub width: u32,
    /// Of a mega-core.
    pub converter: Option<Converter>,
    /// The paths that it forms for each test of another core. Each path has a bit of `lend_in` and of
    /// `lend_out`, in this order.
    pub duties: Vec<Vec<Path>>,
    pub(in crate::hw) pacing: Pacing,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub feed: Feed,
    pub paths: Vec<Path>,
}

/// What is at the ends of a layout's paths.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Feed {
    /// `wpi` and `wpo`.
    Tam,
    /// The LFSR and the MISR.
    Random,
    Vtb(Vtb),
    /// A decoder and a compactor, on this many wires.
    Decoded(u32),
}

/// A shift register, from its scan input on. May be empty.
pub(crate) type Path = Vec<Segment>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Segment {
    /// Boundary cells, from the lowest number up. At least one.
    Cells(Range<u32>),
    Chain(ChainId),
}

impl Wrapper {
    pub(super) fn new(
        soc: &Soc,
        name: &str,
        id: CoreId,
        tests: &IndexVec<TestId, PlannedTest>,
        pacing: Pacing,
        duties: Vec<Vec<Path>>,
    ) -> Self {
        let core = &soc.cores[id];
        let boundary = Boundary::of(core);
        let on_tam = core.tests.iter_enumerated().filter(|(_, test)| test.kind.uses_tam());
        let lacks_chains = |kind| matches!(kind, TestKind::Scan { uses_chains: false, .. });
        let rank = |&(id, test): &(TestId, &Test)| {
            (!test.is_two_pattern, tests[id].codec.selective, lacks_chains(test.kind))
        };
        let first_test = on_tam.min_by_key(rank).map(|(test, _)| test);
        let wires =
            first_test.map(|test| tests[test].wires.len() as u32).or(core.width).unwrap_or(1);

        let of_test = |test: TestId| {
            let (planned, about) = (&tests[test], &core.tests[test]);
            let feed = match about.kind {
                TestKind::Scan { .. } if planned.codec.selective => {
                    Feed::Decoded(planned.wires.len() as u32)
                }
                TestKind::Scan { .. } => Feed::Tam,
                TestKind::Random { .. } => Feed::Random,
                TestKind::MultiFrequency { .. } => Feed::Vtb(Vtb::new(soc, core, about, planned)),
                TestKind::Mega { .. } | TestKind::SelfTest { .. } => return None,
            };
            let paths = match feed {
                Feed::Vtb(_) => (core.domains.indices().zip(planned.lines()))
                    .flat_map(|(domain, (_, chains))| {
                        paths(core, &boundary, Some(domain), false, chains)
                    })
                    .collect(),
                _ => paths(core, &boundary, None, about.is_two_pattern, &planned.chains),
            };
            Some(Layout { feed, paths })
        };
        let balanced = || Layout {
            feed: Feed::Tam,
            paths: paths(core, &boundary, None, false, &Shifted::of(core, true).chains(wires)),
        };
        // The instructions go round a decoder, so that a failure can be traced to its flip-flop.
        let first = first_test.filter(|&test| !tests[test].codec.selective).and_then(of_test);
        let mut layouts = vec![first.unwrap_or_else(balanced)];
        let layout_of = core.tests.indices().map(|test| {
            let layout = of_test(test)?;
            layouts.iter().position(|known| *known == layout).or_else(|| {
                layouts.push(layout);
                Some(layouts.len() - 1)
            })
        });
        Self {
            core: id,
            suffix: format!("{name}_wrapper"),
            layout_of: layout_of.collect(),
            width: layouts.iter().map(Layout::wires).fold(1, u32::max),
            converter: core.mega.as_ref().map(|mega| Converter { wires, inner: mega.width }),
            boundary,
            layouts,
            first_test,
            duties,
            pacing,
        }
    }

    /// The WBR, as WS_EXTEST and WS_INTEST_RING shift it.
    pub fn ring(&self) -> Path {
        cells(0..self.boundary.length()).collect()
    }

    /// The core's chains, which WS_INTEST_SCAN puts before the WBR. Their order is the first layout's,
    /// which saves multiplexers.
    pub fn serial_chains(&self, core: &Core) -> Path {
        if self.layouts[0].has_chains() {
            let segments = self.layouts[0].paths.iter().flatten();
            segments.filter(|segment| matches!(segment, Segment::Chain(_))).cloned().collect()
        } else {
            core.chains.indices().map(Segment::Chain).collect()
        }
    }

    /// WP_EXTEST's paths: the first layout without the core's chains, and the enable cells at the end
    /// of its first path.
    pub fn extest_paths(&self) -> Vec<Path> {
        let first = &self.layouts[0];
        let mut paths = vec![Path::new(); first.wires() as usize];
        // A virtual test bus has more lines than wires.
        for (path, lines) in paths
            .iter_mut()
            .zip(first.paths.chunks(first.paths.len().div_ceil(first.wires() as usize).max(1)))
        {
            path.extend(
                lines
                    .iter()
                    .flatten()
                    .filter(|segment| matches!(segment, Segment::Cells(_)))
                    .cloned(),
            );
        }
        paths[0].extend(cells(self.boundary.enables.clone()));
        paths
    }

    /// Those of an instruction that lends cells: WP_EXTEST's, with only the outputs, the inputs or both.
    pub fn lending_paths(&self, instruction: Instruction) -> Vec<Path> {
        let Boundary { inputs, outputs, .. } = &self.boundary;
        let is_wanted = |segment: &Segment| {
            let Segment::Cells(cells) = segment else { return false };
            (inputs.contains(&cells.start) && instruction != Instruction::WpLoadProducer)
                || (outputs.contains(&cells.start) && instruction != Instruction::WpUnloadConsumer)
        };
        let paths = self.extest_paths().into_iter();
        paths.map(|path| path.into_iter().filter(is_wanted).collect()).collect()
    }
}

/// Deals the cells out to `chains`: those of one domain, or all. The paths leave out what is borrowed.
fn paths(
    core: &Core,
    boundary: &Boundary,
    domain: Option<DomainId>,
    is_two_pattern: bool,
    chains: &[WrapperChain],
) -> Vec<Path> {
    let [mut inputs, mut bidirs, mut outputs] =
        [&boundary.inputs, &boundary.bidirs, &boundary.outputs].map(|kind| {
            let is_wanted =
                |group: &CellGroup| domain.is_none() || core.ports[group.port()].domain == domain;
            let groups = boundary
                .groups
                .iter()
                .filter(|(cells, group)| kind.contains(&cells.start) && is_wanted(group));
            let runs = groups.map(|(cells, _)| cells.clone());
            runs.coalesce(|a, b| if a.end == b.start { Ok(a.start..b.end) } else { Err((a, b)) })
                .collect::<VecDeque<_>>()
        });
    if is_two_pattern && !boundary.spares.is_empty() {
        inputs.push_front(boundary.spares.clone());
    }
    let style = if is_two_pattern { CellStyle::Switched } else { CellStyle::Bare };
    let mut borrowed = core.count_of(Direction::Input, style);
    let take = |left: &mut VecDeque<Range<u32>>, mut count: u32, path: &mut Path| {
        while let Some(run) = left.front_mut().filter(|_| count > 0) {
            let taken = count.min(run.end - run.start);
            path.push(Segment::Cells(run.start..run.start + taken));
            (run.start, count) = (run.start + taken, count - taken);
            if run.start == run.end {
                left.pop_front();
            }
        }
    };
    let path = |chain: &WrapperChain| {
        let mut path = Path::new();
        take(&mut inputs, chain.inputs.saturating_sub(borrowed), &mut path);
        borrowed = borrowed.saturating_sub(chain.inputs);
        take(&mut bidirs, chain.bidirs, &mut path);
        path.extend(chain.scan.iter().copied().map(Segment::Chain));
        take(&mut outputs, chain.outputs, &mut path);
        path
    };
    chains.iter().map(path).collect()
}

impl Layout {
    /// The bits of `wpi` and `wpo` that it takes.
    pub fn wires(&self) -> u32 {
        match &self.feed {
            Feed::Tam => self.paths.len() as u32,
            Feed::Random => 0,
            Feed::Vtb(vtb) => vtb.wires,
            Feed::Decoded(wires) => *wires,
        }
    }

    pub fn is_random(&self) -> bool {
        self.feed == Feed::Random
    }

    pub fn has_chains(&self) -> bool {
        self.paths.iter().flatten().any(|segment| matches!(segment, Segment::Chain(_)))
    }
}

impl Segment {
    pub fn length(&self, core: &Core) -> u32 {
        match self {
            Self::Cells(cells) => cells.end - cells.start,
            Self::Chain(chain) => core.chains[*chain].length,
        }
    }
}

fn cells(cells: Range<u32>) -> std::option::IntoIter<Segment> {
    (!cells.is_empty()).then_some(Segment::Cells(cells)).into_iter()
}

/// The source and the compactor of a core's random tests.
pub(crate) fn bist_blocks(bist: &Bist) -> (Lfsr, Misr) {
    (
        Lfsr { feedback: bist.lfsr.clone(), bits: bist.chains, seed: bist.seed.clone() },
        Misr::new(bist.misr.clone(), bist.chains),
    )
}
