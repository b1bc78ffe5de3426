//! `socdft plan`.

mod abort;
mod explore;
mod rules;

use serde_json::{Value, json};

use crate::harness::{Sandbox, benchmark, repository};

const TAMS: [&str; 3] = ["flexible", "bus", "rail"];

fn spec(tam: &str, rest: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("soc.yaml", format!("version: 1\nname: chip\ntam: {{ {tam} }}\n{rest}"));
    sandbox
}

fn plan(tam: &str, rest: &str) -> Value {
    spec(tam, rest).socdft(&["plan", "soc.yaml", "--json"]).exits(0).json()
}

fn of_tests(plan: &Value, key: &str) -> Vec<Value> {
    plan["tests"].as_array().unwrap().iter().map(|test| test[key].clone()).collect()
}

fn widths(plan: &Value) -> Vec<usize> {
    of_tests(plan, "wires").iter().map(|wires| wires.as_array().unwrap().len()).collect()
}

/// Plans an ITC'02 SoC and has the benchmarks' own checker pass the plan.
fn checked(soc: &str, tam: &str, width: &str, power: Option<&str>) -> Option<Value> {
    let soc = benchmark(&format!("itc02/{soc}.soc"))?;
    let checker = benchmark("../tools/check_plan.py")?;
    let sandbox = Sandbox::new();
    let limit = ["--power-limit", power.unwrap_or("none")];
    let args = ["plan", &soc, "--json", "--tam", tam, "--tam-width", width, limit[0], limit[1]];
    let run = sandbox.socdft(&args).exits(0);
    sandbox.write("plan.json", &run.stdout);
    let mut args = vec!["-c", "python3 \"$@\" < plan.json", "sh", &checker, &soc];
    args.extend(power);
    sandbox.tool("sh", &args).exits(0).says("valid: ");
    Some(run.json())
}

#[test]
fn every_itc02_soc_passes_the_outside_checker_with_every_tam() {
    let socs = "u226 d281 d695 h953 g1023 f2126 q12710 p22810 p34392 p93791 t512505 a586710";
    for (soc, width) in socs.split(' ').zip(["16", "32", "7", "64"].into_iter().cycle()) {
        if TAMS.iter().any(|tam| checked(soc, tam, width, None).is_none()) {
            return;
        }
    }
}

#[test]
fn a_power_limit_holds_and_costs_time() {
    for tam in TAMS {
        let Some(free) = checked("h953", tam, "16", None) else { return };
        let limited = checked("h953", tam, "16", Some("6000000000")).unwrap();
        assert!(limited["test_cycles"].as_u64() > free["test_cycles"].as_u64());
    }
}

#[test]
fn test_buses_on_d695_reach_the_optima() {
    for (width, optimum) in [("8", 83_580), ("16", 42_268), ("32", 21_437)] {
        let Some(plan) = checked("d695", "bus", width, None) else { return };
        assert_eq!([&plan["test_cycles"], &plan["lower_bound"]], [optimum; 2]);
    }
}

#[test]
fn hcadt01_shifts_in_the_least_time_at_every_width_and_power() {
    let Some(targets) = benchmark("targets/hcadt01_shift_ns.csv") else { return };
    let (targets, spec) =
        (std::fs::read_to_string(targets).unwrap(), repository("specs/hcadt01.yaml"));
    let rows: Vec<Vec<_>> = targets.lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.len(), 36);
    for row in rows {
        let limit = if row[0].is_empty() { "none" } else { row[0] };
        let args = ["plan", &spec, "--json", "--power-limit", limit, "--tam-width", row[1]];
        let plan = Sandbox::new().socdft(&args).exits(0).json();
        assert_eq!(plan["tests"][0]["shift_ns_per_pattern"].to_string(), row[3], "{row:?}");
    }
}

#[test]
fn a_fast_bus_halves_a_bottleneck_and_a_slow_one_saves_power() {
    let chains = |lengths: &str| {
        format!(
            "cores: [{{ name: c, scan_chains: {lengths}, tests: [{{ name: t, patterns: 9 }}] }}]"
        )
    };
    // 1,009 steps at twice the rate, and a cycle of each converter.
    let fast = plan("width: 2, architecture: bus, fastest: 2", &chains("[100]"));
    assert_eq!((&fast["test_cycles"], &fast["buses"][0]["rate"]), (&json!(507), &json!(2)));
    // Half the rate is half the power, which still leaves room for only one of the two.
    let two = chains("[100, 100, 100]").replace("name: c,", "name: c, count: 2, width: 3,");
    let two = two.replace("patterns: 9 }]", "patterns: 9, power: 4 }]") + "\npower_limit: 3";
    let slow = plan("width: 3, architecture: bus, slowest: 2, internal_wires: 6", &two);
    assert_eq!((&slow["test_cycles"], &slow["buses"][0]["rate"]), (&json!(4036), &json!(0.5)));
}

