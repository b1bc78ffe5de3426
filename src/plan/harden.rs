//! Gives soft cores the scan chains that a plan has chosen, and makes a test of each piece, so that the
//! hardware knows only one kind of each.

use std::borrow::Cow;
use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::{Plan, Shifted, WrapperChain};
use crate::soc::{ChainId, Core, Gates, InstanceId, PortBit, ScanChain, Soc, Test};
use crate::verilog::Range;

/// The same chip and plan with no soft core and no `later` piece. Cores and instances keep their
/// indices, but tests do not, so the result's constraints mean nothing. `plan.json` is still to be made from the originals.
pub(crate) fn harden<'a>(soc: &'a Soc, plan: &'a Plan) -> (Cow<'a, Soc>, Cow<'a, Plan>) {
    let (mut soc, mut plan) = (Cow::Borrowed(soc), Cow::Borrowed(plan));
    if plan.tests.iter().flatten().any(|test| !test.later.is_empty()) {
        list_pieces(soc.to_mut(), plan.to_mut());
    }
    if soc.cores.iter().any(|core| core.is_soft) {
        cut_chains(soc.to_mut(), plan.to_mut());
    }
    (soc, plan)
}

/// Where the instances of a core are split differently, each gets a copy of the core under its own name.
fn list_pieces(soc: &mut Soc, plan: &mut Plan) {
    let instances = soc.instances.indices().collect_vec();
    let families = instances.chunk_by(|&a, &b| soc.instances[a].core == soc.instances[b].core);
    for family in families.collect_vec() {
        let counts =
            |id: &InstanceId| plan.tests[*id].iter().map(|it| it.later.len()).collect_vec();
        let (id, is_alike) = (soc.instances[family[0]].core, family.iter().map(counts).all_equal());
        let whole = soc.cores[id].clone();
        let heir =
            family.iter().find(|&&it| soc.instances[it].name == whole.name).unwrap_or(&family[0]);
        for &instance in family {
            let planned = std::mem::take(&mut plan.tests[instance]);
            let mut tests = IndexVec::new();
            for (test, mut first) in whole.tests.iter().zip(planned) {
                let later = std::mem::take(&mut first.later);
                for piece in [first].into_iter().chain(later) {
                    tests.push(Test {
                        is_paused: piece.part.is_some_and(|it| !it.is_last),
                        ..test.clone()
                    });
                    plan.tests[instance].push(piece);
                }
            }
            if instance == *heir {
                soc.cores[id].tests = tests;
            } else if !is_alike {
                let name = soc.instances[instance].name.clone();
                let mut copy = Core { name, tests, ..whole.clone() };
                if let Some(rtl) = copy.rtl.as_mut().filter(|_| whole.gates.is_some()) {
                    // Its chains may be cut differently too.
                    rtl.top = Gates::module(&soc.name, &copy.name);
                }
                soc.instances[instance].core = soc.cores.push(copy);
            }
        }
    }
}

fn cut_chains(soc: &mut Soc, plan: &mut Plan) {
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
