//! Gives each unit a session and its routes, for the least area and then the fewest sessions.
//!
//! Each step takes some units out and puts them back where they add least. To get past the price of
//! a test register, a step may ban one that is used, or lend one that is not.

use itertools::Itertools;

use super::area::{Area, Prices};
use super::fabric::Fabric;
use super::routes::{self, CARRY, COMPACT, GENERATE, Route};
use crate::random::Random;
use crate::self_testing::circuit::RegisterKind;

/// Steps for each unit, and the most routes that may be tried in all.
const STEPS: usize = 300;
const WORK: usize = 30_000_000;

pub(super) struct Solution {
    /// The units of each session, each with the route of its response and then of each side.
    pub sessions: Vec<Vec<(usize, Vec<Route>)>>,
    pub kinds: Vec<RegisterKind>,
    pub area: Area,
}

/// How many sessions have a register generate, compact, hold a constant, and compact while it is
/// otherwise in use.
type Duties = [i32; 4];
const HOLD: usize = 2;
const BOTH: usize = 3;

type Placement<'a> = (usize, Vec<&'a Route>);

struct Search<'a> {
    fabric: &'a Fabric,
    prices: &'a Prices<'a>,
    routes: &'a [Vec<Vec<Route>>],
    /// For each session and part, its use and how many routes claim it.
    held: Vec<Vec<(usize, i32)>>,
    /// The units in each session.
    sizes: Vec<i32>,
    duties: Vec<Duties>,
    /// Of each multiplexer.
    inputs: Vec<usize>,
    placed: Vec<Option<Placement<'a>>>,
    area: Area,
    random: Random,
    work: usize,
}

fn kind(duties: &Duties) -> RegisterKind {
    match (duties[GENERATE] > 0, duties[COMPACT] > 0) {
        _ if duties[BOTH] > 0 => RegisterKind::Cbilbo,
        (true, true) => RegisterKind::Bilbo,
        (true, false) => RegisterKind::Generator,
        (false, true) => RegisterKind::Signature,
        (false, false) => RegisterKind::Plain,
    }
}

/// The fabric has two spare registers, and one more for each unit that a session must hold.
pub(super) fn solve(fabric: &Fabric, prices: &Prices, sessions: usize) -> Solution {
    let (routes, units) = (routes::all(fabric, prices), fabric.units.len());
    let mut search = Search {
        fabric,
        prices,
        routes: &routes,
        held: vec![vec![(0, 0); routes::parts(fabric)]; sessions],
        sizes: vec![0; sessions],
        duties: vec![[0; 4]; fabric.registers],
        inputs: fabric.muxes.iter().map(Vec::len).collect(),
        placed: vec![None; units],
        area: prices.bare,
        random: Random::new(1),
        work: 0,
    };
    for unit in 0..units {
        assert!(search.place(unit, 0, &|route| route.is_direct), "the spare registers suffice");
    }
    let mut best = (search.score(), search.placed.clone());
    let steps = STEPS * units;
    for step in 0..steps {
        // A step may lose this much: at first the price of a generator, and at last nothing.
        let left = 1.0 - f64::max(step as f64 / steps as f64, search.work as f64 / WORK as f64);
        if left <= 0.0 {
            break;
        }
        let library = prices.library;
        search.step((library.generator.abs_diff(library.register) as f64 * left * left) as i64);
        if search.score() < best.0 {
            best = (search.score(), search.placed.clone());
        }
    }
    search.restore(&best.1);
    let of_session = |session: usize| {
        let placed = best.1.iter().flatten().enumerate().filter(|it| it.1.0 == session);
        placed.map(|(unit, it)| (unit, it.1.iter().copied().cloned().collect())).collect_vec()
    };
    let sessions = (0..sessions).map(of_session).filter(|units| !units.is_empty());
    let sessions = sessions.sorted_by_key(|units| units[0].0).collect();
    Solution { sessions, kinds: search.duties.iter().map(kind).collect(), area: search.area }
}

impl<'a> Search<'a> {
    fn score(&self) -> (i64, usize) {
        (self.area.total, self.sizes.iter().filter(|&&size| size > 0).count())
    }

    fn step(&mut self, slack: i64) {
        let (before, area) = (self.placed.clone(), self.area.total);
        let (units, random) = (before.len(), &mut self.random);
        let Some((session, routes)) = &before[random.below(units)] else { return };
        let used = routes[random.below(routes.len())].register;
        let choice = random.below(6);
        let banned = (choice < 2).then_some(used);
        let lent = (choice == 1 || choice == 2)
            .then(|| (random.below(self.fabric.registers), random.below(2)));
        let share = 1 + random.below(units.min(4));
        let mut moved = Vec::from_iter((0..units).filter(|&unit| {
            before[unit].as_ref().is_some_and(|it| match choice {
                0..3 if it.1.iter().any(|route| route.register == used) => true,
                3 if it.0 == *session => true,
                _ => random.below(units) < share,
            })
        }));
        moved.sort_by_cached_key(|_| random.word());
        let noise = self.prices.library.multiplexer * random.below(3) as i64 / 2;

        moved.iter().for_each(|&unit| self.set(unit, None));
        lent.into_iter().for_each(|(register, duty)| self.count(register, duty, 1));
        let is_allowed = |route: &Route| Some(route.register) != banned;
        let is_whole = moved.iter().all(|&unit| self.place(unit, noise, &is_allowed));
        lent.into_iter().for_each(|(register, duty)| self.count(register, duty, -1));
        if !is_whole || self.area.total > area + self.random.below(slack as usize + 1) as i64 {
            self.restore(&before);
        }
    }

