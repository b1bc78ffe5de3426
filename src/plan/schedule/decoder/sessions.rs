//! Turns a candidate into sessions: segments that start together, once the session before has ended.

use index_vec::IndexVec;

use super::Decoder;
use crate::plan::schedule::candidate::Candidate;
use crate::plan::schedule::load::Load;
use crate::plan::schedule::{Model, SegmentId, Slot};
use crate::units::Rate;

impl Decoder<'_> {
    /// Fills the slots. A segment that does not fit its session opens another. The sessions are then
    /// numbered 1, 3, 5 and so on, which leaves a move room for a new one between any two.
    pub(super) fn in_sessions(&mut self, candidate: &mut Candidate) {
        candidate.order.sort_by_key(|&segment| candidate.sessions[segment]);
        self.predecessors.arrange(&mut candidate.order);
        self.work += 24 * (candidate.order.len() + self.model.precedences.len()) as u64;
        let order = std::mem::take(&mut candidate.order);
        let (mut rest, mut end, mut number) = (&order[..], 0, 1);
        while !rest.is_empty() {
            let members;
            (members, rest) = rest.split_at(self.gather(candidate, rest));
            if self.levels_sessions {
                self.work += level(self.model, &mut self.load, &mut candidate.modes, members);
            }
            end = self.run(candidate, members, end);
            members.iter().for_each(|&segment| candidate.sessions[segment] = number);
            number += 2;
        }
        candidate.order = order;
    }

    /// How many of `waiting` form the next session. They are added to the load.
    fn gather(&mut self, candidate: &Candidate, waiting: &[SegmentId]) -> usize {
        let (model, levels) = (self.model, self.levels_sessions);
        let least = |id: SegmentId| match levels {
            true => &model.segments[id].modes[0],
            false => candidate.mode(model, id),
        };
        let mut count = 0;
        for &id in waiting {
            let bus = self.bus_of(candidate, id);
            let joins = candidate.sessions[id] == candidate.sessions[waiting[0]]
                && self.load.has_room(&model.segments[id], least(id))
                && bus.is_none_or(|bus| !self.buses[bus].is_taken)
                && !self.predecessors.list(id).iter().any(|it| self.is_gathered[it.before]);
            if !joins {
                break;
            }
            self.load.add(&model.segments[id], least(id));
            bus.into_iter().for_each(|bus| self.buses[bus].is_taken = true);
            self.is_gathered[id] = true;
            count += 1;
        }
        for &id in waiting[..count].iter().filter(|_| levels) {
            self.load.remove(&model.segments[id], least(id));
            self.load.add(&model.segments[id], candidate.mode(model, id));
        }
        count
    }

    /// Gives a session its slots, takes it off the load, and returns its end.
    fn run(&mut self, candidate: &Candidate, members: &[SegmentId], earliest: u64) -> u64 {
        let (model, slots) = (self.model, &self.slots);
        let releases = members.iter().map(|&id| self.predecessors.release(id, |it| slots[it].end));
        let slowest = members.iter().map(|&id| candidate.mode(model, id).rate).min();
        let start =
            model.aligned(releases.fold(earliest, u64::max), slowest.unwrap_or(Rate::TESTER));
        members.iter().fold(start, |last, &id| {
            let mode = candidate.mode(model, id);
            let end = start + self.duration(candidate, id, mode);
            self.slots[id] = Slot { start, end, width: mode.width, rate: mode.rate };
            self.load.remove(&model.segments[id], mode);
            self.bus_of(candidate, id).into_iter().for_each(|bus| self.buses[bus].is_taken = false);
            self.is_gathered[id] = false;
            last.max(end)
        })
    }
}

/// Makes a session as short as it can be, setting out from the modes that `load` holds. Its narrowest
/// modes fit. Returns the work.
pub(in crate::plan::schedule) fn level(
    model: &Model,
    load: &mut Load,
    modes: &mut IndexVec<SegmentId, usize>,
    members: &[SegmentId],
) -> u64 {
    type Modes = IndexVec<SegmentId, usize>;
    let mut work = 0;
    let mut step = |load: &mut Load, modes: &mut Modes, id: SegmentId, by: isize| {
        let segment = &model.segments[id];
        load.remove(segment, &segment.modes[modes[id]]);
        modes[id] = modes[id].wrapping_add_signed(by);
        load.add(segment, &segment.modes[modes[id]]);
        work += 8 + 2 * members.len() as u64;
    };
    let duration = |id: SegmentId, mode: usize| model.segments[id].modes[mode].duration;
    // The member that is the shortest once it is narrower.
    let narrower = |modes: &Modes| {
        let wide = members.iter().filter(|&&id| modes[id] > 0);
        wide.map(|&id| (duration(id, modes[id] - 1), id)).min()
    };
    while !load.is_within_limits()
        && let Some((_, id)) = narrower(modes)
    {
        step(load, modes, id, -1);
    }
    // The longest gets wider, at the cost of others for as long as they stay shorter.
    while let Some((length, longest)) =
        members.iter().map(|&id| (duration(id, modes[id]), id)).max()
        && modes[longest] + 1 < model.segments[longest].modes.len()
    {
        step(load, modes, longest, 1);
        while !load.is_within_limits()
            && let Some((_, id)) = narrower(modes).filter(|&(slower, _)| slower < length)
        {
            step(load, modes, id, -1);
        }
        if !load.is_within_limits() {
            // With demands that differ by mode, the others may have made things worse.
            step(load, modes, longest, -1);
            while !load.is_within_limits()
                && let Some((_, id)) = narrower(modes)
            {
                step(load, modes, id, -1);
            }
            break;
        }
    }
    work
}
