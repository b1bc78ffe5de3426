//! BSDL (IEEE 1149.1-2001) for the ports of the chip's top. Every bit is a port of its own.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use itertools::Itertools;

use super::banner;
use crate::diagnostic::Diagnostic;
use crate::hw::{Design, packet};
use crate::program::period;
use crate::soc::{Jtag, Soc, TapInstruction};
use crate::verilog::{Direction, Net};

/// Of VHDL and of BSDL.
const RESERVED: &str = "abs access after alias all and architecture array assert attribute begin block \
    body buffer bus case component configuration constant disconnect downto else elsif end entity exit \
    file for function generate generic group guarded if impure in inertial inout is label library \
    linkage literal loop map mod nand new next nor not null of on open or others out package port \
    postponed procedure process pure range record register reject rem report return rol ror select \
    severity shared signal sla sll sra srl subtype then to transport type unaffected units until use \
    variable wait when while with xnor xor at_pins bidir bidir_in bidir_out bit bit_vector both \
    boundary boundary_length boundary_register bscan_inst bsdl_extension bypass cap cap_data captures \
    cell_data cell_info cell_type clamp clock clock_info clock_level compliance_patterns \
    component_conformance control controlr design_warning device_id differential_current \
    differential_voltage expect_data extest highz id_bits id_string idcode idcode_register input \
    instruction_capture instruction_length instruction_opcode instruction_private internal intest \
    intest_execution keeper low observe_only observing one output2 output3 physical_pin_map pi \
    pin_map pin_map_string po port_grouping preload pull0 pull1 register_access runbist \
    runbist_execution sample string tap_scan_clock tap_scan_in tap_scan_mode tap_scan_out \
    tap_scan_reset upd usercode usercode_register wait_duration weak0 weak1 x z zero";

pub(super) fn check(soc: &Soc) -> Result<(), Diagnostic> {
    if soc.needs_jtag()?.boundary_scan {
        return Ok(());
    }
    let message = format!("chip `{}` has no boundary register, which BSDL must have", soc.name);
    Err(Diagnostic::error("no_boundary_scan", message).help("set `jtag.boundary_scan: true`"))
}

/// Hands out VHDL names, which differ whatever their case.
struct Names(HashSet<String>);

impl Names {
    fn fresh(&mut self, wanted: &str) -> String {
        let words = wanted.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
        let mut stem = words.collect_vec().join("_");
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem.insert(0, 'p');
        }
        let (mut name, mut number) = (stem.clone(), 0);
        while !self.0.insert(name.to_lowercase()) {
            number += 1;
            name = format!("{stem}_p{number}");
        }
        name
    }
}

/// The name of the top as a VHDL entity.
fn entity(soc: &Soc) -> String {
    Names(HashSet::new()).fresh(&format!("{}_top", soc.name))
}

