//! Makes a core of each memory, or of each group that shares a controller.

mod arrays;
mod pins;
mod program;
mod stages;

use std::sync::Arc;

use indexmap::IndexMap;

use super::Chip;
use super::instances::Named;
use super::names::{self, Scope};
use crate::soc::memory::Memory;
use crate::soc::{Architecture, Control, Core, CoreId, Discipline};
use crate::spec::format::{self, Spec, Text};
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::{At, Span};

/// What becomes one core.
pub(super) struct Group<'a> {
    name: &'a Text,
    /// Just one, unless they share a controller.
    members: Vec<&'a At<format::Memory>>,
}

impl<'a> Group<'a> {
    /// In the order of their first members.
    pub fn all(spec: &'a Spec, report: &mut Report) -> Vec<Self> {
        let (mut groups, mut scope) = (IndexMap::new(), Scope::default());
        // Each memory names a stand-in, also one that is no core of its own.
        for core in spec.cores.iter().flatten() {
            scope.claim("core", &core.name, core.name.span, report);
        }
        for (index, memory) in spec.memories.iter().enumerate() {
            names::check("memory", &memory.name, report);
            scope.claim("memory", &memory.name, memory.name.span, report);
            let key = memory.controller.as_ref().ok_or(index);
            let name = key.unwrap_or(&memory.name);
            groups.entry(key).or_insert(Self { name, members: Vec::new() }).members.push(memory);
        }
        groups.into_values().collect()
    }

    fn is_shared(&self) -> bool {
        self.members[0].controller.is_some()
    }

    pub fn named(&self) -> Named<'a> {
        let whole =
            Named { kind: "controller", name: self.name, count: None, instances: None, flaws: 0 };
        if self.is_shared() { whole } else { named(self.members[0]) }
    }
}

fn named(memory: &At<format::Memory>) -> Named<'_> {
    let (count, instances) = (memory.count.as_ref(), memory.instances.as_ref());
    Named { kind: "memory", name: &memory.name, count, instances, flaws: memory.flaws }
}

pub(super) fn check(
    id: CoreId,
    group: &Group<'_>,
    chip: &Chip<'_>,
    report: &mut Report,
) -> Option<Core> {
    // With a key cut out, most of what could be said would be wrong.
    group.members.iter().all(|member| member.flaws == 0).then_some(())?;
    super::all::<_, ()>(group.members.iter().map(|member| keys(member, report)))?;
    let mut core = Core::new(group.name.value.clone());
    let pause = program::pause(group, chip, report);
    let engine = match group.members[0].words {
        Some(_) => Some(arrays::engine(group, &mut core, chip, report)?),
        None => None,
    };
    let (stages, clean) = stages::check(group, engine.as_ref(), &mut core, chip, report)?;
    let memory = Memory { stages, pause: pause?, clean, engine };

    let pauses = memory.lags().map(|(.., pause)| pause.most.unwrap_or(pause.least));
    let cycles = core.tests.iter().map(|test| test.kind.units()).chain(pauses);

    for amount in [
        (limits::PORTS, core.ports.len() as u64),
        (limits::PORT_BITS, core.ports.iter().map(|port| u64::from(port.width())).sum()),
        (limits::TESTS, core.tests.len() as u64),
        (limits::CYCLES, cycles.fold(0, u64::saturating_add)),
    ] {
        chip.spend(id, amount, group.name.span, report)?;
    }
    Some(Core { memory: Some(Arc::new(memory)), ..core })
}

