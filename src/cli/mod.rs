//! The command line: the only code that prints, shows progress or picks an exit status.

mod atpg;
mod bist;
mod block;
mod completions;
mod diagnose;
mod diff;
mod explore;
mod export;
mod faultsim;
mod generate;
mod import;
mod man;
mod netlist_args;
mod plan;
mod progress;
mod report;
mod scan;
mod schema;
mod serve;
mod shell;
mod sim;
mod spec_args;
mod table;
mod terminal;
#[cfg(test)]
mod tests;
mod threads;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const FIRST_STEPS: &str = "Example, from the RTL of a core to its tested hardware:
  socdft import rtl/*.v --synthesize -o soc.yaml  # a starter spec, to edit
  socdft plan soc.yaml                            # check it, and see its wires and times
  socdft generate soc.yaml                        # Verilog, in generated/<name>
  socdft sim soc.yaml                             # run the test, in Icarus
  socdft export stil soc.yaml -o soc.stil         # the same for a tester";

const EXIT_STATUS: &str = "The exit status is 0 for success; 1 for a difference or a mismatch; \
    and 2 for bad input, an impossible constraint or a missing tool.";

#[derive(Parser)]
#[command(version, about, bin_name = "socdft", max_term_width = 100)]
#[command(after_help = format!("{FIRST_STEPS}\n\n{EXIT_STATUS}"))]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

// In the order of the help: the work on a chip from first to last, and then the tools for one core.
#[derive(Subcommand)]
enum Command {
    Import(import::Args),
    Plan(plan::Args),
    Generate(generate::Args),
    Diff(diff::Args),
    Report(report::Args),
    Sim(sim::Args),
    Export(export::Args),
    Explore(explore::Args),
    Serve(serve::Args),
    Diagnose(diagnose::Args),
    Scan(scan::Args),
    Faultsim(faultsim::Args),
    Atpg(atpg::Args),
    Bist(bist::Args),
    Block(block::Args),
    Schema(schema::Args),
    Completions(completions::Args),
    Man(man::Args),
}

/// How a command that did its work came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    Success,
    /// A difference or a mismatch.
    Found,
}

/// Runs the `socdft` command. Not part of the library's interface.
pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Import(args) => import::run(args),
        Command::Plan(args) => plan::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Diff(args) => diff::run(args),
        Command::Report(args) => report::run(args),
        Command::Sim(args) => sim::run(args),
        Command::Export(args) => export::run(args),
        Command::Explore(args) => explore::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Diagnose(args) => diagnose::run(args),
        Command::Scan(args) => scan::run(args),
        Command::Faultsim(args) => faultsim::run(args),
        Command::Atpg(args) => atpg::run(args),
        Command::Bist(args) => bist::run(args),
        Command::Block(args) => block::run(args),
        Command::Schema(args) => schema::run(args),
        Command::Completions(args) => completions::run(args),
        Command::Man(args) => man::run(args),
    };
    match outcome {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::Found) => ExitCode::from(1),
        Err(error) => {
            terminal::report(&error.diagnostics);
            ExitCode::from(2)
        }
    }
}
