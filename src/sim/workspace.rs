//! A folder that holds all that a simulation needs: the RTL, copies of the cores, the bench and a Makefile.

use std::path::PathBuf;

use askama::Template;

use super::fault::Fault;
use super::simulator::{BUILD, Compilation, Simulator};
use super::{ArrayFault, bench, memories, monitors, vectors};
use crate::diagnostic::Result;
use crate::hw::{Module, Rtl, Scope};
use crate::import::copies::Copies;
use crate::output::{self, Tree};
use crate::program::Target;
use crate::soc::Soc;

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
    pub fn new(target: &Target, fault: Option<&Fault>, faults: &[ArrayFault]) -> Result<Self> {
        Self::with_bench(target, fault, |target, rtl, fault| {
            bench::module(target, rtl, fault, faults)
        })
    }

    pub fn with_bench(
        target: &Target,
        fault: Option<&Fault>,
        bench: impl Fn(&Target, &Rtl, Option<&Fault>) -> Module,
    ) -> Result<Self> {
        let (design, soc) = (&target.design, target.design.soc);
        let rtl = Rtl::new(soc, design.plan, Scope::Chip);
        let mut tree = Tree::new("a simulation", output::inputs(soc));

        // The bench comes first, so that files with no time scale take its own.
        let bench = bench(target, &rtl, fault);
        let bench_file = format!("{}.v", bench.name);
        tree.add(
            &bench_file,
            bench.file_text(&bench::banner(&rtl)) + monitors::modules(soc) + memories::model(soc),
        );
        let Copies { texts, files: cores, include_dirs } =
            Copies::of(&soc.sources_of(&soc.cores), CORES)?;
        texts.into_iter().for_each(|(path, text)| tree.add(path, text));
        let mut files = [vec![bench_file.clone()], cores.clone()].concat();
        for module in rtl.hardware.iter().chain(&rtl.stand_ins).chain(&rtl.scanned) {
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

/// The chip's scan cells and gates, and as many again for the bench's own work in a cycle.
fn size(soc: &Soc) -> u64 {
    const BENCH: u64 = 2_000;
    let cores = soc.instances.indices().map(|id| soc.core_of(id));
    let cells = cores
        .flat_map(|core| core.chains.iter().map(|chain| chain.length).chain([core.wbr_length()]));
    let netlists = soc.instances.indices().filter_map(|id| soc.core_of(id).gates.as_ref());
    BENCH
        + cells.map(u64::from).sum::<u64>()
        + netlists.map(|it| it.netlist.gates.len() as u64).sum::<u64>()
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
