//! ICL (IEEE 1687): the TAP's registers, and each wrapper's behind its segment insertion bit.

use std::io::{self, Write};

use itertools::Itertools;

use super::banner;
use crate::hw::{Design, Instruction};
use crate::plan::WIR_WIDTH;
use crate::soc::memory::{Array, Field};
use crate::soc::{Core, InstanceId, Jtag, Soc, TapInstruction};

const CONTROLS: &str = "  TCKPort tck;\n  ResetPort reset_n { ActivePolarity 0; }\n  SelectPort selected;\n  \
    CaptureEnPort capture;\n  ShiftEnPort shift;\n  UpdateEnPort update;";

/// The instance of a core's wrapper in the top.
pub(super) fn instance_name(soc: &Soc, id: InstanceId) -> String {
    format!("wrapper_{}", soc.instances[id].name)
}

/// ICL names start with a letter.
pub(super) fn module_name(soc: &Soc, suffix: &str) -> String {
    format!("{}{}_{suffix}", if soc.name.starts_with('_') { "chip" } else { "" }, soc.name)
}

/// A field of a memory's register.
pub(super) fn memory_register(array: &Array, field: Field) -> String {
    format!("memory_{}", field.name(array))
}

pub(super) fn write(out: &mut dyn Write, design: &Design) -> io::Result<()> {
    let soc = design.soc;
    banner(out, "//", soc, "icl")?;
    writeln!(out, "\nModule {} {{\n{CONTROLS}", module_name(soc, "tap_segment"))?;
    writeln!(
        out,
        "  ScanInPort scan_in;\n  ScanOutPort scan_out {{ Source sib; }}\n  ScanInPort wso;\n  \
         ScanOutPort wsi {{ Source scan_in; }}\n  ToSelectPort to_wrapper;\n  \
         ScanInterface client {{ Port scan_in; Port scan_out; Port selected; }}\n  \
         ScanInterface host {{ Port wso; Port wsi; Port to_wrapper; }}\n  \
         ScanMux path SelectedBy sib {{ 1'b0 : scan_in; 1'b1 : wso; }}\n  \
         ScanRegister sib {{ ScanInSource path; CaptureSource sib; ResetValue 1'b0; }}\n}}"
    )?;
    for wrapper in &design.wrappers {
        writeln!(out, "\nModule {} {{\n{CONTROLS}", module_name(soc, &wrapper.suffix))?;
        registers(out, &soc.cores[wrapper.core])?;
    }
    top(out, design, soc.jtag.expect("it was checked"))
}

fn register(name: &str, length: u64, source: &str, more: &str) -> String {
    format!("  ScanRegister {name}[{}:0] {{ ScanInSource {source};{more} }}", length - 1)
}

fn registers(out: &mut dyn Write, core: &Core) -> io::Result<()> {
    writeln!(
        out,
        "  DataInPort select_wir;\n  ScanInPort wsi;\n  ScanOutPort wso {{ Source serial; }}"
    )?;
    writeln!(out, "  ScanInterface client {{ Port wsi; Port wso; Port selected; }}")?;
    writeln!(out, "  // It captures 0, whether the self-tests have passed, 0 and 1.")?;
    writeln!(out, "{}", register("wir", WIR_WIDTH.into(), "wsi", " ResetValue 4'd0;"))?;
    let chains: u64 = core.chains.iter().map(|chain| u64::from(chain.length)).sum();
    let scans = format!("{WIR_WIDTH}'d{}", Instruction::WsIntestScan.opcode());
    let opcodes = || 0..1u8 << WIR_WIDTH;
    let mut head = "wsi";
    if chains > 0 {
        writeln!(out, "{}", register("chains", chains, "wsi", ""))?;
        let others =
            opcodes().map(|it| format!("{WIR_WIDTH}'d{it}")).filter(|it| *it != scans).join(" | ");
        writeln!(
            out,
            "  ScanMux head SelectedBy wir {{\n    {scans} : chains[0];\n    {others} : wsi;\n  }}"
        )?;
        head = "head";
    }
    // The bypass bit stands in for an empty WBR.
    let has_cells = core.wbr_length() > 0;
    let bypass_source = if has_cells { "wsi" } else { head };
    writeln!(out, "{}", register("wby", 1, bypass_source, " CaptureSource 1'b0;"))?;
    if has_cells {
        writeln!(out, "{}", register("wbr", core.wbr_length().into(), head, ""))?;
    }
    if let Some(bist) = &core.bist {
        writeln!(out, "{}", register("chains_only", 1, "wsi", ""))?;
        writeln!(out, "{}", register("seed", bist.seed.len() as u64, "chains_only[0]", ""))?;
        writeln!(
            out,
            "{}",
            register("signature", bist.misr.polynomial.degree().into(), "seed[0]", "")
        )?;
    }
    let mut memory_end = "wsi".to_owned();
    let fields = core.engine().into_iter().flat_map(|engine| engine.fields()).collect_vec();
    for (array, field, places) in fields.iter().rev() {
        let name = memory_register(array, *field);
        writeln!(out, "{}", register(&name, places.len() as u64, &memory_end, ""))?;
        memory_end = name + "[0]";
    }
    if let Some(port) = core.signature() {
        writeln!(
            out,
            "{}",
            register("self_test_signature", port.expected.len() as u64, "wsi", "")
        )?;
    }
    writeln!(out, "  ScanMux data SelectedBy wir {{")?;
    for opcode in opcodes() {
        use Instruction::{WsBist, WsExtest, WsIntestRing, WsIntestScan, WsPreload};
        let instruction = Instruction::of(core).find(|it| it.opcode() == opcode);
        let end = match instruction {
            Some(WsExtest | WsIntestRing | WsIntestScan | WsPreload) if has_cells => "wbr",
            Some(WsBist) if !fields.is_empty() => memory_end.trim_end_matches("[0]"),
            Some(WsBist) => "signature",
            Some(Instruction::WsSelfTest) if core.signature().is_some() => "self_test_signature",
            _ => "wby",
        };
        let name = instruction.map_or(String::new(), |it| format!("  // {}", it.name()));
        writeln!(out, "    {WIR_WIDTH}'d{opcode} : {end}[0];{name}")?;
    }
    writeln!(
        out,
        "  }}\n  ScanMux serial SelectedBy select_wir {{ 1'b0 : data; 1'b1 : wir[0]; }}\n}}"
    )
}

