//! The words of each compressed test, for a tester that gives each group of channels a memory of its own.

use std::io::{self, Write};

use itertools::Itertools;

use super::banner;
use crate::diagnostic::Diagnostic;
use crate::hw::Design;

pub(super) fn check(design: &Design) -> Result<(), Diagnostic> {
    if design.slots.iter().any(|slot| slot.stimuli.is_some()) {
        return Ok(());
    }
    let message = format!("chip `{}` has no compressed test", design.soc.name);
    Err(Diagnostic::error("no_compression", message)
        .help("add `compression` to its spec, or export `stil`"))
}

pub(super) fn write(out: &mut dyn Write, design: &Design) -> io::Result<()> {
    banner(out, "#", design.soc, "stimuli")?;
    writeln!(
        out,
        "# A word has a digit for each of its test's wires, in their order. `*N` repeats it N times."
    )?;
    for (slot, stimuli) in
        design.slots.iter().filter_map(|slot| Some((slot, slot.stimuli.as_ref()?)))
    {
        let planned = design.planned(slot);
        writeln!(
            out,
            "\ntest {} start {} wires {}",
            design.label(slot),
            planned.start,
            planned.wires.iter().join(" ")
        )?;
        for (word, steps) in stimuli.stored(planned.codec.repeat) {
            let word = word.iter().map(|&bit| u8::from(bit)).join("");
            if steps > 1 { writeln!(out, "{word} *{steps}")? } else { writeln!(out, "{word}")? }
        }
    }
    Ok(())
}
