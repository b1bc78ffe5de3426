//! The whole chip, as a tester sees it at the pins.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::Logic;
use super::mega::Recording;
use super::packet::{BusWord, PacketBus};
use super::sequencer::{Order, Sequencer};
use super::tam::Tam;
use super::wrapper::Wrapper;
use crate::hw::Design;
use crate::soc::{BusId, CoreId, Driver, InstanceId, Level, Link, PinId, Role, Terminal};
use crate::units::Rate;
use crate::verilog::Direction;

/// Which of `capture_wr`, `shift_wr` and `update_wr` is high. A tester raises one at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    None,
    Capture,
    Shift,
    Update,
}

/// The levels on the input pins in one cycle. At a test access port, `wrstn` is `trst_n` and `wsi` is `tdi`.
#[derive(Clone, Debug)]
pub(crate) struct Inputs {
    pub wrstn: bool,
    pub select_wir: bool,
    pub operation: Operation,
    pub wsi: bool,
    pub tms: bool,
    pub test_run: bool,
    pub tam_in: Vec<bool>,
    /// The rightmost bit first. Only those of input pins matter.
    pub pins: IndexVec<PinId, Vec<Logic>>,
}

pub(crate) struct Chip<'a> {
    design: &'a Design<'a>,
    links: HashMap<Terminal, Vec<&'a Link>>,
    pub(super) wrappers: IndexVec<InstanceId, Wrapper<'a>>,
    sequencer: Sequencer<'a>,
    tam: Tam<'a>,
}

impl<'a> Chip<'a> {
    /// As it powers up. The first cycle must hold `wrstn` low.
    pub fn new(
        design: &'a Design<'a>,
        recordings: &'a IndexVec<CoreId, Option<Recording>>,
    ) -> Self {
        let wrapper = |id: InstanceId| {
            Wrapper::unknown(design, id, recordings[design.soc.instances[id].core].as_ref())
        };
        Self {
            design,
            links: design.soc.wiring.links_by_sink(),
            wrappers: design.soc.instances.indices().map(wrapper).collect(),
            sequencer: Sequencer::reset(design),
            tam: Tam::unknown(design),
        }
    }

    /// Applies a cycle's inputs. The outputs can then be read.
    pub fn settle(&mut self, inputs: &Inputs) {
        if !inputs.wrstn {
            self.sequencer = Sequencer::reset(self.design);
            self.tam.packet_bus = PacketBus::reset(self.design);
            self.wrappers.iter_mut().for_each(Wrapper::reset);
        }
        for (id, wrapper) in self.wrappers.iter_mut_enumerated() {
            let by_packet = self.tam.packet_bus.as_ref().and_then(|bus| bus.order(id));
            wrapper.settle(inputs, by_packet.unwrap_or(self.sequencer.orders[id]));
        }
        self.tam.settle(&inputs.tam_in, &self.sequencer, &mut self.wrappers);
        let produced = self.wrappers.iter_enumerated().filter_map(|(id, wrapper)| {
            Some((id, wrapper.produced(|port| self.value(inputs, Terminal::Port(id, port)))?))
        });
        for (id, outside) in produced.collect::<Vec<_>>() {
            self.wrappers[id].scanned.boundary.outside = outside;
        }
        if !inputs.wrstn {
            self.reset_cores(inputs);
        }
    }

    pub fn wso(&self) -> Logic {
        // The schedule selects the bypass bits, which a fast test clock shows within its first cycle.
        let is_changing = self.design.rates.is_fast() && self.sequencer.tester_cycle() == 0;
        self.wrappers.last().filter(|_| !is_changing).map_or(Logic::Unknown, |wrapper| wrapper.wso)
    }

    pub fn test_done(&self) -> Logic {
        self.sequencer.is_done()
    }

    pub fn tam_out(&self) -> &[Logic] {
        self.tam.tam_out()
    }

