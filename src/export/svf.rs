//! Serial Vector Format: the JTAG program, read back into scans by following `tms`.

use std::io::{self, Write};

use super::{banner, free_clocks};
use crate::bits::digits;
use crate::diagnostic::Diagnostic;
use crate::model::Logic;
use crate::model::tap_state::{Column, Row, TapState};
use crate::plan::Protocol;
use crate::program::{Pins, Program, Signal, Target};

/// Hexadecimal digits. SVF allows lines of 256 characters.
const LINE: usize = 96;

/// Gives a note on the program's size.
pub(super) fn write(out: &mut dyn Write, target: &Target) -> io::Result<Diagnostic> {
    let soc = target.design.soc;
    banner(out, "!", soc, "svf")?;
    writeln!(out, "! The whole test of {}. Hold its cores in reset, and tam_in low.", soc.name)?;
    free_clocks(target).iter().try_for_each(|clock| writeln!(out, "! The {clock}."))?;
    if let Some(frequency) = soc.tester_frequency {
        writeln!(out, "FREQUENCY {} HZ;", frequency.0)?;
    }
    writeln!(out, "ENDIR IDLE;\nENDDR IDLE;\nTRST ON;\nTRST OFF;\nSTATE RESET;")?;
    writeln!(out, "RUNTEST RESET {} TCK ENDSTATE RESET;\nSTATE IDLE;", Protocol::RESET_CYCLES)?;

    let [tms, tdi] = [Signal::Tms, Signal::Wsi].map(|it| Pins::position(&target.pins.inputs, it));
    let tdo = Pins::position(&target.pins.outputs, Signal::Wso);
    let (mut state, mut bits) = (TapState::Reset, Vec::new());
    let (mut idle, mut cycles, mut longest) = (0u64, 0u64, 0);
    Program::Jtag.stream(target, &mut |vector| {
        match state {
            TapState::Idle if !vector.drive[tms] => idle += 1,
            TapState::Idle if idle > 0 => {
                writeln!(out, "RUNTEST IDLE {} TCK ENDSTATE IDLE;", std::mem::take(&mut idle))?;
            }
            TapState::Scan(_, Row::Shift) => bits.push((vector.drive[tdi], vector.expect[tdo])),
            TapState::Scan(column, Row::Update) => {
                longest = longest.max(bits.len());
                scan(out, column, &std::mem::take(&mut bits))?;
            }
            _ => {}
        }
        (state, cycles) = (state.next(vector.drive[tms]), cycles + 1);
        io::Result::Ok(())
    })?;
    let size =
        format!("the test takes {cycles} cycles of tck; its longest scan has {longest} bits");
    writeln!(out, "! Here {size}.")?;
    Ok(Diagnostic::note("svf", size))
}

fn scan(out: &mut dyn Write, column: Column, bits: &[(bool, Logic)]) -> io::Result<()> {
    type Pick = fn(&(bool, Logic)) -> bool;
    write!(out, "{} {}", if column == Column::Data { "SDR" } else { "SIR" }, bits.len())?;
    let fields: [(&str, Pick); 3] = [
        ("TDI", |bit| bit.0),
        ("TDO", |bit| bit.1 == Logic::One),
        ("MASK", |bit| bit.1.known().is_some()),
    ];
    for (name, pick) in fields {
        let digits = digits(&Vec::from_iter(bits.iter().map(pick)), 4);
        write!(out, "{}{name} (", if digits.len() > LINE / 4 { "\n  " } else { " " })?;
        for (index, line) in digits.as_bytes().chunks(LINE).enumerate() {
            out.write_all(if index > 0 { b"\n    " } else { b"" })?;
            out.write_all(line)?;
        }
        write!(out, ")")?;
    }
    writeln!(out, ";")
}
