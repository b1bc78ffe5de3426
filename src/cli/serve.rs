//! `socdft serve`.

use super::sim::instance_named;
use super::spec_args::LockedSpecArgs;
use super::{Outcome, terminal};
use crate::diagnostic::Result;
use crate::sim::Simulator;
use crate::sim::serve::{self, Event};

/// Simulate the chip for OpenOCD's remote_bitbang, on 127.0.0.1, until interrupted
#[derive(clap::Args)]
#[command(after_help = "Example:\n  socdft serve soc.yaml --port 44853")]
pub(super) struct Args {
    /// The TCP port; with 0 the system picks one
    #[arg(long, value_name = "N", default_value_t = 0)]
    port: u16,
    /// The simulator to run
    #[arg(long, value_name = "NAME", value_enum, default_value = "verilator")]
    simulator: Simulator,
    /// Put a fault into this core, to see the test fail
    #[arg(long, value_name = "CORE")]
    inject: Option<String>,
    #[command(flatten)]
    spec: LockedSpecArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let (soc, plan) = args.spec.load()?;
    let inject = args.inject.map(|name| instance_named(&soc, &name)).transpose()?;
    let options = serve::Options { port: args.port, simulator: args.simulator, inject };
    serve::run(&soc, &plan, &options, &mut |event| {
        match event {
            Event::Injected(net) => terminal::status(format!("injected: {net} is inverted")),
            Event::Compiling => {
                terminal::status(format!("compiling for {}", args.simulator.name()))
            }
            Event::Listening(address) => terminal::print(format!("listening on {address}\n"))?,
            Event::Said(line) => terminal::status(line),
        }
        Ok(())
    })?;
    Ok(Outcome::Success)
}
