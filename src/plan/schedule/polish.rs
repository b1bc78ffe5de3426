//! Wanders among schedules that are no longer, towards less hardware.

use super::Model;
use super::anneal::Found;
use super::candidate::Candidate;
use super::decoder::Decoder;
use super::moves::{Freedom, Mover};
use crate::random::Random;
use crate::units::Rate;

/// What could be saved, the most important first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Hardware {
    cost: u64,
    /// Those at another rate than the tester's.
    converted_buses: usize,
    /// Counted only where there are such buses. Otherwise they are the pins, which are there anyway.
    wires: u32,
    extra_widths: usize,
}

impl Hardware {
    fn of(model: &Model, candidate: &Candidate) -> Self {
        let mut used = vec![0; candidate.buses.len()];
        for (segments, &bus) in model.groups.iter().zip(&candidate.bus_of) {
            let widths = segments.iter().map(|&segment| candidate.mode(model, segment).width);
            used[bus] = widths.fold(used[bus], u32::max);
        }
        let buses = candidate.buses.iter().zip(&used);
        let converted_buses =
            buses.filter(|&(it, &used)| used > 0 && it.rate != Rate::TESTER).count();
        Self {
            cost: candidate.cost(model),
            converted_buses,
            wires: if converted_buses > 0 { used.iter().sum() } else { 0 },
            extra_widths: candidate.extra_widths(model),
        }
    }
}

pub(super) fn polish(model: &Model, found: Found<Candidate>, work: u64) -> Found<Candidate> {
    let Found { point: mut current, mut value } = found;
    let (mut decoder, mut random) = (Decoder::new(model), Random::new(0));
    let freedom = &Freedom::of(model);
    let mut hardware = Hardware::of(model, &current);
    let mut trial = current.clone();
    while hardware > Hardware::default() && decoder.work < work {
        trial.copy_from(&current);
        decoder.work += 16 + 4 * trial.order.len() as u64;
        let kind = random.below(3);
        let mut mover = Mover { model, freedom, candidate: &mut trial, random: &mut random };
        let moved = (kind == 0 || mover.any()) && (kind == 1 || mover.economise());
        if moved && let Some(score) = decoder.score(&mut trial, value, 0.0) {
            decoder.work += 32 * trial.order.len() as u64;
            let merit = (score.value, Hardware::of(model, &trial));
            if merit <= (value, hardware) {
                (value, hardware) = merit;
                std::mem::swap(&mut current, &mut trial);
            }
        }
    }
    Found { point: current, value }
}
