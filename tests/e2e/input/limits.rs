//! A short spec that asks for too much is refused at once, and one with vast counts costs nothing.

use super::*;

const TEST: &str = "tests: [{ name: t, patterns: 9 }]";

fn diff(tam: &str, core: &str) -> Run {
    let sandbox = Sandbox::new();
    let spec =
        format!("{{ version: 1, name: c, tam: {{ {tam} }}, cores: [{{ name: a, {core} }}] }}");
    capped(sandbox.write("c.yaml", spec), &["diff", "c.yaml", "--effort", "0"])
}

#[test]
fn totals_that_would_exhaust_memory_or_time_are_refused() {
    let [chains, twice] = [100, 200].map(|count| format!("scan_chains: {:?}", vec![5; count]));
    let tests =
        Vec::from_iter((0..11).map(|n| format!("{{ name: t{n}, patterns: 9 }}"))).join(", ");
    for (tam, core, total) in [
        ("width: 1", format!("count: 20001, {chains}, {TEST}"), "2000000 scan chains"),
        ("width: 1", format!("count: 9091, {twice}, tests: [{tests}]"), "once for each test"),
        ("width: 1", format!("count: 18182, inputs: 1, tests: [{tests}]"), "200000 tests"),
        ("width: 4096", format!("count: 2442, inputs: 5000, {TEST}"), "wrapper chains"),
        ("width: 1", format!("count: 5, inputs: 800001, wrapper: auto, {TEST}"), "may borrow"),
        ("width: 1, architecture: transparent", format!("count: 1001, {TEST}"), "transparent TAM"),
    ] {
        diff(tam, &core).exits(2).says(total);
    }
}

#[test]
fn the_longest_chain_is_planned_at_once() {
    for tam in ["width: 4096", "width: 32, architecture: packet"] {
        diff(tam, &format!("inputs: 20, scan_chains: [100000000, 400], {TEST}")).exits(1);
    }
}
