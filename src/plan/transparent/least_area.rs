//! The cheapest lanes that give each trip its wires, if no two run together.
//!
//! It is an integer program with a constraint for every cut between the ends of a trip. Only the cuts that
//! a solution falls short on are added, first to the linear relaxation and then to the program itself.

use std::collections::{BTreeMap, HashSet};

use itertools::Itertools;
use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOptions};
use petgraph::algo::{astar, ford_fulkerson};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeFiltered, EdgeRef, Walker};

use super::network::Offer;
use super::router::{Flow, Trip};

const MAX_LEGS: usize = 400;
const MAX_ROUNDS: usize = 120;
const MAX_BRANCHES: u64 = 2_000;
/// The parts of a lane in which flows are counted.
const PARTS: u32 = 64;

/// For each set of legs, the lanes that they need together.
type Cuts = BTreeMap<Vec<usize>, u32>;

/// `None` if the network is too large, or the search too long.
pub(super) fn flows(graph: &DiGraph<(), Offer>, trips: &[Trip]) -> Option<Vec<Flow>> {
    (graph.edge_count() <= MAX_LEGS).then_some(())?;
    let (mut cuts, mut is_whole) = (Cuts::new(), false);
    for _ in 0..MAX_ROUNDS {
        let lanes = solve(graph, &cuts, is_whole)?;
        let parts =
            graph.map(|_, _| (), |edge, _| (lanes[edge.index()] * f64::from(PARTS)).round() as u32);
        let known = cuts.clone();
        for trip in trips {
            for cut in short_cuts(&parts, trip) {
                let needed = cuts.entry(cut).or_default();
                *needed = trip.wires.max(*needed);
            }
        }
        if cuts == known && std::mem::replace(&mut is_whole, true) {
            let lanes = parts.map(|_, _| (), |_, parts| parts / PARTS);
            return trips.iter().map(|trip| paths(&lanes, trip)).collect();
        }
    }
    None
}

/// The lanes of each leg.
fn solve(graph: &DiGraph<(), Offer>, cuts: &Cuts, is_whole: bool) -> Option<Vec<f64>> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let lanes = graph.edge_weights().map(|offer| {
        let (price, least, most) = (offer.price.into(), offer.existing.min(offer.most), offer.most);
        match is_whole {
            true => problem.add_integer_var(price, (least as i32, most as i32)),
            false => problem.add_var(price, (least.into(), most.into())),
        }
    });
    let lanes = lanes.collect_vec();
    for (cut, &needed) in cuts {
        let terms = cut.iter().map(|&leg| (lanes[leg], 1.0)).collect_vec();
        problem.add_constraint(&terms[..], ComparisonOp::Ge, needed.into());
    }
    let mut options = SolveOptions::default();
    options.node_limit = Some(MAX_BRANCHES);
    let solution = problem.solve_with(options).ok()?.into_solution().ok()?;
    Some(lanes.iter().map(|&leg| solution.var_value(leg)).collect())
}

/// The narrowest cuts next to either end of a trip, if they are too narrow for it.
fn short_cuts(parts: &DiGraph<(), u32>, trip: &Trip) -> Vec<Vec<usize>> {
    let (source, sink) = (trip.ends.0.node(), trip.ends.1.node());
    let (total, flows) = ford_fulkerson(parts, source, sink);
    if total >= trip.wires * PARTS {
        return Vec::new();
    }
    let mut residual = parts.filter_map(|_, _| Some(()), |_, _| None::<()>);
    for (edge, &flow) in parts.edge_references().zip(&flows) {
        let steps = [
            (flow < *edge.weight(), edge.source(), edge.target()),
            (flow > 0, edge.target(), edge.source()),
        ];
        steps
            .iter()
            .filter(|step| step.0)
            .for_each(|&(_, from, to)| _ = residual.add_edge(from, to, ()));
    }
    let reached =
        |graph: &DiGraph<(), ()>, from| Dfs::new(graph, from).iter(graph).collect::<HashSet<_>>();
    let near_source = reached(&residual, source);
    residual.reverse();
    let near_sink = reached(&residual, sink);
    let cut = |is_ahead: &dyn Fn(NodeIndex) -> bool| {
        let crossing =
            parts.edge_references().filter(|it| !is_ahead(it.source()) && is_ahead(it.target()));
        crossing.map(|edge| edge.id().index()).collect()
    };
    vec![cut(&|node| !near_source.contains(&node)), cut(&|node| near_sink.contains(&node))]
}

fn paths(lanes: &DiGraph<(), u32>, trip: &Trip) -> Option<Flow> {
    let (source, sink) = (trip.ends.0.node(), trip.ends.1.node());
    let (mut flows, mut left, mut paths) =
        (ford_fulkerson(lanes, source, sink).1, trip.wires, Vec::new());
    while left > 0 {
        let used = EdgeFiltered::from_fn(lanes, |edge| flows[edge.id().index()] > 0);
        let (_, nodes) = astar(&used, source, |node| node == sink, |_| 1, |_| 0)?;
        let step = |(&from, &to)| {
            lanes.edges_connecting(from, to).map(|edge| edge.id()).find(|it| flows[it.index()] > 0)
        };
        let path: Vec<_> = nodes.iter().tuple_windows().map(step).collect::<Option<_>>()?;
        let wires = path.iter().map(|edge| flows[edge.index()]).fold(left, u32::min);
        path.iter().for_each(|edge| flows[edge.index()] -= wires);
        left -= wires;
        paths.push((path, wires));
    }
    Some(paths)
}
