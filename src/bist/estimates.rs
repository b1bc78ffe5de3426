//! Chances, for bits that are taken to be random. They use only arithmetic that is the same everywhere.

fn power_of_half(exponent: u64) -> f64 {
    (0..exponent.min(1100)).fold(1.0, |power, _| power / 2.0)
}

/// That a wrong stream of `bits` has the right signature of `width` bits.
pub(super) fn aliasing(bits: u64, width: u64) -> f64 {
    let all = power_of_half(bits.max(width));
    (power_of_half(width) - all) / (1.0 - all)
}

/// That so many `positions` in the sequence of an LFSR of `width` stages are linearly dependent.
pub(super) fn dependence(width: u64, positions: u64) -> f64 {
    let share = |taken: u64| {
        (1.0 - power_of_half(width.saturating_sub(taken)))
            / (1.0 - (taken + 1) as f64 * power_of_half(width))
    };
    1.0 - (0..positions).map(share).product::<f64>()
}

/// The bits by which the nearest of so many random `patterns` misses a cube of `care` bits.
pub(super) fn expected_flips(patterns: u64, care: u64) -> f64 {
    let (mut exactly, mut within, mut flips) = (patterns as f64 * power_of_half(care), 0.0, 0.0);
    for distance in 0..care {
        within += exactly;
        flips += 1.0 - f64::min(within, 1.0);
        exactly *= (care - distance) as f64 / (distance + 1) as f64;
    }
    flips
}
