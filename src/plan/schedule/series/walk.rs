//! Orders for a model with series: those built by rule, and the moves among them.
//!
//! Series that are alike in every way can trade places, so only the order of their kinds matters. After
//! each move, the n-th place of a kind's stage goes to the n-th series of that kind.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::{Stages, shape};
use crate::plan::schedule::anneal::{Landscape, Temper};
use crate::plan::schedule::candidate::Candidate;
use crate::plan::schedule::score::Score;
use crate::plan::schedule::search::Orders;
use crate::plan::schedule::{Model, Predecessors, SegmentId};
use crate::random::Random;

/// One stage of all series of a kind. A tied segment is in none, since its place means nothing.
#[derive(Debug)]
struct Class {
    members: Vec<SegmentId>,
    /// The stage, counted from 0. The classes of one kind are neighbours.
    depth: usize,
}

#[derive(Debug)]
struct Classes {
    list: Vec<Class>,
    /// With the place among its members. A segment that is in no series has a class of its own.
    of: IndexVec<SegmentId, (usize, usize)>,
    tied: Vec<SegmentId>,
    /// Each run of segments that are tied together.
    ties: Vec<Vec<SegmentId>>,
}

const TIED: (usize, usize) = (usize::MAX, 0);

impl Classes {
    fn of(model: &Model) -> Self {
        let (stages, predecessors) = (Stages::of(model), Predecessors::of(model));
        let pairs = model.series.iter().flat_map(|it| it.iter().copied().tuple_windows());
        let pairs: HashSet<(SegmentId, SegmentId)> = pairs.collect();
        let others = model.precedences.iter().filter(|it| !pairs.contains(&(it.before, it.after)));
        let bound: HashSet<_> = others.flat_map(|it| [it.before, it.after]).collect();
        let key = |&id: &SegmentId| {
            let segment = &model.segments[id];
            let risk = segment.risk.as_ref().map(|it| it.probability());
            let lags = predecessors.list(id).iter().map(|it| (it.lag, it.most)).collect_vec();
            (
                shape(model, id),
                lags,
                [risk, segment.skip].map(|it| it.map(f64::to_bits)),
                bound.get(&id),
            )
        };
        let (mut list, mut kinds) = (Vec::new(), HashMap::new());
        for series in &model.series {
            let free = series.iter().filter(|&&id| !stages.is_tied(id));
            let first = *kinds.entry(series.iter().map(key).collect_vec()).or_insert_with(|| {
                let classes = free.clone().enumerate();
                list.extend(classes.map(|(depth, _)| Class { members: Vec::new(), depth }));
                list.len() - free.clone().count()
            });
            list[first..].iter_mut().zip(free).for_each(|(class, &id)| class.members.push(id));
        }
        let loose = model.segments.indices().filter(|&id| !stages.holds(id));
        list.extend(loose.map(|id| Class { members: vec![id], depth: 0 }));
        let mut of = index_vec![TIED; model.segments.len()];
        for (index, class) in list.iter().enumerate() {
            class.members.iter().zip(0..).for_each(|(&id, place)| of[id] = (index, place));
        }
        let runs = model.series.iter().flat_map(|it| it.chunk_by(|_, &id| stages.is_tied(id)));
        let ties = runs.filter(|run| run.len() > 1).map(Vec::from).collect();
        Self { list, tied: of.indices().filter(|&id| of[id] == TIED).collect(), of, ties }
    }