    fn restore(&mut self, placed: &[Option<Placement<'a>>]) {
        (0..placed.len()).for_each(|unit| self.set(unit, None));
        placed.iter().enumerate().for_each(|(unit, it)| self.set(unit, it.clone()));
    }

    fn set(&mut self, unit: usize, placement: Option<Placement<'a>>) {
        let old = std::mem::replace(&mut self.placed[unit], placement.clone());
        for (placement, sign) in [(old, -1), (placement, 1)] {
            let Some((session, routes)) = placement else { continue };
            self.sizes[session] += sign;
            routes.iter().for_each(|route| self.claim(session, route, sign));
        }
    }

    /// Puts a unit where it adds least, give or take the `noise`. Says whether there was room.
    fn place(&mut self, unit: usize, noise: i64, is_allowed: &dyn Fn(&Route) -> bool) -> bool {
        let (ends, empty) = (&self.routes[unit], self.sizes.iter().position(|&size| size == 0));
        let mut best: Option<(i64, Placement)> = None;
        for session in 0..self.sizes.len() {
            if self.sizes[session] == 0 && Some(session) != empty {
                continue;
            }
            let first = self.random.below(ends.len());
            let mut chosen: Vec<&Route> = Vec::new();
            for end in (first..ends.len()).chain(0..first) {
                // The two sides need generators of their own.
                let is_generator = |it: &Route| it.codes.iter().any(|code| code.1 == GENERATE);
                let taken =
                    chosen.iter().find(|it| end > 0 && is_generator(it)).map(|it| it.register);
                let is_allowed = |route: &Route| Some(route.register) != taken && is_allowed(route);
                let Some(route) = self.cheapest(session, &ends[end], noise, &is_allowed) else {
                    break;
                };
                self.claim(session, route, 1);
                chosen.push(route);
            }
            // Among equals a session that is in use wins.
            let area = self.area.total + i64::from(self.sizes[session] == 0);
            chosen.iter().for_each(|route| self.claim(session, route, -1));
            if chosen.len() == ends.len() && best.as_ref().is_none_or(|best| area < best.0) {
                chosen.rotate_right(first);
                best = Some((area, (session, chosen)));
            }
        }
        self.set(unit, best.map(|best| best.1));
        self.placed[unit].is_some()
    }

    fn cheapest(
        &mut self,
        session: usize,
        routes: &'a [Route],
        noise: i64,
        is_allowed: &dyn Fn(&Route) -> bool,
    ) -> Option<&'a Route> {
        self.work += routes.len();
        let mut best = (i64::MAX, None);
        for route in routes {
            let held = &self.held[session];
            if route.codes.iter().all(|&(part, it)| held[part].1 == 0 || held[part].0 == it)
                && is_allowed(route)
            {
                self.claim(session, route, 1);
                let area = self.area.total + self.random.below(noise as usize + 1) as i64;
                self.claim(session, route, -1);
                if area < best.0 {
                    best = (area, Some(route));
                }
            }
        }
        best.1
    }

    /// Adds a route to a session, or with a `sign` of -1 takes it out.
    fn claim(&mut self, session: usize, route: &Route, sign: i32) {
        let registers = self.fabric.registers;
        for &(part, it) in &route.codes {
            let held = &mut self.held[session];
            held[part] = (it, held[part].1 + sign);
            if part < 2 * registers && held[part].1 == sign.max(0) {
                if held[(part + registers) % (2 * registers)].1 > 0 {
                    self.count(part % registers, BOTH, sign);
                }
                if it != CARRY {
                    self.count(part % registers, it.min(HOLD), sign);
                }
            }
        }
        if let Some((mux, wires)) = route.link {
            let (library, before) = (self.prices.library, self.inputs[mux]);
            self.inputs[mux] = before.wrapping_add_signed(sign as isize);
            let more = library.of_mux(self.inputs[mux]) - library.of_mux(before);
            let wires = wires * i64::from(sign);
            self.area.cost += more;
            self.area.total += more + wires;
            self.area.wires += wires;
            self.area.links += i64::from(sign);
        }
    }

    fn count(&mut self, register: usize, duty: usize, sign: i32) {
        let mut duties = self.duties[register];
        duties[duty] += sign;
        let before = std::mem::replace(&mut self.duties[register], duties);
        if duties[duty] == sign.max(0) {
            let (before, after) = (self.price(register, &before), self.price(register, &duties));
            self.area.cost += after.0 - before.0;
            self.area.total += after.1 - before.1;
        }
    }

    /// A register's share of the cost, and of the total.
    fn price(&self, register: usize, duties: &Duties) -> (i64, i64) {
        let library = self.prices.library;
        let constant = if duties[HOLD] > 0 && duties[GENERATE] == 0 { library.constant } else { 0 };
        match kind(duties) {
            RegisterKind::Plain if register < self.prices.spares => {
                (constant, constant + library.register)
            }
            RegisterKind::Plain => (0, 0),
            kind => (constant + library.of_register(kind), constant + library.of_register(kind)),
        }
    }
}
