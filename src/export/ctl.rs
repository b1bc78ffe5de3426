//! CTL (IEEE 1450.6): an environment for each wrapped core, with a mode for each instruction.
//!
//! A file has one set of signals, so each is named `<core>.<port>`.

use std::io::{self, Write};

use itertools::Itertools;

use super::stil::{bit_names, cell_names, check_names};
use super::{banner, wrapped};
use crate::diagnostic::Diagnostic;
use crate::hw::wrapper::{Feed, Path};
use crate::hw::{Design, Instruction};
use crate::plan::WIR_WIDTH;
use crate::program::period;
use crate::soc::{InstanceId, Level, Role, Soc};
use crate::verilog::{Direction, Net};

/// The inputs of the serial port, and what each is for.
const SERIAL: [(&str, &str); 7] = [
    ("wrck", "ScanMasterClock { ActiveState U; }"),
    ("wrstn", "Reset { ActiveState D; }"),
    ("select_wir", "TestControl { ActiveState U; }"),
    ("capture_wr", "TestControl { ActiveState U; }"),
    ("shift_wr", "ScanEnable { ActiveState U; }"),
    ("update_wr", "TestControl { ActiveState U; }"),
    ("wsi", "ScanDataIn;"),
];

/// The ports that a wrapper has from its core: a bit's name, direction and purpose.
fn functional(soc: &Soc, id: InstanceId) -> Vec<(String, Direction, &'static str)> {
    let ports = soc.core_of(id).ports.iter().filter(|port| port.is_outer());
    let bits = ports.flat_map(|port| {
        let purpose = match port.role {
            Role::Clock => "Functional MasterClock;",
            Role::Reset(Level::High) => "Functional Reset { ActiveState U; }",
            Role::Reset(Level::Low) => "Functional Reset { ActiveState D; }",
            _ => "Functional;",
        };
        let net = Net { name: port.outer_name.clone(), range: port.range };
        bit_names(&net).map(|bit| (bit, port.direction, purpose)).collect_vec()
    });
    bits.collect()
}

fn signals(design: &Design, id: InstanceId) -> Vec<(String, Direction, &'static str)> {
    let mut signals = functional(design.soc, id);
    signals.extend(SERIAL.map(|(name, purpose)| (name.to_owned(), Direction::Input, purpose)));
    signals.push(("wso".into(), Direction::Output, "ScanDataOut;"));
    for bit in 0..design.wrapper(id).width {
        signals.push((format!("wpi[{bit}]"), Direction::Input, "ScanDataIn;"));
        signals.push((format!("wpo[{bit}]"), Direction::Output, "ScanDataOut;"));
    }
    signals
}

pub(super) fn check(soc: &Soc) -> Result<(), Diagnostic> {
    soc.instances
        .indices()
        .try_for_each(|id| check_names(functional(soc, id).iter().map(|it| &*it.0)))
}

pub(super) fn write(out: &mut dyn Write, design: &Design) -> io::Result<()> {
    let soc = design.soc;
    writeln!(out, "STIL 1.0 {{ Design 2005; CTL 2005; }}\n")?;
    banner(out, "//", soc, "ctl")?;
    writeln!(
        out,
        "// Tie the wrappers' seq_* and lend_in inputs low for these modes.\nSignals {{"
    )?;
    let mut named = Vec::new();
    for (id, instance) in soc.instances.iter_enumerated() {
        for (signal, direction, _) in signals(design, id) {
            let kind = match direction {
                Direction::Input => "In",
                Direction::Output => "Out",
                Direction::Inout => "InOut",
            };
            writeln!(out, "  \"{}.{signal}\" {kind};", instance.name)?;
        }
        named.push((id, &instance.name));
    }
    writeln!(out, "}}")?;
    named.iter().try_for_each(|&(id, name)| {
        timing(out, soc, name).and_then(|()| chains(out, design, id, name))
    })?;
    named.iter().try_for_each(|&(id, name)| macros(out, soc, id, name))?;
    named.iter().try_for_each(|&(id, name)| environment(out, design, id, name))
}