fn top(out: &mut dyn Write, design: &Design, jtag: Jtag) -> io::Result<()> {
    let (soc, states) = (design.soc, module_name(design.soc, "tap_states"));
    writeln!(
        out,
        "\nModule {states} {{\n  TCKPort tck;\n  TMSPort tms;\n  TRSTPort trst_n;\n  \
         ToIRSelectPort selects_ir;\n  ToResetPort reset_n {{ ActivePolarity 0; }}\n}}\n\n\
         Module {} {{\n  TCKPort tck;\n  TMSPort tms;\n  TRSTPort trst_n;\n  ScanInPort tdi;\n  \
         ScanOutPort tdo {{ Source scan; }}\n  \
         ScanInterface tap {{ Port tdi; Port tdo; Port tms; }}\n  \
         Instance states Of {states} {{\n    InputPort tck = tck;\n    InputPort tms = tms;\n    \
         InputPort trst_n = trst_n;\n  }}",
        module_name(soc, "top")
    )?;
    let opcode = |it: TapInstruction| format!("{}'d{}", TapInstruction::WIDTH, it.opcode());
    let reset = format!(" ResetValue {};", opcode(TapInstruction::Idcode));
    let identity = format!(" CaptureSource 32'h{:08x};", jtag.idcode);
    writeln!(out, "{}", register("ir", TapInstruction::WIDTH.into(), "tdi", &reset))?;
    writeln!(out, "{}", register("idcode", Jtag::IDCODE_WIDTH.into(), "tdi", &identity))?;
    writeln!(out, "{}", register("bypass", 1, "tdi", " CaptureSource 1'b0;"))?;
    writeln!(out, "{}", register("word", soc.tam.pins().into(), "tdi", ""))?;
    if jtag.boundary_scan {
        writeln!(out, "{}", register("boundary", soc.pin_cells().count() as u64, "tdi", ""))?;
    }
    writeln!(out, "  LogicSignal select_wir {{ ir == {}; }}", opcode(TapInstruction::Wir))?;
    let mut end = "tdi".to_owned();
    for (id, instance) in soc.instances.iter_enumerated() {
        let (wrapper, sib) = (instance_name(soc, id), format!("sib_{}", instance.name));
        writeln!(
            out,
            "  Instance {wrapper} Of {} {{\n    InputPort wsi = {sib}.wsi;\n    \
             InputPort selected = {sib}.to_wrapper;\n    InputPort select_wir = select_wir;\n  }}\n  \
             Instance {sib} Of {} {{\n    InputPort scan_in = {end};\n    InputPort wso = {wrapper}.wso;\n  }}",
            module_name(soc, &design.wrapper(id).suffix),
            module_name(soc, "tap_segment")
        )?;
        end = format!("{sib}.scan_out");
    }
    writeln!(out, "  ScanMux data SelectedBy ir {{")?;
    for instruction in jtag.instructions() {
        let end = match instruction {
            TapInstruction::Idcode => "idcode[0]",
            TapInstruction::Sample | TapInstruction::Extest => "boundary[0]",
            TapInstruction::Wir | TapInstruction::Wdr => &end,
            TapInstruction::Tam => "word[0]",
            TapInstruction::Run | TapInstruction::Bypass => "bypass[0]",
        };
        writeln!(out, "    {} : {end};  // {}", opcode(instruction), instruction.name())?;
    }
    writeln!(
        out,
        "  }}\n  ScanMux scan SelectedBy states.selects_ir {{ 1'b0 : data; 1'b1 : ir[0]; }}\n}}"
    )
}
