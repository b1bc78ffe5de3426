//! The words that the tester sends for a compressed test, one in each step.

use itertools::Itertools;

use super::{Codec, Selective};
use crate::plan::{Cadence, ScanLengths, WrapperChain, places};
use crate::soc::{Core, Test};

/// What a tester is taken to store for a word that it repeats, besides the word.
const COUNT_BITS: u32 = 16;

#[derive(Debug)]
pub(crate) struct Stimuli {
    wires: usize,
    bits: Vec<bool>,
    /// The step that ends each pattern.
    pub captures: Vec<u64>,
}

impl Stimuli {
    /// The patterns of `test` have free bits.
    pub fn of(core: &Core, test: &Test, chains: &[WrapperChain], wires: u32, codec: Codec) -> Self {
        let given = test.given.as_deref().expect("only given patterns are compressed");
        let (places, lengths) = (places(core, test, chains), ScanLengths::of(core, chains));
        let loads =
            given.patterns.iter().zip(&given.cares).enumerate().map(|(index, (pattern, cares))| {
                let (places, shifts) =
                    (&places, if index == 0 { lengths.scan_in } else { lengths.overlapped() });
                (0..shifts as usize).rev().map(move |later| {
                    let of_chains =
                        places.iter().map(|chain| chain.get(later).filter(|it| it.read(cares)));
                    of_chains.map(|place| Some(place?.read(pattern))).collect_vec()
                })
            });
        let mut stimuli = Self { wires: wires as usize, bits: Vec::new(), captures: Vec::new() };
        if codec.selective {
            stimuli.encode(loads, lengths.scan_out);
        } else {
            stimuli.merge(loads, Cadence::capture_steps(core, test), lengths.scan_out);
        }
        stimuli
    }

    pub fn steps(&self) -> u64 {
        (self.bits.len() / self.wires) as u64
    }

    /// Bit 0 is the first wire's.
    pub fn word(&self, step: u64) -> &[bool] {
        &self.bits[step as usize * self.wires..][..self.wires]
    }

    /// Each word that the tester stores, and how many steps it is sent for.
    pub fn stored(&self, repeat: bool) -> impl Iterator<Item = (&[bool], u64)> {
        let runs =
            self.bits.chunks(self.wires).dedup_with_count().flat_map(move |(steps, word)| {
                let (steps, most) = (steps as u64, (1 << COUNT_BITS) - 1);
                (0..steps).step_by(most as usize).map(move |first| (word, most.min(steps - first)))
            });
        runs.flat_map(move |(word, steps)| {
            let pays = repeat && (steps - 1) * self.wires as u64 > COUNT_BITS.into();
            let (words, each) = if pays { (1, steps) } else { (steps, 1) };
            std::iter::repeat_n((word, each), words as usize)
        })
    }

    pub fn stored_bits(&self, repeat: bool) -> u64 {
        let counts =
            self.stored(repeat).map(|(_, steps)| u64::from(steps > 1) * u64::from(COUNT_BITS));
        counts.map(|count| count + self.wires as u64).sum()
    }

    /// A slice enters the chains with the first code of the next, so that is where a capture follows.
    fn encode(
        &mut self,
        loads: impl Iterator<Item = impl Iterator<Item = Vec<Option<bool>>>>,
        unload: u64,
    ) {
        let (selective, mut codes) = (Selective::on(self.wires as u32), Vec::new());
        for (pattern, slices) in loads.enumerate() {
            let first = codes.len();
            slices.for_each(|slice| codes.extend(selective.encode(&slice)));
            if pattern > 0 {
                codes.insert(first + 1, selective.capture());
                self.captures.push(first as u64 + 1);
            }
        }
        self.captures.push(codes.len() as u64 + 1);
        codes.extend([0, selective.capture()].into_iter().chain((0..unload).map(|_| 0)));
        let wires = self.wires;
        self.bits =
            codes.iter().flat_map(|code| (0..wires).map(move |bit| code >> bit & 1 == 1)).collect();
    }

    /// Fills the free bits so that each word lasts as long as it can.
    fn merge(
        &mut self,
        loads: impl Iterator<Item = impl Iterator<Item = Vec<Option<bool>>>>,
        captures: u64,
        unload: u64,
    ) {
        let free = vec![None; self.wires];
        // A high first wire would skip the capture.
        let capture = [&[Some(false)], &free[1..]].concat();
        let (mut words, mut steps) = (Vec::<(Vec<Option<bool>>, usize)>::new(), 0);
        let mut send = |word: &[Option<bool>]| {
            let agree =
                |(a, b): (&Option<bool>, &Option<bool>)| a.zip(*b).is_none_or(|(a, b)| a == b);
            match words.last_mut().filter(|(last, _)| last.iter().zip(word).all(agree)) {
                Some((last, count)) => {
                    last.iter_mut().zip(word).for_each(|(last, bit)| *last = last.or(*bit));
                    *count += 1;
                }
                None => words.push((word.to_vec(), 1)),
            }
            steps += 1;
            steps
        };
        for slices in loads {
            slices.for_each(|slice| _ = send(&slice));
            self.captures.extend((0..captures).map(|_| send(&capture) - 1).last());
        }
        (0..unload).for_each(|_| _ = send(&free));
        for (word, count) in words {
            (0..count).for_each(|_| self.bits.extend(word.iter().map(|&bit| bit == Some(true))));
        }
    }
}
