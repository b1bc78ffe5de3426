//! Places each register, and decodes its mode from the controllers' lines.

use askama::Template;

use super::Top;
use super::controllers::with_variables;
use crate::bits::bits_of;
use crate::hw::accumulator::Accumulator;
use crate::hw::bilbo::Bilbo;
use crate::hw::lfsr::Lfsr;
use crate::hw::misr::Misr;
use crate::hw::{Module, circular_path};
use crate::self_testing::circuit::{Register, RegisterKind, Role};
use crate::self_testing::mode_lines::{Input, Line};
use crate::self_testing::{default_increment, feedback};
use crate::verilog::{Expr, Ident, Literal, PortList};

#[derive(Template)]
#[template(path = "plain_register.v")]
struct PlainRegister {
    name: Ident,
    ports: String,
    zero: Literal,
}

impl Top<'_> {
    pub(super) fn register(&mut self, index: usize, register: &Register) {
        let circuit = &self.block.circuit;
        let (label, width) = (&circuit.nodes[index].label, circuit.nodes[index].width);
        let (kind, q, d) = (register.kind, self.nets[index].all(), self.bus(&register.d));
        self.module.section(format!("Register {label}."));
        let testing = self.nets[circuit.testing].all();
        let line = |input| match self.block.modes.lines.get(&(index, input)) {
            None | Some(Line::Low) => low(),
            Some(Line::Testing) => testing.clone(),
            Some(Line::Own(line)) => self.mode.as_ref().map_or(low(), |it| it.bit(*line as u32)),
        };
        let (test, compact) = (line(Input::Test), line(Input::Compact));
        let has = |role| circuit.sessions.iter().any(|session| session.role(index) == Some(role));
        // The controller's flags are low in functional mode, so they need no `testing` beside them.
        let in_test = if test == testing { high() } else { test.clone() };
        let when = |is_needed, terms: [Expr; 3]| if is_needed { all(terms) } else { low() };
        let is_seeded = has(Role::Generate) || has(Role::Circulate);
        let seeds = when(is_seeded, [self.seeding.all(), in_test.clone(), not(compact.clone())]);
        let seeds = any([seeds, register.hold.map_or(low(), |bit| self.bus(&[bit]))]);
        let compacts = if kind == RegisterKind::Bilbo { compact.clone() } else { high() };
        let clears = when(has(Role::Compact), [self.clearing.all(), in_test, compacts]);
        let loads = register.load.map_or(low(), |bit| self.bus(&[bit]));
        let works = all([loads.clone(), not(test.clone())]);
        let seed = register.seed.map_or(Expr::zeros(width), |column| self.nets[column].all());
        let seeded = |otherwise| choose(&seeds, seed.clone(), otherwise);
        let enable = if register.always_runs { high() } else { test.clone() };

        let name = match kind {
            RegisterKind::Plain => "register",
            RegisterKind::Generator if register.accumulates => "source",
            RegisterKind::Signature if register.accumulates => "compactor",
            RegisterKind::Generator => "lfsr",
            RegisterKind::Signature => "misr",
            RegisterKind::Bilbo => "bilbo",
            RegisterKind::Cbilbo => "cbilbo",
            RegisterKind::Circular => "circular_path",
        };
        let preset = if register.preset == 0 { "" } else { "_preset" };
        let part =
            self.part(&format!("{name}{width}{preset}"), label, |it| module(it, width, register));
        let mut part = part.input("clk", &self.clock).input("rst_n", self.reset(register.reset));
        let mut unused = vec![];
        let inputs = match kind {
            RegisterKind::Plain => vec![("load", any([seeds.clone(), loads])), ("d", seeded(d))],
            RegisterKind::Generator | RegisterKind::Signature => {
                let is_signature = kind == RegisterKind::Signature;
                let zero = Expr::zeros(width);
                let value = match (works == low(), seeds == low()) {
                    (true, true) => zero,
                    (true, false) if !is_signature => seed.clone(),
                    (true, false) => seeded(zero),
                    (false, _) => seeded(choose(&clears, zero, d.clone())),
                };
                let load = any([seeds.clone(), clears, works]);
                let mut inputs = vec![("load", load), ("seed", value), ("enable", enable)];
                inputs.extend(is_signature.then_some(("data", d)));
                if !register.accumulates {
                    inputs.extend([("shift", low()), ("scan_in", low())]);
                    unused
                        .extend(["scan_out"].into_iter().chain((!is_signature).then_some("data")));
                }
                inputs
            }
            RegisterKind::Bilbo | RegisterKind::Cbilbo => {
                let b2 = any([not(test.clone()), seeds.clone(), clears.clone()]);
                let mut inputs = vec![("b1", not(clears)), ("b2", b2), ("scan_in", low())];
                unused.push("scan_out");
                if kind == RegisterKind::Bilbo {
                    let value = seeded(choose(&any([test, loads]), d, q.clone()));
                    inputs.extend([("compact", compact), ("d", value)]);
                } else {
                    let value = seeded(choose(&loads, d.clone(), q.clone()));
                    let compact = testing.and(!self.clearing.all());
                    inputs.extend([("compact", compact), ("d", value), ("response", d)]);
                }
                inputs
            }
            RegisterKind::Circular => {
                let previous = register.previous.map_or(low(), |bit| self.bus(&[bit]));
                let test = all([test, not(seeds.clone())]);
                vec![("test", test), ("previous", previous), ("d", seeded(d))]
            }
        };
        part = inputs.into_iter().fold(part, |part, (port, value)| part.input(port, value));
        part = match kind {
            RegisterKind::Generator => part.output("state", q),
            RegisterKind::Signature => part.output("signature", q),
            RegisterKind::Cbilbo => {
                part.output("q", q).output("signature", &self.signatures[index])
            }
            _ => part.output("q", q),
        };
        for port in unused {
            part = part.output(port, &self.module.wire(&format!("unused_{label}_{port}")));
        }
        self.module.add(part);
    }
}

