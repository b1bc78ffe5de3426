//! Shared resources, pins and precedences, and which of them cannot hold together.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};

use super::names::{self, Scope};
use super::references::References;
use super::{all, conflicts, memories};
use crate::soc::{Control, Discipline, JTAG_PINS, Rules, SharedResource, TEST_PINS, Tam, TestRef};
use crate::spec::format::{Resource, Spec, Text};
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::{At, Span};
use crate::units::Rate;

/// The most tests of a circle that its error names.
const CIRCLE_SHOWN: usize = 12;

pub(super) fn check(
    spec: &Spec,
    tam: Option<Tam>,
    references: &References<'_>,
    report: &mut Report,
) -> Option<Rules> {
    let mut scope = Scope::default();
    let resources: Option<Vec<_>> = all(spec.resources.iter().map(|written| {
        names::check("resource", &written.name, report);
        scope.claim("resource", &written.name, written.name.span, report);
        resource(written, references, report)
    }));
    let aborts = aborts(spec, references);
    if tam.is_some_and(|tam| tam.packet.is_some()) {
        refuse_for_packets(spec, aborts, report);
    }
    let pins = |limit| pins(limit, spec, tam?, aborts.is_some(), references, report);
    let pins = spec.pin_limit.as_ref().map(pins);
    let clashes = conflicts::clashes(spec, references, report);
    let precedences = precedences(&spec.precedence, references, report);
    Some(Rules {
        discipline: spec.schedule.discipline.as_deref().copied().unwrap_or_default(),
        control: spec.schedule.control.as_deref().copied().unwrap_or_default(),
        aborts: aborts.is_some(),
        effort: spec.schedule.effort.unwrap_or(1),
        resources: all(resources?.into_iter().map(Some).chain(pins))?,
        clashes: clashes?,
        precedences: precedences?,
        lockstep: Vec::new(),
    })
}

/// The place that asks for the test to end at the first failure, if one does.
fn aborts(spec: &Spec, references: &References<'_>) -> Option<Span> {
    if let Some(given) = &spec.schedule.abort_on_fail {
        return given.then_some(given.span);
    }
    let of_cores = references.cores.iter().find_map(|core| {
        let of_mega = || core.mega_core.as_ref()?.defect_probability.as_ref();
        let of_tests = core.tests.iter().find_map(|test| test.defect_probability.as_ref());
        let of_block = || core.self_testing.as_ref()?.defect_probability.as_ref();
        Some(of_tests.or_else(of_mega).or_else(of_block)?.span)
    });
    of_cores.or_else(|| memories::aborts(spec))
}

/// The times of a test on a packet bus depend on the slot in which it starts, and on its buffers.
fn refuse_for_packets(spec: &Spec, aborts: Option<Span>, report: &mut Report) {
    let (discipline, control) = (spec.schedule.discipline.as_ref(), spec.schedule.control.as_ref());
    let preempts = discipline.filter(|it| it.value == Discipline::Preemptive).map(|it| it.span);
    let staggers = control.filter(|it| it.value == Control::Bus).map(|it| it.span);
    for (span, what, cure) in [
        (preempts, "pause a test", "use another `discipline`"),
        (staggers, "wait for a single control bus", "use another `control`"),
        (aborts, "end the test at the first failure", "set `schedule: { abort_on_fail: false }`"),
    ] {
        if let Some(span) = span {
            let help = format!("{cure}, or another architecture");
            report.error(span, "not_on_packets", format!("a packet TAM cannot {what}"), help);
        }
    }
}

fn resource(
    written: &Resource,
    references: &References<'_>,
    report: &mut Report,
) -> Option<SharedResource> {
    let (title, capacity) = (format!("resource `{}`", written.name), written.capacity.unwrap_or(1));
    let of_one = written.users.iter().map(|name| (name, 1));
    let users = of_one.chain(written.amounts.iter().map(|(name, amount)| (name, **amount)));
    let users = users.map(|(name, amount)| {
        if amount > capacity {
            let message = format!("`{name}` holds {amount} of {title}, which has only {capacity}");
            let help = format!("raise its `capacity` to {amount}, or lower the amount");
            return report.refuse(name.span, "over_capacity", message, help);
        }
        Some(references.tests(name, report)?.into_iter().map(move |test| (test, amount.into())))
    });
    // Where two names reach one test, the later amount holds.
    let users: BTreeMap<_, _> = all::<_, Vec<_>>(users)?.into_iter().flatten().collect();
    let users = users.into_iter().filter(|&(_, amount)| amount > 0).collect();
    Some(SharedResource { title, capacity: capacity.into(), users })
}

fn has_self_test(spec: &Spec) -> bool {
    !spec.memories.is_empty()
        || spec.cores.iter().flatten().any(|core| {
            core.self_testing.is_some()
                || core.tests.iter().any(|test| test.cycles.is_some() || test.logic_bist.is_some())
        })
}

