//! Balanced wrapper chains at any width, in a time that does not grow with the number of cells.
//!
//! Single cells fill any gap, so only the fullest bin of the core's own scan chains can keep a
//! wrapper from perfect balance.

mod partition;
mod places;

use itertools::Itertools;

use self::partition::Partition;
pub(crate) use self::places::{Place, places};
use super::{ScanLengths, WrapperChain};
use crate::soc::{CellCounts, ChainId, Core, DomainId, PortId, Test, TestKind};
use crate::verilog::Direction;

/// Up to this many scan chains are always partitioned exactly.
const EXACT_CHAINS: usize = 14;
/// The effort on more. It is fixed, so that a core's chains do not depend on the rest of the SoC.
const PARTITION_STEPS: u64 = 20_000;
/// A clock domain of up to this many gets the greater effort below.
const DOMAIN_CHAINS: usize = 32;
const DOMAIN_STEPS: u64 = 2_000_000;

/// Beyond this product of scan chains and width, only four widths in each doubling are designed.
const EVERY_WIDTH: usize = 1 << 18;

/// What a test shifts through.
#[derive(Clone, Debug)]
pub(crate) struct Shifted {
    cells: CellCounts,
    /// Those of a soft core, which can go anywhere.
    flip_flops: u32,
    ids: Vec<ChainId>,
    /// The length of each of `ids`.
    scan: Vec<u64>,
    effort: u64,
}

/// The scan lengths at one width.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Balance {
    pub width: u32,
    /// Those of [`Shifted::chains`].
    pub lengths: ScanLengths,
    /// No chains have less. Differs from `lengths` only where the partition is not proved the best.
    pub lower_bound: ScanLengths,
}

impl Shifted {
    pub fn of(core: &Core, uses_chains: bool) -> Self {
        let soft = core.chains.first().filter(|_| uses_chains && core.is_soft);
        let ids = core.chains.indices().filter(|_| uses_chains && !core.is_soft).collect();
        let hard = Self::new(core.cell_counts(), ids, |id| core.chains[id].length);
        Self { flip_flops: soft.map_or(0, |chain| chain.length), ..hard }
    }

    /// What a test shifts in a core with no domains.
    pub fn of_test(core: &Core, test: &Test) -> Self {
        let uses_chains = !matches!(test.kind, TestKind::Scan { uses_chains: false, .. });
        Self { cells: core.cells_of(test), ..Self::of(core, uses_chains) }
    }

    pub fn of_domain(core: &Core, domain: DomainId) -> Self {
        let bits = |port: PortId| {
            let port = &core.ports[port];
            if port.domain == Some(domain) { port.width() } else { 0 }
        };
        let one_way = |direction| core.data_ports(direction).map(|(id, ..)| bits(id)).sum();
        let cells = CellCounts {
            inputs: one_way(Direction::Input),
            outputs: one_way(Direction::Output),
            bidirs: core.bidirs.iter().map(|bidir| bits(bidir.input)).sum(),
        };
        let clock = core.domains[domain].clock;
        let ids = core.chains.indices().filter(|&id| core.chains[id].clock == clock).collect();
        let mut shifted = Self::new(cells, ids, |id| core.chains[id].length);
        if shifted.scan.len() <= DOMAIN_CHAINS {
            shifted.effort = shifted.effort.max(DOMAIN_STEPS);
        }
        shifted
    }

    fn new(cells: CellCounts, ids: Vec<ChainId>, length: impl Fn(ChainId) -> u32) -> Self {
        let scan = ids.iter().map(|&id| length(id).into()).collect();
        let effort = if ids.len() <= EXACT_CHAINS { u64::MAX } else { PARTITION_STEPS };
        Self { cells, flip_flops: 0, ids, scan, effort }
    }

    pub fn balance(&self, width: u32) -> Balance {
        let even = self.even(width);
        let at_least = |scan: u64| ScanLengths {
            scan_in: even.scan_in.max(scan),
            scan_out: even.scan_out.max(scan),
        };
        if width as usize >= self.scan.len() {
            let lengths = at_least(self.longest_chain());
            return Balance { width, lengths, lower_bound: lengths };
        }
        let Partition { longest, lower_bound, .. } = self.partition(width);
        Balance { width, lengths: at_least(longest), lower_bound: at_least(lower_bound) }
    }

    /// The balance at each width up to `widest`, or until more wires cannot help. A width that is
    /// passed over repeats the lengths of the one before, and so is never chosen. `usual` never is.
    pub fn balances(&self, widest: u32, usual: u32) -> Vec<Balance> {
        let shortest = self.longest_chain().max(1);
        let mut last = self.balance(1);
        let balance = |width: u32| {
            let round = is_round(width) || width == widest || width == usual;
            if round || self.scan.len() * width as usize <= EVERY_WIDTH {
                last = self.balance(width);
                return last;
            }
            Balance { width, lengths: last.lengths, lower_bound: self.even(width) }
        };
        (1..=widest)
            .map(balance)
            .take_while_inclusive(|balance| balance.lengths.overlapped() > shortest)
            .collect()
    }

    pub fn chains(&self, width: u32) -> Vec<WrapperChain> {
        let mut chains = vec![WrapperChain::default(); width as usize];
        let mut levels = vec![0; chains.len()];
        for (index, bin) in self.partition(width).bins.into_iter().enumerate() {
            levels[index] = bin.iter().map(|&chain| self.scan[chain]).sum();
            chains[index].scan = bin.into_iter().map(|chain| self.ids[chain]).collect();
        }
        // Flip-flops and bidirectional cells lengthen both sides, so they get the lowest places.
        let [flip_flops, bidirs] = [self.flip_flops, self.cells.bidirs].map(|cells| {
            let shares = water_fill(&levels, cells);
            levels.iter_mut().zip(&shares).for_each(|(level, &cells)| *level += u64::from(cells));
            shares
        });
        let inputs = water_fill(&levels, self.cells.inputs);
        let outputs = water_fill(&levels, self.cells.outputs);
        for (index, chain) in chains.iter_mut().enumerate() {
            (chain.inputs, chain.bidirs) = (inputs[index], bidirs[index]);
            (chain.flip_flops, chain.outputs) = (flip_flops[index], outputs[index]);
        }
        chains
    }