fn module(name: &str, width: u32, register: &Register) -> Module {
    let (feedback, kind) = (feedback(width), register.kind);
    match kind {
        _ if register.accumulates => {
            let is_source = kind == RegisterKind::Generator;
            let increment = is_source.then(|| default_increment(width));
            Accumulator { width, increment }.module(name)
        }
        RegisterKind::Plain => {
            let mut ports = PortList::default();
            ports.input("clk").input("rst_n").input("load");
            ports.input_vector("d", width).output_vector("q", width);
            let (ports, zero) = (with_variables(&ports), Literal::decimal(width, 0));
            Module::render(name, &PlainRegister { name: Ident::own(name), ports, zero })
        }
        RegisterKind::Generator => {
            Lfsr { feedback, bits: 1, seed: bits_of(register.preset, width).collect() }.module(name)
        }
        RegisterKind::Signature => Misr::new(feedback, width).module(name),
        RegisterKind::Bilbo | RegisterKind::Cbilbo => {
            Bilbo { feedback, concurrent: kind == RegisterKind::Cbilbo }.module(name)
        }
        RegisterKind::Circular => circular_path::module(name, width),
    }
}

// Expressions of one bit, with the constants folded away.

fn low() -> Expr {
    Expr::constant(false)
}

fn high() -> Expr {
    Expr::constant(true)
}

fn not(term: Expr) -> Expr {
    if term == low() || term == high() { Expr::constant(term == low()) } else { !term }
}

fn all<const N: usize>(terms: [Expr; N]) -> Expr {
    if terms.contains(&low()) {
        low()
    } else {
        Expr::every(terms.into_iter().filter(|it| *it != high()))
    }
}

fn any<const N: usize>(terms: [Expr; N]) -> Expr {
    if terms.contains(&high()) {
        high()
    } else {
        Expr::any(terms.into_iter().filter(|it| *it != low()))
    }
}

fn choose(condition: &Expr, then: Expr, otherwise: Expr) -> Expr {
    match condition {
        _ if *condition == low() => otherwise,
        _ if *condition == high() => then,
        _ => Expr::select([(condition.clone(), then)], otherwise),
    }
}
