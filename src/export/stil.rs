//! STIL (IEEE 1450): the production program, a vector for each cycle, with the timing of the bench.

use std::io::{self, Write};

use itertools::Itertools;

use super::{banner, free_clocks, nanoseconds, wrapped};
use crate::diagnostic::Diagnostic;
use crate::hw::wrapper::{Feed, Segment};
use crate::hw::{Design, packet};
use crate::plan::Protocol;
use crate::program::{Control, Pins, Program, Signal, Target, Vector, period};
use crate::soc::InstanceId;
use crate::units::Rate;
use crate::verilog::{Direction, Net};

/// Pins that are given their values together.
struct Group {
    name: &'static str,
    kind: Kind,
    pins: Vec<String>,
    /// Of each pin in a vector, if its value changes.
    places: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// High from one tenth of the cycle to another.
    Clock(u64, u64),
    FastClock,
    Input,
    Output,
    Open,
}

/// When the outputs are compared, in tenths of the cycle.
const STROBE: u64 = 3;

pub(super) fn bit_names(net: &Net) -> impl Iterator<Item = String> {
    (0..net.width()).map(|offset| net.name.bit_name(net.range, offset))
}

fn groups(target: &Target) -> Vec<Group> {
    let Target { design, pins, .. } = target;
    let mut groups: Vec<Group> = Vec::new();
    let mut add = |name, kind, pin: String, place: Option<usize>| {
        let index = groups.iter().position(|group| group.name == name).unwrap_or_else(|| {
            groups.push(Group { name, kind, pins: Vec::new(), places: Vec::new() });
            groups.len() - 1
        });
        groups[index].pins.push(pin);
        groups[index].places.extend(place);
    };
    add("_test_clock", Kind::Clock(4, 9), pins.clock.into(), None);
    if design.rates.is_fast() {
        add("_fast_clock", Kind::FastClock, "tam_clock".into(), None);
    }
    for (list, kind, names) in [
        (&pins.inputs, Kind::Input, ["_control", "_stimuli", "_inputs"]),
        (&pins.outputs, Kind::Output, ["_status", "_responses", "_outputs"]),
    ] {
        for (place, (bit, net)) in Pins::bits(list).enumerate() {
            let pin = net.name.bit_name(net.range, bit.offset);
            match (bit.signal, pins.controls.get(&bit)) {
                (_, Some(Control::Clock(Some(_)))) => {}
                (_, Some(Control::Clock(None))) => add("_clocks", Kind::Clock(5, 8), pin, None),
                (Signal::TamIn | Signal::TamOut, _) => add(names[1], kind, pin, Some(place)),
                (Signal::Functional(_), _) => add(names[2], kind, pin, Some(place)),
                _ => add(names[0], kind, pin, Some(place)),
            }
        }
    }
    for (direction, net) in design.soc.tam.packet.iter().flat_map(packet::master_pins) {
        bit_names(&net).for_each(|pin| match direction {
            Direction::Input if pin.ends_with("_clock") => {
                add("_clocks", Kind::Clock(5, 8), pin, None)
            }
            Direction::Input => add("_master_inputs", Kind::Input, pin, None),
            _ => add("_master_outputs", Kind::Output, pin, None),
        });
    }
    for pin in design.soc.wiring.pins.iter().filter(|pin| pin.direction == Direction::Inout) {
        bit_names(&pin.net()).for_each(|pin| add("_open", Kind::Open, pin, None));
    }
    groups
}

impl Group {
    fn values(&self, vector: &Vector) -> String {
        let value = |index: usize| match (self.kind, self.places.get(index)) {
            (Kind::Clock(..) | Kind::FastClock, _) => 'P',
            (Kind::Open, _) => 'Z',
            (Kind::Input, Some(&place)) if vector.drive[place] => '1',
            (Kind::Input, _) => '0',
            (Kind::Output, place) => match place.and_then(|&place| vector.expect[place].known()) {
                Some(true) => 'H',
                Some(false) => 'L',
                None => 'X',
            },
        };
        (0..self.pins.len()).map(value).collect()
    }

