//! Gives the tests that name a STIL file its patterns, in the terms of their cores.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use index_vec::IndexVec;
use itertools::Itertools;

use super::format::Spec;
use super::report::Report;
use crate::diagnostic::Diagnostic;
use crate::import::stil::Stil;
use crate::import::stil::scan::{ScanPattern, ScanTest};
use crate::soc::{
    Core, Gates, Imported, Level, Pattern, PatternSet, PortBit, PortId, Response, Role,
};
use crate::soc::{Soc, TestKind};
use crate::source::Source;
use crate::verilog::Direction;

type Result<T> = std::result::Result<T, Diagnostic>;

/// `soc` is what `spec` means.
pub(super) fn read(spec: &Spec, soc: &mut Soc, report: &mut Report) {
    let folder = report.source.path.parent().unwrap_or(Path::new("")).to_owned();
    for (core, written) in soc.cores.iter_mut().zip(spec.cores.as_deref().unwrap_or_default()) {
        for (id, test) in core.tests.indices().zip(written.tests.iter()) {
            let Some(file) = &test.stil else { continue };
            let (set, unclocked) = match load(core, &folder.join(&file.value)) {
                Ok(loaded) => loaded,
                Err(error) if error.location.is_some() => {
                    report.push(error);
                    continue;
                }
                Err(error) => {
                    report.add(file.span, error);
                    continue;
                }
            };
            if unclocked > 0 {
                let message = format!(
                    "in `{file}`, {unclocked} of the loads come out again with no capture; the wrapper \
                     always captures, so those unloads are not compared"
                );
                report.add(file.span, Diagnostic::note("unclocked", message));
            }
            let (test, patterns) = (&mut core.tests[id], set.patterns.len() as u64);
            test.kind = TestKind::Scan { patterns, uses_chains: true };
            test.failures.last_mut().into_iter().for_each(|last| last.0 = patterns);
            test.given = Some(Arc::new(set));
        }
    }
}

fn load(core: &Core, path: &Path) -> Result<(PatternSet, usize)> {
    if core.rtl.is_none() || !core.domains.is_empty() {
        let (fault, help) = match core.rtl {
            None => ("is described by counts", "give it its `rtl` or its `netlist`"),
            Some(_) => {
                ("has clock domains", "their captures are ordered by socdft: count `patterns`")
            }
        };
        let message = format!("core `{}` {fault}, so it cannot take patterns from STIL", core.name);
        return Err(Diagnostic::error("conflicting_keys", message).help(help));
    }
    let source = Source::read(path)?;
    let stil = Stil::read(&source)?;
    let test = stil.scan_test()?;
    let ports = Ports::of(core, &stil, &test)?;
    let cells = match &core.gates {
        Some(gates) => cells_by_name(core, gates, &stil)?,
        None => cells_by_chain(core, &stil, &ports)?,
    };
    let (mut patterns, mut responses) = (Vec::new(), Vec::new());
    for pattern in &test.patterns {
        ports.check(core, &stil, pattern)?;
        let of_ports = |direction| -> IndexVec<PortId, Vec<Option<bool>>> {
            let bits = |(port, about): (PortId, &crate::soc::Port)| {
                let width = if about.has_cells() && about.direction == direction {
                    about.width()
                } else {
                    0
                };
                (0..width)
                    .map(|offset| pattern.levels[ports.signals[&PortBit { port, offset }]])
                    .collect()
            };
            core.ports.iter_enumerated().map(bits).collect()
        };
        let filled = |bits: &Vec<Option<bool>>| bits.iter().map(|&bit| bit == Some(true)).collect();
        patterns.push(Pattern {
            state: cells
                .iter()
                .map(|&(chain, cell)| pattern.loads[chain][cell] == Some(true))
                .collect(),
            inputs: of_ports(Direction::Input).iter().map(filled).collect(),
            second: Default::default(),
        });
        let state =
            cells.iter().map(|&(chain, cell)| pattern.unloads[chain].get(cell).copied().flatten());
        responses.push(Response { state: state.collect(), outputs: of_ports(Direction::Output) });
    }
    let imported = Some(Imported { file: path.to_owned(), responses });
    Ok((
        PatternSet { patterns, cares: Vec::new(), has_unknowns: true, coverage: None, imported },
        test.unclocked,
    ))
}

