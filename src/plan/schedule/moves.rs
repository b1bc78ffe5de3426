//! Small random changes to a candidate.

use itertools::Itertools;

use super::candidate::Candidate;
use super::{Discipline, Gauge, GroupId, Model, SegmentId};
use crate::random::Random;
use crate::units::Rate;

/// What a model leaves to choose besides order, widths and buses.
pub(super) struct Freedom {
    rates: Vec<Rate>,
    /// The segments that may do well in a slower mode than they have wires for, since it takes less
    /// of something else.
    thrifty: Vec<(GroupId, SegmentId)>,
}

impl Freedom {
    pub fn of(model: &Model) -> Self {
        let wired = model
            .groups
            .iter_enumerated()
            .flat_map(|(group, segments)| segments.iter().map(move |&segment| (group, segment)));
        let thrifty = wired.filter(|&(_, segment)| {
            let mut pairs = model.segments[segment].modes.iter().tuple_windows();
            pairs.any(|(a, b)| a.rate == b.rate && (a.cost != b.cost || a.demands != b.demands))
        });
        Self { rates: model.rates(), thrifty: thrifty.collect() }
    }

    pub fn is_plain(&self) -> bool {
        self.thrifty.is_empty() && !self.has_rates()
    }

    fn has_rates(&self) -> bool {
        self.rates.iter().any(|&rate| rate != Rate::TESTER)
    }
}

/// Changes a candidate in place. A move returns false if it has no result, and may then have left
/// the candidate invalid.
pub(super) struct Mover<'a> {
    pub model: &'a Model,
    pub freedom: &'a Freedom,
    pub candidate: &'a mut Candidate,
    pub random: &'a mut Random,
}

impl Mover<'_> {
    pub fn any(&mut self) -> bool {
        let moved = if !self.freedom.thrifty.is_empty() && self.random.below(8) == 0 {
            self.change_mode()
        } else if self.freedom.has_rates() && self.random.below(8) == 0 {
            self.change_rate()
                && (self.random.bit() || self.move_wires())
                && (self.random.bit() || self.change_bus())
        } else {
            self.rearrange()
        };
        moved && self.candidate.afford(self.model, self.random)
    }

    /// A move that is likely to save hardware.
    pub fn economise(&mut self) -> bool {
        let moved = if !self.freedom.thrifty.is_empty() && self.random.bit() {
            self.change_mode()
        } else if self.freedom.has_rates() && self.random.bit() {
            self.narrow_bus()
        } else {
            !self.model.families.is_empty() && self.unify()
        };
        moved && self.candidate.afford(self.model, self.random)
    }

    fn rearrange(&mut self) -> bool {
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
    fn unify(&mut self) -> bool {
        let family = &self.model.families[self.random.below(self.model.families.len())];
        let leader = family[self.random.below(family.len())];
        let width = self.width(leader);
        let whole = self.random.bit();
        let follower = family[self.random.below(family.len())];
        for &segment in family.iter().filter(|&&segment| whole || segment == follower) {
            self.set_width(segment, width);
        }
        self.candidate.bus_of.iter_enumerated().all(|(group, &bus)| {
            let room = self.candidate.buses[bus].width;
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
        let gauge = Gauge { width, ..self.candidate.mode(self.model, segment).gauge() };
        let modes = &self.model.segments[segment];
        let mode = modes.fastest_within(gauge).unwrap_or_else(|| modes.within(gauge).start);
        self.candidate.modes[segment] = mode;
    }

    fn change_mode(&mut self) -> bool {
        let (group, segment) = self.freedom.thrifty[self.random.below(self.freedom.thrifty.len())];
        let modes = self.model.segments[segment].within(self.candidate.room(self.model, group));
        let new = if self.random.below(4) == 0 {
            modes.len() - 1
        } else {
            self.random.below(modes.len())
        };
        std::mem::replace(&mut self.candidate.modes[segment], modes.start + new)
            != modes.start + new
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
        let bus = self.random.below(self.candidate.buses.len());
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
        let Some((from, to)) = self.pair(self.candidate.buses.len()) else { return false };
        let Some(wires) = self.some_wires(from) else { return false };
        self.candidate.buses[from].width -= wires;
        // What the other bus is too fast to use comes back, unless it is saved up for a later move.
        self.fill(to)
            && (!self.freedom.has_rates() || self.random.bit() || self.fill(from))
            && self.reseat(|bus, _| (bus == from || bus == to).then_some(bus))
    }

    fn narrow_bus(&mut self) -> bool {
        let narrowed = self.random.below(self.candidate.buses.len());
        let Some(wires) = self.some_wires(narrowed) else { return false };
        self.candidate.buses[narrowed].width -= wires;
        self.reseat(|bus, _| (bus == narrowed).then_some(bus))
    }

    /// Mostly to the next rate, and with as much bandwidth as before. Another bus takes what is left.
    fn change_rate(&mut self) -> bool {
        let [changed, other] = [(); 2].map(|()| self.random.below(self.candidate.buses.len()));
        let (rates, old) = (&self.freedom.rates, self.candidate.buses[changed].rate);
        let at = rates.partition_point(|&rate| rate < old);
        let new = match self.random.below(5) {
            0 | 1 => at.saturating_sub(1),
            2 | 3 => at + 1,
            _ => self.random.below(rates.len()),
        };
        self.candidate.buses[changed].rate = rates[new.min(rates.len() - 1)];
        self.candidate.buses[changed].rate != old
            && self.fill(changed)
            && self.fill(other)
            && self.reseat(|bus, _| (bus == changed || bus == other).then_some(bus))
    }

    /// Gives a bus all the wires that the others leave. False if that is none.
    fn fill(&mut self, bus: usize) -> bool {
        let buses = &mut self.candidate.buses;
        buses[bus].width = 0;
        buses[bus].width = self.model.room(buses, buses[bus].rate);
        buses[bus].width > 0
    }

    fn split_bus(&mut self) -> bool {
        let new = self.candidate.buses.len();
        let old = self.random.below(new);
        let Some(wires) = self.some_wires(old) else { return false };
        let gauge = self.candidate.buses[old];
        let width = gauge.width as usize;
        self.candidate.buses[old].width -= wires;
        self.candidate.buses.push(Gauge { width: wires, ..gauge });
        new < self.model.groups.len()
            && self.reseat(|bus, random| {
                (bus == old).then(|| if random.below(width) < wires as usize { new } else { old })
            })
    }

    fn merge_buses(&mut self) -> bool {
        let Some((a, b)) = self.pair(self.candidate.buses.len()) else { return false };
        let (kept, gone) = (a.min(b), a.max(b));
        self.candidate.buses[kept].rate = self.candidate.buses[a].rate;
        self.candidate.buses.swap_remove(gone);
        let last = self.candidate.buses.len();
        self.fill(kept)
            && self.reseat(|bus, _| {
                if bus == kept || bus == gone { Some(kept) } else { (bus == last).then_some(gone) }
            })
    }

    /// Some of a bus's wires but not all, and most often one.
    fn some_wires(&mut self, bus: usize) -> Option<u32> {
        let spare = self.candidate.buses[bus].width as usize - 1;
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
