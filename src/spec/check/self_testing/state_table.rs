//! The state table of a self-testing machine.

use indexmap::IndexSet;

use super::claim;
use crate::self_testing::logic::{Cube, Machine, Transition};
use crate::spec::check::all;
use crate::spec::check::names::Scope;
use crate::spec::format::{StateTable, Text};
use crate::spec::report::Report;

pub(super) fn check(table: &StateTable, report: &mut Report) -> Option<Machine> {
    let mut scope = Scope::default();
    let mut ports = |names: &[Text]| -> Option<Vec<String>> {
        all(names.iter().map(|it| claim("port", it, &mut scope, report).then(|| it.value.clone())))
    };
    let (inputs, outputs) = (ports(&table.inputs), ports(&table.outputs));
    let states: IndexSet<&str> = table.transitions.iter().map(|it| it.from.as_str()).collect();
    let transitions: Option<_> = all(table.transitions.iter().map(|it| {
        let when = levels(it.when.as_ref(), "input", table.inputs.len(), None, report);
        let outputs =
            levels(it.outputs.as_ref(), "output", table.outputs.len(), Some(false), report);
        let to = states.get_index_of(it.to.as_str()).or_else(|| {
            let message = format!("no transition starts from state `{}`", it.to);
            report.unknown(it.to.span, "unknown_state", message, &it.to, states.iter().copied())
        });
        let when = when?.iter().rev().fold(Cube::default(), |cube, &level| Cube {
            mask: cube.mask << 1 | u64::from(level.is_some()),
            value: cube.value << 1 | u64::from(level == Some(true)),
        });
        Some(Transition {
            from: states.get_index_of(it.from.as_str())?,
            when,
            to: to?,
            outputs: outputs?,
        })
    }));
    let states = states.into_iter().map(str::to_owned).collect();
    Some(Machine { inputs: inputs?, outputs: outputs?, states, transitions: transitions? })
}

fn levels(
    written: Option<&Text>,
    port: &str,
    count: usize,
    default: Option<bool>,
    report: &mut Report,
) -> Option<Vec<Option<bool>>> {
    let Some(text) = written else { return Some(vec![default; count]) };
    if text.len() != count || !text.chars().all(|it| "01-".contains(it)) {
        let message = format!("`{text}` does not give a level for each {port}");
        return report.refuse(
            text.span,
            "width_mismatch",
            message,
            format!("write {count} of `0`, `1` and `-`"),
        );
    }
    Some(text.chars().map(|it| (it != '-').then_some(it == '1')).collect())
}
