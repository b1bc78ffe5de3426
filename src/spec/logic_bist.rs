//! Designs the self-tests that `logic_bist` asks for, and gives their cores the ports.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::format::{self, Spec};
use super::report::Report;
use super::yaml::At;
use crate::bist::signals::Pins;
use crate::bist::{self, Design, Options, Scheme, Task};
use crate::diagnostic::Diagnostic;
use crate::netlist::FlipFlopId;
use crate::soc::{
    Core, CoreId, Driver, Gates, Link, LogicBist, Port, PortBit, PortId, Role, SignaturePort, Soc,
    Tap, Terminal, TestId, TestKind,
};
use crate::units::Cycles;
use crate::verilog::Net;

/// The earlier checks of a test that may end the schedule.
const CHECKS: u32 = 3;

/// One test with `logic_bist`.
#[derive(Clone, Copy)]
struct Asked<'a> {
    core: CoreId,
    test: TestId,
    options: &'a At<Options>,
    written: &'a format::Core,
}

/// `soc` is what `spec` means.
pub(super) fn generate(spec: &Spec, soc: &mut Soc, report: &mut Report) -> Option<()> {
    let cores = spec.cores.iter().flatten().zip(soc.cores.indices());
    let asked = cores.filter_map(|(written, core)| {
        let mut tests = written.tests.iter().enumerate();
        let (test, options) = tests.find_map(|(id, it)| Some((id, it.logic_bist.as_ref()?)))?;
        Some(Asked { core, test: TestId::new(test), options, written })
    });
    let groups = groups(&asked.collect_vec(), soc, report)?;

    // Each job is one group, or all the hybrid tests that share the limit.
    let limit = spec.stored_pattern_limit.as_ref();
    let shares = |group: &&Vec<Asked>| {
        limit.is_some() && group[0].options.scheme == Scheme::Hybrid && group[0].is_topped_up()
    };
    let (sharing, alone): (Vec<_>, Vec<_>) = groups.iter().partition(shares);
    if let Some(limit) = limit.filter(|_| sharing.is_empty()) {
        let warning =
            Diagnostic::warning("unused_limit", "no hybrid self-test is topped up over the TAM");
        report.add(limit.span, warning.help("add a test with `top_up`, or remove the limit"));
    }
    for options in sharing.iter().map(|group| group[0].options) {
        if let Some(key) = options
            .given()
            .into_iter()
            .find(|key| ["stored_pattern_limit", "byte_cost"].contains(key))
        {
            let message = format!("`{key}` does not go with the chip's `stored_pattern_limit`");
            return report.refuse(options.span, "conflicting_keys", message, "remove one of them");
        }
    }
    let shared = (!sharing.is_empty()).then_some((sharing, limit));
    let jobs = alone.into_iter().map(|group| (vec![group], None)).chain(shared).collect_vec();
    let results = jobs.par_iter().map(|(groups, limit)| {
        let tasks = groups.iter().map(|group| task(group, soc)).collect_vec();
        bist::design(&tasks, limit.map(|limit| limit.value))
    });
    for ((groups, limit), result) in jobs.iter().zip(results.collect::<Vec<_>>()) {
        match result {
            Ok(designs) => {
                groups.iter().zip(designs).for_each(|(it, design)| adopt(it, design, soc, report))
            }
            Err((task, error)) => {
                let limit = limit.filter(|_| error.code == "stored_pattern_limit");
                report.add(limit.map_or(groups[task][0].options.span, |limit| limit.span), error);
            }
        }
    }
    (!report.has_errors()).then_some(())
}

impl Asked<'_> {
    fn is_topped_up(&self) -> bool {
        self.written.tests.iter().any(|test| test.top_up.is_some())
    }

    fn gates<'s>(&self, soc: &'s Soc) -> &'s Gates {
        soc.cores[self.core].gates.as_ref().expect("it was checked to have a netlist")
    }
}

/// Each test that has a source, and after it those that it drives.
fn groups<'a>(asked: &[Asked<'a>], soc: &Soc, report: &mut Report) -> Option<Vec<Vec<Asked<'a>>>> {
    let (leaders, followers): (Vec<Asked>, Vec<Asked>) =
        asked.iter().partition(|it| it.options.source.is_none());
    let mut groups = leaders.into_iter().map(|leader| vec![leader]).collect_vec();
    for follower in followers {
        let (source, span) = (follower.options.source.as_deref()?, follower.options.span);
        let broadcasts =
            groups.iter_mut().filter(|group| group[0].options.scheme == Scheme::Broadcast);
        let mut broadcasts = broadcasts.collect_vec();
        let name = |group: &[Asked]| soc.cores[group[0].core].name.as_str();
        match broadcasts.iter().position(|group| name(group) == source) {
            Some(group)
                if soc
                    .instances
                    .iter()
                    .filter(|it| it.core == broadcasts[group][0].core)
                    .count()
                    > 1 =>
            {
                let message =
                    format!("core `{source}` has several instances, so it cannot be a source");
                report.error(
                    span,
                    "conflicting_keys",
                    message,
                    "make a core that is used once the source",
                );
            }
            Some(group) => broadcasts[group].push(follower),
            None => {
                let message = format!("no core `{source}` is the source of a broadcast");
                report.unknown::<()>(
                    span,
                    "unknown_core",
                    message,
                    source,
                    broadcasts.iter().map(|it| name(it)),
                );
            }
        }
    }
    (!report.has_errors()).then_some(groups)
}

