//! `socdft import`: a starter spec from an ITC'02 file or from Verilog.

use std::path::PathBuf;

use super::{Outcome, terminal};
use crate::diagnostic::{Diagnostic, Result};
use crate::import::itc02;
use crate::spec::starter::{self, Verilog};
use crate::verilog::Ident;

/// Print a starter spec for an ITC'02 file or for Verilog modules
#[derive(clap::Args)]
#[command(after_help = "Examples:
  socdft import d695.soc > d695.yaml
  socdft import rtl/*.v --top uart -I rtl/include -D FIFO_DEPTH=16 > soc.yaml")]
pub(super) struct Args {
    /// One `.soc` file, or Verilog and SystemVerilog files in the order of compilation
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Make a core of this module [default: each module that no other instantiates]
    #[arg(long = "top", value_name = "MODULE")]
    tops: Vec<String>,
    /// Search this folder for included files
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=TEXT]", value_parser = define)]
    defines: Vec<(String, String)>,
}

fn define(argument: &str) -> Result<(String, String), &'static str> {
    let (name, text) = argument.split_once('=').unwrap_or((argument, "1"));
    if !Ident::is_simple(name) || text.contains(char::is_control) || text.ends_with('\\') {
        return Err("write a macro's name, and after `=` one line of text");
    }
    Ok((name.into(), text.into()))
}

pub(super) fn run(Args { files, tops, include_dirs, defines }: Args) -> Result<Outcome> {
    let spec = match files.iter().find(|file| itc02::has_extension(file)) {
        None => starter::from_verilog(&Verilog { files, tops, include_dirs, defines })?,
        Some(_) if files.len() + tops.len() + include_dirs.len() + defines.len() > 1 => {
            let error = Diagnostic::error("usage", "a `.soc` file is imported alone");
            return Err(error.help("leave out the other files, `--top`, `-I` and `-D`").into());
        }
        Some(file) => {
            let (spec, notes) = starter::from_itc02(file)?;
            terminal::report(&notes);
            spec
        }
    };
    terminal::print(spec)?;
    Ok(Outcome::Success)
}
