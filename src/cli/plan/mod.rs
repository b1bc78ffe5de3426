//! `socdft plan`: a fresh plan, as a table with a chart or as JSON.

mod gantt;

use itertools::Itertools;
use serde_json::json;

use super::spec_args::SpecArgs;
use super::{Outcome, table, terminal};
use crate::diagnostic::Result;
use crate::plan::packet::PacketBusEntry;
use crate::plan::{self, AccessEntry, Distribution, Document, TestEntry};
use crate::soc::Coverage;
use crate::soc::Discipline;
use crate::units::Rate;

/// Check a spec, plan its test afresh, and print the schedule
#[derive(clap::Args)]
#[command(after_help = "Example:
  socdft plan soc.yaml --tam bus --tam-width 8")]
pub(super) struct Args {
    /// Print the plan in the format of plan.json
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    spec: SpecArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let soc = args.spec.load()?;
    let plan = plan::fresh(&soc)?;
    let blocks = soc.cores.iter().filter_map(|it| Some((&it.name, it.self_testing.as_ref()?)));
    let reports = blocks.clone().map(|(name, block)| (name.clone(), block.report())).collect();
    let mut document = Document::of(&soc, &plan);
    document.self_testing = reports;
    let designs = soc.cores.iter().filter_map(|it| Some((&it.name, it.logic_bist()?)));
    document.logic_bist = designs.clone().map(|(name, it)| (name.clone(), json!(it))).collect();
    let of_designs = designs.map(|(name, summary)| {
        let rows = summary.rows().into_iter().map(|(key, text)| format!("  {key:10} {text}"));
        format!("{name}: logic BIST\n{}", rows.format("\n"))
    });
    let of_blocks = blocks.map(|(name, block)| format!("{name}: {}", block.summary()));
    let summaries = of_designs.chain(of_blocks).collect();
    terminal::print(match args.json {
        true => document.to_json(),
        false => report(&document, &Distribution::of(&soc, &plan), summaries),
    })?;
    Ok(Outcome::Success)
}

fn report(plan: &Document, control: &Distribution, summaries: Vec<String>) -> String {
    let kind = plan.architecture.name();
    let discipline = match plan.discipline {
        Discipline::Sessions => ", in sessions",
        Discipline::RunToCompletion => "",
        Discipline::Preemptive => ", with preemption",
    };
    let mut lines =
        vec![format!("{}: {kind} TAM of width {}{discipline}", plan.name, plan.tam_width)];
    lines.extend(plan.buses.iter().map(|bus| {
        let (wires, rate) = (ranges(&bus.wires), bus.rate.0);
        let rate = if rate == Rate::TESTER { String::new() } else { format!(" at rate {rate}") };
        format!("  {kind} on {wires}{rate}: {}", bus.instances.join(", "))
    }));
    if !plan.tests.is_empty() {
        lines.push(format!("\n{}\n\n{}", tests(&plan.tests), gantt::chart(plan)));
    }
    let converters = plan.tests.iter().filter_map(converter).join("\n");
    lines.extend((!converters.is_empty()).then(|| format!("\n{converters}")));
    let coverage = plan.tests.iter().filter_map(coverage).join("\n");
    lines.extend((!coverage.is_empty()).then(|| format!("\n{coverage}")));
    for details in [neighbours, routes, compression] {
        let text = plan
            .tests
            .iter()
            .filter_map(|test| Some(format!("{} {}: {}", test.core, test.test, details(test)?)))
            .join("\n");
        lines.extend((!text.is_empty()).then(|| format!("\n{text}")));
    }
    lines.extend(summaries.iter().map(|summary| format!("\n{summary}")));
    lines.extend(plan.tests.iter().filter_map(domains));
    lines.extend(plan.packet_bus.iter().map(|bus| packets(bus, &plan.tests)));
    let (cycles, bound) = (plan.test_cycles, plan.lower_bound);
    let gap = if cycles == bound {
        "proved optimal".into()
    } else {
        format!("{}% above the lower bound of {bound}", cycles.percent_above(bound))
    };
    lines.push(format!("\ntest cycles   {cycles} ({gap})"));
    lines.push(format!("total cycles  {}", plan.total_cycles));
    lines.extend(
        plan.clean_cycles
            .map(|it| format!("clean         {it} test cycles, if no memory needs repair")),
    );
    let expected = plan.expected_cycles.iter();
    lines.extend(
        expected.map(|it| format!("expected      {it} test cycles, up to the first failure")),
    );
    lines.extend(plan.stored_bits.map(|bits| format!("stored bits   {bits}")));
    let saved: u64 = plan.instances.iter().map(|it| u64::from(it.saved_cells)).sum();
    let light = plan.instances.iter().filter(|it| it.saved_cells > 0).map(|it| &it.name).join(", ");
    lines.extend((saved > 0).then(|| format!("light         {light}: cells saved {saved}")));
    lines.extend(plan.transparent.map(|AccessEntry { added_wires, reused_wires, flip_flops, cost }| {
        format!("routes        wires added {added_wires}, wires reused {reused_wires}, flip-flops {flip_flops}, cost {cost}")
    }));
    let (kind, wires, flip_flops) = (plan.control.name(), control.lines(), control.flip_flops());
    lines.push(format!("control       {kind}: lines {wires}, flip-flops {flip_flops}\n"));
    lines.join("\n")
}

