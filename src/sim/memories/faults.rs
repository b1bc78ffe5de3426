//! Faults in the cells and the decoders of an array, as `sim/sram.v` knows them.

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;

use crate::diagnostic::{Diagnostic, Result};
use crate::hw::{self, Rtl};
use crate::program::period;
use crate::soc::memory::{Array, Purpose};
use crate::soc::{InstanceId, Soc};
use crate::verilog::Comment;

/// As many as the model holds.
const MAX_FAULTS: usize = 1024;

/// What follows a kind's name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operand {
    Cell,
    Word,
    Bit,
    Cycles,
}

use Operand::{Bit, Cell, Cycles, Word};

/// A name, the model's kind, value and trigger, and the operands.
type Kind = (&'static str, [u8; 3], &'static [Operand]);

const KINDS: [Kind; 28] = [
    ("stuck_at_0", [0, 0, 0], &[Cell]),
    ("stuck_at_1", [0, 1, 0], &[Cell]),
    ("no_fall", [1, 0, 0], &[Cell]),
    ("no_rise", [1, 1, 0], &[Cell]),
    ("flip_on_fall", [2, 0, 0], &[Cell, Cell]),
    ("flip_on_rise", [2, 0, 1], &[Cell, Cell]),
    ("clear_on_fall", [3, 0, 0], &[Cell, Cell]),
    ("clear_on_rise", [3, 0, 1], &[Cell, Cell]),
    ("set_on_fall", [3, 1, 0], &[Cell, Cell]),
    ("set_on_rise", [3, 1, 1], &[Cell, Cell]),
    ("clear_while_0", [4, 0, 0], &[Cell, Cell]),
    ("clear_while_1", [4, 0, 1], &[Cell, Cell]),
    ("set_while_0", [4, 1, 0], &[Cell, Cell]),
    ("set_while_1", [4, 1, 1], &[Cell, Cell]),
    ("no_word_0", [5, 0, 0], &[Word]),
    ("no_word_1", [5, 1, 0], &[Word]),
    ("other_word", [6, 0, 0], &[Word, Word]),
    ("extra_word_0", [7, 0, 0], &[Word, Word]),
    ("extra_word_1", [7, 1, 0], &[Word, Word]),
    ("leak_to_0", [8, 0, 0], &[Cell, Cycles]),
    ("leak_to_1", [8, 1, 0], &[Cell, Cycles]),
    ("read_flips_0", [9, 0, 0], &[Cell]),
    ("read_flips_1", [9, 1, 0], &[Cell]),
    ("read_flips_later_0", [10, 0, 0], &[Cell]),
    ("read_flips_later_1", [10, 1, 0], &[Cell]),
    ("write_flips_0", [11, 0, 0], &[Cell]),
    ("write_flips_1", [11, 1, 0], &[Cell]),
    ("unmasked", [12, 0, 0], &[Bit]),
];

#[derive(Clone, Debug)]
pub(crate) struct ArrayFault {
    instance: InstanceId,
    /// An index into its engine's.
    array: usize,
    kind: [u8; 3],
    /// The word and the bit of its own cell, and of the other.
    cells: [(u64, u64); 2],
    cycles: u64,
    /// As it is written.
    pub text: String,
}

/// Each array of the chip with its name, which under a shared controller is `controller.memory`.
pub(super) fn arrays(soc: &Soc) -> impl Iterator<Item = (String, InstanceId, usize, &Array)> {
    soc.instances.iter_enumerated().flat_map(|(id, instance)| {
        let arrays = soc.core_of(id).engine().into_iter().flat_map(|engine| &engine.arrays);
        arrays.enumerate().map(move |(index, array)| {
            ([&instance.name].into_iter().chain(&array.member).join("."), id, index, array)
        })
    })
}

