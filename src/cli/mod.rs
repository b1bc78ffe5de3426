//! The command line: the only code that prints, shows progress or picks an exit status.

mod atpg;
mod bist;
mod block;
mod diagnose;
mod diff;
mod explore;
mod export;
mod faultsim;
mod generate;
mod import;
mod netlist_args;
mod plan;
mod report;
mod scan;
mod schema;
mod serve;
mod sim;
mod spec_args;
mod table;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

#[derive(Parser)]
#[command(version, about, after_help = "Example:\n  socdft generate specs/demo.yaml")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Generate(generate::Args),
    Diff(diff::Args),
    Plan(plan::Args),
    Explore(explore::Args),
    Report(report::Args),
    Sim(sim::Args),
    Export(export::Args),
    Serve(serve::Args),
    Diagnose(diagnose::Args),
    Import(import::Args),
    Block(block::Args),
    Scan(scan::Args),
    Faultsim(faultsim::Args),
    Atpg(atpg::Args),
    Bist(bist::Args),
    Schema(schema::Args),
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
        Command::Generate(args) => generate::run(args),
        Command::Diff(args) => diff::run(args),
        Command::Plan(args) => plan::run(args),
        Command::Explore(args) => explore::run(args),
        Command::Report(args) => report::run(args),
        Command::Sim(args) => sim::run(args),
        Command::Export(args) => export::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Diagnose(args) => diagnose::run(args),
        Command::Import(args) => import::run(args),
        Command::Block(args) => block::run(args),
        Command::Scan(args) => scan::run(args),
        Command::Faultsim(args) => faultsim::run(args),
        Command::Atpg(args) => atpg::run(args),
        Command::Bist(args) => bist::run(args),
        Command::Schema(args) => schema::run(args),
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
