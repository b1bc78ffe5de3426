//! The twin of a block under self-test. It follows each register's role, not its mode lines, and
//! computes an operator on numbers, not in gates. The signatures come from here.

use super::circuit::{Bit, Circuit, Kind, RegisterKind, Role, Session, Word, ones};
use super::program::Row;
use super::{gates, operator};
use crate::bits::{bits_of, number_of};
use crate::gf2::{Feedback, Form, Polynomial};

/// Of every shift register of this width.
pub(crate) fn feedback(width: u32) -> Feedback {
    let polynomial = Polynomial::primitive(width).expect("registers have 2 to 64 bits");
    Feedback { polynomial, form: Form::Internal }
}

/// One step of such a register.
pub(super) fn stepper(width: u32) -> impl Fn(u64) -> u64 + Copy {
    let taps: u64 = feedback(width).polynomial.taps().iter().map(|tap| 1 << tap).sum();
    move |state| state << 1 & ones(width) ^ if state >> (width - 1) == 1 { taps } else { 0 }
}

/// What an accumulator adds as a source of patterns. It is the golden ratio's fraction, made odd: that
/// has the full period, and spreads its multiples most evenly.
pub(crate) fn default_increment(width: u32) -> Vec<bool> {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    (0..width).map(|bit| bit == 0 || GOLDEN << ((width - 1 - bit) % 64) >> 63 == 1).collect()
}

#[derive(Clone)]
pub(super) struct Model<'a> {
    circuit: &'a Circuit,
    /// The bits of each node.
    values: Vec<Vec<bool>>,
    /// Of each register: its state, that of its second rank, and what it feeds back or adds.
    states: Vec<[u64; 3]>,
    step: usize,
}

impl<'a> Model<'a> {
    /// No signature depends on the state before the test, so it is all zero here.
    pub fn new(circuit: &'a Circuit) -> Self {
        let mut values =
            Vec::from_iter(circuit.nodes.iter().map(|it| vec![false; it.width as usize]));
        values[circuit.testing][0] = true;
        let mut states = vec![[0; 3]; values.len()];
        for (node, register) in circuit.registers() {
            let width = circuit.nodes[node].width;
            states[node][2] = match register.accumulates {
                true => number_of(&default_increment(width)),
                false => stepper(width)(1 << (width - 1)),
            };
        }
        Self { circuit, values, states, step: 0 }
    }

    /// Runs a row of a session. `watch` sees each cycle before its clock edge.
    pub fn run(&mut self, session: usize, row: &Row, mut watch: impl FnMut(&Self)) {
        for _ in 0..row.cycles {
            self.settle(session, row);
            watch(self);
            self.clock(&self.circuit.sessions[session], row);
        }
        self.step = 0;
    }

    pub fn read(&self, bus: &[Bit]) -> Vec<bool> {
        let level = |bit: &Bit| match *bit {
            Bit::Level(level) => level,
            Bit::Of(node, offset) => self.values[node][offset as usize],
        };
        bus.iter().map(level).collect()
    }

    pub fn signature(&self, node: usize) -> u64 {
        let kind = &self.circuit.nodes[node].kind;
        self.states[node]
            [usize::from(matches!(kind, Kind::Register(it) if it.kind == RegisterKind::Cbilbo))]
    }

    fn settle(&mut self, session: usize, row: &Row) {
        let circuit = self.circuit;
        let fields: Option<&Word> = circuit.microprogram.as_ref().map(|it| match &it.sessions {
            Some((_, words)) => &words[session],
            None => &it.steps[self.step % it.steps.len()].1,
        });
        let mut given = vec![0; circuit.nodes.len()];
        for &(node, value) in row.columns.iter().chain(fields.into_iter().flatten()) {
            given[node] = value;
        }
        for (index, node) in circuit.nodes.iter().enumerate() {
            let word = |value| bits_of(value, node.width).collect();
            self.values[index] = match &node.kind {
                Kind::Input => continue,
                Kind::Seeding => vec![row.seeding],
                Kind::Column | Kind::Field => word(given[index]),
                Kind::Register(_) => word(self.states[index][0]),
                Kind::Select { by, of } => {
                    self.read(of.get(number_of(&self.read(by)) as usize).unwrap_or(&of[0]))
                }
                Kind::Xor(a, b) => word(number_of(&self.read(a)) ^ number_of(&self.read(b))),
                Kind::Unit { logic, inputs } => {
                    let (logic, inputs) = (&circuit.logic[*logic], self.read(inputs));
                    match logic.operators.iter().map(|it| it.operands()).max() {
                        None => gates::evaluate(&logic.netlist, &inputs),
                        Some(count) => {
                            let width = node.width as usize;
                            let (operands, select) = inputs.split_at(count * width);
                            let (a, b) = operands.split_at(width);
                            let it =
                                operator::selected(&logic.operators, number_of(select) as usize);
                            word(it.apply(number_of(a), number_of(b), node.width))
                        }
                    }
                }
            };
        }
        for (column, value) in given.into_iter().enumerate() {
            if matches!(circuit.nodes[column].kind, Kind::Column) {
                self.states[column][0] = value;
            }
        }
    }

    fn clock(&mut self, session: &Session, row: &Row) {
        for (node, register) in self.circuit.registers() {
            let (width, [state, second, constant]) =
                (self.circuit.nodes[node].width, self.states[node]);
            let is_high = |bit: Option<Bit>| bit.is_some_and(|bit| self.read(&[bit])[0]);
            let d = number_of(&self.read(&register.d));
            let seed = register.seed.map_or(0, |column| self.states[column][0]);
            let stepped = |it: u64| (it << 1 & ones(width)) ^ ((it >> (width - 1)) * constant);
            let next = match session.role(node) {
                None => state,
                Some(Role::Work) if is_high(register.hold) => seed,
                Some(Role::Work) if is_high(register.load) => d,
                Some(Role::Work) => state,
                Some(Role::Generate | Role::Circulate) if row.seeding => seed,
                Some(Role::Generate) if register.accumulates => state.wrapping_add(constant),
                Some(Role::Generate) => stepped(state),
                Some(Role::Compact) if row.clearing => 0,
                Some(Role::Compact) if register.accumulates => {
                    let sum = u128::from(state) + u128::from(d);
                    (sum + (sum >> width)) as u64
                }
                Some(Role::Circulate) if register.kind == RegisterKind::Circular => {
                    d ^ (state << 1 | u64::from(is_high(register.previous)))
                }
                Some(Role::Compact | Role::Circulate) => stepped(state) ^ d,
            };
            let second = if row.clearing { 0 } else { stepped(second) ^ d };
            self.states[node] = [next & ones(width), second, constant];
        }
        self.step += 1;
    }
}
