//! A spec in, a validated [`Soc`] out, or all the errors at once.
//!
//! YAML or an ITC'02 file becomes a tree with spans, the command line's overrides are written into
//! it, it is checked against the schema of [`format`], and [`check`] gives it its meaning.

mod check;
mod format;
mod guess;
mod itc02;
mod limits;
mod lockstep;
mod logic_bist;
mod patterns;
mod report;
pub(crate) mod starter;
mod stil;
#[cfg(test)]
mod tests;
mod yaml;

use std::path::Path;

use serde::Deserialize;

pub(crate) use self::format::schema;
pub(crate) use self::limits::EFFORT as MAX_EFFORT;
use self::report::Report;
use self::yaml::{Node, Span};
use crate::diagnostic::{Diagnostic, Result};
use crate::import;
use crate::soc::{Control, Discipline, Origin, Overrides, Soc};
use crate::source::Source;

/// Reads a YAML spec or an ITC'02 file. Warnings and notes come with the SoC.
pub(crate) fn load(path: &Path, overrides: Overrides) -> Result<(Soc, Vec<Diagnostic>)> {
    let mut report = Report::new(Source::read(path)?);
    let soc = read(overrides, &mut report).and_then(|tree| validate(tree, overrides, &mut report));
    report.finish(soc)
}

fn read(overrides: Overrides, report: &mut Report) -> Option<Node> {
    let Source { path, text } = &*report.source;
    if text.len() > limits::SPEC_BYTES {
        let limit = limits::SPEC_BYTES >> 20;
        let message = format!("`{}` is larger than {limit} MiB", path.display());
        report.push(Diagnostic::error("too_large", message).help("check that this is the spec"));
        return None;
    }
    if !import::itc02::has_extension(path) && !text.trim_start().starts_with("SocName") {
        if overrides.hierarchy {
            let note = Diagnostic::note("ignored_flag", "`--hierarchy` is only for ITC'02 files");
            report.push(note.help("in a spec, give a core its `parent`"));
        }
        return yaml::parse(report);
    }
    if overrides.tam_width.is_none() {
        let message = format!("an ITC'02 file gives no TAM width, so it is {}", itc02::TAM_WIDTH);
        report.push(Diagnostic::note("default_width", message).help("set it with `--tam-width`"));
    }
    itc02::tree(overrides.hierarchy, report)
}

fn validate(mut tree: Node, overrides: Overrides, report: &mut Report) -> Option<Soc> {
    // The keys of a later version would only give misleading errors.
    if let Some(version) = tree.get("version")
        && yaml::integer(version.text()) > Some(format::VERSION.into())
    {
        let message = format!("this socdft cannot read specs of version {}", version.text());
        let help = format!("upgrade socdft; this one reads version {}", format::VERSION);
        return report.refuse(version.span, "unsupported_version", message, help);
    }
    apply(overrides, &mut tree, report);
    let tree = yaml::conform(&tree, &schema(), report)?;
    let spec = match format::Spec::deserialize(&tree) {
        Ok(spec) => spec,
        Err(error) => {
            return report.refuse(
                tree.span,
                "wrong_type",
                error.to_string(),
                "see `socdft schema`",
            );
        }
    };
    let mut soc =
        check::soc(&spec, Origin { spec: report.source.path.clone(), overrides }, report)?;
    // It comes first, since it may put a core's flip-flops into another order.
    if !report.has_errors() && logic_bist::generate(&spec, &mut soc, report).is_some() {
        stil::read(&spec, &mut soc, report);
        patterns::generate(&spec, &mut soc);
    }
    Some(soc)
}

fn apply(overrides: Overrides, tree: &mut Node, report: &mut Report) {
    let given = |text: String| Node::plain(Span::default(), text);
    if let Some(limit) = overrides.power_limit {
        tree.set("power_limit", limit.map(|limit| given(limit.to_string())));
    }
    let (discipline, control) = (overrides.discipline, overrides.control);
    for (key, name) in
        [("discipline", discipline.map(Discipline::name)), ("control", control.map(Control::name))]
    {
        let Some(name) = name else { continue };
        let written = tree.get("schedule").filter(|it| !it.is_null()).cloned();
        let mut schedule = written.unwrap_or_else(|| Node::map(tree.span, []));
        schedule.set(key, Some(given(name.into())));
        tree.set("schedule", Some(schedule));
    }
    let written = tree.get("tam").filter(|tam| !tam.is_null()).cloned();
    let Some(mut tam) = written.or(overrides.tam_width.map(|_| Node::map(tree.span, []))) else {
        return;
    };
    if let Some(mut width) = overrides.tam_width {
        if !(1..=limits::TAM_WIDTH).contains(&width) {
            let help = format!("use a number from 1 to {}", limits::TAM_WIDTH);
            let message = format!("`--tam-width` cannot be {width}");
            report.push(Diagnostic::error("out_of_range", message).help(help));
            width = limits::TAM_WIDTH;
        }
        tam.set("width", Some(given(width.to_string())));
    }
    if let Some(architecture) = overrides.architecture {
        tam.set("architecture", Some(given(architecture.name().into())));
    }
    tree.set("tam", Some(tam));
}
