//! What `faultsim` and `atpg` have in common, and the loading of a netlist, which `scan` shares.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use itertools::Itertools;

use super::terminal;
use super::threads::Threads;
use crate::diagnostic::{Diagnostic, Result};
use crate::fault::{Coverage, FaultModel, ScanTest, Status, list};
use crate::import;
use crate::netlist::{Chains, Netlist};
use crate::output::{Content, OutputFile};

#[derive(clap::Args)]
pub(super) struct NetlistArgs {
    /// A `.bench` file, or Yosys's JSON of a synthesised design
    netlist: PathBuf,
    /// The faults to detect [default: stuck_at, or transition with --launch]
    #[arg(long, value_name = "KIND")]
    faults: Option<Faults>,
    /// What launches a transition [default: capture]
    #[arg(long, value_name = "KIND")]
    launch: Option<Launch>,
    /// Test the core that `socdft scan --chains N` writes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub chains: Option<u32>,
    /// The seed of all random bits
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    #[command(flatten)]
    threads: Threads,
    /// Write each fault's name and what became of it
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,
    /// Print the counts as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Faults {
    /// A net that stays low, or high
    #[value(name = "stuck_at", alias = "stuck-at")]
    StuckAt,
    /// A net that is slow to rise, or to fall
    Transition,
}

#[derive(Clone, Copy, ValueEnum)]
enum Launch {
    /// A first capture (broadside)
    Capture,
    /// One more shift
    Shift,
}

impl NetlistArgs {
    pub fn model(&self) -> Result<FaultModel, Diagnostic> {
        match (self.faults, self.launch) {
            (None | Some(Faults::StuckAt), None) => Ok(FaultModel::StuckAt),
            (Some(Faults::StuckAt), Some(_)) => {
                let message = "`--launch` is only for transition faults";
                Err(Diagnostic::error("conflicting_flags", message).help("leave one of them out"))
            }
            (_, Some(Launch::Shift)) => Ok(FaultModel::LaunchOnShift),
            _ => Ok(FaultModel::LaunchOnCapture),
        }
    }

    pub fn load(&self) -> Result<(Netlist, Chains)> {
        self.threads.start()?;
        load(&self.netlist, self.chains)
    }

    /// A file for a result, if its flag is given.
    pub fn output(&self, path: Option<&Path>, content: Content) -> Result<Option<OutputFile>> {
        OutputFile::given(path, content, std::slice::from_ref(&self.netlist))
    }

    pub fn list_file(&self) -> Result<Option<OutputFile>> {
        self.output(self.list.as_deref(), Content::FaultList)
    }
}

/// A fault that has no status is undetected.
pub(super) fn write_list(
    file: Option<OutputFile>,
    test: &ScanTest,
    statuses: impl Iterator<Item = Option<Status>>,
) -> Result<()> {
    let Some(file) = file else { return Ok(()) };
    let line = |(name, status)| match status {
        Some(Status::Detected(pattern)) => format!("{name} detected {pattern}\n"),
        Some(Status::Redundant) => format!("{name} redundant\n"),
        Some(Status::Blocked) => format!("{name} blocked\n"),
        Some(Status::Aborted) => format!("{name} aborted\n"),
        None => format!("{name} undetected\n"),
    };
    file.write(
        &list::names(test.netlist, &test.faults).into_iter().zip(statuses).map(line).join(""),
    )
}

/// With a number of `chains`, the core as it is scanned. Without, the netlist as it is, in one chain.
pub(super) fn load(path: &Path, chains: Option<u32>) -> Result<(Netlist, Chains)> {
    let (mut netlist, mut remarks) = import::netlist::read(path)?;
    if let Some(count) = chains {
        netlist = netlist.prepared();
        let most = netlist.flip_flops.len();
        if count as usize > most {
            let message = format!("each chain needs a flip-flop, so there are {most}, not {count}");
            remarks.push(Diagnostic::note("fewer_chains", message));
        }
    }
    terminal::report(&remarks);
    let chains = Chains::balanced(&netlist, chains.unwrap_or(1) as usize);
    Ok((netlist, chains))
}

/// The values of `--faults` and `--launch` that ask for it.
pub(super) fn words(model: FaultModel) -> (String, Option<String>) {
    let (faults, launch) = match model {
        FaultModel::StuckAt => (Faults::StuckAt, None),
        FaultModel::LaunchOnCapture => (Faults::Transition, Some(Launch::Capture)),
        FaultModel::LaunchOnShift => (Faults::Transition, Some(Launch::Shift)),
    };
    (spelling(faults), launch.map(spelling))
}

pub(super) fn describe(model: FaultModel) -> String {
    let (faults, launch) = words(model);
    faults + &launch.map_or(String::new(), |launch| format!(", launched by {launch}"))
}

/// As it is written on the command line.
pub(super) fn spelling(value: impl ValueEnum) -> String {
    value.to_possible_value().map_or(String::new(), |value| value.get_name().to_owned())
}

/// Rounded down, so that only the whole is 100.00%.
pub(super) fn share(part: usize, whole: usize) -> String {
    Coverage { faults: whole as u64, detected: part as u64, ..Coverage::default() }.percentage()
}
