//! How the order to start reaches each test: over a line of its own, over buses, or as a token.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap, HashSet};
use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::{Plan, PlannedTest};
use crate::soc::{Control, InstanceId, Soc};
use crate::units::Cycles;
use crate::verilog::Literal;

/// The control of every row of the sequencer's table: each piece of each test, in the plan's order.
#[derive(Clone, Debug)]
pub(crate) struct Distribution {
    pub rows: Vec<Row>,
    /// The rows on each control bus. A row's address is its place there, counted from 1.
    pub buses: Vec<Vec<usize>>,
    /// What tells that the schedule is over, where a token is passed.
    pub finish: Option<Row>,
    /// The same for the end of all that is never skipped, if that is earlier.
    pub early: Option<Row>,
    test_cycles: Cycles,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// When the test is active at its wrapper.
    pub active: Range<Cycles>,
    pub trigger: Trigger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trigger {
    /// The supervisor starts it and ends it.
    Line,
    /// The supervisor starts it by its address, and its own controller counts its cycles.
    Message { bus: usize, address: u64 },
    /// Its controller gets the token when a row ends, or when the schedule starts, and waits this long.
    Token { from: Option<usize>, wait: Cycles },
}

impl Distribution {
    pub fn of(soc: &Soc, plan: &Plan) -> Self {
        let (instances, rows): (Vec<_>, Vec<_>) = (plan.pieces())
            .map(|((instance, _), it)| {
                (instance, Row { active: it.ordered(), trigger: Trigger::Line })
            })
            .unzip();
        let mut all = Self {
            rows,
            buses: Vec::new(),
            finish: None,
            early: None,
            test_cycles: plan.test_cycles,
        };
        match soc.rules.control {
            _ if all.rows.is_empty() => {}
            Control::Star => {}
            Control::Bus | Control::Buses => all.seat(soc, &instances),
            Control::Token => all.pass_tokens(plan.clean_cycles(soc)),
        }
        all
    }

    /// Each instance takes the first bus that is idle whenever one of its rows starts.
    fn seat(&mut self, soc: &Soc, instances: &[InstanceId]) {
        let mut of_instance: IndexVec<InstanceId, _> = index_vec![Vec::new(); soc.instances.len()];
        instances.iter().enumerate().for_each(|(row, &id)| of_instance[id].push(row));
        // For each start, the buses that are taken, and how many from the first on are.
        let (mut taken, mut full) = (HashSet::new(), HashMap::new());
        for rows in of_instance.iter().filter(|rows| !rows.is_empty()) {
            let starts = rows.iter().map(|&row| self.rows[row].active.start).collect_vec();
            let is_idle = |bus: &usize| starts.iter().all(|&start| !taken.contains(&(*bus, start)));
            let first = starts.iter().filter_map(|start| full.get(start)).copied().max();
            let bus =
                (first.unwrap_or(0)..self.buses.len()).find(is_idle).unwrap_or(self.buses.len());
            for start in starts {
                taken.insert((bus, start));
                let full = full.entry(start).or_insert(0);
                *full += usize::from(*full == bus);
            }
            self.buses.resize(self.buses.len().max(bus + 1), Vec::new());
            for &row in rows {
                self.buses[bus].push(row);
                let address = self.buses[bus].len() as u64;
                self.rows[row].trigger = Trigger::Message { bus, address };
            }
        }
    }

    /// Every length is known, so the last row to end before a start stands for all the others.
    fn pass_tokens(&mut self, clean: Option<Cycles>) {
        let ends: BTreeMap<_, _> = self.rows.iter().map(|row| row.active.end).zip(0..).collect();
        let token = |start: Cycles| {
            let (end, from) =
                ends.range(..=start).next_back().map(|(&end, &row)| (end, row)).unzip();
            Trigger::Token { from, wait: start - end.unwrap_or_default() }
        };
        self.rows.iter_mut().for_each(|row| row.trigger = token(row.active.start));
        let mark = |end: Cycles| Row { active: end..end + Cycles(1), trigger: token(end) };
        self.finish = Some(mark(self.test_cycles));
        self.early = clean.filter(|&clean| clean < self.test_cycles).map(mark);
    }

    fn controlled(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().chain(&self.finish).chain(&self.early)
    }

    /// The wires that lead from the supervisor to the tests, or from one test to the next.
    pub fn lines(&self) -> u64 {
        let of_buses: u64 =
            self.buses.iter().map(|rows| u64::from(Literal::width_for(rows.len() as u64))).sum();
        let triggers = self.controlled().map(|row| row.trigger);
        let sources = triggers.enumerate().filter_map(|(row, trigger)| match trigger {
            Trigger::Line => Some(Some(row)),
            Trigger::Message { .. } => None,
            Trigger::Token { from, .. } => Some(from),
        });
        of_buses + sources.unique().count() as u64
    }

    /// Those of the supervisor's counter, of the local ones, and one for each row.
    pub fn flip_flops(&self) -> u64 {
        let central =
            if self.finish.is_none() { Literal::width_for(self.test_cycles.0) } else { 0 };
        let local = self.controlled().filter_map(Row::counter_bits);
        local.chain([central]).map(u64::from).sum::<u64>() + self.rows.len() as u64
    }
}

impl Row {
    /// The cycles for which its controller waits and then runs the test. `None` if it has none.
    pub fn counts(&self) -> Option<(Cycles, Cycles)> {
        let length = self.active.end - self.active.start;
        match self.trigger {
            Trigger::Line => None,
            Trigger::Message { .. } => Some((Cycles(0), length)),
            Trigger::Token { wait, .. } => Some((wait, length)),
        }
    }

    pub fn counter_bits(&self) -> Option<u32> {
        self.counts().map(|(wait, length)| Literal::width_for((wait + length).0))
    }
}

/// Delays tests until one control bus can start them one at a time. Each keeps the delay of all that
/// ended before it, so tests overlap only if they did before.
pub(super) fn stagger(tests: &mut [PlannedTest]) {
    let (mut running, mut inherited, mut taken) = (BinaryHeap::new(), 0, HashSet::new());
    let mut reached = HashMap::new();
    for test in tests.iter_mut().sorted_by_key(|test| (test.start, Reverse(test.end))) {
        while let Some(&Reverse((end, delay))) = running.peek()
            && end <= test.start
        {
            inherited = u64::max(inherited, delay);
            running.pop();
        }
        let (step, start) = (test.rate.divider(), test.ordered().start.0);
        let wanted = start + inherited.next_multiple_of(step);
        // Where many want one cycle, each goes on from where the last has found room.
        let found = reached.entry((wanted, step)).or_insert(wanted);
        while !taken.insert(*found) {
            *found += step;
        }
        let delay = *found - start;
        running.push(Reverse((test.end, delay)));
        test.start += Cycles(delay);
        test.end += Cycles(delay);
    }
}