/// Which of the file's signals is which bit of the core's ports.
struct Ports {
    signals: HashMap<PortBit, usize>,
    bits: Vec<Option<PortBit>>,
    clocks: BTreeSet<usize>,
}

impl Ports {
    fn of(core: &Core, stil: &Stil, test: &ScanTest) -> Result<Self> {
        // The scan ports of a netlist are socdft's, and the file has its own.
        let is_added = |role: &Role| {
            core.gates.is_some() && matches!(role, Role::ScanData | Role::ScanEnable(_))
        };
        let ports = core.ports.iter_enumerated().filter(|(_, about)| !is_added(&about.role));
        let named = ports.flat_map(|(port, about)| {
            (0..about.width()).map(move |offset| {
                (about.name.bit_name(about.range, offset), PortBit { port, offset })
            })
        });
        let named = named.collect_vec();
        let by_name: HashMap<&str, PortBit> =
            named.iter().map(|(name, bit)| (&**name, *bit)).collect();
        let bits =
            stil.signals.iter().map(|signal| by_name.get(&*signal.name).copied()).collect_vec();
        let mut clocks = test.clocks.clone();
        for (index, (signal, bit)) in stil.signals.iter().zip(&bits).enumerate() {
            let is_of_scan = || {
                let mut levels = test.patterns.iter().filter_map(|pattern| pattern.levels[index]);
                test.clocks.contains(&index)
                    || stil.chains.iter().any(|chain| [chain.input, chain.output].contains(&index))
                    || !signal.is_output && levels.all_equal()
            };
            match bit.map(|bit| &core.ports[bit.port]) {
                Some(port) if port.role == Role::Clock => drop(clocks.insert(index)),
                Some(port) if (port.direction == Direction::Output) == signal.is_output => {}
                None if core.gates.is_some() && is_of_scan() => {}
                _ => {
                    let kind = if signal.is_output { "output" } else { "input" };
                    let message = format!("core `{}` has no {kind} `{}`", core.name, signal.name);
                    let error =
                        stil.error(&signal.span, message, "check that these are its patterns");
                    return Err(error.suggest(&signal.name, named.iter().map(|(name, _)| &**name)));
                }
            }
        }
        let signals: HashMap<_, _> =
            bits.iter().zip(0..).filter_map(|(bit, index)| Some(((*bit)?, index))).collect();
        let mut needed = named.iter().filter(|(_, bit)| core.ports[bit.port].has_cells());
        if let Some((name, _)) = needed.find(|(_, bit)| !signals.contains_key(bit)) {
            let message =
                format!("the patterns have no signal for port `{name}` of core `{}`", core.name);
            return Err(Diagnostic::error("stil", message).help("check that they are this core's"));
        }
        Ok(Self { signals, bits, clocks })
    }

    /// Refuses a capture that the wrapper cannot make.
    fn check(&self, core: &Core, stil: &Stil, pattern: &ScanPattern) -> Result<()> {
        let refuse = |what: String, help| Err(stil.unsupported(&pattern.span, &what, help));
        if let Some(&odd) =
            pattern.pulsed.symmetric_difference(&self.clocks).find(|_| !pattern.pulsed.is_empty())
        {
            let does = if self.clocks.contains(&odd) { "leaves out the clock" } else { "pulses" };
            let help =
                "the wrapper pulses all clocks together and nothing else: constrain the tool so";
            return refuse(format!("a capture that {does} `{}`", stil.signals[odd].name), help);
        }
        for ((bit, level), signal) in self.bits.iter().zip(&pattern.levels).zip(&stil.signals) {
            let (Some(bit), &Some(level)) = (bit, level) else { continue };
            let (port, name) = (&core.ports[bit.port], &signal.name);
            let held = match port.role {
                Role::Reset(active) | Role::ScanEnable(active) => active == Level::Low,
                Role::TestMode(active) => active == Level::High,
                Role::SelfTest if !signal.is_output => false,
                Role::Unwrapped | Role::SelfTest => {
                    return refuse(
                        format!("a value on `{name}`, which has no boundary cell,"),
                        "have the tool mask that port",
                    );
                }
                _ => continue,
            };
            if level != held {
                let help = "the wrapper holds it at the other level: constrain the tool so";
                return refuse(format!("a capture with `{name}` at {}", u8::from(level)), help);
            }
        }
        Ok(())
    }
}

