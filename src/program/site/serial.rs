//! Where a bit at `wso` or `tdo` comes from.

use super::{Locator, Site, pattern_cycles};
use crate::plan::{Phase, Register, SerialPath, TapStep, WIR_WIDTH};

impl Locator<'_> {
    pub(super) fn serial(&self, phase: &Phase, elapsed: u64) -> Option<Site> {
        let named = |test: &str, site: Site| Site { test: Some(test.into()), ..site };
        Some(match phase {
            Phase::Select(path) => {
                let (before, bit) = (
                    elapsed.checked_sub(1)? / u64::from(WIR_WIDTH),
                    (elapsed - 1) % u64::from(WIR_WIDTH),
                );
                let instance = path.0.indices().nth_back(before as usize)?;
                let tests = self
                    .design
                    .soc
                    .core_of(instance)
                    .tests
                    .iter()
                    .filter(|test| test.kind.is_self_test());
                let self_tests =
                    tests.map(|test| test.name.as_str()).collect::<Vec<_>>().join(" or ");
                let test = if bit == 2 && !self_tests.is_empty() {
                    &self_tests
                } else {
                    "instruction register"
                };
                named(test, Site { instance: Some(instance), bit: Some(bit), ..Site::default() })
            }
            Phase::Interconnect { path, .. } => {
                let (loads, shifts) =
                    (elapsed / (path.length() + 2), elapsed % (path.length() + 2));
                let site = self.in_path(path, shifts).unwrap_or_default();
                named("interconnect", Site { pattern: Some(loads.saturating_sub(1)), ..site })
            }
            Phase::LoadSeeds(path) => named("seed", self.in_path(path, elapsed)?),
            Phase::UnloadSignatures(path) => named("signature", self.in_path(path, elapsed)?),
            Phase::Tap(step) => self.through_tap(step, elapsed)?,
            Phase::Reset | Phase::Wait(_) | Phase::Start | Phase::Stop => return None,
        })
    }

    pub(super) fn through_tap(&self, step: &TapStep, elapsed: u64) -> Option<Site> {
        let named = |test: &str, bit| Site { test: Some(test.into()), bit, ..Site::default() };
        let shifts = |elapsed: u64| elapsed.checked_sub(TapStep::BEFORE_SHIFT);
        Some(match step {
            TapStep::Reset => return None,
            TapStep::Identify => named("IDCODE", shifts(elapsed)),
            TapStep::Instruct(_) => named("TAP instruction", shifts(elapsed.saturating_sub(1))),
            TapStep::Scan(scan) => match scan.bits().nth(shifts(elapsed)? as usize)? {
                (instance, None) => {
                    Site { instance: Some(instance), ..named("segment insertion bit", None) }
                }
                (_, Some(place)) => {
                    let capture = u64::from(matches!(*scan.phase, Phase::Select(_)));
                    let earlier = u64::from(scan.pattern) * pattern_cycles(&scan.phase);
                    self.serial(&scan.phase, capture + earlier + place)?
                }
            },
            TapStep::Pins { cells, .. } => {
                let (soc, scan) = (self.design.soc, TapStep::scan_cycles(*cells));
                let tested = elapsed.checked_sub(scan + 2 * TapStep::instruct_cycles());
                let into = tested.or(elapsed.checked_sub(TapStep::instruct_cycles()))? % scan;
                let bit = shifts(into).filter(|bit| bit < cells);
                let cell = bit.and_then(|bit| soc.pin_cells().nth((cells - 1 - bit) as usize));
                let cell = cell.map(|(pin, offset)| {
                    soc.wiring.pins[pin].name.bit_name(soc.wiring.pins[pin].range, offset)
                });
                Site { pattern: tested.map(|it| it / scan), cell, ..named("boundary scan", bit) }
            }
        })
    }

    /// The bit that `shifts` shifts bring to `wso`.
    fn in_path(&self, path: &SerialPath, mut shifts: u64) -> Option<Site> {
        for (instance, &(register, length)) in path.0.iter_enumerated().rev() {
            if shifts < length.into() {
                let (core, boundary) =
                    (self.design.soc.core_of(instance), &self.design.wrapper(instance).boundary);
                let cell = (register == Register::Boundary)
                    .then(|| boundary.cell_name(core, length - 1 - shifts as u32));
                let of_memory = core.engine().filter(|_| register == Register::Bist);
                let cell = cell.or_else(|| of_memory?.bit_name(shifts as u32));
                return Some(Site {
                    instance: Some(instance),
                    bit: Some(shifts),
                    cell,
                    ..Site::default()
                });
            }
            shifts -= u64::from(length);
        }
        None
    }
}
