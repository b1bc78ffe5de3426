//! The tests of a core.

use index_vec::IndexVec;

use super::names::{self, Scope};
use super::ports::Ports;
use super::{Chip, power};
use crate::soc::{PortBit, Role, Test, TestId, TestKind};
use crate::spec::format::{self, Text};
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::units::{Cycles, Power};
use crate::verilog::Direction;

/// The tests that are sound. Without `ports`, what they say of ports is not checked.
pub(super) fn check(
    core: &format::Core,
    mut ports: Option<&mut Ports<'_>>,
    chip: &Chip<'_>,
    report: &mut Report,
) -> IndexVec<TestId, Test> {
    let mut scope = Scope::default();
    let mut tests = IndexVec::new();
    let mut self_tests = 0..;
    for test in core.tests.iter() {
        names::check("test", &test.name, report);
        scope.claim("test", &test.name, test.name.span, report);
        let power = draw(core, test, chip.power_limit, report);
        let Some(mut kind) = kind(test, report) else { continue };
        if let (TestKind::SelfTest { start, pass, .. }, Some(ports)) = (&mut kind, &mut ports) {
            let index = self_tests.next().unwrap_or_default();
            let mut bit = |written: &Option<Text>, own, direction| -> Option<PortBit> {
                match (written, &core.rtl) {
                    (None, None) => ports.own_bit(own, index),
                    (None, Some(_)) => None,
                    (Some(name), Some(_)) => {
                        ports.claim_bit(name, direction, Role::SelfTest, report)
                    }
                    (Some(name), None) => {
                        let message =
                            format!("core `{}` has no `rtl`, so no port `{name}`", core.name);
                        let help = "remove it: a core by counts has its own self-test ports";
                        report.refuse(name.span, "conflicting_keys", message, help)
                    }
                }
            };
            *start = bit(&test.start, "self_test_start", Direction::Input);
            *pass = bit(&test.pass, "self_test_pass", Direction::Output);
        }
        tests.push(Test { name: test.name.value.clone(), power: power.unwrap_or_default(), kind });
    }
    tests
}

fn draw(
    core: &format::Core,
    test: &format::Test,
    limit: Option<Power>,
    report: &mut Report,
) -> Option<Power> {
    let written = test.power.as_ref()?;
    let power = power(written, report)?;
    if let Some(limit) = limit.filter(|&limit| power > limit) {
        let message = format!(
            "test `{}` of core `{}` draws {power}, above the power limit of {limit}",
            test.name, core.name
        );
        report.error(written.span, "over_power", message, format!("raise the limit to {power}"));
    }
    Some(power)
}

fn kind(test: &At<format::Test>, report: &mut Report) -> Option<TestKind> {
    let name = &test.name;
    let help = "give one of `patterns` (from the tester), `cycles` (the core's own self-test) and \
                `random_patterns` (from an LFSR)";
    let (key, kind) = match (test.patterns, test.cycles, test.random_patterns) {
        (Some(patterns), None, None) => {
            let uses_chains = test.scan.as_deref() != Some(&false);
            ("patterns", TestKind::Scan { patterns, uses_chains })
        }
        (None, Some(cycles), None) => {
            ("cycles", TestKind::SelfTest { cycles: Cycles(cycles), start: None, pass: None })
        }
        (None, None, Some(patterns)) => ("random_patterns", TestKind::Random { patterns }),
        (None, None, None) if test.flaws > 0 => return None,
        (None, None, None) => {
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
        ("start", "cycles", test.start.as_ref().map(|start| start.span)),
        ("pass", "cycles", test.pass.as_ref().map(|pass| pass.span)),
    ];
    for (option, needs, span) in options {
        if let Some(span) = span.filter(|_| needs != key) {
            let message = format!("`{option}` is for a test with `{needs}`, not `{key}`");
            report.error(span, "conflicting_keys", message, "remove it");
        }
    }
    Some(kind)
}
