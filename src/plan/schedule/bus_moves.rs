//! The moves that change buses, and who sits on them.

use super::moves::Mover;
use super::{Gauge, GroupId};
use crate::random::Random;

impl Mover<'_> {
    pub(super) fn change_bus(&mut self) -> bool {
        let group = GroupId::new(self.random.below(self.model.groups.len()));
        let bus = self.random.below(self.candidate.buses.len());
        bus != self.candidate.bus_of[group] && self.candidate.seat(self.model, group, bus)
    }

    pub(super) fn swap_buses(&mut self) -> bool {
        let Some((a, b)) = self.pair(self.model.groups.len()) else { return false };
        let (of_a, of_b) = (self.candidate.bus_of[a], self.candidate.bus_of[b]);
        of_a != of_b
            && self.candidate.seat(self.model, a.into(), of_b)
            && self.candidate.seat(self.model, b.into(), of_a)
    }

    pub(super) fn move_wires(&mut self) -> bool {
        let Some((from, to)) = self.pair(self.candidate.buses.len()) else { return false };
        let Some(wires) = self.some_wires(from) else { return false };
        self.candidate.buses[from].width -= wires;
        // What the other bus is too fast to use comes back, unless it is saved up for a later move.
        self.fill(to)
            && (!self.freedom.has_rates() || self.random.bit() || self.fill(from))
            && self.reseat(|bus, _| (bus == from || bus == to).then_some(bus))
    }

    pub(super) fn narrow_bus(&mut self) -> bool {
        let narrowed = self.random.below(self.candidate.buses.len());
        let Some(wires) = self.some_wires(narrowed) else { return false };
        self.candidate.buses[narrowed].width -= wires;
        self.reseat(|bus, _| (bus == narrowed).then_some(bus))
    }

    /// Mostly to the next rate, and with as much bandwidth as before. Another bus takes what is left.
    pub(super) fn change_rate(&mut self) -> bool {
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

    pub(super) fn split_bus(&mut self) -> bool {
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

    pub(super) fn merge_buses(&mut self) -> bool {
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
