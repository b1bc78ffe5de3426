//! Makes a program spare its power, then simulates it as it will run: its coverage and its signatures.

use itertools::Itertools;

use super::hookup::Hookup;
use super::power::{self, Budget};
use super::program::{Program, Session};
use super::select::{Bench, Selection};
use super::source::{Gated, Source};
use super::summary::{self, Summary};
use super::{Design, Outcome, TopUpSet, compactor, gating};
use crate::diagnostic::Diagnostic;
use crate::fault::{Coverage, TopUp, WiredTest};
use crate::gf2::{Feedback, Form, Polynomial};

/// The most inputs for which a MISR of 32 stages has gaps that all differ.
const NARROW_INPUTS: usize = 465;

/// A session and one of its rounds.
type Moment = (usize, u64);

pub(super) fn design(bench: &Bench, selection: Selection) -> Result<Design, Diagnostic> {
    let Selection { mut program, separation, top_up, over_bus, seeds, flips } = selection;
    let (Bench { task, hookup, .. }, options) = (bench, &bench.task.options);
    let ungated_patterns = program.sessions.iter().map(|session| session.patterns).sum();
    let gated = options.gates_chains().then(|| {
        WiredTest::new(hookup.slots.len() + hookup.chains, &hookup.wired(&task.netlists, true))
    });
    let test = gated.as_ref().unwrap_or(&bench.test);
    if gated.is_some() {
        let planned = gating::plan(&Source::new(hookup, &program), test, &program.sessions);
        program.sessions = if planned.is_empty() {
            vec![Session::random(program.sessions[0].seed, 1)]
        } else {
            planned
        };
    }
    if options.suppress {
        suppress(test, hookup, &mut program);
    }
    program.tidy();
    if program.has_masks() {
        let chains = Some((0..hookup.chains).collect());
        program.sessions.insert(0, Session { chains, ..Session::default() });
    }
    let ((base, limit), mut most) = (options.powers()?, 0);
    let budget =
        Budget { full: task.power, base, limit, least_divider: options.divider.unwrap_or(1) };
    for session in &mut program.sessions {
        let (divider, power) =
            budget.divider(power::cells(hookup, Some(session)), power::cells(hookup, None))?;
        // With no chains, the wait is also the rest before a launch.
        session.slowdown =
            (divider - 1).max((hookup.shifts == 0 && !hookup.launch.is_empty()).into());
        most = power.millionths().max(most);
    }

    let moments = simulate(test, hookup, &program);
    let starts = program.starts(hookup);
    // A wrong signature shows in the cycle after the capture.
    let shown = |(index, round): Moment| {
        starts[index] + (round + 1) * program.sessions[index].round_cycles(hookup) + 1
    };
    let cycles = starts[program.sessions.len()] + 1;
    let checks = place_checks(&moments, options.checks.unwrap_or(0), shown, cycles);
    let inputs = hookup.members.iter().map(|it| it.chains.len() + it.seen.len()).max();
    let width = options.misr_width.unwrap_or(if inputs > Some(NARROW_INPUTS) { 64 } else { 32 });
    let polynomial = Polynomial::primitive(width).expect("the width is in range");
    let misr = Feedback { polynomial, form: Form::Internal };
    let signatures = compactor::signatures(test, hookup, &program, &misr, &checks);

    let missed = moments.iter().positions(Option::is_none).collect_vec();
    let classifies = options.effort != Some(0) || task.bus_width.is_some();
    let top_up = top_up.or_else(|| classifies.then(|| bench.top_up(&missed)));
    let mut set = top_up.as_ref().and_then(|top_up| for_bus(bench, top_up, over_bus, &missed));
    let before =
        program.sessions.iter().scan(0, |sum, it| Some(std::mem::replace(sum, *sum + it.patterns)));
    let before = before.collect_vec();
    let verdicts = checks.iter().map(|&check| (shown(check), check));
    let verdicts = verdicts.chain([(cycles, (usize::MAX, 0))]).collect_vec();
    let (hookup, results) = (hookup.clone(), Vec::new());
    let mut design =
        Design { hookup, program, misr, checks, cycles, power: most, ungated_patterns, results };
    let cores = bench.hookup.wired(&task.netlists, false);
    for (member, (faults, signatures)) in test.faults.iter().zip(signatures).enumerate() {
        let moments = &moments[faults.clone()];
        let found = |&(cycles, end): &(u64, Moment)| {
            (cycles, moments.iter().flatten().filter(|&&it| it < end).count() as u64)
        };
        let firsts =
            moments.iter().map(|it| it.map(|(index, round)| before[index] + round)).collect_vec();
        let mut coverage = Coverage { faults: faults.len() as u64, ..Coverage::default() };
        for ((fault, first), is_hindered) in
            faults.clone().zip(&firsts).zip(cores[member].hindered())
        {
            *match &top_up {
                _ if first.is_some() => &mut coverage.detected,
                Some(it) if it.is_redundant(fault) && is_hindered => &mut coverage.blocked,
                Some(it) if it.is_redundant(fault) => &mut coverage.redundant,
                Some(it) if it.ease(fault).is_none() => &mut coverage.aborted,
                _ => continue,
            } += 1;
        }
        let top_up = set.take();
        let summary = Summary {
            coverage,
            curve: summary::curve(
                &firsts,
                design.program.sessions.iter().map(|it| it.patterns).sum(),
            ),
            separation,
            computed_seeds: (options.scheme == super::Scheme::Reseeding).then_some(seeds),
            flips: flips.clone(),
            ..Summary::new(&design, options, member, &signatures, top_up.as_ref())
        };
        let verdicts = verdicts.iter().map(found).collect();
        design.results.push(Outcome { signatures, verdicts, firsts, top_up, summary });
    }
    Ok(design)
}

