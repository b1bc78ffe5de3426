//! A folder that holds all that a simulation needs: the RTL, copies of the cores, the bench and a Makefile.

use std::path::{Component, Path, PathBuf};

use askama::Template;
use itertools::Itertools;

use super::fault::Fault;
use super::simulator::{BUILD, Compilation, Simulator};
use super::{bench, monitors, vectors};
use crate::diagnostic::{Diagnostic, Result};
use crate::hw::{Rtl, Scope};
use crate::output::{self, Tree};
use crate::program::Target;
use crate::soc::{RtlSources, Soc};
use crate::source::Source;

const CORES: &str = "rtl/cores";

/// Scan cells times cycles, from where Verilator's build is optimised.
const LONG_RUN: u64 = 2_000_000_000;

pub(super) struct Workspace {
    pub tree: Tree,
    pub compilation: Compilation,
    /// In the order of compilation.
    pub files: Vec<String>,
}

#[derive(Template)]
#[template(path = "rerun.mk")]
struct Makefile<'a> {
    bench: &'a str,
    cores: &'a [String],
    vectors: &'a str,
    build: &'a str,
    /// Name, compile command and run command.
    simulators: Vec<(&'a str, String, String)>,
}

impl Workspace {
    pub fn new(target: &Target, fault: Option<&Fault>) -> Result<Self> {
        let (design, soc) = (&target.design, target.design.soc);
        let rtl = Rtl::new(soc, design.plan, Scope::Chip);
        let mut tree = Tree::new("a simulation", output::inputs(soc));

        // The bench comes first, so that files with no time scale take its own.
        let bench = bench::module(target, &rtl, fault);
        let bench_file = format!("{}.v", bench.name);
        tree.add(&bench_file, bench.file_text(&bench::banner(&rtl)) + monitors::modules(soc));
        let (cores, include_dirs) = copy_cores(&soc.sources_of(&soc.cores), &mut tree)?;
        let mut files = [vec![bench_file.clone()], cores.clone()].concat();
        for module in rtl.hardware.iter().chain(&rtl.stand_ins) {
            let file = format!("rtl/{}.v", module.name);
            tree.add(&file, module.file_text(&rtl.banner));
            files.push(file);
        }

        let compilation = Compilation {
            top: bench.name,
            include_dirs,
            is_verilog_2005: is_verilog_2005(soc),
            is_long: design.plan.total_cycles.0.saturating_mul(size(soc)) > LONG_RUN,
            has_fault: fault.is_some(),
        };
        let commands = |simulator: Simulator| {
            (
                simulator.name(),
                simulator.compile_command(&compilation, false).join(" "),
                simulator.run_command().join(" "),
            )
        };
        let simulators = Simulator::ALL.map(commands).into();
        let makefile = Makefile {
            bench: &bench_file,
            cores: &cores,
            vectors: vectors::FILE,
            build: BUILD,
            simulators,
        };
        tree.add("Makefile", format!("{makefile}\n"));
        Ok(Self { tree, compilation, files })
    }
}

/// The chip's scan cells, and as many again for the bench's own work in a cycle.
fn size(soc: &Soc) -> u64 {
    const BENCH: u64 = 2_000;
    let cores = soc.instances.indices().map(|id| soc.core_of(id));
    let cells = cores
        .flat_map(|core| core.chains.iter().map(|chain| chain.length).chain([core.wbr_length()]));
    BENCH + cells.map(u64::from).sum::<u64>()
}

fn is_verilog_2005(soc: &Soc) -> bool {
    soc.cores.iter().any(|core| {
        core.rtl.as_ref().is_some_and(|rtl| {
            let names = core.ports.iter().map(|port| &port.name).chain([&rtl.top]);
            let is_old =
                |file: &PathBuf| file.extension().is_none_or(|extension| extension != "sv");
            rtl.sources.files.iter().all(is_old)
                && names.into_iter().any(|name| name.is_system_verilog_keyword())
        })
    })
}

/// Copies the user's files, keeping their places relative to each other so that includes are found.
/// Gives the files to compile and the include folders.
fn copy_cores(sources: &RtlSources, tree: &mut Tree) -> Result<(Vec<String>, Vec<String>)> {
    let all = || sources.files.iter().chain(&sources.included).chain(&sources.include_dirs);
    let parts: Vec<Vec<String>> = all().map(|path| parts_of(path)).try_collect()?;
    let shared = (0..).take_while(|&depth| {
        parts.iter().all(|path| path.len() > depth + 1)
            && parts.iter().map(|path| &path[depth]).dedup().count() == 1
    });
    let shared = shared.count();
    let place = |path: &Path| -> Result<String> {
        Ok(format!(
            "{CORES}/{}",
            parts_of(path)?[shared..].iter().map(|part| plain(part)).join("/")
        ))
    };

    let mut files = Vec::new();
    if !sources.defines.is_empty() {
        let file = format!("{CORES}.vh");
        tree.add(
            &file,
            sources
                .defines
                .iter()
                .map(|(name, text)| format!("`define {name} {text}\n\n"))
                .join(""),
        );
        files.push(file);
    }
    for path in &sources.files {
        tree.add(place(path)?, Source::read(path)?.text.clone());
        files.push(place(path)?);
    }
    for path in &sources.included {
        // The name is spelled out in an include, so it stays as it is.
        let copy = Path::new(&place(path)?).with_file_name(path.file_name().unwrap_or_default());
        tree.add(copy.to_string_lossy(), Source::read(path)?.text.clone());
    }
    Ok((
        files.into_iter().unique().collect(),
        sources.include_dirs.iter().map(|path| place(path)).try_collect()?,
    ))
}

/// The names on the way to `path` from the root, with `..` worked out.
fn parts_of(path: &Path) -> Result<Vec<String>> {
    let absolute = std::path::absolute(Path::new(".").join(path))
        .map_err(|error| Diagnostic::io("find", path, &error))?;
    let mut parts = Vec::new();
    for component in absolute.components() {
        match component {
            Component::Normal(name) => parts.push(name.to_string_lossy().into_owned()),
            Component::ParentDir => drop(parts.pop()),
            _ => {}
        }
    }
    Ok(parts)
}

/// A name that means nothing more to Make, a shell or a simulator.
fn plain(name: &str) -> String {
    let keep = |byte: u8| byte.is_ascii_alphanumeric() || b"._-".contains(&byte);
    name.bytes()
        .map(|byte| if keep(byte) { char::from(byte).to_string() } else { format!("_{byte:02x}") })
        .collect()
}
