//! Writes a first spec from an ITC'02 file or from Verilog. It loads as it is.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use petgraph::graph::DiGraph;
use petgraph::visit::DfsPostOrder;

use super::check::names;
use super::format::VERSION;
use super::guess::{self, TestPort};
use super::report::Report;
use super::yaml::{Node, Value};
use super::{itc02, limits};
use crate::diagnostic::{Diagnostic, Result};
use crate::import::verilog::{HeaderPort, Library};
use crate::soc::{Overrides, TEST_PINS};
use crate::source::Source;
use crate::verilog::{Direction, Range};

const COLUMNS: usize = 100;

/// The spec that gives the same SoC as the file, and the notes on reading it.
pub(crate) fn from_itc02(path: &Path) -> Result<(String, Vec<Diagnostic>)> {
    let mut report = Report::new(Source::read(path)?);
    let text = itc02::tree(false, &mut report).and_then(|tree| {
        let soc = super::validate(tree.clone(), Overrides::default(), &mut report)?;
        let mut lines = heading(&soc.name, itc02::TAM_WIDTH);
        for core in tree.get("cores")?.items() {
            let Value::Map(entries) = &core.value else { continue };
            for (index, (key, value)) in entries.iter().enumerate() {
                let lead = format!("  {} {}:", if index == 0 { '-' } else { ' ' }, key.text());
                match (key.text(), &value.value) {
                    ("tests", _) => {
                        lines.push(lead);
                        lines.extend(value.items().iter().map(|t| format!("      - {}", flow(t))));
                    }
                    (_, Value::List(items)) => lines.push(list(&lead, items.iter().map(flow))),
                    _ => lines.push(format!("{lead} {}", value.text())),
                }
            }
        }
        Some(lines.join("\n") + "\n")
    });
    report.finish(text)
}

/// A node of our own making, whose scalars need no quotes, on one line.
fn flow(node: &Node) -> String {
    let Value::Map(entries) = &node.value else { return node.text().into() };
    let mut entries = entries.iter().map(|(key, value)| format!("{}: {}", key.text(), flow(value)));
    format!("{{ {} }}", entries.join(", "))
}

/// Verilog files, and how to read them.
pub(crate) struct Verilog {
    pub files: Vec<PathBuf>,
    /// By default, the modules that no other instantiates.
    pub tops: Vec<String>,
    /// Whether cores with no scan ports are to get chains and patterns.
    pub synthesize: bool,
    pub include_dirs: Vec<PathBuf>,
    pub defines: Vec<(String, String)>,
}

/// A spec with a core for each top module. `spell` gives a path as the spec is to have it.
pub(crate) fn from_verilog(
    input: &Verilog,
    spell: &dyn Fn(&Path) -> Result<String>,
) -> Result<String> {
    let real = |file: &&PathBuf| file.canonicalize().unwrap_or_else(|_| file.into());
    let files = input.files.iter().unique_by(real).cloned().collect_vec();
    // As with a compiler, the last value of a macro holds.
    let mut defines = input.defines.iter().rev().unique_by(|(name, _)| name).cloned().collect_vec();
    defines.reverse();
    if let Some(folder) = input.include_dirs.iter().find(|folder| !folder.is_dir()) {
        let message = format!("`{}` is not a folder", folder.display());
        return Err(Diagnostic::error("io", message).help("check the path after `-I`").into());
    }
    let read = |files: &[PathBuf]| Library::read(files, &input.include_dirs, &defines);
    let library = read(&files)?;
    // Another order may put a macro after its use.
    let sorted =
        Some(packages_first(&files, &library)).filter(|it| *it != files && read(it).is_ok());
    let files = sorted.unwrap_or(files);
    let modules = library.modules();
    let mut tops = input.tops.iter().map(String::as_str).unique().collect_vec();
    if tops.is_empty() {
        tops = library.tops();
    }
    let Some(first) = tops.first() else {
        let help = "give Verilog files or one `.soc` file, or name the module with `--top`";
        return Err(Diagnostic::error("unknown_module", "found no top module").help(help).into());
    };
    let (headers, errors): (Vec<_>, Vec<_>) =
        tops.iter().map(|top| library.ports(top, &[])).partition_result();
    if !errors.is_empty() {
        return Err(errors.into_iter().flat_map(|error| error.diagnostics).collect_vec().into());
    }

    let stem = if tops.len() == 1 { format!("{}_soc", short(first)) } else { "soc".into() };
    let is_free = |name: &str| !modules.iter().any(|m| m.starts_with(&format!("{name}_")));
    let mut lines = heading(&free_name(&stem, is_free), 16);
    lines.insert(0, "# Paths are relative to this file.".into());
    let paths = |paths: &[PathBuf]| -> Result<Vec<String>> {
        paths.iter().map(|path| Ok(quote(&spell(path)?))).collect()
    };
    let mut cores = HashSet::new();
    let mut pins: HashSet<String> = TEST_PINS.map(String::from).into();
    for (index, (top, ports)) in tops.iter().zip(&headers).enumerate() {
        let pins_of =
            |core: &str| ports.iter().map(|p| format!("{core}_{}", p.name.as_str())).collect_vec();
        let name = free_name(&short(top), |name| {
            !cores.contains(&name.to_lowercase()) && pins_of(name).iter().all(|p| !pins.contains(p))
        });
        cores.insert(name.to_lowercase());
        pins.extend(pins_of(&name));
        lines.extend([format!("  - name: {}", quote(&name)), "    rtl:".into()]);
        lines.push(match (index, tops.len()) {
            (0, 1) => list("      files:", paths(&files)?),
            (0, _) => list("      files: &files", paths(&files)?),
            _ => "      files: *files".into(),
        });
        lines.push(format!("      top: {}", quote(top)));
        if !input.include_dirs.is_empty() {
            lines.push(list("      include_dirs:", paths(&input.include_dirs)?));
        }
        if !defines.is_empty() {
            let mut all = defines.iter().map(|(k, v)| format!("{}: {}", quote(k), quote(v)));
            lines.push(format!("      defines: {{ {} }}", all.join(", ")));
        }
        lines.extend(roles_and_test(top, ports, input.synthesize)?);
    }
    Ok(lines.join("\n") + "\n")
}

