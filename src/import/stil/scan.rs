//! The scan patterns that a file's cycles amount to: a load, one capture and an unload each.
//!
//! The chains are followed pulse by pulse, so the procedures may have any names and any shape.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Cycle, Result, Stil, Wave};

/// Cycles and turns of loops: so many, and more for each byte of the file.
const STEPS: u64 = 1 << 22;
const STEPS_PER_BYTE: u64 = 256;
/// The cells and signals of all patterns together.
const MAX_BITS: usize = 1 << 29;

/// `None` is a bit that does not matter, or is masked.
pub(crate) type Bits = Vec<Option<bool>>;

pub(crate) struct ScanPattern {
    /// For each chain, from its scan input on.
    pub loads: Vec<Bits>,
    /// Alike; empty where no bit is compared.
    pub unloads: Vec<Bits>,
    /// For each signal: an input's level at the capture, or an output's before it.
    pub levels: Bits,
    /// The signals that pulse at the capture.
    pub pulsed: BTreeSet<usize>,
    pub span: Range<usize>,
}

#[derive(Default)]
pub(crate) struct ScanTest {
    pub patterns: Vec<ScanPattern>,
    /// The signals that pulse in shifts.
    pub clocks: BTreeSet<usize>,
    /// Loads that are unloaded again with no pulse between.
    pub unclocked: usize,
}

#[derive(Default)]
struct Follower {
    test: ScanTest,
    load: Option<u64>,
    /// What has entered each chain since the last capture.
    entered: Vec<Bits>,
    shifts: usize,
    /// Whether the chains hold the response to the last pattern.
    has_response: bool,
    is_capturing: bool,
}

impl Stil<'_> {
    pub fn scan_test(&self) -> Result<ScanTest> {
        if let Some(chain) = self.chains.iter().find(|chain| chain.inverts) {
            let what = format!("the inversion in chain `{}`", chain.name);
            return Err(self.unsupported(&chain.span, &what, "insert scan without inverters"));
        }
        let mut follower =
            Follower { entered: vec![Vec::new(); self.chains.len()], ..Follower::default() };
        self.run(STEPS + STEPS_PER_BYTE * self.source.text.len() as u64, &mut |cycle| {
            for (signal, wave) in self.signals.iter().zip(cycle.waves) {
                let what = match wave {
                    Wave::Other => "a waveform that is no level, pulse or comparison with 0 or 1",
                    Wave::Pulse { count: 2.., .. } => "more than one pulse in a cycle",
                    _ => continue,
                };
                let what = format!("{what}, as on `{}`,", signal.name);
                return Err(self.unsupported(cycle.span, &what, "generate basic scan patterns"));
            }
            if cycle.load.is_some() {
                follower.shift(self, cycle)
            } else {
                follower.capture(self, cycle)
            }
        })?;
        let mut test = follower.test;
        // Such as the cycles that park the pins at the end.
        test.patterns.retain(|pattern| {
            let outputs = self.signals.iter().zip(&pattern.levels).filter(|(it, _)| it.is_output);
            !pattern.pulsed.is_empty() || outputs.filter_map(|(_, level)| *level).next().is_some()
        });
        if test.patterns.is_empty() {
            let help =
                "write scan patterns, with `ScanStructures` and a procedure that has a `Shift`";
            return Err(self.error(&(0..0), "the file has no load with a capture".into(), help));
        }
        Ok(test)
    }
}

fn pulses<'c>(cycle: &'c Cycle) -> impl Iterator<Item = (usize, Option<u64>)> + 'c {
    cycle.waves.iter().enumerate().filter_map(|(signal, wave)| match wave {
        Wave::Pulse { first_edge, .. } => Some((signal, *first_edge)),
        _ => None,
    })
}

/// Whether a comparison at that time comes behind a pulse of its cycle.
fn is_late(stil: &Stil, cycle: &Cycle, at: Option<u64>) -> Result<bool> {
    pulses(cycle).try_fold(false, |is_late, (_, edge)| match at.zip(edge) {
        Some((at, edge)) => Ok(is_late || at > edge),
        None => Err(stil.unsupported(
            cycle.span,
            "a time that is no plain number",
            "write times such as '45ns'",
        )),
    })
}

