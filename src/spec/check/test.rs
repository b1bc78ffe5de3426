//! The tests of a core.

use index_vec::IndexVec;

use super::demands::Demands;
use super::names::{self, Scope};
use super::ports::Ports;
use super::{failures, logic_bist, power};
use crate::soc::{Launch, PortBit, Role, Test, TestId, TestKind};
use crate::spec::format;
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::units::Cycles;
use crate::verilog::Direction;

/// The tests that are sound. Without `ports`, what they say of ports is not checked.
pub(super) fn check(
    core: &At<format::Core>,
    mut ports: Option<&mut Ports<'_>>,
    demands: &Demands<'_>,
    report: &mut Report,
) -> IndexVec<TestId, Test> {
    let mut scope = Scope::default();
    let mut tests = IndexVec::new();
    let mut self_tests = 0..;
    logic_bist::check(core, report);
    for test in core.tests.iter() {
        names::check("test", &test.name, report);
        scope.claim("test", &test.name, test.name.span, report);
        let power = test.power.as_ref().and_then(|written| power(written, report));
        let kind = kind(test, report).and_then(|kind| with_domains(core, test, kind, report));
        let Some(mut kind) = kind else { continue };
        if let Some(faults) =
            test.faults.as_ref().filter(|_| !core.has_gates() && core.flaws == core.tests.flaws)
        {
            let message = format!("core `{}` has no netlist to find faults in", core.name);
            let help = "give it a `netlist`, or `rtl` with `synthesize: true`; or count `patterns`";
            report.error(faults.span, "conflicting_keys", message, help);
        }
        if let Some(port) =
            [&test.start, &test.pass].into_iter().flatten().find(|_| core.has_gates())
        {
            let message = format!(
                "port `{port}` of a netlist needs its cell, so it cannot serve a self-test"
            );
            report.error(
                port.span,
                "conflicting_keys",
                message,
                "remove it: scan tests that logic too",
            );
            continue;
        }
        if let (TestKind::SelfTest { start, pass, .. }, Some(ports)) = (&mut kind, &mut ports) {
            let index = self_tests.next().unwrap_or_default();
            [*start, *pass] = self_test_bits(core, test, index, ports, report);
        }
        let span = test.power.as_ref().map_or(test.name.span, |power| power.span);
        if let Some((detection, message)) = test.detection.as_ref().zip(no_detection(test)) {
            report.error(detection.span, "conflicting_keys", message, "remove it");
            continue;
        }
        let (probability, detection) = (test.defect_probability.as_ref(), test.detection.as_ref());
        if let Some(probability) = probability
            && kind.is_self_test()
            && core.rtl.is_some()
            && test.pass.is_none()
            && test.logic_bist.is_none()
        {
            let message = format!("test `{}` has no `pass` port, so it cannot fail", test.name);
            report.error(probability.span, "missing_key", message, "name the port, or remove this");
        }
        let failures = failures::curve(kind, probability, detection, report).unwrap_or_default();
        let (name, power) = (test.name.value.clone(), power.unwrap_or_default());
        let is_two_pattern = matches!(kind, TestKind::Scan { .. }) && test.is_two_pattern();
        let is_generated = test.logic_bist.is_some();
        let test = Test { failures, is_two_pattern, ..Test::new(name, power, kind) };
        // What a generated self-test draws depends on its dividers.
        if !is_generated {
            demands.power(&test, span, report);
        }
        tests.push(test);
    }
    tests
}

/// The `start` and the `pass` of a core's self-test of this `index`.
fn self_test_bits(
    core: &format::Core,
    test: &format::Test,
    index: u32,
    ports: &mut Ports<'_>,
    report: &mut Report,
) -> [Option<PortBit>; 2] {
    let is_by_counts = core.rtl.is_none() && !core.has_gates();
    let bits = [
        (&test.start, "self_test_start", Direction::Input),
        (&test.pass, "self_test_pass", Direction::Output),
    ];
    bits.map(|(written, own, direction)| match (written, is_by_counts) {
        (None, true) => ports.own_bit(own, index),
        (None, false) => None,
        (Some(name), false) => ports.claim_bit(name, direction, Role::SelfTest, report),
        (Some(name), true) => {
            let message = format!("core `{}` has no `rtl`, so no port `{name}`", core.name);
            let help = "remove it: a core by counts has its own self-test ports";
            report.refuse(name.span, "conflicting_keys", message, help)
        }
    })
}

/// Why a test cannot have `detection`, if it cannot.
fn no_detection(test: &format::Test) -> Option<&'static str> {
    if test.faults.is_some() {
        Some("`detection` is measured where the patterns are generated")
    } else {
        test.stil.as_ref().map(|_| "`detection` is not for `stil`, whose patterns count alike")
    }
}

