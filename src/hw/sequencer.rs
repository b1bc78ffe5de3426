//! The sequencer: the schedule's table, and a timer for each test that shifts.

use index_vec::IndexVec;

use super::design::{Design, Slot};
use super::library::Block;
use super::side_band::{LendPort, SerialControl, SideBand};
use super::structure::{Built, Structure};
use super::tam::transit;
use super::{schedule, test_access};
use crate::plan::{Cadence, Leg};
use crate::soc::{InstanceId, TestRef};
use crate::units::Rate;
use crate::verilog::{Expr, Literal, Net};

pub(super) const NAME: &str = "sequencer";

/// The side-band nets that the sequencer drives for an instance, as it and its parent name them.
pub(super) fn side_band(design: &Design, instance: InstanceId) -> SideBand {
    let (all, soc) = (test_access::side_band(design, instance), design.soc);
    if soc.has_packet_port(instance) { all.scheduled(soc.core_of(instance)) } else { all }
}

pub(super) fn build(design: &Design) -> Built {
    let soc = design.soc;
    let mut module = Structure::new(soc, NAME);
    module.describe(
        "Sequencer. While test_run is high it takes every wrapper over through its side-band inputs, and \
         selects, shifts and captures each test when the schedule says. All outputs change on the falling \
         edge of the clock.",
    );
    let serial = SerialControl::new();
    module.inputs(serial.clock_and_reset());
    let run = module.input(Net::scalar("test_run"));
    let fast = design.rates.is_fast().then(|| module.input(Net::scalar("test_clock")));
    let phase = design.rates.phase().map(|phase| module.input(phase));
    module.all_optional(fast.iter().chain(&phase));
    let done = module.output(Net::scalar("test_done"));
    let fail = test_access::fail_pin(design).map(|net| module.output(net));
    let hold = module.output(Net::scalar("seq_hold"));
    for (id, instance) in soc.instances.iter_enumerated() {
        module.port_heading(format!("To {}.", instance.name));
        module.outputs(side_band(design, id).nets());
        module.outputs(test_access::lend_port(design, id).iter().flat_map(LendPort::controls));
        module.inputs(&test_access::failing(design, id));
        module.inputs(&test_access::failed(design, id));
        module.inputs(&test_access::pending(design, id));
    }
    let windows: Vec<_> = design.slots.iter().map(|slot| transit::window(design, slot)).collect();
    if windows.iter().any(Option::is_some) {
        module.port_heading("To the TAM.");
        module.outputs(windows.iter().flatten());
    }

    module.section("The table. Each test is a bit of its core's select.");
    let mut table = (module.generated(schedule::NAME, "u_schedule"))
        .inputs(serial.clock_and_reset().into_iter().chain([&run]))
        .output("test_done", &done)
        .output("hold", &hold);
    let ordered = design.access.as_ref().filter(|_| !design.slots.is_empty());
    let ordered = ordered.map(|_| module.bus("ordered", design.slots.len() as u32));
    if let Some(ordered) = &ordered {
        table = table.output("active", ordered);
    } else if !design.slots.is_empty() {
        let selects = soc.instances.indices().filter_map(|id| side_band(design, id).select);
        table = table.output("active", Expr::concat(selects.map(|select| select.all())));
    }
    if let Some(fail) = &fail {
        let failing = |slot: &Slot| {
            let test = &soc.core_of(slot.instance).tests[slot.test];
            let net = test_access::failing(design, slot.instance);
            Expr::any(
                net.filter(|_| test.kind.is_self_test() && !test.is_paused).map(|net| net.all()),
            )
        };
        let failed = |slot: &Slot| {
            let test = &soc.core_of(slot.instance).tests[slot.test];
            let net = test.early_failure.and(test_access::failed(design, slot.instance));
            Expr::any(net.map(|net| net.all().and(select(design, (slot.instance, slot.test)))))
        };
        table = (table.input("failing", Expr::concat(design.slots.iter().map(failing))))
            .input("failed_early", Expr::concat(design.slots.iter().map(failed)))
            .outputs([fail]);
    }
    if design.clean_cycles.is_some() {
        let skips = |slot: &Slot| {
            let net = test_access::pending(design, slot.instance);
            Expr::any(
                net.filter(|_| soc.core_of(slot.instance).may_skip(slot.test))
                    .map(|net| !net.all()),
            )
        };
        table = table.input("skips", Expr::concat(design.slots.iter().map(skips)));
    }
    if schedule::early_end(design).is_some() {
        let pending = soc.instances.indices().filter_map(|id| test_access::pending(design, id));
        table = table.input("pending", Expr::any(pending.map(|net| net.all())));
    }
    module.add(table);
    let (schedule, blocks) = schedule::module(design);
    module.needs(schedule);
    module.needs_blocks(blocks);

    if let Some(ordered) = &ordered {
        module.section(
            "Each select travels along its test's routes, and reaches the wrapper with the data.",
        );
        for ((row, slot), window) in (0..).zip(&design.slots).zip(&windows) {
            delay(&mut module, design, slot, ordered.bit(row), window.as_ref(), &hold);
        }
    }
    for slots in design.slots.chunk_by(|a, b| a.instance == b.instance) {
        module.section(format!("The steps of {}.", soc.instances[slots[0].instance].name));
        pace(&mut module, design, slots, &hold);
        time(&mut module, design, slots, fast.as_ref().unwrap_or(&serial.wrck));
    }
    module.section("A lender's cells follow the steps of the test that borrows them.");
    let clock = fast.as_ref().unwrap_or(&serial.wrck);
    let pulses = soc.instances.indices().map(|id| capture_pulse(&mut module, design, id, clock));
    let pulses = pulses.collect();
    soc.instances.indices().for_each(|id| lend(&mut module, design, id, &pulses));
    module.finish()
}

