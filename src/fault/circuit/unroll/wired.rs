//! Compiles any sequence of shifts and captures, of several cores that draw on one set of bits.
//!
//! A transition fault has a target in each cycle that captures after another has launched. A line that
//! is slow in one cycle has arrived by the next, and cannot make the same move again. So in two such
//! cycles at most one target acts.

use itertools::Itertools;

use super::{Circuit, Draft, Frame, Literal, State, Target, Unroller, known, shift};
use crate::fault::{Fault, Site, Wired};

/// The faults of the cores are numbered one after the other, and so are their responses.
pub(in crate::fault) fn unroll_wired(
    width: usize,
    cores: &[Wired],
    faults: &[Vec<Fault>],
) -> (Circuit, Vec<Target>) {
    let (mut draft, mut first) = (Draft::new(width), 0);
    for (core, faults) in cores.iter().zip(faults) {
        draft = add(draft, core, faults, first);
        first += faults.len();
    }
    draft.finish()
}

fn add(draft: Draft, core: &Wired, faults: &[Fault], first: usize) -> Draft {
    let Wired { netlist, controls, enables, .. } = core;
    let bit = |&bit: &usize| known(Draft::pattern_bit(bit));
    let enable = |cell: usize| enables[cell].map_or(Literal::TRUE, Draft::pattern_bit);
    let mut unroller = Unroller::new(netlist, controls, draft, enables);
    let slots = faults.iter().map(|fault| unroller.slot(fault.site)).collect_vec();
    let has_one_edge = controls.domains.iter().map(|domain| domain.active).all_equal();

    let mut state: State = core.state.iter().map(bit).collect();
    let mut before: Option<Frame> = None;
    for (index, cycle) in core.cycles.iter().enumerate() {
        let is_last = index + 1 == core.cycles.len();
        let is_faulty = is_last || index > 0 && cycle.scan_in.is_none() && has_one_edge;
        slots.iter().for_each(|&slot| unroller.is_faulty[slot] = is_faulty);
        let (frames, captured) =
            unroller.cycle(&state, &cycle.inputs.iter().map(bit).collect_vec());
        if is_faulty {
            unroller.add_targets(faults, first, before.as_ref(), &frames);
        }
        match &cycle.scan_in {
            None => state = captured,
            Some(scan_in) => shift(&mut state, &core.chains, scan_in.iter().map(bit)),
        }
        if is_last {
            let shown = &frames[0][unroller.slot(Site::Output(0))..];
            for (cell, signal) in state.iter().chain(shown).enumerate() {
                let is_seen = unroller.draft.and(signal.known, enable(cell));
                unroller.draft.output(signal.value, is_seen);
            }
        } else {
            unroller.clear_stopped(&mut state);
        }
        before = frames.into_iter().next();
    }
    unroller.draft
}
