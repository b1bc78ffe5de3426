//! Branch and bound over all schedules with free starts, forward in time.
//!
//! At time zero and at each end, any waiting segments start, in any modes that fit. A segment does not
//! start if it could have at the time before, and of two that are alike the first goes first. Neither
//! rule loses every shortest schedule.

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::members;
use crate::plan::schedule::candidate::Candidate;
use crate::plan::schedule::load::Load;
use crate::plan::schedule::precedence::tails;
use crate::plan::schedule::{Mode, Model, ResourceId, Segment, SegmentId};

const MAX_SEGMENTS: usize = 20;
/// About a tenth of a second.
const MAX_WORK: usize = 20_000_000;

pub(in crate::plan::schedule) struct Proof {
    /// The best that was found, if it beats the known length.
    pub shorter: Option<Candidate>,
    /// No schedule is shorter. Zero if the search did not finish.
    pub bound: u64,
}

/// Looks for a schedule that is shorter than `known`. Ignores buses, sessions and lags.
pub(in crate::plan::schedule) fn free(model: &Model, known: u64) -> Proof {
    if model.segments.len() > MAX_SEGMENTS || model.has_rates() {
        return Proof { shorter: None, bound: 0 };
    }
    let jobs = jobs(model);
    let mut tree = Tree {
        model,
        starts: vec![(0, 0); jobs.len()],
        load: Load::new(model),
        needed: index_vec![0; model.resources.len()],
        known,
        shorter: None,
        work: 0,
        jobs: &jobs,
    };
    let budget = model.budget.unwrap_or(u64::MAX);
    if let Some(spare) = budget.checked_sub(jobs.iter().map(|job| job.cost).sum()) {
        let waiting = (1 << jobs.len()) - 1;
        tree.branch(Node { now: 0, waiting, running: 0, first: 0, spare }, None);
    }
    Proof { shorter: tree.shorter, bound: if tree.work > MAX_WORK { 0 } else { tree.known } }
}

struct Job<'a> {
    id: SegmentId,
    segment: &'a Segment,
    /// The set of those that must have ended, and of those that must have started.
    predecessors: u32,
    twins: u32,
    tail: u64,
    /// The least of any mode.
    cost: u64,
    /// For each mode, the least wires times duration of it and of the faster ones.
    areas: Vec<u64>,
    /// The least amount times duration of each resource.
    works: Vec<(ResourceId, u128)>,
}

/// The largest first, since they have the fewest places to go.
fn jobs(model: &Model) -> Vec<Job<'_>> {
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
            tail: tails[id],
            cost: segment.modes.iter().map(|mode| mode.cost).min().unwrap_or(0),
            areas: areas.collect_vec().into_iter().rev().collect(),
            works: works.map(|it| (it.resource, u128::from(it.amount) * time)).collect(),
        }
    };
    ids.iter().enumerate().map(job).collect()
}

#[derive(Clone, Copy)]
struct Node {
    now: u64,
    waiting: u32,
    running: u32,
    /// The jobs before this one have had their chance to start now.
    first: usize,
    /// Of the budget, with each waiting job at its least cost.
    spare: u64,
}

struct Tree<'a> {
    model: &'a Model,
    jobs: &'a [Job<'a>],
    /// The start and the mode of each job that is not waiting.
    starts: Vec<(u64, usize)>,
    load: Load,
    needed: IndexVec<ResourceId, u128>,
    known: u64,
    shorter: Option<Candidate>,
    work: usize,
}

impl<'a> Tree<'a> {
    fn mode(&self, job: usize) -> &'a Mode {
        &self.jobs[job].segment.modes[self.starts[job].1]
    }

    fn end(&self, job: usize) -> u64 {
        self.starts[job].0 + self.mode(job).duration
    }

    /// `earlier` is the load just before now, and the jobs that had not ended then.
    fn branch(&mut self, node: Node, earlier: Option<(&Load, u32)>) {
        let Some(spare_area) = self.spare_area(node).filter(|_| self.work <= MAX_WORK) else {
            return;
        };
        if node.waiting == 0 {
            return self.record(node);
        }
        for index in members(node.waiting >> node.first << node.first) {
            let job = &self.jobs[index];
            if job.predecessors & (node.waiting | node.running) | job.twins & node.waiting != 0 {
                continue;
            }
            let modes = &job.segment.modes;
            let in_time = modes.partition_point(|mode| node.now + mode.duration >= self.known);
            for (choice, mode) in modes.iter().enumerate().skip(in_time) {
                self.work += 1 + job.works.len();
                let is_late = |(load, open): (&Load, u32)| {
                    job.predecessors & open == 0 && load.has_room(job.segment, mode)
                };
                if u64::from(mode.width) * mode.duration - job.areas[in_time] > spare_area
                    || mode.cost - job.cost > node.spare
                    || !self.load.has_room(job.segment, mode)
                    || earlier.is_some_and(is_late)
                {
                    continue;
                }
                self.starts[index] = (node.now, choice);
                self.load.add(job.segment, mode);
                let (waiting, running) = (node.waiting ^ 1 << index, node.running | 1 << index);
                let spare = node.spare - (mode.cost - job.cost);
                self.branch(Node { waiting, running, first: index + 1, spare, ..node }, earlier);
                self.load.remove(job.segment, mode);
            }
        }

        let Some(now) = members(node.running).map(|job| self.end(job)).min() else { return };
        let ended: u32 =
            members(node.running).filter(|&it| self.end(it) == now).map(|it| 1 << it).sum();
        let before = self.load.clone();
        members(ended).for_each(|job| self.load.remove(self.jobs[job].segment, self.mode(job)));
        let next = Node { now, running: node.running ^ ended, first: 0, ..node };
        self.branch(next, Some((&before, node.waiting | node.running)));
        self.load = before;
    }

    /// What the wires have left if all ends before the known length. `None` if it cannot.
    fn spare_area(&mut self, node: Node) -> Option<u64> {
        let time = self.known.checked_sub(node.now + 1)?;
        let mut area = time * u64::from(self.model.wires);
        self.work += 8 + self.needed.len();
        self.needed.raw.fill(0);
        for index in members(node.running) {
            let (mode, left) = (self.mode(index), self.end(index) - node.now);
            area = area.checked_sub(u64::from(mode.width) * left).filter(|_| left <= time)?;
            for demand in self.jobs[index].segment.demands_in(mode) {
                self.needed[demand.resource] += u128::from(demand.amount) * u128::from(left);
            }
            self.work += 1 + self.jobs[index].works.len();
        }
        for job in members(node.waiting).map(|index| &self.jobs[index]) {
            let in_time = job.segment.modes.partition_point(|mode| mode.duration > time);
            area = area.checked_sub(*job.areas.get(in_time)?).filter(|_| job.tail <= time)?;
            job.works.iter().for_each(|&(resource, work)| self.needed[resource] += work);
            self.work += 2 + job.works.len();
        }
        let mut resources = self.model.resources.iter().zip(&self.needed);
        resources
            .all(|(it, &work)| work <= u128::from(it.capacity()) * u128::from(time))
            .then_some(area)
    }

    fn record(&mut self, node: Node) {
        self.known = members(node.running).map(|job| self.end(job)).fold(node.now, u64::max);
        let mut modes = index_vec![0; self.jobs.len()];
        self.jobs.iter().zip(&self.starts).for_each(|(job, start)| modes[job.id] = start.1);
        let by_start = self.jobs.iter().zip(&self.starts).sorted_by_key(|(_, start)| start.0);
        let order = by_start.map(|(job, _)| job.id).collect();
        self.shorter = Some(Candidate::new(self.model, order, modes));
    }
}