fn timing(out: &mut dyn Write, soc: &Soc, name: &str) -> io::Result<()> {
    let at = |tenths: u64| format!("'{}ns'", super::nanoseconds(period(soc) * tenths / 10));
    writeln!(
        out,
        "\nTiming \"{name}\" {{\n  WaveformTable \"{name}.cycle\" {{\n    Period {};",
        at(10)
    )?;
    writeln!(
        out,
        "    Waveforms {{\n      \"{name}.wrck\" {{ P {{ '0ns' D; {} U; {} D; }} }}",
        at(4),
        at(9)
    )?;
    for (port, _) in &SERIAL[1..] {
        writeln!(out, "      \"{name}.{port}\" {{ 01 {{ '0ns' D/U; }} }}")?;
    }
    writeln!(out, "    }}\n  }}\n}}")
}

/// The paths that an instruction forms, with the ports at their ends.
fn paths(design: &Design, id: InstanceId, instruction: Instruction) -> Vec<(String, String, Path)> {
    let (core, wrapper) = (design.soc.core_of(id), design.wrapper(id));
    let serial = |path| vec![("wsi".to_owned(), "wso".to_owned(), path)];
    let parallel = |paths: Vec<Path>| {
        (0..)
            .zip(paths)
            .map(|(bit, path)| (format!("wpi[{bit}]"), format!("wpo[{bit}]"), path))
            .collect()
    };
    let mut paths: Vec<_> = match instruction {
        Instruction::WsExtest | Instruction::WsIntestRing | Instruction::WsPreload => {
            serial(wrapper.ring())
        }
        Instruction::WsIntestScan => serial([wrapper.serial_chains(core), wrapper.ring()].concat()),
        Instruction::WpExtest => parallel(wrapper.extest_paths()),
        Instruction::WpLoadProducer | Instruction::WpUnloadConsumer | Instruction::WpLoadUnload => {
            parallel(wrapper.lending_paths(instruction))
        }
        Instruction::WpIntest | Instruction::WpTwoPattern
            if wrapper.layouts[0].feed == Feed::Tam =>
        {
            parallel(wrapper.layouts[0].paths.clone())
        }
        _ => Vec::new(),
    };
    paths.retain(|(.., path)| !path.is_empty());
    paths
}

/// The cells of the register between `wsi` and `wso`, where no path of [`paths`] is.
fn other_register(design: &Design, id: InstanceId, instruction: Instruction) -> Vec<String> {
    let (core, name) = (design.soc.core_of(id), &design.soc.instances[id].name);
    let is_empty = core.wbr_length() == 0;
    match (instruction, &core.bist) {
        (Instruction::WsBist, Some(bist)) => {
            (0..bist.register_length()).map(|bit| format!("\"{name}.bist[{bit}]\"")).collect()
        }
        (Instruction::WsBist, None) => {
            let places = (0..core.memory_bits().unwrap_or(0)).rev();
            let bits = places.filter_map(|place| core.engine()?.bit_name(place));
            bits.map(|bit| format!("\"{name}.{bit}\"")).collect()
        }
        (Instruction::WsSelfTest, _) if core.signature().is_some() => {
            let bits = (0..core.signature().map_or(0, |port| port.expected.len())).rev();
            bits.map(|bit| format!("\"{name}.self_test_signature[{bit}]\"")).collect()
        }
        _ if is_empty || paths(design, id, instruction).iter().all(|it| it.0 != "wsi") => {
            vec![format!("\"{name}.wby\"")]
        }
        _ => Vec::new(),
    }
}

fn chains(out: &mut dyn Write, design: &Design, id: InstanceId, name: &str) -> io::Result<()> {
    for instruction in Instruction::of(design.soc.core_of(id)) {
        let mut chains =
            vec![("wsi".to_owned(), "wso".to_owned(), other_register(design, id, instruction))];
        for (input, output, path) in paths(design, id, instruction) {
            let cells = cell_names(design, id, &path);
            if input == "wsi" {
                chains[0].2.splice(..0, cells);
            } else {
                chains.push((input, output, cells));
            }
        }
        let mode = format!("{name}.{}", instruction.name());
        writeln!(out, "\nScanStructures \"{mode}\" {{")?;
        for (input, output, cells) in chains {
            writeln!(out, "  ScanChain \"{mode}.{input}\" {{\n    ScanLength {};", cells.len())?;
            writeln!(out, "    ScanIn \"{name}.{input}\";\n    ScanOut \"{name}.{output}\";")?;
            writeln!(out, "    ScanMasterClock \"{name}.wrck\";")?;
            writeln!(out, "    ScanCells {};\n  }}", wrapped(cells, " ", "      "))?;
        }
        writeln!(out, "}}")?;
    }
    Ok(())
}

