//! PDL (IEEE 1687): the wrapper scans of the test program as reads and writes of the ICL's registers.

use std::io::{self, Write};

use itertools::Itertools;

use super::banner;
use super::icl::{instance_name, memory_register, module_name};
use crate::model::Logic;
use crate::plan::{Phase, Protocol, Register, Scan, TapStep};
use crate::program::{Pins, Program, Signal, Target};
use crate::soc::{Soc, TapInstruction};

/// What goes in at `tdi`, and what is expected at `tdo`.
type Bit = (bool, Logic);

pub(super) fn write(out: &mut dyn Write, target: &Target) -> io::Result<()> {
    let (soc, test_cycles) = (target.design.soc, target.design.plan.test_cycles);
    banner(out, "#", soc, "pdl")?;
    writeln!(
        out,
        "iPDLLevel 0 -version STD_1687_2014\niProcsForModule {}\n",
        module_name(soc, "top")
    )?;
    let idcode = soc.jtag.expect("it was checked").idcode;
    writeln!(out, "iProc identify {{}} {{\n  iRead idcode 0x{idcode:08x}\n  iApply\n}}\n")?;
    writeln!(
        out,
        "# Runs the schedule with tam_in low, and reads the signatures and the verdicts."
    )?;
    writeln!(out, "iProc self_test {{}} {{\n  iReset")?;

    let Protocol { before, after } = Protocol::of(soc);
    let mut start = 0;
    let mut steps = Vec::new();
    for phase in before.iter().chain([&Phase::Wait(test_cycles)]).chain(&after) {
        start += phase.cycles().0;
        steps.push((start, phase.clone()));
    }
    let mut steps = steps.into_iter().peekable();
    let tdi = Pins::position(&target.pins.inputs, Signal::Wsi);
    let tdo = Pins::position(&target.pins.outputs, Signal::Wso);
    let (mut cycle, mut bits) = (0, Vec::new());
    Program::Production.stream(target, &mut |vector| {
        if matches!(steps.peek(), Some((_, Phase::Tap(TapStep::Scan(_))))) {
            bits.push((vector.drive[tdi], vector.expect[tdo]));
        }
        cycle += 1;
        while let Some((_, phase)) = steps.next_if(|(end, _)| *end == cycle) {
            match phase {
                Phase::Wait(cycles) => writeln!(out, "  iRunLoop {cycles} -tck")?,
                Phase::Tap(TapStep::Instruct(TapInstruction::Run)) => {
                    writeln!(out, "  iWrite ir {}\n  iApply", TapInstruction::Run.opcode())?;
                }
                Phase::Tap(TapStep::Scan(scan)) => {
                    accesses(out, soc, &scan, &bits[TapStep::BEFORE_SHIFT as usize..])?;
                }
                _ => {}
            }
            bits.clear();
        }
        io::Result::Ok(())
    })?;
    writeln!(out, "}}")
}

/// The segment insertion bits are the retargeter's business, and the interconnect test needs the pins.
fn accesses(out: &mut dyn Write, soc: &Soc, scan: &Scan, bits: &[Bit]) -> io::Result<()> {
    let mut lines = Vec::new();
    let inside = scan.bits().zip(bits).filter(|((_, place), _)| place.is_some());
    for (id, bits) in &inside.chunk_by(|((id, _), _)| *id) {
        let (bits, name) = (bits.map(|(_, &bit)| bit).collect_vec(), instance_name(soc, id));
        let written = |register: &str, bits: &[Bit]| {
            let digits = bits.iter().rev().map(|bit| u8::from(bit.0)).join("");
            format!("iWrite {name}.{register} 0b{digits}")
        };
        let read = |register: &str, bits: &[Bit]| {
            let digit =
                |bit: &Bit| bit.1.known().map_or('x', |level| if level { '1' } else { '0' });
            format!("iRead {name}.{register} 0b{}", String::from_iter(bits.iter().rev().map(digit)))
        };
        let misr =
            soc.core_of(id).bist.as_ref().map_or(0, |it| it.misr.polynomial.degree() as usize);
        let fields = soc.core_of(id).engine().into_iter().flat_map(|engine| engine.fields());
        let fields = fields.map(|(array, field, places)| {
            (memory_register(array, field), places.start as usize..places.end as usize)
        });
        let is_memory = soc.core_of(id).memory.is_some();
        match &*scan.phase {
            Phase::LoadSeeds(_) if is_memory => {
                lines.extend(fields.map(|(name, places)| written(&name, &bits[places])));
            }
            Phase::UnloadSignatures(_) if is_memory => {
                lines.extend(fields.map(|(name, places)| read(&name, &bits[places])));
            }
            Phase::Select(_) => lines.extend([read("wir", &bits), written("wir", &bits)]),
            Phase::LoadSeeds(_) => lines.extend([
                written("signature", &bits[..misr]),
                written("seed", &bits[misr..bits.len() - 1]),
                written("chains_only", &bits[bits.len() - 1..]),
            ]),
            Phase::UnloadSignatures(_) => lines.push(read("signature", &bits[..misr])),
            _ => {}
        }
    }
    let is_interconnect = matches!(&*scan.phase, Phase::Select(path) if path.0.iter().any(|it| it.0 == Register::Boundary));
    if lines.is_empty() || is_interconnect {
        return Ok(());
    }
    writeln!(out, "  {}\n  iApply", lines.join("\n  "))
}
