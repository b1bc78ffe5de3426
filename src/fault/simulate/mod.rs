//! Fault simulation of many patterns, on the widest vectors and all the threads at hand.

mod kernel;
mod word;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use rayon::prelude::*;

pub(super) use kernel::Kernel;
use word::{Wide, Word};

use super::Patterns;
use super::circuit::{Circuit, Target};

/// The instructions that a simulation uses. All give the same result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Vector {
    /// 64 patterns at a time. The others take 512.
    Plain,
    Portable,
    Avx2,
    Avx512,
}

impl Vector {
    /// Those that this processor has, the fastest last.
    pub fn available() -> Vec<Self> {
        let all = [Self::Plain, Self::Portable, Self::Avx2, Self::Avx512];
        all.into_iter().filter(|vector| vector.is_available()).collect()
    }

    pub fn fastest() -> Self {
        Self::available().pop().unwrap_or(Self::Portable)
    }

    fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => is_x86_feature_detected!("avx512f"),
            _ => matches!(self, Self::Plain | Self::Portable),
        }
    }
}

/// How the patterns fared against one target.
#[derive(Clone, Copy, Debug)]
pub(super) struct Detection {
    pub first: Option<u64>,
    /// No more than was asked for.
    pub times: u32,
}

/// Simulates each target until `enough` patterns have detected it. They are sorted by node.
pub(super) fn simulate(
    circuit: &Circuit,
    targets: &[Target],
    patterns: &dyn Patterns,
    enough: u32,
    vector: Vector,
) -> Vec<Detection> {
    let run = Run {
        circuit,
        targets,
        patterns,
        enough,
        next: AtomicU64::new(0),
        tallies: targets.iter().map(|_| (AtomicU64::new(u64::MAX), AtomicU32::new(0))).collect(),
    };
    // A thread's first word meets all the faults, so it must have several to earn its keep.
    match patterns.count() / 2048 {
        0 | 1 => run.work_with(vector),
        shares => {
            let threads = shares.min(rayon::current_num_threads() as u64) as usize;
            (0..threads).into_par_iter().for_each(|_| run.work_with(vector));
        }
    }
    let detection = |(first, times): (AtomicU64, AtomicU32)| Detection {
        first: Some(first.into_inner()).filter(|&first| first != u64::MAX),
        times: times.into_inner().min(enough),
    };
    run.tallies.into_iter().map(detection).collect()
}

/// Each thread takes the next word of patterns. It drops a target only for what earlier patterns
/// did, so the result does not depend on how the threads interleave.
struct Run<'a> {
    circuit: &'a Circuit,
    targets: &'a [Target],
    patterns: &'a dyn Patterns,
    enough: u32,
    /// The next group of 64 patterns.
    next: AtomicU64,
    /// The first pattern that detects each target, and how many do.
    tallies: Vec<(AtomicU64, AtomicU32)>,
}

impl Run<'_> {
    fn work_with(&self, vector: Vector) {
        #[cfg(target_arch = "x86_64")]
        if self.work_with_x86(vector) {
            return;
        }
        if vector == Vector::Plain { self.work::<u64>() } else { self.work::<Wide>() }
    }

    #[inline(always)]
    fn work<W: Word>(&self) {
        let count = self.patterns.count();
        let mut kernel = Kernel::<W>::new(self.circuit);
        let mut live: Vec<u32> = (0..self.targets.len() as u32).collect();
        let mut bits = vec![0; self.circuit.width];
        loop {
            let group = self.next.fetch_add(W::GROUPS as u64, Relaxed);
            let start = group.saturating_mul(64);
            live.retain(|&target| {
                let (first, times) = &self.tallies[target as usize];
                times.load(Relaxed) < self.enough || first.load(Relaxed) >= start
            });
            if start >= count || live.is_empty() {
                return;
            }
            let mut valid = W::splat(0);
            for place in 0..W::GROUPS.min((count - start).div_ceil(64) as usize) {
                let left = count - start - 64 * place as u64;
                valid.groups_mut()[place] = !0 >> 64_u64.saturating_sub(left);
                self.patterns.group(group + place as u64, &mut bits);
                for (word, &bit) in kernel.patterns().iter_mut().zip(&bits) {
                    word.groups_mut()[place] = bit;
                }
            }
            kernel.evaluate();
            kernel.detect(self.targets, &live, valid, |target, mut detecting| {
                self.record(target, start, detecting.groups_mut());
            });
        }
    }

    fn record(&self, target: usize, start: u64, groups: &[u64]) {
        let (first, times) = &self.tallies[target];
        let place = groups.iter().position(|&group| group != 0).unwrap_or(0);
        first.fetch_min(
            start + 64 * place as u64 + u64::from(groups[place].trailing_zeros()),
            Relaxed,
        );
        if self.enough == 1 {
            times.store(1, Relaxed);
        } else {
            times.fetch_add(groups.iter().map(|group| group.count_ones()).sum(), Relaxed);
        }
    }
}
