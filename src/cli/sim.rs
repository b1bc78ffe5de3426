//! `socdft sim`.

use std::path::PathBuf;

use itertools::Itertools;
use serde_json::json;

use super::progress::Progress;
use super::spec_args::LockedSpecArgs;
use super::{Outcome, terminal};
use crate::diagnostic::{Diagnostic, Result};
use crate::program::{self, Program};
use crate::sim::{self, ArrayFault, Event, Options, Simulator, Verdict};
use crate::soc::{InstanceId, Soc, TestKind};
use crate::source::Source;

/// Run the test program against the RTL, and compare it with the golden model
#[derive(clap::Args)]
#[command(after_help = "Examples:
  socdft sim soc.yaml
  socdft sim soc.yaml --simulator verilator --inject uart --vcd waves.vcd
  socdft sim soc.yaml --inject-memory cache:stuck_at_0:7.3")]
pub(super) struct Args {
    /// The simulator to run
    #[arg(long, value_name = "NAME", value_enum, default_value_t)]
    simulator: Simulator,
    /// The program to run
    #[arg(long, value_name = "NAME", value_enum, default_value_t)]
    program: Program,
    /// Put a fault into this core, to see the test fail
    #[arg(long, value_name = "CORE", conflicts_with = "program")]
    inject: Option<String>,
    /// Put a fault into a memory's array, as MEMORY:KIND:WORD.BIT; may be repeated
    #[arg(long, value_name = "FAULT", conflicts_with = "program")]
    inject_memory: Vec<String>,
    /// Take the vectors from this STIL file, which `export` wrote
    #[arg(long, value_name = "FILE", conflicts_with_all = ["program", "keep"])]
    replay: Option<PathBuf>,
    /// Leave a folder in which `make icarus` and `make verilator` rerun the simulation
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Write the waves to this file [default: waves.vcd]
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "waves.vcd")]
    vcd: Option<PathBuf>,
    /// The seed of the phases between unrelated clocks
    #[arg(long, value_name = "N", default_value_t = 1)]
    phases: u32,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    spec: LockedSpecArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let (soc, plan) = args.spec.load()?;
    let options = Options {
        simulator: args.simulator,
        program: args.program,
        inject: args.inject.map(|name| instance_named(&soc, &name)).transpose()?,
        faults: args
            .inject_memory
            .iter()
            .map(|text| ArrayFault::parse(&soc, text))
            .try_collect()?,
        replay: args.replay.as_deref().map(Source::read).transpose()?,
        keep: args.keep.as_deref(),
        vcd: args.vcd.as_deref(),
        phases: args.phases,
    };
    terminal::report(&limits_of_the_test(&soc));

    let planned = (args.program == Program::Production).then_some(plan.total_cycles);
    let mut progress = Progress::new(planned);
    let verdict = sim::simulate(&soc, &plan, &options, &mut |event| match event {
        Event::Injected(fault) => terminal::status(format!("injected: {fault}")),
        Event::Compiling => terminal::status(format!("compiling for {}", args.simulator.name())),
        Event::Reached(cycle) => progress.reach(cycle),
    });
    progress.finish();
    let verdict = verdict?;

    let passed = verdict.mismatches == 0
        && verdict.violations.is_empty()
        && verdict.memories.missed.is_none()
        && planned.is_none_or(|planned| planned == verdict.cycles);
    let failing = verdict.failing.iter().map(|&id| soc.instances[id].name.as_str()).collect_vec();
    if args.json {
        verdict.first.iter().for_each(|first| terminal::status(format!("first mismatch: {first}")));
        terminal::print(format!("{:#}\n", as_json(&verdict, passed, &failing)))?;
    } else {
        terminal::print(as_text(&verdict, passed, &failing))?;
    }
    Ok(if passed { Outcome::Success } else { Outcome::Found })
}

pub(super) fn instance_named(soc: &Soc, name: &str) -> Result<InstanceId> {
    soc.instances.position(|instance| instance.name == name).ok_or_else(|| {
        Diagnostic::error(
            "unknown_core",
            format!("there is no core `{name}` to inject a fault into"),
        )
        .suggest(name, soc.instances.iter().map(|instance| instance.name.as_str()))
        .into()
    })
}