    fn longest_chain(&self) -> u64 {
        self.scan.iter().copied().max().unwrap_or(0)
    }

    /// The lengths if scan chains could be cut anywhere.
    fn even(&self, width: u32) -> ScanLengths {
        let both = self.scan.iter().sum::<u64>() + u64::from(self.flip_flops + self.cells.bidirs);
        let share = |cells: u32| (both + u64::from(cells)).div_ceil(width.into());
        ScanLengths { scan_in: share(self.cells.inputs), scan_out: share(self.cells.outputs) }
    }

    fn partition(&self, width: u32) -> Partition {
        let even = self.even(width);
        let enough = even.scan_in.min(even.scan_out);
        partition::bounded(&self.scan, width as usize, enough, self.effort)
    }
}

/// True of four widths in each doubling.
pub(super) fn is_round(width: u32) -> bool {
    width.ilog2() - width.trailing_zeros() < 3
}

/// How many of `cells` each chain gets when they are poured over chains of these `levels`.
fn water_fill(levels: &[u64], cells: u32) -> Vec<u32> {
    let mut volume = u64::from(cells);
    let (mut surface, mut over) = (0, 0);
    for (covered, &level) in (1..).zip(levels.iter().sorted()) {
        if covered > 1 && level > surface {
            break;
        }
        volume += level;
        (surface, over) = (volume / covered, volume % covered);
    }
    let share = |&level: &u64| {
        let extra = u64::from(level <= surface && over > 0);
        over -= extra;
        (surface.saturating_sub(level) + extra) as u32
    };
    levels.iter().map(share).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::random::Random;

    fn shifted(cells: CellCounts, scan: Vec<u32>) -> Shifted {
        Shifted::new(cells, (0..scan.len()).map(ChainId::new).collect(), |id| scan[id.index()])
    }

    fn lengths(shifted: &Shifted, chains: &[WrapperChain]) -> ScanLengths {
        let longest = |cells: fn(&WrapperChain) -> u32| {
            let lengths = chains.iter().map(|chain| {
                let scan: u64 = chain.scan.iter().map(|id| shifted.scan[id.index()]).sum();
                scan + u64::from(chain.bidirs + cells(chain))
            });
            lengths.max().unwrap()
        };
        ScanLengths { scan_in: longest(|it| it.inputs), scan_out: longest(|it| it.outputs) }
    }

    /// The least of each length over every way to put every scan chain and cell somewhere.
    fn brute_force(shifted: &Shifted, width: usize) -> ScanLengths {
        let CellCounts { inputs, outputs, bidirs } = shifted.cells;
        let cells = [((1, 0), inputs), ((0, 1), outputs), ((1, 1), bidirs)];
        let cells = cells.into_iter().flat_map(|(cell, count)| vec![cell; count as usize]);
        let mut ways = HashSet::from([vec![(0, 0); width]]);
        for (scan_in, scan_out) in shifted.scan.iter().map(|&it| (it, it)).chain(cells) {
            let next = ways.iter().cartesian_product(0..width).map(|(way, chain)| {
                let mut way = way.clone();
                way[chain] = (way[chain].0 + scan_in, way[chain].1 + scan_out);
                way.sort_unstable();
                way
            });
            ways = next.collect();
        }
        let least = |side: fn(&(u64, u64)) -> u64| {
            ways.iter().map(|way| way.iter().map(side).max().unwrap()).min().unwrap()
        };
        ScanLengths { scan_in: least(|it| it.0), scan_out: least(|it| it.1) }
    }

    #[test]
    fn chains_are_as_short_as_brute_force_makes_them() {
        let mut random = Random::new(2);
        for _ in 0..300 {
            let [inputs, outputs, bidirs] = [7, 7, 4].map(|bound| random.below(bound) as u32);
            let scan = (0..random.below(6)).map(|_| 1 + random.below(7) as u32).collect();
            let shifted = shifted(CellCounts { inputs, outputs, bidirs }, scan);
            let width = 1 + random.below(3) as u32;
            let (chains, best) = (shifted.chains(width), brute_force(&shifted, width as usize));
            assert_eq!(lengths(&shifted, &chains), best, "{shifted:?} at {width}");
            assert_eq!(shifted.balance(width).lengths, best, "{shifted:?} at {width}");
            let dealt = |cells: fn(&WrapperChain) -> u32| chains.iter().map(cells).sum::<u32>();
            let dealt = [dealt(|it| it.inputs), dealt(|it| it.outputs), dealt(|it| it.bidirs)];
            assert_eq!(dealt, [inputs, outputs, bidirs]);
        }
    }

    #[test]
    fn chains_of_a_huge_core_have_the_promised_lengths() {
        let mut random = Random::new(3);
        let cells = CellCounts { inputs: 2_000_000_000, outputs: 7, bidirs: 1_000_003 };
        let scan = (0..200).map(|_| 1 + random.below(1_000_000) as u32).collect();
        let shifted = shifted(cells, scan);
        for width in [1, 7, 64, 199, 200, 300] {
            assert_eq!(lengths(&shifted, &shifted.chains(width)), shifted.balance(width).lengths);
        }
    }
}
