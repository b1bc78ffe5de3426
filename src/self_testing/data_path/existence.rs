//! Decides whether any environment meets some goals, with a SAT solver: in a large graph there are
//! too many to try in turn.

use std::collections::HashMap;

use batsat::{Lit, SolverInterface, SolverOpts, lbool};

use super::environment::{Claim, Goal, Part, Solver, Use};
use crate::sat_budget::Budget;

/// For each question.
const CONFLICTS: u32 = 10_000;

/// A goal implies one of its ways, and a way its claims and its further goals.
pub(super) struct Formula<'a> {
    ways: Solver<'a>,
    solver: batsat::Solver<Budget>,
    goals: HashMap<Goal, Lit>,
    claims: HashMap<Claim, Lit>,
    /// What any of a part's claims so far implies.
    taken: HashMap<Part, Lit>,
}

impl<'a> Formula<'a> {
    /// The fabric has no cycle, or goals could meet each other.
    pub fn new(ways: Solver<'a>) -> Self {
        let solver = batsat::Solver::new(SolverOpts::default(), Budget(0));
        let (goals, claims, taken) = Default::default();
        Self { ways, solver, goals, claims, taken }
    }

    /// `None` if it gave up.
    pub fn can_meet(&mut self, unit: usize, goals: &[Goal]) -> Option<bool> {
        let mut assumed = vec![self.claim((Part::Unit(unit), Use::Tested))];
        assumed.extend(goals.iter().map(|&goal| self.goal(goal)));
        self.solver.cb_mut().0 = CONFLICTS;
        let answer = self.solver.solve_limited(&assumed);
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    fn fresh(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    fn add(&mut self, clause: &[Lit]) {
        self.solver.add_clause_reuse(&mut clause.to_vec());
    }

    fn claim(&mut self, claim: Claim) -> Lit {
        if let Some(&known) = self.claims.get(&claim) {
            return known;
        }
        let (it, taken) = (self.fresh(), self.fresh());
        self.add(&[!it, taken]);
        if let Some(before) = self.taken.insert(claim.0, taken) {
            self.add(&[!before, !it]);
            self.add(&[!before, taken]);
        }
        *self.claims.entry(claim).or_insert(it)
    }

    fn goal(&mut self, goal: Goal) -> Lit {
        if let Some(&known) = self.goals.get(&goal) {
            return known;
        }
        let it = self.fresh();
        let mut choices = vec![!it];
        for (claims, further) in self.ways.ways(goal).iter() {
            let way = self.fresh();
            let mut implied = Vec::from_iter(claims.iter().map(|&claim| self.claim(claim)));
            implied.extend(further.iter().map(|&goal| self.goal(goal)));
            implied.into_iter().for_each(|implied| self.add(&[!way, implied]));
            choices.push(way);
        }
        self.add(&choices);
        *self.goals.entry(goal).or_insert(it)
    }
}
