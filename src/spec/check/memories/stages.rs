//! The stages of a memory as the tests of its core: their cycles, their powers and their chances.

use itertools::Itertools;

use super::Group;
use crate::soc::memory::{Engine, Phase, Stage};
use crate::soc::{Core, Level, Port, PortBit, Role, Test, TestKind};
use crate::spec::check::failures::fraction;
use crate::spec::check::{Chip, all, power};
use crate::spec::format::{self, Memory};
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::units::{Cycles, Power};
use crate::verilog::{Direction, Ident, Range};

fn written(memory: &Memory, phase: Phase) -> Option<&At<format::Stage>> {
    match phase {
        Phase::Test => memory.test.as_ref(),
        Phase::Repair => memory.repair.as_ref(),
        Phase::Retest => memory.retest.as_ref(),
    }
}

/// A key of a stage. A retest that lacks it takes the test's.
fn key<'a, T>(
    memory: &'a Memory,
    phase: Phase,
    of: fn(&'a format::Stage) -> Option<T>,
) -> Option<T> {
    let own = written(memory, phase).and_then(|stage| of(stage));
    own.or_else(|| of(memory.test.as_ref().filter(|_| phase == Phase::Retest)?))
}

fn name(phase: Phase, block: usize) -> String {
    match (phase, block) {
        (Phase::Test, 0) => "test".into(),
        (Phase::Test, _) => format!("retention_{block}"),
        (Phase::Repair, _) => "repair".into(),
        (Phase::Retest, 0) => "retest".into(),
        (Phase::Retest, _) => format!("retest_retention_{block}"),
    }
}

/// Gives `core` its tests. With the stages comes [`Memory::clean`](crate::soc::memory::Memory::clean).
pub(super) fn check(
    group: &Group<'_>,
    engine: Option<&Engine>,
    core: &mut Core,
    chip: &Chip<'_>,
    report: &mut Report,
) -> Option<(Vec<Stage>, f64)> {
    let mut phases = match engine {
        Some(engine) => vec![engine.blocks(), Vec::from_iter(engine.analysis()), engine.blocks()],
        None => given_cycles(group.members[0], report)?,
    };
    phases.truncate(if phases[1].is_empty() { 1 } else { 3 });
    // Each member, with how often one core holds it, and whether it can be repaired.
    let members = group.members.iter().map(|member| {
        let arrays = engine.iter().flat_map(|it| &it.arrays).filter(|it| it.memory == *member.name);
        let repairs = arrays.clone().next().map_or(phases.len() > 1, |it| it.has_spares());
        (&member.value, arrays.count().max(1), repairs)
    });
    let members = members.collect_vec();

    // The chance that all are clean, that all are clean or have a repair, and that all work in the end.
    let mut good = [1.0; 3];
    for &(member, copies, repairs) in &members {
        let [test, repair, retest] = chances(member, repairs, report)?;
        let own = [0.0, repair, repair * retest].map(|saved| test + (1.0 - test) * saved);
        (0..copies).for_each(|_| good = std::array::from_fn(|at| good[at] * own[at]));
    }
    let share = |part: f64, whole: f64| if whole > 0.0 { (part / whole).min(1.0) } else { 1.0 };
    let passes = [if phases.len() > 1 { 1.0 } else { good[0] }, good[1], share(good[2], good[1])];

    let mut stages = Vec::new();
    for ((phase, blocks), passes) in
        [Phase::Test, Phase::Repair, Phase::Retest].into_iter().zip(phases).zip(passes)
    {
        let each = members.iter().map(|&(member, copies, repairs)| {
            let is_idle = phase == Phase::Repair && !repairs;
            Some((
                powers(member, phase, blocks.len(), report)?,
                if is_idle { 0 } else { copies as u128 },
            ))
        });
        let each: Vec<_> = all(each)?;
        for (block, &cycles) in blocks.iter().enumerate() {
            let draw =
                each.iter().map(|(powers, copies)| u128::from(powers[block].millionths()) * copies);
            let kind = TestKind::SelfTest { cycles: Cycles(cycles), start: None, pass: None };
            let mut test = Test::new(name(phase, block), Power::from_millionths(draw.sum()), kind);
            check_power(group, &test, chip, report)?;
            let is_last = block + 1 == blocks.len();
            if is_last && passes < 1.0 {
                test.failures = [(0, 0.0), (cycles - 1, 0.0), (cycles, 1.0 - passes)]
                    .into_iter()
                    .dedup()
                    .collect();
            }
            core.tests.push(test);
            stages.push(Stage { phase, is_last });
        }
    }
    if engine.is_none() {
        add_stand_in_ports(core);
    }
    Some((stages, share(good[0], good[2])))
}

