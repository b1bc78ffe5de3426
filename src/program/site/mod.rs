//! Says what an output pin shows in a given cycle of the production program.

mod serial;

use std::cmp::Reverse;
use std::collections::HashMap;

use super::packets::Turns;
use super::pins::{PinBit, Signal};
use super::traffic::{self, Transfer};
use crate::hw::wrapper::{Feed, Segment};
use crate::hw::{Design, Slot};
use crate::plan::{Phase, Protocol, TapStep};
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

    /// The self-test that stopped the schedule in `cycle`. `row` is what `test_fail` told of it. That is
    /// cut short near the schedule's end, and the `condemned`, whose verdicts then read bad, decide.
    pub fn stop(&self, cycle: Cycles, row: usize, condemned: &[InstanceId]) -> Site {
        let test = |slot: &Slot| &self.design.soc.core_of(slot.instance).tests[slot.test];
        let slots = self.design.slots.iter().enumerate();
        let ending = slots.filter(|(_, it)| {
            let (start, end) = (self.set_up + it.active.start, self.set_up + it.active.end);
            let is_early = test(it).early_failure.is_some() && start < cycle && cycle < end;
            is_early || (end == cycle && test(it).kind.is_self_test())
        });
        let told = (self.set_up + self.design.plan.test_cycles).0.saturating_sub(cycle.0);
        let likeliest = ending.min_by_key(|&(number, slot)| {
            let agreeing = u64::from((number ^ row).trailing_zeros());
            Reverse((agreeing.min(told), condemned.contains(&slot.instance), agreeing))
        });
        likeliest.map_or_else(Site::default, |(_, slot)| self.in_test(slot))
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
}

/// What one pattern of an interconnect test takes at the serial port.
fn pattern_cycles(phase: &Phase) -> u64 {
    if let Phase::Interconnect { path, .. } = phase { path.length() + 2 } else { 0 }
}
