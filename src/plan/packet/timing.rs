//! Turns estimated times into exact ones, and trims the buffers to what those need.

use std::collections::HashSet;

use index_vec::IndexVec;
use itertools::Itertools;
use rayon::prelude::*;

use super::{Pacer, Packets, Stream};
use crate::plan::problem::{Problem, stages};
use crate::plan::schedule::{Predecessors, SegmentId, Timing};
use crate::plan::ways::Way;
use crate::plan::{Latency, Plan, PlannedTest, assemble};
use crate::soc::InstanceId;
use crate::units::{Cycles, gcd};

/// Starts each test as soon as all that ended before its old start have ended. So tests overlap only if
/// they did before, and every constraint that held still does. A pause keeps its least length.
pub(super) fn settle(
    problem: &Problem,
    mut tests: IndexVec<SegmentId, PlannedTest>,
    keeps_buffers: &HashSet<InstanceId>,
) -> Plan {
    let by_start = tests.indices().map(|id| (tests[id].start, id)).sorted().collect_vec();
    let mut by_end = tests.indices().map(|id| (tests[id].end, id)).sorted().peekable();
    let (mut earliest, predecessors) = (Cycles(0), Predecessors::of(&problem.model));
    // The tests of a session wait together.
    let in_sessions = problem.model.timing == Timing::Sessions;
    for together in by_start.chunk_by(|a, b| in_sessions && a.0 == b.0) {
        let old_start = together[0].0;
        let before = by_end.peeking_take_while(|&(end, _)| end <= old_start);
        earliest = before.map(|(_, id)| tests[id].end).fold(earliest, Cycles::max);
        let release = |id| Cycles(predecessors.release(id, |before| tests[before].end.0));
        let start = together.iter().map(|&(_, id)| release(id)).fold(earliest, Cycles::max);
        for &(_, id) in together {
            tests[id].start = start;
            finish(problem, id, &mut tests[id]);
        }
    }

    let last = tests.iter().map(|test| test.end).max();
    let moments = tests.iter().map(|test| test.start).chain(last).sorted().collect_vec();
    let mut numbered = tests.into_iter_enumerated().collect_vec();
    let instance = |test: &(SegmentId, PlannedTest)| problem.tests[test.0].0;
    numbered
        .par_chunk_by_mut(|a, b| instance(a) == instance(b))
        .filter(|tests| !keeps_buffers.contains(&instance(&tests[0])))
        .for_each(|tests| trim(problem, tests, &moments));
    assemble::plan(problem, numbered.into_iter().map(|(_, test)| test).collect(), Vec::new())
}

/// Sets the latency and the end of a test that has its start.
fn finish(problem: &Problem, id: SegmentId, planned: &mut PlannedTest) {
    let (soc, test) = (problem.soc, problem.test(id));
    let core = soc.core_of(problem.tests[id].0);
    planned.end = match Stream::of(soc, core, test, planned) {
        Some(stream) => {
            let stages = Cycles(stages(soc, stream.bus.rate));
            planned.latency = Latency { input: stages, output: stages };
            Pacer::new(stream, planned.start + stages).end() + stages
        }
        None => planned.start + Cycles(Way::of(soc, core, test, planned).steps),
    };
}

/// Gives the port of one instance the smallest buffers, in steps of half a word, with which none of its
/// tests ends after the next of the `moments` at which a test starts or all have ended.
fn trim(problem: &Problem, tests: &mut [(SegmentId, PlannedTest)], moments: &[Cycles]) {
    let port =
        tests.iter().find_map(|(_, test)| Some((test.chains.len() as u32, test.packets?.buffer)));
    let (Some(bus), Some((chains, buffer))) = (problem.soc.tam.packet, port) else { return };
    let stride = (bus.width / 2).next_multiple_of(gcd(bus.width, chains));
    for buffer in (bus.least_buffer(chains)..buffer).step_by(stride as usize) {
        let trimmed = tests.iter().map(|(id, old)| {
            let mut new = PlannedTest {
                packets: old.packets.map(|it| Packets { buffer, ..it }),
                ..old.clone()
            };
            finish(problem, *id, &mut new);
            (new.end <= moments[moments.partition_point(|&moment| moment < old.end)])
                .then_some((*id, new))
        });
        if let Some(trimmed) = trimmed.collect::<Option<Vec<_>>>() {
            return tests.clone_from_slice(&trimmed);
        }
    }
}
