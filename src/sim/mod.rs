//! Runs a test program against the generated RTL in Icarus or Verilator.

mod bench;
pub(crate) mod diagnose;
mod fault;
mod memories;
mod monitors;
mod replay;
mod run;
pub(crate) mod serve;
mod simulator;
mod vectors;
mod verdict;
mod workspace;

use std::path::Path;
use std::sync::Arc;

pub(crate) use memories::ArrayFault;
pub(crate) use simulator::Simulator;
pub(crate) use verdict::Verdict;

use self::fault::Fault;
use self::workspace::Workspace;
use crate::diagnostic::Result;
use crate::output::{self, Content, Folder, OutputFile};
use crate::plan::{self, Plan};
use crate::program::{self, Program};
use crate::scratch;
use crate::soc::{InstanceId, Soc};
use crate::source::Source;
use crate::units::Cycles;

pub(crate) struct Options<'a> {
    pub simulator: Simulator,
    pub program: Program,
    /// A STIL file to run in its place.
    pub replay: Option<Arc<Source>>,
    /// Put a fault into this instance.
    pub inject: Option<InstanceId>,
    /// Put these into the arrays of memories.
    pub faults: Vec<ArrayFault>,
    /// Leave a folder here that reruns with `make`.
    pub keep: Option<&'a Path>,
    pub vcd: Option<&'a Path>,
    /// Picks the phases of the clock domains' clocks.
    pub phases: u32,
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
    let waves = OutputFile::given(options.vcd, Content::Waves, &output::inputs(soc))?;
    let mut faults = options.faults.clone();
    let unrepairable =
        options.inject.map_or(Ok(Vec::new()), |id| memories::unrepairable(soc, id))?;
    let inject = options.inject.filter(|_| unrepairable.is_empty());
    faults.extend(unrepairable);
    let soc = memories::take_faults(soc, &faults)?;
    let (soc, plan) = plan::harden(&soc, plan);
    let target = program::target(&soc, &plan)?;
    options.program.check(&target.design)?;
    if let Some(file) = &options.replay {
        replay::stream(file, &target, &mut |_| Ok(()))?;
    }
    let in_core = |instance| {
        let of_memory = memories::failing_stages(&target.design, instance);
        of_memory.map_or_else(|| Fault::in_core(&target.design, instance), Ok)
    };
    let fault = inject.map(in_core).transpose()?;
    faults.iter().for_each(|fault| tell(Event::Injected(&fault.text)));
    fault.iter().for_each(|fault| tell(Event::Injected(&fault.description)));
    let workspace = Workspace::new(&target, fault.as_ref(), &faults)?;

    if let Some(folder) = options.keep {
        vectors::check_target(folder, &target)?;
        // This keeps other runs out of the folder until the vectors are there too.
        let _lock = workspace.tree.write_unforced(folder)?;
        vectors::save(folder, options.program, &target)?;
    }
    // The build is elsewhere even then, since Verilator's fails in a folder with a space in its path.
    let scratch = scratch::folder()?;
    workspace.tree.write(&Folder::new(scratch.path())?, false)?;

    tell(Event::Compiling);
    run::compile(&workspace, options.simulator, options.vcd.is_some(), scratch.path())?;
    let verdict = run::execute(&target, options, scratch.path(), tell)?;
    if let Some(file) = &waves {
        run::keep_waves(scratch.path(), file)?;
    }
    Ok(verdict)
}
