//! Symbolic testability: finds settings of a data path under which patterns reach a unit, and its
//! responses a signature register.
//!
//! A goal can be met in several ways, each of which claims some parts and sets further goals. An
//! environment is a set of claims of which no two want one part for different uses.

use std::collections::HashMap;
use std::rc::Rc;

use super::Operator;
use super::fabric::{Fabric, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Need {
    /// Any pattern. Those of different numbers are independent.
    Pattern(usize),
    Value(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Part {
    /// What a register shows.
    Register(usize),
    /// Its ability to compact. To claim both takes a CBILBO.
    Sink(usize),
    Unit(usize),
    Mux(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Use {
    /// A register generates patterns or holds a constant.
    Supply(Need),
    /// A register loads in every cycle.
    Carry,
    Compact,
    Tested,
    /// A unit lets what is at this side through: for a need, or as a response.
    Pass(Operator, usize, Option<Need>),
    From(Source),
}

pub(super) type Claim = (Part, Use);

/// The number is how many more units the way may pass through, unless it is [`ANY_DEPTH`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    Feed(usize, Need, u8),
    Give(Source, Need, u8),
    Observe(Source, u8),
}

/// Only for a fabric with no cycle.
pub(super) const ANY_DEPTH: u8 = u8::MAX;

pub(super) type Way = (Vec<Claim>, Vec<Goal>);

pub(super) struct Solver<'a> {
    fabric: &'a Fabric,
    /// For each register, whether it may supply, and whether it may compact.
    able: Vec<[bool; 2]>,
    /// Without those that would fail even with no other claim.
    ways: HashMap<Goal, Rc<[Way]>>,
    claims: HashMap<Part, Use>,
    steps_left: usize,
}

impl<'a> Solver<'a> {
    pub fn new(fabric: &'a Fabric, able: Vec<[bool; 2]>) -> Self {
        Self { fabric, able, ways: HashMap::new(), claims: HashMap::new(), steps_left: 0 }
    }

    /// Up to `most` environments that meet `goals` for a unit, each in the order of its parts.
    pub fn solve(
        &mut self,
        unit: usize,
        goals: &[Goal],
        most: usize,
        steps: usize,
    ) -> Vec<Vec<Claim>> {
        (self.claims, self.steps_left) = (HashMap::from([(Part::Unit(unit), Use::Tested)]), steps);
        let mut found = Vec::new();
        if goals.iter().all(|&goal| !self.ways(goal).is_empty()) {
            self.meet(&mut goals.to_vec(), &mut found, most);
        }
        found
    }

    fn meet(&mut self, goals: &mut Vec<Goal>, found: &mut Vec<Vec<Claim>>, most: usize) {
        let Some(goal) = goals.pop() else {
            let mut claims = Vec::from_iter(self.claims.iter().map(|(&part, &it)| (part, it)));
            claims.sort_by_key(|claim| claim.0);
            return found.push(claims);
        };
        for (claims, further) in self.ways(goal).iter() {
            if self.steps_left == 0 || found.len() == most {
                break;
            }
            self.steps_left -= 1;
            if claims.iter().any(|(part, it)| self.claims.get(part).is_some_and(|held| held != it))
            {
                continue;
            }
            let fresh =
                Vec::from_iter(claims.iter().filter(|it| self.claims.insert(it.0, it.1).is_none()));
            let open = goals.len();
            goals.extend(further);
            self.meet(goals, found, most);
            goals.truncate(open);
            for (part, _) in fresh {
                self.claims.remove(part);
            }
        }
        goals.push(goal);
    }

    pub fn ways(&mut self, goal: Goal) -> Rc<[Way]> {
        if let Some(ways) = self.ways.get(&goal) {
            return Rc::clone(ways);
        }
        let mut ways = match goal {
            Goal::Feed(mux, need, depth) => {
                let way = |&it| {
                    (vec![(Part::Mux(mux), Use::From(it))], vec![Goal::Give(it, need, depth)])
                };
                self.fabric.muxes[mux].iter().map(way).collect()
            }
            Goal::Give(source, need, depth) => self.ways_to_give(source, need, depth),
            Goal::Observe(source, depth) => self.ways_to_observe(source, depth),
        };
        ways.retain(|(_, further)| further.iter().all(|&goal| !self.ways(goal).is_empty()));
        Rc::clone(self.ways.entry(goal).or_insert(ways.into()))
    }

    fn ways_to_give(&self, source: Source, need: Need, depth: u8) -> Vec<Way> {
        let (mut ways, width) = (Vec::new(), self.fabric.width);
        match (source, deeper(depth)) {
            (Source::Constant(value), _) if need == Need::Value(value) => {
                ways.push((vec![], vec![]))
            }
            (Source::Register(register), _) => {
                let claim = |it| vec![(Part::Register(register), it)];
                ways.extend(self.able[register][0].then(|| (claim(Use::Supply(need)), vec![])));
                ways.push((claim(Use::Carry), vec![Goal::Feed(register, need, depth)]));
            }
            (Source::Unit(unit), Some(depth)) => {
                for &operator in &self.fabric.units[unit] {
                    for side in 0..operator.operands() {
                        let Some((neutral, undo)) = operator.passes(side, width) else { continue };
                        let (operand, is_absorbed) = match need {
                            Need::Value(value) => (
                                Need::Value(undo.map_or(value, |it| it.apply(value, 0, width))),
                                operator.absorbs(width) == Some(value),
                            ),
                            pattern => (pattern, false),
                        };
                        let mut further =
                            vec![Goal::Feed(self.fabric.mux(unit, side), operand, depth)];
                        if operator.operands() == 2 && !is_absorbed {
                            let other = self.fabric.mux(unit, 1 - side);
                            further.push(Goal::Feed(other, Need::Value(neutral), depth));
                        }
                        ways.push((
                            vec![(Part::Unit(unit), Use::Pass(operator, side, Some(need)))],
                            further,
                        ));
                    }
                }
            }
            _ => {}
        }
        ways
    }

    fn ways_to_observe(&self, source: Source, depth: u8) -> Vec<Way> {
        let (mut ways, fabric) = (Vec::new(), self.fabric);
        for (mux, _) in fabric.muxes.iter().enumerate().filter(|it| it.1.contains(&source)) {
            let claims = |part, it| vec![(Part::Mux(mux), Use::From(source)), (part, it)];
            let Some((unit, side)) = fabric.side_of(mux) else {
                ways.extend(
                    self.able[mux][1].then(|| (claims(Part::Sink(mux), Use::Compact), vec![])),
                );
                let further = vec![Goal::Observe(Source::Register(mux), depth)];
                ways.push((claims(Part::Register(mux), Use::Carry), further));
                continue;
            };
            let Some(depth) = deeper(depth) else { continue };
            for &operator in &fabric.units[unit] {
                let Some((neutral, _)) = operator.passes(side, fabric.width) else { continue };
                let mut further = vec![Goal::Observe(Source::Unit(unit), depth)];
                if operator.operands() == 2 {
                    further.push(Goal::Feed(
                        fabric.mux(unit, 1 - side),
                        Need::Value(neutral),
                        depth,
                    ));
                }
                ways.push((claims(Part::Unit(unit), Use::Pass(operator, side, None)), further));
            }
        }
        ways
    }
}

fn deeper(depth: u8) -> Option<u8> {
    if depth == ANY_DEPTH { Some(depth) } else { depth.checked_sub(1) }
}
