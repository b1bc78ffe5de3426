//! A TAM whose buses run at other rates than the tester's.
//!
//! While the schedule runs, all test logic is on one test clock: `wrck`, or `tam_clock` if a bus is
//! faster than the tester. Anything slower than that clock acts only in the last cycle of each of its
//! steps, its *tick*.

use itertools::Itertools;

use super::library::Block;
use super::structure::Structure;
use super::time_division::{self, Lane};
use crate::plan::Plan;
use crate::soc::Soc;
use crate::units::Rate;
use crate::verilog::{Expr, Net};

pub(crate) struct Rates {
    /// That of the test clock: the tester's or faster.
    pub clock: Rate,
    slowest: Rate,
    /// The wires and the rate of each bus. A packet bus has those of its test interface.
    buses: Vec<(Vec<u32>, Rate)>,
    /// For each wire inside the chip. Empty where these are the pins.
    pub lanes: Vec<Lane>,
}

impl Rates {
    pub fn of(soc: &Soc, plan: &Plan) -> Self {
        let packet = soc.tam.packet.map(|bus| ((0..bus.width + 2).collect(), bus.rate));
        let buses =
            plan.buses.iter().map(|bus| (bus.wires.clone(), bus.rate)).chain(packet).collect_vec();
        let rates = || buses.iter().map(|&(_, rate)| rate);
        let (slowest, clock) =
            (rates().fold(Rate::TESTER, Rate::min), rates().fold(Rate::TESTER, Rate::max));
        let wires = buses.iter().flat_map(|(wires, rate)| wires.iter().map(|&wire| (wire, *rate)));
        let by_wire = wires.sorted().map(|(_, rate)| rate).collect_vec();
        Self {
            clock,
            slowest,
            buses,
            lanes: if slowest == clock { Vec::new() } else { Lane::deal(&by_wire) },
        }
    }

    pub fn is_fast(&self) -> bool {
        self.clock > Rate::TESTER
    }

    /// The cycles of the test clock in one step at `rate`.
    pub fn period(&self, rate: Rate) -> u64 {
        1 << (self.clock.0 - rate.0)
    }

    pub fn lane(&self, wire: u32) -> Lane {
        self.lanes.get(wire as usize).copied().unwrap_or(Lane {
            rate: Rate::TESTER,
            pin: wire,
            phase: 0,
        })
    }

    /// The count of the test clock's cycles, if anything is slower than that.
    pub(super) fn phase(&self) -> Option<Net> {
        (!self.lanes.is_empty()).then(|| Net::vector("phase", self.period(self.slowest).ilog2()))
    }

    /// High in the last cycle of each step at `rate`.
    pub(super) fn tick(&self, rate: Rate) -> Expr {
        let period = self.period(rate);
        match self.phase() {
            Some(phase) if period > 1 => phase.part(0, period.ilog2()).compare("==", period - 1),
            _ => Expr::constant(true),
        }
    }

    /// Puts the converters between the pins and the wires inside the chip. Each pair is stimuli and responses.
    pub(super) fn convert(
        &self,
        module: &mut Structure,
        soc: &Soc,
        pins: [&Net; 2],
        wires: [&Net; 2],
    ) {
        let clock = Net::scalar("wrck");
        let mut driven = vec![false; soc.tam.pins() as usize];
        for (number, &(ref own, rate)) in
            self.buses.iter().enumerate().filter(|(_, (_, rate))| *rate >= Rate::TESTER)
        {
            module.section(format!("Bus {number} runs at {rate} times the tester's rate."));
            let steps = 0..rate.multiplier() as u32;
            let taken = steps
                .cartesian_product(own)
                .map(|(step, &wire)| self.lane(wire).pin + step)
                .collect_vec();
            taken.iter().for_each(|&pin| driven[pin as usize] = true);
            let ([pins_in, pins_out], [stimuli, responses]) =
                (pins.map(|net| net.gather(&taken)), wires.map(|net| net.gather(own)));
            if rate == Rate::TESTER {
                module.assign(stimuli, pins_in);
                module.assign(pins_out, responses);
                continue;
            }
            let serializer = (module.block(Block::Serializer, &format!("u_serializer_{number}")))
                .number("WIRES", own.len() as u32)
                .number("RATIO", rate.multiplier() as u32)
                .input("clk", &clock)
                .input("step", self.tick(rate))
                .input("last_step", self.tick(Rate::TESTER))
                .input("pins_in", pins_in)
                .output("stimuli", stimuli)
                .input("responses", responses)
                .output("pins_out", pins_out);
            module.add(serializer);
        }

        // The slower lanes were dealt last, so the pins that are left are theirs or idle.
        let first = driven.iter().filter(|&&is_driven| is_driven).count() as u32;
        let rest = soc.tam.pins() - first;
        let (slow_wires, lanes): (Vec<u32>, Vec<Lane>) = ((0..).zip(&self.lanes))
            .filter(|(_, lane)| lane.rate < Rate::TESTER)
            .map(|(wire, lane)| (wire, Lane { pin: lane.pin - first, ..*lane }))
            .unzip();
        let Some(phase) = self.phase().filter(|_| !lanes.is_empty()) else {
            if rest > 0 {
                module.assign(pins[1].part(first, rest), Expr::zeros(rest));
            }
            return;
        };
        module.section("The buses that are slower than the tester take turns on the other pins.");
        let due = module.bus("due", lanes.len() as u32);
        for (line, lane) in (0..).zip(&lanes) {
            module.assign(
                due.bit(line),
                Expr::every(lane.due(&phase, self.clock.multiplier().ilog2())),
            );
        }
        let diu = module.adopt(time_division::diu(soc, "tam_diu", &lanes, rest), "u_diu");
        module.add(
            (diu.inputs([&clock]).input("step", self.tick(Rate::TESTER)).input("due", &due))
                .input("pins", pins[0].part(first, rest))
                .output("lines", wires[0].gather(&slow_wires)),
        );
        let miu = module.adopt(time_division::miu(soc, "tam_miu", &lanes, rest), "u_miu");
        module.add(
            miu.input("due", &due)
                .input("lines", wires[1].gather(&slow_wires))
                .output("pins", pins[1].part(first, rest)),
        );
    }
}
