//! The area library of a data path.

use itertools::Itertools;

use super::number;
use crate::self_testing::Operator;
use crate::self_testing::data_path::{Library, Wiring};
use crate::spec::format::{DataPath, Decimal};
use crate::spec::report::Report;
use crate::spec::yaml::At;

pub(super) fn check(path: &DataPath, report: &mut Report) -> Option<Library> {
    let (mut library, given) = (Library::default(), &path.area);
    let area = |it: &At<Decimal>, report: &mut Report| {
        Some((number(it, "area", 1e9, report)? * Library::SCALE as f64).round() as i64)
    };
    let mut is_sound = true;
    for (written, value) in [
        (&given.register, &mut library.register),
        (&given.generator, &mut library.generator),
        (&given.signature, &mut library.signature),
        (&given.bilbo, &mut library.bilbo),
        (&given.cbilbo, &mut library.cbilbo),
        (&given.multiplexer, &mut library.multiplexer),
        (&given.multiplexer_input, &mut library.multiplexer_input),
        (&given.constant, &mut library.constant),
    ] {
        is_sound &=
            written.as_ref().is_none_or(|it| area(it, report).map(|it| *value = it).is_some());
    }
    for (name, value) in &given.operators {
        let operator: Option<Operator> =
            serde_json::from_value(name.as_str().into()).ok().or_else(|| {
                let used =
                    path.operations.iter().map(|it| it.operator.name()).unique().collect_vec();
                report.unknown(
                    name.span,
                    "unknown_value",
                    format!("there is no operator `{name}`"),
                    name,
                    used.iter().map(String::as_str),
                )
            });
        let entry = operator.zip(area(value, report));
        is_sound &= entry.is_some();
        library.operators.extend(entry);
    }
    if let Some(wiring) = &path.wiring {
        let pitch = number(&wiring.pitch, "pitch", 1000.0, report)?;
        library.wiring = Some(Wiring { pitch, layers: wiring.layers.unwrap_or(2) });
    }
    is_sound.then_some(library)
}
