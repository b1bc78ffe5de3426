//! Reads what the bench reports, and traces each mismatch to its core.

use std::collections::BTreeSet;
use std::fmt;

use super::memories::Readout;
use crate::hw::Design;
use crate::program::{Locator, PinBit, Pins, Program, Signal, Site, Target};
use crate::soc::InstanceId;
use crate::units::Cycles;
use crate::verilog::Net;

const SHOWN_VIOLATIONS: usize = 5;

#[derive(Default)]
pub(crate) struct Verdict {
    /// As the bench counted them.
    pub cycles: Cycles,
    pub mismatches: u64,
    pub first: Option<Mismatch>,
    pub failing: BTreeSet<InstanceId>,
    /// What the monitors measured on each clock domain.
    pub clocks: Vec<ClockReport>,
    /// The first few rules for clocks that were broken.
    pub violations: Vec<String>,
    pub memories: Readout,
}

/// Times are in picoseconds.
pub(crate) struct ClockReport {
    /// `core.domain`.
    pub domain: String,
    pub shortest_pulse: u64,
    /// How often it launched and captured, and the time between the two.
    pub launches: u64,
    pub launch_to_capture: u64,
}

pub(crate) struct Mismatch {
    /// Counts from the first cycle of the reset.
    pub cycle: Cycles,
    pub pin: String,
    pub expected: String,
    pub got: String,
    pub core: Option<String>,
    pub site: Site,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let site = &self.site;
        let parts = [
            self.core.as_ref().map(|core| format!("core {core}")),
            site.test.as_ref().map(|test| format!("test {test}")),
            site.pattern.map(|pattern| format!("pattern {pattern}")),
            site.chain.map(|chain| format!("chain {chain}")),
            site.bit.map(|bit| match &site.cell {
                Some(cell) => format!("bit {bit} ({cell})"),
                None => format!("bit {bit}"),
            }),
        ];
        parts.iter().flatten().try_for_each(|part| write!(f, "{part}, "))?;
        write!(f, "cycle {}: {} is {}, not {}", self.cycle, self.pin, self.got, self.expected)
    }
}

pub(super) struct Reader<'a> {
    target: &'a Target<'a>,
    design: &'a Design<'a>,
    /// `None` for a program that has no plan to be read against.
    locator: Option<Locator<'a>>,
    outputs: Vec<(PinBit, &'a Net)>,
    verdict: Verdict,
    /// The cycle in which `test_fail` rose, and the row that it has told so far.
    stop: Option<(Cycles, usize)>,
    /// The cores with a wrong bit at the serial port after that.
    condemned: Vec<InstanceId>,
    is_complete: bool,
}

impl<'a> Reader<'a> {
    pub fn new(target: &'a Target<'a>, program: Program) -> Self {
        let Target { design, pins, .. } = target;
        Self {
            target,
            design,
            locator: (program == Program::Production).then(|| Locator::new(design)),
            outputs: Pins::bits(&pins.outputs).collect(),
            verdict: Verdict::default(),
            stop: None,
            condemned: Vec::new(),
            is_complete: false,
        }
    }

    /// Takes a line of the simulator's output. Gives the cycle reached, or `None` for a line that is
    /// not the bench's.
    pub fn read(&mut self, line: &str) -> Option<Cycles> {
        // A core's own output may have left the line unfinished.
        let words: Vec<&str> = line.rsplit_once("socdft: ")?.1.split_whitespace().collect();
        let cycle = match words[..] {
            [
                "mismatch",
                "in",
                "cycle",
                cycle,
                "on",
                "output",
                pin,
                "expected",
                expected,
                "got",
                got,
            ] => {
                let cycle = Cycles(cycle.parse().ok()?);
                self.mismatch(cycle, *self.outputs.get(pin.parse::<usize>().ok()?)?, expected, got);
                cycle
            }
            ["violation", "in", domain, ..] => {
                let core = domain.split('.').next()?;
                self.verdict
                    .failing
                    .extend(self.design.soc.instances.position(|instance| instance.name == core));
                if self.verdict.violations.len() < SHOWN_VIOLATIONS {
                    self.verdict.violations.push(words[2..].join(" "));
                }
                self.verdict.cycles
            }
            ["clock", domain, "pulse", pulse, "launches", launches, "launch-to-capture", time] => {
                let (shortest_pulse, launches, launch_to_capture) =
                    (pulse.parse().ok()?, launches.parse().ok()?, time.parse().ok()?);
                self.verdict.clocks.push(ClockReport {
                    domain: domain.into(),
                    shortest_pulse,
                    launches,
                    launch_to_capture,
                });
                self.verdict.cycles
            }
            ["read", "1", "in", "cycle", cycle] => {
                let (cycle, pin) =
                    (Cycles(cycle.parse().ok()?), PinBit { signal: Signal::Wso, offset: 0 });
                let site = self.locator.as_mut().map(|it| it.site(cycle, pin)).unwrap_or_default();
                self.verdict.memories.ones.extend(site.instance.zip(site.bit));
                cycle
            }
            ["done", "in", "cycle", cycle] => {
                let cycle = Cycles(cycle.parse().ok()?);
                self.verdict.memories.done = self.locator.as_ref().map(|_| cycle);
                cycle
            }
            ["reached", "cycle", cycle] => Cycles(cycle.parse().ok()?),
            ["PASS" | "FAIL", "after", cycles, ..] => {
                let cycles = Cycles(cycles.parse().ok()?);
                self.is_complete = true;
                cycles
            }
            _ => return None,
        };
        self.verdict.cycles = cycle;
        Some(cycle)
    }

    /// `None` if the bench did not reach the end of the program.
    pub fn finish(mut self) -> Option<Verdict> {
        if let Some((cycle, row)) = self.stop {
            let site = self.locator.as_ref().map(|it| it.stop(cycle, row, &self.condemned));
            self.blame(site.unwrap_or_default(), cycle, || "test_fail".into(), "0", "1");
        }
        self.verdict.memories.finish(self.target, self.verdict.mismatches == 0);
        self.is_complete.then_some(self.verdict)
    }

    fn mismatch(&mut self, cycle: Cycles, (bit, net): (PinBit, &Net), expected: &str, got: &str) {
        self.verdict.mismatches += 1;
        // A chip that has stopped fails every later test, through no fault of their cores.
        if bit.signal == Signal::TestFail && got == "1" {
            let (rose, row) = self.stop.get_or_insert((cycle, 0));
            let place = (cycle - *rose).0.checked_sub(1);
            *row |= place.filter(|&it| it < usize::BITS.into()).map_or(0, |it| 1 << it);
        } else if self.stop.is_none() {
            let site = self.locator.as_mut().map(|it| it.site(cycle, bit)).unwrap_or_default();
            self.blame(site, cycle, || net.name.bit_name(net.range, bit.offset), expected, got);
        } else if bit.signal == Signal::Wso {
            self.condemned
                .extend(self.locator.as_mut().and_then(|it| it.site(cycle, bit).instance));
        }
    }

    fn blame(
        &mut self,
        site: Site,
        cycle: Cycles,
        pin: impl Fn() -> String,
        expected: &str,
        got: &str,
    ) {
        self.verdict.failing.extend(site.instance);
        self.verdict.first.get_or_insert_with(|| Mismatch {
            cycle,
            pin: pin(),
            expected: expected.to_owned(),
            got: got.to_owned(),
            core: site.instance.map(|instance| self.design.soc.instances[instance].name.clone()),
            site,
        });
    }
}
