//! Yosys's fine-grained cells, as gates, flip-flops and latches.

use super::format::{Bit, Cell};
use super::{RECIPE, Reader, SPLIT, Scope, Step};
use crate::netlist::{Control, Driver, Gate, NetId, Register};

/// Cells that are no hardware.
const IGNORED: [&str; 11] = [
    "$scopeinfo",
    "$assert",
    "$assume",
    "$cover",
    "$live",
    "$fair",
    "$check",
    "$print",
    "$specify2",
    "$specify3",
    "$specrule",
];

/// With their inputs.
const GATES: [(&str, Gate, &str); 11] = [
    ("BUF", Gate::Buffer, "A"),
    ("NOT", Gate::Not, "A"),
    ("AND", Gate::And, "AB"),
    ("NAND", Gate::Nand, "AB"),
    ("OR", Gate::Or, "AB"),
    ("NOR", Gate::Nor, "AB"),
    ("XOR", Gate::Xor, "AB"),
    ("XNOR", Gate::Xnor, "AB"),
    ("ANDNOT", Gate::AndNot, "AB"),
    ("ORNOT", Gate::OrNot, "AB"),
    ("MUX", Gate::Mux, "ABS"),
];

/// With the pins whose polarities end their names. `V` is the value that `R` gives.
const REGISTERS: [(&str, &str); 15] = [
    ("DFF", "C"),
    ("DFF", "CRV"),
    ("DFFE", "CE"),
    ("DFFE", "CRVE"),
    ("DFFSR", "CSR"),
    ("DFFSRE", "CSRE"),
    ("ALDFF", "CL"),
    ("ALDFFE", "CLE"),
    ("SDFF", "CRV"),
    ("SDFFE", "CRVE"),
    ("SDFFCE", "CRVE"),
    ("DLATCH", "E"),
    ("DLATCH", "ERV"),
    ("DLATCHSR", "ESR"),
    ("SR", "SR"),
];