pub(super) fn write(out: &mut dyn Write, design: &Design) -> io::Result<()> {
    let (soc, entity) = (design.soc, entity(design.soc));
    let taken = RESERVED.split_whitespace().chain([&*entity, "none"]);
    let mut names = Names(taken.map(str::to_lowercase).collect());
    // The name in BSDL, the direction, and the name in Verilog.
    let mut ports: Vec<(String, &str, String)> = Vec::new();
    let mut declare = |net: &Net, direction| {
        let bits = super::stil::bit_names(net).map(|bit| (names.fresh(&bit), direction, bit));
        let first = ports.len();
        ports.extend(bits);
        first
    };
    for name in ["tck", "trst_n", "tms", "tdi", "tdo"] {
        declare(&Net::scalar(name), if name == "tdo" { "out" } else { "in" });
    }
    let functional = soc.wiring.pins.iter_enumerated().map(|(id, pin)| {
        let direction = match pin.direction {
            Direction::Input => "in",
            Direction::Output => "out",
            Direction::Inout => "linkage",
        };
        (id, declare(&pin.net(), direction))
    });
    let first_port: HashMap<_, _> = functional.collect();
    let tam = ["tam_in", "tam_out"].map(|name| Net::vector(name, soc.tam.pins()));
    let fast = design.rates.is_fast().then(|| Net::scalar("tam_clock"));
    let master = soc.tam.packet.iter().flat_map(packet::master_pins).map(|(_, net)| net);
    let fail = soc.has_fail_pin().then(|| Net::scalar("test_fail"));
    tam.into_iter()
        .chain(fail)
        .chain(fast)
        .chain(master)
        .for_each(|net| _ = declare(&net, "linkage"));

    banner(out, "--", soc, "bsdl")?;
    writeln!(
        out,
        "-- The pins are numbered in order: put those of your package in their place.\n"
    )?;
    writeln!(
        out,
        "entity {entity} is\n  generic (PHYSICAL_PIN_MAP : string := \"NONE\");\n\n  port ("
    )?;
    for (position, (name, direction, bit)) in ports.iter().with_position() {
        let end = if position.is_last() { "" } else { ";" };
        let original = if name == bit { String::new() } else { format!("  -- {bit}") };
        writeln!(out, "    {name} : {direction} bit{end}{original}")?;
    }
    writeln!(out, "  );\n\n  use STD_1149_1_2001.all;\n")?;
    let of_entity =
        |name: &str, value: &str| format!("  attribute {name} of {entity} : entity is{value};");
    let list = |items: Vec<String>| format!("\n    \"{}\"", items.join(",\" &\n    \""));
    writeln!(out, "{}", of_entity("COMPONENT_CONFORMANCE", " \"STD_1149_1_2001\""))?;
    writeln!(out, "{}", of_entity("PIN_MAP", " PHYSICAL_PIN_MAP"))?;
    let numbered = (1..).zip(&ports).map(|(number, port)| format!("{} : {number}", port.0));
    writeln!(out, "  constant NONE : PIN_MAP_STRING :={};\n", list(numbered.collect()))?;

    for (role, pin) in [("IN", "tdi"), ("MODE", "tms"), ("OUT", "tdo"), ("RESET", "trst_n")] {
        writeln!(out, "  attribute TAP_SCAN_{role} of {pin} : signal is true;")?;
    }
    let hertz = soc.tester_frequency.map_or(1_000_000_000_000 / period(soc), |it| it.0);
    writeln!(out, "  attribute TAP_SCAN_CLOCK of tck : signal is ({hertz}.0, BOTH);\n")?;

    let Jtag { idcode, .. } = soc.jtag.expect("it was checked");
    let opcodes = TapInstruction::ALL.map(|it| (it.name(), it.opcode()));
    let opcodes = opcodes.into_iter().chain([("PRELOAD", TapInstruction::Sample.opcode())]);
    let opcodes = opcodes.map(|(name, opcode)| format!("{name} ({opcode:04b})"));
    let cells = soc.pin_cells().collect_vec();
    let length = cells.len();
    // Cell 0 is nearest tdo.
    let cells = cells.into_iter().rev().enumerate().map(|(number, (pin, offset))| {
        let (name, direction, _) = &ports[first_port[&pin] + offset as usize];
        let (cell, function) =
            if *direction == "in" { ("BC_4", "input") } else { ("BC_1", "output2") };
        format!("{number} ({cell}, {name}, {function}, X)")
    });
    for (name, value) in [
        ("INSTRUCTION_LENGTH", format!(" {}", TapInstruction::WIDTH)),
        ("INSTRUCTION_OPCODE", list(opcodes.collect())),
        ("INSTRUCTION_CAPTURE", " \"0X01\"".into()),
        ("INSTRUCTION_PRIVATE", " \"WIR, WDR, RUN, TAM\"".into()),
        ("IDCODE_REGISTER", format!("\n    \"{idcode:032b}\"")),
        ("BOUNDARY_LENGTH", format!(" {length}")),
        ("BOUNDARY_REGISTER", list(cells.collect())),
    ] {
        writeln!(out, "{}", of_entity(name, &value))?;
    }
    writeln!(out, "end {entity};")
}
