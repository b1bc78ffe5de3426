//! The least area of a segment that may spend any share of its time in each mode.

use itertools::Itertools;

use super::{Mode, Segment};

/// A time, and wires times that time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    pub mode: usize,
    pub time: u64,
    pub area: u128,
}

/// The modes that are worth mixing for work of this `time`: from the fastest to the leanest, with each
/// step saving less area for its time than the one before.
pub(super) fn hull(modes: &[Mode], time: impl Fn(&Mode) -> u64) -> Vec<Corner> {
    let corners = modes.iter().enumerate().map(|(index, mode)| Corner {
        mode: index,
        time: time(mode),
        area: u128::from(mode.width) * u128::from(time(mode)),
    });
    let mut hull: Vec<Corner> = Vec::new();
    for next in corners.sorted_by_key(|it| (it.time, it.area)) {
        if hull.last().is_some_and(|last| last.area <= next.area) {
            continue;
        }
        while let [.., a, b] = hull[..]
            && Trade::between(a, b).is_no_better_than(Trade::between(b, next))
        {
            hull.pop();
        }
        hull.push(next);
    }
    hull
}

/// Some more time for some less area.
#[derive(Clone, Copy)]
struct Trade {
    time: u128,
    saving: u128,
}

impl Trade {
    fn between(fast: Corner, slow: Corner) -> Self {
        Self { time: (slow.time - fast.time).into(), saving: fast.area - slow.area }
    }

    fn is_no_better_than(self, other: Self) -> bool {
        self.saving * other.time <= other.saving * self.time
    }
}

pub(super) struct Fluid {
    /// At its fastest.
    time: u64,
    area: u128,
    /// The best first.
    trades: Vec<Trade>,
}

impl Fluid {
    /// Its first unit, its other units and its last steps each choose their modes on their own.
    pub fn of(segment: &Segment) -> Self {
        let parts: [&dyn Fn(&Mode) -> u64; 4] = [
            &|mode| mode.pace.latency,
            &|mode| mode.pace.first,
            &|mode| mode.pace.each * (segment.units - 1),
            &|mode| mode.pace.last,
        ];
        let hulls = parts.map(|time| hull(&segment.modes, time));
        let trades =
            hulls.iter().flat_map(|hull| hull.windows(2).map(|it| Trade::between(it[0], it[1])));
        Self {
            time: hulls.iter().map(|hull| hull[0].time).sum(),
            area: hulls.iter().map(|hull| hull[0].area).sum(),
            trades: trades
                .sorted_by(|a, b| (b.saving * a.time).cmp(&(a.saving * b.time)))
                .collect(),
        }
    }

    /// In wires times cycles, rounded down, if it takes no longer than `limit`.
    pub fn area_within(&self, limit: u64) -> u128 {
        let (mut area, mut spare) = (self.area, u128::from(limit.saturating_sub(self.time)));
        for trade in &self.trades {
            if trade.time > spare {
                return area - (trade.saving * spare).div_ceil(trade.time);
            }
            (area, spare) = (area - trade.saving, spare - trade.time);
        }
        area
    }
}
