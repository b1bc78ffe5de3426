//! Runs a test program against the generated RTL in Icarus or Verilator.

mod bench;
mod fault;
mod run;
mod simulator;
mod vectors;
mod verdict;
mod workspace;

use std::path::Path;

pub(crate) use simulator::Simulator;
pub(crate) use verdict::Verdict;

use self::fault::Fault;
use self::workspace::Workspace;
use crate::diagnostic::{Diagnostic, Result};
use crate::hw::Design;
use crate::output::Folder;
use crate::plan::Plan;
use crate::program::{Pins, Program};
use crate::soc::{InstanceId, Soc};
use crate::units::Cycles;

pub(crate) struct Options<'a> {
    pub simulator: Simulator,
    pub program: Program,
    /// Put a fault into this instance.
    pub inject: Option<InstanceId>,
    /// Leave a folder here that reruns with `make`.
    pub keep: Option<&'a Path>,
    pub vcd: Option<&'a Path>,
}

/// What a run tells its caller on the way.
pub(crate) enum Event<'a> {
    Injected(&'a str),
    Compiling,
    Reached(Cycles),
}

pub(crate) fn simulate(
    soc: &Soc,
    plan: &Plan,
    options: &Options,
    tell: &mut dyn FnMut(Event),
) -> Result<Verdict> {
    options.vcd.map(run::check_waves_target).transpose()?;
    let design = Design::new(soc, plan);
    let pins = Pins::of(soc);
    let fault = options.inject.map(|instance| Fault::in_core(&design, instance)).transpose()?;
    fault.iter().for_each(|fault| tell(Event::Injected(&fault.description)));
    let workspace = Workspace::new(&design, &pins, fault.as_ref())?;

    if let Some(folder) = options.keep {
        vectors::check_target(folder)?;
        workspace.tree.write(&Folder::new(folder)?, false)?;
        vectors::save(folder, options.program, &design, &pins)?;
    }
    // The build is elsewhere even then, since Verilator's fails in a folder with a space in its path.
    let scratch = tempfile::Builder::new().prefix("socdft-").tempdir();
    let scratch = scratch
        .map_err(|error| Diagnostic::io("create a folder in", &std::env::temp_dir(), &error))?;
    workspace.tree.write(&Folder::new(scratch.path())?, false)?;

    tell(Event::Compiling);
    run::compile(&workspace, options, scratch.path())?;
    let verdict = run::execute(&design, &pins, options, scratch.path(), tell)?;
    if let Some(file) = options.vcd {
        run::keep_waves(scratch.path(), file)?;
    }
    Ok(verdict)
}
