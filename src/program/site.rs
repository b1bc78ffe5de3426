//! Says what an output pin shows in a given cycle of the production program.

use std::collections::HashMap;

use super::packets::Turns;
use super::pins::{PinBit, Signal};
use super::traffic::{self, Transfer};
use crate::hw::wrapper::{Feed, Segment};
use crate::hw::{Design, Slot};
use crate::plan::{Phase, Protocol, Register, SerialPath, TapStep, WIR_WIDTH};
use crate::soc::{Driver, InstanceId, Link, Tap, Terminal};
use crate::units::Cycles;

/// The place in the chip and in its test that a response bit comes from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Site {
    pub instance: Option<InstanceId>,
    /// One of the core's tests, or a part of the set-up.
    pub test: Option<String>,
    /// Counts from 0.
    pub pattern: Option<u64>,
    /// The wrapper chain.
    pub chain: Option<usize>,
    /// Counts from the scan output of the chain or register.
    pub bit: Option<u64>,
    /// The flip-flop that held the bit.
    pub cell: Option<String>,
}

pub(crate) struct Locator<'a> {
    design: &'a Design<'a>,
    links: HashMap<Terminal, Vec<&'a Link>>,
    set_up: Cycles,
    /// Each phase with its first cycle.
    phases: Vec<(Cycles, Phase)>,
    /// For each slot.
    turns: Vec<Option<Turns<'a>>>,
}

impl<'a> Locator<'a> {
    pub fn new(design: &'a Design<'a>) -> Self {
        let protocol = Protocol::of(design.soc);
        let set_up = protocol.set_up();
        let mut phases = Vec::new();
        for (mut start, part) in
            [(Cycles(0), protocol.before), (set_up + design.plan.test_cycles, protocol.after)]
        {
            for phase in part {
                let length = phase.cycles();
                phases.push((start, phase));
                start += length;
            }
        }
        let turns = design.slots.iter().map(|slot| Turns::of(design, slot)).collect();
        Self { design, links: design.soc.wiring.links_by_sink(), set_up, phases, turns }
    }

    /// The cycles must not go backwards from one call to the next.
    pub fn site(&mut self, cycle: Cycles, pin: PinBit) -> Site {
        let phase = self
            .phases
            .iter()
            .find(|(start, phase)| (*start..*start + phase.cycles()).contains(&cycle));
        let phase = phase.map(|(start, phase)| ((cycle - *start).0, phase));
        // A scan of a TAP compares the pins for the pattern before its own.
        let phase = phase.map(|(elapsed, phase)| match phase {
            Phase::Tap(TapStep::Scan(scan)) if matches!(pin.signal, Signal::Functional(_)) => (
                u64::from(scan.pattern.saturating_sub(1)) * pattern_cycles(&scan.phase),
                &*scan.phase,
            ),
            _ => (elapsed, phase),
        });
        match (pin.signal, phase) {
            (Signal::Functional(_), Some((elapsed, Phase::Tap(step)))) => {
                self.through_tap(step, elapsed).unwrap_or_default()
            }
            (Signal::TamOut, None) if self.design.soc.tam.packet.is_some() => {
                self.in_packet(cycle - self.set_up, pin.offset).unwrap_or_default()
            }
            (Signal::TamOut, None) => {
                self.scheduled(cycle - self.set_up, pin.offset).unwrap_or_default()
            }
            (Signal::Wso, Some((elapsed, phase))) => {
                self.serial(phase, elapsed).unwrap_or_default()
            }
            (Signal::Functional(id), Some((elapsed, Phase::Interconnect { path, .. }))) => {
                let covers = |link: &&&Link| {
                    (link.to.offset..link.to.offset + link.width).contains(&pin.offset)
                };
                let instance =
                    match self.links[&Terminal::Pin(id)].iter().find(covers).map(|link| &link.from)
                    {
                        Some(Driver::Tap(Tap {
                            terminal: Terminal::Port(instance, _), ..
                        })) => Some(*instance),
                        _ => None,
                    };
                let pattern = Some(elapsed / (path.length() + 2));
                Site { instance, test: Some("interconnect".into()), pattern, ..Site::default() }
            }
            _ => Site::default(),
        }
    }

    fn in_packet(&mut self, now: Cycles, pin: u32) -> Option<Site> {
        let design = self.design;
        let (slot, stream, place) =
            design.slots.iter().zip(&mut self.turns).find_map(|(slot, turns)| {
                let planned = design.planned(slot);
                let turns =
                    turns.as_mut().filter(|_| (planned.start..planned.end).contains(&now))?;
                Some((slot, turns.stream, turns.response(now, pin)?))
            })?;
        let (slice, chain) = (place / u64::from(stream.chains), place % u64::from(stream.chains));
        let (pattern, shifted) = (slice / stream.cadence.unload, slice % stream.cadence.unload);
        self.in_chain(slot, pattern, chain as usize, shifted)
    }