/// Refuses a memory that is described both ways, or neither.
fn keys(memory: &format::Memory, report: &mut Report) -> Option<()> {
    fn span<T>(value: &Option<At<T>>) -> Option<Span> {
        value.as_ref().map(|it| it.span)
    }
    let name = &memory.name;
    let cycles = |stage: &Option<At<format::Stage>>| span(&stage.as_ref()?.cycles);
    if memory.words.is_some() {
        if let Some(span) =
            [&memory.test, &memory.repair, &memory.retest].into_iter().find_map(cycles)
        {
            let message = format!("memory `{name}` has `words`, from which its cycles follow");
            return report.refuse(span, "conflicting_keys", message, "remove `cycles`");
        }
        return memory.width.as_ref().map(drop).or_else(|| {
            let message = format!("memory `{name}` has `words`, but no `width`");
            report.refuse(name.span, "missing_key", message, "add the bits of a word")
        });
    }
    if cycles(&memory.test).is_none() {
        let message = format!("memory `{name}` has neither a size nor the cycles of its test");
        let help = "add `words` and `width`, or `test: { cycles: N }`";
        return report.refuse(name.span, "missing_key", message, help);
    }
    let of_size = [
        ("controller", span(&memory.controller)),
        ("width", span(&memory.width)),
        ("ports", span(&memory.ports)),
        ("read_latency", span(&memory.read_latency)),
        ("write_mask", span(&memory.write_mask)),
        ("words_per_row", span(&memory.words_per_row)),
        ("spare_rows", span(&memory.spare_rows)),
        ("spare_columns", span(&memory.spare_columns)),
        ("rtl", span(&memory.rtl)),
        ("pins", span(&memory.pins)),
        ("wrap", span(&memory.wrap)),
        ("march", span(&memory.march)),
        ("backgrounds", span(&memory.backgrounds)),
    ];
    let Some((key, span)) = of_size.into_iter().find_map(|(key, span)| Some((key, span?))) else {
        return Some(());
    };
    let message = format!("memory `{name}` is given by its stages, and so takes no `{key}`");
    report.refuse(
        span,
        "conflicting_keys",
        message,
        "remove it, or give `words` in place of `cycles`",
    )
}

/// The place that asks for the test to end at the first failure, if a memory does.
pub(super) fn aborts(spec: &Spec) -> Option<Span> {
    let on_packets = spec.tam.as_ref().is_some_and(|tam| tam.architecture == Architecture::Packet);
    spec.memories.iter().find_map(|memory| {
        let stages = [&memory.test, &memory.repair, &memory.retest].into_iter().flatten();
        let chances = stages.filter_map(|stage| Some(stage.pass_probability.as_ref()?.span));
        let spares = [&memory.spare_rows, &memory.spare_columns].into_iter().flatten();
        let spares = spares.filter(|it| it.value > 0).map(|it| it.span);
        let repairs = spares.chain(memory.repair.as_ref().map(|it| it.span));
        chances.chain(repairs.filter(|_| !on_packets)).next()
    })
}

/// Refuses pauses of limited length where tests are delayed after they have been scheduled.
pub(super) fn check_timing(spec: &Spec, report: &mut Report) {
    let obstacles = [
        (
            spec.schedule.discipline.as_deref() == Some(&Discipline::Sessions),
            "a test waits for its session",
            "discipline",
        ),
        (
            spec.schedule.control.as_deref() == Some(&Control::Bus),
            "a test may have to wait for the control bus",
            "control",
        ),
        (
            spec.tam.as_ref().is_some_and(|tam| tam.architecture == Architecture::Packet),
            "a test may have to wait for the packets of another",
            "architecture",
        ),
        (
            spec.tam.as_ref().is_some_and(|tam| tam.architecture == Architecture::Transparent),
            "a test may have to wait for the routes of another",
            "architecture",
        ),
    ];
    let limit = spec.memories.iter().find_map(|memory| {
        let retention = memory.retention.as_ref()?;
        let fixed = retention.fixed.as_ref().filter(|it| it.value).map(|it| ("fixed", it.span));
        Some((&memory.name, fixed.or(retention.longest.as_ref().map(|it| ("longest", it.span)))?))
    });
    for ((name, (key, span)), (_, reason, other)) in
        limit.into_iter().cycle().zip(obstacles.into_iter().filter(|it| it.0))
    {
        let message = format!("the pauses of memory `{name}` cannot be kept short, since {reason}");
        report.error(
            span,
            "limited_pause",
            message,
            format!("remove `{key}`, or use another `{other}`"),
        );
    }
}
