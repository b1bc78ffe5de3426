//! The blocks that a plan calls for. The RTL, the golden model and the test program all start here.

use std::collections::HashMap;
use std::ops::Range;

use index_vec::{IndexVec, define_index_type};

use super::lending::Lending;
use super::rates::Rates;
use super::side_band::Pacing;
use super::stand_in::{self, StandIn};
use super::wrapper::{Segment, Wrapper};
use crate::plan::packet::Stream;
use crate::plan::{Access, Cadence, Plan, PlannedTest, Stimuli};
use crate::soc::{Architecture, CoreId, InstanceId, Soc, TestId, TestKind};
use crate::units::{Cycles, Rate};

define_index_type! { pub(crate) struct WrapperId = u32; }

pub(crate) struct Design<'a> {
    pub soc: &'a Soc,
    pub plan: &'a Plan,
    /// One for each set of instances that have the same core and the same chains.
    pub wrappers: IndexVec<WrapperId, Wrapper>,
    wrapper_of: IndexVec<InstanceId, WrapperId>,
    /// `None` for a core with RTL of its own.
    pub stand_ins: IndexVec<CoreId, Option<StandIn>>,
    /// Every test or piece, by instance and then by test.
    pub slots: Vec<Slot>,
    pub rates: Rates,
    pub lending: Lending,
    /// Of a transparent TAM.
    pub access: Option<Access>,
    /// As [`Plan::clean_cycles`].
    pub clean_cycles: Option<Cycles>,
}

/// One row of the sequencer's table.
#[derive(Debug)]
pub(crate) struct Slot {
    pub instance: InstanceId,
    pub test: TestId,
    /// When the wrapper is under this test: the planned time, less the latency on either side.
    /// On a packet bus, when the test owns its slots.
    pub active: Range<Cycles>,
    /// `None` for a self-test, a mega-core's and one with a decoder.
    pub cadence: Option<Cadence>,
    /// Of a compressed test.
    pub stimuli: Option<Stimuli>,
    pub steps: u64,
    /// The other wrappers that its rail passes before and after this one.
    pub bypasses: (u64, u64),
}

impl<'a> Design<'a> {
    /// The SoC has no soft core, and each piece is a test: see [`harden`](crate::plan::harden).
    pub fn new(soc: &'a Soc, plan: &'a Plan) -> Self {
        let mut wrappers: IndexVec<WrapperId, Wrapper> = IndexVec::new();
        let mut shared = HashMap::new();
        let mut wrapper_of = IndexVec::<InstanceId, WrapperId>::new();
        let mut slots = Vec::new();
        let rates = Rates::of(soc, plan);
        let access = Access::of(soc, plan);
        let lending = Lending::of(soc, plan, access.as_ref());
        let mut bypasses: IndexVec<InstanceId, _> = soc.instances.iter().map(|_| (0, 0)).collect();
        for rail in plan.buses.iter().filter(|_| soc.tam.architecture == Architecture::Rail) {
            for (before, &id) in (0..).zip(&rail.instances) {
                bypasses[id] = (before, rail.instances.len() as u64 - 1 - before);
            }
        }
        for (id, instance) in soc.instances.iter_enumerated() {
            let (core, tests) = (&soc.cores[instance.core], &plan.tests[id]);
            let is_slow = |rate| rates.period(rate) > 1;
            let on_rail = tests.iter().filter(|test| {
                soc.tam.architecture == Architecture::Rail && !test.wires.is_empty()
            });
            let pacing = Pacing {
                self_tests: is_slow(Rate::TESTER)
                    && core.tests.iter().any(|test| test.kind.is_self_test()),
                bypass: on_rail.map(|test| test.rate).any(is_slow),
            };
            let shape: Vec<_> = tests
                .iter()
                .map(|test| {
                    (&test.chains, &test.virtual_cores, test.wires.len(), test.codec.selective)
                })
                .collect();
            let duties: Vec<_> = lending.duties[id].iter().map(|it| it.paths.clone()).collect();
            wrapper_of.push(
                *shared.entry((instance.core, shape, pacing, duties.clone())).or_insert_with(
                    || {
                        let is_first =
                            wrappers.last().is_none_or(|last| last.core != instance.core);
                        let name = if is_first { &core.name } else { &instance.name };
                        wrappers.push(Wrapper::new(soc, name, instance.core, tests, pacing, duties))
                    },
                ),
            );
            slots.extend(tests.iter_enumerated().map(|(test, planned)| {
                let (about, kind) = (&core.tests[test], core.tests[test].kind);
                let is_timed = kind.patterns().is_some() && !planned.codec.selective;
                let cadence = is_timed.then(|| Cadence::of(soc, core, about, planned));
                let stimuli = planned.stimuli(core, about);
                let units = planned.part.map_or(kind.units(), |part| part.count);
                let steps = match (kind, wrappers[wrapper_of[id]].converter) {
                    (TestKind::Mega { cycles }, Some(converter)) => converter.steps(cycles.0),
                    _ => cadence.map_or(units, |cadence| cadence.steps(units)),
                };
                let (active, steps) =
                    (planned.active(), stimuli.as_ref().map_or(steps, Stimuli::steps));
                Slot { instance: id, test, active, steps, cadence, stimuli, bypasses: bypasses[id] }
            }));
        }
        let (stand_ins, clean_cycles) = (stand_in::for_cores(soc), plan.clean_cycles(soc));
        Self {
            soc,
            plan,
            wrappers,
            wrapper_of,
            stand_ins,
            slots,
            rates,
            lending,
            access,
            clean_cycles,
        }
    }

    pub fn wrapper(&self, instance: InstanceId) -> &Wrapper {
        &self.wrappers[self.wrapper_of[instance]]
    }

    pub fn planned(&self, slot: &Slot) -> &'a PlannedTest {
        &self.plan.tests[slot.instance][slot.test]
    }

    /// One of a test's chains from its scan input on, each part with the instance that it lies in.
    pub fn chain(&self, slot: &Slot, chain: usize) -> Vec<(InstanceId, &Segment)> {
        let wrapper = self.wrapper(slot.instance);
        let own = wrapper.layout_of[slot.test]
            .map(|layout| (slot.instance, &wrapper.layouts[layout].paths[chain]));
        let splice =
            self.lending.splices.get(&(slot.instance, slot.test)).map(|splices| &splices[chain]);
        let [before, after] = [splice.map(|it| &it.before), splice.map(|it| &it.after)]
            .map(|pieces| pieces.into_iter().flatten().map(|piece| (piece.lender, &piece.path)));
        before
            .chain(own)
            .chain(after)
            .flat_map(|(owner, path)| path.iter().map(move |it| (owner, it)))
            .collect()
    }

    /// `None` unless the test is on a packet bus.
    pub fn stream(&self, instance: InstanceId, test: TestId) -> Option<Stream> {
        let core = self.soc.core_of(instance);
        Stream::of(self.soc, core, &core.tests[test], &self.plan.tests[instance][test])
    }

    /// What starts the name of each net to or from an instance's wrapper.
    pub fn prefix(&self, instance: InstanceId) -> String {
        format!("{}_", self.soc.instances[instance].name)
    }

    /// `core.test`.
    pub fn label(&self, slot: &Slot) -> String {
        let test = &self.soc.core_of(slot.instance).tests[slot.test];
        format!("{}.{}", self.soc.instances[slot.instance].name, test.name)
    }
}
