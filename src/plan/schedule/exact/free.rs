//! Branch and bound over all schedules with free starts, forward in time.
//!
//! At time zero and at each end, any waiting segments start, in any modes that fit. A segment does not
//! start if it could have at the time before, and of two that are alike the first goes first, and a
//! moment that is no better than one before is not gone on from. Whatever these rules cut off is no
//! shorter than something that the search has already seen.

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::jobs::{Job, jobs};
use super::{clique, members};
use crate::plan::schedule::candidate::Candidate;
use crate::plan::schedule::load::Load;
use crate::plan::schedule::{Mode, Model, ResourceId};

const MAX_SEGMENTS: usize = 20;
/// The sets of rivals whose time in a row is watched.
const CLIQUES: usize = 24;
/// The states with the same waiting jobs that a new one is compared with.
const REMEMBERED: usize = 32;
/// About a tenth of a second. With many modes, far more would finish little else.
const MAX_WORK: usize = 20_000_000;
const MAX_WORK_WITH_FEW_MODES: usize = 160_000_000;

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
    // One after another they take no longer than this, whatever an edited lock file says.
    let known = known.min(1 + model.segments.iter().map(|it| it.modes[0].duration).sum::<u64>());
    let jobs = jobs(model);
    let cliques = clique::longest(model, &jobs.iter().map(|job| job.id).collect_vec(), CLIQUES);
    let modes: usize = model.segments.iter().map(|segment| segment.modes.len()).sum();
    let mut tree = Tree {
        cliques: cliques.into_iter().map(|set| members(set).collect()).collect(),
        model,
        starts: vec![(0, 0); jobs.len()],
        load: Load::new(model),
        needed: index_vec![0; model.resources.len()],
        explored: HashMap::new(),
        known,
        shorter: None,
        work: 0,
        max_work: if modes <= 2 * jobs.len() { MAX_WORK_WITH_FEW_MODES } else { MAX_WORK },
        jobs: &jobs,
    };
    let budget = model.budget.unwrap_or(u64::MAX);
    if let Some(spare) = budget.checked_sub(jobs.iter().map(|job| job.cost).sum()) {
        let waiting = (1 << jobs.len()) - 1;
        tree.branch(Node { now: 0, waiting, running: 0, first: 0, spare }, None);
    }
    Proof { shorter: tree.shorter, bound: if tree.work > tree.max_work { 0 } else { tree.known } }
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

/// A moment from which all ways on have been tried.
struct State {
    now: u64,
    spare: u64,
    /// Each job with its mode and its end.
    running: Vec<(usize, usize, u64)>,
}

struct Tree<'a> {
    model: &'a Model,
    jobs: &'a [Job<'a>],
    /// The start and the mode of each job that is not waiting.
    starts: Vec<(u64, usize)>,
    cliques: Vec<Vec<usize>>,
    load: Load,
    needed: IndexVec<ResourceId, u128>,
    /// By the set of waiting jobs.
    explored: HashMap<u32, Vec<State>>,
    known: u64,
    shorter: Option<Candidate>,
    work: usize,
    max_work: usize,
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
        let Some(spare_area) = self.spare_area(node).filter(|_| self.work <= self.max_work) else {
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
        if !self.is_dominated(next) {
            self.branch(next, Some((&before, node.waiting | node.running)));
            let running = members(next.running).map(|job| (job, self.starts[job].1, self.end(job)));
            let state = State { now, spare: node.spare, running: running.collect() };
            self.explored.entry(node.waiting).or_default().push(state);
        }
        self.load = before;
    }

    /// Whether the same jobs have waited before, at a time and beside others that were no worse.
    fn is_dominated(&mut self, node: Node) -> bool {
        let states = self.explored.get(&node.waiting).map_or(&[][..], Vec::as_slice);
        let is_no_worse = |&(job, mode, end): &(usize, usize, u64)| {
            end <= node.now || (mode == self.starts[job].1 && end <= self.end(job))
        };
        let mut recent = states.iter().rev().take(REMEMBERED);
        let place = recent.position(|it| {
            it.now <= node.now && it.spare >= node.spare && it.running.iter().all(is_no_worse)
        });
        self.work += 8 + place.unwrap_or(states.len().min(REMEMBERED));
        place.is_some()
    }

    /// What the wires have left if all ends before the known length. `None` if it cannot.
    fn spare_area(&mut self, node: Node) -> Option<u64> {
        let time = self.known.checked_sub(node.now + 1)?;
        let mut area = time * u64::from(self.model.wires);
        let mut left = [0; MAX_SEGMENTS];
        members(node.running).for_each(|job| left[job] = self.end(job) - node.now);
        members(node.waiting).for_each(|job| left[job] = self.jobs[job].time);
        for clique in &self.cliques {
            self.work += clique.len() / 2;
            (clique.iter().map(|&job| left[job]).sum::<u64>() <= time).then_some(())?;
        }
        self.work += 8 + self.needed.len();
        self.needed.raw.fill(0);
        for index in members(node.running) {
            let (mode, left) = (self.mode(index), left[index]);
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
