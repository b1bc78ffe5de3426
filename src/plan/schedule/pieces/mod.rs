//! Preemption: the search goes on from the best schedule of whole segments, and cuts them into pieces.
//!
//! Each piece has its own mode and its own place in the order. Buses stay as they are.

mod decoder;
mod moves;
mod prices;
mod start;

use std::collections::BTreeMap;

use itertools::Itertools;

use self::decoder::Pieces;
use self::prices::Prices;
use super::anneal::{Found, Landscape, anneal};
use super::{Demand, Gauge, Mode, Model, Pace, Resource, Schedule, SegmentId, Topology};
use super::{Outlook, Segment, Slot, lower_bound};
use crate::random::Random;

/// With more segments than this, whole ones fill the wires well.
pub(super) const MAX_SEGMENTS: usize = 100;
/// Each costs a row of the sequencer's table and a timer.
const MAX_PIECES: u32 = 6;

#[derive(Clone, Copy, Debug)]
struct Piece {
    segment: SegmentId,
    mode: usize,
    /// The decoder corrects it, so that the last piece of a segment takes what the others leave.
    units: u64,
    stop: Stop,
}

/// What ends a piece that is not the last of its segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stop {
    /// Its count of units.
    Count,
    /// The need of the whole segment to end by the deadline, with as little area as that allows.
    Deadline,
    /// The first time at which it has no room, or at which a wider next piece has.
    Room,
}

/// A schedule that is no worse than `whole`, with no more pieces than that takes.
pub(super) fn split(model: &Model, whole: Schedule, work: u64) -> Schedule {
    let model = &on_fixed_buses(model.lean(model.topology), &whole);
    let mut pieces = Pieces::new(model, None);
    let piece = |segment: SegmentId| {
        let mode = mode_of(&model.segments[segment], whole.slots[segment]);
        Piece { segment, mode, units: model.segments[segment].units, stop: Stop::Count }
    };
    let by_start = model.segments.indices().sorted_by_key(|&id| whole.slots[id].start);
    let bound = if model.has_risks() { 0 } else { lower_bound(model) };
    let mut rated = |mut point: Vec<Piece>, deadline: u64| {
        Some(Found { value: pieces.score(&mut point, deadline, f64::MAX)?.value, point })
    };
    let Some(unsplit) = rated(by_start.map(piece).collect(), u64::MAX) else { return whole };

    // One search takes the wires for what is scarce, and the other anything.
    let by_wires =
        model.topology == Topology::Free && !model.has_risks() && !model.groups.is_empty();
    let by_anything = !by_wires || model.is_ordered();
    let (mut best, work) = (unsplit.clone(), if by_wires && by_anything { work / 2 } else { work });
    if by_wires && best.value > bound {
        let levelled = start::levelled(model, bound).into_iter();
        let levelled = levelled.filter_map(|point| rated(point, bound + bound / 500));
        let starts = [best].into_iter().chain(levelled.sorted_by_key(|it| it.value)).collect_vec();
        let prices = Prices::of_wires(model, bound);
        best = anneal(&Pieces::new(model, Some(&prices)), &starts, bound, work);
    }
    if by_anything {
        best = anneal(&Pieces::new(model, Some(&Prices::default())), &[best], bound, work);
    }
    // Where segments are tied, their order alone need not give the times of `whole`.
    if best.value >= unsplit.value
        || (!model.series.is_empty() && best.value >= value(model, &whole))
    {
        return whole;
    }
    let mut best = tidy(Pieces::new(model, None), best, work / 16);
    pieces.score(&mut best, u64::MAX, f64::MAX);
    let mut schedule = Schedule { pieces: BTreeMap::new(), ..whole };
    let placed = best.iter().zip(pieces.slots).map(|(it, slot)| (it.segment, (slot, it.units)));
    for (segment, pieces) in placed.into_grouping_map().collect::<Vec<_>>() {
        schedule.slots[segment] = Slot { end: pieces[pieces.len() - 1].0.end, ..pieces[0].0 };
        schedule.pieces.extend((pieces.len() > 1).then_some((segment, pieces)));
    }
    schedule
}

/// The index of the mode in which `segment` fills its slot.
fn mode_of(segment: &Segment, Slot { rate, width, .. }: Slot) -> usize {
    segment.fastest_within(Gauge { rate, width }).expect("a slot has a mode")
}

/// What the search makes least, of a schedule with no pieces.
fn value(model: &Model, whole: &Schedule) -> u64 {
    let (end, mut outlook) =
        (whole.slots.iter().map(|slot| slot.end).fold(0, u64::max), Outlook::default());
    for (segment, &slot) in model.segments.iter().zip(&whole.slots) {
        outlook.add_whole(segment, slot, segment.modes[mode_of(segment, slot)].pace);
    }
    if model.has_risks() { outlook.expected(end, &mut 0) } else { end }
}

/// Each bus as an exclusive resource, and its segments with just the modes that they have on it.
fn on_fixed_buses(mut model: Model, schedule: &Schedule) -> Model {
    for groups in &schedule.buses {
        let bus = Demand { resource: model.resources.push(Resource::Exclusive), amount: 1 };
        for &id in groups.iter().flat_map(|&group| &model.groups[group]) {
            let (segment, Slot { start, end, width, rate }) =
                (&mut model.segments[id], schedule.slots[id]);
            let own = segment.modes.iter().find(|mode| mode.gauge() == Gauge { rate, width });
            let own = own.expect("a slot has a mode").clone();
            let pace =
                Pace { latency: own.pace.latency + (end - start - own.duration), ..own.pace };
            segment.modes = [Mode { duration: end - start, pace, ..own }].into();
            segment.demands.push(bus);
        }
    }
    if model.topology != Topology::Free {
        model.topology = Topology::Buses { neighbour_delay: 0 };
    }
    model
}

/// Wanders among schedules that are no worse, towards fewer pieces and fewer widths.
fn tidy(mut pieces: Pieces, found: Found<Vec<Piece>>, work: u64) -> Vec<Piece> {
    let hardware = |point: &[Piece]| {
        (
            point.len(),
            point.iter().map(|it| (it.segment, it.mode)).sorted_unstable().dedup().count(),
        )
    };
    let Found { point: mut current, value } = found;
    current.iter_mut().for_each(|piece| piece.stop = Stop::Count);
    let (mut merit, mut trial) = ((value, hardware(&current)), Vec::new());
    let mut random = Random::new(0);
    while pieces.work() < work {
        pieces.copy(&mut trial, &current);
        let kind = random.below(3);
        let moved = (kind == 0 || pieces.change(&mut trial, &mut random))
            && (kind == 1 || moves::merge(&mut trial, &mut random));
        if moved && let Some(score) = pieces.score(&mut trial, merit.0, 0.0) {
            trial.iter_mut().for_each(|piece| piece.stop = Stop::Count);
            pieces.work += 16 * trial.len() as u64;
            if (score.value, hardware(&trial)) <= merit {
                merit = (score.value, hardware(&trial));
                std::mem::swap(&mut current, &mut trial);
            }
        }
    }
    current
}
