//! `socdft block`: one block with no SoC, on standard output.

mod test_registers;

use clap::ValueEnum;
use itertools::Itertools;
use num_bigint::BigUint;

use super::{Outcome, terminal};
use crate::diagnostic::{Diagnostic, Result};
use crate::gf2::{Feedback, Form, Polynomial};
use crate::hw::lfsr::Lfsr;
use crate::hw::misr::Misr;
use crate::hw::{Banner, Module};
use crate::verilog::Ident;
use test_registers::{AccumulatorArgs, CellArgs};

/// The equations grow with the width times this.
const MOST_BITS: i64 = 4096;

/// Print one hardware block as a Verilog module
#[derive(clap::Args)]
#[command(after_help = "Example:\n  socdft block lfsr --width 32 --bits 8 > lfsr32.v")]
pub(super) struct Args {
    #[command(subcommand)]
    block: Block,
}

#[derive(clap::Subcommand)]
enum Block {
    Lfsr(LfsrArgs),
    Misr(MisrArgs),
    /// A built-in logic block observer: a register that also shifts, generates or compacts
    #[command(after_help = "Example:\n  socdft block bilbo --width 16 > bilbo16.v")]
    Bilbo(RegisterArgs),
    /// A concurrent BILBO, which generates and compacts at once
    #[command(after_help = "Example:\n  socdft block cbilbo --width 16 > cbilbo16.v")]
    Cbilbo(RegisterArgs),
    /// Cells of a circular self-test path
    #[command(after_help = "Example:\n  socdft block cstp --width 16 > cstp16.v")]
    Cstp(CellArgs),
    Accumulator(AccumulatorArgs),
}

/// A linear feedback shift register, which generates pseudorandom patterns
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  socdft block lfsr --width 32 --bits 8 --seed 0xace1 > lfsr32.v"
)]
struct LfsrArgs {
    #[command(flatten)]
    register: RegisterArgs,
    /// Bits of the sequence in each clock; may exceed the width
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=MOST_BITS))]
    bits: u32,
    /// The state after reset: decimal, 0x... or 0b...
    #[arg(long, value_name = "NUMBER", default_value = "1", value_parser = number)]
    seed: BigUint,
}

/// A multiple-input signature register, which compacts responses
#[derive(clap::Args)]
#[command(after_help = "Example:\n  socdft block misr --width 32 --inputs 8 > misr32.v")]
struct MisrArgs {
    #[command(flatten)]
    register: RegisterArgs,
    /// Bits of data in each clock [default: the width]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MOST_BITS))]
    inputs: Option<u32>,
    /// Take the data as the next bits of one stream, bit 0 first, like a parallel CRC
    #[arg(long)]
    serial: bool,
}

#[derive(clap::Args)]
struct RegisterArgs {
    /// Flip-flops, from 2 to 256 [default: the degree of --polynomial]
    #[arg(long, value_name = "N", required_unless_present = "polynomial")]
    width: Option<u32>,
    /// Where the XOR gates sit
    #[arg(long, value_enum, default_value_t)]
    form: Form,
    /// As 'x^4 + x + 1' or 4,1,0 [default: a primitive one of fewest terms]
    #[arg(long, value_name = "TERMS")]
    polynomial: Option<Polynomial>,
    /// The module's name [default: the block and its width, as in lfsr32]
    #[arg(long, value_parser = module_name)]
    name: Option<String>,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let (module, arguments) = match args.block {
        Block::Lfsr(args) => args.build()?,
        Block::Misr(args) => args.build()?,
        Block::Bilbo(args) => test_registers::bilbo(&args, false)?,
        Block::Cbilbo(args) => test_registers::bilbo(&args, true)?,
        Block::Cstp(args) => test_registers::circular_path(&args),
        Block::Accumulator(args) => args.build()?,
    };
    let banner = Banner { command: format!("socdft block {arguments}"), timescale: None };
    let text = module.file_text(&banner);
    // Verilator warns of a signal that has the name of the top module.
    if code_words(&text).filter(|word| *word == module.name).count() > 1 {
        let fault = format!("`{}` is the name of a signal of this block", module.name);
        return Err(Diagnostic::error("bad_name", fault).help("choose another --name").into());
    }
    terminal::print(text)?;
    Ok(Outcome::Success)
}

fn code_words(verilog: &str) -> impl Iterator<Item = &str> {
    let code = verilog.lines().filter(|line| !line.trim_start().starts_with("//"));
    code.flat_map(|line| line.split(|c: char| !c.is_ascii_alphanumeric() && !"_'".contains(c)))
}

