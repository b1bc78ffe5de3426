//! The model of the compactor: an XOR network in front of a MISR, and the signatures that it reaches.
//!
//! The MISR takes a step at each capture, with what is seen directly, and one at each shift that unloads
//! a response. It takes nothing from the first load, or from a chain whose cells have all left.

use itertools::Itertools;

use super::hookup::{Hookup, Member};
use super::program::Program;
use super::source::{Gated, Source};
use crate::fault::WiredTest;
use crate::gf2::Feedback;
use crate::gf2::linear::{Bits, Recurrence};

/// For each chain of a member and then each cell that is seen directly, the three stages that it enters.
///
/// Errors on two of them cancel neither at once nor, while the gaps between the stages can all differ,
/// a few steps apart. Nor does any odd number of errors at once.
pub(crate) fn columns(member: &Member, width: usize) -> Vec<[usize; 3]> {
    let gaps = || (2..width).flat_map(|span| (1..span).map(move |gap| (gap, span))).enumerate();
    let laps = (0..width).flat_map(|lap| {
        gaps().filter(move |(_, (_, span))| lap + span < width).map(move |(index, (gap, span))| {
            let lowest = (7 * index + lap) % (width - span);
            [lowest, lowest + gap, lowest + span]
        })
    });
    laps.cycle().take(member.chains.len() + member.seen.len()).collect()
}

/// For each member: the signature before the capture of each of `checks`, and then the last.
/// A check names a session and a round that is applied, and they are in order.
pub(super) fn signatures(
    test: &WiredTest,
    hookup: &Hookup,
    program: &Program,
    misr: &Feedback,
    checks: &[(usize, u64)],
) -> Vec<Vec<Bits>> {
    let (source, recurrence) = (Source::new(hookup, program), Recurrence::of(misr));
    let (width, round) =
        (misr.width() as usize, recurrence.matrix().power(1 + hookup.shifts as u64));
    let columns = hookup.members.iter().map(|member| columns(member, width)).collect_vec();
    let mut registers = vec![(Bits::default(), Vec::new()); hookup.members.len()];
    for (index, session) in program.sessions.iter().enumerate() {
        let patterns =
            Gated { hookup, patterns: &source.patterns(session), chains: session.chains };
        test.respond(&patterns, |group, mut responses| {
            let applied = session.applied(64 * group);
            for ((member, columns), (state, taken)) in
                hookup.members.iter().zip(&columns).zip(&mut registers)
            {
                let own;
                (own, responses) = responses.split_at(member.order.len() + member.outputs);
                let stages = divide(member, columns, &recurrence, hookup.shifts, own);
                for lane in (0..64).filter(|lane| applied >> lane & 1 == 1) {
                    if checks.get(taken.len()) == Some(&(index, 64 * group + lane)) {
                        taken.push(*state);
                    }
                    let added = stages.iter().positions(|word| word >> lane & 1 == 1).collect();
                    *state = round.apply(*state) ^ added;
                }
            }
        });
    }
    registers.into_iter().map(|(last, taken)| [taken, vec![last]].concat()).collect()
}

/// The stages of 64 registers that start at zero and take one response each.
fn divide(
    member: &Member,
    columns: &[[usize; 3]],
    recurrence: &Recurrence,
    shifts: usize,
    responses: &[u64],
) -> Vec<u64> {
    let mut stages = vec![0; recurrence.0.len()];
    let enter = |stages: &mut [u64], cell, column: &[usize; 3]| {
        let word = member.response(cell).map_or(0, |place| responses[place]);
        column.iter().for_each(|&stage| stages[stage] ^= word);
    };
    for (&cell, column) in member.seen.iter().zip(&columns[member.chains.len()..]) {
        enter(&mut stages, cell, column);
    }
    for shift in 0..shifts {
        recurrence.step(&mut stages);
        for (chain, column) in member.chains.iter().zip(columns).filter(|(it, _)| shift < it.len())
        {
            enter(&mut stages, chain[chain.len() - 1 - shift], column);
        }
    }
    stages
}
