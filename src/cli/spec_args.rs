//! The arguments of every command that takes a spec.

use std::path::{Path, PathBuf};

use super::{shell, terminal};
use crate::diagnostic::{Diagnostic, Result};
use crate::output::{self, Folder};
use crate::plan::{self, Document, Plan};
use crate::soc::{Architecture, Control, Discipline, Overrides, Soc};
use crate::spec;
use crate::units::PowerLimit;

/// The heading of the flags that stand in for keys of the spec.
pub(super) const OVERRIDES: &str = "Overrides";

#[derive(clap::Args)]
pub(super) struct SpecArgs {
    /// A YAML spec or an ITC'02 `.soc` file
    spec: PathBuf,
    /// Use this many TAM wires
    #[arg(long, value_name = "N", help_heading = OVERRIDES)]
    tam_width: Option<u32>,
    /// Use this power limit
    #[arg(long, value_name = "P|none", help_heading = OVERRIDES)]
    power_limit: Option<PowerLimit>,
    /// Use this TAM architecture
    #[arg(long, value_name = "KIND", help_heading = OVERRIDES)]
    tam: Option<Architecture>,
    /// Schedule under this discipline
    #[arg(long, value_name = "KIND", help_heading = OVERRIDES)]
    discipline: Option<Discipline>,
    /// Start the tests by this kind of control
    #[arg(long, value_name = "KIND", help_heading = OVERRIDES)]
    control: Option<Control>,
    /// Keep the hierarchy of an ITC'02 file: no module is tested together with its parent
    #[arg(long, help_heading = OVERRIDES)]
    hierarchy: bool,
    /// Search this many times as long as usual; 0 only builds by rule
    #[arg(long, value_name = "N", help_heading = OVERRIDES)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=i64::from(spec::MAX_EFFORT)))]
    effort: Option<u32>,
}

impl SpecArgs {
    /// Loads the spec and shows its warnings.
    pub fn load(&self) -> Result<Soc> {
        self.load_with(self.overrides())
    }

    fn load_with(&self, overrides: Overrides) -> Result<Soc> {
        let (soc, remarks) = self.load_quietly(overrides)?;
        terminal::report(&remarks);
        Ok(soc)
    }

    /// The effort is no override, since a lock file is valid whatever it took to find.
    pub fn load_quietly(&self, overrides: Overrides) -> Result<(Soc, Vec<Diagnostic>)> {
        if self.spec.extension().is_some_and(|it| it == "v" || it == "sv") {
            let message = format!("`{}` is Verilog, not a spec", self.spec.display());
            let help = format!("make one: socdft import {} -o soc.yaml", shell::path(&self.spec));
            return Err(Diagnostic::error("not_a_spec", message).help(help).into());
        }
        let (mut soc, remarks) = spec::load(&self.spec, overrides)?;
        soc.rules.effort = self.effort.unwrap_or(soc.rules.effort);
        Ok((soc, remarks))
    }

    pub fn overrides(&self) -> Overrides {
        Overrides {
            tam_width: self.tam_width,
            power_limit: self.power_limit.map(|limit| limit.0),
            architecture: self.tam,
            discipline: self.discipline,
            control: self.control,
            hierarchy: self.hierarchy,
        }
    }
}

/// For commands that describe RTL that was generated before, and so must follow its plan.
#[derive(clap::Args)]
pub(super) struct LockedSpecArgs {
    /// Follow this lock file [default: generated/<name>/plan.json, if it is there]
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
    #[command(flatten)]
    spec: SpecArgs,
}

impl LockedSpecArgs {
    /// Loads the spec and its plan, and shows what there is to say about them.
    pub fn load(&self) -> Result<(Soc, Plan)> {
        if let Some(file) = &self.plan {
            let lock = Document::read(file)?;
            let soc = self.spec.load_with(lock.overrides())?;
            check_agreement(self.spec.overrides(), &soc, file)?;
            return follow(soc, &lock, file);
        }
        let soc = self.spec.load()?;
        let folder = Folder::new(&Folder::default_path(&soc));
        if let Some(file) = folder.ok().and_then(|folder| folder.plan_file()) {
            let lock = Document::read(&file)?;
            match output::other_overrides(&soc, &lock, &file) {
                Some(note) => terminal::status(note),
                None => return follow(soc, &lock, &file),
            }
        }
        let plan = plan::fresh(&soc)?;
        Ok((soc, plan))
    }
}

fn follow(soc: Soc, lock: &Document, file: &Path) -> Result<(Soc, Plan)> {
    terminal::status(format!("following {}", file.display()));
    let plan = plan::follow(&soc, lock)?;
    Ok((soc, plan))
}

/// Refuses overrides that ask for another SoC than the one that the lock file is for.
fn check_agreement(given: Overrides, soc: &Soc, file: &Path) -> Result<()> {
    let locked = Overrides {
        tam_width: given.tam_width.and(Some(soc.tam.width)),
        power_limit: given.power_limit.and(Some(soc.power_limit)),
        architecture: given.architecture.and(Some(soc.tam.architecture)),
        discipline: given.discipline.and(Some(soc.rules.discipline)),
        control: given.control.and(Some(soc.rules.control)),
        hierarchy: given.hierarchy && soc.origin.overrides.hierarchy,
    };
    if locked == given {
        return Ok(());
    }
    let (file, locked, given) = (file.display(), locked.flags(), given.flags());
    let message = format!("`{file}` is a plan for `{}`, not for `{}`", locked.trim(), given.trim());
    Err(Diagnostic::error("other_overrides", message)
        .help("leave out the overrides to follow it, or leave out --plan to plan afresh")
        .into())
}
