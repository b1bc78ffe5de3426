//! Small random changes to a list of pieces. Each returns false if it has no result.

use super::{MAX_PIECES, Piece, Stop};
use crate::plan::schedule::{Gauge, Model};
use crate::random::Random;

pub(super) fn any(model: &Model, pieces: &mut Vec<Piece>, random: &mut Random) -> bool {
    let [a, b] = [(); 2].map(|()| random.below(pieces.len()));
    match random.below(100) {
        0..25 => recount(pieces, a, random),
        25..37 => resize(model, &mut pieces[a], random),
        37..42 => resize(model, &mut pieces[a], random) && resize(model, &mut pieces[b], random),
        42..54 => cut(model, pieces, a, random),
        54..62 => merge(pieces, random),
        62..67 => std::mem::replace(&mut pieces[a].stop, stop(random)) != pieces[a].stop,
        67..70 => next_of(pieces, a).map(|next| pieces.swap(a, next)).is_some(),
        70..85 => {
            let piece = pieces.remove(a);
            pieces.insert(b, piece);
            a != b
        }
        roll => {
            pieces.swap(a, b);
            if roll >= 92 {
                let gauge = |it: Piece| model.segments[it.segment].modes[it.mode].gauge();
                for (place, Gauge { width, .. }) in [(a, gauge(pieces[b])), (b, gauge(pieces[a]))] {
                    let wanted = Gauge { width, ..gauge(pieces[place]) };
                    let mode = model.segments[pieces[place].segment].fastest_within(wanted);
                    pieces[place].mode = mode.unwrap_or(0);
                }
            }
            a != b
        }
    }
}

fn stop(random: &mut Random) -> Stop {
    [Stop::Count, Stop::Deadline, Stop::Room][random.below(3)]
}

fn next_of(pieces: &[Piece], place: usize) -> Option<usize> {
    (place + 1..pieces.len()).find(|&next| pieces[next].segment == pieces[place].segment)
}

/// The first piece from `from` on, and round again, that has a next one.
fn cut_from(pieces: &[Piece], from: usize) -> Option<(usize, usize)> {
    let places = (from..pieces.len()).chain(0..from).take(8);
    places.into_iter().find_map(|place| Some((place, next_of(pieces, place)?)))
}

/// From one to `most`, with each order of magnitude as likely.
fn some(most: u64, random: &mut Random) -> u64 {
    1 + random.word() % (most >> random.below(1 + most.ilog2() as usize))
}

/// Moves the boundary between two pieces.
fn recount(pieces: &mut [Piece], from: usize, random: &mut Random) -> bool {
    let Some((first, second)) = cut_from(pieces, from) else { return false };
    let (giver, taker) = if random.bit() { (first, second) } else { (second, first) };
    let spare @ 1.. = pieces[giver].units - 1 else { return false };
    let units = some(spare, random);
    pieces[giver].units -= units;
    pieces[taker].units += units;
    pieces[first].stop = Stop::Count;
    true
}

fn resize(model: &Model, piece: &mut Piece, random: &mut Random) -> bool {
    let count = model.segments[piece.segment].modes.len();
    let new = match random.below(4) {
        0 => random.below(count),
        _ if random.bit() => piece.mode.saturating_sub(1 + random.below(5) / 3),
        _ => (piece.mode + 1 + random.below(5) / 3).min(count - 1),
    };
    std::mem::replace(&mut piece.mode, new) != new
}

/// One of the two pieces mostly gets another mode, and often another place.
fn cut(model: &Model, pieces: &mut Vec<Piece>, place: usize, random: &mut Random) -> bool {
    let old = pieces[place];
    let count = pieces.iter().filter(|piece| piece.segment == old.segment).count();
    if !model.segments[old.segment].splits || old.units < 2 || count >= MAX_PIECES as usize {
        return false;
    }
    let mut new = Piece { units: some(old.units - 1, random), stop: stop(random), ..old };
    pieces[place].units -= new.units;
    if random.below(4) > 0 {
        resize(model, &mut new, random);
    }
    let at = if random.bit() { random.below(pieces.len() + 1) } else { place + random.below(2) };
    if at > place {
        std::mem::swap(&mut pieces[place].stop, &mut new.stop);
    }
    pieces.insert(at, new);
    true
}

pub(super) fn merge(pieces: &mut Vec<Piece>, random: &mut Random) -> bool {
    let Some((first, second)) = cut_from(pieces, random.below(pieces.len())) else { return false };
    let (kept, gone) = if random.bit() { (first, second) } else { (second, first) };
    pieces[kept].units += pieces[gone].units;
    pieces.remove(gone);
    true
}
