//! Lists of pieces built by rule, after McNaughton's wrap-around.
//!
//! A segment that is too slow in its leanest mode runs all the time, and in a wider mode for part of
//! it. Those further wires go wherever the wires are least used, and what does not fit before the end
//! goes on at the start. The other segments follow whole, the widest and longest first.

use std::cmp::Reverse;

use itertools::Itertools;

use super::{MAX_SEGMENTS, Piece, Stop};
use crate::plan::schedule::fluid::hull;
use crate::plan::schedule::{Model, SegmentId};
use crate::random::Random;

const VARIANTS: u64 = 7;

/// Wires that a segment takes for part of the time.
struct Block {
    segment: SegmentId,
    mode: usize,
    /// The mode for the rest of the time.
    base: Option<usize>,
    height: u64,
    length: u64,
}

/// It takes cubic time, so a large model gets none.
pub(super) fn levelled(model: &Model, bound: u64) -> Vec<Vec<Piece>> {
    if model.segments.len() > MAX_SEGMENTS {
        return Vec::new();
    }
    let variant = |seed: u64| {
        let (time, mut random) = (bound + bound * seed / 2000, Random::new(seed));
        let mut blocks = model.segments.indices().map(|id| block(model, id, time)).collect_vec();
        blocks.sort_by_cached_key(|it| {
            Reverse((it.height, it.length / 16 * (8 + random.below(8) as u64)))
        });
        let mut placed: Vec<(u64, &Block)> = Vec::new();
        for block in blocks.iter().filter(|it| it.base.is_some()) {
            placed.push((emptiest(&placed, block, time), block));
        }
        let pieces = placed.into_iter().flat_map(|(start, block)| cut(model, block, start, time));
        let mixed = pieces.sorted_by_key(|&(start, _)| start).map(|(_, piece)| piece);
        mixed
            .chain(blocks.iter().filter(|it| it.base.is_none()).map(|it| whole(model, it)))
            .collect()
    };
    (0..VARIANTS).map(variant).collect()
}

fn block(model: &Model, id: SegmentId, time: u64) -> Block {
    let segment = &model.segments[id];
    let width = |mode: usize| u64::from(segment.modes[mode].width);
    let hull = hull(&segment.modes, |mode| mode.duration);
    let mut around = hull.iter().tuple_windows().filter(|(a, b)| a.time <= time && time < b.time);
    let Some((fast, slow)) = around.next().filter(|_| segment.splits) else {
        let mode = segment.leanest_within(time);
        let length = segment.modes[mode].duration.min(time);
        return Block { segment: id, mode, base: None, height: width(mode), length };
    };
    let length =
        u128::from(fast.time) * u128::from(slow.time - time) / u128::from(slow.time - fast.time);
    let height = width(fast.mode) - width(slow.mode);
    Block { segment: id, mode: fast.mode, base: Some(slow.mode), height, length: length as u64 }
}

/// The start, on a circle of `time`, at which a block meets the least of the others.
fn emptiest(placed: &[(u64, &Block)], block: &Block, time: u64) -> u64 {
    let edges = placed.iter().flat_map(|(start, it)| [*start, (start + it.length) % time]);
    let edges = edges.chain([0]).sorted().dedup().collect_vec();
    let since = |from: u64, to: u64| (to + time - from) % time;
    let load = |at: u64| -> u64 {
        placed
            .iter()
            .filter(|(start, it)| since(*start, at) < it.length)
            .map(|it| it.1.height)
            .sum()
    };
    let steps = edges
        .iter()
        .chain([&time])
        .tuple_windows()
        .map(|(&from, &to)| (from, to - from, load(from)));
    let steps = steps.collect_vec();
    let met = |start: u64| -> u128 {
        let shared = |&(from, length, load): &(u64, u64, u64)| {
            u128::from(length.min(block.length.saturating_sub(since(start, from))))
                * u128::from(load * load)
        };
        steps.iter().map(shared).sum()
    };
    edges.iter().copied().min_by_key(|&start| met(start)).unwrap_or(0)
}

fn whole(model: &Model, block: &Block) -> Piece {
    let units = model.segments[block.segment].units;
    Piece { segment: block.segment, mode: block.mode, units, stop: Stop::Count }
}

/// The pieces of a segment that runs all the time, each with its start.
fn cut(model: &Model, block: &Block, start: u64, time: u64) -> Vec<(u64, Piece)> {
    let segment = &model.segments[block.segment];
    let (own, base, end) = (block.mode, block.base.unwrap_or(block.mode), start + block.length);
    let spans = match end.checked_sub(time) {
        Some(over) => [(0, over, own), (over, start, base), (start, time, own)],
        None => [(0, start, base), (start, end, own), (end, time, base)],
    };
    let mut left = segment.units;
    let pieces = spans.into_iter().filter_map(|(from, to, mode)| {
        let duration = u128::from(segment.modes[mode].duration);
        let share = (u128::from(to - from) * u128::from(segment.units) + duration / 2) / duration;
        let units = left.min(share as u64);
        left -= units;
        (units > 0)
            .then_some((from, Piece { segment: block.segment, mode, units, stop: Stop::Deadline }))
    });
    pieces.pad_using(1, |_| (0, whole(model, block))).collect()
}
