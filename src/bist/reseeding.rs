//! Reseeding: solves for seeds whose patterns hold the cubes of the faults that are left.
//!
//! A seed starts with the largest cube and takes on others, in any pattern of its window, for as long
//! as the equations have a solution. A cube that one polynomial cannot give is tried with the next.

use std::cmp::Reverse;

use itertools::Itertools;

use super::estimates;
use super::hookup::Hookup;
use super::program::{Program, Session};
use super::source::Source;
use crate::fault::{Cube, RandomPatterns, TopUp, WiredTest};
use crate::gf2::linear::{Affine, Bits, Equations, Recurrence, sum};
use crate::random::Random;

/// The chance that no polynomial gives the largest cube.
const RISK: f64 = 1e-3;
const LEAST_WIDTH: usize = 16;

/// The cube of each fault, once it has been asked for.
pub(super) struct Library<'a>(crate::fault::Cubes<'a>, foldhash::HashMap<usize, Cube>);

impl<'a> Library<'a> {
    pub fn new(top_up: &'a TopUp) -> Self {
        Self(top_up.cubes(), Default::default())
    }

    fn size(&mut self, fault: usize) -> usize {
        self.1.entry(fault).or_insert_with(|| self.0.small(fault)).len()
    }

    /// The stages that the cubes need which so many random `patterns` are likely to leave.
    pub fn width(
        &mut self,
        test: &WiredTest,
        faults: &[usize],
        patterns: u64,
        choices: u32,
    ) -> u32 {
        let left = test.missed(faults, &RandomPatterns { seed: 0, count: patterns / 2 });
        let care = left.into_iter().map(|fault| self.size(fault)).max().unwrap_or(0);
        let is_safe = |&width: &usize| {
            let chance = estimates::dependence(width as u64, care as u64);
            (0..choices).map(|_| chance).product::<f64>() <= RISK
        };
        (care.max(LEAST_WIDTH)..Bits::CAPACITY).find(is_safe).unwrap_or(Bits::CAPACITY) as u32
    }
}

/// Sessions of `window` patterns, in the order of their polynomials. `left` keeps what no seed can reach.
pub(super) fn sessions(
    hookup: &Hookup,
    program: &Program,
    test: &WiredTest,
    library: &mut Library,
    left: &mut Vec<usize>,
    window: usize,
    random: &mut Random,
) -> Vec<Session> {
    let (source, recurrences) = (Source::new(hookup, program), program.generator.recurrences());
    let mut forms: Vec<Option<Vec<Affine>>> = vec![None; recurrences.len()];
    let sized = left.drain(..).map(|fault| (Reverse(library.size(fault)), fault));
    let mut waiting = sized.sorted().map(|(_, fault)| fault).collect_vec();
    let (all, mut sessions) = (waiting.clone(), Vec::new());
    while let Some(&first) = waiting.first() {
        let cubes = waiting.iter().map(|fault| &library.1[fault]).collect_vec();
        let solved =
            recurrences.iter().zip(&mut forms).enumerate().find_map(|(index, (it, forms))| {
                let forms = forms.get_or_insert_with(|| slot_forms(hookup, program, it, window));
                Some((index, pack(forms.clone(), hookup.slots.len(), &cubes)?))
            });
        let Some((polynomial, equations)) = solved else {
            left.push(first);
            waiting.remove(0);
            continue;
        };
        let seed = equations.solve(Bits::random(program.generator.width(), random));
        let session = Session { polynomial, ..Session::random(seed, window as u64) };
        waiting = test.missed(&waiting, &source.patterns(&session));
        assert_ne!(waiting.first(), Some(&first), "a seed gives its cube");
        sessions.push(session);
    }
    // The later seeds may have made an earlier one needless.
    *left = all;
    sessions.reverse();
    sessions.retain(|session| {
        let before = left.len();
        *left = test.missed(left, &source.patterns(session));
        left.len() < before
    });
    sessions.sort_by_key(|session| session.polynomial);
    sessions
}

/// Each slot of each pattern of the window, as a sum of the bits of the seed.
fn slot_forms(
    hookup: &Hookup,
    program: &Program,
    recurrence: &Recurrence,
    window: usize,
) -> Vec<Affine> {
    let mut stages = (0..recurrence.0.len()).map(Bits::unit).collect_vec();
    let mut forms = Vec::new();
    for _ in 0..window {
        let mut slots = hookup.slots.iter().peekable();
        for step in 0..hookup.period() {
            let now = slots.peeking_take_while(|slot| slot.step == step);
            let sums = now.map(|slot| sum(&stages, &program.shifter[slot.channel]));
            forms.extend(sums.map(|variables| Affine { variables, constant: false }));
            recurrence.step(&mut stages);
        }
    }
    forms
}

/// The equations of the first cube, if it has a seed, and of those others that fit beside it.
fn pack(mut forms: Vec<Affine>, slots: usize, cubes: &[&Cube]) -> Option<Equations> {
    let mut all = Equations::default();
    let mut wanted = vec![None; slots];
    cubes[0].iter().for_each(|&(slot, level)| wanted[slot] = Some(level));
    // What shares most with the first cube costs least.
    let shared = |cube: &&&Cube| {
        let agreeing = cube.iter().filter(|&&(slot, level)| wanted[slot] == Some(level));
        Reverse(8 * agreeing.count() / cube.len().max(1))
    };
    for (index, cube) in
        cubes[..1].iter().chain(cubes[1..].iter().sorted_by_cached_key(shared)).enumerate()
    {
        let equations = |pattern: usize| {
            let form = |&(slot, level): &(usize, bool)| {
                let Affine { variables, constant } = forms[pattern * slots + slot];
                Affine { variables, constant: constant ^ level }
            };
            cube.iter().map(form).collect_vec()
        };
        let fit = |pattern: usize| {
            let (mut new, equations) = (Equations::default(), equations(pattern));
            equations.iter().all(|&it| new.add(it)).then_some((new, equations))
        };
        let patterns = 0..forms.len().checked_div(slots).unwrap_or(1);
        match patterns.filter_map(fit).min_by_key(|(new, _)| new.rank()) {
            None if index == 0 => return None,
            Some((new, equations)) if new.rank() > 0 => {
                forms.iter_mut().for_each(|form| *form = new.reduce(*form));
                equations.into_iter().for_each(|equation| assert!(all.add(equation)));
            }
            _ => {}
        }
    }
    Some(all)
}