/// The bit of the side-band that selects a test, in any but a packet TAM.
pub(super) fn select(design: &Design, (instance, test): TestRef) -> Expr {
    side_band(design, instance).select.expect("the instance has a test").bit(test.raw())
}

fn delay(
    module: &mut Structure,
    design: &Design,
    slot: &Slot,
    row: Expr,
    window: Option<&Net>,
    hold: &Net,
) {
    let select = select(design, (slot.instance, slot.test));
    let Some(window) = window else { return module.assign(select, row) };
    if window.width() > 1 {
        let delay = (module.block(Block::SelectDelay, &format!("u_{}", window.name)))
            .number("STAGES", window.width() - 1)
            .inputs(SerialControl::new().clock_and_reset())
            .input("hold", hold)
            .input("select", row);
        module.add(delay.output("window", window));
    } else {
        module.assign(window, row);
    }
    module.assign(select, window.bit(design.planned(slot).route_registers().0 as u32));
}

/// High in the one step in which an instance captures, where it borrows cells.
fn capture_pulse(
    module: &mut Structure,
    design: &Design,
    id: InstanceId,
    clock: &Net,
) -> Option<Net> {
    let (core, name) = (design.soc.core_of(id), &design.soc.instances[id].name);
    design.soc.instances[id].neighbours.lenders().next()?;
    let capture = side_band(design, id).capture?;
    if !Cadence::guards_captures(core) {
        return Some(capture);
    }
    let [is_open, pulse] = ["open", "pulse"].map(|it| module.wire(&format!("{name}_capture_{it}")));
    module.optional(&is_open);
    let guard = (module.block(Block::CaptureGuard, &format!("u_{name}_capture_guard")))
        .input("wrck", clock)
        .input("wrstn", &SerialControl::new().wrstn)
        .input("selected", Expr::any(core.tests.indices().map(|test| select(design, (id, test)))))
        .input("capture", &capture)
        .output("is_open", &is_open)
        .output("pulse", &pulse);
    module.add(guard);
    Some(pulse)
}

