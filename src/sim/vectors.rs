//! Streams a test program in the form that the bench reads: only the words that change, and for how long.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::Result;
use crate::model::Logic;
use crate::output::{Content, OutputFile};
use crate::program::{Pins, Program, Target, Vector};
use crate::source::Source;

pub(super) const FILE: &str = "vectors.txt";
pub(super) const WORD_BITS: u32 = 64;
const TITLE: &str = "socdft vectors: word, levels, expected, compared, cycles\n";
const PACKETS: &str = "packets.txt";
const PACKETS_TITLE: &str = "socdft packets: core, test, write or read, word, compared\n";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Word {
    levels: u64,
    values: u64,
    mask: u64,
}

impl Word {
    fn of(vector: &Vector, index: usize) -> Self {
        fn pack<T: Copy>(bits: &[T], index: usize, is_set: impl Fn(T) -> bool) -> u64 {
            let word = bits.chunks(WORD_BITS as usize).nth(index).unwrap_or_default();
            word.iter().rev().fold(0, |packed, &bit| packed << 1 | u64::from(is_set(bit)))
        }
        Self {
            levels: pack(&vector.drive, index, |level| level),
            values: pack(&vector.expect, index, |value| value == Logic::One),
            mask: pack(&vector.expect, index, |value| value.known().is_some()),
        }
    }
}

pub(super) fn write(
    out: impl Write,
    program: Program,
    replay: Option<&Arc<Source>>,
    target: &Target,
) -> io::Result<()> {
    let pins = &target.pins;
    let mut out = BufWriter::with_capacity(1 << 16, out);
    out.write_all(TITLE.as_bytes())?;
    let words_for = |bits: usize| bits.div_ceil(WORD_BITS as usize);
    let all_words =
        words_for(Pins::bits(&pins.inputs).count().max(Pins::bits(&pins.outputs).count()));
    let test_words = words_for(pins.test_bits());

    let mut words = vec![None; all_words];
    // The cycles that end the open line; `None` before the first.
    let mut pending: Option<u64> = None;
    let sink = &mut |vector: &Vector| {
        let live = if vector.functional_pins_changed { all_words } else { test_words };
        for (index, known) in words[..live].iter_mut().enumerate() {
            let word = Word::of(vector, index);
            if known.replace(word) != Some(word) {
                if let Some(cycles) = pending.replace(0) {
                    writeln!(out, "{cycles:x}")?;
                }
                write!(out, "{index:x} {:x} {:x} {:x} ", word.levels, word.values, word.mask)?;
            }
        }
        pending = pending.map(|cycles| cycles + 1);
        io::Result::Ok(())
    };
    match replay {
        Some(file) => super::replay::stream(file, target, sink)
            .map_err(|error| io::Error::other(error.message))?,
        None => program.stream(target, sink)?,
    }
    writeln!(out, "{:x}\n{all_words:x}", pending.unwrap_or(0))?;
    out.flush()
}

/// The words of a packet bus, for a master other than the tester.
fn write_packets(out: impl Write, program: Program, target: &Target) -> io::Result<()> {
    let (soc, mut out) = (target.design.soc, BufWriter::with_capacity(1 << 16, out));
    out.write_all(PACKETS_TITLE.as_bytes())?;
    program.stream(target, &mut |vector| {
        vector.bus_words.iter().try_for_each(|word| {
            let hex = |is_set: fn(Logic) -> bool| -> String {
                let digit = |bits: &[Logic]| {
                    bits.iter().rev().fold(0, |sum, &bit| 2 * sum + u32::from(is_set(bit)))
                };
                word.bits
                    .chunks(4)
                    .rev()
                    .filter_map(|bits| char::from_digit(digit(bits), 16))
                    .collect()
            };
            let (core, test) = (
                &soc.instances[word.instance].name,
                &soc.core_of(word.instance).tests[word.test].name,
            );
            let kind = if word.is_response { "read" } else { "write" };
            writeln!(
                out,
                "{core} {test} {kind} {} {}",
                hex(|bit| bit == Logic::One),
                hex(|bit| bit.known().is_some())
            )
        })
    })?;
    out.flush()
}

type Writer = fn(&mut File, Program, &Target) -> io::Result<()>;

/// The name and the writer of each file that a kept folder has.
fn files(target: &Target) -> impl Iterator<Item = (&'static str, Writer)> {
    let vectors: (_, Writer) = (FILE, |file, program, target| write(file, program, None, target));
    let packets: (_, Writer) =
        (PACKETS, |file, program, target| write_packets(file, program, target));
    [vectors].into_iter().chain(target.design.soc.tam.packet.map(|_| packets))
}

/// Refuses a folder in which a file of the user's has the name of one of ours.
pub(super) fn check_target(folder: &Path, target: &Target) -> Result<()> {
    files(target).try_for_each(|(name, _)| Content::Vectors.may_replace(&folder.join(name)))
}

pub(super) fn save(folder: &Path, program: Program, target: &Target) -> Result<()> {
    files(target).try_for_each(|(name, writer)| {
        let file = OutputFile::new(&folder.join(name), Content::Vectors, &[])?;
        file.stream(|file| writer(file, program, target))
    })
}
