//! The registers of blocks that test themselves. Each function gives a module, and the arguments that
//! give it again.

use num_bigint::BigUint;

use super::{MOST_BITS, RegisterArgs, module_name, number};
use crate::cli::terminal;
use crate::diagnostic::{Diagnostic, Result};
use crate::hw::accumulator::Accumulator;
use crate::hw::bilbo::Bilbo;
use crate::hw::{self, Module};
use crate::self_testing::default_increment;

#[derive(clap::Args)]
pub(super) struct CellArgs {
    /// Flip-flops, from 2 to 4096
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=MOST_BITS))]
    width: u32,
    /// The module's name [default: the block and its width, as in cstp32]
    #[arg(long, value_parser = module_name)]
    name: Option<String>,
}

/// An accumulator, which generates patterns or compacts responses by adding
#[derive(clap::Args)]
#[command(after_help = "Example:\n  socdft block accumulator --width 16 --compactor > sum16.v")]
pub(super) struct AccumulatorArgs {
    #[command(flatten)]
    cells: CellArgs,
    /// What it adds in each clock: decimal, 0x... or 0b... [default: the golden ratio's bits, odd]
    #[arg(long, value_name = "NUMBER", value_parser = number, conflicts_with = "compactor")]
    increment: Option<BigUint>,
    /// Add an input, with the carry going round, in place of a constant
    #[arg(long)]
    compactor: bool,
}

impl CellArgs {
    /// The module's name, and these arguments.
    fn spell(&self, block: &str) -> (String, String) {
        let Self { width, name } = self;
        let option = name.as_ref().map_or(String::new(), |name| format!(" --name {name}"));
        let name = name.clone().unwrap_or_else(|| format!("{block}{width}"));
        (name, format!("{block} --width {width}{option}"))
    }
}

pub(super) fn bilbo(args: &RegisterArgs, concurrent: bool) -> Result<(Module, String)> {
    let (feedback, block) = (args.feedback()?, if concurrent { "cbilbo" } else { "bilbo" });
    let width = feedback.width();
    let module = Bilbo { feedback, concurrent }.module(&args.name(block, width));
    Ok((module, format!("{block} {}", args.spell(width))))
}

pub(super) fn circular_path(args: &CellArgs) -> (Module, String) {
    let (name, arguments) = args.spell("cstp");
    (hw::circular_path::module(&name, args.width), arguments)
}

impl AccumulatorArgs {
    pub(super) fn build(self) -> Result<(Module, String)> {
        let (width, (name, arguments)) = (self.cells.width, self.cells.spell("accumulator"));
        let (increment, option) = match self.increment {
            None if self.compactor => (None, " --compactor".to_owned()),
            None => (Some(default_increment(width)), String::new()),
            Some(value) if value.bits() > width.into() => {
                let fault = format!("the increment needs {} bits", value.bits());
                let cure = format!("give an --increment below 2^{width}");
                return Err(Diagnostic::error("bad_increment", fault).help(cure).into());
            }
            Some(value) => {
                if !value.bit(0) {
                    let fault = "with an even increment, bit 0 never changes";
                    let cure = "give an odd --increment for the full period";
                    terminal::report(&[Diagnostic::warning("short_period", fault).help(cure)]);
                }
                let bits = (0..width).map(|bit| value.bit(bit.into())).collect();
                (Some(bits), format!(" --increment {value:#x}"))
            }
        };
        Ok((Accumulator { width, increment }.module(&name), arguments + &option))
    }
}
