//! `manifest.json`: what a script must know to compile the hardware and drive its wrappers,
//! and what another chip must know to hold this one as a mega-core.

use std::collections::{BTreeMap, HashMap, HashSet};

use indexmap::IndexMap;
use itertools::Itertools;
use serde::Serialize;

use super::file_lists::FileLists;
use crate::hw::Rtl;
use crate::import::manifest::{Active, Bidir, Chip, Reset, VERSION};
use crate::plan::Plan;
use crate::soc::{Driver, Level, Pin, PinId, Role, Soc, Tap, Terminal};
use crate::units::Rate;
use crate::verilog::Direction;

#[derive(Serialize)]
struct Manifest<'a> {
    version: u64,
    name: &'a str,
    top: Option<&'a str>,
    include_dirs: &'a [String],
    defines: IndexMap<&'a str, &'a str>,
    wrappers: Vec<Wrapper<'a>>,
    /// `None` for one wrapper alone.
    chip: Option<Chip>,
}

#[derive(Serialize)]
struct Wrapper<'a> {
    core: &'a str,
    module: &'a str,
    wir_width: u32,
    instructions: IndexMap<&'static str, u8>,
    wbr_length: u32,
    parallel_width: u32,
    input_cells: u32,
    output_cells: u32,
    bidir_cells: u32,
    scan_chains: usize,
    scan_flip_flops: u64,
    /// From the name on the core to the name on the wrapper.
    renamed_ports: IndexMap<&'a str, &'a str>,
    /// The bits of each field of a memory's register, in the order in which they come out.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    memory_register: IndexMap<String, usize>,
}

pub(super) fn to_json(soc: &Soc, plan: &Plan, rtl: &Rtl, lists: &FileLists) -> String {
    let wrappers = rtl.wrappers.iter().map(|wrapper| {
        let core = soc.core_of(wrapper.instance);
        let cells = core.own_cells();
        let renamed = core.ports.iter().filter(|it| it.is_outer() && it.name != it.outer_name);
        let fields = core.engine().into_iter().flat_map(|engine| engine.fields());
        Wrapper {
            core: &soc.instances[wrapper.instance].name,
            module: &wrapper.module,
            wir_width: wrapper.wir_width,
            instructions: wrapper.instructions.iter().copied().collect(),
            wbr_length: wrapper.wbr_length,
            parallel_width: wrapper.parallel_width,
            input_cells: cells.inputs,
            output_cells: cells.outputs,
            bidir_cells: cells.bidirs,
            scan_chains: core.chains.len(),
            scan_flip_flops: core.chains.iter().map(|chain| u64::from(chain.length)).sum(),
            renamed_ports: renamed.map(|it| (it.name.as_str(), it.outer_name.as_str())).collect(),
            memory_register: fields
                .map(|(array, it, places)| (it.name(array), places.len()))
                .collect(),
        }
    });
    let manifest = Manifest {
        version: VERSION,
        name: &soc.name,
        top: rtl.top.as_deref(),
        include_dirs: &lists.include_dirs,
        defines: lists.defines.iter().map(|(name, text)| (&**name, &**text)).collect(),
        wrappers: wrappers.collect(),
        chip: rtl.top.as_ref().map(|_| chip(soc, plan)),
    };
    serde_json::to_string_pretty(&manifest).expect("every key is a string") + "\n"
}

fn chip(soc: &Soc, plan: &Plan) -> Chip {
    let (mut clocks, mut resets, mut obstacles) = (Vec::new(), Vec::new(), Vec::new());
    if let Some(core) = soc.cores.iter().find(|core| !core.domains.is_empty()) {
        obstacles.push(format!(
            "its core `{}` has clock domains, which cannot wait for an outer converter",
            core.name
        ));
    }
    if soc.jtag.is_some() {
        obstacles.push("it has a JTAG port in place of its serial port".into());
    }
    if soc.tam.packet.is_some() {
        obstacles.push("it has a packet TAM, whose pins no converter feeds".into());
    }
    if plan.buses.iter().any(|bus| bus.rate > Rate::TESTER) {
        obstacles
            .push("it has a bus faster than the tester, which needs a clock of its own".into());
    }
    if soc.has_fail_pin() {
        obstacles.push("it stops at a failing self-test, which an outer chip cannot follow".into());
    }
    if plan.clean_cycles(soc).is_some_and(|clean| clean < plan.test_cycles) {
        obstacles.push(
            "it ends early unless a memory needs repair, which an outer chip cannot follow".into(),
        );
    }
    for (id, roles) in fed_roles(soc) {
        let pin = &soc.wiring.pins[id];
        let name = pin.name.as_str().to_owned();
        match (&roles[..], pin.width()) {
            ([None], _) => {}
            ([Some(Role::Reset(level))], 1) => {
                resets.push(Reset { pin: name, active: active(*level) })
            }
            ([_], 1) => clocks.push(name),
            (roles, _) if roles.contains(&None) => {
                obstacles.push(format!("its pin `{name}` feeds both a clock or reset and data"));
            }
            (_, 1) => obstacles
                .push(format!("its pin `{name}` is not just a clock, or a reset of one level")),
            _ => obstacles.push(format!("its pin `{name}` holds clocks or resets in several bits")),
        }
    }
    let controls: HashSet<_> = clocks.iter().chain(resets.iter().map(|it| &it.pin)).collect();
    let bidir_ports = bidirs(soc).filter(|bidir| !controls.contains(&bidir.input)).collect();
    Chip {
        spec: soc.origin.spec.file_name().unwrap_or_default().to_string_lossy().into(),
        tam_width: soc.tam.width,
        total_cycles: plan.total_cycles.0,
        peak_power: plan.peak_power(soc).to_string(),
        clocks,
        resets,
        bidir_ports,
        obstacle: obstacles.into_iter().next(),
    }
}

