//! `socdft scan`: a netlist with scan chains, as Verilog.

use std::path::PathBuf;

use itertools::Itertools;

use super::netlist_args::load;
use super::{Outcome, shell, terminal};
use crate::diagnostic::{Diagnostic, Result};
use crate::fault::{Fault, list};
use crate::hw::scanned;
use crate::hw::{Banner, Module};
use crate::netlist::{Controls, Netlist};
use crate::output::Tree;
use crate::verilog::Ident;

/// Insert scan chains into a netlist, and print it as Verilog
#[derive(clap::Args)]
#[command(after_help = "Example:\n  socdft scan core.json --chains 8 > core_scan.v")]
pub(super) struct Args {
    /// A `.bench` file, or Yosys's JSON of a synthesised design
    netlist: PathBuf,
    /// How many chains; their lengths differ by one at most
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    chains: u32,
    /// Write a file for each module into this folder instead
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Put in a stuck-at fault, named as by `socdft atpg --chains N --list FILE`
    #[arg(long, value_name = "FAULT")]
    inject: Option<String>,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let (mut netlist, chains) = load(&args.netlist, Some(args.chains))?;
    let file = shell::path(args.netlist.file_name().unwrap_or_default().as_ref());
    let mut command = format!("socdft scan {file} --chains {}", args.chains);
    if let Some(name) = &args.inject {
        netlist = find(&netlist, name)?.put_into(netlist);
        command += &format!(" --inject {}", shell::word(name));
    }
    let core = netlist.name.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
    netlist.check_writable()?;
    let modules = scanned::modules(
        &netlist,
        &Ident::own(core + "_scan").hint(),
        &chains,
        &Default::default(),
    );
    let banner = Banner { command, timescale: None };
    if let Some(folder) = &args.output {
        let mut tree = Tree::new("scanned cores", vec![args.netlist.clone()]).sharing_its_folder();
        modules.iter().for_each(|it| tree.add(format!("{}.v", it.name), it.file_text(&banner)));
        tree.write_unforced(folder)?;
    } else {
        let waived = |module: &Module| {
            let header = format!("\nmodule {} (\n", module.name);
            let off =
                "/* verilator lint_off DECLFILENAME */  // The core and its cells share a file.";
            let waived = format!("\n{off}{header}/* verilator lint_on DECLFILENAME */\n");
            module.file_text(&banner).replacen(&header, &waived, 1)
        };
        terminal::print(modules.iter().map(waived).join("\n"))?;
    }
    Ok(Outcome::Success)
}

fn find(netlist: &Netlist, name: &str) -> Result<Fault, Diagnostic> {
    let faults = list::collapsed(netlist, &Controls::of(netlist), false);
    let place = list::names(netlist, &faults).iter().position(|known| known == name);
    place.map(|place| faults[place]).ok_or_else(|| {
        Diagnostic::error("unknown_fault", format!("the collapsed list has no fault `{name}`"))
            .help("`socdft atpg` with the same --chains and with --list FILE names them all")
    })
}