impl Reader<'_> {
    pub(super) fn add_primitive(&mut self, cell: &Cell, scope: &mut Scope) -> Step<()> {
        let kind = &*cell.kind;
        let name = kind.strip_prefix("$_").and_then(|name| name.strip_suffix('_')).unwrap_or("");
        let (family, flags) = name.split_once('_').unwrap_or((name, ""));
        let fits = |pins: &str| {
            let fits = |(pin, flag)| if pin == 'V' { "01" } else { "NP" }.contains(flag);
            pins.len() == flags.len() && pins.chars().zip(flags.chars()).all(fits)
        };
        if let Some((_, pins)) = REGISTERS.iter().find(|(it, pins)| *it == family && fits(pins)) {
            let flag = |pin| Some(matches!(flags.as_bytes()[pins.find(pin)?], b'P' | b'1'));
            return self.add_register(family, flag, cell, scope);
        }
        if self.add_gates(name, cell, scope)? || IGNORED.contains(&kind) {
            return Ok(());
        }
        Err(if matches!(kind, "$_TBUF_" | "$tribuf") {
            self.error(&scope.span, "a tri-state driver cannot be tested here", SPLIT)
        } else {
            let message = format!("`{kind}` is not a gate, a flip-flop or a latch");
            self.error(&scope.span, message, &format!("synthesise the design with {RECIPE}"))
        })
    }

    /// Whether `name` is a combinational cell.
    fn add_gates(&mut self, name: &str, cell: &Cell, scope: &mut Scope) -> Step<bool> {
        let simple = GATES.iter().find(|(it, ..)| *it == name);
        let pins = match (simple, name) {
            (Some((.., pins)), _) => pins,
            (_, "NMUX") => "ABS",
            (_, "AOI3" | "OAI3") => "ABC",
            (_, "AOI4" | "OAI4") => "ABCD",
            (_, "MUX4") => "ABCDST",
            (_, "MUX8") => "ABCDEFGHSTU",
            (_, "MUX16") => "ABCDEFGHIJKLMNOPSTUV",
            _ => return Ok(false),
        };
        let inputs = (0..pins.len()).map(|pin| self.pin(cell, &pins[pin..=pin], scope));
        let mut inputs = inputs.collect::<Step<Vec<NetId>>>()?;
        let output = self.pin(cell, "Y", scope)?;
        let mut inner =
            |gate, inputs: &[NetId]| self.netlist.add_gate(output, "part", gate, inputs);
        let gate = match (simple, name) {
            (Some(&(_, gate, _)), _) => gate,
            (_, "NMUX") => {
                inputs = vec![inner(Gate::Mux, &inputs)];
                Gate::Not
            }
            (_, "MUX4" | "MUX8" | "MUX16") => {
                let selects = inputs.split_off(1 << inputs.len().ilog2());
                for &select in &selects[..selects.len() - 1] {
                    let pairs = inputs.chunks(2);
                    inputs = pairs.map(|it| inner(Gate::Mux, &[it[0], it[1], select])).collect();
                }
                inputs.extend(selects.last());
                Gate::Mux
            }
            _ => {
                let is_and_first = name.starts_with('A');
                let first = if is_and_first { Gate::And } else { Gate::Or };
                let term =
                    |pair: &[NetId]| if pair.len() == 2 { inner(first, pair) } else { pair[0] };
                inputs = inputs.chunks(2).map(term).collect();
                if is_and_first { Gate::Nor } else { Gate::Nand }
            }
        };
        let driver = self.netlist.connect(gate, &inputs);
        self.drive(output, driver, scope).map(|()| true)
    }

    /// `flag` gives the level at which a pin acts, if the cell has that pin.
    fn add_register(
        &mut self,
        family: &str,
        flag: impl Fn(char) -> Option<bool>,
        cell: &Cell,
        scope: &mut Scope,
    ) -> Step<()> {
        let mut control = |pin: char| -> Step<Option<Control>> {
            let Some(active) = flag(pin) else { return Ok(None) };
            Ok(Some(Control { net: self.pin(cell, &pin.to_string(), scope)?, active }))
        };
        let (clock, enable, load) = (control('C')?, control('E')?, control('L')?);
        let (mut reset, mut set) = (control('R')?, control('S')?);
        let q = self.pin(cell, "Q", scope)?;
        let mut d = match family {
            "SR" => self.net(Bit::Constant(false), scope),
            _ => self.pin(cell, "D", scope)?,
        };
        if let Some(Control { net, active }) = load {
            let data = self.pin(cell, "AD", scope)?;
            let gates = if active { [Gate::AndNot, Gate::And] } else { [Gate::Or, Gate::OrNot] };
            let mut when = |name, gate| Control {
                net: self.netlist.add_gate(q, name, gate, &[net, data]),
                active,
            };
            (reset, set) = (Some(when("load_low", gates[0])), Some(when("load_high", gates[1])));
        }
        let synchronous = reset.take_if(|_| family.starts_with("SDFF"));
        if flag('V') == Some(true) {
            set = reset.take();
        }
        let Some(clock) = clock else {
            let clock = enable.unwrap_or(Control { net: d, active: true });
            self.netlist.latches.push(Register { clock, d, q, reset, set });
            return self.drive(q, Driver::Latch, scope);
        };

        let forcing = synchronous.map(|Control { net, active }| match (flag('V'), active) {
            (Some(true), true) => (Gate::Or, net),
            (Some(true), false) => (Gate::OrNot, net),
            (_, true) => (Gate::AndNot, net),
            (_, false) => (Gate::And, net),
        });
        let (before, after) = if family == "SDFFCE" { (forcing, None) } else { (None, forcing) };
        if let Some((gate, net)) = before {
            d = self.netlist.add_gate(q, "reset", gate, &[d, net]);
        }
        if let Some(Control { net, active }) = enable {
            let inputs = if active { [q, d, net] } else { [d, q, net] };
            d = self.netlist.add_gate(q, "enabled", Gate::Mux, &inputs);
        }
        if let Some((gate, net)) = after {
            d = self.netlist.add_gate(q, "reset", gate, &[d, net]);
        }
        self.netlist.flip_flops.push(Register { clock, d, q, reset, set });
        self.drive(q, Driver::FlipFlop, scope)
    }

    fn pin(&mut self, cell: &Cell, pin: &str, scope: &mut Scope) -> Step<NetId> {
        let Some(&[bit]) = cell.connections.get(pin).map(Vec::as_slice) else {
            let message = format!("the pin `{pin}` of this `{}` needs one bit", &*cell.kind);
            return Err(self.error(&scope.span, message, "have Yosys write the file again"));
        };
        Ok(self.net(bit, scope))
    }
}