    /// Makes `order` from a list of classes. A stage that comes too early either `pulls` those before it
    /// forward, or waits for them.
    fn deal(&self, classes: &[usize], pulls: bool, order: &mut Vec<SegmentId>) {
        // How many of each class have come up, and how many have their place.
        let mut counts = vec![(0, 0); self.list.len()];
        order.clear();
        for &class in classes {
            counts[class].0 += 1;
            let (wanted, depth) = (counts[class].0, self.list[class].depth);
            for at in if pulls { class - depth } else { class }..self.list.len() {
                let (stage, (come, dealt)) = (&self.list[at], counts[at]);
                if pulls && at < class && dealt >= wanted {
                    continue;
                }
                let is_due = dealt < if pulls { wanted } else { come };
                let is_ready =
                    if stage.depth == 0 { at <= class } else { counts[at - 1].1 > dealt };
                if !is_due || !is_ready || (pulls && at > class) {
                    break;
                }
                order.push(stage.members[dealt]);
                counts[at].1 += 1;
            }
        }
        order.extend(&self.tied);
    }

    fn listed(&self, order: &[SegmentId]) -> impl Iterator<Item = usize> {
        order.iter().map(|&id| self.of[id]).filter(|&it| it != TIED).map(|it| it.0)
    }
}

/// Other orders for `base`: the kinds one after another or evenly mixed, and stage by stage or not.
pub(in crate::plan::schedule) fn starts(model: &Model, base: &Candidate) -> Vec<Candidate> {
    let classes = Classes::of(model);
    let mut all = Vec::new();
    // For each class, figures of its whole series, by which to sort.
    let mut figures = Vec::new();
    let series: HashMap<_, _> = model.series.iter().map(|it| (it[0], &it[..])).collect();
    for class in &classes.list {
        let own = &class.members[..1];
        let (mut time, mut most, mut area, mut risk) = (0.0, 0.0, 0.0, 0.0);
        for &id in series.get(&own[0]).copied().unwrap_or(own) {
            let (segment, mode) = (&model.segments[id], base.mode(model, id));
            let shares = segment
                .demands_in(mode)
                .map(|it| it.amount as f64 / model.resources[it.resource].capacity() as f64);
            let share = shares.fold(f64::from(mode.width) / f64::from(model.wires), f64::max);
            time += mode.duration as f64;
            most = share.max(most);
            area += share * mode.duration as f64;
            risk += segment.risk.as_ref().map_or(0.0, |it| it.probability());
        }
        let own = [-time, -most, time, -risk / area.max(f64::MIN_POSITIVE)];
        figures.push(figures.last().copied().filter(|_| class.depth > 0).unwrap_or(own));
    }
    let rules = (0..if model.has_risks() { 4 } else { 3 }).map(Some).chain([None]);
    for (rule, by_stage) in rules.cartesian_product([true, false]) {
        let key = |&id: &SegmentId| {
            let (index, place) = classes.of[id];
            let Class { members, depth } = &classes.list[index];
            let evenly = (place as f64 + 0.5) / members.len() as f64;
            let figure = rule.map_or(evenly, |rule| figures[index][rule]);
            (if by_stage { *depth } else { 0 }, figure, (Reverse(index - depth), place, *depth))
        };
        let order = model.segments.indices().filter(|&id| classes.of[id] != TIED);
        let order = order.sorted_by(|a, b| key(a).partial_cmp(&key(b)).expect("they are numbers"));
        let order = order.chain(classes.tied.iter().copied()).collect();
        all.push(Candidate { order, ..base.clone() });
    }
    all
}

/// As [`Orders`], with moves of whole series and of long runs.
#[derive(Clone)]
pub(in crate::plan::schedule) struct Walk<'a> {
    orders: Orders<'a>,
    classes: Arc<Classes>,
    has_wires: bool,
    listed: Vec<usize>,
}

