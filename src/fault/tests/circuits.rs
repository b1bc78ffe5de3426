//! Random netlists with everything that a reader can give.

use crate::fault::FaultModel;
use crate::netlist::{Chains, Control, Driver, Gate, Netlist, Port, Register};
use crate::random::Random;
use crate::source::Source;
use crate::verilog::Direction;

pub(in crate::fault) struct Case {
    pub netlist: Netlist,
    pub chains: Chains,
    pub model: FaultModel,
    /// With both unknowns and two edges, the engine masks more than it has to.
    pub is_exact: bool,
}

impl Case {
    /// With `sources` inputs and as many flip-flops. The seed also picks the model and the features.
    pub fn new(seed: u64, sources: usize, gates: usize) -> Self {
        use Gate::*;
        let mut random = Random::new(seed);
        let (has_unknowns, has_both_edges) = (seed & 1 != 0, seed & 2 != 0);
        let mut netlist = Netlist::new("random", &Source::new("random", ""));
        let (clock, reset) = (netlist.add_input("clk"), netlist.add_input("rst"));
        let mut nets = vec![reset, netlist.add_constant(random.bit())];
        if has_unknowns {
            nets.extend([clock, netlist.add_net("x".into(), Driver::Nothing, 0..0)]);
        }
        let mut states = Vec::new();
        for _ in 0..sources {
            states.push(netlist.add_net("q".into(), Driver::FlipFlop, 0..0));
            nets.push(netlist.add_input("a"));
        }
        nets.extend(&states);
        for _ in 0..gates {
            let kinds = [Buffer, Not, Not, And, Nand, Or, Nor, Xor, Xnor, AndNot, OrNot, Mux];
            let gate = kinds[random.below(kinds.len())];
            let count = match gate {
                Buffer | Not => 1,
                AndNot | OrNot => 2,
                Mux => 3,
                _ => [1, 2, 2, 2, 2, 3, 3, 5][random.below(8)],
            };
            let mut pick = |_| {
                let reach = if random.bit() { 4 } else { nets.len() };
                nets[nets.len() - 1 - random.below(reach)]
            };
            let inputs: Vec<_> = (0..count).map(&mut pick).collect();
            nets.push(netlist.add_gate(clock, "gate", gate, &inputs));
        }
        for (index, q) in states.into_iter().enumerate() {
            netlist.flip_flops.push(Register {
                clock: Control { net: clock, active: !has_both_edges || index % 2 == 0 },
                d: nets[nets.len() - 1 - random.below(gates)],
                q,
                reset: (index == 0).then_some(Control { net: reset, active: true }),
                set: None,
            });
        }
        // Most nets that nothing reads become outputs, and a few others.
        let is_read = netlist.marks(netlist.pins.iter().copied().chain(netlist.observed()));
        for net in nets.into_iter().filter(|&net| (random.below(12) == 0) == is_read[net]) {
            netlist.ports.push(Port::scalar(format!("y{}", net.index()), Direction::Output, net));
        }
        netlist.distinguish_names();
        netlist.levelise().unwrap();
        let models = [FaultModel::StuckAt, FaultModel::LaunchOnShift, FaultModel::LaunchOnCapture];
        Self {
            chains: Chains::balanced(&netlist, sources / 2),
            netlist,
            model: models[seed as usize % 3],
            is_exact: !(has_unknowns && has_both_edges),
        }
    }
}

pub(in crate::fault) fn all_patterns(width: usize) -> Vec<Vec<bool>> {
    (0..1 << width).map(|number| (0..width).map(|bit| number >> bit & 1 == 1).collect()).collect()
}
