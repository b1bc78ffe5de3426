//! What a walk pays for a list of pieces, besides being late.
//!
//! Where the wires are what is scarce, a schedule near the bound can use only the modes that the bound
//! uses. Lateness shows a wrong mode only once all else fits, so each mode is also charged for the area
//! by which it exceeds those, with time valued as the bound values it.

use index_vec::IndexVec;

use super::Piece;
use crate::plan::schedule::fluid::hull;
use crate::plan::schedule::{Mode, Model, Segment, SegmentId};

/// The cost of excess area, where the same area past the deadline costs one.
const EXCESS_WEIGHT: f64 = 50.0;
/// The cost of a piece, as a share of the deadline.
const PIECE_COST: f64 = 1.2e-4;

/// For each segment and mode, the cost of a unit. The default charges only for the number of pieces.
#[derive(Default)]
pub(super) struct Prices(IndexVec<SegmentId, Vec<f64>>);

impl Prices {
    pub fn of_wires(model: &Model, bound: u64) -> Self {
        let of_segment = |segment: &Segment| {
            let hull = hull(&segment.modes, |mode| mode.duration);
            let around = hull.windows(2).find(|it| (it[0].time..it[1].time).contains(&bound));
            let of_time = around.map_or(0.0, |it| {
                (it[0].area - it[1].area) as f64 / (it[1].time - it[0].time) as f64
            });
            let area = |mode: &Mode| (f64::from(mode.width) + of_time) * mode.duration as f64;
            let least = segment.modes.iter().map(area).fold(f64::MAX, f64::min);
            let scale = EXCESS_WEIGHT / f64::from(model.wires) / segment.units as f64;
            segment.modes.iter().map(|mode| (area(mode) - least) * scale).collect()
        };
        Self(model.segments.iter().map(of_segment).collect())
    }

    pub fn excess(&self, pieces: &[Piece]) -> f64 {
        pieces
            .iter()
            .filter_map(|it| Some(self.0.get(it.segment)?[it.mode] * it.units as f64))
            .sum()
    }

    pub fn of(&self, pieces: &[Piece], deadline: u64) -> f64 {
        self.excess(pieces) + PIECE_COST * deadline as f64 * pieces.len() as f64
    }
}
