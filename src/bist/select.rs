//! Chooses the source of each self-test and the patterns that it is to give, as its scheme says.

use itertools::{Itertools, izip};

use super::flipping::{self, Flips};
use super::generator::Generator;
use super::hookup::Hookup;
use super::hybrid::{self, Explorer, Goal, Point, Settings};
use super::options::{GeneratorKind, Options, Scheme};
use super::program::{Program, Session, Stored};
use super::reseeding::{self, Library};
use super::source::Source;
use super::{Design, Task, finish, weights};
use crate::diagnostic::Diagnostic;
use crate::fault::{TopUp, WiredTest};
use crate::gf2::linear::Bits;
use crate::gf2::{Feedback, Form, Polynomial};
use crate::random::Random;

/// The most bits of one session that are ever kept in memory, and the most of all sessions.
const KEPT_BITS: u64 = 1 << 32;
const ALL_BITS: u64 = 1 << 38;

/// A task, made ready for simulation.
pub(super) struct Bench<'a> {
    pub task: &'a Task<'a>,
    pub hookup: Hookup,
    pub test: WiredTest,
}

/// A program whose sessions clock all chains in every cycle.
pub(super) struct Selection<'a> {
    pub program: Program,
    pub separation: Option<u64>,
    /// Knows every fault that the program misses.
    pub top_up: Option<TopUp<'a>>,
    /// The stored patterns of a hybrid test, if they come over the bus.
    pub over_bus: Option<Vec<Vec<bool>>>,
    pub seeds: u64,
    pub flips: Option<Flips>,
}

pub(super) fn designs(
    tasks: &[Task],
    limit: Option<u64>,
) -> Result<Vec<Design>, (usize, Diagnostic)> {
    fn each<T, U>(
        items: impl IntoIterator<Item = T>,
        step: impl Fn(T) -> Result<U, Diagnostic>,
    ) -> Result<Vec<U>, (usize, Diagnostic)> {
        let results = items.into_iter().map(step).enumerate();
        results.map(|(task, result)| result.map_err(|error| (task, error))).collect()
    }
    let benches = each(tasks, Bench::new)?;
    let mut selections = each(&benches, Bench::select)?;
    let options = &tasks[0].options;
    if options.scheme.is_hybrid() {
        let cost = Goal::Cost(options.byte_cost.unwrap_or(1).into());
        let goal = limit.or(options.stored_pattern_limit).map_or(cost, Goal::Time);
        switch(&benches, &mut selections, goal).map_err(|error| (0, error))?;
    }
    each(benches.iter().zip(selections), |(bench, selection)| finish::design(bench, selection))
}

/// Gives hybrid tests their sessions.
fn switch(benches: &[Bench], selections: &mut [Selection], goal: Goal) -> Result<(), Diagnostic> {
    let explorers = benches.iter().zip(&*selections).filter_map(|(bench, selection)| {
        let options = &bench.task.options;
        let slowdown = options.divider.map_or(0, |divider| divider - 1);
        let round = Session { slowdown, ..Session::default() }.round_cycles(&bench.hookup);
        let settings = Settings {
            separation: selection.separation?,
            most_patterns: options.patterns(),
            cycles: (round, bench.bus_cycles().unwrap_or(round)),
            seed: options.seed(),
            effort: options.effort(),
        };
        let source = Source::new(&bench.hookup, &selection.program);
        Some(Explorer::new(source, &bench.test, selection.top_up.as_ref()?, settings))
    });
    let points = hybrid::search(explorers.collect(), goal)?;
    for (bench, selection, Point { start, random, stored, .. }) in
        izip!(benches, selections, points)
    {
        selection.program.shifter = start.shifter;
        let source = Source::new(&bench.hookup, &selection.program);
        let mut sessions = vec![Session::random(start.seed, random)];
        for (before, stored) in stored.into_iter().enumerate() {
            let seed = source.state(&sessions[before], sessions[before].patterns);
            sessions.push(Session { seed, ..Session::stored(stored) });
        }
        selection.over_bus = bench.task.bus_width.map(|_| {
            sessions.drain(1..).filter_map(|it| it.stored).flat_map(|it| it.patterns).collect()
        });
        selection.program.sessions = sessions;
    }
    Ok(())
}

impl<'a> Bench<'a> {
    fn new(task: &'a Task<'a>) -> Result<Self, Diagnostic> {
        let (options, hookup) = (&task.options, Hookup::new(&task.netlists, &task.options));
        let mut cores = hookup.members.iter().zip(&task.netlists);
        if let Some((_, netlist)) =
            cores.find(|(it, _)| it.order.is_empty() && (it.inputs == 0 || it.outputs == 0))
        {
            let message =
                format!("`{}` has no logic between inputs and outputs to test", netlist.name);
            return Err(
                Diagnostic::error("no_logic", message).help("check that this is the netlist")
            );
        }
        let mut edges = task.netlists[0].flip_flops.iter().map(|it| it.clock.active);
        if task.bus_width.is_some() && hookup.is_per_clock && !edges.all_equal() {
            let message =
                "a test per clock cannot be topped up in a core that uses both clock edges";
            return Err(Diagnostic::error("conflicting_keys", message).help("apply it per scan"));
        }
        let refuse =
            |message: &str, help: &str| Err(Diagnostic::error("too_large", message).help(help));
        if options.gates_chains() && hookup.chains >= Bits::CAPACITY {
            return refuse("no more than 255 chains can be gated", "ask for fewer `chains`");
        }
        let stages = if options.scheme == Scheme::BitFlipping {
            Bits::CAPACITY * hookup.period()
        } else {
            0
        };
        let bits = options.patterns() * (hookup.slots.len() + stages) as u64;
        let is_kept = options.gates_chains() || stages > 0;
        if is_kept && bits > KEPT_BITS || bits.saturating_mul(options.seeds().into()) > ALL_BITS {
            return refuse(
                "the patterns have too many bits to plan with",
                "lower `patterns` or `seeds`",
            );
        }
        let test = WiredTest::new(hookup.slots.len(), &hookup.wired(&task.netlists, false));
        Ok(Self { task, hookup, test })
    }