/// For each flip-flop of the core's chains, end to end, the file's chain and its place there.
fn cells_by_chain(core: &Core, stil: &Stil, ports: &Ports) -> Result<Vec<(usize, usize)>> {
    let mut cells = Vec::new();
    for chain in &core.chains {
        let ends = [chain.input, chain.output];
        let found = stil.chains.iter().position(|it| {
            [ports.bits[it.input], ports.bits[it.output]] == ends.map(Some)
                && it.length == chain.length as usize
        });
        let Some(found) = found else {
            let [from, to] = ends.map(|bit| {
                core.ports[bit.port].name.bit_name(core.ports[bit.port].range, bit.offset)
            });
            let message = format!(
                "the patterns have no chain of {} cells from `{from}` to `{to}`",
                chain.length
            );
            return Err(Diagnostic::error("stil", message)
                .help("make the core's `scan` agree with their `ScanStructures`"));
        };
        cells.extend((0..chain.length as usize).map(|cell| (found, cell)));
    }
    match stil
        .chains
        .iter()
        .enumerate()
        .find(|(index, _)| cells.iter().all(|cell| cell.0 != *index))
    {
        Some((_, chain)) => {
            let message = format!("core `{}` has no such chain as `{}`", core.name, chain.name);
            Err(stil.error(&chain.span, message, "list it under the core's `scan`"))
        }
        None => Ok(cells),
    }
}

/// The same for a netlist, whose chains are socdft's: a cell is the flip-flop whose output it is named after.
fn cells_by_name(core: &Core, gates: &Gates, stil: &Stil) -> Result<Vec<(usize, usize)>> {
    let name_of =
        |place: usize| &gates.netlist.nets[gates.netlist.flip_flops[gates.order[place]].q].name;
    let places = (0..gates.order.len()).into_group_map_by(|&place| words(name_of(place)));
    let mut cells = vec![None; gates.order.len()];
    for (index, chain) in stil.chains.iter().enumerate() {
        for (cell, name) in chain.cells.iter().enumerate() {
            let Some(place) = flip_flop(name, &places).filter(|&place| cells[place].is_none())
            else {
                let message = format!("cell `{name}` is not one flip-flop of core `{}`", core.name);
                let help =
                    "name each cell after its flip-flop's output, or give the core's scanned `rtl`";
                return Err(stil.error(&chain.span, message, help));
            };
            cells[place] = Some((index, cell));
        }
    }
    let found = cells.iter().enumerate().map(|(place, cell)| {
        let message =
            || format!("no `ScanCells` of the patterns name flip-flop `{}`", name_of(place));
        cell.ok_or_else(|| {
            Diagnostic::error("stil", message())
                .help("check that they are for this netlist, in full scan")
        })
    });
    found.collect()
}

/// A name in lower case and in pieces, without what synthesis adds to that of a register.
fn words(name: &str) -> Vec<String> {
    let pieces = name.split(|c: char| !c.is_ascii_alphanumeric()).map(str::to_lowercase);
    pieces.filter(|piece| !piece.is_empty() && piece != "reg").collect()
}

/// `top.U_count_reg_3_.SI` is `count[3]`: the design's name, the pin and a `U_` may be there or not.
fn flip_flop(cell: &str, places: &HashMap<Vec<String>, Vec<usize>>) -> Option<usize> {
    let path = cell.split(['.', '/']).collect_vec();
    let parts = [(0, 0), (1, 1), (0, 1), (1, 0)].into_iter();
    let mut names = parts
        .filter_map(|(front, back)| Some(words(&path.get(front..path.len() - back)?.join("."))));
    let found = names.find_map(|name| {
        let bare = || places.get(name.strip_prefix(&["u".to_owned()])?);
        places.get(&name).or_else(bare)
    });
    found?.iter().copied().exactly_one().ok()
}
