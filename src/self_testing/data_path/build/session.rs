//! Turns the routes of a session's units into the settings of registers and multiplexers.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::DataPath;
use crate::self_testing::Operator;
use crate::self_testing::circuit::{Bit, Feed, Kind, Probe, RegisterKind, Role, Session, Word};
use crate::self_testing::data_path::environment::{Need, Part, Use};
use crate::self_testing::data_path::fabric::Source;
use crate::self_testing::data_path::routes::Route;

impl DataPath<'_> {
    /// A session, and its word of the microprogram.
    pub(super) fn session(
        &mut self,
        units: &[(usize, Vec<Route>)],
        kinds: &[RegisterKind],
    ) -> (Session, Word) {
        let (mut session, mut word) = (Session::default(), Word::new());
        let routes = units.iter().flat_map(|unit| &unit.1);
        let claims: BTreeMap<Part, Use> = routes.flat_map(|route| route.claims.clone()).collect();
        let column = |path: &Self, unit| path.operators.get(&unit).and_then(|it| it.1);
        for (&part, &it) in &claims {
            match (part, it) {
                (Part::Register(register), _) => {
                    let node = self.node(register);
                    let generates = matches!(it, Use::Supply(Need::Pattern(_)));
                    session.roles.push((node, if generates { Role::Generate } else { Role::Work }));
                    match it {
                        Use::Supply(Need::Value(value)) => {
                            let label = self.builder.circuit.nodes[node].label.clone();
                            let field = self.holds.entry(node);
                            let field = *field.or_insert_with(|| {
                                self.builder.add(&label, "_hold", 1, Kind::Field)
                            });
                            self.builder.register(node).hold = Some(Bit::Of(field, 0));
                            session.fixed.push((self.builder.seed(node), value));
                            word.push((field, 1));
                        }
                        Use::Supply(_) => session.seeds.push(self.builder.seed(node)),
                        _ => word.extend(self.loads[register].map(|field| (field, 1))),
                    }
                }
                (Part::Sink(register), _) => {
                    session.signatures.push(self.node(register));
                    let is_concurrent = kinds[register] == RegisterKind::Cbilbo;
                    session
                        .roles
                        .extend((!is_concurrent).then_some((self.node(register), Role::Compact)));
                }
                (Part::Unit(unit), Use::Pass(operator, ..)) => {
                    session
                        .fixed
                        .extend(column(self, unit).map(|it| (it, self.operator(unit, operator))));
                }
                (Part::Unit(unit), _) => {
                    session
                        .operators
                        .extend(column(self, unit).map(|it| (it, self.fabric.units[unit].len())));
                }
                (Part::Mux(mux), Use::From(source)) => word.extend(self.select(mux, source)),
                (Part::Mux(_), _) => {}
            }
        }
        let width = self.graph.width as usize;
        for (unit, routes) in units {
            let carried =
                routes.iter().flat_map(|route| &route.claims).filter(|it| it.1 == Use::Carry);
            session.depth = session.depth.max(carried.count() as u32);
            let (mut feeds, mut delays) = (Vec::new(), Vec::new());
            for (side, route) in routes[1..].iter().enumerate() {
                let (undo, delay) = self.trace(&claims, self.fabric.mux(*unit, side));
                let column = self.builder.seed(self.node(route.register));
                feeds.push(Feed { bits: side * width..(side + 1) * width, column, undo });
                delays.push(delay);
            }
            let (early, late) = delays.into_iter().minmax().into_option().unwrap_or_default();
            let mut hold = late - early + 1;
            if let Some(column) = column(self, *unit) {
                let first = feeds.len() * width;
                let bits = first..first + self.builder.circuit.nodes[column].width as usize;
                feeds.push(Feed { bits, column, undo: Vec::new() });
                // The operator acts at once, and a seed a cycle after it is given.
                hold = late + 2;
            }
            session.probes.push(Probe { unit: self.units[*unit], observed: vec![], feeds, hold });
        }
        (session, word)
    }

    /// Follows patterns back from a multiplexer to their generator: what undoes the units on the
    /// way, and how many registers there are.
    fn trace(&self, claims: &BTreeMap<Part, Use>, mut mux: usize) -> (Vec<Operator>, u32) {
        let (mut undo, mut delay) = (Vec::new(), 0);
        loop {
            mux = match claims[&Part::Mux(mux)] {
                Use::From(Source::Register(it)) if claims[&Part::Register(it)] == Use::Carry => {
                    delay += 1;
                    it
                }
                Use::From(Source::Unit(unit)) => {
                    let Use::Pass(operator, side, _) = claims[&Part::Unit(unit)] else {
                        unreachable!("a unit on a route lets it pass")
                    };
                    undo.extend(operator.passes(side, self.graph.width).and_then(|it| it.1));
                    self.fabric.mux(unit, side)
                }
                _ => return (undo, delay),
            };
        }
    }
}
