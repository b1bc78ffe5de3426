//! The blocks that a plan calls for. The RTL, the golden model and the test program all start here.

use std::collections::HashMap;
use std::ops::Range;

use index_vec::{IndexVec, define_index_type};

use super::stand_in::{self, StandIn};
use super::wrapper::Wrapper;
use crate::plan::{Cadence, Plan, PlannedTest};
use crate::soc::{CoreId, InstanceId, Soc, TestId};
use crate::units::Cycles;

define_index_type! { pub(crate) struct WrapperId = u32; }

pub(crate) struct Design<'a> {
    pub soc: &'a Soc,
    pub plan: &'a Plan,
    /// One for each set of instances that have the same core and the same chains.
    pub wrappers: IndexVec<WrapperId, Wrapper>,
    wrapper_of: IndexVec<InstanceId, WrapperId>,
    /// `None` for a core with RTL of its own.
    pub stand_ins: IndexVec<CoreId, Option<StandIn>>,
    /// Every test, by instance and then by test.
    pub slots: Vec<Slot>,
}

/// One row of the sequencer's table.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub instance: InstanceId,
    pub test: TestId,
    /// When the wrapper is under this test: the planned time, less the latency on either side.
    pub active: Range<Cycles>,
    /// `None` for a self-test.
    pub cadence: Option<Cadence>,
}

impl<'a> Design<'a> {
    pub fn new(soc: &'a Soc, plan: &'a Plan) -> Self {
        let mut wrappers: IndexVec<WrapperId, Wrapper> = IndexVec::new();
        let mut shared = HashMap::new();
        let mut wrapper_of = IndexVec::new();
        let mut slots = Vec::new();
        for (id, instance) in soc.instances.iter_enumerated() {
            let (core, tests) = (&soc.cores[instance.core], &plan.tests[id]);
            let chains: Vec<_> = tests.iter().map(|test| &test.chains).collect();
            wrapper_of.push(*shared.entry((instance.core, chains)).or_insert_with(|| {
                let is_first = wrappers.last().is_none_or(|last| last.core != instance.core);
                let name = if is_first { &core.name } else { &instance.name };
                wrappers.push(Wrapper::new(name, instance.core, core, tests))
            }));
            slots.extend(tests.iter_enumerated().map(|(test, planned)| Slot {
                instance: id,
                test,
                active: planned.start + planned.latency.input..planned.end - planned.latency.output,
                cadence: core.tests[test].kind.patterns().map(|_| Cadence::of(soc, core, planned)),
            }));
        }
        Self { soc, plan, wrappers, wrapper_of, stand_ins: stand_in::for_cores(soc), slots }
    }

    pub fn wrapper(&self, instance: InstanceId) -> &Wrapper {
        &self.wrappers[self.wrapper_of[instance]]
    }

    pub fn planned(&self, slot: &Slot) -> &'a PlannedTest {
        &self.plan.tests[slot.instance][slot.test]
    }

    /// `core.test`.
    pub fn label(&self, slot: &Slot) -> String {
        let test = &self.soc.core_of(slot.instance).tests[slot.test];
        format!("{}.{}", self.soc.instances[slot.instance].name, test.name)
    }
}
