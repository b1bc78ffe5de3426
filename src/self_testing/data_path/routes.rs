//! The ways to feed each side of a unit, and to observe it: over what is there, or a new connection.

use indexmap::IndexSet;
use itertools::Itertools;

use super::area::Prices;
use super::environment::{Claim, Goal, Need, Part, Solver, Use};
use super::fabric::{Fabric, Source};

/// The most units on a route.
const DEPTH: u8 = 2;
/// Of the routes over what is there, so many of the shortest are kept.
const KEPT: usize = 24;
const FOUND: usize = 400;
const STEPS: usize = 10_000;

#[derive(Clone, Debug)]
pub(super) struct Route {
    pub claims: Vec<Claim>,
    /// The same, with a number for each part and for each use.
    pub codes: Vec<(usize, usize)>,
    /// Where it starts or ends.
    pub register: usize,
    /// The multiplexer that gains an input, and the area of the wires.
    pub link: Option<(usize, i64)>,
    /// Whether it leaves all other units free.
    pub is_direct: bool,
}

/// The numbers of the uses that decide a register's kind.
pub(super) const GENERATE: usize = 0;
pub(super) const COMPACT: usize = 1;
pub(super) const CARRY: usize = 2;

pub(super) fn parts(fabric: &Fabric) -> usize {
    2 * fabric.registers + fabric.units.len() + fabric.muxes.len()
}

/// For each unit, the routes of its response and then of each side.
pub(super) fn all(fabric: &Fabric, prices: &Prices) -> Vec<Vec<Vec<Route>>> {
    let (registers, pattern) = (fabric.registers, Use::Supply(Need::Pattern(0)));
    let mut solver = Solver::new(fabric, vec![[true; 2]; registers]);
    let mut uses = IndexSet::from([pattern, Use::Compact, Use::Carry]);
    let mut route = |claims: Vec<Claim>, link| {
        let code = |&(part, it): &Claim| {
            let part = match part {
                Part::Register(register) => register,
                Part::Sink(register) => registers + register,
                Part::Unit(unit) => 2 * registers + unit,
                Part::Mux(mux) => 2 * registers + fabric.units.len() + mux,
            };
            (part, uses.insert_full(it).0)
        };
        let codes = claims.iter().map(code).collect_vec();
        let end =
            codes.iter().find(|code| code.1 <= COMPACT).expect("every route has its register");
        let is_direct = !claims.iter().any(|claim| matches!(claim.1, Use::Pass(..)));
        Route { register: end.0 % registers, claims, codes, link, is_direct }
    };
    let mut routes = |unit: usize, side: Option<usize>| {
        let goal = |depth| match side {
            None => Goal::Observe(Source::Unit(unit), depth),
            Some(side) => Goal::Feed(fabric.mux(unit, side), Need::Pattern(0), depth),
        };
        let deeper = (1..=DEPTH).flat_map(|depth| solver.solve(unit, &[goal(depth)], FOUND, STEPS));
        let deeper = deeper.unique().sorted_by_key(Vec::len).map(|claims| route(claims, None));
        let mut routes = deeper.filter(|route| !route.is_direct).take(KEPT).collect_vec();
        for register in 0..registers {
            let (mux, source, claim) = match side {
                None => (register, Source::Unit(unit), (Part::Sink(register), Use::Compact)),
                Some(side) => (
                    fabric.mux(unit, side),
                    Source::Register(register),
                    (Part::Register(register), pattern),
                ),
            };
            let claims =
                vec![claim, (Part::Unit(unit), Use::Tested), (Part::Mux(mux), Use::From(source))];
            let is_new = !fabric.muxes[mux].contains(&source);
            routes.push(route(claims, is_new.then(|| (mux, prices.wires(mux, source)))));
        }
        routes
    };
    let ends = |unit| [None].into_iter().chain((0..fabric.sides(unit)).map(Some));
    (0..fabric.units.len())
        .map(|unit| ends(unit).map(|side| routes(unit, side)).collect())
        .collect()
}
