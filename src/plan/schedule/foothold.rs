//! Finds out whether a model has any schedule, and the least that one costs.
//!
//! Time does not matter here, so one bus for each rate is enough, and a bus need be no faster than the
//! slowest rate of one of its groups. What is left to try is a few widths for each of a few rates.

use index_vec::index_vec;
use itertools::Itertools;

use super::candidate::Candidate;
use super::{Gauge, GroupId, Model, SegmentId, Topology};
use crate::units::Rate;

/// The most looks at a group. Only many different ranges of rates, all at once, come near it.
const MAX_WORK: usize = 20_000_000;

/// The cheapest candidate, whatever the budget. `None` if no buses suit all the groups.
pub(super) fn foothold(model: &Model) -> Option<Candidate> {
    let modes = index_vec![0; model.segments.len()];
    let mut candidate = Candidate::new(model, model.segments.indices().collect(), modes);
    let all = Gauge { rate: Rate::TESTER, width: model.wires };
    if model.topology != Topology::Free {
        let slowest = |group: &Vec<SegmentId>| {
            group.iter().map(|&segment| model.segments[segment].modes[0].rate).max()
        };
        let rates = model.groups.iter().filter_map(slowest).unique().sorted();
        let options = rates.map(|rate| (rate, widths(model, rate))).collect_vec();
        let mut trial = Trial { model, buses: Vec::new(), best: None, work: 0 };
        trial.extend(&options);
        candidate.buses = trial.best?.1;
    }
    for (group, segments) in model.groups.iter_enumerated() {
        let bus = cheapest_bus(model, &candidate.buses, group).map(|(_, bus)| bus);
        candidate.bus_of.extend(bus);
        let gauge = bus.map_or(all, |bus| candidate.buses[bus]);
        for &segment in segments {
            candidate.modes[segment] = cheapest_mode(model, segment, gauge)?;
        }
    }
    Some(candidate)
}

/// The widths at which some segment first fits or gets cheaper, the widest first.
fn widths(model: &Model, rate: Rate) -> Vec<u32> {
    let of_segment = |&segment: &SegmentId| {
        let mut least = u64::MAX;
        let modes = model.segments[segment].modes.iter().filter(move |mode| {
            let is_cheaper = mode.rate == rate && mode.cost < least;
            least = if is_cheaper { mode.cost } else { least };
            is_cheaper
        });
        modes.map(|mode| mode.width)
    };
    model.groups.iter().flatten().flat_map(of_segment).unique().sorted().rev().collect()
}

fn cheapest_mode(model: &Model, segment: SegmentId, gauge: Gauge) -> Option<usize> {
    let segment = &model.segments[segment];
    segment.within(gauge).rev().min_by_key(|&mode| segment.modes[mode].cost)
}

/// The least cost of a group, and the bus that has it.
fn cheapest_bus(model: &Model, buses: &[Gauge], group: GroupId) -> Option<(u64, usize)> {
    let costs = buses.iter().enumerate().filter_map(|(bus, &gauge)| {
        let costs = model.groups[group].iter().map(|&segment| {
            Some(model.segments[segment].modes[cheapest_mode(model, segment, gauge)?].cost)
        });
        Some((costs.sum::<Option<u64>>()?, bus))
    });
    costs.min()
}

struct Trial<'a> {
    model: &'a Model,
    buses: Vec<Gauge>,
    best: Option<(u64, Vec<Gauge>)>,
    work: usize,
}

impl Trial<'_> {
    /// Tries a bus of each width, and none, at each of the remaining rates.
    fn extend(&mut self, options: &[(Rate, Vec<u32>)]) {
        // No way on can beat having each of those buses as wide as it could be alone.
        let widest = options
            .iter()
            .map(|&(rate, _)| Gauge { rate, width: self.model.room(&self.buses, rate) });
        let hoped = self.buses.iter().copied().chain(widest).collect_vec();
        self.work += self.model.groups.len() * hoped.len();
        let costs =
            self.model.groups.indices().map(|it| Some(cheapest_bus(self.model, &hoped, it)?.0));
        let Some(cost) = costs.sum::<Option<u64>>() else { return };
        let beaten = |trial: &Self| trial.best.as_ref().is_some_and(|best| best.0 <= cost);
        let Some((&(rate, ref widths), rest)) = options.split_first() else {
            if !beaten(self) {
                self.best = Some((cost, self.buses.clone()));
            }
            return;
        };
        let room = self.model.room(&self.buses, rate);
        for width in widths.iter().copied().filter(|&width| width <= room).chain([0]) {
            if beaten(self) || self.work > MAX_WORK {
                return;
            }
            let count = self.buses.len();
            self.buses.extend((width > 0).then_some(Gauge { rate, width }));
            self.extend(rest);
            self.buses.truncate(count);
        }
    }
}
