//! A state table, made into a machine that tests itself in one session.

use itertools::Itertools;
use serde_json::json;

use super::cover::{Cube, minimise};
use super::cut;
use crate::bits::bits_of;
use crate::self_testing::builder::Builder;
use crate::self_testing::circuit::{
    Bit, Kind, LEAST_WIDTH, Logic, Port, Probe, Register, RegisterKind, Role, Session, ones,
    width_to_count,
};
use crate::self_testing::gates::Gates;
use crate::self_testing::model::stepper;
use crate::self_testing::{Draft, Duty, Options};
use crate::verilog::Direction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StateRegister {
    /// It generates patterns in test, and a second register compacts the next state.
    Doubled,
    /// The same, but its own steps are transitions too, which the logic need not compute.
    Lfsr,
    /// It compacts in every mode, and the logic computes what makes it take the wanted state.
    Misr,
}

/// A Mealy machine, with at most 32 inputs.
#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    /// The first is that after reset.
    pub states: Vec<String>,
    /// The first that fits is taken. With none, the state stays and the outputs are low.
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub from: usize,
    pub when: Cube,
    pub to: usize,
    /// `None` where either level will do.
    pub outputs: Vec<Option<bool>>,
}

impl Machine {
    pub const MOST_CASES: usize = 4096;

    /// Transitions of which exactly one fits, unless that takes more than [`Self::MOST_CASES`].
    fn cases(&self) -> Option<Vec<Transition>> {
        let mut cases = Vec::new();
        for state in 0..self.states.len() {
            let outputs = vec![Some(false); self.outputs.len()];
            let stay = Transition { from: state, when: Cube::default(), to: state, outputs };
            let mut open = vec![Cube::default()];
            for it in self.transitions.iter().filter(|it| it.from == state).chain([&stay]) {
                let taken = open.iter().filter(|cube| cube.meets(it.when));
                cases
                    .extend(taken.map(|cube| Transition { when: cube.and(it.when), ..it.clone() }));
                open = open.iter().flat_map(|cube| cube.without(it.when)).collect();
                if cases.len() + open.len() > Self::MOST_CASES {
                    return None;
                }
            }
        }
        Some(cases)
    }

    /// The LFSR's states in their order, along paths that follow the commonest transitions.
    fn codes_along_paths(&self, cases: &[Transition], width: u32) -> Vec<u64> {
        let (mut codes, step) = (vec![0; self.states.len()], stepper(width));
        let (mut next, mut code) = (Some(0), 1);
        while let Some(state) = next {
            codes[state] = code;
            code = step(code);
            let onward = cases.iter().filter(|it| it.from == state && codes[it.to] == 0);
            let onward = onward.map(|it| it.to).sorted().dedup_with_count().max().map(|it| it.1);
            next = onward.or_else(|| codes.iter().position(|&code| code == 0));
        }
        codes
    }

    pub fn draft(&self, style: StateRegister, options: &Options) -> Option<Draft> {
        let (cases, count) = (self.cases()?, self.states.len());
        let steps = style == StateRegister::Lfsr;
        let width = width_to_count(count + usize::from(steps)).max(2);
        let codes =
            if steps { self.codes_along_paths(&cases, width) } else { (0..count as u64).collect() };

        // Each case as a cube over inputs and state, with the state's excitation, whether to load it,
        // and the outputs.
        let (inputs, step) = (self.inputs.len(), stepper(width));
        let is_step = |case: &Transition| steps && step(codes[case.from]) == codes[case.to];
        let rows = cases.iter().map(|case| {
            let (from, to) = (codes[case.from], codes[case.to]);
            let excitation = if style == StateRegister::Misr { to ^ step(from) } else { to };
            let levels = bits_of(excitation, width).map(|level| (!is_step(case)).then_some(level));
            let levels = levels.chain(steps.then_some(Some(!is_step(case))));
            let state = Cube { mask: ones(width) << inputs, value: from << inputs };
            (case.when.and(state), levels.chain(case.outputs.iter().copied()).collect_vec())
        });
        let rows = rows.collect_vec();
        let mut gates = Gates::new();
        let wires = [gates.input("inputs", inputs), gates.input("state", width as usize)].concat();
        let mut literals = 0;
        let mut results = (0..rows[0].1.len()).map(|column| {
            let at = |level| {
                rows.iter().filter(|it| it.1[column] == Some(level)).map(|it| it.0).collect_vec()
            };
            let terms = minimise(&at(true), &at(false)).into_iter().map(|cube| {
                let factors = cube
                    .literals()
                    .map(|(bit, level)| if level { wires[bit] } else { gates.not(wires[bit]) });
                let factors = factors.collect_vec();
                literals += factors.len();
                gates.and(&factors)
            });
            let terms = terms.collect_vec();
            gates.or(&terms)
        });
        let counts =
            [("next", width as usize), ("load", steps.into()), ("outputs", self.outputs.len())];
        for (name, bits) in
            counts.map(|(name, count)| (name, results.by_ref().take(count).collect()))
        {
            gates.output(name, bits);
        }
        let logic = Logic { netlist: gates.finish("logic"), operators: Vec::new() };

        let circuit = self.circuit(logic, style, (width as usize, codes[0]), options).finish();
        let states: serde_json::Map<_, _> =
            self.states.iter().zip(&codes).map(|it| (it.0.clone(), json!(it.1))).collect();
        let stepped = cases.iter().filter(|case| is_step(case)).count();
        let facts =
            json!({ "states": states, "literals": literals, "stepped_transitions": stepped });
        Some(Draft {
            circuit,
            facts,
            headline: format!("{count} states in {width} bits, {literals} literals"),
        })
    }