    /// The words that have crossed a packet bus since this was last asked.
    pub fn bus_words(&mut self) -> impl Iterator<Item = BusWord> {
        self.tam.packet_bus.iter_mut().flat_map(|bus| bus.log.drain(..))
    }

    /// The value on an output pin or on an input port of a wrapper.
    pub fn value(&self, inputs: &Inputs, sink: Terminal) -> Vec<Logic> {
        let parts = self.links[&sink].iter().flat_map(|link| match &link.from {
            Driver::Constant(bits) => bits.iter().map(|&bit| Logic::from(bit)).collect(),
            Driver::Tap(tap) => {
                let bits = tap.offset as usize..(tap.offset + link.width) as usize;
                match tap.terminal {
                    Terminal::Pin(pin)
                        if self.design.soc.wiring.pins[pin].direction == Direction::Inout =>
                    {
                        vec![Logic::Unknown; bits.len()]
                    }
                    Terminal::Pin(pin) => inputs.pins[pin][bits].to_vec(),
                    Terminal::Port(instance, port) => {
                        self.wrappers[instance].output(port)[bits].to_vec()
                    }
                    Terminal::Bus(bus) | Terminal::BusDriver(bus, _) => {
                        self.bus(inputs, bus)[bits].to_vec()
                    }
                }
            }
        });
        parts.collect()
    }

    /// What a functional bus carries. During the schedule, one that tests need follows them.
    fn bus(&self, inputs: &Inputs, id: BusId) -> Vec<Logic> {
        let (soc, orders) = (self.design.soc, &self.sequencer.orders);
        let users = soc.instances.iter_enumerated().filter_map(|(user, it)| {
            Some((user, it.neighbours.grants.iter().find(|grant| grant.0 == id)?.1))
        });
        let is_held = users.clone().any(|(user, _)| orders[user] != Order::Released);
        let borrows = |user: InstanceId| matches!(orders[user], Order::Test(test, _) if self.design.lending.splices.contains_key(&(user, test)));
        let mut bus = vec![Logic::Zero; soc.wiring.buses[id].width as usize];
        for driver in 0..soc.wiring.buses[id].drivers {
            let given = self.value(inputs, Terminal::BusDriver(id, driver));
            let is_granted = users.clone().any(|(user, needed)| needed == driver && borrows(user));
            let enable = if is_held { is_granted.into() } else { given[bus.len()] };
            bus.iter_mut().zip(given).for_each(|(bit, data)| *bit = *bit | (data & enable));
        }
        bus
    }

    /// Both edges of `wrck`.
    pub fn clock(&mut self, inputs: &Inputs) {
        while !self.sequencer.is_tick(Rate::TESTER) {
            self.pulse(inputs);
            self.settle(inputs);
        }
        self.pulse(inputs);
    }

    /// One cycle of the test clock.
    fn pulse(&mut self, inputs: &Inputs) {
        self.tam.clock(&self.sequencer);
        if !inputs.wrstn {
            return;
        }
        let captured: Vec<_> = (self.wrappers.iter_enumerated())
            .map(|(id, wrapper)| {
                wrapper.capturing(|port| self.value(inputs, Terminal::Port(id, port)))
            })
            .collect();
        let mut wsi = Logic::from(inputs.wsi);
        for (wrapper, captured) in self.wrappers.iter_mut().zip(captured) {
            let wso = wrapper.wso;
            wrapper.clock(inputs, wrapper.segment.map_or(wsi, |segment| segment.wsi), captured);
            wsi = wso;
        }
        self.sequencer.clock(inputs.test_run);
    }

    fn reset_cores(&mut self, inputs: &Inputs) {
        for id in self.design.soc.instances.indices() {
            let is_reset =
                self.design.soc.core_of(id).ports.iter_enumerated().any(|(port, about)| {
                    let Role::Reset(level) = about.role else { return false };
                    self.value(inputs, Terminal::Port(id, port))
                        == [Logic::from(level == Level::High)]
                });
            if is_reset {
                self.wrappers[id].scanned.core.reset();
            }
        }
    }
}
