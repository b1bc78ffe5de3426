//! What a segment has to wait for.

use index_vec::{IndexVec, index_vec};

use super::{Model, Precedence, SegmentId};

/// The precedences of a model, by the segment that waits.
#[derive(Clone, Debug)]
pub(crate) struct Predecessors {
    /// Empty if the model has no precedences.
    lists: IndexVec<SegmentId, Vec<Precedence>>,
    is_placed: IndexVec<SegmentId, bool>,
    arranged: Vec<SegmentId>,
    stack: Vec<(SegmentId, usize)>,
}

impl Predecessors {
    pub fn of(model: &Model) -> Self {
        let count = if model.precedences.is_empty() { 0 } else { model.segments.len() };
        let mut lists = index_vec![Vec::new(); count];
        model.precedences.iter().for_each(|it| lists[it.after].push(*it));
        let (arranged, stack) = Default::default();
        Self { lists, is_placed: index_vec![false; count], arranged, stack }
    }

    #[inline]
    pub fn list(&self, segment: SegmentId) -> &[Precedence] {
        self.lists.get(segment).map_or(&[], Vec::as_slice)
    }

    /// The earliest start, given the end of each predecessor.
    #[inline]
    pub fn release(&self, segment: SegmentId, end: impl Fn(SegmentId) -> u64) -> u64 {
        self.list(segment).iter().map(|it| end(it.before) + it.lag).max().unwrap_or(0)
    }

    /// Pulls predecessors forward until each is ahead of all that wait for it.
    #[inline]
    pub fn arrange(&mut self, order: &mut Vec<SegmentId>) {
        if self.lists.is_empty() {
            return;
        }
        self.is_placed.raw.fill(false);
        self.arranged.clear();
        for &wanted in order.iter() {
            self.stack.push((wanted, 0));
            while let Some((segment, seen)) = self.stack.pop() {
                match self.lists[segment].get(seen) {
                    _ if self.is_placed[segment] => {}
                    Some(next) => self.stack.extend([(segment, seen + 1), (next.before, 0)]),
                    None => {
                        self.is_placed[segment] = true;
                        self.arranged.push(segment);
                    }
                }
            }
        }
        std::mem::swap(order, &mut self.arranged);
    }
}

/// The least time from the start of each segment until all that waits for it has ended.
pub(super) fn tails(model: &Model) -> IndexVec<SegmentId, u64> {
    let (mut predecessors, mut order) =
        (Predecessors::of(model), model.segments.indices().collect());
    predecessors.arrange(&mut order);
    let mut tails = index_vec![0; order.len()];
    for &segment in order.iter().rev() {
        tails[segment] += model.segments[segment].fastest().duration;
        for it in predecessors.list(segment) {
            tails[it.before] = tails[it.before].max(tails[segment] + it.lag);
        }
    }
    tails
}
