//! Turns a list of pieces into times: each in turn starts as early as it can.

use index_vec::{IndexVec, index_vec};

use super::prices::Prices;
use super::{Piece, Stop, moves};
use crate::plan::schedule::Stages;
use crate::plan::schedule::anneal::{Landscape, Temper};
use crate::plan::schedule::score::Score;
use crate::plan::schedule::timeline::Timeline;
use crate::plan::schedule::{Bookings, Mode, Model, Outlook, Predecessors, Topology};
use crate::plan::schedule::{SegmentId, Slot};
use crate::random::Random;

/// The share of a list's excess that is sure before the decoder has corrected its counts of units.
const SURE_SHARE: f64 = 0.8;

#[derive(Clone)]
pub(super) struct Pieces<'a> {
    model: &'a Model,
    /// `None` where only the value counts.
    prices: Option<&'a Prices>,
    has_risks: bool,
    predecessors: Predecessors,
    stages: Stages,
    host_of: IndexVec<SegmentId, Option<usize>>,
    /// The segment that each host has had last.
    guests: Vec<Option<SegmentId>>,
    wires: Timeline,
    bookings: Bookings,
    progress: IndexVec<SegmentId, Progress>,
    /// For each piece, the place of the next one of its segment.
    next: Vec<Option<usize>>,
    outlook: Outlook,
    /// Those of the last list, as far as it was decoded.
    pub slots: Vec<Slot>,
    pub work: u64,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    units: u64,
    end: u64,
    pieces_left: u64,
    upcoming: Option<usize>,
}

impl<'a> Pieces<'a> {
    pub fn new(model: &'a Model, prices: Option<&'a Prices>) -> Self {
        let mut host_of = index_vec![None; model.segments.len()];
        for (host, guests) in model.hosts.iter().enumerate() {
            guests.iter().for_each(|&guest| host_of[guest] = Some(host));
        }
        Self {
            model,
            prices,
            has_risks: model.has_risks(),
            predecessors: Predecessors::of(model),
            stages: Stages::of(model),
            host_of,
            guests: vec![None; model.hosts.len()],
            wires: Timeline::new(model.wires.into()),
            bookings: Bookings::new(model),
            progress: index_vec![Progress::default(); model.segments.len()],
            next: Vec::new(),
            outlook: Outlook::default(),
            slots: Vec::new(),
            work: 0,
        }
    }

