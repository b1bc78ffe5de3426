//! The IEEE 1500 wrapper of a core: which cells it has, and the scan paths that they can form.

mod boundary;
mod cells;
mod control;
mod core_side;
mod routing;
mod rtl;

use std::ops::Range;

use index_vec::IndexVec;

pub(crate) use boundary::{Boundary, CellGroup};
pub(crate) use rtl::WrapperRtl;

use super::lfsr::Lfsr;
use super::misr::Misr;
use crate::plan::{PlannedTest, Shifted, WrapperChain};
use crate::soc::{Bist, ChainId, Core, CoreId, TestId, TestKind};

pub(crate) struct Wrapper {
    pub core: CoreId,
    /// The end of its module's name.
    pub suffix: String,
    pub boundary: Boundary,
    /// The ways to form parallel chains. The first is fed from `wpi`, and serves WP_INTEST too.
    pub layouts: Vec<Layout>,
    /// An index into `layouts`; `None` for a self-test.
    pub layout_of: IndexVec<TestId, Option<usize>>,
    /// The test whose layout is the first, if the core has a scan test.
    pub first_test: Option<TestId>,
    /// Of `wpi` and `wpo`.
    pub width: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// Fed by the LFSR and observed by the MISR, not by the TAM.
    pub is_random: bool,
    pub paths: Vec<Path>,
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
    pub fn new(name: &str, id: CoreId, core: &Core, tests: &IndexVec<TestId, PlannedTest>) -> Self {
        let boundary = Boundary::of(core);
        let is_scan = |with_chains: bool| {
            core.tests.position(|test| {
                matches!(test.kind, TestKind::Scan { uses_chains, .. } if uses_chains == with_chains)
            })
        };
        let first_test = is_scan(true).or(is_scan(false));
        let first = match first_test {
            Some(test) => tests[test].chains.clone(),
            None => Shifted::of(core, true).chains(core.width.unwrap_or(1)),
        };
        let mut layouts = vec![Layout::new(&boundary, &first, false)];
        let layout_of = (core.tests.iter().zip(tests))
            .map(|(test, planned)| {
                test.kind.patterns()?;
                let is_random = matches!(test.kind, TestKind::Random { .. });
                let layout = Layout::new(&boundary, &planned.chains, is_random);
                layouts.iter().position(|known| *known == layout).or_else(|| {
                    layouts.push(layout);
                    Some(layouts.len() - 1)
                })
            })
            .collect();
        let on_tam = layouts.iter().filter(|layout| !layout.is_random);
        let width = on_tam.map(|layout| layout.paths.len() as u32).fold(1, u32::max);
        Self {
            core: id,
            suffix: format!("{name}_wrapper"),
            boundary,
            layouts,
            layout_of,
            first_test,
            width,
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
        let mut paths = self.layouts[0].paths.clone();
        for path in &mut paths {
            path.retain(|segment| matches!(segment, Segment::Cells(_)));
        }
        paths[0].extend(cells(self.boundary.enables.clone()));
        paths
    }
}

impl Layout {
    fn new(boundary: &Boundary, chains: &[WrapperChain], is_random: bool) -> Self {
        let take = |next: &mut u32, count: u32| {
            *next += count;
            cells(*next - count..*next)
        };
        let (mut input, mut bidir, mut output) =
            (boundary.inputs.start, boundary.bidirs.start, boundary.outputs.start);
        let paths = chains.iter().map(|chain| {
            take(&mut input, chain.inputs)
                .chain(take(&mut bidir, chain.bidirs))
                .chain(chain.scan.iter().copied().map(Segment::Chain))
                .chain(take(&mut output, chain.outputs))
                .collect()
        });
        Self { is_random, paths: paths.collect() }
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
