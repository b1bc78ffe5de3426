//! Selective encoding: a slice, the bits that all chains take in one shift, becomes a few codes.
//!
//! A code is two control bits left of an index. Bits of the slice and groups of them count from 1, and a
//! group has as many bits as the index.
//!
//! | Control | Meaning |
//! |---|---|
//! | `00`, `01` | Shifts the slice into the chains, and fills the next with the low control bit, but for bit `index`. |
//! | `10` | Inverts bit `index`. |
//! | `11` | Names a group, or captures if `index` is 0. Each `11` straight after that is the next group's bits. |

/// The codes on some wires.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Selective {
    index_bits: u32,
}

impl Selective {
    /// A decoder for more chains than the last of these feeds would be larger than most cores.
    pub const WIRES: std::ops::RangeInclusive<u32> = 4..=12;
    const INVERT: u32 = 0b10;
    const GROUP: u32 = 0b11;

    pub fn on(wires: u32) -> Self {
        Self { index_bits: wires - 2 }
    }

    pub fn most_chains(self) -> u32 {
        (1 << self.index_bits) - 1
    }

    /// Only straight after the first code of a slice.
    pub fn capture(self) -> u32 {
        self.code(Self::GROUP, 0)
    }

    /// The codes of a slice that has each of these bits, and anything where none is given.
    pub fn encode(self, slice: &[Option<bool>]) -> Vec<u32> {
        let ones = slice.iter().filter(|&&bit| bit == Some(true)).count();
        let zeros = slice.iter().filter(|&&bit| bit == Some(false)).count();
        if ones.min(zeros) <= 1 {
            return self.filled(slice, ones > zeros);
        }
        let [low, high] = [false, true].map(|fill| self.filled(slice, fill));
        if high.len() < low.len() { high } else { low }
    }

    fn code(self, control: u32, index: u32) -> u32 {
        control << self.index_bits | index
    }

    fn filled(self, slice: &[Option<bool>], fill: bool) -> Vec<u32> {
        let size = self.index_bits as usize;
        let groups: Vec<_> = slice.chunks(size).collect();
        let odd = |bit: &&Option<bool>| **bit == Some(!fill);
        let copied = copied(groups.iter().map(|group| group.iter().filter(odd).count()));
        let mut singles =
            (1..).zip(slice).filter(|(index, bit)| odd(bit) && !copied[(index - 1) / size]);
        let mut single = || singles.next().map(|(index, _)| index as u32);
        let mut codes = vec![self.code(fill.into(), single().unwrap_or(0))];
        for (group, bits) in groups.iter().enumerate().filter(|(group, _)| copied[*group]) {
            if group == 0 || !copied[group - 1] {
                // Another code has to end the run before.
                if codes.len() > 1 {
                    codes.push(self.code(Self::INVERT, single().unwrap_or(0)));
                }
                codes.push(self.code(Self::GROUP, group as u32 + 1));
            }
            let word =
                bits.iter().rev().fold(0, |word, bit| 2 * word + u32::from(bit.unwrap_or(fill)));
            codes.push(self.code(Self::GROUP, word));
        }
        codes.extend(std::iter::from_fn(single).map(|index| self.code(Self::INVERT, index)));
        codes
    }
}

/// Which groups to copy, given how many bits of each differ from the fill. A run of copies costs a code
/// for each group and one for its start.
fn copied(odd_bits: impl Iterator<Item = usize>) -> Vec<bool> {
    // The least codes so far if the last group is not copied and if it is, and how each came about.
    let (mut codes, mut was_copied) = ([0, usize::MAX / 2], Vec::new());
    for count in odd_bits {
        was_copied.push([codes[1] < codes[0], codes[1] <= codes[0] + 1]);
        codes = [codes[0].min(codes[1]) + count, (codes[0] + 1).min(codes[1]) + 1];
    }
    // The first code of a slice has one bit for free, so a tie goes to single bits.
    let mut is_copied = codes[1] < codes[0];
    let backwards = was_copied.iter().rev().map(|before| {
        let before = before[usize::from(is_copied)];
        std::mem::replace(&mut is_copied, before)
    });
    backwards.collect::<Vec<_>>().into_iter().rev().collect()
}