    fn waveforms(&self, design: &Design) -> Vec<String> {
        let period = period(design.soc);
        let at = |parts: u64, of: u64| format!("'{}ns'", nanoseconds(period * parts / of));
        match self.kind {
            Kind::Clock(rise, fall) => {
                vec![format!("P {{ '0ns' D; {} U; {} D; }}", at(rise, 10), at(fall, 10))]
            }
            Kind::FastClock => {
                // It falls with the test clock, a tenth before the end of the cycle.
                let halves = 2 * design.rates.clock.multiplier();
                let edges =
                    (0..halves).map(|half| ((9 * halves + 10 * half) % (10 * halves), half % 2));
                let edges = edges.sorted().collect_vec();
                let start = edges.last().filter(|_| edges[0].0 > 0).map(|&(_, level)| (0, level));
                let mut events = start.iter().chain(&edges).map(|&(time, level)| {
                    format!("{} {};", at(time, 10 * halves), if level == 1 { 'U' } else { 'D' })
                });
                vec![format!("P {{ {} }}", events.join(" "))]
            }
            Kind::Input => vec!["0 { '0ns' D; }".into(), "1 { '0ns' U; }".into()],
            Kind::Output => ["L", "H", "X"]
                .map(|level| format!("{level} {{ '0ns' X; {} {level}; }}", at(STROBE, 10)))
                .into(),
            Kind::Open => vec!["Z { '0ns' Z; }".into()],
        }
    }
}

pub(super) fn check(target: &Target) -> Result<(), Diagnostic> {
    let groups = groups(target);
    let pins = groups.iter().flat_map(|group| &group.pins).map(String::as_str);
    check_names(pins.chain(groups.iter().map(|group| group.name)))
}

/// Refuses a signal that STIL cannot quote, or cannot tell from another.
pub(super) fn check_names<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
) -> Result<(), Diagnostic> {
    let odd = names.clone().find(|name| name.contains('\'')).or_else(|| names.duplicates().next());
    odd.map_or(Ok(()), |name| {
        let message = format!("STIL cannot name `{name}`: it has a quote, or the name is taken");
        Err(Diagnostic::error("unexportable_name", message).help("rename that pin or port"))
    })
}

pub(super) fn write(out: &mut dyn Write, target: &Target) -> io::Result<()> {
    let (design, groups) = (&target.design, groups(target));
    writeln!(out, "STIL 1.0;\n")?;
    banner(out, "//", design.soc, "stil")?;
    let (name, cycles) = (&design.soc.name, design.plan.total_cycles);
    writeln!(out, "Header {{\n  Title \"The test of {name}, in {cycles} cycles\";")?;
    let clocks = free_clocks(target);
    if !clocks.is_empty() {
        writeln!(out, "  History {{")?;
        for clock in clocks {
            writeln!(out, "    Ann {{* The {}. *}}", clock.replace("*}", "* }"))?;
        }
        writeln!(out, "  }}")?;
    }

    writeln!(out, "}}\n\nSignals {{")?;
    for group in &groups {
        let kind = match (group.name, group.kind) {
            ("_stimuli", _) => "In { ScanIn; }",
            ("_responses", _) => "Out { ScanOut; }",
            (_, Kind::Output) => "Out;",
            (_, Kind::Open) => "InOut;",
            _ => "In;",
        };
        group.pins.iter().try_for_each(|pin| writeln!(out, "  \"{pin}\" {kind}"))?;
    }
    writeln!(out, "}}\n\nSignalGroups {{")?;
    for group in &groups {
        let pins = wrapped(group.pins.iter().map(|pin| format!("\"{pin}\"")), " + ", "    ");
        writeln!(out, "  \"{}\" = '{pins}';", group.name)?;
    }
    let period = nanoseconds(period(design.soc));
    writeln!(out, "}}\n\nTiming {{\n  WaveformTable \"cycle\" {{\n    Period '{period}ns';")?;
    writeln!(out, "    Waveforms {{")?;
    for group in &groups {
        for waveform in group.waveforms(design) {
            writeln!(out, "      \"{}\" {{ {waveform} }}", group.name)?;
        }
    }
    writeln!(out, "    }}\n  }}\n}}\n")?;
    scan_structures(out, target)?;
    writeln!(out, "PatternBurst \"burst\" {{\n  PatList {{ \"test\"; }}\n}}\n")?;
    writeln!(out, "PatternExec {{\n  PatternBurst \"burst\";\n}}\n")?;
    pattern(out, target, &groups)
}