    fn in_test(&self, slot: &Slot) -> Site {
        let test = &self.design.soc.core_of(slot.instance).tests[slot.test];
        Site { instance: Some(slot.instance), test: Some(test.name.clone()), ..Site::default() }
    }

    /// The self-test that stopped the schedule in `cycle`. `row` is what `test_fail` told of it, which
    /// is cut short if the program had little left to run.
    pub fn stop(&self, cycle: Cycles, row: usize) -> Site {
        let test = |slot: &Slot| &self.design.soc.core_of(slot.instance).tests[slot.test];
        let slots = self.design.slots.iter().enumerate();
        let ending = slots.filter(|(_, it)| {
            let (start, end) = (self.set_up + it.active.start, self.set_up + it.active.end);
            let is_early = test(it).early_failure.is_some() && start < cycle && cycle < end;
            is_early || (end == cycle && test(it).kind.is_self_test())
        });
        let likeliest = ending.min_by_key(|&(number, _)| (number ^ row).reverse_bits());
        likeliest.map_or_else(Site::default, |(_, slot)| Site {
            instance: Some(slot.instance),
            test: Some(test(slot).name.clone()),
            ..Site::default()
        })
    }

    fn scheduled(&self, now: Cycles, pin: u32) -> Option<Site> {
        let design = self.design;
        let is_running =
            |slot: &&Slot| (design.planned(slot).start..design.planned(slot).end).contains(&now);
        let (slot, Transfer { bit, step, .. }) =
            design.slots.iter().filter(is_running).find_map(|slot| {
                Some((
                    slot,
                    traffic::responses(design, slot, now).find(|transfer| transfer.pin == pin)?,
                ))
            })?;
        let (wrapper, site) = (design.wrapper(slot.instance), self.in_test(slot));
        if let Some(converter) = wrapper.converter {
            let place = (step * u64::from(converter.wires) + bit as u64)
                .saturating_sub(converter.output_buffer().into());
            let (word, bit) =
                (place / u64::from(converter.inner), place % u64::from(converter.inner));
            return Some(Site {
                bit: Some(bit),
                cell: Some(format!("in cycle {word} of its own test")),
                ..site
            });
        }

        if let Some(stimuli) = slot.stimuli.as_ref().filter(|_| slot.cadence.is_none()) {
            // The compactor has added the chains together.
            let captured = stimuli.captures.partition_point(|&capture| capture < step);
            return Some(Site { pattern: Some(captured.saturating_sub(1) as u64), ..site });
        }
        let (beat, layout) =
            (slot.cadence?.beat(step), &wrapper.layouts[wrapper.layout_of[slot.test]?]);
        let earlier = design.planned(slot).part.map_or(0, |part| part.first);
        let pattern = (earlier + beat.captured).saturating_sub(1);
        let (chain, shifted) = match &layout.feed {
            Feed::Vtb(vtb) => {
                let Some((line, _)) = vtb.due(beat.shifted).find(|&(_, wire)| wire == bit) else {
                    return Some(Site { pattern: Some(pattern), ..site });
                };
                let domain = vtb.domains.iter().find(|domain| domain.lines.contains(&line))?;
                (line, (beat.shifted - domain.cycles.start) / domain.divider)
            }
            _ => (bit, beat.shifted),
        };
        self.in_chain(slot, pattern, chain, shifted)
    }

    /// The bit that `shifted` shifts bring to the end of a wrapper chain.
    fn in_chain(&self, slot: &Slot, pattern: u64, chain: usize, shifted: u64) -> Option<Site> {
        let (soc, mut left) = (self.design.soc, shifted);
        let cell = self.design.chain(slot, chain).into_iter().rev().find_map(|(owner, segment)| {
            let (core, wrapper) = (soc.core_of(owner), self.design.wrapper(owner));
            let length = u64::from(segment.length(core));
            if left >= length {
                left -= length;
                return None;
            }
            Some(match segment {
                Segment::Cells(cells) => {
                    let cell = wrapper.boundary.cell_name(core, cells.end - 1 - left as u32);
                    if owner == slot.instance {
                        cell
                    } else {
                        format!("{}.{cell}", soc.instances[owner].name)
                    }
                }
                Segment::Chain(chain) => match &core.gates {
                    Some(gates) => {
                        let end: u64 = core.chains.raw[..=chain.index()]
                            .iter()
                            .map(|it| u64::from(it.length))
                            .sum();
                        let flip_flop =
                            gates.netlist.flip_flops[gates.order[(end - 1 - left) as usize]];
                        format!("flip-flop {}", gates.netlist.nets[flip_flop.q].name.escape_debug())
                    }
                    None => {
                        format!("flip-flop {left} from the end of scan chain {}", chain.index())
                    }
                },
            })
        });
        Some(Site {
            pattern: Some(pattern),
            chain: Some(chain),
            bit: Some(shifted),
            cell,
            ..self.in_test(slot)
        })
    }

