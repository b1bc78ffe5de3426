//! Exact answers for a few segments. Of a small model they give the best schedule; of a larger one,
//! those for its largest segments give a bound and a start. The effort of each has a fixed limit.

mod clique;
mod free;
mod jobs;
mod partitions;

pub(super) use self::clique::clique;
pub(super) use free::free;
pub(super) use partitions::{buses, sessions};

/// The places of the bits that are set, the lowest first.
fn members(set: impl Into<u128>) -> impl Iterator<Item = usize> + Clone {
    let some = |set: u128| (set != 0).then_some(set);
    let sets = std::iter::successors(some(set.into()), move |&set| some(set & (set - 1)));
    sets.map(|set| set.trailing_zeros() as usize)
}
