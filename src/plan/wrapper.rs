//! Balanced wrapper chains at any width, in a time that does not grow with the number of cells.
//!
//! Single cells fill any gap, so only the fullest bin of the core's own scan chains can keep a
//! wrapper from perfect balance.

use itertools::Itertools;

use super::partition::{self, Partition};
use super::{ScanLengths, WrapperChain};
use crate::soc::{CellCounts, ChainId, Core};

/// Up to this many scan chains are always partitioned exactly.
const EXACT_CHAINS: usize = 14;
/// The effort on more. It is fixed, so that a core's chains do not depend on the rest of the SoC.
const PARTITION_STEPS: u64 = 20_000;

/// What a test shifts through.
#[derive(Clone, Debug)]
pub(crate) struct Shifted {
    cells: CellCounts,
    scan: Vec<u64>,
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
        let chains = core.chains.iter().filter(|_| uses_chains);
        Self { cells: core.cell_counts(), scan: chains.map(|chain| chain.length.into()).collect() }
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

    /// The balance at each width up to `widest`, or until more wires cannot help.
    pub fn balances(&self, widest: u32) -> Vec<Balance> {
        let shortest = self.longest_chain().max(1);
        (1..=widest)
            .map(|width| self.balance(width))
            .take_while_inclusive(|balance| balance.lengths.overlapped() > shortest)
            .collect()
    }

    pub fn chains(&self, width: u32) -> Vec<WrapperChain> {
        let mut chains = vec![WrapperChain::default(); width as usize];
        let mut levels = vec![0; chains.len()];
        for (index, bin) in self.partition(width).bins.into_iter().enumerate() {
            levels[index] = bin.iter().map(|&chain| self.scan[chain]).sum();
            chains[index].scan = bin.into_iter().map(ChainId::new).collect();
        }
        // Bidirectional cells lengthen both sides, so they get the lowest places.
        let bidirs = water_fill(&levels, self.cells.bidirs);
        levels.iter_mut().zip(&bidirs).for_each(|(level, &cells)| *level += u64::from(cells));
        let inputs = water_fill(&levels, self.cells.inputs);
        let outputs = water_fill(&levels, self.cells.outputs);
        for (index, chain) in chains.iter_mut().enumerate() {
            (chain.inputs, chain.bidirs) = (inputs[index], bidirs[index]);
            chain.outputs = outputs[index];
        }
        chains
    }

    fn longest_chain(&self) -> u64 {
        self.scan.iter().copied().max().unwrap_or(0)
    }

    /// The lengths if scan chains could be cut anywhere.
    fn even(&self, width: u32) -> ScanLengths {
        let both = self.scan.iter().sum::<u64>() + u64::from(self.cells.bidirs);
        let share = |cells: u32| (both + u64::from(cells)).div_ceil(width.into());
        ScanLengths { scan_in: share(self.cells.inputs), scan_out: share(self.cells.outputs) }
    }

    fn partition(&self, width: u32) -> Partition {
        let even = self.even(width);
        let enough = even.scan_in.min(even.scan_out);
        if self.scan.len() <= EXACT_CHAINS {
            partition::exact(&self.scan, width as usize, enough)
        } else {
            partition::bounded(&self.scan, width as usize, enough, PARTITION_STEPS)
        }
    }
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
