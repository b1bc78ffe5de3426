//! Runs a file's patterns, with their procedures, macros, loops and shifts, one cycle at a time.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use super::syntax::{Statement, parts};
use super::{Result, Stil, Wave};
use crate::diagnostic::Diagnostic;

const MAX_CALLS: usize = 32;
/// The most characters that one value, or all those of a call, may expand to.
const MAX_VALUE: usize = 1 << 28;
/// What a call passes counts too, since it need not be used.
const CHARACTERS_PER_STEP: usize = 64;
/// Stands for a signal that was given no value.
const UNSET: u8 = 0;

pub(crate) struct Cycle<'c> {
    /// For each signal.
    pub waves: &'c [Wave],
    /// The statement of the pattern that it comes from.
    pub span: &'c Range<usize>,
    /// Inside a procedure or a macro that has a `Shift`: which call of one this is.
    pub load: Option<u64>,
}

/// What a call passes, for each signal.
type Arguments = HashMap<usize, VecDeque<u8>>;

/// What a procedure gives back to its caller.
#[derive(Clone)]
struct State<'s> {
    table: Option<&'s [Vec<(u8, Wave)>]>,
    characters: Vec<u8>,
    is_fixed: Vec<bool>,
}

struct Runner<'s, 'a> {
    stil: &'s Stil<'a>,
    state: State<'s>,
    waves: Vec<Wave>,
    span: Range<usize>,
    loads: u64,
    load: Option<u64>,
    steps_left: u64,
    depth: usize,
    sink: &'s mut dyn FnMut(&Cycle) -> Result<()>,
}

/// One call of a procedure or a macro.
#[derive(Default)]
struct Frame {
    arguments: Arguments,
    /// What fills up for a missing argument: the value before the call's first `#`.
    padding: HashMap<usize, u8>,
    /// The `#`s that get padding ahead of a scan input's data.
    ahead: HashMap<usize, usize>,
    shifts: usize,
}

impl<'a> Stil<'a> {
    /// Stops with an error after `steps` cycles and turns of loops.
    pub fn run(&self, steps: u64, sink: &mut dyn FnMut(&Cycle) -> Result<()>) -> Result<()> {
        let count = self.signals.len();
        let state =
            State { table: None, characters: vec![UNSET; count], is_fixed: vec![false; count] };
        let (waves, span) = (vec![Wave::Free; count], 0..0);
        let mut runner = Runner {
            stil: self,
            state,
            waves,
            span,
            loads: 0,
            load: None,
            steps_left: steps,
            depth: 0,
            sink,
        };
        match self.exec.as_ref().and_then(|exec| exec.child("PatternBurst")) {
            Some(burst) => runner.burst(burst.name(1), &burst.span),
            None => {
                let message = "no `PatternExec` names a `PatternBurst`".into();
                Err(self.error(
                    &(0..0),
                    message,
                    "name the file of the patterns, not of the protocol",
                ))
            }
        }
    }

    fn too_long(&self, span: &Range<usize>) -> Diagnostic {
        self.error(span, format!("this has more than {MAX_VALUE} values"), "check its repeats")
    }

    /// Each signal of an assignment with each of its characters, in the order of the text.
    fn assigned(
        &self,
        statement: &Statement,
        mut take: impl FnMut(usize, u8),
    ) -> Result<(usize, usize)> {
        let (Some(value), span) = (statement.value, &statement.span) else {
            return Err(self.refuse(statement));
        };
        let signals = self.resolve(statement.keyword(), span)?;
        let (mut count, mut times) = (0, 1usize);
        for part in parts(value) {
            if let Some(flag) = part.strip_prefix('\\') {
                let repeats = flag.strip_prefix('r').and_then(|number| number.parse().ok());
                let what = || format!("the flag `\\{}`", flag.chars().next().unwrap_or(' '));
                times = repeats
                    .ok_or_else(|| self.unsupported(span, &what(), "write waveform characters"))?;
                continue;
            }
            let length = part.len().saturating_mul(std::mem::replace(&mut times, 1));
            if length > MAX_VALUE - count {
                return Err(self.too_long(span));
            }
            for character in part.bytes().cycle().take(length) {
                take(signals[count % signals.len()], character);
                count += 1;
            }
        }
        Ok((count, signals.len()))
    }
}