/// The pins that the chip's own leave to the tests' `control_pins`.
fn pins(
    limit: &At<u32>,
    spec: &Spec,
    tam: Tam,
    aborts: bool,
    references: &References<'_>,
    report: &mut Report,
) -> Option<SharedResource> {
    let is_control = |pin: &str| match pin {
        "tam_in" | "tam_out" => false,
        "tam_clock" => tam.packet.map_or(tam.fastest, |bus| bus.rate) > Rate::TESTER,
        "test_fail" => aborts && has_self_test(spec),
        _ => spec.jtag.is_none(),
    };
    // `tdo` and `tdo_oe` share a pad.
    let of_tap = if spec.jtag.is_some() { JTAG_PINS.len() - 1 } else { 0 };
    let control = (of_tap + TEST_PINS.into_iter().filter(|pin| is_control(pin)).count()) as u64;
    let users =
        references.written().filter_map(|(id, test)| Some((id, test.control_pins.as_ref()?)));
    let users = users.filter(|(_, pins)| pins.value > 0).collect_vec();
    let greediest = users.iter().rev().max_by_key(|(_, pins)| pins.value);
    let most = greediest.map_or(0, |(_, pins)| u64::from(pins.value));
    let (pins, data) = (u64::from(**limit), 2 * u64::from(tam.pins()));
    if control + data + most <= pins {
        let users = users.iter().map(|&(id, pins)| (id, pins.value.into())).collect();
        let title = "the pins that `pin_limit` leaves".into();
        return Some(SharedResource { title, capacity: pins - control - data, users });
    }
    let of_test = greediest.map_or(String::new(), |&(id, _)| {
        format!(", and {most} `control_pins` of {}", references.title(id))
    });
    let needed = control + data + most;
    let message = format!(
        "`pin_limit` is {pins}, but the test needs {needed} pins: {control} to control the chip, \
         {data} for a TAM of width {}{of_test}",
        tam.width
    );
    let narrower = match pins.saturating_sub(control + most) / 2 {
        0 => String::new(),
        _ if tam.packet.is_some() => ", or narrow the bus".into(),
        width => format!(", or narrow the TAM to {width}"),
    };
    report.refuse(limit.span, "over_pins", message, format!("raise it to {needed}{narrower}"))
}

fn precedences(
    lists: &[At<Vec<Text>>],
    references: &References<'_>,
    report: &mut Report,
) -> Option<Vec<(TestRef, TestRef)>> {
    let edges = lists.iter().map(|list| {
        let steps = list.iter().map(|name| Some((name.span, references.tests(name, report)?)));
        let steps: Vec<_> = all(steps)?;
        let mut edges = Vec::new();
        for (before, after) in steps.iter().filter(|step| !step.1.is_empty()).tuple_windows() {
            report.spend(
                limits::PRECEDENCES,
                before.1.len() as u64 * after.1.len() as u64,
                after.0,
            )?;
            let pairs = before.1.iter().cartesian_product(&after.1);
            edges.extend(
                pairs.map(|(&a, &b)| ((references.tied(a)[1], references.tied(b)[0]), after.0)),
            );
        }
        Some(edges)
    });
    let edges: BTreeMap<_, _> = all::<_, Vec<_>>(edges)?.into_iter().flatten().collect();
    // A circle may also lead through the stages of a memory.
    let named: BTreeMap<_, _> = edges.iter().map(|(edge, &span)| (edge.1.0, span)).collect();
    let stages =
        named.iter().flat_map(|(&id, &span)| references.stages(id).map(move |it| (it, span)));
    let with_stages = stages.chain(edges.clone()).collect();
    let Some((circle, span)) = circle(&with_stages) else {
        return Some(edges.into_keys().collect());
    };
    let mut titles = circle.iter().map(|&test| references.title(test)).collect_vec();
    if titles.len() > CIRCLE_SHOWN {
        let more = titles.len() - CIRCLE_SHOWN;
        titles.splice(CIRCLE_SHOWN - 1..titles.len() - 1, [format!("{more} more")]);
    }
    let message = format!(
        "these precedences cannot all hold: {} comes before {}",
        titles[0],
        titles[1..].join(", which comes before ")
    );
    let is_tied = circle.iter().any(|&test| references.tied(test) != [test; 2]);
    let tied = if is_tied { "; blocks with limited pauses between them count as one" } else { "" };
    report.refuse(span, "circular_precedence", message, format!("remove one of them{tied}"))
}

/// A shortest way from some test back to itself, and the place of its last step.
fn circle(edges: &BTreeMap<(TestRef, TestRef), Span>) -> Option<(Vec<TestRef>, Span)> {
    let tests = edges.keys().flat_map(|&(a, b)| [a, b]).sorted_unstable().dedup().collect_vec();
    let node = |test| NodeIndex::new(tests.partition_point(|&it| it < test));
    let graph = DiGraph::<(), ()>::from_edges(edges.keys().map(|&(a, b)| (node(a), node(b))));
    let mut parts = vec![0; tests.len()];
    for (part, nodes) in kosaraju_scc(&graph).into_iter().enumerate() {
        nodes.into_iter().for_each(|node| parts[node.index()] = part);
    }
    let is_closing =
        |&(a, b): &(TestRef, TestRef)| parts[node(a).index()] == parts[node(b).index()];
    let (&(last, first), &span) = edges.iter().rev().find(|(edge, _)| is_closing(edge))?;
    let (_, path) = astar(&graph, node(first), |it| it == node(last), |_| 1, |_| 0)?;
    Some((path.into_iter().map(|it| tests[it.index()]).chain([first]).collect(), span))
}