#[test]
fn the_budget_decides_between_converters_or_is_refused() {
    let core = "cores: [{ name: m, mega_core: { width: 8, cycles: 100 } }]";
    for (budget, kind, cycles) in [(12, "II", 134), (4, "I", 200)] {
        let plan = plan(&format!("width: 6, converter_flip_flops: {budget}"), core);
        assert_eq!(plan["tests"][0]["converter"]["type"], kind);
        assert_eq!(plan["test_cycles"], cycles);
    }
    let run = spec("width: 6, converter_flip_flops: 3", core).socdft(&["plan", "soc.yaml"]);
    run.exits(2).says("need at least 4 flip-flops");
}

#[test]
fn rates_that_no_buses_can_serve_are_explained() {
    let cores = "tester: { frequency: 100 MHz }\ncores:
  - { name: a, inputs: 1, shift_frequency: { max: 50 MHz }, tests: [{ name: t, patterns: 1 }] }
  - { name: b, inputs: 1, shift_frequency: { min: 100 MHz }, tests: [{ name: t, patterns: 1 }] }";
    let sandbox = spec("width: 1, architecture: bus, slowest: 2, internal_wires: 2", cores);
    sandbox.socdft(&["plan", "soc.yaml"]).exits(2).says("`a` needs 1 wire at 1/2 times");
}

#[test]
fn the_table_shows_the_schedule_and_the_gap() {
    let cores = "cores:
  - { name: dsp, inputs: 4, outputs: 2, scan_chains: [8, 6], tests: [{ name: scan, patterns: 10 }] }
  - { name: ram, tests: [{ name: march, cycles: 50 }] }";
    let sandbox = spec("width: 2, architecture: bus", cores);
    let expected = "\
chip: bus TAM of width 2
  bus on 0-1: dsp

core  test   start  end  patterns  scan in  scan out  wires
ram   march      0   50         -        -         -  -
dsp   scan       0  108        10        9         8  0-1

wires  0                                                                            108
  0-1  [dsp===========================================================================]
    -  [ram================================]...........................................

test cycles   108 (proved optimal)
total cycles  ";
    let table = sandbox.socdft(&["plan", "soc.yaml"]).exits(0).stdout;
    assert!(table.starts_with(expected), "{table}");
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 1);

    // Only a search shows that three tests do not share two wires evenly, and it gives up on many.
    for (count, verdict) in
        [(3, "20 (proved optimal)"), (31, "160 (3.23% above the lower bound of 155)")]
    {
        let core = format!(
            "{{ name: c, count: {count}, inputs: 1, tests: [{{ name: t, patterns: 5 }}] }}"
        );
        spec("width: 2", &format!("cores: [{core}]"))
            .socdft(&["plan", "soc.yaml"])
            .exits(0)
            .says(verdict);
    }
    sandbox.socdft(&["plan", "--help"]).exits(0).says("Example:");
}

#[test]
fn degenerate_sizes() {
    let one_pattern = "tests: [{ name: t, patterns: 1 }]";
    for tam in TAMS {
        for (width, core, cycles, wires) in [
            (4, "inputs: 3".to_owned(), 0, vec![]),
            (4, "tests: [{ name: t, cycles: 1 }]".to_owned(), 1, vec![0]),
            (4, one_pattern.to_owned(), 1, vec![1]),
            (1, format!("inputs: 2, scan_chains: [3, 4], {one_pattern}"), 17, vec![1]),
            (64, format!("inputs: 2, outputs: 1, {one_pattern}"), 3, vec![2]),
            (8, format!("inputs: 2, width: 5, {one_pattern}"), 2, vec![5]),
        ] {
            let tam = format!("width: {width}, architecture: {tam}");
            let plan = plan(&tam, &format!("cores: [{{ name: c, {core} }}]"));
            assert_eq!((&plan["test_cycles"], widths(&plan)), (&json!(cycles), wires), "{core}");
        }
    }
}

