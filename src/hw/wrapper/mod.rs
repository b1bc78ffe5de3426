//! The IEEE 1500 wrapper of a core: which cells it has, and the scan paths that they can form.

mod boundary;
mod cells;
mod clocking;
mod control;
mod core_side;
mod mega;
mod memory;
mod routing;
mod rtl;
mod scan_control;
mod vtb;

use std::collections::VecDeque;
use std::ops::Range;

use index_vec::IndexVec;
use itertools::Itertools;

pub(crate) use boundary::{Boundary, CellGroup};
pub(crate) use rtl::WrapperRtl;
pub(crate) use vtb::Vtb;

use super::lfsr::Lfsr;
use super::misr::Misr;
use super::side_band::Pacing;
use crate::plan::{Converter, PlannedTest, Shifted, WrapperChain};
use crate::soc::{Bist, ChainId, Core, CoreId, DomainId, Soc, TestId, TestKind};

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
}

/// A shift register, from its scan input on. May be empty.
pub(crate) type Path = Vec<Segment>;

#[derive(Clone, Debug, PartialEq, Eq)]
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
    ) -> Self {
        let core = &soc.cores[id];
        let boundary = Boundary::of(core);
        let on_tam = core.tests.iter_enumerated().filter(|(_, test)| test.kind.uses_tam());
        let lacks_chains = |kind| matches!(kind, TestKind::Scan { uses_chains: false, .. });
        let first_test =
            on_tam.min_by_key(|(_, test)| lacks_chains(test.kind)).map(|(test, _)| test);
        let wires =
            first_test.map(|test| tests[test].wires.len() as u32).or(core.width).unwrap_or(1);

        let of_test = |test: TestId| {
            let planned = &tests[test];
            let feed = match core.tests[test].kind {
                TestKind::Scan { .. } => Feed::Tam,
                TestKind::Random { .. } => Feed::Random,
                TestKind::MultiFrequency { .. } => Feed::Vtb(Vtb::new(soc, core, planned)),
                TestKind::Mega { .. } | TestKind::SelfTest { .. } => return None,
            };
            let paths = match feed {
                Feed::Vtb(_) => (core.domains.indices().zip(planned.lines()))
                    .flat_map(|(domain, (_, chains))| paths(core, &boundary, Some(domain), chains))
                    .collect(),
                _ => paths(core, &boundary, None, &planned.chains),
            };
            Some(Layout { feed, paths })
        };
        let balanced = || Layout {
            feed: Feed::Tam,
            paths: paths(core, &boundary, None, &Shifted::of(core, true).chains(wires)),
        };
        let mut layouts = vec![first_test.and_then(of_test).unwrap_or_else(balanced)];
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
}

/// Deals the cells out to `chains`: those of one domain, or all.
fn paths(
    core: &Core,
    boundary: &Boundary,
    domain: Option<DomainId>,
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
        take(&mut inputs, chain.inputs, &mut path);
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