/// The flip-flops of a path from its scan input on, quoted.
pub(super) fn cell_names(design: &Design, id: InstanceId, path: &[Segment]) -> Vec<String> {
    let (core, name) = (design.soc.core_of(id), &design.soc.instances[id].name);
    let of_segment = |segment: &Segment| -> Vec<String> {
        match segment {
            Segment::Cells(cells) => {
                let boundary = &design.wrapper(id).boundary;
                cells
                    .clone()
                    .map(|cell| format!("wbr.{}", boundary.cell_name(core, cell)))
                    .collect()
            }
            Segment::Chain(chain) => {
                let start: u32 = core.chains.raw[..chain.index()].iter().map(|it| it.length).sum();
                let cell = |place: u32| match &core.gates {
                    Some(gates) => {
                        let flip_flop =
                            gates.netlist.flip_flops[gates.order[(start + place) as usize]];
                        gates.netlist.nets[flip_flop.q].name.replace(['"', '\n'], "_")
                    }
                    None => format!("chain_{}[{place}]", chain.index()),
                };
                (0..core.chains[*chain].length).map(cell).collect()
            }
        }
    };
    path.iter().flat_map(of_segment).map(|cell| format!("\"{name}.{cell}\"")).collect()
}

/// The wrapper chains that take a bit in each cycle from a pin of their own.
fn scan_structures(out: &mut dyn Write, target: &Target) -> io::Result<()> {
    let (design, mut is_open) = (&target.design, false);
    for slot in design.slots.iter().filter(|slot| design.planned(slot).rate == Rate::TESTER) {
        let wrapper = design.wrapper(slot.instance);
        let layout = wrapper.layout_of[slot.test].map(|index| &wrapper.layouts[index]);
        let paths = layout.iter().filter(|it| it.feed == Feed::Tam).flat_map(|it| &it.paths);
        for (chain, (_, &wire)) in paths.zip(&design.planned(slot).wires).enumerate() {
            let parts = design.chain(slot, chain).into_iter();
            let cells = parts
                .flat_map(|(owner, part)| cell_names(design, owner, std::slice::from_ref(part)));
            let (cells, pin) = (cells.collect_vec(), design.rates.lane(wire).pin);
            if cells.is_empty() {
                continue;
            }
            if !std::mem::replace(&mut is_open, true) {
                writeln!(out, "ScanStructures {{")?;
            }
            // The pieces of a split test may be on different wires.
            let part = design.planned(slot).part;
            let piece = part.map_or(String::new(), |part| format!(".from_{}", part.first));
            writeln!(out, "  ScanChain \"{}{piece}.{chain}\" {{", design.label(slot))?;
            writeln!(out, "    ScanLength {};", cells.len())?;
            writeln!(out, "    ScanIn \"tam_in[{pin}]\";\n    ScanOut \"tam_out[{pin}]\";")?;
            writeln!(out, "    ScanMasterClock \"{}\";", target.pins.clock)?;
            writeln!(out, "    ScanCells {};\n  }}", wrapped(cells, " ", "      "))?;
        }
    }
    if is_open { writeln!(out, "}}\n") } else { Ok(()) }
}

/// A vector lists the groups that change, and a loop stands for cycles in which none does.
fn pattern(out: &mut dyn Write, target: &Target, groups: &[Group]) -> io::Result<()> {
    let (design, set_up) = (&target.design, Protocol::of(target.design.soc).set_up());
    let starts = design.slots.iter().map(|slot| ((set_up + design.planned(slot).start).0, slot));
    let mut starts = starts.sorted_by_key(|(cycle, _)| *cycle).peekable();
    let flush = |out: &mut dyn Write, repeats: &mut u64| match std::mem::take(repeats) {
        0 => Ok(()),
        1 => writeln!(out, "  V {{ \"_test_clock\"=P; }}"),
        count => writeln!(out, "  Loop {count} {{ V {{ \"_test_clock\"=P; }} }}"),
    };
    writeln!(out, "Pattern \"test\" {{\n  W \"cycle\";")?;
    let (mut known, mut cycle, mut repeats) = (vec![String::new(); groups.len()], 0, 0);
    Program::Production.stream(target, &mut |vector| {
        while let Some((_, slot)) = starts.next_if(|(start, _)| *start == cycle) {
            flush(out, &mut repeats)?;
            writeln!(out, "  // Cycle {cycle}: {} starts.", design.label(slot))?;
        }
        let mut changes = String::new();
        for (group, known) in groups.iter().zip(&mut known) {
            let is_functional = matches!(group.name, "_inputs" | "_outputs");
            if cycle > 0
                && (group.places.is_empty() || is_functional && !vector.functional_pins_changed)
            {
                continue;
            }
            let values = group.values(vector);
            if values != *known {
                changes.extend([" \"", group.name, "\"=", &values, ";"]);
                *known = values;
            }
        }
        cycle += 1;
        if changes.is_empty() {
            repeats += 1;
            return Ok(());
        }
        flush(out, &mut repeats)?;
        writeln!(out, "  V {{{changes} }}")
    })?;
    flush(out, &mut repeats)?;
    writeln!(out, "}}")
}
