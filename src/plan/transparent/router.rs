//! Routes the tests of a schedule so that they share what has to be added.
//!
//! Each takes the cheapest paths in turn, where a lane that is idle at its time is free. Then those on one
//! added leg are torn up and routed again, many times over.

use std::ops::Range;

use itertools::Itertools;
use petgraph::algo::astar;
use petgraph::graph::{DiGraph, EdgeIndex, EdgeReference};
use petgraph::visit::EdgeRef;

use super::network::{Junction, Offer};
use crate::random::Random;

/// The tries for each trip, and the most looks at a leg in all of them.
const TRIES: usize = 40;
const MAX_WORK: usize = 4_000_000;
/// A price counts for more than any number of registers.
const PRICE_SHIFT: u32 = 20;
const NEVER: u64 = 1 << 56;

/// The stimuli or the responses of one test.
#[derive(Clone)]
pub(super) struct Trip {
    pub ends: (Junction, Junction),
    pub wires: u32,
    pub time: Range<u64>,
}

/// Paths, each with the wires that take it.
pub(super) type Flow = Vec<(Vec<EdgeIndex>, u32)>;

#[derive(Clone)]
pub(super) struct Router<'a> {
    graph: &'a DiGraph<(), Offer>,
    trips: &'a [Trip],
    pub flows: Vec<Flow>,
    /// For each leg: its trips with their wires, and the most at one time.
    users: Vec<Vec<(usize, u32)>>,
    peaks: Vec<u32>,
}

impl<'a> Router<'a> {
    /// With `flows` for the first trips, and the cheapest for the others.
    pub fn new(graph: &'a DiGraph<(), Offer>, trips: &'a [Trip], flows: Vec<Flow>) -> Self {
        let (users, peaks) = (vec![Vec::new(); graph.edge_count()], vec![0; graph.edge_count()]);
        let mut router = Self { graph, trips, flows: vec![Vec::new(); trips.len()], users, peaks };
        let given = flows.len();
        for (trip, flow) in flows.into_iter().enumerate() {
            flow.into_iter().for_each(|(path, wires)| router.add(trip, path, wires));
        }
        (given..trips.len()).for_each(|trip| router.route(trip, None));
        router
    }

    /// What is added, and then the legs of all paths.
    pub fn merit(&self) -> (u64, usize) {
        let costs = self.graph.edge_weights().zip(&self.peaks).map(|(offer, &lanes)| {
            if lanes > offer.most { NEVER >> PRICE_SHIFT } else { offer.cost(lanes) }
        });
        (costs.sum(), self.flows.iter().flatten().map(|(path, _)| path.len()).sum())
    }

    pub fn improve(mut self) -> Self {
        let (mut random, mut merit, mut work) = (Random::new(16), self.merit(), 0);
        for _ in 0..TRIES * self.trips.len() {
            let is_bought = |edge: &EdgeIndex| self.graph[*edge].cost(self.peaks[edge.index()]) > 0;
            let bought = self.graph.edge_indices().filter(is_bought).collect_vec();
            if bought.is_empty() || work > MAX_WORK {
                break;
            }
            let edge = bought[random.below(bought.len())];
            let mut torn = self.users[edge.index()].iter().map(|it| it.0).unique().collect_vec();
            torn.sort_by_cached_key(|_| random.word());
            let old = torn.iter().map(|&trip| self.remove(trip)).collect_vec();
            let shunned = random.bit().then_some(edge);
            torn.iter().for_each(|&trip| self.route(trip, shunned));
            work += (1 + torn.len()) * self.graph.edge_count();
            if self.merit() <= merit {
                merit = self.merit();
                continue;
            }
            torn.iter().for_each(|&trip| _ = self.remove(trip));
            for (&trip, flow) in torn.iter().zip(old) {
                flow.into_iter().for_each(|(path, wires)| self.add(trip, path, wires));
            }
        }
        self
    }

    fn route(&mut self, trip: usize, shunned: Option<EdgeIndex>) {
        let Trip { ends: (from, to), wires: mut left, ref time } = self.trips[trip];
        while left > 0 {
            // The lanes that can be had at the present price, and that price.
            let terms = |edge: EdgeIndex| {
                let (offer, busy) = (&self.graph[edge], self.peak(edge, time));
                let dearer = if shunned == Some(edge) { 2 } else { 1 };
                match self.peaks[edge.index()]
                    .max(offer.existing)
                    .min(offer.most)
                    .saturating_sub(busy)
                {
                    0 if busy >= offer.most => (0, NEVER),
                    0 => (offer.most - busy, (dearer * u64::from(offer.price)) << PRICE_SHIFT),
                    idle => (idle, 0),
                }
            };
            let length = |edge: EdgeReference<Offer>| 1 + terms(edge.id()).1;
            let (_, nodes) = astar(self.graph, from.node(), |it| it == to.node(), length, |_| 0)
                .expect("every instance has an entry and an exit");
            let cheapest = |(&from, &to)| {
                let edges = self.graph.edges_connecting(from, to);
                edges.min_by_key(|&edge| length(edge)).expect("the path has this step").id()
            };
            let path = nodes.iter().tuple_windows().map(cheapest).collect_vec();
            let wires = path.iter().map(|&edge| terms(edge).0.max(1)).fold(left, u32::min);
            self.add(trip, path, wires);
            left -= wires;
        }
    }

    fn add(&mut self, trip: usize, path: Vec<EdgeIndex>, wires: u32) {
        for &edge in &path {
            self.users[edge.index()].push((trip, wires));
            let peak = self.peak(edge, &self.trips[trip].time);
            self.peaks[edge.index()] = peak.max(self.peaks[edge.index()]);
        }
        self.flows[trip].push((path, wires));
    }

    fn remove(&mut self, trip: usize) -> Flow {
        let flow = std::mem::take(&mut self.flows[trip]);
        for &edge in flow.iter().flat_map(|(path, _)| path) {
            self.users[edge.index()].retain(|user| user.0 != trip);
            self.peaks[edge.index()] = self.peak(edge, &(0..u64::MAX));
        }
        flow
    }

    /// The most lanes of a leg that are busy at one moment of `time`.
    fn peak(&self, edge: EdgeIndex, time: &Range<u64>) -> u32 {
        let users =
            self.users[edge.index()].iter().map(|&(trip, wires)| (&self.trips[trip].time, wires));
        let changes =
            users.filter(|(other, _)| other.start < time.end && time.start < other.end).flat_map(
                |(other, wires)| [(other.start, i64::from(wires)), (other.end, -i64::from(wires))],
            );
        let loads = changes.sorted_unstable().scan(0, |load, (_, change)| {
            *load += change;
            Some(*load)
        });
        loads.max().unwrap_or(0) as u32
    }
}