/// The files in their order, but each after those whose packages it names, as compilers need them.
fn packages_first(files: &[PathBuf], library: &Library) -> Vec<PathBuf> {
    let homes: HashMap<&str, usize> = library
        .packages()
        .filter_map(|(name, home)| Some((name, files.iter().position(|file| *file == home)?)))
        .collect();
    let mut uses = DiGraph::<&PathBuf, ()>::new();
    let nodes = files.iter().map(|file| uses.add_node(file)).collect_vec();
    for (&node, file) in nodes.iter().zip(files) {
        let Ok(source) = Source::read(file) else { continue };
        for before in source.text.rsplit("::").skip(1) {
            let name =
                before.trim_end().rsplit(|it: char| !it.is_alphanumeric() && it != '_').next();
            if let Some(&home) = name.and_then(|name| homes.get(name)) {
                uses.update_edge(node, nodes[home], ());
            }
        }
    }
    let (mut walk, mut order) = (DfsPostOrder::empty(&uses), Vec::new());
    for node in nodes {
        walk.move_to(node);
        order.extend(std::iter::from_fn(|| walk.next(&uses)).map(|it| uses[it].clone()));
    }
    order
}

/// The keys of a core that follow its `rtl`.
fn roles_and_test(top: &str, ports: &[HeaderPort], synthesize: bool) -> Result<Vec<String>> {
    let (mut lines, has_scan) = roles(ports);
    let test = if has_scan {
        "patterns: 100 }  # a placeholder"
    } else if !synthesize {
        "patterns: 100 }  # a placeholder: to test its logic, import with --synthesize"
    } else if let Some(port) = ports.iter().find(|port| port.direction == Direction::Inout) {
        let message = format!("`{top}` has an inout, so scan cannot be inserted into it");
        let help = "give it an input, an output and an enable, and keep the pad outside it; \
                    or leave out --synthesize";
        let error = Diagnostic::error("inout_port", message).help(help);
        return Err(error.at(port.location.clone()).into());
    } else {
        lines =
            vec!["    synthesize: true  # its clocks and resets are found in the netlist".into()];
        "faults: stuck_at }"
    };
    lines.extend(["    tests:".into(), format!("      - {{ name: stuck_at, {test}")]);
    Ok(lines)
}

fn heading(name: &str, width: u32) -> Vec<String> {
    vec![
        format!("version: {VERSION}"),
        format!("name: {}", quote(name)),
        format!("tam: {{ width: {width} }}  # a placeholder: the wires that the chip can spare"),
        "cores:".into(),
    ]
}

