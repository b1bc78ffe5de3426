//! Small random changes to a candidate.

use itertools::Itertools;

use super::candidate::Candidate;
use super::{Gauge, GroupId, Model, SegmentId, Timing, Topology};
use crate::random::Random;
use crate::units::Rate;

/// What a model leaves to choose besides order, widths and buses.
#[derive(Clone)]
pub(super) struct Freedom {
    pub rates: Vec<Rate>,
    levels_sessions: bool,
    is_ordered: bool,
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
        let (levels_sessions, is_ordered) = (model.levels_sessions(), model.is_ordered());
        Self { rates: model.rates(), levels_sessions, is_ordered, thrifty: thrifty.collect() }
    }

    pub fn is_plain(&self) -> bool {
        self.thrifty.is_empty() && !self.has_rates()
    }

    pub fn has_rates(&self) -> bool {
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
        if self.model.timing == Timing::Sessions
            && (self.freedom.levels_sessions || self.random.bit())
        {
            return self.regroup() && (self.random.below(4) > 0 || self.regroup());
        }
        let roll = self.random.below(100);
        if self.model.topology == Topology::Free {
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
        let ordered = self.freedom.is_ordered && self.random.below(3) == 0;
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

    /// Changes the sessions of one segment or two, or of all in two sessions.
    fn regroup(&mut self) -> bool {
        let Some((a, b)) = self.pair(self.model.segments.len()) else { return false };
        let sessions = &mut self.candidate.sessions.raw;
        let (own, other) = (sessions[a], sessions[b]);
        match self.random.below(100) {
            0..8 => sessions[a] = (other + 2 * u32::from(self.random.bit())).saturating_sub(1),
            _ if own == other => return false,
            8..50 => sessions[a] = other,
            50..90 => sessions.swap(a, b),
            roll => {
                let exchanged = if roll < 94 { other } else { own };
                for session in sessions.iter_mut().filter(|it| [own, other].contains(it)) {
                    *session = if *session == own { other } else { exchanged };
                }
            }
        }
        true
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
    pub fn pair(&mut self, count: usize) -> Option<(usize, usize)> {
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
}
