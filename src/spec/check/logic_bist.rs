//! The logic self-test of a core with a netlist, as far as the core's own keys tell.

use itertools::Itertools;

use crate::bist::Scheme;
use crate::spec::format::Core;
use crate::spec::report::Report;
use crate::spec::yaml::At;

pub(super) fn check(core: &At<Core>, report: &mut Report) {
    let (name, conflict) = (&core.name, "conflicting_keys");
    let tests = core.tests.iter().filter_map(|test| Some((&test.name, test.logic_bist.as_ref()?)));
    let tests = tests.collect_vec();
    for (index, &(_, options)) in tests.iter().enumerate() {
        let span = options.span;
        if !core.has_gates() && core.flaws == core.tests.flaws {
            let message = format!("core `{name}` has no netlist to generate a self-test for");
            report.error(
                span,
                conflict,
                message,
                "give it a `netlist`, or `rtl` with `synthesize: true`",
            );
        } else if index > 0 {
            let message = format!("core `{name}` has a second `logic_bist`");
            report.error(span, conflict, message, "keep one: its parts combine");
        } else if options.source.is_some() && options.scheme != Scheme::Broadcast {
            report.error(span, conflict, "`source` is for the scheme broadcast", "remove it");
        } else if let Some(key) = options.source.as_ref().and(options.given().first()) {
            let message = format!("`{key}` does not go with `source`");
            report.error(span, conflict, message, "move it to the test of the source");
        } else if let Err(error) = options.check() {
            report.add(span, error);
        }
    }
    for (test, wanted) in core.tests.iter().filter_map(|it| Some((it, it.top_up.as_ref()?))) {
        let Some((_, options)) = tests.iter().find(|(name, _)| *name == wanted) else {
            if core.tests.flaws == 0 {
                let message = format!("core `{name}` has no test `{wanted}` with `logic_bist`");
                let known = tests.iter().map(|(name, _)| name.as_str());
                report.unknown::<()>(wanted.span, "unknown_test", message, wanted, known);
            }
            continue;
        };
        let (fault, help) = if options.scheme == Scheme::Broadcast {
            (
                "a broadcast, which stores its own patterns",
                "remove this test, or use the scheme hybrid",
            )
        } else if options.launch.is_some() {
            ("a test of transition faults", "remove `top_up`, for a whole stuck-at test")
        } else if test.fill.is_some() {
            ("`fill`", "remove `fill`: the patterns are chosen with the self-test")
        } else {
            continue;
        };
        report.error(wanted.span, conflict, format!("`top_up` does not go with {fault}"), help);
    }
}
