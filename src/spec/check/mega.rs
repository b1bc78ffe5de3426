//! A hard mega-core, and its one test.

use super::demands::Demands;
use super::power;
use crate::soc::{Mega, Test, TestKind};
use crate::spec::format::{Core, MegaCore};
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::units::{Cycles, Power};

pub(super) fn check(
    core: &Core,
    written: &At<MegaCore>,
    demands: &Demands<'_>,
    report: &mut Report,
) -> Option<(Mega, Test)> {
    let name = &core.name;
    let given = written.power.as_ref().map(|it| power(it, report));
    let (mega, cycles, peak) = match (&written.width, &written.cycles) {
        (Some(width), Some(cycles)) => {
            (Mega { width: **width, chip: None }, **cycles, Power::default())
        }
        (width, _) => {
            let key = if width.is_none() { "width" } else { "cycles" };
            let help = "give `width` and `cycles`, or the `manifest` of a generated chip";
            return report.refuse(
                written.span,
                "missing_key",
                format!("`mega_core` has no `{key}`"),
                help,
            );
        }
    };
    if let Some(width) = core.width.as_ref().filter(|width| width.value > mega.width) {
        let message =
            format!("mega-core `{name}` asks for {width} wires, but takes only {}", mega.width);
        report.error(width.span, "out_of_range", message, "lower it, or remove it");
    }
    let kind = TestKind::Mega { cycles: Cycles(cycles) };
    let test = Test { name: "inner".into(), power: given.unwrap_or(Some(peak))?, kind };
    demands.power(&test, written.power.as_ref().map_or(written.span, |it| it.span), report);
    Some((mega, test))
}