impl LfsrArgs {
    /// The module, and the arguments that give it again.
    fn build(self) -> Result<(Module, String)> {
        let Self { register, bits, seed } = self;
        let feedback = register.feedback()?;
        let width = feedback.width();
        let fault = match seed.bits() {
            0 => Some("an LFSR never leaves a seed of zero".to_owned()),
            needed if needed > width.into() => Some(format!("the seed needs {needed} bits")),
            _ => None,
        };
        if let Some(fault) = fault {
            let cure = format!("give a --seed from 1 to 2^{width} - 1");
            return Err(Diagnostic::error("bad_seed", fault).help(cure).into());
        }
        if let Some(warning) = short_period(&feedback, bits) {
            terminal::report(&[warning]);
        }
        let arguments = format!("lfsr {} --bits {bits} --seed {seed:#x}", register.spell(width));
        let seed = (0..width).map(|index| seed.bit(index.into())).collect();
        Ok((Lfsr { feedback, bits, seed }.module(&register.name("lfsr", width)), arguments))
    }
}

impl MisrArgs {
    /// The module, and the arguments that give it again.
    fn build(self) -> Result<(Module, String)> {
        let Self { register, inputs, serial } = self;
        let feedback = register.feedback()?;
        let width = feedback.width();
        let inputs = inputs.unwrap_or(width);
        if inputs > width && !serial {
            let fault = format!("a MISR of {width} bits cannot take {inputs} inputs");
            let cure = format!("give --inputs {width} or fewer, a larger --width, or --serial");
            return Err(Diagnostic::error("too_many_inputs", fault).help(cure).into());
        }
        let flag = if serial { " --serial" } else { "" };
        let arguments = format!("misr {} --inputs {inputs}{flag}", register.spell(width));
        let misr = Misr { serial, ..Misr::new(feedback, inputs) };
        Ok((misr.module(&register.name("misr", width)), arguments))
    }
}

impl RegisterArgs {
    /// Warns of a polynomial that is not primitive.
    fn feedback(&self) -> Result<Feedback> {
        let default = || self.width.and_then(Polynomial::primitive);
        let polynomial = self.polynomial.clone().or_else(default).ok_or_else(|| {
            let (least, most) = Polynomial::DEGREES.into_inner();
            Diagnostic::error("bad_width", "the width is out of range")
                .help(format!("give a --width from {least} to {most}"))
        })?;
        let degree = polynomial.degree();
        if let Some(width) = self.width.filter(|&width| width != degree) {
            let fault = format!("`{polynomial}` has degree {degree}, but the width is {width}");
            let cure = format!("give --width {degree}, or leave --polynomial out");
            return Err(Diagnostic::error("bad_width", fault).help(cure).into());
        }
        if !polynomial.is_primitive() {
            let fault =
                format!("`{polynomial}` is not primitive, so its period is below 2^{degree} - 1");
            let cure = "leave --polynomial out to get a primitive one";
            terminal::report(&[Diagnostic::warning("not_primitive", fault).help(cure)]);
        }
        Ok(Feedback { polynomial, form: self.form })
    }

    fn name(&self, block: &str, width: u32) -> String {
        self.name.clone().unwrap_or_else(|| format!("{block}{width}"))
    }

    /// These arguments, in words that no shell needs quoted.
    fn spell(&self, width: u32) -> String {
        let options = [
            ("width", Some(width.to_string())),
            ("form", self.form.to_possible_value().map(|form| form.get_name().to_owned())),
            ("polynomial", self.polynomial.as_ref().map(|p| p.exponents().iter().join(","))),
            ("name", self.name.clone()),
        ];
        options.into_iter().filter_map(|(key, value)| Some(format!("--{key} {}", value?))).join(" ")
    }
}

/// Warns when the steps of a clock share a factor with the period, and so skip states for ever.
fn short_period(feedback: &Feedback, bits: u32) -> Option<Diagnostic> {
    let width = feedback.width();
    let period = (BigUint::from(1u8) << width) - 1u8;
    let divides_both =
        |&factor: &u32| bits.is_multiple_of(factor) && &period % factor == BigUint::ZERO;
    let factor = (2..=bits).rev().find(divides_both)?;
    let fault =
        format!("at {bits} bits a clock, the data repeat after (2^{width} - 1) / {factor} clocks");
    let cure = format!(
        "for the full period, give --bits a power of two, or any number coprime to 2^{width} - 1"
    );
    feedback
        .polynomial
        .is_primitive()
        .then(|| Diagnostic::warning("short_period", fault).help(cure))
}

fn number(text: &str) -> Result<BigUint, &'static str> {
    let text = text.to_ascii_lowercase();
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (text.as_str(), 10),
    };
    BigUint::parse_bytes(digits.as_bytes(), radix)
        .ok_or("write a number, as in 19, 0x13 or 0b10011")
}

fn module_name(text: &str) -> Result<String, &'static str> {
    if !Ident::is_simple(text) {
        return Err("use letters, digits and `_`, and do not start with a digit");
    }
    if Ident::own(text).to_string() != text {
        return Err("it is a keyword of Verilog; choose another name");
    }
    Ok(text.to_owned())
}