/// Where each fault is first detected.
fn simulate(test: &WiredTest, hookup: &Hookup, program: &Program) -> Vec<Option<Moment>> {
    let (source, mut live) = (Source::new(hookup, program), test.all_faults());
    let mut moments = vec![None; live.len()];
    for (index, session) in program.sessions.iter().enumerate() {
        let patterns =
            Gated { hookup, patterns: &source.patterns(session), chains: session.chains };
        for (&fault, first) in live.iter().zip(test.firsts(&live, &patterns)) {
            moments[fault] = first.map(|round| (index, round));
        }
        live.retain(|&fault| moments[fault].is_none());
    }
    moments
}

/// Keeps only the rounds that are the first to detect a fault, and the very first if there are none.
fn suppress(test: &WiredTest, hookup: &Hookup, program: &mut Program) {
    let mut useful = simulate(test, hookup, program).into_iter().flatten().into_group_map();
    if useful.is_empty() {
        useful.insert(0, vec![0]);
    }
    for (index, session) in program.sessions.iter_mut().enumerate() {
        let (count, terms) = power::decoder(&useful.remove(&index).unwrap_or_default());
        (session.patterns, session.wanted) = (count, Some(terms));
        session.stored.iter_mut().for_each(|stored| stored.patterns.truncate(count as usize));
    }
    program.sessions.retain(|session| session.patterns > 0);
}

/// Up to `most` rounds at which a check most shortens the mean time to find a fault.
fn place_checks(
    moments: &[Option<Moment>],
    most: u32,
    shown: impl Fn(Moment) -> u64,
    end: u64,
) -> Vec<Moment> {
    // Each useful round, with the faults that earlier ones detect.
    let useful = moments.iter().flatten().sorted().enumerate().dedup_by(|a, b| a.1 == b.1);
    let useful =
        useful.map(|(found, &moment)| (moment, found as u128, shown(moment))).collect_vec();
    let mut chosen: Vec<usize> = Vec::new();
    for _ in 0..most {
        let saving = |place: usize| {
            let (at, (_, found, cycles)) =
                (chosen.partition_point(|&it| it <= place), useful[place]);
            let earlier = at.checked_sub(1).map_or(0, |at| useful[chosen[at]].1);
            (found - earlier) * u128::from(chosen.get(at).map_or(end, |&it| useful[it].2) - cycles)
        };
        let best = (0..useful.len()).max_by_key(|&it| saving(it)).filter(|&it| saving(it) > 0);
        chosen.extend(best);
        chosen.sort_unstable();
    }
    chosen.into_iter().map(|place| useful[place].0).collect()
}

/// The patterns that top the test up, unless it has no bus. `chosen` are those of a hybrid test.
fn for_bus(
    bench: &Bench,
    top_up: &TopUp,
    chosen: Option<Vec<Vec<bool>>>,
    missed: &[usize],
) -> Option<TopUpSet> {
    let (cycles, left) = (bench.bus_cycles()?, top_up.testable(missed.iter().copied()));
    let slots = chosen.unwrap_or_else(|| top_up.cover(&left, bench.task.options.effort()));
    let firsts = bench.test.firsts(&left, &slots);
    let found = |count| firsts.iter().flatten().filter(|&&first| first <= count).count() as u64;
    let (stimulus, mut responses) = (bench.hookup.stimulus(&bench.hookup.members[0]), Vec::new());
    bench.test.respond(&slots, |_, words| {
        responses.extend((0..64).map(|lane| words.iter().map(|it| it >> lane & 1 == 1).collect()));
    });
    responses.truncate(slots.len());
    let patterns = slots.iter().map(|bits| stimulus.iter().map(|&it| bits[it]).collect()).collect();
    Some(TopUpSet {
        patterns,
        responses,
        detected: (0..slots.len() as u64).map(found).collect(),
        cycles,
    })
}
