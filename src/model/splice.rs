//! The way through a wrapper's parallel port, and through the cells that its test borrows.

use index_vec::IndexVec;

use super::Logic;
use super::sequencer::{Order, Step};
use super::wrapper::Wrapper;
use crate::hw::Design;
use crate::hw::lending::{Lent, Splice};
use crate::soc::InstanceId;

/// Gives the first bits of `wpi` their `data`, and replaces that with what comes out.
pub(super) fn pass(
    design: &Design,
    wrappers: &mut IndexVec<InstanceId, Wrapper>,
    id: InstanceId,
    data: &mut [Logic],
) {
    let (splices, step) = match wrappers[id].order() {
        Order::Test(test, step) => (design.lending.splices.get(&(id, test)), step),
        _ => (None, Step::Wait),
    };
    let splices: &[Splice] = splices.map_or(&[], Vec::as_slice);
    let through = |wrappers: &mut IndexVec<InstanceId, Wrapper>, start, pieces: &[Lent]| {
        pieces.iter().fold(start, |bit, piece| wrappers[piece.lender].lend(piece, bit))
    };
    for (bit, (value, splice)) in data.iter_mut().zip(splices).enumerate() {
        let end = through(wrappers, *value, &splice.before);
        if bit > 0 || step != Step::Capture {
            *value = end;
        }
    }
    wrappers[id].wpi[..data.len()].copy_from_slice(data);
    data.iter_mut().enumerate().for_each(|(bit, value)| *value = wrappers[id].wpo(bit));
    for (value, splice) in data.iter_mut().zip(splices) {
        *value = through(wrappers, *value, &splice.after);
    }
}
