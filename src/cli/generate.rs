//! `socdft generate`, and the arguments that it shares with `socdft diff`.

use std::path::PathBuf;

use itertools::Itertools;

use super::spec_args::SpecArgs;
use super::{Outcome, shell, terminal};
use crate::diagnostic::{Diagnostic, Result, Severity};
use crate::hw::Scope;
use crate::output::{self, Changes, Depfile, Folder, Tree};
use crate::soc::Soc;

/// Write the test hardware of a chip as Verilog, with its plan and file lists
#[derive(clap::Args)]
#[command(after_help = "Examples:
  socdft generate soc.yaml
  socdft generate soc.yaml -o build/dft --depfile build/dft.d
  socdft generate soc.yaml --check")]
pub(super) struct Args {
    #[command(flatten)]
    target: TargetArgs,
    /// Write nothing, and exit with 1 if the folder is not up to date
    #[arg(long, conflicts_with_all = ["force", "depfile"])]
    check: bool,
    /// Overwrite or remove files that were edited by hand or not written by socdft
    #[arg(long)]
    force: bool,
    /// Also write a Make depfile, which every run renews
    #[arg(long, value_name = "FILE")]
    depfile: Option<PathBuf>,
}

/// What to generate, and where.
#[derive(clap::Args)]
pub(super) struct TargetArgs {
    /// The output folder [default: generated/<name>, or generated/<name>-<core> with --core]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Plan afresh instead of keeping the decisions in the folder's plan.json
    #[arg(long)]
    replan: bool,
    /// Generate only the wrapper of this core
    #[arg(long, value_name = "CORE")]
    core: Option<String>,
    #[command(flatten)]
    spec: SpecArgs,
}

/// What a folder should hold.
pub(super) struct Target {
    pub tree: Tree,
    pub folder: Folder,
    /// The command that makes it so.
    command: String,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let target = args.target.render()?;
    let Target { tree, folder, .. } = &target;
    if args.check {
        let changes = tree.compare(folder)?;
        let line = |(verb, path)| format!("would be {verb}: {}\n", folder.shown(path).display());
        terminal::print(changes.list().into_iter().map(line).join(""))?;
        return Ok(target.verdict(&changes));
    }
    let depfile = args.depfile.map(|path| Depfile::new(&path, tree, folder, args.force));
    let depfile = depfile.transpose()?;
    let changes = tree.write(folder, args.force)?;
    depfile.as_ref().map(Depfile::write).transpose()?;
    let done = if changes.is_empty() { "up to date".into() } else { changes.tally() };
    terminal::status(format!("{}: {done}", folder.path().display()));
    Ok(Outcome::Success)
}

impl TargetArgs {
    /// Loads, plans and renders, and shows what there is to say on the way.
    pub fn render(&self) -> Result<Target> {
        let soc = self.spec.load()?;
        let scope = self.core.as_ref().map_or(Ok(Scope::Chip), |name| core_scope(&soc, name))?;
        let mut default = Folder::default_path(&soc).into_os_string();
        if let Scope::Core(core) = scope {
            default.push(format!("-{}", soc.cores[core].name));
        }
        let folder = Folder::new(self.output.as_deref().unwrap_or(default.as_ref()))?;
        let (plan, notes) = output::plan_for(&soc, &folder, self.replan)?;
        terminal::report(&notes);
        let (tree, warnings) = output::render(&soc, &plan, scope, &folder)?;
        terminal::report(&warnings);
        Ok(Target { tree, folder, command: self.command(&soc) })
    }

    fn command(&self, soc: &Soc) -> String {
        let mut command = format!("socdft generate {}", shell::path(&soc.origin.spec));
        command.extend(self.output.iter().map(|folder| format!(" -o {}", shell::path(folder))));
        command += &soc.origin.overrides.flags();
        command.extend(self.core.iter().map(|core| format!(" --core {core}")));
        command.extend(self.replan.then_some(" --replan"));
        command
    }
}

impl Target {
    /// Says whether the folder is up to date, and if not, how to mend it.
    pub fn verdict(&self, changes: &Changes) -> Outcome {
        let folder = self.folder.path().display();
        if changes.is_empty() {
            terminal::status(format!("{folder}: up to date"));
            return Outcome::Success;
        }
        for objection in &changes.objections {
            terminal::status(Diagnostic { severity: Severity::Warning, ..objection.clone() });
        }
        let force = if changes.objections.is_empty() { "" } else { " --force" };
        terminal::status(format!("{folder}: out of date; run\n  {}{force}", self.command));
        Outcome::Found
    }
}

/// The core of that name, or the one that has an instance of that name.
fn core_scope(soc: &Soc, name: &str) -> Result<Scope> {
    let of_instance = || Some(soc.instances.iter().find(|it| it.name == name)?.core);
    let core = soc.cores.position(|core| core.name == name).or_else(of_instance);
    core.map(Scope::Core).ok_or_else(|| {
        Diagnostic::error("unknown_core", format!("`{}` has no core `{name}`", soc.name))
            .suggest(name, soc.cores.iter().map(|core| core.name.as_str()))
            .into()
    })
}
