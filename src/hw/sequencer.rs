//! The sequencer: the schedule's table, and a timer for each test that shifts.

use super::design::Design;
use super::library::Block;
use super::schedule;
use super::side_band::{SerialControl, SideBand};
use super::structure::{Built, Structure};
use crate::soc::{InstanceId, Soc};
use crate::verilog::{Expr, Literal, Net};

pub(super) const NAME: &str = "sequencer";

/// The side-band nets of an instance, as the sequencer and its parents name them.
pub(super) fn side_band(soc: &Soc, instance: InstanceId) -> SideBand {
    SideBand::of(soc.core_of(instance), &format!("{}_", soc.instances[instance].name))
}

pub(super) fn build(design: &Design) -> Built {
    let soc = design.soc;
    let mut module = Structure::new(soc, NAME);
    module.describe(
        "Sequencer. While test_run is high it takes every wrapper over through its side-band inputs, and \
         selects, shifts and captures each test when the schedule says. All outputs change on the falling \
         edge of wrck.",
    );
    let serial = SerialControl::new();
    module.inputs(serial.clock_and_reset());
    let run = module.input(Net::scalar("test_run"));
    let done = module.output(Net::scalar("test_done"));
    let hold = module.output(Net::scalar("seq_hold"));
    for (id, instance) in soc.instances.iter_enumerated() {
        module.port_heading(format!("To {}.", instance.name));
        side_band(soc, id).nets().for_each(|net| drop(module.output(net.clone())));
    }

    module.section("The table. Each test is a bit of its core's select.");
    let mut table = (module.generated(schedule::NAME, "u_schedule"))
        .inputs(serial.clock_and_reset().into_iter().chain([&run]))
        .output("test_done", &done)
        .output("hold", &hold);
    if !design.slots.is_empty() {
        let selects = soc.instances.indices().filter_map(|id| side_band(soc, id).select);
        table = table.output("active", Expr::concat(selects.map(|select| select.all())));
    }
    module.add(table);
    module.needs(schedule::module(design));

    for slots in design.slots.chunk_by(|a, b| a.instance == b.instance) {
        let name = &soc.instances[slots[0].instance].name;
        let SideBand { select: Some(select), shift, capture, update } =
            side_band(soc, slots[0].instance)
        else {
            continue;
        };
        let timed: Vec<_> =
            slots.iter().filter_map(|slot| Some((slot.test, slot.cadence?))).collect();
        if timed.is_empty() {
            continue;
        }
        module.section(format!("The timers of {name}."));
        let outputs =
            [("shift", shift), ("update", update), ("capture", capture)].map(|(port, target)| {
                let pulses = module.bus(&format!("{name}_{port}s"), timed.len() as u32);
                module.optional(&pulses);
                (port, pulses, target)
            });
        for (bit, (test, lengths)) in (0..).zip(&timed) {
            let width = Literal::width_for(lengths.shifts);
            let test_name = &soc.core_of(slots[0].instance).tests[*test].name;
            let timer = module
                .block(Block::ScanTimer, &format!("u_{name}_{test_name}_timer"))
                .number("WIDTH", width)
                .literal("LOAD", Literal::decimal(width, lengths.load))
                .literal("SHIFTS", Literal::decimal(width, lengths.shifts))
                .inputs(serial.clock_and_reset())
                .input("active", select.bit(test.raw()));
            module.add(
                outputs
                    .iter()
                    .fold(timer, |timer, (port, pulses, _)| timer.output(port, pulses.bit(bit))),
            );
        }
        for (_, pulses, target) in &outputs {
            if let Some(target) = target {
                module.assign(target, Expr::any((0..pulses.width()).map(|bit| pulses.bit(bit))));
            }
        }
    }
    module.finish()
}
