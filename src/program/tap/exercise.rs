//! A program that checks the TAP itself: every state and opcode, and the wrappers' instructions behind
//! random segments, with random data.

use std::iter::repeat_with;

use super::{apply, instruct, shift, walk};
use crate::hw::Instruction;
use crate::plan::{TapStep, WIR_WIDTH, switching_cycles};
use crate::program::tester::Tester;
use crate::random::Random;
use crate::soc::{Core, Jtag, TapInstruction};

const ROUNDS: usize = 12;

pub(in crate::program) fn run<E>(tester: &mut Tester<E>) -> Result<(), E> {
    let soc = tester.design.soc;
    apply(tester, &TapStep::Reset)?;
    let longest = soc.pin_cells().count() + Jtag::IDCODE_WIDTH as usize + 1;
    let schedule_or_segments = TapInstruction::Wir.opcode()..=TapInstruction::Tam.opcode();
    for opcode in (0..1 << TapInstruction::WIDTH).filter(|it| !schedule_or_segments.contains(it)) {
        instruct(tester, opcode)?;
        for _ in 0..2 {
            let bits = random_bits(tester, longest);
            scan(tester, "100", &bits)?;
        }
    }

    let switching = soc.cores.iter().map(|core| switching_cycles(soc, core)).fold(0, u64::max);
    let mut loaded = vec![Instruction::WsBypass; soc.instances.len()];
    let mut open = vec![false; soc.instances.len()];
    for _ in 0..ROUNDS {
        let opcode = |opcode: u8| (0..WIR_WIDTH).map(move |bit| opcode >> bit & 1 == 1);
        scan(tester, "1100", &Vec::from_iter(opcode(TapInstruction::Wir.opcode())))?;
        for is_data in [false, false, true, true] {
            let mut bits = Vec::new();
            for id in soc.instances.indices().rev() {
                let (core, index) = (soc.core_of(id), id.index());
                let was_open = std::mem::replace(&mut open[index], tester.random.below(4) > 0);
                bits.push(open[index]);
                if was_open && is_data {
                    bits.extend(random_bits(tester, register_length(core, loaded[index])));
                } else if was_open {
                    loaded[index] = pick(core, &mut tester.random);
                    bits.extend(opcode(loaded[index].opcode()));
                }
            }
            instruct(
                tester,
                if is_data { TapInstruction::Wdr } else { TapInstruction::Wir }.opcode(),
            )?;
            scan(tester, "100", &bits)?;
            tester.wait(switching)?;
        }
    }
    // Five cycles of a high `tms` reset it from anywhere.
    instruct(tester, TapInstruction::Bypass.opcode())?;
    walk(tester, "100111110")?;
    apply(tester, &TapStep::Identify)
}

/// A capture window is longer than the one cycle of Capture-DR, so domains get no WP_INTEST. Nor does
/// the model follow a self-test that is broken off.
fn pick(core: &Core, random: &mut Random) -> Instruction {
    let fits = |it: &Instruction| core.domains.is_empty() || *it != Instruction::WpIntest;
    let choices = Vec::from_iter(
        Instruction::of(core).filter(fits).filter(|&it| it != Instruction::WsSelfTest),
    );
    choices[random.below(choices.len())]
}

fn register_length(core: &Core, instruction: Instruction) -> usize {
    let cells = core.wbr_length().max(1) as usize;
    match instruction {
        Instruction::WsExtest | Instruction::WsIntestRing | Instruction::WsPreload => cells,
        Instruction::WsIntestScan => {
            cells + core.chains.iter().map(|chain| chain.length as usize).sum::<usize>()
        }
        Instruction::WsBist if core.bist.is_none() => core.memory_bits().unwrap_or(1) as usize,
        Instruction::WsBist => core.bist.as_ref().map_or(1, |it| it.register_length() as usize),
        _ => 1,
    }
}

fn random_bits<E>(tester: &mut Tester<E>, count: usize) -> Vec<bool> {
    repeat_with(|| tester.random.bit()).take(count).collect()
}

/// From Run-Test/Idle along `way` to Shift, through `bits` with a pause among them, and back.
fn scan<E>(tester: &mut Tester<E>, way: &str, bits: &[bool]) -> Result<(), E> {
    let mut random = Random::new(tester.random.word());
    tester.drive_pins(repeat_with(|| random.bit()));
    tester.inputs.tam_in.fill_with(|| random.bit());
    let (first, rest) = bits.split_at(1 + random.below(bits.len()));
    tester.observes_pins = true;
    walk(tester, way)?;
    tester.observes_pins = false;
    shift(tester, first.iter().copied(), true)?;
    tester.observes_pins = true;
    walk(tester, "001")?;
    if !rest.is_empty() {
        walk(tester, "0")?;
        tester.observes_pins = false;
        shift(tester, rest.iter().copied(), true)?;
        tester.observes_pins = true;
    }
    walk(tester, "10")?;
    tester.observes_pins = false;
    Ok(())
}
