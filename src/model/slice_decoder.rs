//! The selective-encoding decoder.

use super::Logic;
use super::chip::Operation;

pub(super) struct SliceDecoder {
    pub slice: Vec<Logic>,
    /// Where the next code goes, if it is a group's bits.
    copying: Option<usize>,
}

impl SliceDecoder {
    pub fn unknown(chains: usize) -> Self {
        Self { slice: vec![Logic::Unknown; chains], copying: None }
    }

    /// Takes a code. Gives what the chains do in this step, and what a shift puts into them.
    pub fn step(&mut self, code: &[Logic]) -> (Operation, Vec<Logic>) {
        let code: Vec<_> =
            code.iter().map(|bit| bit.known().expect("the tester sends every code")).collect();
        let (bits, control) = code.split_at(code.len() - 2);
        let place =
            bits.iter().rev().fold(0, |index, &bit| 2 * index + usize::from(bit)).checked_sub(1);
        let (mut operation, shifted) = (Operation::None, self.slice.clone());
        match (control[1], control[0], self.copying.take()) {
            (true, true, Some(first)) => {
                self.slice
                    .iter_mut()
                    .skip(first)
                    .zip(bits)
                    .for_each(|(bit, &new)| *bit = new.into());
                self.copying = Some(first + bits.len());
            }
            (true, true, None) if place.is_none() => operation = Operation::Capture,
            (true, true, None) => self.copying = place.map(|group| group * bits.len()),
            (is_more, fill, _) => {
                if !is_more {
                    self.slice.fill(fill.into());
                    operation = Operation::Shift;
                }
                place
                    .and_then(|it| self.slice.get_mut(it))
                    .into_iter()
                    .for_each(|bit| *bit = !*bit);
            }
        }
        (operation, shifted)
    }
}
