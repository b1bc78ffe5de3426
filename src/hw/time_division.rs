//! Shares pins among lines that run at different rates: a demultiplexing unit (DIU) on the way in, and
//! a multiplexing unit (MIU) on the way out.
//!
//! A line at 1/d of the pins' rate has a pin to itself in one cycle out of d, when it is *due*. The DIU
//! passes its bit on at once and holds it until the next, and the MIU reads the line in the same cycle,
//! so neither adds a cycle.

use itertools::Itertools;

use super::side_band::SerialControl;
use super::structure::{Built, Structure};
use crate::soc::Soc;
use crate::units::Rate;
use crate::verilog::{Expr, Net};

/// Where a line meets the pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lane {
    pub rate: Rate,
    /// A faster line has further pins above this one: one for each of its steps in a cycle.
    pub pin: u32,
    /// A slower line is due in the cycles that leave this remainder by its divider.
    pub phase: u64,
}

impl Lane {
    /// A lane for each rate, in as few pins as their sum.
    pub fn deal(rates: &[Rate]) -> Vec<Self> {
        // Taken in falling size, each share of a pin starts at a multiple of its size. With the bits of
        // that multiple reversed, the shares of a pin are distinct classes of remainders.
        let whole = Rate::SLOWEST.divider();
        let mut lanes = vec![Self { rate: Rate::TESTER, pin: 0, phase: 0 }; rates.len()];
        let mut taken = 0;
        for (line, &rate) in rates.iter().enumerate().sorted_by_key(|(_, rate)| -rate.0) {
            let size = whole * rate.multiplier() / rate.divider();
            let phase = (taken % whole / size)
                .reverse_bits()
                .unbounded_shr(u64::BITS - rate.divider().ilog2());
            lanes[line] = Self { rate, pin: (taken / whole) as u32, phase };
            taken += size;
        }
        lanes
    }

    pub fn is_due(self, cycle: u64) -> bool {
        cycle % self.rate.divider() == self.phase
    }

    /// The condition for being due, if there is one, where `cycle` counts from its bit `lowest`.
    pub(super) fn due(self, cycle: &Net, lowest: u32) -> Option<Expr> {
        let bits = self.rate.divider().ilog2();
        (bits > 0).then(|| cycle.part(lowest, bits).compare("==", self.phase))
    }
}

/// The module `<soc>_<suffix>`, with the ports `wrck`, `step`, `due`, `pins` and `lines`.
pub(super) fn diu(soc: &Soc, suffix: &str, lanes: &[Lane], pins: u32) -> Built {
    let mut module = Structure::new(soc, suffix);
    module.describe("Demultiplexing unit. A line takes its pin while it is due, and holds that bit until the next.");
    let width = lanes.len() as u32;
    let wrck = module.input(SerialControl::new().wrck);
    let step = module.input(Net::scalar("step"));
    let due = module.input(Net::vector("due", width));
    let pins = module.input(Net::vector("pins", pins));
    let lines = module.output(Net::vector("lines", width));
    module.optional(&pins);

    module.section("Each line's latest bit.");
    let held = module.bus("held", width);
    module.retime("u_held", &wrck, step.all(), lines.all(), held.all(), width);
    for (line, lane) in (0..).zip(lanes) {
        module.assign(
            lines.bit(line),
            Expr::select([(due.bit(line), pins.bit(lane.pin))], held.bit(line)),
        );
    }
    module.finish()
}

/// The module `<soc>_<suffix>`, with the ports `due`, `lines` and `pins`.
pub(super) fn miu(soc: &Soc, suffix: &str, lanes: &[Lane], pins: u32) -> Built {
    let mut module = Structure::new(soc, suffix);
    module.describe("Multiplexing unit. A pin shows the line that is due on it, or else 0.");
    let due = module.input(Net::vector("due", lanes.len() as u32));
    let lines = module.input(Net::vector("lines", lanes.len() as u32));
    let pins = module.output(Net::vector("pins", pins));

    module.section("The lines of each pin.");
    let mut by_pin = (0..)
        .zip(lanes)
        .map(|(line, lane)| (lane.pin, due.bit(line).and(lines.bit(line))))
        .into_group_map();
    for pin in 0..pins.width() {
        module.assign(pins.bit(pin), Expr::any(by_pin.remove(&pin).unwrap_or_default()));
    }
    module.finish()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn lanes_fill_their_pins_and_never_meet() {
        let mut random = Random::new(7);
        for _ in 0..200 {
            let rates =
                (0..random.below(30)).map(|_| Rate(2 - random.below(8) as i8)).collect_vec();
            let needed = rates
                .iter()
                .map(|rate| 32 * rate.multiplier() / rate.divider())
                .sum::<u64>()
                .div_ceil(32);
            let lanes = Lane::deal(&rates);
            for cycle in 0..32 {
                let due = lanes.iter().filter(|lane| lane.is_due(cycle));
                let pins = due
                    .flat_map(|lane| {
                        (0..lane.rate.multiplier()).map(|step| u64::from(lane.pin) + step)
                    })
                    .collect_vec();
                assert!(
                    pins.iter().all_unique() && pins.iter().all(|&pin| pin < needed),
                    "{rates:?}"
                );
            }
        }
    }
}