impl<'a> Walk<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (orders, classes) = (Orders::new(model), Arc::new(Classes::of(model)));
        Self { orders, classes, has_wires: !model.groups.is_empty(), listed: Vec::new() }
    }

    /// Lifts a hold, or holds a run of tied segments until one of them meets another's start or end.
    fn hold(&self, candidate: &mut Candidate, random: &mut Random) {
        if !candidate.holds.is_empty() && random.below(3) == 0 {
            let lifted = candidate.holds.keys().copied().nth(random.below(candidate.holds.len()));
            return candidate.holds.retain(|&id, _| Some(id) != lifted);
        }
        // Those of the last trial, which is near enough.
        let slots = &self.orders.decoder.slots;
        let run = &self.classes.ties[random.below(self.classes.ties.len())];
        let member = if random.bit() { run[0] } else { run[random.below(run.len())] };
        let (own, other) = (slots[member], slots[random.below(slots.len())]);
        let (from, to) =
            if random.below(3) == 0 { (own.end, other.start) } else { (own.start, other.end) };
        // Where its lag may vary, it may wait alone: as long as it can, or for the other to fit before it.
        let tie = self.orders.decoder.predecessors.list(member).first();
        let loose =
            tie.and_then(|tie| Some((tie.before, tie.most.filter(|&most| most > tie.lag)?)));
        if let Some((before, most)) = loose.filter(|_| random.bit()) {
            let lag = if random.bit() { most } else { most.min(other.end - other.start) };
            candidate.holds.insert(member, slots[before].end + lag);
        } else {
            candidate.holds.insert(run[0], (slots[run[0]].start + to).saturating_sub(from));
        }
    }
}

/// From 1 to `most`, and as likely to be in one doubling as in another.
fn any_size(most: usize, random: &mut Random) -> usize {
    let limit = 1 << random.below(most.ilog2() as usize + 2);
    1 + random.below(most.min(limit))
}

impl Landscape for Walk<'_> {
    type Point = Candidate;

    const TEMPER: Temper = Temper { max_walkers: 4, hottest: 0.1, ambition: 1 };

    fn segments(&self) -> usize {
        self.orders.segments()
    }

    fn work(&self) -> u64 {
        self.orders.work()
    }

    fn copy(&mut self, to: &mut Candidate, from: &Candidate) {
        self.orders.copy(to, from);
    }

    fn change(&mut self, candidate: &mut Candidate, random: &mut Random) -> bool {
        if self.has_wires && random.bit() {
            return self.orders.change(candidate, random);
        }
        if !self.classes.ties.is_empty() && random.below(3) == 0 {
            self.hold(candidate, random);
            if random.bit() {
                return true;
            }
        }
        let (classes, listed) = (&self.classes, &mut self.listed);
        listed.clear();
        listed.extend(classes.listed(&candidate.order));
        let count = listed.len();
        let (from, mut to) = (random.below(count), random.below(count));
        if random.bit() {
            let step = any_size(count, random);
            to =
                if random.bit() { from.saturating_sub(step) } else { (from + step).min(count - 1) };
        }
        let (low, high) = (from.min(to), from.max(to));
        if listed[low..=high].iter().all_equal() {
            return false;
        }
        let size = if random.bit() { 1 } else { any_size(high - low, random) };
        match random.below(10) {
            0..4 if from < to => listed[low..=high].rotate_left(size),
            0..4 => listed[low..=high].rotate_right(size),
            4..7 => {
                let size = size.min((high - low).div_ceil(2));
                (0..size).for_each(|it| listed.swap(low + it, high + 1 - size + it));
            }
            _ => {
                // The series at `from`, and some that follow it, with all their stages.
                let first = |class: usize| class - classes.list[class].depth;
                let kind = first(listed[from]);
                let place = listed[..from].iter().filter(|&&it| it == listed[from]).count();
                let (mut seen, mut taken) = (HashMap::new(), Vec::new());
                listed.retain(|&class| {
                    let is_taken = first(class) == kind && {
                        let seen = seen.entry(class).or_insert(0);
                        *seen += 1;
                        (place..place + size).contains(&(*seen - 1))
                    };
                    taken.extend(is_taken.then_some(class));
                    !is_taken
                });
                let to = to.min(listed.len());
                listed.splice(to..to, taken);
            }
        }
        classes.deal(listed, random.bit(), &mut candidate.order);
        true
    }

    fn score(&mut self, candidate: &mut Candidate, deadline: u64, limit: f64) -> Option<Score> {
        self.orders.score(candidate, deadline, limit)
    }
}
