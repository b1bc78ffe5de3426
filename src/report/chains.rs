//! Each wrapper's chains, as bars to scale.

use itertools::Itertools;

use super::area::Area;
use super::{Areas, count, grouped};
use crate::plan::{Plan, ScanLengths, WrapperChain};
use crate::soc::{Core, InstanceId, Soc};

/// The instances of a core that have the same chains.
pub(super) struct Wrapper {
    pub instances: String,
    pub cells: String,
    pub scanned: String,
    pub area: Option<Area>,
    pub layouts: Vec<Layout>,
}

pub(super) struct Layout {
    pub title: String,
    pub rows: Vec<Row>,
}

/// Neighbouring chains that look alike.
pub(super) struct Row {
    pub chains: String,
    pub parts: Vec<Part>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Part {
    pub kind: &'static str,
    pub length: u32,
    /// Of the longest chain.
    pub percent: String,
}

pub(super) fn wrappers(soc: &Soc, plan: &Plan, areas: Option<&Areas>) -> Vec<Wrapper> {
    let area = |id: InstanceId| areas.map(|areas| areas.wrappers[id]);
    let pieces = |id: InstanceId| {
        plan.tests[id]
            .iter_enumerated()
            .flat_map(|(test, it)| it.pieces().map(move |it| (test, &it.chains)))
    };
    let families = soc
        .instances
        .indices()
        .into_group_map_by(|&id| (soc.instances[id].core, pieces(id).collect_vec(), area(id)));
    let wrapper = |instances: Vec<InstanceId>| {
        let (first, core) = (instances[0], soc.core_of(instances[0]));
        let shifting = pieces(first).filter(|(_, chains)| !chains.is_empty());
        let layouts = shifting
            .into_group_map_by(|&(_, chains)| chains)
            .into_iter()
            .sorted_by_key(|(chains, users)| (users[0].0, chains.len()));
        let layouts = layouts.map(|(chains, users)| {
            layout(
                core,
                &users.iter().map(|(test, _)| &core.tests[*test].name).dedup().join(", "),
                chains,
            )
        });
        Wrapper {
            instances: instances.iter().map(|&id| &soc.instances[id].name).join(", "),
            cells: grouped(core.wbr_length().into()),
            scanned: grouped(core.chains.iter().map(|chain| u64::from(chain.length)).sum()),
            area: area(first),
            layouts: layouts.collect(),
        }
    };
    families.into_values().sorted().map(wrapper).collect()
}

fn layout(core: &Core, tests: &str, chains: &[WrapperChain]) -> Layout {
    let lengths = |chain: &WrapperChain| {
        let scan = chain
            .scan
            .iter()
            .map(|&id| ("scan", core.chains[id].length))
            .chain([("scan", chain.flip_flops)]);
        let all = [("input", chain.inputs), ("bidir", chain.bidirs)]
            .into_iter()
            .chain(scan)
            .chain([("output", chain.outputs)]);
        all.filter(|&(_, length)| length > 0).collect_vec()
    };
    let lengths = chains.iter().map(lengths).collect_vec();
    let longest = lengths
        .iter()
        .map(|parts| parts.iter().map(|part| u64::from(part.1)).sum())
        .fold(1, u64::max);
    let rows = lengths.iter().enumerate().dedup_by_with_count(|a, b| a.1 == b.1).map(
        |(alike, (first, parts))| {
            let part = |&(kind, length): &(_, u32)| Part {
                kind,
                length,
                percent: format!("{:.2}", 100.0 * f64::from(length) / longest as f64),
            };
            let chains = if alike > 1 {
                format!("{first}–{}", first + alike - 1)
            } else {
                first.to_string()
            };
            Row { chains, parts: parts.iter().map(part).collect() }
        },
    );
    let ScanLengths { scan_in, scan_out } = ScanLengths::of(core, chains);
    let title = format!(
        "{tests}: {}, {} shifts in and {} out",
        count(chains.len() as u64, "chain"),
        grouped(scan_in),
        grouped(scan_out)
    );
    Layout { title, rows: rows.collect() }
}
