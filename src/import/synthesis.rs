//! Has Yosys turn a core's RTL into a netlist.
//!
//! Yosys works on copies with plain names, and the top and its parameters reach it as Verilog. So no text
//! of the user's is in its script, and no path of this machine in its result.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use itertools::Itertools;

use super::copies::Copies;
use crate::cache;
use crate::diagnostic::{Diagnostic, Result};
use crate::soc::{Rtl, RtlSources};
use crate::source::Source;

/// The module that instantiates the core, so that Yosys elaborates it with its parameters.
const HOLDER: &str = "socdft_holder";
const NETLIST: &str = "netlist.json";
const SCRIPT: &str = "synthesis.ys";
const QUOTED_LINES: usize = 20;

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
    texts.extend([(format!("{HOLDER}.v"), holder), (SCRIPT.into(), script)]);

    let entry = cache::Entry::new("json", texts.iter().flat_map(|(path, text)| [&**path, text]));
    let netlist = entry.or_make(|| run(&texts, &include_dirs))?;
    Ok(Source::new(entry.path, netlist))
}

fn run(texts: &[(String, String)], folders: &[String]) -> Result<String, Diagnostic> {
    let scratch = tempfile::Builder::new().prefix("socdft-").tempdir();
    let scratch = scratch
        .map_err(|error| Diagnostic::io("create a folder in", &std::env::temp_dir(), &error))?;
    let of_files = texts.iter().filter_map(|(path, _)| Path::new(path).parent());
    for folder in
        of_files.chain(folders.iter().map(Path::new)).map(|folder| scratch.path().join(folder))
    {
        fs::create_dir_all(&folder).map_err(|error| Diagnostic::io("create", &folder, &error))?;
    }
    for (path, text) in texts {
        let path = scratch.path().join(path);
        fs::write(&path, text).map_err(|error| Diagnostic::io("write", &path, &error))?;
    }
    let output = Command::new("yosys")
        .args(["-q", SCRIPT])
        .current_dir(&scratch)
        .stdin(Stdio::null())
        .output();
    let output = output.map_err(|error| {
        Diagnostic::error("missing_tool", format!("cannot run `yosys`: {error}"))
            .help("install it; on Debian, `apt-get install yosys`")
    })?;
    if !output.status.success() {
        let log = String::from_utf8_lossy(&output.stderr);
        let log = log.lines().collect_vec();
        let help = format!(
            "mend the RTL, or synthesise it yourself and name the `netlist`. It said:\n{}",
            log[log.len().saturating_sub(QUOTED_LINES)..].join("\n")
        );
        return Err(
            Diagnostic::error("synthesis", "Yosys could not synthesise this core").help(help)
        );
    }
    Ok(Source::read(&scratch.path().join(NETLIST))?.text.clone())
}
