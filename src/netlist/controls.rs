//! What each input does in a scan test: it pulses as a clock, is held, or carries patterns.

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};

use super::{Control, Driver, FlipFlopId, Gate, NetId, Netlist};
use crate::verilog::Direction;

#[derive(Clone, Debug)]
pub(crate) struct Controls {
    /// The inputs that rest low, and pulse together in each cycle.
    pub clocks: IndexSet<NetId>,
    /// Resets and the test mode, with the level of each throughout the test.
    pub held: IndexMap<NetId, bool>,
    /// The other inputs, in the order of the ports.
    pub data: Vec<NetId>,
    /// The clock of each flip-flop, followed back through buffers and inverters.
    pub domains: IndexVec<FlipFlopId, Control>,
    /// The nets that constants and held inputs settle.
    levels: IndexVec<NetId, Option<bool>>,
}

impl Controls {
    pub fn of(netlist: &Netlist) -> Self {
        // For each net, the one that it copies, and the level of that one which makes it high.
        let mut roots: IndexVec<NetId, Control> =
            netlist.nets.indices().map(|net| Control { net, active: true }).collect();
        for &net in &netlist.gates {
            let root = |pin: usize| roots[netlist.inputs_of(net)[pin]];
            roots[net] = match netlist.gate(net) {
                Some(Gate::Buffer) => root(0),
                Some(Gate::Not) => Control { active: !root(0).active, ..root(0) },
                Some(Gate::ClockMux) => root(1),
                _ => continue,
            };
        }
        let follow =
            |Control { net, active }| Control { active: active == roots[net].active, ..roots[net] };
        let is_input = |net: &NetId| netlist.nets[*net].driver == Driver::Input;

        let registers = || netlist.flip_flops.iter();
        let domains: IndexVec<_, _> = registers().map(|it| follow(it.clock)).collect();
        let clocks: IndexSet<NetId> = domains.iter().map(|it| it.net).filter(is_input).collect();
        let mut held = IndexMap::from_iter(netlist.test_mode.map(|net| (net, true)));
        for reset in registers().flat_map(|it| [it.reset, it.set]).flatten().map(follow) {
            if is_input(&reset.net) && !clocks.contains(&reset.net) {
                held.entry(reset.net).or_insert(!reset.active);
            }
        }
        let is_data = |net: &NetId| !clocks.contains(net) && !held.contains_key(net);
        let data = netlist.port_bits(Direction::Input).filter(is_data).collect();
        Self { levels: settle(netlist, &held), clocks, held, data, domains }
    }

    /// Whether no input clocks this flip-flop directly.
    pub fn has_loose_clock(&self, flip_flop: FlipFlopId) -> bool {
        !self.clocks.contains(&self.domains[flip_flop].net)
    }

    /// Whether this reset or set could act during a test.
    pub fn is_loose(&self, reset: Control) -> bool {
        self.levels[reset.net] != Some(!reset.active)
    }

    /// Whether a pattern cannot say what `net` is, though no gate drives it. A clock is such a net,
    /// since it changes just as the flip-flops sample.
    pub fn is_unknown(&self, netlist: &Netlist, net: NetId) -> bool {
        match netlist.nets[net].driver {
            Driver::Nothing | Driver::Latch | Driver::BlackBox => true,
            Driver::Input => self.clocks.contains(&net),
            Driver::Constant(_) | Driver::Gate(..) | Driver::FlipFlop => false,
        }
    }
}

fn settle(netlist: &Netlist, held: &IndexMap<NetId, bool>) -> IndexVec<NetId, Option<bool>> {
    let mut levels = netlist.per_net(None);
    for (id, net) in netlist.nets.iter_enumerated() {
        if let Driver::Constant(level) = net.driver {
            levels[id] = Some(level);
        }
    }
    held.iter().for_each(|(&net, &level)| levels[net] = Some(level));
    for &net in &netlist.gates {
        let mut inputs = netlist.inputs_of(net).iter().map(|&input| levels[input]);
        levels[net] = match netlist.gate(net) {
            Some(Gate::Buffer) => inputs.next().flatten(),
            Some(Gate::Not) => inputs.next().flatten().map(|level| !level),
            Some(Gate::And) => inputs.any(|level| level == Some(false)).then_some(false),
            Some(Gate::Or) => inputs.any(|level| level == Some(true)).then_some(true),
            Some(Gate::AndNot) => (inputs.nth(1) == Some(Some(true))).then_some(false),
            _ => None,
        };
    }
    levels
}
