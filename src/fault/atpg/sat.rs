//! Settles the faults that the structural search gives up on, with a SAT solver.

use std::collections::HashMap;

use batsat::{Lit, Solver, SolverInterface, SolverOpts, lbool};

use super::marks::Cone;
use crate::fault::circuit::{Circuit, Kind, Literal, Node, Target};
use crate::sat_budget::Budget;

pub(super) enum Verdict {
    /// Any pattern with these bits is a test.
    Test(Vec<Literal>),
    Redundant,
    GaveUp,
}

struct Formula<'a> {
    circuit: &'a Circuit,
    solver: Solver<Budget>,
    good: HashMap<usize, Lit>,
    /// The nodes of the good circuit that have a variable, in the order in which they got it.
    named: Vec<usize>,
    clause: Vec<Lit>,
}

pub(super) fn solve(circuit: &Circuit, target: &Target, conflicts: u32) -> Verdict {
    let mut cone = Cone::new(circuit);
    let site = target.node as usize;
    cone.spread(circuit, site, usize::MAX);
    cone.nodes.sort_unstable();
    let solver = Solver::new(SolverOpts::default(), Budget(conflicts));
    let mut formula =
        Formula { circuit, solver, good: HashMap::new(), named: Vec::new(), clause: Vec::new() };

    // For each node of the cone, its faulty value, and whether the fault's path passes it.
    let apart: Vec<[Lit; 2]> =
        cone.nodes.iter().map(|_| [formula.fresh(), formula.fresh()]).collect();
    let of = |node: usize| cone.nodes.binary_search(&(node as u32)).ok().map(|place| apart[place]);
    for (&node, &[faulty, path]) in cone.nodes.iter().zip(&apart) {
        let node = node as usize;
        let Node { kind, a, b } = circuit.nodes[node];
        let good = formula.good(Literal::new(node, true));
        formula.add([!path, good, faulty]);
        formula.add([!path, !good, !faulty]);
        if kind != Kind::Output {
            let ways = circuit.readers(node).iter().filter_map(|reader| of(reader.node as usize));
            formula.add(ways.map(|[_, path]| path).chain([!path]));
        }
        if node == site {
            formula.add([path]);
            continue;
        }
        let [faulty_a, faulty_b] = [a, b].map(|input| match of(input.node()) {
            Some([faulty, _]) => faulty ^ input.is_inverted(),
            None => formula.good(input),
        });
        formula.gate(kind, faulty, faulty_a, faulty_b);
        if kind == Kind::Output {
            let known = formula.good(b);
            formula.add([!path, known]);
            formula.add([!path, faulty_b]);
        }
    }
    for need in target.needs.into_iter().chain([Literal::TRUE]) {
        let need = formula.good(need);
        formula.add([need]);
    }
    formula.add_good_circuit();
    formula.verdict()
}

impl Formula<'_> {
    fn fresh(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    fn good(&mut self, literal: Literal) -> Lit {
        let high = *self.good.entry(literal.node()).or_insert_with(|| {
            self.named.push(literal.node());
            Lit::new(self.solver.new_var_default(), true)
        });
        high ^ literal.is_inverted()
    }

    fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(clause);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    fn gate(&mut self, kind: Kind, y: Lit, a: Lit, b: Lit) {
        let clauses: &[&[Lit]] = match kind {
            Kind::Source => &[],
            Kind::And => &[&[!y, a], &[!y, b], &[y, !a, !b]],
            Kind::Xor => &[&[!y, a, b], &[!y, !a, !b], &[y, !a, b], &[y, a, !b]],
            Kind::Output => &[&[!y, a], &[y, !a]],
        };
        clauses.iter().for_each(|clause| self.add(clause.iter().copied()));
    }

    /// Adds the gates behind every good value that was named.
    fn add_good_circuit(&mut self) {
        let mut next = 0;
        while let Some(&node) = self.named.get(next) {
            let Node { kind, a, b } = self.circuit.nodes[node];
            let [y, a, b] = [Literal::new(node, true), a, b].map(|literal| self.good(literal));
            self.gate(kind, y, a, b);
            next += 1;
        }
    }

    fn verdict(mut self) -> Verdict {
        let answer = self.solver.solve_limited(&[]);
        if answer == lbool::TRUE {
            let bits = self.named.iter().filter(|&node| (1..=self.circuit.width).contains(node));
            let level = |node| self.solver.value_lit(self.good[node]) == lbool::TRUE;
            Verdict::Test(bits.map(|node| Literal::new(*node, level(node))).collect())
        } else if answer == lbool::FALSE {
            Verdict::Redundant
        } else {
            Verdict::GaveUp
        }
    }
}
