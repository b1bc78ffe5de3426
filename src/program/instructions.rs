//! A program that checks the wrappers themselves: every opcode, with random data and operations.

use std::collections::BTreeSet;
use std::iter::{repeat_n, repeat_with};

use super::production::scheduled_tests;
use super::tester::Tester;
use crate::hw::Instruction;
use crate::model::Operation;
use crate::plan::{CaptureWindow, WIR_WIDTH, switching_cycles};
use crate::random::Random;
use crate::units::Cycles;

/// Rounds in which each wrapper gets a random opcode of its own.
const MIXED_ROUNDS: usize = 12;
/// The functional pins are compared in this many shifts before each capture, and between shifts.
const WATCHED_SHIFTS: u64 = 4;
/// How much of the schedule is run before it is broken off.
const SCHEDULED_CYCLES: Cycles = Cycles(500);
/// A longer self-test is left to the production program.
const LONGEST_SELF_TEST: u64 = 5000;

pub(super) fn run<E>(tester: &mut Tester<E>) -> Result<(), E> {
    let instances = tester.design.soc.instances.len();
    tester.observes_pins = true;
    tester.reset()?;
    self_tests(tester)?;
    let cores = &tester.design.soc.cores;
    // The model does not follow a self-test that is broken off.
    let is_free = |opcode: &u8| *opcode != Instruction::WsSelfTest.opcode();
    let is_there = |wanted: &Instruction| {
        is_free(&wanted.opcode()) && cores.iter().flat_map(Instruction::of).any(|it| it == *wanted)
    };
    // Serial INTEST comes first and again later, so that the other instructions meet known cells.
    let in_order = [Instruction::WsIntestScan]
        .into_iter()
        .chain(Instruction::ALL.into_iter().filter(is_there));
    for instruction in in_order {
        round(tester, vec![instruction.opcode(); instances])?;
    }
    for _ in 0..MIXED_ROUNDS {
        let opcodes = repeat_with(|| tester.random.below(1 << WIR_WIDTH) as u8);
        let opcodes = opcodes.filter(is_free).take(instances).collect();
        round(tester, opcodes)?;
    }

    round(tester, vec![Instruction::WsIntestScan.opcode(); instances])?;
    break_off_schedule(tester)?;
    round(tester, vec![Instruction::WsExtest.opcode(); instances])?;
    tester.reset()?;
    tester.cycle()
}

/// Runs the self-tests from the WIR, with holds, and reads their verdicts and signatures.
fn self_tests<E>(tester: &mut Tester<E>) -> Result<(), E> {
    let soc = tester.design.soc;
    let cores = soc.instances.indices().map(|id| soc.core_of(id));
    let lengths = cores.clone().map(|core| {
        let length = core.tests[core.only_self_test()?].kind.units();
        (length <= LONGEST_SELF_TEST).then_some(length)
    });
    let select = |tester: &mut Tester<E>, done: u64| {
        let instruction = |length: Option<u64>| match length {
            Some(length) if length > done => Instruction::WsSelfTest,
            _ => Instruction::WsSafe,
        };
        tester.instruct(lengths.clone().map(|length| instruction(length).opcode()))?;
        tester.wait(soc.cores.iter().map(|core| switching_cycles(soc, core)).fold(0, u64::max))
    };
    let mut done = 0;
    for end in lengths.clone().flatten().collect::<BTreeSet<_>>() {
        select(tester, done)?;
        for _ in done..end {
            let holds = u64::from(tester.random.below(16) == 0);
            tester.wait(holds)?;
            tester.operate(Operation::Capture)?;
        }
        done = end;
    }
    if done == 0 {
        return Ok(());
    }
    select(tester, 0)?;
    let bits: usize = cores.map(|core| core.signature().map_or(1, |it| it.expected.len())).sum();
    let mut random = Random::new(tester.random.word());
    tester.shift(repeat_with(|| random.bit()).take(2 * bits))?;
    tester.reset()
}

fn break_off_schedule<E>(tester: &mut Tester<E>) -> Result<(), E> {
    let design = tester.design;
    // A stop would cut a capture window's pulses short, or an inner chip's program, and a packet port
    // would wait for the rest of its words.
    let must_finish = design.soc.cores.iter().any(|core| !core.domains.is_empty())
        || design.soc.tam.packet.is_some()
        || tester.target.recordings.iter().any(Option::is_some);
    // On a fast test clock, the cells change within a tester cycle.
    tester.observes_pins = !design.rates.is_fast();
    tester.inputs.tam_in.fill(false);
    tester.inputs.test_run = true;
    tester.cycle()?;
    if !must_finish {
        scheduled_tests(tester, design.plan.test_cycles.min(SCHEDULED_CYCLES))?;
    }
    tester.inputs.test_run = false;
    tester.cycle()?;
    tester.observes_pins = true;
    Ok(())
}

fn round<E>(tester: &mut Tester<E>, opcodes: Vec<u8>) -> Result<(), E> {
    let soc = tester.design.soc;
    let shifts: u64 = (soc.instances.indices().zip(&opcodes))
        .map(|(id, &opcode)| {
            let core = soc.core_of(id);
            let chains = || core.chains.iter().map(|chain| u64::from(chain.length)).sum::<u64>();
            let cells = u64::from(core.wbr_length()) + 1;
            match Instruction::of(core).find(|instruction| instruction.opcode() == opcode) {
                Some(
                    Instruction::WsIntestScan | Instruction::WpIntest | Instruction::WpTwoPattern,
                ) => cells + chains(),
                Some(Instruction::WsBist) if core.bist.is_none() => {
                    core.memory_bits().map_or(1, u64::from)
                }
                Some(Instruction::WsBist) => {
                    core.bist.as_ref().map_or(1, |bist| bist.register_length().into())
                }
                Some(Instruction::WsBypass | Instruction::WsSafe | Instruction::WsClamp) | None => {
                    1
                }
                Some(_) => cells,
            }
        })
        .sum();
    let with_domains = || soc.cores.iter().filter(|core| !core.domains.is_empty());
    let captures = with_domains().map(|core| CaptureWindow::of(soc, core).cycles).fold(1, u64::max);
    tester.instruct(opcodes.into_iter())?;
    tester.wait(with_domains().map(|core| switching_cycles(soc, core)).fold(0, u64::max))?;
    for _ in 0..2 {
        for left in (0..shifts + 2).rev() {
            tester.observes_pins = left < WATCHED_SHIFTS;
            randomise(tester);
            let pause = tester.random.below(8) == 0;
            tester.operate(Operation::Shift)?;
            if pause {
                randomise(tester);
                tester.cycle()?;
            }
        }
        let around = [Operation::None, Operation::Update, Operation::None];
        for operation in around
            .into_iter()
            .chain(repeat_n(Operation::Capture, captures as usize))
            .chain([Operation::None])
        {
            randomise(tester);
            tester.operate(operation)?;
        }
    }
    tester.observes_pins = false;
    (0..shifts).try_for_each(|_| {
        randomise(tester);
        tester.operate(Operation::Shift)
    })?;
    tester.observes_pins = true;
    Ok(())
}

fn randomise<E>(tester: &mut Tester<E>) {
    tester.inputs.wsi = tester.random.bit();
    tester.inputs.tam_in.fill_with(|| tester.random.bit());
    if tester.observes_pins {
        let mut random = Random::new(tester.random.word());
        tester.drive_pins(repeat_with(|| random.bit()));
    }
}
