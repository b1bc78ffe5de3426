//! `socdft import`: a starter spec from an ITC'02 file or from Verilog.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Outcome, terminal};
use crate::diagnostic::{Diagnostic, Result};
use crate::import::itc02;
use crate::output::Folder;
use crate::replace::replace;
use crate::spec::starter::{self, Verilog};
use crate::verilog::Ident;

/// Print a starter spec for Verilog modules or for an ITC'02 file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  socdft import rtl/*.v --top uart --synthesize -o soc.yaml
  socdft import rtl/*.sv -I rtl/include -D FIFO_DEPTH=16 > soc.yaml
  socdft import d695.soc > d695.yaml")]
pub(super) struct Args {
    /// Verilog and SystemVerilog files in the order of compilation, or one `.soc` file
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Make a core of this module; may be repeated [default: each that no other instantiates]
    #[arg(long = "top", value_name = "MODULE")]
    tops: Vec<String>,
    /// Ask for scan chains and patterns for each core that has no scan ports; that needs Yosys
    #[arg(long)]
    synthesize: bool,
    /// Search this folder for included files
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=TEXT]", value_parser = define)]
    defines: Vec<(String, String)>,
    /// Write the spec to this new file instead, with paths relative to it
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn define(argument: &str) -> Result<(String, String), &'static str> {
    let (name, text) = argument.split_once('=').unwrap_or((argument, "1"));
    if !Ident::is_simple(name) || text.contains(char::is_control) || text.ends_with('\\') {
        return Err("write a macro's name, and after `=` one line of text");
    }
    Ok((name.into(), text.into()))
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let Args { files, tops, synthesize, include_dirs, defines, output } = args;
    if let Some(folder) = files.iter().find(|file| file.is_dir()) {
        let error = Diagnostic::error("io", format!("`{}` is a folder", folder.display()));
        let help = format!("name its files, as in {}", folder.join("*.v").display());
        return Err(error.help(help).into());
    }
    let given = files.len() + tops.len() + include_dirs.len() + defines.len();
    let spec = match files.iter().find(|file| itc02::has_extension(file)) {
        None => {
            let home = output.as_deref().and_then(Path::parent);
            let home = home.filter(|it| !it.as_os_str().is_empty()).map(Folder::new).transpose()?;
            let spell = |path: &Path| match &home {
                Some(home) if path.is_relative() => home.route_to(path),
                _ => Ok(path.to_string_lossy().into_owned()),
            };
            let verilog = Verilog { files, tops, synthesize, include_dirs, defines };
            starter::from_verilog(&verilog, &spell)?
        }
        Some(_) if given > 1 || synthesize => {
            let error = Diagnostic::error("conflicting_flags", "a `.soc` file is imported alone");
            return Err(error.help("leave out the other files, and all flags but `-o`").into());
        }
        Some(file) => {
            let (spec, notes) = starter::from_itc02(file)?;
            terminal::report(&notes);
            spec
        }
    };
    match output {
        Some(file) => write_new(&file, &spec)?,
        None => terminal::print(spec)?,
    }
    Ok(Outcome::Success)
}

/// A spec is the user's own from then on, so none is ever replaced.
fn write_new(file: &Path, spec: &str) -> Result<()> {
    if file.symlink_metadata().is_ok() {
        let error = Diagnostic::error("foreign_file", format!("`{}` exists", file.display()));
        return Err(error.help("move it, or name another file").into());
    }
    replace(file, |draft| draft.write_all(spec.as_bytes()))
        .map_err(|error| Diagnostic::io("write", file, &error))?;
    terminal::status(format!("wrote {}", file.display()));
    Ok(())
}