fn lend(
    module: &mut Structure,
    design: &Design,
    id: InstanceId,
    pulses: &IndexVec<InstanceId, Option<Net>>,
) {
    let Some(port) = test_access::lend_port(design, id) else { return };
    let (mut shifts, mut captures) = (Vec::new(), Vec::new());
    for (bit, duty) in (0..).zip(&design.lending.duties[id]) {
        let Some(user) = duty.user else {
            let taps = transit::hops(design).filter(|hop| hop.leg == Leg::Through(id));
            module.assign(port.select.bit(bit), transit::any(taps.map(|hop| hop.tap)));
            shifts.push(port.select.bit(bit));
            continue;
        };
        module.assign(port.select.bit(bit), select(design, user));
        let (shift, capture) = (side_band(design, user.0).shift, pulses[user.0].as_ref());
        shifts.extend(shift.map(|shift| port.select.bit(bit).and(shift.all())));
        captures.extend(capture.map(|capture| port.select.bit(bit).and(capture.all())));
    }
    module.assign(&port.shift, Expr::any(shifts));
    module.assign(&port.capture, Expr::any(captures));
}

/// Drives the side-band signals of one instance that follow its rates alone.
fn pace(module: &mut Structure, design: &Design, slots: &[Slot], hold: &Net) {
    let side_band = side_band(design, slots[0].instance);
    let on_tam = slots.iter().map(|slot| design.planned(slot)).find(|test| !test.wires.is_empty());
    let step = design.rates.tick(on_tam.map_or(Rate::TESTER, |test| test.rate));
    if let Some(tick) = &side_band.tick {
        module.assign(tick, hold.all().and(design.rates.tick(Rate::TESTER)));
    }
    if let Some(bypass) = &side_band.bypass {
        module.assign(bypass, hold.all().and(step.clone()));
    }
    if let (Some(select), Some(shift), None) =
        (&side_band.select, &side_band.shift, &side_band.capture)
    {
        module.assign(shift, select.all().and(step));
    }
}

/// Places the timers of one instance.
fn time(module: &mut Structure, design: &Design, slots: &[Slot], clock: &Net) {
    let (id, name) = (slots[0].instance, &design.soc.instances[slots[0].instance].name);
    let SideBand { select: Some(select), shift, capture: capture @ Some(_), update, .. } =
        side_band(design, id)
    else {
        return;
    };
    let timed = slots.iter().filter(|slot| design.planned(slot).packets.is_none());
    let timed: Vec<_> = timed.filter_map(|slot| Some((slot, slot.cadence?))).collect();
    let outputs =
        [("shift", shift), ("update", update), ("capture", capture)].map(|(port, target)| {
            let pulses = (!timed.is_empty())
                .then(|| module.bus(&format!("{name}_{port}s"), timed.len() as u32));
            pulses.iter().for_each(|pulses| module.optional(pulses));
            (port, pulses, target)
        });
    for (bit, (slot, cadence)) in (0..).zip(timed) {
        let width = Literal::width_for(cadence.shifts.max(1) + cadence.captures - 1);
        let test = &design.soc.core_of(id).tests[slot.test].name;
        let timer = (module
            .block(Block::ScanTimer, &format!("u_{name}_{test}_timer"))
            .number("WIDTH", width))
        .literal("LOAD", Literal::decimal(width, cadence.load))
        .literal("SHIFTS", Literal::decimal(width, cadence.shifts))
        .literal("CAPTURES", Literal::decimal(width, cadence.captures))
        .input("wrck", clock)
        .input("wrstn", &SerialControl::new().wrstn)
        .input("active", select.bit(slot.test.raw()))
        .input("tick", design.rates.tick(design.planned(slot).rate));
        let pulses = outputs.iter().filter_map(|(port, pulses, _)| Some((port, pulses.as_ref()?)));
        module.add(pulses.fold(timer, |timer, (port, pulses)| timer.output(port, pulses.bit(bit))));
    }
    for (port, pulses, target) in &outputs {
        let timed = pulses.iter().flat_map(|pulses| (0..pulses.width()).map(|bit| pulses.bit(bit)));
        // A decoder takes every step as a shift, and tells them apart itself.
        let decoded =
            slots.iter().filter(|slot| *port == "shift" && design.planned(slot).codec.selective);
        let decoded = decoded.map(|slot| {
            select.bit(slot.test.raw()).and(design.rates.tick(design.planned(slot).rate))
        });
        target.iter().for_each(|target| {
            module.assign(target, Expr::any(timed.clone().chain(decoded.clone())))
        });
    }
}
