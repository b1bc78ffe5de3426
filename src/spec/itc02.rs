//! An ITC'02 file as the tree of a spec, so that both are checked by the same code.

use std::sync::Arc;

use super::format::VERSION;
use super::report::Report;
use super::yaml::Node;
use crate::diagnostic::Diagnostic;
use crate::import::itc02::{self, Module, Number, Test};

/// The format states no TAM width.
pub(super) const TAM_WIDTH: u32 = 32;

pub(super) fn tree(hierarchy: bool, report: &mut Report) -> Option<Node> {
    let source = Arc::clone(&report.source);
    let soc = itc02::read(&source)
        .map_err(|error| error.diagnostics.into_iter().for_each(|error| report.push(error)))
        .ok()?;
    let (chip, cores): (Vec<_>, Vec<_>) = soc.modules.iter().partition(|m| m.id.value == 0);
    if !chip.is_empty() {
        let rest = if hierarchy { "" } else { " and the hierarchy is flattened" };
        let message = format!("module 0, the chip's top level, is left out{rest}");
        report.push(Diagnostic::note("top_module", message));
    }
    // A module lies inside the last one before it that has a lower level.
    let mut around: Vec<&Module> = Vec::new();
    let cores = cores.into_iter().map(|module| {
        around.truncate(around.partition_point(|outer| outer.level < module.level));
        let parent = around.last().copied().filter(|_| hierarchy);
        around.push(module);
        core(module, parent)
    });
    let top = || soc.name.span.clone();
    let entries = [
        ("version", Node::plain(top(), VERSION)),
        ("name", Node::plain(top(), soc.name.text)),
        ("tam", Node::map(top(), [("width", Node::plain(top(), TAM_WIDTH))])),
        ("cores", Node::list(top(), cores)),
    ];
    Some(Node::map(top(), entries))
}

fn number(number: &Number) -> Node {
    Node::plain(number.span.clone(), number.value)
}

fn core(module: &Module<'_>, parent: Option<&Module<'_>>) -> Node {
    let here = || module.id.span.clone();
    let name = |module: &Module<'_>| Node::plain(here(), format!("m{}", module.id.value));
    let mut entries = vec![("name", name(module))];
    entries.extend(parent.map(|parent| ("parent", name(parent))));
    let counts =
        [("inputs", &module.inputs), ("outputs", &module.outputs), ("bidirs", &module.bidirs)];
    entries.extend(counts.iter().filter(|(_, n)| n.value > 0).map(|&(key, n)| (key, number(n))));
    if !module.chains.is_empty() {
        entries.push(("scan_chains", Node::list(here(), module.chains.iter().map(number))));
    }
    if !module.tests.is_empty() {
        let longest = module.chains.iter().map(|chain| chain.value).max().unwrap_or(0);
        let tests = module.tests.iter().map(|each| test(each, longest));
        entries.push(("tests", Node::list(here(), tests)));
    }
    Node::map(here(), entries)
}

fn test(test: &Test<'_>, longest_chain: u64) -> Node {
    let here = || test.id.span.clone();
    let mut entries = vec![("name", Node::plain(here(), format!("t{}", test.id.value)))];
    if test.uses_tam {
        entries.push(("patterns", number(&test.patterns)));
        entries.extend((!test.uses_scan).then(|| ("scan", Node::plain(here(), false))));
    } else {
        let shifts = if test.uses_scan { u128::from(longest_chain) } else { 0 };
        let cycles = u128::from(test.patterns.value) * (shifts + 1);
        entries.push(("cycles", Node::plain(test.patterns.span.clone(), cycles)));
    }
    entries.extend(test.power.iter().map(|p| ("power", Node::plain(p.span.clone(), p.text))));
    Node::map(here(), entries)
}