    fn serial(&self, phase: &Phase, elapsed: u64) -> Option<Site> {
        let named = |test: &str, site: Site| Site { test: Some(test.into()), ..site };
        Some(match phase {
            Phase::Select(path) => {
                let (before, bit) = (
                    elapsed.checked_sub(1)? / u64::from(WIR_WIDTH),
                    (elapsed - 1) % u64::from(WIR_WIDTH),
                );
                let instance = path.0.indices().nth_back(before as usize)?;
                let tests = self
                    .design
                    .soc
                    .core_of(instance)
                    .tests
                    .iter()
                    .filter(|test| test.kind.is_self_test());
                let self_tests =
                    tests.map(|test| test.name.as_str()).collect::<Vec<_>>().join(" or ");
                let test = if bit == 2 && !self_tests.is_empty() {
                    &self_tests
                } else {
                    "instruction register"
                };
                named(test, Site { instance: Some(instance), bit: Some(bit), ..Site::default() })
            }
            Phase::Interconnect { path, .. } => {
                let (loads, shifts) =
                    (elapsed / (path.length() + 2), elapsed % (path.length() + 2));
                let site = self.in_path(path, shifts).unwrap_or_default();
                named("interconnect", Site { pattern: Some(loads.saturating_sub(1)), ..site })
            }
            Phase::LoadSeeds(path) => named("seed", self.in_path(path, elapsed)?),
            Phase::UnloadSignatures(path) => named("signature", self.in_path(path, elapsed)?),
            Phase::Tap(step) => self.through_tap(step, elapsed)?,
            Phase::Reset | Phase::Wait(_) | Phase::Start | Phase::Stop => return None,
        })
    }

    fn through_tap(&self, step: &TapStep, elapsed: u64) -> Option<Site> {
        let named = |test: &str, bit| Site { test: Some(test.into()), bit, ..Site::default() };
        let shifts = |elapsed: u64| elapsed.checked_sub(TapStep::BEFORE_SHIFT);
        Some(match step {
            TapStep::Reset => return None,
            TapStep::Identify => named("IDCODE", shifts(elapsed)),
            TapStep::Instruct(_) => named("TAP instruction", shifts(elapsed.saturating_sub(1))),
            TapStep::Scan(scan) => match scan.bits().nth(shifts(elapsed)? as usize)? {
                (instance, None) => {
                    Site { instance: Some(instance), ..named("segment insertion bit", None) }
                }
                (_, Some(place)) => {
                    let capture = u64::from(matches!(*scan.phase, Phase::Select(_)));
                    let earlier = u64::from(scan.pattern) * pattern_cycles(&scan.phase);
                    self.serial(&scan.phase, capture + earlier + place)?
                }
            },
            TapStep::Pins { cells, .. } => {
                let (soc, scan) = (self.design.soc, TapStep::scan_cycles(*cells));
                let tested = elapsed.checked_sub(scan + 2 * TapStep::instruct_cycles());
                let into = tested.or(elapsed.checked_sub(TapStep::instruct_cycles()))? % scan;
                let bit = shifts(into).filter(|bit| bit < cells);
                let cell = bit.and_then(|bit| soc.pin_cells().nth((cells - 1 - bit) as usize));
                let cell = cell.map(|(pin, offset)| {
                    soc.wiring.pins[pin].name.bit_name(soc.wiring.pins[pin].range, offset)
                });
                Site { pattern: tested.map(|it| it / scan), cell, ..named("boundary scan", bit) }
            }
        })
    }

    /// The bit that `shifts` shifts bring to `wso`.
    fn in_path(&self, path: &SerialPath, mut shifts: u64) -> Option<Site> {
        for (instance, &(register, length)) in path.0.iter_enumerated().rev() {
            if shifts < length.into() {
                let (core, boundary) =
                    (self.design.soc.core_of(instance), &self.design.wrapper(instance).boundary);
                let cell = (register == Register::Boundary)
                    .then(|| boundary.cell_name(core, length - 1 - shifts as u32));
                let of_memory = core.engine().filter(|_| register == Register::Bist);
                let cell = cell.or_else(|| of_memory?.bit_name(shifts as u32));
                return Some(Site {
                    instance: Some(instance),
                    bit: Some(shifts),
                    cell,
                    ..Site::default()
                });
            }
            shifts -= u64::from(length);
        }
        None
    }
}

/// What one pattern of an interconnect test takes at the serial port.
fn pattern_cycles(phase: &Phase) -> u64 {
    if let Phase::Interconnect { path, .. } = phase { path.length() + 2 } else { 0 }
}