    fn mode(&self, piece: Piece) -> &'a Mode {
        &self.model.segments[piece.segment].modes[piece.mode]
    }

    /// What it takes of the timeline of wires. A bus is a resource.
    fn amount(&self, piece: Piece) -> u64 {
        if self.model.topology == Topology::Free { self.mode(piece).width.into() } else { 0 }
    }

    fn duration(&self, piece: Piece, done: u64) -> u64 {
        self.mode(piece)
            .duration_of(done..done + piece.units, self.model.segments[piece.segment].units)
    }

    fn clear(&mut self, pieces: &[Piece]) {
        self.wires.clear();
        self.bookings.clear();
        self.stages.clear();
        self.slots.clear();
        self.guests.fill(None);
        self.progress.raw.fill(Progress::default());
        self.next.resize(pieces.len(), None);
        for (place, piece) in pieces.iter().enumerate().rev() {
            let progress = &mut self.progress[piece.segment];
            self.next[place] = progress.upcoming.replace(place);
            progress.pieces_left += 1;
        }
        self.work += (32 + 4 * pieces.len() + self.model.resources.len()) as u64;
    }

    /// `None` if something that it has to wait for is not complete.
    fn release(&mut self, segment: SegmentId) -> Option<u64> {
        if self.progress[segment].units > 0 {
            return Some(self.progress[segment].end);
        }
        let guest = self.host_of[segment].and_then(|host| self.guests[host].replace(segment));
        let awaited = self.predecessors.list(segment).iter().map(|it| (it.before, it.lag));
        self.work += 4 * awaited.len() as u64;
        awaited.chain(guest.map(|guest| (guest, 0))).try_fold(0, |release: u64, (before, lag)| {
            let before = self.progress[before];
            (before.pieces_left == 0).then_some(release.max(before.end + lag))
        })
    }

    fn fit(&mut self, piece: Piece, done: u64, mut start: u64) -> Slot {
        let (segment, mode) = (&self.model.segments[piece.segment], self.mode(piece));
        let duration = self.duration(piece, done);
        loop {
            self.work += 12 + self.wires.steps() + self.bookings.steps(segment.demands_in(mode));
            start = self.wires.earliest(start, duration, self.amount(piece));
            let later = self.bookings.later(start, duration, segment.demands_in(mode));
            let later = self.model.aligned(later, mode.rate);
            if later == start {
                return Slot { start, end: start + duration, width: mode.width, rate: mode.rate };
            }
            start = later;
        }
    }

    /// The units that its stop gives a piece that starts at `start`.
    fn units(&mut self, piece: Piece, next: Piece, start: u64, deadline: u64) -> u64 {
        let (segment, mode) = (&self.model.segments[piece.segment], self.mode(piece));
        let Progress { units: done, pieces_left, .. } = self.progress[piece.segment];
        let cycles = |mode: &Mode| mode.rate.cycles(mode.pace.each).0;
        let (own, other) = (cycles(mode), cycles(self.mode(next)));
        let after_one = start + self.duration(Piece { units: 1, ..piece }, done);
        let rest = Piece { units: segment.units - done - 1, ..next };
        match piece.stop {
            Stop::Deadline if pieces_left == 2 && own != other => {
                let end = after_one + self.duration(rest, done + 1);
                if own < other {
                    1 + end.saturating_sub(deadline).div_ceil(other - own)
                } else {
                    1 + deadline.saturating_sub(end) / (own - other)
                }
            }
            Stop::Room => {
                let until = self.bookings.until(start, segment.demands_in(mode));
                let until = until.min(self.wires.until(start, self.amount(piece))).min(deadline);
                let mut more = until.saturating_sub(after_one) / own;
                if self.amount(next) > self.amount(piece) {
                    let wider = self.fit(
                        Piece { units: next.units.min(rest.units), ..next },
                        done + 1,
                        after_one,
                    );
                    more = more.min((wider.start - after_one).div_ceil(own));
                }
                1 + more
            }
            _ => piece.units,
        }
    }

    /// Settles the units of a piece and, if it would be late, its mode.
    fn place(
        &mut self,
        piece: &mut Piece,
        next: Option<Piece>,
        score: Score,
        deadline: u64,
    ) -> Option<Slot> {
        let (release, segment) =
            (self.release(piece.segment)?, &self.model.segments[piece.segment]);
        let Progress { units: done, pieces_left, .. } = self.progress[piece.segment];
        let most = segment.units - done - (pieces_left - 1);
        piece.units = if next.is_some() { piece.units.clamp(1, most) } else { most };
        if self.stages.holds(piece.segment) {
            return Some(self.book_stage(piece.segment, release));
        }
        let mut slot = self.fit(*piece, done, release);
        if let Some(next) = next.filter(|_| piece.stop != Stop::Count) {
            let units = self.units(*piece, next, slot.start, deadline).min(most);
            if std::mem::replace(&mut piece.units, units) != units {
                // From its release, so that the list gives the same times once its counts are fixed.
                slot = self.fit(*piece, done, release);
            }
        } else if next.is_none() && slot.end > deadline && self.model.budget.is_none() {
            let (own, per_wire) = (*piece, 1.0 / f64::from(self.model.wires));
            let cost = |slot| score.with(slot, deadline, per_wire).cost;
            for mode in [own.mode.wrapping_sub(1), own.mode + 1] {
                if mode < segment.modes.len() {
                    let other = self.fit(Piece { mode, ..own }, done, release);
                    if cost(other) < cost(slot) {
                        (piece.mode, slot) = (mode, other);
                    }
                }
            }
        }
        Some(slot)
    }

    /// The slot of a segment of a series. One that is tied has been booked with the one before it.
    fn book_stage(&mut self, segment: SegmentId, release: u64) -> Slot {
        if !self.stages.is_tied(segment) {
            let (bookings, work) = (&mut self.bookings, &mut self.work);
            for &(id, slot) in self.stages.book(
                self.model,
                bookings,
                (segment, release),
                &Default::default(),
                work,
            ) {
                self.progress[id].end = slot.end;
            }
        }
        let end = self.progress[segment].end;
        Slot { start: end - self.model.segments[segment].modes[0].duration, end, ..Slot::default() }
    }

    fn book(&mut self, piece: Piece, slot: Slot) {
        let (segment, mode) = (&self.model.segments[piece.segment], self.mode(piece));
        self.work += 8 + 8 * (segment.demands.len() + mode.demands.len()) as u64;
        if !self.stages.holds(piece.segment) {
            self.bookings.reserve(slot.start, slot.end, segment.demands_in(mode));
        }
        if let amount @ 1.. = self.amount(piece) {
            self.wires.reserve(slot.start, slot.end, amount);
        }
        let progress = &mut self.progress[piece.segment];
        progress.units += piece.units;
        (progress.end, progress.pieces_left) = (slot.end, progress.pieces_left - 1);
        self.slots.push(slot);
    }

    fn expected(&mut self, pieces: &[Piece], end: u64) -> u64 {
        for (&piece, &slot) in pieces.iter().zip(&self.slots).rev() {
            let (pace, done) = (self.mode(piece).pace, &mut self.progress[piece.segment].units);
            *done -= piece.units;
            self.outlook.add_end(slot.end, self.model.segments[piece.segment].skip);
            if let Some(risk) = &self.model.segments[piece.segment].risk {
                self.outlook.add(risk, slot, pace, *done..*done + piece.units);
            }
        }
        self.outlook.expected(end, &mut self.work)
    }
}

