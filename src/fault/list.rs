//! Fault lists, collapsed by equivalence over stems and branches, but not across flip-flops.

use index_vec::IndexVec;
use itertools::Itertools;

use super::{FaultModel, ScanTest};
use crate::netlist::{Controls, Driver, FlipFlopId, Gate, NetId, Netlist};
use crate::verilog::Direction;

/// A line that can be faulty: a whole net, or its branch to one reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Site {
    Stem(NetId),
    /// A gate, and the number of its input.
    Pin(NetId, u32),
    Data(FlipFlopId),
    /// One of the bits of all the outputs.
    Output(u32),
}

/// The line is stuck at `level`, or is slow to leave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub site: Site,
    pub level: bool,
}

/// One fault of each class of equivalent ones: that which is nearest the outputs.
///
/// Constants and the trees of clocks, resets and the test mode are left out, since a fault there
/// breaks shifting. Their branches into the logic are listed.
pub(crate) fn collapsed(netlist: &Netlist, controls: &Controls, is_timed: bool) -> Vec<Fault> {
    let is_control = control_nets(netlist, controls);
    let mut readers = netlist.per_net(0_u32);
    for net in netlist.pins.iter().copied().chain(netlist.observed()).chain(netlist.unobserved()) {
        readers[net] += 1;
    }
    let branches = |net: NetId| readers[net] > 1 || is_control[net];

    let mut faults = Vec::with_capacity(2 * netlist.nets.len());
    let mut add = |site, merged: [bool; 2]| {
        let levels = [false, true].into_iter().filter(|&level| !merged[usize::from(level)]);
        faults.extend(levels.map(|level| Fault { site, level }));
    };
    let mut merged_stems = netlist.per_net([false; 2]);
    for &net in netlist.gates.iter().filter(|&&net| !is_control[net]) {
        let inputs = netlist.inputs_of(net);
        for (pin, &input) in inputs.iter().enumerate() {
            let merged = match netlist.gate(net) {
                _ if inputs.len() == 1 => [true, true],
                // An input's transition need not be one of the output.
                _ if is_timed => [false, false],
                Some(Gate::And | Gate::Nand) => [true, false],
                Some(Gate::Or | Gate::Nor) => [false, true],
                Some(Gate::AndNot) => [pin == 0, pin == 1],
                Some(Gate::OrNot) => [pin == 1, pin == 0],
                _ => [false, false],
            };
            if branches(input) {
                add(Site::Pin(net, pin as u32), merged);
            } else {
                merged_stems[input] = merged;
            }
        }
    }
    for (id, net) in netlist.nets.iter_enumerated() {
        if !is_control[id] && (net.driver != Driver::Nothing || readers[id] > 0) {
            add(Site::Stem(id), merged_stems[id]);
        }
    }
    for (id, register) in netlist.flip_flops.iter_enumerated() {
        if branches(register.d) {
            add(Site::Data(id), [false; 2]);
        }
    }
    for (bit, net) in netlist.port_bits(Direction::Output).enumerate() {
        if branches(net) {
            add(Site::Output(bit as u32), [false; 2]);
        }
    }
    faults
}

fn control_nets(netlist: &Netlist, controls: &Controls) -> IndexVec<NetId, bool> {
    let is_constant = |&net: &NetId| matches!(netlist.nets[net].driver, Driver::Constant(_));
    let inputs = controls.clocks.iter().chain(controls.held.keys()).copied();
    let mut is_control = netlist.marks(inputs.chain(netlist.nets.indices().filter(is_constant)));
    let in_tree = netlist.fan_in(netlist.flip_flops.iter().flat_map(|it| it.controls()));
    for &net in netlist.gates.iter().filter(|&&net| in_tree[net]) {
        is_control[net] = netlist.inputs_of(net).iter().any(|&input| is_control[input]);
    }
    is_control
}

/// Says of each fault whether it meets an unknown, a held input, or a reader that no test sees. If
/// such a fault has no test, it may still upset the working circuit.
pub(super) fn hindered(test: &ScanTest) -> Vec<bool> {
    let ScanTest { netlist, controls, faults, .. } = test;
    let is_fixed =
        |&net: &NetId| controls.is_unknown(netlist, net) || controls.held.contains_key(&net);
    let tied = controls.data.iter().copied().filter(|_| test.second != super::SecondInputs::Free);
    let sources = || netlist.nets.indices().filter(is_fixed).chain(tied.clone());
    let mut tainted = netlist.fan_out(sources());
    // Each clock edge before a pattern's last carries them through the flip-flops.
    let cycles = if test.model == FaultModel::LaunchOnCapture { 2 } else { 1 };
    for _ in 1..cycles * controls.domains.iter().map(|domain| domain.active).unique().count() {
        let reached = netlist.flip_flops.iter().filter(|register| tainted[register.d]);
        tainted = netlist.fan_out(sources().chain(reached.map(|register| register.q)));
    }
    let obstacles = netlist.nets.indices().filter(|&net| tainted[net]).chain(netlist.unobserved());
    let meets = netlist.fan_in(obstacles);
    let outputs: Vec<NetId> = netlist.port_bits(Direction::Output).collect();
    let is_hindered = |fault: &Fault| match fault.site {
        Site::Stem(net) | Site::Pin(net, _) => meets[net],
        Site::Data(id) => tainted[netlist.flip_flops[id].d],
        Site::Output(bit) => tainted[outputs[bit as usize]],
    };
    faults.iter().map(is_hindered).collect()
}

/// The name of each fault: `net/0` for a stem, and `net>reader.pin/0` for a branch.
pub(crate) fn names(netlist: &Netlist, faults: &[Fault]) -> Vec<String> {
    let outputs: Vec<(NetId, String)> = netlist
        .port_bits(Direction::Output)
        .zip(netlist.port_bit_names(Direction::Output))
        .collect();
    let name = |net: NetId| &netlist.nets[net].name;
    let describe = |fault: &Fault| {
        let level = u8::from(fault.level);
        match fault.site {
            Site::Stem(net) => format!("{}/{level}", name(net)),
            Site::Pin(gate, pin) => {
                let net = netlist.inputs_of(gate)[pin as usize];
                format!("{}>{}.{pin}/{level}", name(net), name(gate))
            }
            Site::Data(id) => {
                let register = &netlist.flip_flops[id];
                format!("{}>{}.d/{level}", name(register.d), name(register.q))
            }
            Site::Output(bit) => {
                let (net, port) = &outputs[bit as usize];
                format!("{}>{port}.out/{level}", name(*net))
            }
        }
    };
    faults.iter().map(describe).collect()
}

impl Fault {
    /// The netlist with this line stuck. A flip-flop's stem spares its way to the next in its chain.
    pub fn put_into(self, mut netlist: Netlist) -> Netlist {
        let stuck = netlist.add_constant(self.level);
        netlist.nets[stuck].name = "injected_fault".to_owned();
        netlist.distinguish_names();
        match self.site {
            Site::Stem(net) => netlist.move_readers(net, stuck),
            Site::Pin(gate, pin) => {
                let place = netlist.pins_of(gate).start + pin as usize;
                netlist.pins[place] = stuck;
            }
            Site::Data(id) => netlist.flip_flops[id].d = stuck,
            Site::Output(bit) => {
                let ports = netlist.ports.iter_mut().filter(|it| it.direction == Direction::Output);
                let bits = ports.flat_map(|port| &mut port.bits);
                bits.skip(bit as usize).take(1).for_each(|net| *net = stuck);
            }
        }
        netlist
    }
}
