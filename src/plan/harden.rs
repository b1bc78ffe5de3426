//! Gives soft cores the scan chains that a plan has chosen, so that the hardware knows only one kind.

use std::borrow::Cow;
use std::collections::BTreeSet;

use index_vec::index_vec;
use itertools::Itertools;

use super::{Plan, Shifted, WrapperChain};
use crate::soc::{ChainId, Core, PortBit, ScanChain, Soc};
use crate::verilog::Range;

/// The same chip and plan with no soft core. `plan.json` is still to be made from the originals.
pub(crate) fn harden<'a>(soc: &'a Soc, plan: &'a Plan) -> (Cow<'a, Soc>, Cow<'a, Plan>) {
    if !soc.cores.iter().any(|core| core.is_soft) {
        return (Cow::Borrowed(soc), Cow::Borrowed(plan));
    }
    let (mut soc, mut plan) = (soc.clone(), plan.clone());
    let mut cuts = index_vec![BTreeSet::new(); soc.cores.len()];
    for (instance, tests) in soc.instances.iter().zip(&plan.tests) {
        cuts[instance.core].extend(tests.iter().flat_map(|test| ends(&test.chains)));
    }
    for (core, cuts) in soc.cores.iter_mut().zip(&mut cuts).filter(|(core, _)| core.is_soft) {
        if cuts.is_empty() {
            cuts.extend(ends(&Shifted::of(core, true).chains(core.width.unwrap_or(1))));
        }
        cuts.extend(
            core.gates.iter().flat_map(|gates| &gates.stretches).map(|stretch| stretch.end),
        );
        cut(core, cuts);
    }
    for (instance, tests) in soc.instances.iter().zip(&mut plan.tests) {
        for test in tests {
            let (mut pieces, mut end) = (cuts[instance.core].iter().enumerate().peekable(), 0);
            for chain in &mut test.chains {
                end += std::mem::take(&mut chain.flip_flops);
                let run = pieces.peeking_take_while(|&(_, &cut)| cut <= end);
                chain.scan.extend(run.map(|(piece, _)| ChainId::new(piece)));
            }
        }
    }
    (Cow::Owned(soc), Cow::Owned(plan))
}

/// The flip-flops up to the end of each wrapper chain that has some.
fn ends(chains: &[WrapperChain]) -> impl Iterator<Item = u32> {
    chains.iter().filter(|chain| chain.flip_flops > 0).scan(0, |end, chain| {
        *end += chain.flip_flops;
        Some(*end)
    })
}

fn cut(core: &mut Core, ends: &BTreeSet<u32>) {
    let whole = core.chains[0];
    let stretches = core.gates.as_ref().map_or(&[][..], |gates| &gates.stretches);
    let pieces =
        [&0].into_iter().chain(ends).tuple_windows().zip(0..).map(|((start, end), offset)| {
            let stretch = stretches.iter().find(|stretch| stretch.end >= *end);
            let (clock, edge) = stretch.map_or((whole.clock, whole.edge), |it| (it.clock, it.edge));
            let [input, output] = [whole.input, whole.output].map(|bit| PortBit { offset, ..bit });
            ScanChain { input, output, length: end - start, clock, edge }
        });
    core.chains = pieces.collect();
    for port in [whole.input.port, whole.output.port] {
        core.ports[port].range = Some(Range::of_width(ends.len() as u32));
    }
    core.is_soft = false;
}
