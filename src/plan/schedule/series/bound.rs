//! A bound for series: a resource is of no use to a segment before what it waits for can have ended, nor
//! once what waits for it must have started.

use index_vec::index_vec;
use itertools::Itertools;

use crate::plan::schedule::bound::resource_bounds;
use crate::plan::schedule::precedence::tails;
use crate::plan::schedule::{Demand, Model, Predecessors, SegmentId};

/// The most margins that are tried on either side.
const MARGINS: usize = 6;

/// The most, over sets of segments, of what they take of a resource and of their least margins.
pub(in crate::plan::schedule) fn windows(model: &Model) -> u64 {
    if model.series.is_empty() {
        return 0;
    }
    let time = |id: SegmentId| model.segments[id].fastest().duration;
    let (mut predecessors, mut order) =
        (Predecessors::of(model), model.segments.indices().collect());
    predecessors.arrange(&mut order);
    let mut heads = index_vec![0; order.len()];
    for &id in &order {
        heads[id] = predecessors.release(id, |before| heads[before] + time(before));
    }
    let mut tails = tails(model);
    tails.iter_mut_enumerated().for_each(|(id, tail)| *tail -= time(id));

    let margins = |all: &[u64]| {
        let all = all.iter().copied().sorted_unstable().dedup().collect_vec();
        all.iter().copied().step_by(all.len().div_ceil(MARGINS)).collect_vec()
    };
    let mut part = Model { resources: model.resources.clone(), ..Model::new(model.wires) };
    let bounds = margins(&heads.raw).into_iter().cartesian_product(margins(&tails.raw));
    let bounds = bounds.filter_map(|(head, tail)| {
        let inside = order.iter().copied().filter(|&id| heads[id] >= head && tails[id] >= tail);
        let head = inside.clone().map(|id| heads[id]).min()?;
        let tail = inside.clone().map(|id| tails[id]).min()?;
        part.segments = inside.map(|id| model.segments[id].clone()).collect();
        Some(head + resource_bounds(&part).into_iter().max()?.max(rounds(&part)) + tail)
    });
    bounds.max().unwrap_or(0)
}

/// The longest that segments which are alike take, if as many as fit run at a time.
fn rounds(model: &Model) -> u64 {
    let uses = model.segments.iter().flat_map(|segment| {
        let time = segment.fastest().duration;
        segment
            .least_demands()
            .into_iter()
            .map(move |Demand { resource, amount }| (resource, amount, time))
    });
    let times = uses.counts().into_iter().map(|((resource, amount, time), count)| {
        (count as u64).div_ceil(model.resources[resource].capacity() / amount) * time
    });
    times.max().unwrap_or(0)
}
