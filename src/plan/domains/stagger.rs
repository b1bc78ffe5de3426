//! Spreads the shifts of a core's domains over the tester's cycles, to lower the peak of power.

use std::cmp::Reverse;

use index_vec::IndexVec;
use itertools::Itertools;

use super::virtual_cores::{Design, shift_cycles};
use crate::plan::Cadence;
use crate::soc::{Core, DomainId};

/// The power of the domains that shift in one cycle and, to tell where none is given, their number.
type Load = (u64, u32);

/// Sets the offsets. Of two greedy orders, one packs better and the other wastes less time.
pub(super) fn stagger(core: &Core, design: &mut Design) {
    let time = shift_cycles(design.iter().copied());
    let slack: IndexVec<DomainId, u64> =
        design.iter().map(|&domain| time - shift_cycles([domain].into_iter())).collect();
    let used = design.indices().filter(|&id| design[id].0.lines > 0);
    let by_divider = used
        .sorted_by_key(|&id| (design[id].0.divider, Reverse(core.domains[id].power)))
        .collect_vec();
    let by_slack = by_divider.iter().copied().sorted_by_key(|&id| slack[id]).collect();
    let period = design.iter().map(|(domain, _)| domain.divider as usize).fold(1, usize::max);

    let in_order = |order: Vec<DomainId>| {
        let (mut design, mut loads) = (design.clone(), vec![Load::default(); period]);
        for id in order {
            let divider = design[id].0.divider as usize;
            let latest = if slack[id] > 0 { slack[id] } else { design.len() as u64 };
            let cycles = |offset| ((offset + divider - 1) % divider..period).step_by(divider);
            let offsets = (0..divider).take_while(|&offset| offset as u64 <= latest);
            let offset = offsets.min_by_key(|&it| cycles(it).map(|cycle| loads[cycle]).max());
            let offset = offset.unwrap_or(0);
            let power = core.domains[id].power.millionths();
            cycles(offset).for_each(|at| loads[at] = (loads[at].0 + power, loads[at].1 + 1));
            design[id].0.offset = offset as u32;
        }
        let shifts = Cadence::of_domains(design.iter().copied(), 0).shifts;
        ((loads.into_iter().max(), shifts), design)
    };
    let [a, b] = [by_slack, by_divider].map(in_order);
    *design = if b.0 < a.0 { b.1 } else { a.1 };
}
