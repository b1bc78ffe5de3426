//! A hard mega-core, and its one test.

use super::demands::Demands;
use super::generated::Inner;
use super::{failures, power};
use crate::soc::{Mega, Test, TestKind};
use crate::spec::format::{Core, MegaCore};
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::units::{Cycles, Power};

pub(super) const TEST_NAME: &str = "inner";

/// `inner` is the chip of its `manifest`, unless that is at fault.
pub(super) fn check(
    core: &Core,
    written: &At<MegaCore>,
    inner: Option<&Inner>,
    demands: &Demands<'_>,
    report: &mut Report,
) -> Option<(Mega, Test)> {
    let power = match (&written.power, inner) {
        (Some(given), _) => power(given, report),
        (None, Some(inner)) => inner.chip.peak_power.parse().map(Some).unwrap_or_else(|rule| {
            let message = format!("the chip peaks at `{}`, but {rule}", inner.chip.peak_power);
            report.refuse(written.span, "invalid_power", message, "give the mega-core a `power`")
        }),
        (None, None) => Some(Power::default()),
    };
    let (mega, cycles) = match (&written.manifest, &written.width, &written.cycles) {
        (Some(_), ..) => {
            let Inner { chip, paths, .. } = inner?;
            let width = chip.tam_width.max(Mega::CONTROL_BITS);
            (Mega { width, chip: Some(paths.clone()) }, chip.total_cycles)
        }
        (None, Some(width), Some(cycles)) => (Mega { width: **width, chip: None }, **cycles),
        (None, width, _) => {
            let key = if width.is_none() { "width" } else { "cycles" };
            let message = format!("`mega_core` has no `{key}`");
            let help = "give `width` and `cycles`, or the `manifest` of a generated chip";
            return report.refuse(written.span, "missing_key", message, help);
        }
    };
    if let Some(width) = core.width.as_ref().filter(|width| width.value > mega.width) {
        let message = format!(
            "mega-core `{}` asks for {width} wires, but takes only {}",
            core.name, mega.width
        );
        report.error(width.span, "out_of_range", message, "lower it, or remove it");
    }
    let kind = TestKind::Mega { cycles: Cycles(cycles) };
    let failures = failures::curve(kind, written.defect_probability.as_ref(), None, report)?;
    let test = Test { failures, ..Test::new(TEST_NAME.into(), power?, kind) };
    demands.power(&test, written.power.as_ref().map_or(written.span, |it| it.span), report);
    Some((mega, test))
}
