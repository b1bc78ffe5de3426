//! A core's netlist in test mode, simulated plainly: gate by gate, in three values. It shares nothing with
//! the fault simulator that chose the patterns.

use index_vec::IndexVec;

use super::Logic;
use super::core::Values;
use crate::netlist::{Driver, Gate, NetId};
use crate::soc::{Core, Gates, Level, Role};
use crate::verilog::Direction;

pub(super) struct Circuit<'a> {
    gates: &'a Gates,
    nets: IndexVec<NetId, Logic>,
}

impl<'a> Circuit<'a> {
    /// Settled, just before the clocks rise. `state` is the chains, end to end.
    pub fn new(
        core: &Core,
        gates: &'a Gates,
        inputs: &Values,
        state: impl Iterator<Item = Logic>,
    ) -> Self {
        let netlist = &gates.netlist;
        let constant = |driver: &Driver| {
            if let Driver::Constant(level) = driver { (*level).into() } else { Logic::Unknown }
        };
        let mut nets: IndexVec<NetId, _> =
            netlist.nets.iter().map(|net| constant(&net.driver)).collect();
        for ((port, about), values) in netlist.ports.iter().zip(&core.ports).zip(inputs) {
            match about.role {
                Role::Reset(level) => nets[port.bits[0]] = (level == Level::Low).into(),
                Role::TestMode(level) => nets[port.bits[0]] = (level == Level::High).into(),
                _ => port.bits.iter().zip(values).for_each(|(&net, &value)| nets[net] = value),
            }
        }
        gates
            .order
            .iter()
            .zip(state)
            .for_each(|(&id, value)| nets[netlist.flip_flops[id].q] = value);
        let mut circuit = Self { gates, nets };
        circuit.settle();
        circuit
    }

    pub fn read_outputs(&self, outputs: &mut Values) {
        for (port, values) in self.gates.netlist.ports.iter().zip(outputs) {
            if port.direction == Direction::Output {
                *values = port.bits.iter().map(|&net| self.nets[net]).collect();
            }
        }
    }

    /// The chains after the clocks have risen and fallen.
    pub fn capture(mut self) -> impl Iterator<Item = Logic> + 'a {
        let flip_flops = &self.gates.netlist.flip_flops;
        for is_rising in [true, false] {
            let clocked = flip_flops.iter().filter(|it| it.clock.active == is_rising);
            if !is_rising && clocked.clone().next().is_some() {
                self.settle();
            }
            let next: Vec<_> = clocked.map(|it| (it.q, self.nets[it.d])).collect();
            next.into_iter().for_each(|(q, value)| self.nets[q] = value);
        }
        self.gates.order.iter().map(move |&id| self.nets[flip_flops[id].q])
    }

    fn settle(&mut self) {
        let netlist = &self.gates.netlist;
        for (net, gate) in netlist.gates.iter().filter_map(|&net| Some((net, netlist.gate(net)?))) {
            let pins = netlist.inputs_of(net).iter().map(|&input| self.nets[input]);
            let pin = |pin: usize| self.nets[netlist.inputs_of(net)[pin]];
            let value = match gate {
                Gate::Buffer | Gate::Not => pin(0),
                Gate::And | Gate::Nand => pins.fold(Logic::One, |a, b| a & b),
                Gate::Or | Gate::Nor => pins.fold(Logic::Zero, |a, b| a | b),
                Gate::Xor | Gate::Xnor => pins.fold(Logic::Zero, |a, b| a ^ b),
                Gate::AndNot => pin(0) & !pin(1),
                Gate::OrNot => pin(0) | !pin(1),
                Gate::Mux | Gate::ClockMux => pin(2).choose(pin(1), pin(0)),
            };
            let inverts = matches!(gate, Gate::Not | Gate::Nand | Gate::Nor | Gate::Xnor);
            self.nets[net] = if inverts { !value } else { value };
        }
    }
}