    fn circuit<'a>(
        &self,
        logic: Logic,
        style: StateRegister,
        (width, preset): (usize, u64),
        options: &'a Options,
    ) -> Builder<'a> {
        let mut builder = Builder::new(options, self.inputs.iter().chain(&self.outputs));
        builder.own_input("clk", Some(Duty::Clock));
        let reset = Some((builder.own_input("rst_n", Some(Duty::Reset { active: false })), false));
        let port = |name| builder.port(Port::data(name, Direction::Input, None, Vec::new()));
        let pins = self.inputs.iter().map(String::as_str).flat_map(port).collect_vec();
        let (mut session, mut feeds, mut inputs) = (Session::default(), Vec::new(), Vec::new());
        if !pins.is_empty() {
            let (node, chosen) = builder.stand_in("inputs", &pins, RegisterKind::Generator);
            session.roles.push((node, Role::Generate));
            feeds.push(builder.feed(node, 0, pins.len()));
            inputs = chosen;
        }
        let (kind, role) = match style {
            StateRegister::Misr => (RegisterKind::Signature, Role::Circulate),
            _ => (RegisterKind::Generator, Role::Generate),
        };
        let always_runs = style != StateRegister::Doubled;
        let register = Register { kind, reset, preset, always_runs, ..Register::default() };
        let state = builder.add_register("state", width, register);
        session.roles.push((state, role));
        feeds.push(builder.feed(state, pins.len(), width));
        inputs.extend(builder.circuit.bus(state));

        let count = logic.netlist.port_bits(Direction::Output).count();
        builder.circuit.logic.push(logic);
        let unit = builder.add("logic", "_y", count, Kind::Unit { logic: 0, inputs });
        let mut responses = builder.circuit.bus(unit);
        let outputs = responses[count - self.outputs.len()..].to_vec();
        builder.drive(state, &responses[..width]);
        builder.register(state).load = match style {
            StateRegister::Doubled => Some(Bit::Level(true)),
            StateRegister::Lfsr => Some(responses[width]),
            StateRegister::Misr => None,
        };
        if style == StateRegister::Misr {
            // A machine can find its way back from a wrong state, so the state also goes into the
            // signature of the outputs, where it needs no flip-flop of its own.
            let stages = outputs.len().max(width).max(LEAST_WIDTH);
            let [mut a, mut b] = [outputs.clone(), builder.circuit.bus(state)];
            [&mut a, &mut b].into_iter().for_each(|bus| bus.resize(stages, Bit::Level(false)));
            b.rotate_left(width);
            responses = builder.add_bus("outputs", "_and_state", stages, Kind::Xor(a, b));
        }
        for (index, part) in cut(&responses).enumerate() {
            let node =
                builder.observer(&format!("responses{index}"), part, RegisterKind::Signature);
            session.roles.push((node, Role::Compact));
            session.signatures.push(node);
        }
        for (name, bit) in self.outputs.iter().zip(outputs) {
            builder.port(Port::data(name, Direction::Output, None, vec![bit]));
        }
        session.depth = u32::from(style == StateRegister::Misr);
        session.seeds = feeds.iter().map(|feed| feed.column).collect();
        session.probes.push(Probe { unit, observed: Vec::new(), feeds, hold: 1 });
        builder.circuit.sessions.push(session);
        builder
    }
}
