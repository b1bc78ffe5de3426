//! What `socdft bist` writes, and what it has Yosys count.

use std::env;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::bist::Design;
use crate::bist::hookup::flip_flops;
use crate::cli::{shell, terminal};
use crate::diagnostic::{Diagnostic, Result};
use crate::hw::logic_bist::{self, Naming, Shell, software};
use crate::hw::structure::Built;
use crate::hw::{Banner, Module};
use crate::netlist::Netlist;
use crate::output::Tree;
use crate::report::Area;
use crate::soc::LibraryCells;
use crate::yosys::Job;

static NO_CELLS: LibraryCells = LibraryCells::new();

pub(super) struct Core<'a> {
    /// A simple identifier, and that of no other.
    pub name: String,
    pub netlist: Netlist,
    pub design: &'a Design,
    pub member: usize,
}

impl Core<'_> {
    /// Its scan ports have the chains of the self-test, or one chain if that has none.
    fn shell(&self) -> Result<Shell<'_>> {
        self.netlist.check_writable()?;
        let member = &self.design.hookup.members[self.member];
        let lengths = member.chains.iter().map(|chain| flip_flops(chain).count());
        let chains = lengths.chain(member.chains.is_empty().then_some(member.order.len()));
        Ok(Shell {
            naming: Naming { prefix: &self.name, stem: "bist", cells: &NO_CELLS },
            netlist: &self.netlist,
            design: self.design,
            member: self.member,
            chains: chains.filter(|&length| length > 0).collect(),
        })
    }

    fn modules(&self, built: Built) -> Vec<Module> {
        let blocks = built.blocks.into_iter().map(|block| block.named(&self.name));
        let all = [built.module].into_iter().chain(built.submodules).chain(blocks);
        all.unique_by(|module| module.name.clone()).collect()
    }

    /// A line for each pattern of the bus, with its response.
    fn top_up(&self) -> Option<String> {
        let set = self.design.results[self.member].top_up.as_ref()?;
        let digits = |bits: &[bool]| bits.iter().map(|&bit| u8::from(bit)).join("");
        let legend = software::bit_names(&self.netlist)
            .map(|names| format!("# {}\n", names.join(" ").escape_debug()));
        let lines = set
            .patterns
            .iter()
            .zip(&set.responses)
            .map(|(a, b)| format!("{} {}\n", digits(a), digits(b)));
        Some(legend.into_iter().chain(lines).collect())
    }
}

/// Each run of `members` cores has one source, and gets one bench.
pub(super) fn write_all(
    folder: &Path,
    inputs: &[PathBuf],
    cores: &[Core],
    members: usize,
) -> Result<()> {
    let banner = Banner { command: command(), timescale: None };
    let mut files = Vec::new();
    for cores in cores.chunks(members) {
        let shells: Vec<_> = cores.iter().map(Core::shell).try_collect()?;
        let built = shells.iter().map(Shell::build).collect_vec();
        let bench = logic_bist::bench(&shells[0].naming.part("bench"), &shells, &built);
        files.push((format!("{}.v", bench.name), bench.file_text(&banner)));
        let modules = cores.iter().zip(built).flat_map(|(core, it)| core.modules(it.built));
        files.extend(modules.map(|it| (format!("rtl/{}.v", it.name), it.file_text(&banner))));
    }
    let list = files
        .iter()
        .filter(|(path, _)| path.starts_with("rtl/"))
        .map(|(path, _)| format!("{path}\n"));
    files.push(("rtl.f".into(), list.collect()));
    for core in cores {
        files.extend(core.top_up().map(|text| (format!("{}_top_up.txt", core.name), text)));
        let name = format!("{}_self_test", core.name);
        match software::record(&name, &core.netlist, core.design, core.member) {
            Some(record) => {
                files.push((format!("software/{name}.c"), record));
                files.extend(
                    software::ROUTINE.map(|(name, text)| (format!("software/{name}"), text.into())),
                );
            }
            None => {
                let message = "no C is written, since software has no weights, flips, gating or launch at speed";
                terminal::report(&[Diagnostic::note("no_software", message)]);
            }
        }
    }
    let mut tree = Tree::new("a self-test", inputs.to_vec());
    files.into_iter().for_each(|(path, text)| tree.add(path, text));
    tree.write_unforced(folder).map(drop)
}

/// This command, with no folders and with nothing that leaves the files as they are.
fn command() -> String {
    let (mut arguments, mut words) = (env::args_os().skip(1), vec!["socdft".to_owned()]);
    while let Some(argument) = arguments.next() {
        let word = argument.to_string_lossy();
        let flag = word.split('=').next().unwrap_or_default();
        if ["--output", "--list", "--threads"].contains(&flag) || word.starts_with("-o") {
            if word == flag && (word.starts_with("--") || word == "-o") {
                arguments.next();
            }
        } else if !["--json", "--area", "--toggles"].contains(&flag) {
            let is_path = Path::new(&argument).is_file();
            let word = Path::new(&argument)
                .file_name()
                .filter(|_| is_path)
                .map_or(word.clone(), |it| it.to_string_lossy());
            words.push(shell::word(&word));
        }
    }
    words.join(" ")
}

/// Of what is around the scanned logic, and of that logic.
pub(super) fn areas(core: &Core) -> Result<[Area; 2]> {
    let shell = core.shell()?;
    let (top, logic) = (shell.naming.top(), shell.naming.part(Shell::LOGIC));
    let banner = Banner { command: String::new(), timescale: None };
    let modules = core.modules(shell.build().built);
    let (inner, outer): (Vec<_>, Vec<_>) =
        modules.iter().partition(|it| it.name.starts_with(&logic));
    let [inner, outer] =
        [inner, outer].map(|all| all.iter().map(|it| it.file_text(&banner)).join(""));
    let count = |top: &str, files: Vec<(&str, &String)>| {
        let reads = files
            .iter()
            .zip(["", "-lib"])
            .map(|((path, _), how)| format!("read_verilog {how} {path}\n"));
        let script = format!(
            "{}hierarchy -top {top}\nproc\nflatten\nopt -fast\nmemory\ntechmap\nopt -fast\n\
             abc -g AND,NAND,OR,NOR,XOR,XNOR,MUX\nopt_clean\ntee -o statistics.txt stat\n",
            reads.collect::<String>()
        );
        let files = files.into_iter().map(|(path, text)| (path.into(), text.clone())).collect();
        let job = Job { files, folders: Vec::new(), script, result: "statistics.txt" };
        job.run("count the gates").map(|statistics| Area::read(&statistics.text))
    };
    Ok([
        count(&top, vec![("test.v", &outer), ("logic.v", &inner)])?,
        count(&logic, vec![("logic.v", &inner)])?,
    ])
}
