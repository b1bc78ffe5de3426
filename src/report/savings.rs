//! What each use of the functional wiring saves in hardware and costs in time.

use itertools::Itertools;

use super::grouped;
use crate::plan::{self, Access, Plan};
use crate::soc::{Architecture, CellStyle, Core, CoreId, Soc};
use crate::verilog::Direction;

/// Each row takes a plan. So beyond this many cores of one kind, they share a row.
const MAX_ROWS: usize = 6;

/// The choice, the flip-flops and the wires that it saves, and the cycles that it adds.
pub(super) fn rows(soc: &Soc, plan: &Plan) -> Vec<[String; 4]> {
    let mut rows = Vec::new();
    let mut compare = |choice: String, other: Soc| {
        let Ok(other_plan) = plan::fresh(&other) else { return };
        let ([flip_flops, wires], [usual_flip_flops, usual_wires]) =
            (size(soc, plan), size(&other, &other_plan));
        let wires =
            if other.tam.architecture == soc.tam.architecture { 0 } else { usual_wires - wires };
        let cycles = plan.test_cycles.0 as i64 - other_plan.test_cycles.0 as i64;
        rows.push([choice, signed(usual_flip_flops - flip_flops), signed(wires), signed(cycles)]);
    };
    let kinds = soc
        .cores
        .iter_enumerated()
        .filter_map(|(id, core)| Some((choice(core)?, id)))
        .into_group_map();
    for (kind, cores) in kinds.iter().sorted() {
        for cores in cores.chunks(if cores.len() > MAX_ROWS { cores.len() } else { 1 }) {
            let owner = match cores {
                [core] => soc.cores[*core].name.clone(),
                _ => format!("{} cores", cores.len()),
            };
            compare(format!("{owner}: {kind}"), soc.with_full_wrappers(cores));
        }
    }
    let dedicated = |mut soc: Soc| {
        if soc.transparent.take().is_some() {
            soc.tam.architecture = Architecture::Flexible;
        }
        soc
    };
    if soc.transparent.is_some() {
        compare("transparent TAM".into(), dedicated(soc.clone()));
    }
    let cores: Vec<CoreId> = kinds.into_values().flatten().collect();
    if cores.len() + usize::from(soc.transparent.is_some()) > 1 {
        compare("all together".into(), dedicated(soc.with_full_wrappers(&cores)));
    }
    rows
}

/// `None` for a full wrapper.
fn choice(core: &Core) -> Option<&'static str> {
    let has = |style| core.count_of(Direction::Input, style) > 0;
    match core.has_two_pattern_test() {
        _ if core.bare_bits() > 0 => Some("light wrapper"),
        true if has(CellStyle::Switched) => Some("second vector from producers"),
        true if has(CellStyle::Shifted) => Some("shifted inputs"),
        true if has(CellStyle::Plain) => Some("held inputs"),
        _ => None,
    }
}

/// The flip-flops of boundaries and routes, and the wires of the TAM. A dedicated one leads to each core and back.
fn size(soc: &Soc, plan: &Plan) -> [i64; 2] {
    let cells: u64 =
        soc.instances.indices().map(|id| u64::from(soc.core_of(id).wbr_length())).sum();
    let Some(access) = Access::of(soc, plan).map(|access| access.entry()) else {
        let widths =
            plan.tests.iter().filter_map(|tests| tests.iter().map(|it| it.wires.len()).max());
        return [cells as i64, 2 * widths.sum::<usize>() as i64];
    };
    let selects: u64 =
        plan.pieces().map(|(_, it)| it.route_registers()).map(|it| it.0 + it.1).sum();
    [(cells + access.flip_flops + selects) as i64, access.added_wires as i64]
}

fn signed(number: i64) -> String {
    format!("{}{}", if number < 0 { "−" } else { "" }, grouped(number.unsigned_abs()))
}
