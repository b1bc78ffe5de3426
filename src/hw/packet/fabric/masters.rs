//! The two masters of the bus: the test interface controller with its packet set, and the user's.

use super::{Builder, PAGE_BITS, page_literal, pages};
use crate::hw::library::Block;
use crate::hw::packet::protocol::{self, signals};
use crate::hw::{sequencer, tam};
use crate::plan::packet::SLOTS;
use crate::soc::TEST_BUS;
use crate::verilog::{Expr, Literal};

impl Builder<'_> {
    pub(super) fn masters(&mut self, ends: &tam::Ends) {
        let (is_owned, page) = self.packet_set();
        let module = &mut self.module;
        module.section("The two masters. Yours waits while the schedule runs.");
        let mut interface = protocol::test_interface(module, &self.bus)
            .input("clk", &self.serial.wrck)
            .inputs([&self.serial.wrstn])
            .input("hold", &self.hold)
            .input("is_owned", is_owned)
            .input("page", page)
            .input("stimuli", &ends.wires)
            .output("responses", &ends.merged);
        for signal in signals(&self.bus) {
            let (net, outside) = (&self.nets[signal.name], signal.net(TEST_BUS));
            if signal.is_from_master() {
                let ours = module.wire_like(&format!("tester_{}", signal.name), net);
                module.assign(net, Expr::select([(self.hold.all(), ours.all())], outside.all()));
                interface = interface.output(signal.name, &ours);
            } else {
                let is_handshake = net.range.is_none();
                module.assign(
                    &outside,
                    if is_handshake { net.all().and(!self.hold.all()) } else { net.all() },
                );
                interface = interface.input(signal.name, net);
            }
        }
        module.add(interface);
    }

    /// Whether a test owns the present slot, and the page of its core.
    fn packet_set(&mut self) -> (Expr, Expr) {
        let (design, module) = (self.design, &mut self.module);
        module.section("The packet set, which repeats from the start of the schedule.");
        let (slot_bits, within) = (SLOTS.ilog2(), self.bus.protocol.slot_cycles().ilog2());
        let (width, stopped) = (slot_bits + within, !self.hold.all());
        let cycle =
            module.counter("cycle", width, (1 << width) - 1, true, stopped, Expr::constant(true));
        let (pages, mut owners) = (pages(design), Vec::new());
        for slot in &design.slots {
            let (Some(packets), Some(select), Some(page)) = (
                design.planned(slot).packets,
                sequencer::side_band(design, slot.instance).select,
                pages[slot.instance],
            ) else {
                continue;
            };
            let name = design.label(slot).replace('.', "_");
            let is_due = module.wire(&format!("{name}_is_due"));
            let slots = (module.block(Block::PacketSlots, &format!("u_{name}_slots")))
                .literal("SLOTS", Literal::word(SLOTS, packets.slots))
                .input("active", select.bit(slot.test.raw()))
                .input("slot", cycle.part(within, slot_bits))
                .output("is_due", &is_due);
            module.add(slots);
            owners.push((is_due.all(), page));
        }
        let page = owners
            .iter()
            .map(|(is_due, page)| is_due.clone().repeat(PAGE_BITS).and(page_literal(*page)));
        let page = if owners.is_empty() { Expr::zeros(PAGE_BITS) } else { Expr::any(page) };
        (Expr::any(owners.into_iter().map(|(is_due, _)| is_due)), page)
    }
}
