//! What the branch and bound knows of each segment beforehand.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::plan::schedule::precedence::tails;
use crate::plan::schedule::{Mode, Model, ResourceId, Segment, SegmentId};

pub(super) struct Job<'a> {
    pub id: SegmentId,
    pub segment: &'a Segment,
    /// The set of those that must have ended, and of those that must have started.
    pub predecessors: u32,
    pub twins: u32,
    /// At its fastest, alone and with all that waits for it.
    pub time: u64,
    pub tail: u64,
    /// The least of any mode.
    pub cost: u64,
    /// For each mode, the least wires times duration of it and of the faster ones.
    pub areas: Vec<u64>,
    /// The least amount times duration of each resource.
    pub works: Vec<(ResourceId, u128)>,
}

/// The largest first, since they have the fewest places to go.
pub(super) fn jobs(model: &Model) -> Vec<Job<'_>> {
    let size = |mode: &Mode| Reverse((mode.area(), mode.duration));
    let ids = model.segments.indices().sorted_by_key(|&id| size(&model.segments[id].modes[0]));
    let (ids, tails) = (ids.collect_vec(), tails(model));
    let set = |wanted: &dyn Fn(SegmentId) -> bool| {
        ids.iter().positions(|&id| wanted(id)).map(|place| 1 << place).sum::<u32>()
    };
    let is_loose = |id| model.precedences.iter().all(|it| it.before != id && it.after != id);
    let job = |(place, &id): (usize, &SegmentId)| {
        let segment = &model.segments[id];
        let areas = segment.modes.iter().rev().scan(u64::MAX, |least, mode| {
            *least = (u64::from(mode.width) * mode.duration).min(*least);
            Some(*least)
        });
        let time = u128::from(segment.fastest().duration);
        let works = segment.least_demands().into_iter();
        let is_twin = |other| is_loose(id) && is_loose(other) && model.segments[other] == *segment;
        Job {
            id,
            segment,
            predecessors: set(&|it| {
                model.precedences.iter().any(|p| (p.before, p.after) == (it, id))
            }),
            twins: set(&is_twin) & ((1 << place) - 1),
            time: segment.fastest().duration,
            tail: tails[id],
            cost: segment.modes.iter().map(|mode| mode.cost).min().unwrap_or(0),
            areas: areas.collect_vec().into_iter().rev().collect(),
            works: works.map(|it| (it.resource, u128::from(it.amount) * time)).collect(),
        }
    };
    ids.iter().enumerate().map(job).collect()
}