/// The tests in the order of their starts.
fn tests(tests: &[TestEntry]) -> String {
    let head = ["core", "test", "start", "end", "patterns", "scan in", "scan out", "wires"];
    let row = |test: &TestEntry| {
        let shifted = |count: u64| if test.patterns == 0 { "-".into() } else { count.to_string() };
        vec![
            test.core.clone(),
            test.test.clone(),
            test.start.to_string(),
            test.end.to_string(),
            match test.piece.filter(|_| test.patterns > 0) {
                Some(it) => format!("{}-{}", it.first, it.first + it.count - 1),
                None => shifted(test.patterns),
            },
            shifted(test.scan_in),
            shifted(test.scan_out),
            if test.wires.is_empty() { "-".into() } else { ranges(&test.wires) },
        ]
    };
    let in_order = tests.iter().sorted_by_key(|test| (test.start, test.wires.first()));
    let rows = [head.map(String::from).to_vec()].into_iter().chain(in_order.map(row));
    table::columns(&rows.collect_vec(), 2..7)
}

fn converter(test: &TestEntry) -> Option<String> {
    let converter = test.converter.as_ref().filter(|converter| converter.flip_flops > 0)?;
    let (wires, inner) = (test.wires.len(), converter.inner_width);
    Some(format!(
        "{}: type {} converter {wires}:{inner}, flip-flops {}",
        test.core, converter.kind, converter.flip_flops
    ))
}

fn coverage(test: &TestEntry) -> Option<String> {
    let coverage @ Coverage { faults, detected, redundant, blocked, aborted } = test.coverage?;
    Some(format!(
        "{} {}: coverage {}; of {faults} faults {detected} detected, {redundant} redundant, {blocked} blocked, {aborted} aborted",
        test.core,
        test.test,
        coverage.percentage()
    ))
}

fn neighbours(test: &TestEntry) -> Option<String> {
    let kinds = [("producers", &test.producers), ("consumers", &test.consumers)].into_iter();
    let text = kinds
        .filter(|it| !it.1.is_empty())
        .map(|(kind, names)| format!("{kind} {}", names.join(", ")))
        .join("; ");
    (!text.is_empty()).then_some(text)
}

/// The legs of its routes, each way once.
fn routes(test: &TestEntry) -> Option<String> {
    let legs = |lanes: &[String]| lanes.iter().filter_map(|lane| lane.split('[').next()).join(", ");
    let ways = test
        .routes
        .iter()
        .map(|route| format!("in {}; out {}", legs(&route.inward), legs(&route.outward)));
    let text = ways.dedup_with_count().map(|(wires, way)| format!("\n  {wires} x {way}")).join("");
    (!text.is_empty()).then(|| format!("routes{text}"))
}

fn compression(test: &TestEntry) -> Option<String> {
    let decoder = format!(
        "selective encoding from {} wires to {} chains",
        test.wires.len(),
        test.chains.len()
    );
    let schemes = [
        test.selective_encoding.then_some(&*decoder),
        test.vector_repeat.then_some("vector repeat"),
    ];
    let (schemes, bits) = (schemes.into_iter().flatten().join(" and "), test.stored_bits?);
    (!schemes.is_empty()).then(|| format!("{schemes}, stored bits {bits}"))
}

fn domains(test: &TestEntry) -> Option<String> {
    let time = test.shift_ns_per_pattern.as_ref()?;
    let width =
        test.domains.iter().map(|domain| domain.name.len()).fold("domain".len(), usize::max);
    let mut rows = test.domains.iter().map(|it| {
        format!("  {:width$}  {:5}  {:7}  {:6}", it.name, it.lines, it.divider, it.offset)
    });
    let head = format!("  {:width$}  lines  divider  offset", "domain");
    let title = format!("{} {}: {time} ns of shifting per pattern", test.core, test.test);
    Some(format!("\n{title}\n{head}\n{}", rows.join("\n")))
}

fn packets(bus: &PacketBusEntry, tests: &[TestEntry]) -> String {
    let rows = tests.iter().filter_map(|test| {
        let packets = test.packets.as_ref()?;
        Some(format!(
            "  {} {}: {} of {} slots, {} chains at {}/{} of the scan rate, buffers of {} bits",
            test.core,
            test.test,
            packets.slots.len(),
            bus.slots,
            test.chains.len(),
            packets.pace,
            bus.full_pace,
            packets.buffer_bits
        ))
    });
    let title = format!(
        "\n{} bus: {} groups, {} words of buffer",
        bus.protocol.name(),
        bus.groups.len(),
        bus.buffer_words
    );
    [title].into_iter().chain(rows).join("\n")
}

/// As in `0-3,7`.
fn ranges(wires: &[u32]) -> String {
    let runs = wires.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect_vec().join(",")
}
