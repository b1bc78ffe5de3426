//! Keeps the pieces of a lock's split tests, each with its share of the patterns.

use index_vec::IndexVec;
use itertools::Itertools;

use super::matching::Matching;
use crate::plan::problem::Problem;
use crate::plan::schedule::SegmentId;
use crate::plan::{Document, TestEntry};

/// The problem with a segment for each piece. `None` if no test stays split.
pub(super) fn keep<'a>(
    problem: &Problem<'a>,
    lock: &'a Document,
    matching: &Matching<'a>,
) -> Option<(Problem<'a>, Matching<'a>)> {
    let split = lock.tests.iter().filter(|entry| entry.piece.is_some());
    let split = split.into_group_map_by(|entry| (&entry.core, &entry.test));
    let pieces = problem.model.segments.iter().zip(&matching.tests).map(|(segment, entry)| {
        let entries = entry.and_then(|entry| split.get(&(&entry.core, &entry.test)));
        let fits =
            |it: &&Vec<_>| segment.splits && (2..=segment.units).contains(&(it.len() as u64));
        entries.filter(fits).map_or(&[][..], Vec::as_slice)
    });
    let pieces: IndexVec<SegmentId, _> = pieces.collect();
    pieces.iter().find(|entries| !entries.is_empty())?;
    let tests = pieces.iter().zip(&matching.tests).flat_map(|(entries, &whole)| {
        entries.iter().copied().map(Some).pad_using(1, move |_| whole)
    });
    let matching = Matching { tests: tests.collect(), ..matching.clone() };
    Some((problem.cut(|id| shares(pieces[id], problem.model.segments[id].units)), matching))
}

/// At least one of `units` for each entry, and otherwise in their old proportions.
fn shares(entries: &[&TestEntry], units: u64) -> Vec<u64> {
    let old = entries.iter().map(|entry| u128::from(entry.piece.map_or(1, |it| it.count.max(1))));
    let (total, mut passed, mut end): (u128, _, _) = (old.clone().sum(), 0, 0);
    let share = |(later, count): (usize, u128)| {
        passed += count;
        let next =
            ((passed * u128::from(units) / total) as u64).clamp(end + 1, units - later as u64);
        next - std::mem::replace(&mut end, next)
    };
    (0..entries.len()).rev().zip(old).map(share).collect()
}