#[test]
fn registers_on_the_way_add_to_a_test() {
    let cores = "cores: [{ name: c, count: 3, inputs: 4, tests: [{ name: t, patterns: 2 }] }]";
    for (tam, latencies, cycles) in [
        ("flexible", [(2, 2); 3], 42),
        ("bus", [(2, 2); 3], 42),
        ("rail", [(2, 4), (3, 3), (4, 2)], 48),
    ] {
        let plan = plan(&format!("width: 1, pipeline: 2, architecture: {tam}"), cores);
        let expected = latencies.map(|(input, output)| json!({ "input": input, "output": output }));
        assert_eq!(of_tests(&plan, "latency"), expected);
        assert_eq!(plan["test_cycles"], cycles);
    }
}

#[test]
fn conflicts_and_power_keep_tests_apart() {
    let cores = "cores:
  - { name: a, width: 1, inputs: 9, tests: [{ name: t, patterns: 10, power: 0.1 }] }
  - { name: b, width: 1, inputs: 9, tests: [{ name: t, patterns: 10, power: 0.2 }] }
  - { name: c, tests: [{ name: t, cycles: 100, power: 0.3 }] }";
    for tam in TAMS {
        for (rule, cycles) in [
            ("power_limit: 0.6", 100),
            ("power_limit: 0.3", 200),
            ("conflicts: [[a, c]]", 200),
            ("conflicts: [[a, b], [b, c], [c, a]]", 300),
        ] {
            let plan = plan(&format!("width: 2, architecture: {tam}"), &format!("{rule}\n{cores}"));
            assert_eq!([&plan["test_cycles"], &plan["lower_bound"]], [cycles; 2], "{tam}: {rule}");
        }
    }
}

#[test]
fn a_core_keeps_one_width_where_that_costs_no_time() {
    let cores = "cores:
  - { name: slow, tests: [{ name: t, cycles: 1500 }] }
  - name: c
    count: 2
    scan_chains: [10, 10, 10, 10]
    tests: [{ name: long, patterns: 60 }, { name: short, patterns: 3 }]";
    for tam in TAMS {
        let plan = plan(&format!("width: 7, architecture: {tam}"), cores);
        let chains = of_tests(&plan, "chains");
        assert_eq!(plan["test_cycles"], 1500);
        assert!(chains[2..].iter().all(|other| *other == chains[1]), "{tam}: {:?}", widths(&plan));
    }
}

#[test]
fn threads_change_nothing() {
    let core = |n: u32| {
        let (chains, patterns) = (vec![20 + 7 * n; n as usize], 90 - 11 * n);
        let tests = format!("tests: [{{ name: t, patterns: {patterns} }}]");
        format!("  - {{ name: c{n}, inputs: 31, scan_chains: {chains:?}, {tests} }}\n")
    };
    let sandbox = spec("width: 9", &format!("cores:\n{}", (0..7).map(core).collect::<String>()));
    for discipline in rules::DISCIPLINES {
        let [one, five] = ["RAYON_NUM_THREADS=1", "RAYON_NUM_THREADS=5"].map(|threads| {
            let plan = [env!("CARGO_BIN_EXE_socdft"), "plan", "soc.yaml", "--json"];
            let args = [&[threads], &plan[..], &["--discipline", discipline]].concat();
            sandbox.tool("env", &args).exits(0).stdout
        });
        assert_eq!(one, five);
    }
}

#[test]
fn effort_buys_a_shorter_plan_and_is_not_part_of_the_lock() {
    let core = |n: u32| {
        let (chains, patterns) = (vec![20 + 7 * n; n as usize], 90 - 11 * n);
        format!(
            "  - {{ name: c{n}, scan_chains: {chains:?}, tests: [{{ name: t, patterns: {patterns} }}] }}\n"
        )
    };
    let sandbox = spec("width: 9", &format!("cores:\n{}", (1..7).map(core).collect::<String>()));
    let [none, more] = ["0", "2"].map(|effort| {
        let plan =
            sandbox.socdft(&["plan", "soc.yaml", "--json", "--effort", effort]).exits(0).json();
        plan["test_cycles"].as_u64().unwrap()
    });
    assert!(more < none, "{more} and {none}");
    sandbox.socdft(&["generate", "soc.yaml", "--effort", "0"]).exits(0);
    sandbox.socdft(&["generate", "soc.yaml", "--check"]).exits(0).says("--replan would save");
    sandbox.socdft(&["plan", "soc.yaml", "--effort", "1001"]).exits(2).says("1001");
}
