//! Lets a test per clock stand in for the flip-flops.

use itertools::Itertools;

use super::{Driver, Gate, NetId, Netlist, Port};
use crate::verilog::{Direction, Range};

impl Netlist {
    /// The same circuit, which has flip-flops, with three more ports. While the first is high the logic reads
    /// the second in the place of the flip-flops. The third shows what those would capture.
    pub fn bypassed(mut self) -> Self {
        let mut names = self.port_names();
        let [select, state, next] =
            ["bypass", "bypass_state", "next_state"].map(|it| names.fresh(it));
        let selecting = self.add_net(select.clone(), Driver::Input, 0..0);
        let count = self.flip_flops.len();
        let bits = (0..count).map(|id| self.add_net(format!("{state}_{id}"), Driver::Input, 0..0));
        let bits = bits.collect_vec();
        let (mut stand_ins, pins) = (self.per_net(None), self.pins.len());
        for (register, &bit) in self.flip_flops.clone().iter().zip(&bits) {
            let inputs = [register.q, bit, selecting];
            stand_ins[register.q] = Some(self.add_gate(register.q, "or_test", Gate::Mux, &inputs));
        }
        let outputs = self.ports.iter_mut().filter(|port| port.direction == Direction::Output);
        let readers = (self.pins[..pins].iter_mut())
            .chain(self.flip_flops.iter_mut().map(|register| &mut register.d))
            .chain(outputs.flat_map(|port| &mut port.bits));
        readers.for_each(|net| *net = stand_ins[*net].unwrap_or(*net));

        let range = Some(Range::of_width(count as u32));
        let vector = |name, direction, bits: Vec<NetId>| Port {
            name,
            direction,
            range,
            signed: false,
            bits,
        };
        self.ports.extend([
            Port::scalar(select, Direction::Input, selecting),
            vector(state, Direction::Input, bits),
            vector(next, Direction::Output, self.flip_flops.iter().map(|it| it.d).collect()),
        ]);
        self.levelise().expect("nothing new feeds back");
        self.distinguish_names();
        self
    }
}