impl ArrayFault {
    /// Reads `memory:kind:operand`, with a second operand if the kind has one.
    pub fn parse(soc: &Soc, text: &str) -> Result<Self, Diagnostic> {
        let error =
            |message: String| Diagnostic::error("invalid_fault", format!("`{text}`: {message}"));
        let parts = text.split(':').collect_vec();
        let [name, kind, given @ ..] = &parts[..] else {
            return Err(error("this is no fault".into()).help("write one as `ram:stuck_at_0:5.3`"));
        };
        let Some((_, instance, index, array)) = arrays(soc).find(|it| it.0 == *name) else {
            let names = arrays(soc).map(|it| it.0).collect_vec();
            let error = error(format!("there is no memory `{name}` with `words`"));
            return Err(error.suggest(name, names.iter().map(String::as_str)));
        };
        let Some(&(_, code, operands)) = KINDS.iter().find(|it| it.0 == *kind) else {
            return Err(error(format!("there is no kind `{kind}`"))
                .suggest(kind, KINDS.iter().map(|it| it.0)));
        };
        let (words, bits) = (array.macro_words(), u64::from(array.pin_width(Purpose::DataIn)));
        let below = |text: &str, limit: u64| text.parse().ok().filter(|&it: &u64| it < limit);
        let read = |(operand, text): (&Operand, &&str)| match operand {
            Cell => text.split_once('.').and_then(|it| below(it.0, words).zip(below(it.1, bits))),
            Word => Some((below(text, words)?, 0)),
            Bit => Some((0, below(text, bits)?)),
            Cycles => Some((below(text, u64::MAX / period(soc))?, 0)),
        };
        let values: Option<Vec<_>> = operands.iter().zip(given).map(read).collect();
        let Some(values) = values.filter(|_| given.len() == operands.len()) else {
            let form = operands
                .iter()
                .map(|operand| ["WORD.BIT", "WORD", "BIT", "CYCLES"][*operand as usize]);
            let help = format!(
                "write `{name}:{kind}:{}`, with a word below {words} and a bit below {bits}",
                form.format(":")
            );
            return Err(error("these are not its operands".into()).help(help));
        };
        let (second, is_timed) =
            (values.get(1).copied().unwrap_or_default(), operands.contains(&Cycles));
        if values.len() > 1 && !is_timed && values[0] == second {
            return Err(error("both places are the same".into()).help("name two different ones"));
        }
        let (other, cycles) = if is_timed { ((0, 0), second.0) } else { (second, 0) };
        Ok(Self {
            instance,
            array: index,
            kind: code,
            cells: [values[0], other],
            cycles,
            text: text.into(),
        })
    }
}

/// The faults for `--inject` in a memory with arrays: stuck cells in more rows and columns than there are
/// spares.
pub(in crate::sim) fn unrepairable(soc: &Soc, instance: InstanceId) -> Result<Vec<ArrayFault>> {
    let Some((name, .., array)) = arrays(soc).find(|it| it.1 == instance) else {
        return Ok(Vec::new());
    };
    let program = &soc.core_of(instance).engine().expect("it has an array").program;
    // Each cell is stuck at what the first read of whole words does not expect, whatever the March test.
    let mut operations = program.elements.iter().flat_map(|element| &element.operations);
    let read = operations.find(|it| !it.writes && it.lanes == [true; 2]).is_some_and(|it| it.value);
    let (background, by_row, _) = program.backgrounds[0].of(array);
    let cells = (0..=u64::from(array.spare_rows)).cartesian_product(0..=array.spare_columns);
    let fault = |(row, bit): (u64, u32)| {
        let expected = read ^ background[bit as usize] ^ (by_row && row % 2 == 1);
        let (level, word) = (u8::from(!expected), row * u64::from(array.words_per_row));
        ArrayFault::parse(soc, &format!("{name}:stuck_at_{level}:{word}.{bit}"))
    };
    Ok(cells.map(fault).try_collect()?)
}

/// The chip in which the model stands for each array that is to have faults.
pub(in crate::sim) fn take_faults<'a>(soc: &'a Soc, faults: &[ArrayFault]) -> Result<Cow<'a, Soc>> {
    if faults.len() > MAX_FAULTS {
        let error =
            Diagnostic::error("invalid_fault", format!("there are more than {MAX_FAULTS} faults"));
        return Err(error.help("inject them in several runs").into());
    }
    let mut soc = Cow::Borrowed(soc);
    for fault in faults {
        let core = soc.instances[fault.instance].core;
        let memory = soc.to_mut().cores[core].memory.as_mut().map(Arc::make_mut);
        memory.and_then(|it| it.engine.as_mut()).into_iter().for_each(|it| it.takes_faults = true);
    }
    Ok(soc)
}

/// Its Verilog, if the chip needs it.
pub(in crate::sim) fn model(soc: &Soc) -> &'static str {
    let is_needed = soc.cores.iter().filter_map(|core| core.engine()).any(|it| it.takes_faults);
    if is_needed { include_str!("../../../sim/sram.v") } else { "" }
}

/// A call of the model's task.
pub(in crate::sim) struct Injection {
    pub description: Comment,
    pub path: String,
    pub arguments: String,
}

impl Injection {
    pub fn of(soc: &Soc, rtl: &Rtl, fault: &ArrayFault) -> Option<Self> {
        let core = soc.core_of(fault.instance);
        let (_, macros) = hw::memory::build(soc, core, core.engine()?);
        let ([kind, value, trigger], [own, other]) = (fault.kind, fault.cells);
        let places = [own.0, own.1, other.0, other.1].iter().join(", ");
        Some(Self {
            description: Comment::new(&fault.text, 4),
            path: format!(
                "dut.{}.u_core.{}.u_sram",
                rtl.instance_names[fault.instance], macros[fault.array]
            ),
            arguments: format!(
                "{kind}, 1'b{value}, 1'b{trigger}, {places}, 64'd{}",
                fault.cycles * period(soc)
            ),
        })
    }
}
