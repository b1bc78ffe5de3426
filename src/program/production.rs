//! The chip's test: set-up, the scheduled tests, and the reading of signatures and verdicts.

use std::iter::repeat_n;

use super::loads::Loads;
use super::packets::Turns;
use super::tester::Tester;
use super::traffic::{self, Transfer};
use crate::hw::{Instruction, Slot};
use crate::model::Operation;
use crate::plan::{Beat, Phase, Protocol, Register, SerialPath};
use crate::soc::{Core, Soc, Test};
use crate::units::Cycles;

pub(super) fn run<E>(tester: &mut Tester<E>) -> Result<(), E> {
    let protocol = Protocol::of(tester.design.soc);
    protocol.before.iter().try_for_each(|phase| apply(tester, phase))?;
    scheduled_tests(tester, tester.design.plan.test_cycles)?;
    protocol.after.iter().try_for_each(|phase| apply(tester, phase))
}

/// Whether the response to a capture is known. Where it is not, every capture is skipped, so that the
/// patterns come back as they went in and test the chains.
pub(crate) fn captures(core: &Core, test: &Test) -> bool {
    is_known(core) || test.imported().is_some()
}

fn is_known(core: &Core) -> bool {
    core.rtl.is_none() || core.gates.is_some()
}

pub(super) fn opcode(register: Register) -> u8 {
    match register {
        Register::Bypass => Instruction::WsBypass.opcode(),
        Register::Safe => Instruction::WsSafe.opcode(),
        Register::Boundary => Instruction::WsExtest.opcode(),
        Register::Bist => Instruction::WsBist.opcode(),
    }
}

/// What [`Phase::LoadSeeds`] shifts in.
pub(super) fn seeds(soc: &Soc) -> Vec<bool> {
    let of_core = |core: &Core| match &core.bist {
        Some(bist) => {
            let signature = repeat_n(false, bist.misr.polynomial.degree() as usize);
            signature.chain(bist.seed.iter().copied()).chain([!is_known(core)]).collect()
        }
        None => vec![false; core.memory_bits().unwrap_or(1) as usize],
    };
    soc.instances.indices().rev().flat_map(|id| of_core(soc.core_of(id))).collect()
}

pub(super) fn apply<E>(tester: &mut Tester<E>, phase: &Phase) -> Result<(), E> {
    match phase {
        Phase::Reset => tester.reset(),
        Phase::Select(path) => tester.instruct(path.0.iter().map(|part| opcode(part.0))),
        Phase::Interconnect { path, patterns } => interconnect(tester, path, *patterns),
        Phase::LoadSeeds(_) => tester.shift(seeds(tester.design.soc)),
        Phase::Tap(step) => super::tap::apply(tester, step),
        Phase::Wait(cycles) => tester.wait(cycles.0),
        Phase::Start => {
            tester.inputs.test_run = true;
            tester.cycle()
        }
        Phase::Stop => {
            tester.inputs.test_run = false;
            tester.wait(Protocol::STOP_CYCLES)
        }
        Phase::UnloadSignatures(path) => tester.shift((0..path.length()).map(|_| false)),
    }
}

/// The senders count from 1: first the bits of the path, then the pins.
fn interconnect<E>(tester: &mut Tester<E>, path: &SerialPath, patterns: u32) -> Result<(), E> {
    for pattern in 0..patterns {
        let mut levels = (1u64..).map(|sender| sender >> pattern & 1 == 1);
        tester.shift(levels.by_ref().take(path.length() as usize))?;
        tester.operate(Operation::Update)?;
        tester.drive_pins(levels);
        tester.observes_pins = true;
        tester.operate(Operation::Capture)?;
        tester.observes_pins = false;
    }
    tester.shift((0..path.length()).map(|_| false))
}

/// The first `cycles` of the schedule. Where the spec gives only the number of patterns, they are random.
pub(super) fn scheduled_tests<E>(tester: &mut Tester<E>, cycles: Cycles) -> Result<(), E> {
    let design = tester.design;
    let mut waiting: Vec<&Slot> = design
        .slots
        .iter()
        .filter(|slot| design.soc.core_of(slot.instance).tests[slot.test].kind.uses_tam())
        .collect();
    waiting.sort_by_key(|slot| std::cmp::Reverse(design.planned(slot).start));
    let mut running: Vec<(&Slot, Option<Turns>, Option<Loads>)> = Vec::new();
    for now in (0..cycles.0).map(Cycles) {
        running.retain(|(slot, ..)| now < design.planned(slot).end);
        running.extend(std::iter::from_fn(|| {
            let slot = waiting.pop_if(|slot| design.planned(slot).start == now)?;
            Some((slot, Turns::of(design, slot), Loads::of(design, slot)))
        }));
        tester.inputs.tam_in.fill(false);
        for (slot, turns, loads) in &mut running {
            if let Some(turns) = turns {
                turns.drive(now, loads.as_ref(), &mut tester.inputs.tam_in, &mut tester.random);
                continue;
            }
            for Transfer { bit, pin, step } in traffic::stimuli(design, slot, now) {
                tester.inputs.tam_in[pin as usize] =
                    stimulus(tester, slot, loads.as_ref(), bit, step);
            }
        }
        tester.cycle()?;
    }
    tester.inputs.tam_in.fill(false);
    Ok(())
}

/// What a wrapper gets on a bit of `wpi` in a step of its test.
fn stimulus<E>(
    tester: &mut Tester<E>,
    slot: &Slot,
    loads: Option<&Loads>,
    bit: usize,
    step: u64,
) -> bool {
    let design = tester.design;
    if let Some(recording) = &tester.target.recordings[design.soc.instances[slot.instance].core] {
        let place = step as usize * design.planned(slot).wires.len() + bit;
        return recording.words.get(place).is_some_and(|&level| level);
    }
    if let Some(stimuli) = &slot.stimuli {
        return stimuli.word(step)[bit];
    }
    match slot.cadence {
        Some(cadence) if cadence.beat(step).is_capture => {
            let core = design.soc.core_of(slot.instance);
            bit == 0 && !captures(core, &core.tests[slot.test])
        }
        Some(cadence) if step >= slot.steps - cadence.unload => false,
        cadence => match cadence.zip(loads) {
            Some((cadence, loads)) => {
                let Beat { captured, shifted, .. } = cadence.beat(step);
                let shifts = if captured == 0 { cadence.load } else { cadence.shifts };
                loads.bit(captured, bit, shifts - 1 - shifted)
            }
            None => tester.random.bit(),
        },
    }
}
