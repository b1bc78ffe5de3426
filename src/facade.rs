//! The library's whole interface: `socdft generate` in four steps, for a build script.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Error};
use crate::hw::Scope;
use crate::output::{self, Folder, Tree};
use crate::soc::{Overrides, Soc};
use crate::{plan, spec};

/// A valid description of a chip.
///
/// This `build.rs` does what `socdft generate` does:
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # std::env::set_current_dir(&scratch)?;
/// # std::fs::write("soc.yaml", "{ version: 1, name: demo, tam: { width: 2 }, cores: [
/// #   { name: dsp, inputs: 3, outputs: 2, tests: [{ name: stuck_at, patterns: 5 }] }] }")?;
/// let spec = socdft::Spec::load("soc.yaml")?;
/// for input in spec.inputs() {
///     println!("cargo:rerun-if-changed={}", input.display());
/// }
/// let output = spec.plan("generated/demo")?.render()?;
/// for warning in output.warnings() {
///     println!("cargo:warning={warning}");
/// }
/// output.write()?;
/// # assert!(std::path::Path::new("generated/demo/rtl.f").is_file());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Spec {
    soc: Soc,
    inputs: Vec<PathBuf>,
    remarks: Vec<Diagnostic>,
}

/// The test of a chip, planned for one output folder.
#[derive(Debug)]
pub struct Plan {
    soc: Soc,
    plan: plan::Plan,
    folder: Folder,
    remarks: Vec<Diagnostic>,
}

/// The files of an output folder, in memory.
#[derive(Debug)]
pub struct Output {
    tree: Tree,
    folder: Folder,
    remarks: Vec<Diagnostic>,
}

impl Spec {
    /// Reads a YAML spec or an ITC'02 file, and the Verilog that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (soc, remarks) = spec::load(path.as_ref(), Overrides::default())?;
        Ok(Self { inputs: output::inputs(&soc), soc, remarks })
    }

    /// Every file that was read: the spec, the Verilog and what that includes.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.inputs.iter().map(PathBuf::as_path)
    }

    /// Plans the test, keeping what is still valid of the `plan.json` in `folder`. Writes nothing.
    pub fn plan(self, folder: impl AsRef<Path>) -> Result<Plan, Error> {
        let folder = Folder::new(folder.as_ref())?;
        let (plan, notes) = output::plan_for(&self.soc, &folder, false)?;
        Ok(Plan { soc: self.soc, plan, folder, remarks: [self.remarks, notes].concat() })
    }
}

impl Plan {
    /// Generates the hardware. Writes nothing.
    pub fn render(self) -> Result<Output, Error> {
        let (tree, warnings) = output::render(&self.soc, &self.plan, Scope::Chip, &self.folder)?;
        Ok(Output { tree, folder: self.folder, remarks: [self.remarks, warnings].concat() })
    }
}

impl Output {
    /// The warnings and notes of all the steps so far, each on one line.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.remarks.iter().map(|remark| remark.message.replace(char::is_control, " "))
    }

    /// Brings the folder up to date, touching only the files that change.
    ///
    /// Fails, with nothing written, if that would lose a hand-edited file or someone else's.
    pub fn write(&self) -> Result<(), Error> {
        self.tree.write(&self.folder, false).map(drop)
    }
}
