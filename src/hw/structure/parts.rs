//! The small parts that many structures place: clock cells, registers and counters.

use super::Structure;
use crate::hw::library::Block;
use crate::hw::side_band::SerialControl;
use crate::soc::CellKind;
use crate::verilog::{Direction, Expr, Ident, Literal, Net};

impl Structure<'_> {
    /// Places a replaceable cell: ours, or the user's. `nets` follow [`CellKind::ports`].
    pub fn cell<const N: usize>(&mut self, kind: CellKind, hint: &str, nets: [Expr; N]) {
        let mapped = self.cells.get(&kind);
        let (mut instance, ports) = match mapped {
            Some(cell) => (self.instance(cell.module.clone(), hint), cell.ports.clone()),
            None => {
                (self.block(Block::Cell(kind), hint), kind.ports().iter().map(Ident::own).collect())
            }
        };
        assert_eq!(ports.len(), N);
        instance.cell = Some(kind);
        for (index, (port, net)) in ports.into_iter().zip(nets).enumerate() {
            let direction = if index + 1 < N { Direction::Input } else { Direction::Output };
            instance = instance.connect(direction, port, net);
        }
        for (port, level) in mapped.iter().flat_map(|cell| &cell.ties) {
            instance = instance.connect(Direction::Input, port.clone(), Expr::constant(*level));
        }
        for port in mapped.iter().flat_map(|cell| &cell.spares) {
            let spare = self.wire_like(&format!("unused_{hint}_{}", port.name.hint()), port);
            instance = instance.connect(Direction::Output, port.name.clone(), &spare);
        }
        self.add(instance);
    }

    /// Places a register without reset that takes `d` at each enabled rising edge of `clock`.
    pub fn retime(&mut self, hint: &str, clock: &Net, enable: Expr, d: Expr, q: Expr, width: u32) {
        let register = self.block(Block::Retime, hint).number("WIDTH", width);
        self.add(register.input("clk", clock).input("enable", enable).input("d", d).output("q", q));
    }

    /// A counter of the steps in which `step` is high, from 0 to `last`, after which it wraps or stays.
    pub fn counter(
        &mut self,
        hint: &str,
        width: u32,
        last: u64,
        wraps: bool,
        clear: Expr,
        step: Expr,
    ) -> Net {
        let count = self.bus(hint, width);
        let counter = (self.block(Block::StepCounter, &format!("u_{hint}")).number("WIDTH", width))
            .literal("LAST", Literal::decimal(width, last))
            .literal("AFTER_LAST", Literal::decimal(width, if wraps { 0 } else { last }))
            .inputs(SerialControl::new().clock_and_reset())
            .input("clear", clear)
            .input("step", step)
            .output("count", &count);
        self.add(counter);
        self.optional(&count);
        count
    }

    /// A wire that carries the pulses of `clock` for which `enable` is high.
    pub fn gate(&mut self, hint: &str, clock: &Net, enable: Expr) -> Net {
        let gated = self.wire(hint);
        self.cell(
            CellKind::ClockGate,
            &format!("u_{hint}_gate"),
            [clock.all(), enable, gated.all()],
        );
        gated
    }
}