/// Says what the simulation cannot check.
pub(super) fn limits_of_the_test(soc: &Soc) -> Vec<Diagnostic> {
    let mut notes = Vec::new();
    for core in soc
        .cores
        .iter()
        .filter(|core| core.rtl.is_some() && core.gates.is_none() && core.mega.is_none())
        .filter(|core| core.self_testing.is_none() && core.memory.is_none())
    {
        let tested =
            if core.chains.is_empty() { "boundary is" } else { "scan chains and boundary are" };
        let message = format!(
            "core `{}`: what its RTL captures is unknown, so its captures are skipped; its {tested} tested, not its logic",
            core.name
        );
        if !core.tests.iter().any(|test| program::captures(core, test)) {
            let help = if core.chains.is_empty() {
                "to test its logic, give it `synthesize: true` and a test with `faults: stuck_at`"
            } else {
                "to test its logic, give it a test with the `stil` of the tool that made its chains"
            };
            notes.push(Diagnostic::note("chains_only", message).help(help));
        }
        for test in core
            .tests
            .iter()
            .filter(|test| matches!(test.kind, TestKind::SelfTest { pass: None, .. }))
        {
            let message = format!(
                "self-test `{}` of core `{}` is clocked, but gives no verdict",
                test.name, core.name
            );
            notes.push(Diagnostic::note("no_verdict", message).help("name its `pass` port"));
        }
    }
    notes
}

fn as_json(verdict: &Verdict, passed: bool, failing: &[&str]) -> serde_json::Value {
    let mut result = json!({ "passed": passed, "cycles": verdict.cycles, "failing_cores": failing, "mismatches": verdict.mismatches });
    if let Some(first) = &verdict.first {
        result["first_mismatch"] = json!({
            "core": first.core, "test": first.site.test, "pattern": first.site.pattern, "chain": first.site.chain,
            "bit": first.site.bit, "cycle": first.cycle, "pin": first.pin, "expected": first.expected, "got": first.got,
        });
    }
    if let Some(done) = verdict.memories.done {
        result["done_at"] = json!(done);
    }
    if !verdict.memories.readings.is_empty() {
        result["memories"] = json!(verdict.memories.readings);
    }
    if !verdict.clocks.is_empty() {
        let clocks = verdict.clocks.iter().map(|clock| {
            json!({
                "domain": clock.domain, "shortest_pulse_ps": clock.shortest_pulse, "launches": clock.launches,
                "launch_to_capture_ps": (clock.launches > 0).then_some(clock.launch_to_capture),
            })
        });
        result["clocks"] = clocks.collect();
        result["violations"] = json!(verdict.violations);
    }
    result
}

fn as_text(verdict: &Verdict, passed: bool, failing: &[&str]) -> String {
    let Verdict { cycles, mismatches, .. } = verdict;
    let mut lines = Vec::new();
    for clock in &verdict.clocks {
        let launches = match clock.launches {
            0 => String::new(),
            count => format!(", launch to capture {} ps ({count} times)", clock.launch_to_capture),
        };
        lines.push(format!(
            "{}: shortest pulse {} ps{launches}",
            clock.domain, clock.shortest_pulse
        ));
    }
    lines.extend(verdict.memories.readings.iter().map(ToString::to_string));
    lines.extend(
        verdict.memories.done.map(|done| format!("test_done rose after {done} test cycles")),
    );
    lines.push(match (passed, mismatches) {
        (true, _) => format!("PASS: {cycles} cycles with no mismatch"),
        (false, 0) if verdict.memories.missed.is_some() => {
            format!("FAIL: test_done was due after {}", verdict.memories.missed.unwrap_or_default())
        }
        (false, 0) if verdict.violations.is_empty() => {
            format!("FAIL: {cycles} cycles are not the plan's total")
        }
        (false, _) => format!("FAIL: {mismatches} mismatches in {cycles} cycles"),
    });
    lines.extend(verdict.first.iter().map(|first| format!("first mismatch: {first}")));
    lines
        .extend(verdict.violations.iter().map(|violation| format!("clock violation: {violation}")));
    lines.extend((!failing.is_empty()).then(|| format!("failing cores: {}", failing.join(", "))));
    lines.join("\n") + "\n"
}