fn kind(test: &At<format::Test>, report: &mut Report) -> Option<TestKind> {
    let name = &test.name;
    let help = "give one of `patterns` (from the tester), `faults` (to generate them), `stil` (to read \
                them), `cycles` (the core's own self-test), `logic_bist` (to generate one) and \
                `random_patterns` (from an LFSR)";
    let (key, kind) = match (test.patterns, test.cycles, test.random_patterns, &test.faults) {
        (None, None, None, None) if test.stil.is_some() && test.logic_bist.is_none() => {
            ("stil", TestKind::Scan { patterns: 1, uses_chains: true })
        }
        (None, None, None, None) if test.stil.is_none() && test.logic_bist.is_some() => {
            ("logic_bist", TestKind::SelfTest { cycles: Cycles(1), start: None, pass: None })
        }
        _ if test.stil.is_some() || test.logic_bist.is_some() => {
            let message = format!("test `{name}` is of more than one kind");
            return report.refuse(test.span, "conflicting_keys", message, help);
        }
        // The patterns are generated, and counted, once the whole spec has been found sound.
        (None, None, None, Some(_)) => {
            ("faults", TestKind::Scan { patterns: 1, uses_chains: true })
        }
        (Some(patterns), None, None, None) => {
            let uses_chains = test.scan.as_deref() != Some(&false);
            ("patterns", TestKind::Scan { patterns, uses_chains })
        }
        (None, Some(cycles), None, None) => {
            ("cycles", TestKind::SelfTest { cycles: Cycles(cycles), start: None, pass: None })
        }
        (None, None, Some(patterns), None) => ("random_patterns", TestKind::Random { patterns }),
        (None, None, None, None) if test.flaws > 0 => return None,
        (None, None, None, None) => {
            let message = format!("test `{name}` has no length");
            return report.refuse(test.span, "missing_key", message, help);
        }
        _ => {
            let message = format!("test `{name}` is of more than one kind");
            return report.refuse(test.span, "conflicting_keys", message, help);
        }
    };
    let options = [
        ("scan", "patterns", test.scan.as_ref().map(|scan| scan.span)),
        ("launch", "patterns", test.launch.as_ref().map(|launch| launch.span)),
        ("fill", "faults", test.fill.as_ref().map(|fill| fill.span)),
        ("top_up", "faults", test.top_up.as_ref().map(|top_up| top_up.span)),
        ("start", "cycles", test.start.as_ref().map(|start| start.span)),
        ("pass", "cycles", test.pass.as_ref().map(|pass| pass.span)),
    ];
    if let Some(top_up) =
        test.top_up.as_ref().filter(|_| test.faults.is_some() && test.is_two_pattern())
    {
        let message = "only patterns for `stuck_at` faults top up a self-test";
        report.error(top_up.span, "conflicting_keys", message, "remove it");
    }
    for (option, needs, span) in options {
        if let Some(span) = span.filter(|_| needs != key) {
            let message = format!("`{option}` is for a test with `{needs}`, not `{key}`");
            report.error(span, "conflicting_keys", message, "remove it");
        }
    }
    Some(kind)
}

/// What a test of this `kind` is on its core, which may have clock domains.
fn with_domains(
    core: &At<format::Core>,
    test: &format::Test,
    kind: TestKind,
    report: &mut Report,
) -> Option<TestKind> {
    let name = &core.name;
    let (span, message, help) = match (kind, &core.clock_domains, &test.launch, &test.scan) {
        (TestKind::Scan { .. }, None, Some(launch), _)
            if core.flaws == 0 && matches!(launch.value, format::Launch::Shift) =>
        {
            (
                launch.span,
                format!("core `{name}` has no clock domains, so its last shift cannot launch"),
                "give it `clock_domains` with their frequencies, even just one, or use `launch: capture`",
            )
        }
        (TestKind::Scan { uses_chains: false, .. }, Some(_), _, Some(scan)) => (
            scan.span,
            format!("core `{name}` has clock domains, so a test cannot leave its chains out"),
            "remove `scan`: each domain shifts its cells and its chains as one",
        ),
        (TestKind::Random { .. }, Some(_), ..) => (
            test.name.span,
            format!("core `{name}` has clock domains, so it cannot have `random_patterns`"),
            "use `patterns` or `cycles`: the wrapper's LFSR and MISR run on one clock",
        ),
        (TestKind::Scan { patterns, .. }, Some(_), launch, _) => {
            let launch = match launch.as_deref() {
                None => Launch::None,
                Some(format::Launch::Shift) => Launch::LastShift,
                Some(format::Launch::Capture) => Launch::Broadside,
            };
            return Some(TestKind::MultiFrequency { patterns, launch });
        }
        _ => return Some(kind),
    };
    report.refuse(span, "conflicting_keys", message, help)
}