impl Follower {
    fn shift(&mut self, stil: &Stil, cycle: &Cycle) -> Result<()> {
        if std::mem::replace(&mut self.load, cycle.load) != cycle.load {
            let has_captured = std::mem::take(&mut self.is_capturing);
            self.has_response =
                has_captured && self.test.patterns.last().is_some_and(|it| !it.pulsed.is_empty());
            self.test.unclocked += usize::from(self.shifts > 0 && !self.has_response);
            self.entered.iter_mut().for_each(Vec::clear);
            self.shifts = 0;
        }
        let is_clocked = pulses(cycle).next().is_some();
        for (index, chain) in stil.chains.iter().enumerate() {
            if let Wave::Expect { level, at } = cycle.waves[chain.output]
                && let Some(pattern) = self.test.patterns.last_mut().filter(|_| self.has_response)
            {
                let shifts = self.shifts + usize::from(is_late(stil, cycle, at)?);
                let Some(cell) = (chain.length - 1).checked_sub(shifts) else {
                    let what = format!("an unload that is longer than chain `{}`", chain.name);
                    return Err(stil.unsupported(
                        cycle.span,
                        &what,
                        "turn off compression and pipelining",
                    ));
                };
                pattern.unloads[index].resize(chain.length, None);
                pattern.unloads[index][cell] = Some(level);
            }
            if is_clocked {
                let level = if let Wave::Drive(level) = cycle.waves[chain.input] {
                    Some(level)
                } else {
                    None
                };
                self.entered[index].push(level);
            }
        }
        self.shifts += usize::from(is_clocked);
        self.test.clocks.extend(pulses(cycle).map(|(signal, _)| signal));
        Ok(())
    }

    fn capture(&mut self, stil: &Stil, cycle: &Cycle) -> Result<()> {
        let refuse = |what: &str, help| Err(stil.unsupported(cycle.span, what, help));
        let is_compared = |signal: &usize| {
            matches!(cycle.waves[*signal], Wave::Expect { .. })
                && stil.chains.iter().all(|it| it.output != *signal)
        };
        let compared = (0..cycle.waves.len()).find(is_compared);
        let pulsed: BTreeSet<_> = pulses(cycle).map(|(signal, _)| signal).collect();
        match (pulsed.first(), self.load) {
            (Some(&signal), None) => {
                let what =
                    format!("a pulse on `{}` before the first load", stil.signals[signal].name);
                return refuse(
                    &what,
                    "the wrapper runs no set-up: make the core testable from its scan state",
                );
            }
            (None, None) => return Ok(()),
            (None, _) if compared.is_none() => return Ok(()),
            _ => {}
        }
        if !std::mem::replace(&mut self.is_capturing, true) {
            self.start(stil, cycle)?;
        }
        let pattern = self.test.patterns.last_mut().expect("it was started");
        if !pattern.pulsed.is_empty() {
            let what = if pulsed.is_empty() {
                "a comparison after the capture"
            } else {
                "a capture of several cycles"
            };
            return refuse(what, "generate basic scan patterns for stuck-at faults");
        }
        for (signal, wave) in cycle.waves.iter().enumerate() {
            let name = &stil.signals[signal].name;
            let level = match *wave {
                Wave::Expect { .. } if !is_compared(&signal) => continue,
                Wave::Expect { at, .. } if is_late(stil, cycle, at)? => {
                    return refuse(
                        &format!("comparing `{name}` after the clock"),
                        "strobe before it",
                    );
                }
                Wave::Drive(level) | Wave::Expect { level, .. } => level,
                _ => continue,
            };
            if pattern.levels[signal].replace(level) == Some(!level) {
                return refuse(
                    &format!("a change of `{name}` within a capture"),
                    "hold the inputs",
                );
            }
        }
        pattern.pulsed = pulsed;
        Ok(())
    }

    fn start(&mut self, stil: &Stil, cycle: &Cycle) -> Result<()> {
        let longest = stil.chains.iter().map(|chain| chain.length).max().unwrap_or(0);
        if self.shifts != longest {
            let what = format!(
                "a load of {} shifts, where the longest chain has {longest} cells,",
                self.shifts
            );
            let help =
                "turn off compression and pipelining, and list every chain under `ScanStructures`";
            return Err(stil.unsupported(cycle.span, &what, help));
        }
        let cells: usize = stil.chains.iter().map(|chain| chain.length).sum();
        if (self.test.patterns.len() + 1) * (cells + stil.signals.len()) > MAX_BITS {
            let message =
                format!("the patterns have more than {MAX_BITS} cells and signals in all");
            return Err(stil.error(cycle.span, message, "split them into files, with a test each"));
        }
        let loads = stil.chains.iter().zip(&self.entered);
        self.test.patterns.push(ScanPattern {
            loads: loads
                .map(|(chain, bits)| bits.iter().rev().take(chain.length).copied().collect())
                .collect(),
            unloads: vec![Vec::new(); stil.chains.len()],
            levels: vec![None; stil.signals.len()],
            pulsed: BTreeSet::new(),
            span: cycle.span.clone(),
        });
        Ok(())
    }
}