/// A valid name like the module's, with room for a suffix.
fn short(module: &str) -> String {
    names::mend("core", module).chars().take(limits::NAME_LENGTH - 20).collect()
}

fn free_name(stem: &str, is_free: impl Fn(&str) -> bool) -> String {
    let numbered = (2u32..).map(|number| format!("{stem}{number}"));
    [stem.to_owned()].into_iter().chain(numbered).find(|name| is_free(name)).unwrap_or_default()
}

/// The keys that give ports their roles, and whether there are scan chains among them.
fn roles(ports: &[HeaderPort]) -> (Vec<String>, bool) {
    let name = |port: &HeaderPort| quote(port.name.as_str());
    let (mut clocks, mut resets, mut modes, mut enables) = (vec![], vec![], vec![], vec![]);
    let (mut starts, mut ends, mut inouts) = (vec![], vec![], vec![]);
    for port in ports {
        let text = port.name.as_str();
        match (port.direction, guess::test_port(text), port.range.map_or(1, Range::width)) {
            (Direction::Inout, ..) => inouts.push(name(port)),
            (Direction::Input, Some(TestPort::ScanIn), _) => starts.extend(bits(port)),
            (Direction::Output, Some(TestPort::ScanOut), _) => ends.extend(bits(port)),
            (Direction::Input, Some(TestPort::ScanEnable), 1) => enables.push(name(port)),
            (Direction::Input, Some(TestPort::Mode), 1) => modes.push(name(port)),
            (Direction::Input, None, 1) => match guess::reset_is_low(text) {
                Some(low) => {
                    let active = if low { "low" } else { "high" };
                    resets.push(format!("{{ port: {}, active: {active} }}", name(port)));
                }
                None if guess::is_clock(text) => clocks.push(name(port)),
                None => {}
            },
            _ => {}
        }
    }
    let mut lines = Vec::new();
    for (key, items) in [("clocks", &clocks), ("resets", &resets), ("test_mode", &modes)] {
        lines.extend((!items.is_empty()).then(|| list(&format!("    {key}:"), items.clone())));
    }
    let has_chains = !enables.is_empty() && !starts.is_empty() && starts.len() == ends.len();
    let scan_clock = clocks.first().filter(|_| has_chains);
    if let Some(clock) = scan_clock {
        let clock = if clocks.len() > 1 { format!(", clock: {clock}") } else { String::new() };
        lines.extend(["    scan:".into(), list("      enable:", enables)]);
        lines.push("      chains:  # each length is a placeholder: put in the true one".into());
        for (start, end) in starts.iter().zip(&ends) {
            lines.push(format!("        - {{ in: {start}, out: {end}, length: 1{clock} }}"));
        }
    }
    if !lines.is_empty() {
        lines.insert(0, "    # Guessed from the names of the ports. Check them.".into());
    }
    if !inouts.is_empty() {
        lines
            .push("    ports:  # an inout gets no cell unless it is split into _i, _o, _oe".into());
        lines.extend(inouts.iter().map(|port| format!("      {port}: {{ wrap: false }}")));
    }
    (lines, scan_clock.is_some())
}

/// How a spec names each bit of a port, the rightmost first.
fn bits(port: &HeaderPort) -> Vec<String> {
    let name = port.name.as_str();
    match port.range.filter(|range| (2..=limits::PORT_WIDTH).contains(&range.width())) {
        None => vec![quote(name)],
        Some(range) => {
            (0..range.width()).map(|at| quote(&format!("{name}[{}]", range.index_at(at)))).collect()
        }
    }
}

/// `lead [a, b]`, broken into lines.
fn list(lead: &str, items: impl IntoIterator<Item = String>) -> String {
    let mut text = format!("{lead} [");
    let indent = text.len();
    let mut column = indent;
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 && column + item.len() + 3 > COLUMNS {
            text += &format!(",\n{:indent$}", "");
            column = indent;
        } else if index > 0 {
            text += ", ";
            column += 2;
        }
        column += item.len();
        text += &item;
    }
    text + "]"
}

/// Text as a scalar that any YAML reader takes for that text, even inside brackets.
fn quote(text: &str) -> String {
    let harmless = text.chars().all(|c| c.is_ascii_alphanumeric() || "_./-".contains(c));
    match serde_yaml::to_string(text) {
        Ok(written) if harmless && written.trim_end() == text => text.into(),
        _ => serde_json::Value::from(text).to_string(),
    }
}
