//! Has Yosys turn a core's RTL into a netlist.
//!
//! Yosys works on copies with plain names, and the top and its parameters reach it as Verilog. So no text
//! of the user's is in its script, and no path of this machine in its result.

use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;

use super::copies::Copies;
use crate::diagnostic::Result;
use crate::soc::{Rtl, RtlSources};
use crate::source::Source;
use crate::yosys::Job;

/// The module that instantiates the core, so that Yosys elaborates it with its parameters.
const HOLDER: &str = "socdft_holder";
const NETLIST: &str = "netlist.json";

/// The netlist in Yosys's JSON. The modules of the files `black_boxes` stay as they are.
pub(crate) fn synthesize(rtl: &Rtl, black_boxes: &[PathBuf]) -> Result<Arc<Source>> {
    let own = rtl.sources.files.iter().filter(|file| !black_boxes.contains(file));
    let files = own.chain(black_boxes).cloned().collect();
    let Copies { mut texts, files, include_dirs } =
        Copies::of(&RtlSources { files, ..rtl.sources.clone() }, "rtl")?;

    let includes = include_dirs.iter().map(|folder| format!(" -I{folder}")).join("");
    let reads = files.iter().enumerate().map(|(index, file)| {
        let kind = if index + black_boxes.len() < files.len() { "-defer" } else { "-lib" };
        let language = if file.ends_with(".sv") { " -sv" } else { "" };
        format!("read_verilog {kind}{language}{includes} {file}\n")
    });
    let script = format!(
        "{}read_verilog {HOLDER}.v\nhierarchy -check -top {HOLDER}\ndelete {HOLDER}\n\
         synth -flatten -nofsm -auto-top\nsetundef -zero\nopt_clean\nwrite_json {NETLIST}\n",
        reads.collect::<String>()
    );
    let mut parameters = rtl.parameters.iter().map(|(name, value)| format!(".{name}({value})"));
    let parameters = if rtl.parameters.is_empty() {
        String::new()
    } else {
        format!("#({})", parameters.join(", "))
    };
    let holder = format!("module {HOLDER};\n  {} {parameters} core ();\nendmodule\n", rtl.top);
    texts.push((format!("{HOLDER}.v"), holder));
    Ok(Job { files: texts, folders: include_dirs, script, result: NETLIST }
        .run("synthesise this core")?)
}
