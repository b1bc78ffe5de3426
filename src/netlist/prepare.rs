//! Mends what the rule check finds, with logic that acts only in test mode.

use std::collections::HashMap;

use itertools::Itertools;

use super::{Control, Controls, Driver, Gate, NetId, Netlist};
use crate::verilog::Direction;

impl Netlist {
    /// The same circuit, in which a test controls every clock and reset and meets no unknown. It has
    /// the same flip-flops. The inputs `test_mode` and `test_clk` are added if they are needed.
    pub fn prepared(mut self) -> Self {
        for net in self.nets.iter_mut().filter(|net| net.driver == Driver::Nothing) {
            net.driver = Driver::Constant(false);
        }
        let controls = Controls::of(&self);
        self.control_clocks(&controls);
        self.control_resets(&controls);
        self.levelise().expect("nothing new feeds back");
        self.bound_unknowns(&controls);
        self.levelise().expect("nothing new feeds back");
        self.distinguish_names();
        self
    }

    fn need_test_mode(&mut self) -> NetId {
        let net = self.test_mode.unwrap_or_else(|| self.add_input("test_mode"));
        *self.test_mode.insert(net)
    }

    fn control_clocks(&mut self, controls: &Controls) {
        let mut test_clock = None;
        let mut switched = HashMap::new();
        for (id, &domain) in controls.domains.iter_enumerated() {
            let mut net = domain.net;
            if controls.has_loose_clock(id) {
                net = *switched.entry(net).or_insert_with(|| {
                    let select = self.need_test_mode();
                    let clock = *test_clock.get_or_insert_with(|| self.add_input("test_clk"));
                    self.add_gate(net, "or_test_clk", Gate::ClockMux, &[net, clock, select])
                });
            }
            self.flip_flops[id].clock = Control { net, ..domain };
        }
    }

    fn control_resets(&mut self, controls: &Controls) {
        let mut blocked = HashMap::new();
        for id in self.flip_flops.indices() {
            let register = self.flip_flops[id];
            let [reset, set] = [register.reset, register.set].map(|control| {
                let control @ Control { net, active } = control?;
                if !controls.is_loose(control) {
                    return Some(control);
                }
                let net = *blocked.entry((net, active)).or_insert_with(|| {
                    let inputs = [net, self.need_test_mode()];
                    let gate = if active { Gate::AndNot } else { Gate::Or };
                    self.add_gate(net, "unless_test", gate, &inputs)
                });
                Some(Control { net, active })
            });
            (self.flip_flops[id].reset, self.flip_flops[id].set) = (reset, set);
        }
    }

    /// In test mode a flip-flop stands in for each unknown, so the logic behind it is still tested.
    fn bound_unknowns(&mut self, controls: &Controls) {
        let observable = self.fan_in(self.observed());
        let is_source = |&net: &NetId| observable[net] && controls.is_unknown(self, net);
        let sources = self.nets.indices().filter(is_source).collect_vec();
        let mut bounded = self.per_net(None);
        for (index, &net) in sources.iter().enumerate() {
            let select = self.need_test_mode();
            let spread = index * self.flip_flops.len() / sources.len();
            bounded[net] = Some(match self.flip_flops.get(spread) {
                Some(stand_in) => {
                    self.add_gate(net, "bounded", Gate::Mux, &[net, stand_in.q, select])
                }
                None => self.add_gate(net, "bounded", Gate::AndNot, &[net, select]),
            });
        }
        let replace = |net: &mut NetId| *net = bounded[*net].unwrap_or(*net);
        for gate in self.gates.clone().into_iter().filter(|&gate| observable[gate]) {
            let pins = self.pins_of(gate);
            self.pins[pins].iter_mut().for_each(replace);
        }
        self.flip_flops.iter_mut().for_each(|register| replace(&mut register.d));
        let outputs = self.ports.iter_mut().filter(|port| port.direction == Direction::Output);
        outputs.flat_map(|port| &mut port.bits).for_each(replace);
    }
}