fn task<'a>(group: &[Asked], soc: &'a Soc) -> Task<'a> {
    let (leader, mut options) = (group[0], group[0].options.value.clone());
    let may_fail = |it: &Asked| !soc.cores[it.core].tests[it.test].failures.is_empty();
    options.checks =
        options.checks.or((soc.rules.aborts && group.iter().any(may_fail)).then_some(CHECKS));
    let core = &soc.cores[leader.core];
    Task {
        netlists: group.iter().map(|it| &it.gates(soc).netlist).collect(),
        digest: group.iter().map(|it| &it.gates(soc).digest).join(" "),
        options,
        power: core.tests[leader.test].power,
        bus_width: leader.is_topped_up().then(|| core.width.unwrap_or(soc.tam.width)),
    }
}

/// Puts a design into the cores of its group, and wires a broadcast.
fn adopt(group: &[Asked], design: Design, soc: &mut Soc, report: &mut Report) {
    let (design, mut source, mut together) = (Arc::new(design), None, Vec::new());
    for (member, asked) in group.iter().enumerate() {
        let core = &mut soc.cores[asked.core];
        let broadcast = equip(core, asked.test, &design, member);
        let test = &core.tests[asked.test];
        if let Some(limit) = soc.power_limit.filter(|&limit| test.power > limit) {
            let (name, power) = (&test.name, test.power);
            let message = format!(
                "test `{name}` of core `{}` draws {power}, above the power limit of {limit}",
                core.name
            );
            report.error(
                asked.options.span,
                "over_power",
                message,
                "give it a `power_limit` of its own, or raise the chip's",
            );
        }
        let Some(port) = broadcast else { continue };
        for (instance, _) in soc.instances.iter_enumerated().filter(|(_, it)| it.core == asked.core)
        {
            together.push((instance, asked.test));
            let to = Tap { terminal: Terminal::Port(instance, port), offset: 0 };
            let (from, width) = (Driver::Tap(*source.get_or_insert(to)), core.ports[port].width());
            soc.wiring.links.extend((member > 0).then_some(Link {
                from,
                to,
                width,
                declared: true,
            }));
        }
    }
    if group.len() > 1 && !report.has_errors() {
        soc.rules.lockstep.push(together);
        if let Some((reason, cure)) = super::lockstep::obstacle(soc) {
            let message = format!("the tests of a broadcast run together, but {reason}");
            let help = format!("{cure}, or take a core out of the broadcast");
            report.error(group[0].options.span, "no_lockstep", message, help);
        }
    }
}

/// Gives the port of a broadcast.
fn equip(core: &mut Core, test: TestId, design: &Arc<Design>, member: usize) -> Option<PortId> {
    let gates = core.gates.as_mut().and_then(Arc::get_mut).expect("nothing shares it yet");
    let (pins, test) = (Pins::new(&gates.netlist, design, member), &mut core.tests[test]);
    gates.order =
        design.hookup.members[member].order.iter().map(|&id| FlipFlopId::new(id)).collect();
    gates.self_test = Some(LogicBist { design: Arc::clone(design), member });
    for (direction, net) in pins.all() {
        let role = match net {
            _ if *net == pins.clock => Role::TestClock,
            _ if *net == pins.reset => Role::TestReset,
            Net { range: Some(_), .. } => Role::Unwrapped,
            _ => Role::SelfTest,
        };
        core.ports.push(Port::new(net.name.clone(), direction, net.range, role));
    }
    let bit = |net: &Net| {
        Some(PortBit { port: core.ports.position(|it| it.name == net.name)?, offset: 0 })
    };
    let outcome = &design.results[member];
    test.kind = TestKind::SelfTest {
        cycles: Cycles(design.cycles),
        start: bit(&pins.start),
        pass: bit(&pins.pass),
    };
    test.early_failure = pins.fail.as_ref().and_then(bit);
    test.signature = Some(SignaturePort {
        shift: bit(&pins.shift)?,
        input: bit(&pins.scan_in)?,
        output: bit(&pins.scan_out)?,
        expected: outcome.signatures.last()?.to_vec(design.misr.width() as usize),
    });
    if member == 0 {
        test.power = design.power();
    }
    if let Some(&(_, probability)) = test.failures.last() {
        test.failures = failures(probability, &outcome.verdicts);
    }
    Some(bit(&pins.broadcast?.1)?.port)
}

/// Takes each detected fault as equally likely. It shows at the first verdict that covers it.
fn failures(probability: f64, verdicts: &[(u64, u64)]) -> Vec<(u64, f64)> {
    let all = verdicts.last().map_or(0, |last| last.1);
    let mut curve = vec![(0, 0.0)];
    for (index, &(cycles, found)) in verdicts.iter().enumerate() {
        let (before, chance) = curve[curve.len() - 1];
        curve.extend((before + 1 < cycles).then_some((cycles - 1, chance)));
        let is_last = index + 1 == verdicts.len();
        curve.push((
            cycles,
            if is_last { probability } else { probability * found as f64 / all.max(1) as f64 },
        ));
    }
    curve
}