    /// What a stored pattern takes on the bus: its bits one way and its response the other, and a capture.
    pub fn bus_cycles(&self) -> Option<u64> {
        let member = &self.hookup.members[0];
        let cells = member.order.len() + member.inputs.max(member.outputs);
        Some(cells.div_ceil(self.task.bus_width? as usize) as u64 + 1)
    }

    pub fn top_up(&self, faults: &[usize]) -> TopUp<'_> {
        TopUp::new(&self.test, faults, self.task.options.seed(), self.task.options.effort())
    }

    fn select(&self) -> Result<Selection<'_>, Diagnostic> {
        let (Self { hookup, test, .. }, options) = (self, &self.task.options);
        let (scheme, mut random) = (options.scheme, Random::new(options.seed()));
        if scheme.counts() {
            let (generator, shifter) = Generator::counter(hookup, self.task.netlists[0], scheme)?;
            let sessions = vec![Session::random(Bits::default(), 1 << generator.width())];
            return Ok(Selection::of(
                Program { generator, shifter, sessions, flips: vec![] },
                None,
            ));
        }
        let aims = !matches!(scheme, Scheme::Random | Scheme::LowPower) || options.weights() > 0;
        let top_up = aims.then(|| self.top_up(&test.all_faults()));
        let mut left = top_up.as_ref().map_or(Vec::new(), |it| it.testable(test.all_faults()));
        let mut library = top_up.as_ref().filter(|_| scheme == Scheme::Reseeding).map(Library::new);
        let generator = self.generator(library.as_mut(), &left, &mut random)?;
        let outputs = hookup.channels * if options.weights() > 0 { 3 } else { 1 };
        let (shifter, separation) =
            generator.shifter(outputs, hookup.period(), options.separation, &mut random)?;
        let mut draw = |count: u32| {
            let seeds = (0..count).map(|_| Bits::random(generator.width(), &mut random));
            seeds.map(|seed| Session::random(seed, options.patterns())).collect_vec()
        };
        let (mut sessions, drafts) = (draw(options.seeds()), draw(options.weights()));
        let program = Program { generator, shifter, sessions: Vec::new(), flips: Vec::new() };
        let mut selection = Selection::of(program, Some(separation));

        if let Some(top_up) = top_up.as_ref().filter(|_| !scheme.is_hybrid()) {
            let source = Source::new(hookup, &selection.program);
            if scheme == Scheme::BitFlipping {
                let (terms, flips) = flipping::terms(&source, &sessions[0], test, top_up, left);
                selection.flips = Some(flips);
                selection.program.flips = terms;
            } else {
                sessions.iter().for_each(|it| left = test.missed(&left, &source.patterns(it)));
                sessions.extend(weights::sessions(
                    &source,
                    test,
                    top_up,
                    &mut left,
                    drafts,
                    &mut random,
                ));
                if let Some(library) = &mut library {
                    let (program, window) =
                        (&selection.program, options.window.unwrap_or(8) as usize);
                    let seeded = reseeding::sessions(
                        hookup,
                        program,
                        test,
                        library,
                        &mut left,
                        window,
                        &mut random,
                    );
                    selection.seeds = seeded.len() as u64;
                    sessions.extend(seeded);
                    // A cube with more bits than any seed can give is stored whole.
                    let patterns = top_up.cover(&left, options.effort());
                    let stored = Stored { channels: hookup.channels, patterns };
                    sessions.extend((!left.is_empty()).then(|| Session::stored(stored)));
                }
            }
        }
        drop(library);
        selection.program.sessions = sessions;
        Ok(Selection { top_up, ..selection })
    }

    fn generator(
        &self,
        library: Option<&mut Library>,
        faults: &[usize],
        random: &mut Random,
    ) -> Result<Generator, Diagnostic> {
        let options: &Options = &self.task.options;
        let Some(library) = library else {
            return Generator::new(
                if self.hookup.slots.len() > 64 { 64 } else { 32 },
                options,
                random,
            );
        };
        let is_single = options.generator == Some(GeneratorKind::Cellular)
            || options.form == Some(Form::External);
        let count = if is_single { 1 } else { options.polynomials.unwrap_or(16) };
        let patterns = options.patterns() * u64::from(options.seeds());
        let width = library.width(&self.test, faults, patterns, count);
        // The channels need room too.
        let room = (4 * self.hookup.channels * self.hookup.period()).ilog2() + 4;
        let mut generator = Generator::new(width.max(room), options, random)?;
        if let Generator::Lfsr(feedbacks) = &mut generator {
            let first = feedbacks[0].polynomial.clone();
            let others = Polynomial::sparse_primitives(first.degree()).filter(|it| *it != first);
            let others = others.map(|polynomial| Feedback { polynomial, form: Form::Internal });
            feedbacks.extend(others.take(count as usize - 1));
        }
        Ok(generator)
    }
}

impl Selection<'_> {
    fn of(program: Program, separation: Option<u64>) -> Self {
        Self { program, separation, top_up: None, over_bus: None, seeds: 0, flips: None }
    }
}
