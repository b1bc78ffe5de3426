//! The tests that a name stands for: `core`, `instance`, `core.test` or `instance.test`.

use itertools::Itertools;

use super::all;
use super::instances::Instances;
use super::{mega, self_testing};
use crate::soc::{self, InstanceId, TestId, TestRef};
use crate::spec::format::{Core, Test, Text};
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::At;

pub(super) struct References<'a> {
    pub instances: &'a Instances<'a>,
    pub cores: &'a [At<Core>],
    /// The cores that follow those, as far as they have passed their checks.
    pub memories: &'a [Option<soc::Core>],
}

impl<'a> References<'a> {
    /// `None` for a memory.
    pub fn core_of(&self, instance: InstanceId) -> Option<&'a Core> {
        self.cores.get(self.instances.list[instance].core.index()).map(|core| &core.value)
    }

    fn memory_of(&self, instance: InstanceId) -> Option<&'a soc::Core> {
        let core = self.instances.list[instance].core.index();
        self.memories[core.checked_sub(self.cores.len())?].as_ref()
    }

    /// The first and the last of the stages that pauses of limited length tie to a test. In a precedence
    /// they count as one.
    pub fn tied(&self, (instance, test): TestRef) -> [TestRef; 2] {
        let (mut first, mut last) = (test, test);
        let lags =
            self.memory_of(instance).and_then(|core| core.memory.as_ref()).map(|it| it.lags());
        let ties = lags.into_iter().flatten().filter(|lag| lag.2.most.is_some()).collect_vec();
        ties.iter().rev().for_each(|tie| first = if tie.1 == first { tie.0 } else { first });
        ties.iter().for_each(|tie| last = if tie.0 == last { tie.1 } else { last });
        [(instance, first), (instance, last)]
    }

    /// Each stage of a memory with the next.
    pub fn stages(&self, instance: InstanceId) -> impl Iterator<Item = (TestRef, TestRef)> {
        self.of_instance(instance).filter(move |_| self.core_of(instance).is_none()).tuple_windows()
    }

    /// Every test of the chip that the spec writes out, which a mega-core's is not.
    pub fn written(&self) -> impl Iterator<Item = (TestRef, &'a Test)> {
        self.instances.list.indices().flat_map(|instance| {
            let tests =
                self.core_of(instance).into_iter().flat_map(|it| it.tests.iter()).enumerate();
            tests.map(move |(test, written)| ((instance, TestId::new(test)), &written.value))
        })
    }

    pub fn of_instance(&self, instance: InstanceId) -> impl Iterator<Item = TestRef> + use<> {
        (0..self.names(instance).count()).map(move |test| (instance, TestId::new(test)))
    }

    fn names(&self, instance: InstanceId) -> impl Iterator<Item = &'a str> + use<'a> {
        let of_core = self.core_of(instance).into_iter().flat_map(|core| {
            let own = core.tests.iter().map(|test| test.name.as_str());
            own.chain(core.mega_core.as_ref().map(|_| mega::TEST_NAME))
                .chain(core.self_testing.as_ref().map(|_| self_testing::TEST_NAME))
        });
        let stages = self.memory_of(instance).into_iter().flat_map(|core| &core.tests);
        of_core.chain(stages.map(|test| test.name.as_str()))
    }

    /// As in `` `dsp.stuck_at` ``.
    pub fn title(&self, (instance, test): TestRef) -> String {
        let test = self.names(instance).nth(test.index()).unwrap_or_default();
        format!("`{}.{test}`", self.instances.list[instance].name)
    }

    /// In rising order.
    pub fn tests(&self, name: &Text, report: &mut Report) -> Option<Vec<TestRef>> {
        let (owner, test) = name.split_once('.').map_or((&***name, None), |(a, b)| (a, Some(b)));
        let instances = self.instances.group(owner, name.span, report)?.map(InstanceId::new);
        let Some(first) = instances.clone().next() else { return Some(Vec::new()) };
        let each = if test.is_some() { 1 } else { self.names(first).count() };
        report.spend(limits::REFERENCES, (instances.len() * each) as u64, name.span)?;
        let Some(test) = test else {
            return Some(instances.flat_map(|id| self.of_instance(id)).collect());
        };
        match self.names(first).position(|it| it == test) {
            Some(test) => Some(instances.map(|id| (id, TestId::new(test))).collect()),
            // A faulty test was reported, and might have had this name.
            None if self
                .core_of(first)
                .map_or(self.memory_of(first).is_none(), |it| it.tests.flaws > 0) =>
            {
                None
            }
            None => {
                let message = format!("`{owner}` has no test `{test}`");
                report.unknown(name.span, "unknown_test", message, test, self.names(first))
            }
        }
    }

    /// Those of several names, in rising order and each once.
    pub fn of_list(&self, names: &[Text], report: &mut Report) -> Option<Vec<TestRef>> {
        let groups: Vec<_> = all(names.iter().map(|name| self.tests(name, report)))?;
        Some(groups.into_iter().flatten().sorted_unstable().dedup().collect())
    }
}