/// The blocks of each phase.
fn given_cycles(memory: &Memory, report: &mut Report) -> Option<Vec<Vec<u64>>> {
    all([Phase::Test, Phase::Repair, Phase::Retest].map(|phase| {
        let Some(blocks) = key(memory, phase, |stage| stage.cycles.as_ref()) else {
            return written(memory, phase).map_or(Some(Vec::new()), |stage| {
                let message = format!("the repair of memory `{}` has no `cycles`", memory.name);
                report.refuse(stage.span, "missing_key", message, "add them")
            });
        };
        let has_pauses = blocks.len() > 1;
        let (message, help) = if blocks.iter().any(|it| it.value == 0)
            || blocks.len() > limits::BLOCKS
        {
            let help = format!("give at most {} blocks, of at least one cycle", limits::BLOCKS);
            return report.refuse(blocks.span, "out_of_range", "these cycles make no stage", help);
        } else if has_pauses && phase == Phase::Repair {
            ("a repair has no pauses", "give one count")
        } else if has_pauses && memory.retention.is_none() {
            (
                "nothing says how long the pauses between these blocks are",
                "add `retention: { pause: CYCLES }`",
            )
        } else if !has_pauses && phase == Phase::Test && memory.retention.is_some() {
            (
                "a test of one block has no pauses",
                "list the cycles of its blocks, or remove `retention`",
            )
        } else {
            return Some(blocks.iter().map(|it| it.value).collect());
        };
        report.refuse(blocks.span, "conflicting_keys", message, help)
    }))
}

/// That each phase passes, if it is run.
fn chances(memory: &Memory, repairs: bool, report: &mut Report) -> Option<[f64; 3]> {
    if let Some(stage) = memory.repair.as_ref().or(memory.retest.as_ref()).filter(|_| !repairs) {
        let cure =
            if memory.words.is_some() { "`spare_rows` or `spare_columns`" } else { "`repair`" };
        let message =
            format!("memory `{}` cannot be repaired, and so has no such stage", memory.name);
        return report.refuse(
            stage.span,
            "conflicting_keys",
            message,
            format!("remove it, or add {cure}"),
        );
    }
    let [test, repair, retest] = [Phase::Test, Phase::Repair, Phase::Retest].map(|phase| {
        let given = written(memory, phase).and_then(|stage| stage.pass_probability.as_ref());
        given.map_or(Some(1.0), |given| fraction("probability", given, report))
    });
    Some([test?, if repairs { repair? } else { 0.0 }, retest?])
}

/// That of each block.
fn powers(memory: &Memory, phase: Phase, blocks: usize, report: &mut Report) -> Option<Vec<Power>> {
    let Some(given) = key(memory, phase, |stage| stage.power.as_ref()) else {
        let common =
            memory.power.as_ref().map_or(Some(Power::default()), |it| power(it, report))?;
        return Some(vec![common; blocks]);
    };
    if given.len() > 1 && given.len() != blocks {
        let message = format!(
            "there are {} powers for `{}`, but its blocks number {blocks}",
            given.len(),
            name(phase, 0)
        );
        return report.refuse(
            given.span,
            "out_of_range",
            message,
            "give one power, or one for each block",
        );
    }
    all(given.iter().cycle().take(blocks).map(|it| power(it, report)))
}

fn check_power(group: &Group<'_>, test: &Test, chip: &Chip<'_>, report: &mut Report) -> Option<()> {
    let (name, draw) = (group.name, test.power);
    if let Some(limit) = chip.power_limit.filter(|&limit| draw > limit) {
        let message = format!(
            "stage `{}` of `{name}` draws {draw}, above the power limit of {limit}",
            test.name
        );
        let apart = if group.is_shared() { ", or share the controller among fewer" } else { "" };
        return report.refuse(
            name.span,
            "over_power",
            message,
            format!("raise the limit to {draw}{apart}"),
        );
    }
    if draw.millionths() / 1_000_000 > Power::MAX_UNITS {
        let message = format!("the memories of `{name}` draw more than {}", Power::MAX_UNITS);
        return report.refuse(name.span, "too_large", message, "use a larger unit of power");
    }
    Some(())
}

/// Those of any core by counts that has self-tests.
fn add_stand_in_ports(core: &mut Core) {
    let tests = Some(Range::of_width(core.tests.len() as u32));
    let [.., start, pass] = [
        ("clk", Direction::Input, None, Role::Clock),
        ("rst_n", Direction::Input, None, Role::Reset(Level::Low)),
        ("self_test_start", Direction::Input, tests, Role::SelfTest),
        ("self_test_pass", Direction::Output, tests, Role::SelfTest),
    ]
    .map(|(name, direction, range, role)| {
        core.ports.push(Port::new(Ident::own(name), direction, range, role))
    });
    for (test, offset) in core.tests.iter_mut().zip(0..) {
        let [start, pass] = [start, pass].map(|port| Some(PortBit { port, offset }));
        test.kind = TestKind::SelfTest { cycles: Cycles(test.kind.units()), start, pass };
    }
}
