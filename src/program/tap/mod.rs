//! The chip's test through its test access port.

pub(super) mod exercise;

use std::iter::repeat_n;

use itertools::Itertools;

use super::production::{self, scheduled_tests};
use super::tester::Tester;
use crate::diagnostic::Diagnostic;
use crate::hw::Design;
use crate::plan::{Phase, Protocol, Scan, TapStep, WIR_WIDTH};
use crate::soc::{Jtag, TapInstruction};

/// The most bits of one scan of the TAM instruction, unless a word has more.
const SCAN_BITS: usize = 4096;

/// Refuses a chip that cannot be tested through its JTAG pins alone.
pub(crate) fn check_serial(design: &Design) -> Result<(), Diagnostic> {
    design.soc.needs_jtag()?;
    if !design.rates.is_fast() {
        return Ok(());
    }
    let message = format!(
        "chip `{}` has a bus that runs on `tam_clock`, which cannot wait for words from `tdi`",
        design.soc.name
    );
    let help = "remove `tam.fastest` or the packet bus's `rate`, or test it from STIL";
    Err(Diagnostic::error("needs_tam_pins", message).help(help))
}

/// The production test with the TAM's words on `tdi` and `tdo`. It leaves out the test of the pins.
pub(super) fn run_serial<E>(tester: &mut Tester<E>) -> Result<(), E> {
    let protocol = Protocol::of(tester.design.soc);
    for phase in &protocol.before {
        match phase {
            Phase::Tap(TapStep::Pins { .. }) => {}
            Phase::Tap(TapStep::Instruct(TapInstruction::Run)) => {
                instruct(tester, TapInstruction::Tam.opcode())?;
            }
            _ => production::apply(tester, phase)?,
        }
    }
    tester.words_in_scan = Some(0);
    scheduled_tests(tester, tester.design.plan.test_cycles)?;
    // One more word brings the last response out.
    let words = tester.words_in_scan.take().unwrap_or(0);
    send_word(tester, words, true)?;
    protocol.after.iter().try_for_each(|phase| production::apply(tester, phase))
}

/// Shifts in what stands in `tam_in`, behind so many `words` of this scan. Gives their new count.
pub(super) fn send_word<E>(
    tester: &mut Tester<E>,
    words: usize,
    is_last: bool,
) -> Result<usize, E> {
    let width = tester.inputs.tam_in.len();
    let word = std::mem::replace(&mut tester.inputs.tam_in, vec![false; width]);
    let ends = is_last || (words + 2) * width > SCAN_BITS;
    if words == 0 {
        walk(tester, "100")?;
    }
    shift(tester, word, ends)?;
    if ends { walk(tester, "10").map(|()| 0) } else { Ok(words + 1) }
}

pub(super) fn apply<E>(tester: &mut Tester<E>, step: &TapStep) -> Result<(), E> {
    match step {
        TapStep::Reset => {
            tester.inputs.tms = true;
            tester.reset()?;
            walk(tester, "0")
        }
        TapStep::Identify => scan_data(tester, repeat_n(false, Jtag::IDCODE_WIDTH as usize), false),
        TapStep::Instruct(instruction) => instruct(tester, instruction.opcode()),
        TapStep::Scan(scan) => scan_segments(tester, scan),
        TapStep::Pins { cells, patterns } => {
            // Each cell and each input sends its own number, as in the interconnect test.
            for pattern in 0..=*patterns {
                match pattern {
                    0 => instruct(tester, TapInstruction::Sample.opcode())?,
                    1 => instruct(tester, TapInstruction::Extest.opcode())?,
                    _ => {}
                }
                scan_data(tester, numbers(pattern).take(*cells as usize), pattern > 0)?;
                tester.drive_pins(numbers(pattern));
            }
            Ok(())
        }
    }
}

fn numbers(pattern: u32) -> impl Iterator<Item = bool> {
    (1u64..).map(move |sender| sender >> pattern & 1 == 1)
}

fn scan_segments<E>(tester: &mut Tester<E>, scan: &Scan) -> Result<(), E> {
    let (mut levels, mut observes) = (Vec::new(), false);
    match &*scan.phase {
        Phase::Select(path) => {
            let opcodes = path.0.iter().rev().map(|(register, _)| production::opcode(*register));
            levels.extend(opcodes.flat_map(|it| (0..WIR_WIDTH).map(move |bit| it >> bit & 1 == 1)));
        }
        Phase::Interconnect { path, patterns } => {
            if let Some(loaded) = scan.pattern.checked_sub(1) {
                tester.drive_pins(numbers(loaded).skip(path.length() as usize));
                observes = true;
            }
            if scan.pattern < *patterns {
                levels.extend(numbers(scan.pattern).take(path.length() as usize));
            }
        }
        Phase::LoadSeeds(_) => levels = production::seeds(tester.design.soc),
        _ => {}
    }
    let bits = scan.bits().map(|(instance, place)| match place {
        Some(place) => levels.get(place as usize) == Some(&true),
        None => scan.open_after[instance],
    });
    scan_data(tester, bits, observes)
}

/// With `observes`, the functional pins are compared in Capture-DR.
fn scan_data<E>(
    tester: &mut Tester<E>,
    bits: impl IntoIterator<Item = bool>,
    observes: bool,
) -> Result<(), E> {
    walk(tester, "10")?;
    tester.observes_pins = observes;
    walk(tester, "0")?;
    tester.observes_pins = false;
    shift(tester, bits, true)?;
    walk(tester, "10")
}

fn instruct<E>(tester: &mut Tester<E>, opcode: u8) -> Result<(), E> {
    walk(tester, "1100")?;
    shift(tester, (0..TapInstruction::WIDTH).map(|bit| opcode >> bit & 1 == 1), true)?;
    walk(tester, "10")
}

/// With `exits`, the last bit leads to Exit1.
fn shift<E>(
    tester: &mut Tester<E>,
    bits: impl IntoIterator<Item = bool>,
    exits: bool,
) -> Result<(), E> {
    for (position, bit) in bits.into_iter().with_position() {
        (tester.inputs.wsi, tester.inputs.tms) = (bit, exits && position.is_last());
        tester.cycle()?;
    }
    tester.inputs.wsi = false;
    Ok(())
}

/// A cycle for each of these levels of `tms`.
fn walk<E>(tester: &mut Tester<E>, levels: &str) -> Result<(), E> {
    levels.bytes().try_for_each(|level| {
        tester.inputs.tms = level == b'1';
        tester.cycle()
    })
}
