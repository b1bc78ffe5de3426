//! Small random changes to a candidate.

use super::candidate::Candidate;
use super::{Discipline, GroupId, Model, SegmentId};
use crate::random::Random;

/// Changes a candidate in place. A move returns false if it has no result, and may then have left
/// the candidate invalid.
pub(super) struct Mover<'a> {
    pub model: &'a Model,
    pub candidate: &'a mut Candidate,
    pub random: &'a mut Random,
}

impl Mover<'_> {
    pub fn any(&mut self) -> bool {
        let roll = self.random.below(100);
        if self.model.discipline == Discipline::Free {
            return match roll {
                0..25 => self.resize(),
                25..30 => self.resize() && self.resize(),
                30..35 => self.trade_wires(),
                35..55 => self.shift(),
                55..65 => self.shift_and_resize(),
                65..80 => self.swap().is_some(),
                _ => self.swap_with_widths(),
            };
        }
        // Without other resources the order on a bus makes no difference.
        let ordered = !self.model.resources.is_empty() && self.random.below(3) == 0;
        if ordered || self.model.groups.is_empty() {
            return self.shift();
        }
        match roll {
            0..30 => self.change_bus(),
            30..60 => self.swap_buses(),
            60..70 => self.swap_buses() && self.change_bus(),
            70..80 => self.move_wires(),
            80..90 => self.move_wires() && self.change_bus(),
            90..95 => self.split_bus(),
            _ => self.merge_buses(),
        }
    }

    /// Gives a family the width of one of its segments, as far as modes and buses allow.
    pub fn unify(&mut self) -> bool {
        let family = &self.model.families[self.random.below(self.model.families.len())];
        let leader = family[self.random.below(family.len())];
        let width = self.width(leader);
        let whole = self.random.bit();
        let follower = family[self.random.below(family.len())];
        for &segment in family.iter().filter(|&&segment| whole || segment == follower) {
            self.set_width(segment, width);
        }
        self.candidate.bus_of.iter_enumerated().all(|(group, &bus)| {
            let room = self.candidate.bus_widths[bus];
            self.model.groups[group].iter().all(|&segment| self.width(segment) <= room)
        })
    }

    /// Two different numbers below `count`.
    fn pair(&mut self, count: usize) -> Option<(usize, usize)> {
        let first = self.random.below(count);
        (count > 1).then(|| (first, (first + 1 + self.random.below(count - 1)) % count))
    }

    fn width(&self, segment: SegmentId) -> u32 {
        self.candidate.mode(self.model, segment).width
    }

    fn set_width(&mut self, segment: SegmentId, width: u32) {
        let mode = self.model.segments[segment].fastest_within(width);
        self.candidate.modes[segment] = mode.unwrap_or(0);
    }

    fn resize(&mut self) -> bool {
        let segment = SegmentId::new(self.random.below(self.model.segments.len()));
        self.resize_one(segment)
    }

    fn resize_one(&mut self, segment: SegmentId) -> bool {
        let count = self.model.segments[segment].modes.len();
        let old = self.candidate.modes[segment];
        let new = match self.random.below(4) {
            0 => old.saturating_sub(1),
            1 => (old + 1).min(count - 1),
            _ => self.random.below(count),
        };
        self.candidate.modes[segment] = new;
        new != old
    }

    /// One segment gains the wires that another gives up.
    fn trade_wires(&mut self) -> bool {
        let Some((a, b)) = self.pair(self.model.segments.len()) else { return false };
        let both = self.width(a.into()) + self.width(b.into());
        let resized = self.resize_one(a.into());
        self.set_width(b.into(), both.saturating_sub(self.width(a.into())));
        resized
    }

    fn shifted(&mut self) -> Option<SegmentId> {
        let (from, to) = self.pair(self.candidate.order.len())?;
        let segment = self.candidate.order.remove(from);
        self.candidate.order.insert(to, segment);
        Some(segment)
    }

    fn shift(&mut self) -> bool {
        self.shifted().is_some()
    }

    fn shift_and_resize(&mut self) -> bool {
        self.shifted().is_some_and(|segment| self.resize_one(segment))
    }

    fn swap(&mut self) -> Option<(SegmentId, SegmentId)> {
        let (a, b) = self.pair(self.candidate.order.len())?;
        self.candidate.order.swap(a, b);
        Some((self.candidate.order[a], self.candidate.order[b]))
    }

    /// Each of two segments takes the other's place and wires.
    fn swap_with_widths(&mut self) -> bool {
        let Some((a, b)) = self.swap() else { return false };
        let [of_a, of_b] = [self.width(a), self.width(b)];
        self.set_width(a, of_b);
        self.set_width(b, of_a);
        true
    }

    fn change_bus(&mut self) -> bool {
        let group = GroupId::new(self.random.below(self.model.groups.len()));
        let bus = self.random.below(self.candidate.bus_widths.len());
        bus != self.candidate.bus_of[group] && self.candidate.seat(self.model, group, bus)
    }

    fn swap_buses(&mut self) -> bool {
        let Some((a, b)) = self.pair(self.model.groups.len()) else { return false };
        let (of_a, of_b) = (self.candidate.bus_of[a], self.candidate.bus_of[b]);
        of_a != of_b
            && self.candidate.seat(self.model, a.into(), of_b)
            && self.candidate.seat(self.model, b.into(), of_a)
    }

    fn move_wires(&mut self) -> bool {
        let Some((from, to)) = self.pair(self.candidate.bus_widths.len()) else { return false };
        let Some(wires) = self.some_wires(from) else { return false };
        self.candidate.bus_widths[from] -= wires;
        self.candidate.bus_widths[to] += wires;
        self.reseat(|bus, _| (bus == from || bus == to).then_some(bus))
    }

    fn split_bus(&mut self) -> bool {
        let new = self.candidate.bus_widths.len();
        let old = self.random.below(new);
        let Some(wires) = self.some_wires(old) else { return false };
        let width = self.candidate.bus_widths[old] as usize;
        self.candidate.bus_widths[old] -= wires;
        self.candidate.bus_widths.push(wires);
        new < self.model.groups.len()
            && self.reseat(|bus, random| {
                (bus == old).then(|| if random.below(width) < wires as usize { new } else { old })
            })
    }

    fn merge_buses(&mut self) -> bool {
        let Some((a, b)) = self.pair(self.candidate.bus_widths.len()) else { return false };
        let (kept, gone) = (a.min(b), a.max(b));
        self.candidate.bus_widths[kept] += self.candidate.bus_widths.swap_remove(gone);
        let last = self.candidate.bus_widths.len();
        self.reseat(|bus, _| {
            if bus == kept || bus == gone { Some(kept) } else { (bus == last).then_some(gone) }
        })
    }

    /// Some of a bus's wires but not all, and most often one.
    fn some_wires(&mut self, bus: usize) -> Option<u32> {
        let spare = self.candidate.bus_widths[bus] as usize - 1;
        let more = if self.random.bit() { 0 } else { self.random.below(spare) };
        (spare > 0).then_some(1 + more as u32)
    }

    /// Seats anew each group for whose bus `new_bus` names one.
    fn reseat(&mut self, new_bus: impl Fn(usize, &mut Random) -> Option<usize>) -> bool {
        self.model.groups.indices().all(|group| {
            new_bus(self.candidate.bus_of[group], self.random)
                .is_none_or(|bus| self.candidate.seat(self.model, group, bus))
        })
    }
}
