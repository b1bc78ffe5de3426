//! The report: one HTML page that shows a plan and says what limits it.

mod area;
mod chains;
mod chart;
mod savings;
mod self_tests;

use askama::Template;
use itertools::Itertools;

pub(crate) use self::area::{Area, Areas};
use self::chains::Wrapper;
use self::chart::{Axis, PowerChart, ScheduleChart};
use crate::plan::{self, Distribution, Document, Limit, Plan};
use crate::soc::{InstanceId, Soc, TestRef};

/// With more wrappers than this, each is shown folded.
const MOST_UNFOLDED: usize = 12;

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    name: &'a str,
    summary: String,
    figures: Vec<(&'static str, String)>,
    bottleneck: Option<String>,
    schedule: String,
    power: Option<PowerChart>,
    tests: Vec<Vec<String>>,
    savings: Vec<[String; 4]>,
    self_tests: Vec<self_tests::SelfTest<'a>>,
    unfolds_wrappers: bool,
    wrappers: Vec<Wrapper>,
    areas: Option<&'a Areas>,
}

/// The schedule alone, as an SVG file.
pub(crate) fn schedule(soc: &Soc, plan: &Plan) -> String {
    format!("{}\n", ScheduleChart::of(&Document::of(soc, plan)))
}

pub(crate) fn page(soc: &Soc, plan: &Plan, areas: Option<&Areas>) -> String {
    let document = Document::of(soc, plan);
    let summary = format!(
        "{} with {}, on a {} TAM of width {}. Discipline: {}.",
        count(soc.instances.len() as u64, "core"),
        count(plan.tests.iter().flatten().count() as u64, "test"),
        soc.tam.architecture.name(),
        soc.tam.width,
        soc.rules.discipline.name().replace('_', " "),
    );
    let wrappers = chains::wrappers(soc, plan, areas);
    let page = Page {
        name: &soc.name,
        summary,
        figures: figures(soc, plan),
        bottleneck: bottleneck(soc, plan),
        schedule: ScheduleChart::of(&document).to_string(),
        power: PowerChart::of(soc, plan, Axis::new(plan.test_cycles)),
        tests: tests(&document),
        savings: savings::rows(soc, plan),
        self_tests: self_tests::all(soc),
        unfolds_wrappers: wrappers.len() <= MOST_UNFOLDED,
        wrappers,
        areas,
    };
    format!("{page}\n")
}

fn figures(soc: &Soc, plan: &Plan) -> Vec<(&'static str, String)> {
    let (cycles, bound) = (plan.test_cycles.0, plan.lower_bound.0);
    let gap = match cycles - bound {
        0 => "proved optimal".into(),
        _ => format!(
            "{}% above {}",
            plan.test_cycles.percent_above(plan.lower_bound),
            grouped(bound)
        ),
    };
    let control = Distribution::of(soc, plan);
    let control =
        format!("{}, {}", count(control.lines(), "line"), count(control.flip_flops(), "flip-flop"));
    let time = soc.tester_frequency.map(|tester| {
        let microseconds = tester.picoseconds(plan.total_cycles.0).div_ceil(1_000_000) as u64;
        ("Total time", format!("{} µs at {tester}", grouped(microseconds)))
    });
    let figures = [
        Some(("Test cycles", grouped(cycles))),
        Some(("Lower bound", gap)),
        plan.expected_cycles
            .map(|expected| ("Expected cycles", grouped(expected.cycles().round() as u64))),
        plan.clean_cycles(soc).map(|clean| ("With no repair", grouped(clean.0))),
        Some(("With set-up", grouped(plan.total_cycles.0))),
        time,
        soc.compression.as_ref().map(|_| ("Stored stimuli", count(plan.stored_bits(soc), "bit"))),
        Some(("Control", format!("{}: {control}", soc.rules.control.name()))),
    ];
    figures.into_iter().flatten().collect()
}

fn bottleneck(soc: &Soc, plan: &Plan) -> Option<String> {
    let (limit, cycles) = plan::bottleneck(soc, plan)?;
    let core = |id: InstanceId| &soc.instances[id].name;
    let test = |(id, test): TestRef| format!("{}.{}", core(id), soc.core_of(id).tests[test].name);
    let (subject, need, cure) = match limit {
        Limit::Tam if soc.tam.packet.is_some() => {
            ("the bus".into(), "its words alone take", "A wider or faster bus")
        }
        Limit::Tam => (
            "the TAM".into(),
            "at their leanest widths, the tests fill its wires for",
            "A wider TAM",
        ),
        Limit::Power => ("power".into(), "at the limit, the tests' energy takes", "A higher limit"),
        Limit::Resource(index) => (
            soc.rules.resources[index].title.replace('`', ""),
            "its users keep it full for",
            "More of it",
        ),
        Limit::Order(first, last) => (
            format!("the order of tests from {} to {}", test(first), test(last)),
            "in a row, at their fastest, they take",
            "Fewer precedences",
        ),
        Limit::Conflict(a, b) => (
            format!("the conflict of {} and {}", core(a), core(b)),
            "in a row, at their fastest, they take",
            "Lifting it",
        ),
        Limit::Instance(id) if soc.core_of(id).memory.is_some() => (
            format!("memory {}", core(id)),
            "its stages and pauses take",
            "A shorter March test, fewer backgrounds or shorter pauses",
        ),
        Limit::Instance(id) => (
            format!("core {}", core(id)),
            "even at its fastest, it takes",
            "Shorter chains or fewer patterns there",
        ),
    };
    let (part, whole) = (grouped(cycles.0), grouped(plan.test_cycles.0));
    Some(if 10 * u128::from(cycles.0) >= 9 * u128::from(plan.test_cycles.0) {
        format!(
            "The bottleneck is {subject}: {need} {part} of the {whole} cycles. {cure} would help most."
        )
    } else {
        format!(
            "No one limit explains the {whole} cycles, which come from how the tests fit together. The nearest is \
             {subject}: {need} {part}."
        )
    })
}

/// The head of the table, and a row for each test or piece, in the order of their starts.
fn tests(plan: &Document) -> Vec<Vec<String>> {
    let head =
        ["Core", "Test", "Start", "End", "Patterns", "Chains", "Scan in", "Scan out", "Coverage"];
    let columns = head.len() - usize::from(plan.tests.iter().all(|test| test.coverage.is_none()));
    let rows = plan.tests.iter().sorted_by_key(|test| test.start).map(|test| {
        let shifted = |count: u64| if test.patterns == 0 { String::new() } else { grouped(count) };
        let coverage = test.coverage.map(|it| {
            format!("{} of {} faults", it.percentage(), grouped(it.faults - it.redundant))
        });
        [
            test.core.clone(),
            test.test.clone(),
            grouped(test.start.0),
            grouped(test.end.0),
            shifted(test.piece.map_or(test.patterns, |piece| piece.count)),
            shifted(test.chains.len() as u64),
            shifted(test.scan_in),
            shifted(test.scan_out),
            coverage.unwrap_or_default(),
        ]
    });
    [head.map(String::from)].into_iter().chain(rows).map(|row| row[..columns].to_vec()).collect()
}

/// As in `12,345`.
fn grouped(number: u64) -> String {
    number.to_string().as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join(",")
}

fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}