impl<'s> Runner<'s, '_> {
    fn burst(&mut self, name: &str, span: &Range<usize>) -> Result<()> {
        let stil = self.stil;
        if let Some(mut parser) = stil.patterns.get(name).cloned() {
            while let Some(statement) = parser.statement(1)? {
                self.span = statement.span.clone();
                self.execute(&statement, &mut Frame::default())?;
            }
            return Ok(());
        }
        let missing = || {
            stil.error(
                span,
                format!("there is no pattern `{name}`"),
                "check that the file is whole",
            )
        };
        let burst = stil.bursts.get(name).ok_or_else(missing)?;
        self.enter(span)?;
        for list in &burst.block {
            match list.keyword() {
                "PatList" => list.block.iter().try_for_each(|it| match it.block.first() {
                    Some(option) => Err(stil.refuse(option)),
                    None => self.burst(it.name(0), &it.span),
                })?,
                "SignalGroups" | "Procedures" | "MacroDefs" | "ScanStructures" => {}
                _ => return Err(stil.refuse(list)),
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn enter(&mut self, span: &Range<usize>) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_CALLS {
            return Err(self.stil.error(span, "this calls itself".into(), "remove the recursion"));
        }
        self.spend(1)
    }

    fn spend(&mut self, steps: u64) -> Result<()> {
        let error = || {
            self.stil.error(&self.span, "the patterns run for too long".into(), "check their loops")
        };
        self.steps_left = self.steps_left.checked_sub(steps).ok_or_else(error)?;
        Ok(())
    }

    fn execute(&mut self, statement: &Statement, frame: &mut Frame) -> Result<()> {
        let (stil, span) = (self.stil, &statement.span);
        let turns = match statement.keyword() {
            "W" | "WaveformTable" => {
                let message = || format!("there is no waveform table `{}`", statement.name(1));
                let table = stil.tables.get(statement.name(1));
                self.state.table = Some(
                    table.ok_or_else(|| stil.error(span, message(), "define it under `Timing`"))?,
                );
                return Ok(());
            }
            "C" | "Condition" => return self.assign(statement, frame, false),
            "F" | "Fixed" => return self.assign(statement, frame, true),
            "V" | "Vector" => {
                return self.assign(statement, frame, false).and_then(|()| self.cycle());
            }
            "Call" => return self.call(statement, false),
            "Macro" => return self.call(statement, true),
            "Shift" => frame.shifts,
            "Loop" => statement.name(1).parse().map_err(|_| {
                stil.unsupported(span, "a `Loop` whose count is no number", "unroll it")
            })?,
            _ => return Err(stil.refuse(statement)),
        };
        (0..turns).try_for_each(|_| {
            self.spend(1)?;
            statement.block.iter().try_for_each(|inner| self.execute(inner, frame))
        })
    }

    fn assign(&mut self, statement: &Statement, frame: &mut Frame, fixes: bool) -> Result<()> {
        let (stil, State { characters, is_fixed, .. }) = (self.stil, &mut self.state);
        for assignment in &statement.block {
            let (count, signals) = stil.assigned(assignment, |signal, mut character| {
                if matches!(character, b'#' | b'%') {
                    let before =
                        if stil.signals[signal].is_output { UNSET } else { characters[signal] };
                    let padding = *frame.padding.entry(signal).or_insert(before);
                    let given =
                        match (frame.ahead.get_mut(&signal), frame.arguments.get_mut(&signal)) {
                            (_, Some(given)) if character == b'%' => given.front().copied(),
                            (Some(ahead @ 1..), _) => {
                                *ahead -= 1;
                                None
                            }
                            (_, given) => given.and_then(VecDeque::pop_front),
                        };
                    character = given.unwrap_or(padding);
                }
                if !is_fixed[signal] {
                    (characters[signal], is_fixed[signal]) = (character, fixes);
                }
            })?;
            if count != signals {
                let message = format!("this gives {count} values to {signals} signals");
                return Err(stil.error(&assignment.span, message, "give each one"));
            }
        }
        Ok(())
    }

    fn call(&mut self, statement: &Statement, is_macro: bool) -> Result<()> {
        let (stil, name, mut frame) = (self.stil, statement.name(1), Frame::default());
        let missing = || {
            stil.error(
                &statement.span,
                format!("`{name}` is not defined"),
                "define it in this file",
            )
        };
        let routine = stil.routines.get(&(name, is_macro)).ok_or_else(missing)?;
        let mut given = 0;
        for argument in &statement.block {
            let queue = |signal, it| frame.arguments.entry(signal).or_default().push_back(it);
            given += stil.assigned(argument, queue)?.0;
            if given > MAX_VALUE {
                return Err(stil.too_long(&argument.span));
            }
        }
        self.spend((given / CHARACTERS_PER_STEP) as u64)?;
        // The longest data sets the number of shifts. Shorter data goes in last, and comes out first.
        let mut uses = HashMap::new();
        self.count_uses(&routine.block, false, &mut uses)?;
        let shifted = || {
            frame.arguments.iter().filter_map(|(signal, given)| {
                Some((*signal, given.len(), *uses.get(signal).filter(|it| it[1] > 0)?))
            })
        };
        let needed = shifted()
            .map(|(_, length, [around, inside])| length.saturating_sub(around).div_ceil(inside));
        let shifts = needed.max().unwrap_or(0);
        let inputs = shifted().filter(|(signal, ..)| !stil.signals[*signal].is_output);
        frame.ahead = inputs
            .map(|(signal, length, [around, inside])| (signal, around + shifts * inside - length))
            .collect();
        frame.shifts = shifts;

        let (outer_load, outer) = (self.load, self.state.clone());
        if routine.child("Shift").is_some() {
            self.loads += 1;
            self.load = Some(self.loads);
        }
        self.enter(&statement.span)?;
        routine.block.iter().try_for_each(|inner| self.execute(inner, &mut frame))?;
        (self.load, self.depth) = (outer_load, self.depth - 1);
        if is_macro {
            self.state.is_fixed = outer.is_fixed
        } else {
            self.state = outer
        }
        Ok(())
    }

    /// The `#`s of each signal: outside a `Shift`, and inside one.
    fn count_uses(
        &self,
        block: &[Statement],
        in_shift: bool,
        uses: &mut HashMap<usize, [usize; 2]>,
    ) -> Result<()> {
        block.iter().try_for_each(|statement| match statement.value {
            Some(_) => self
                .stil
                .assigned(statement, |signal, character| {
                    uses.entry(signal).or_default()[usize::from(in_shift)] +=
                        usize::from(character == b'#');
                })
                .map(drop),
            None => {
                self.count_uses(&statement.block, in_shift || statement.keyword() == "Shift", uses)
            }
        })
    }

    fn cycle(&mut self) -> Result<()> {
        let (stil, span) = (self.stil, &self.span);
        let no_table =
            || stil.error(span, "no waveform table is in force".into(), "name one with `W`");
        let table = self.state.table.ok_or_else(no_table)?;
        for (signal, &character) in self.state.characters.iter().enumerate() {
            let found =
                table.get(signal).and_then(|waves| waves.iter().rfind(|it| it.0 == character));
            self.waves[signal] = match found {
                Some(&(_, wave)) => wave,
                None if character == UNSET => Wave::Free,
                None => {
                    let (name, character) = (&stil.signals[signal].name, character.escape_ascii());
                    let message = format!("signal `{name}` has no waveform `{character}`");
                    return Err(stil.error(span, message, "add it to the waveform table"));
                }
            };
        }
        (self.sink)(&Cycle { waves: &self.waves, span, load: self.load })?;
        self.spend(1)
    }
}