impl Landscape for Pieces<'_> {
    type Point = Vec<Piece>;

    const TEMPER: Temper = Temper { max_walkers: 4, hottest: 0.0125, ambition: 2 };

    fn segments(&self) -> usize {
        self.model.segments.len()
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn copy(&mut self, to: &mut Vec<Piece>, from: &Vec<Piece>) {
        to.clone_from(from);
        self.work += 16 + 2 * to.len() as u64;
    }

    fn change(&mut self, pieces: &mut Vec<Piece>, random: &mut Random) -> bool {
        moves::any(self.model, pieces, random)
            && self.model.budget.is_none_or(|budget| {
                pieces.iter().map(|&piece| self.mode(piece).cost).sum::<u64>() <= budget
            })
    }

    fn score(&mut self, pieces: &mut Vec<Piece>, deadline: u64, limit: f64) -> Option<Score> {
        let prices = self.prices;
        let price = |pieces: &[Piece]| prices.map_or(0.0, |it| it.of(pieces, deadline));
        let room =
            limit - price(pieces) + (1.0 - SURE_SHARE) * prices.map_or(0.0, |it| it.excess(pieces));
        self.work += 2 * pieces.len() as u64;
        if room < 0.0 {
            return None;
        }
        self.clear(pieces);
        let in_time = if self.has_risks { u64::MAX } else { deadline };
        let per_wire = 1.0 / f64::from(self.model.wires);
        let mut score = Score::EMPTY;
        for place in 0..pieces.len() {
            let next = self.next[place].map(|next| pieces[next]);
            let slot = self.place(&mut pieces[place], next, score, in_time)?;
            score = score.with(slot, in_time, per_wire);
            if score.cost > room {
                return None;
            }
            self.book(pieces[place], slot);
        }
        if self.has_risks {
            score = Score::plain(self.expected(pieces, score.value), deadline);
        }
        Some(Score { cost: score.cost + price(pieces), ..score })
            .filter(|score| score.cost <= limit)
    }
}