/// Each loads an instruction.
fn macros(out: &mut dyn Write, soc: &Soc, id: InstanceId, name: &str) -> io::Result<()> {
    let vector = |values: &[(&str, u8)]| {
        let mut values = values.iter().map(|(port, level)| format!("\"{name}.{port}\"={level};"));
        format!("    V {{ \"{name}.wrck\"=P; {} }}", values.join(" "))
    };
    writeln!(out, "\nMacroDefs \"{name}\" {{")?;
    for instruction in Instruction::of(soc.core_of(id)) {
        writeln!(out, "  \"{name}.load_{}\" {{\n    W \"{name}.cycle\";", instruction.name())?;
        let start = [
            ("wrstn", 1),
            ("select_wir", 1),
            ("capture_wr", 0),
            ("shift_wr", 0),
            ("update_wr", 0),
            ("wsi", 0),
        ];
        writeln!(out, "{}", vector(&start))?;
        for bit in 0..WIR_WIDTH {
            writeln!(
                out,
                "{}",
                vector(&[("shift_wr", 1), ("wsi", instruction.opcode() >> bit & 1)])
            )?;
        }
        writeln!(out, "{}", vector(&[("shift_wr", 0), ("update_wr", 1)]))?;
        writeln!(out, "{}\n  }}", vector(&[("update_wr", 0), ("select_wir", 0)]))?;
    }
    writeln!(out, "}}")
}

fn environment(out: &mut dyn Write, design: &Design, id: InstanceId, name: &str) -> io::Result<()> {
    let (soc, wrapper) = (design.soc, design.wrapper(id));
    writeln!(
        out,
        "\n// Module {}_{}.\nEnvironment \"{name}\" {{\n  CTLMode {{\n    Internal {{",
        soc.name, wrapper.suffix
    )?;
    for (signal, _, purpose) in signals(design, id) {
        writeln!(out, "      \"{name}.{signal}\" {{ DataType {purpose} }}")?;
    }
    writeln!(out, "    }}\n  }}")?;
    for instruction in Instruction::of(soc.core_of(id)) {
        let mode = instruction.name();
        let kind = match instruction {
            Instruction::WpIntest if wrapper.layouts[0].feed != Feed::Tam => {
                writeln!(
                    out,
                    "  // {mode} is left out: CTL has no chains that share a port in turns."
                )?;
                continue;
            }
            Instruction::WsExtest
            | Instruction::WpExtest
            | Instruction::WpLoadProducer
            | Instruction::WpUnloadConsumer
            | Instruction::WpLoadUnload => "ExternalTest",
            Instruction::WsIntestRing
            | Instruction::WsIntestScan
            | Instruction::WpIntest
            | Instruction::WsSelfTest
            | Instruction::WpTwoPattern => "InternalTest",
            Instruction::WsSafe | Instruction::WsClamp => "Isolate",
            Instruction::WsBist if soc.core_of(id).memory.is_some() => "InternalTest",
            Instruction::WsPreload | Instruction::WsBist => "PreLoad",
            Instruction::WsBypass => "Normal Bypass",
        };
        writeln!(
            out,
            "  CTLMode \"{mode}\" {{\n    TestMode {kind};\n    DomainReferences {{\n      \
             Timing \"{name}\";\n      MacroDefs \"{name}\";\n      ScanStructures \"{name}.{mode}\";\n    }}\n    \
             PatternInformation {{\n      Macro \"{name}.load_{mode}\" {{ Purpose ModeControl; }}\n    }}\n  }}"
        )?;
    }
    writeln!(out, "}}")
}