fn active(level: Level) -> Active {
    match level {
        Level::High => Active::High,
        Level::Low => Active::Low,
    }
}

/// What each input pin feeds, each kind once: a clock, a reset, or `None` for anything else.
fn fed_roles(soc: &Soc) -> BTreeMap<PinId, Vec<Option<&Role>>> {
    let mut fed: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for link in &soc.wiring.links {
        if let Driver::Tap(Tap { terminal: Terminal::Pin(pin), .. }) = link.from
            && let Terminal::Port(instance, port) = link.to.terminal
        {
            let role = &soc.core_of(instance).ports[port].role;
            let kind = matches!(role, Role::Clock | Role::Reset(_)).then_some(role);
            let kinds = fed.entry(pin).or_default();
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
    }
    fed
}

/// The `x_i`, `x_o`, `x_oe` triples of pins. An enable is active high unless its core says otherwise.
fn bidirs(soc: &Soc) -> impl Iterator<Item = Bidir> {
    let pins = &soc.wiring.pins;
    let ids: HashMap<&str, PinId> =
        pins.iter_enumerated().map(|(id, pin)| (pin.name.as_str(), id)).collect();
    let links = soc.wiring.links_by_sink();
    pins.iter().filter_map(move |pin: &Pin| {
        let stem = pin.name.as_str().strip_suffix("_i")?;
        let [input, output, enable] = ["_i", "_o", "_oe"].map(|suffix| format!("{stem}{suffix}"));
        let (out, oe) = (*ids.get(&*output)?, *ids.get(&*enable)?);
        let directions = [pin, &pins[out], &pins[oe]].map(|pin| pin.direction);
        let fits = directions == [Direction::Input, Direction::Output, Direction::Output]
            && pins[out].width() == pin.width()
            && [1, pin.width()].contains(&pins[oe].width());
        let levels = links.get(&Terminal::Pin(oe)).filter(|_| fits)?.iter().map(|link| {
            let Driver::Tap(Tap { terminal: Terminal::Port(instance, port), .. }) = link.from
            else {
                return Level::High;
            };
            let bidir = soc.core_of(instance).bidirs.iter().find(|bidir| bidir.enable == port);
            bidir.map_or(Level::High, |bidir| bidir.active)
        });
        let level = levels.dedup().exactly_one().ok()?;
        Some(Bidir { input, output, enable, active: active(level) })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn planned(core: &str) -> (Soc, Plan) {
        let file = tempfile::NamedTempFile::new().unwrap();
        let head = "version: 1\nname: chip\ntester: { frequency: 1 MHz }";
        let text = format!("{head}\ntam: {{ width: 2, architecture: bus }}\ncores: [{core}]");
        std::fs::write(&file, text).unwrap();
        let (soc, _) = crate::spec::load(file.path(), Default::default()).unwrap();
        let plan = crate::plan::fresh(&soc).unwrap();
        (soc, plan)
    }

    #[test]
    fn a_slow_bus_draws_less_and_a_fast_one_is_an_obstacle() {
        let (soc, mut plan) =
            planned("{ name: a, inputs: 1, tests: [{ name: t, patterns: 1, power: 5 }] }");
        for (rate, peak, is_obstacle) in [(Rate(-2), "1.25", false), (Rate(1), "10", true)] {
            (plan.buses[0].rate, plan.tests.raw[0].raw[0].rate) = (rate, rate);
            let chip = chip(&soc, &plan);
            assert_eq!((&*chip.peak_power, chip.obstacle.is_some()), (peak, is_obstacle));
        }
    }

    #[test]
    fn clock_domains_are_an_obstacle() {
        let (soc, plan) =
            planned("{ name: a, clock_domains: [{ name: d, frequency: 1 MHz, inputs: 1 }] }");
        assert!(chip(&soc, &plan).obstacle.unwrap().contains("`a` has clock domains"));
    }
}
