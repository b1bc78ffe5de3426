//! The Paulin graph, and other examples from the literature.

use std::fs;

use itertools::Itertools;
use serde_json::{Value, json};

use super::{Bench, list, report, spec};
use crate::harness::{Sandbox, repository};
use crate::random_socs::dice::Dice;
use crate::sim::{assert_catches, assert_passes};

fn paulin(edits: &[(&str, &str)]) -> String {
    let text = fs::read_to_string(repository("specs/paulin.yaml")).unwrap();
    edits.iter().fold(text, |text, (old, new)| {
        assert!(text.contains(old), "no `{old}`");
        text.replace(old, new)
    })
}

/// The two metrics of each of `names`.
fn metrics<const N: usize>(report: &Value, key: &str, names: [&str; N]) -> [[u64; N]; 2] {
    ["controllability_potential", "observability_potential"].map(|metric| {
        names.map(|name| {
            list(&report["analysis"], key).find(|it| it["name"] == name).unwrap()[metric]
                .as_u64()
                .unwrap()
        })
    })
}

fn kinds(report: &Value) -> String {
    let registers = list(report, "registers").filter(|it| it["kind"] != "plain");
    registers.map(|it| format!("{} {}", it["name"], it["kind"]).replace('"', "")).join(", ")
}

#[test]
fn the_paulin_graph_has_the_published_testability() {
    let report = report(&Sandbox::new(), &paulin(&[]));
    let analysis = &report["analysis"];
    let having = |key, value: bool| {
        let operations = list(analysis, "operations").filter(|it| it[key] == value);
        operations.map(|it| it["name"].as_str().unwrap()).sorted().join(" ")
    };
    assert_eq!(
        ["controllable", "observable", "testable"].map(|it| &analysis[it]),
        [40.0, 80.0, 30.0]
    );
    assert_eq!(having("controllable", true), "*1 *6 +1 +2");
    assert_eq!(having("observable", false), "*1 *2");
    assert_eq!(having("testable", true), "*6 +1 +2");
    assert_eq!(
        metrics(
            &report,
            "operations",
            ["*1", "*4", "*5", "*2", "*3", "*6", "+1", "+2", "-1", "-2"]
        ),
        [[7, 5, 3, 7, 5, 3, 1, 1, 3, 1], [2, 2, 5, 2, 8, 2, 2, 5, 10, 17]]
    );
}

#[test]
fn shared_units_have_the_published_metrics_and_the_same_function() {
    let units =
        [("mult1", "*1 *4 *5"), ("mult2", "*2 *3 *6"), ("add1", "+1 +2"), ("sub1", "-1 -2")];
    let mut text = paulin(&[
        ("width: 16", "width: 9"),
        (
            "        area:",
            "        registers: { r1: [t1, t4, t6, u1], r2: [t2, t3, t5], r3: [x, x1], r4: [dx, t7] }\n        area:",
        ),
    ]);
    for (unit, names) in units {
        for name in names.split(' ') {
            text = text.replace(&format!("\"{name}\","), &format!("\"{name}\", unit: {unit},"));
        }
    }
    let sandbox = Sandbox::new();
    let mut bench = Bench::new(&sandbox, &text);
    assert_eq!(
        metrics(&bench.report, "units", units.map(|it| it.0)),
        [[7, 7, 1, 3], [5, 8, 5, 17]]
    );
    solve_the_equation(&mut bench, 9);
    bench.run("icarus", ["", ""]);
}

#[test]
fn the_paulin_graph_costs_no_more_than_published() {
    let published =
        [492_000, 354_000, 338_000, 324_000, 304_000, 254_000, 159_500, 159_500, 159_500, 159_500];
    for (limit, published) in (1..).zip(published) {
        // The areas are the library's, whatever the width, and narrow units are measured sooner.
        let edits = [("sessions: 7", &*format!("sessions: {limit}")), ("width: 16", "width: 4")];
        let report = report(&Sandbox::new(), &paulin(&edits));
        assert!(list(&report, "sessions").count() <= limit);
        assert!(report["cost"].as_u64().unwrap() <= published, "{limit}: {}", report["cost"]);
    }
}

#[test]
fn dear_wires_are_traded_for_registers() {
    let with = |pitch: &str| {
        let wiring = format!("        wiring: {{ pitch: {pitch} }}\n        area:");
        report(&Sandbox::new(), &paulin(&[("        area:", &wiring), ("width: 16", "width: 4")]))
    };
    let (free, dear) = (with("0"), with("100"));
    let number = |report: &Value, key: &str| report[key].as_f64().unwrap();
    assert!(number(&free, "wiring_area") == 0.0 && number(&dear, "wiring_area") > 0.0);
    assert!(number(&dear, "test_connections") < number(&free, "test_connections"));
    assert!(number(&dear, "cost") > number(&free, "cost"));
}

/// Steps of y'' + 3xy' + 3y = 0, whose inputs are unknown after the first clock.
fn solve_the_equation(bench: &mut Bench, width: u32) {
    let mut dice = Dice::new(1);
    bench.say("start = 0; rst_n = 0; #1 rst_n = 1;");
    for _ in 0..20 {
        let [x, y, u, dx] = [(); 4].map(|()| i64::from(dice.roll(0..=(1 << width) - 1)));
        bench.say(format!("x = {x}; y = {y}; u = {u}; dx = {dx}; start = 1; tick; {{x, y, u, dx}} = 'x; start = 0;"));
        bench.say("repeat (3) tick;");
        bench.expect("done", 0);
        bench.say("tick;");
        bench.expect("done", 1);
        for (output, value) in
            [("x1", x + dx), ("y1", y + u * dx), ("u1", u - 3 * x * u * dx - 3 * y * dx)]
        {
            bench.expect(output, value.rem_euclid(1 << width));
        }
        bench.say("tick;");
    }
}

#[test]
fn the_paulin_data_path_computes_and_tests_itself_in_both_simulators() {
    let sandbox = Sandbox::new();
    let mut bench = Bench::new(&sandbox, &paulin(&[]));
    solve_the_equation(&mut bench, 16);
    let units = list(&bench.report, "units").cloned().collect_vec();
    assert_eq!(units.len(), 10);
    for (index, unit) in units.iter().enumerate() {
        assert_eq!(unit["detected"], unit["detectable"]);
        // A gate deep inside the unit.
        let name = unit["name"].as_str().unwrap();
        let gate = if name.ends_with("multiply") { 300 + 60 * index } else { 50 + 5 * index };
        bench.inject(&format!("u_{name}.n{}", gate), index as u8 % 2);
    }
    bench.self_test();
    bench.run("icarus", ["", ""]);
    bench.run("verilator", ["", ""]);
    bench.assert_synthesises();
    assert_catches(&sandbox, &["soc.yaml"], "icarus", "paulin");
}

/// Figure 5.1 of the thesis on symbolic testability, which adds no multiplexer.
#[test]
fn two_generators_and_a_cbilbo_test_an_adder_and_a_multiplier() {
    let keys = "data_path: { width: 8, inputs: [a, b, c, d], outputs: [g],
        area: { multiplexer: 1000000, multiplexer_input: 1000000, constant: 0 },
        registers: { r1: [a, e, g], r2: [b, f], r3: [c], r4: [d] },
        operations: [{ result: e, operator: add, operands: [a, b], step: 1, unit: adder },
                     { result: f, operator: multiply, operands: [c, d], step: 1 },
                     { result: g, operator: add, operands: [e, f], step: 2, unit: adder }] }";
    let sandbox = Sandbox::new();
    let mut bench = Bench::new(&sandbox, &spec(keys));
    assert_eq!(kinds(&bench.report), "r1 cbilbo, r3 generator, r4 generator");
    assert_eq!((&bench.report["cost"], &bench.report["coverage"]), (&json!(90_000), &json!(100.0)));
    bench.inject("adder_y[7]", 0);
    bench.inject("f_multiply_y[7]", 0);
    bench.run("icarus", ["", ""]);
}

/// 10 - 4 in five clocks, as in Figures 24 and 25 of the notes on the Tallinn teaching system.
#[test]
fn the_subtraction_microprogram_has_the_published_trace() {
    let keys = "data_path: { width: 4, inputs: [a, { name: b, step: 1 }], outputs: [difference],
        registers: { r1: [a], r2: [b, negative], r3: [difference] },
        operations: [{ result: inverse, operator: not, operands: [b], step: 2, unit: f1 },
                     { result: negative, operator: increment, operands: [inverse], step: 2, unit: f2 },
                     { result: difference, operator: add, operands: [a, negative], step: 3, unit: f3 }] }";
    for scheme in ["registers", "functional"] {
        let sandbox = Sandbox::new();
        let mut bench = Bench::new(&sandbox, &spec(&format!("{keys}, scheme: {scheme}")));
        bench.say("rst_n = 0; #1 rst_n = 1;");
        // The inputs and what is active in each clock, then the registers and the next address, from 1.
        for (inputs, active, registers, next) in [
            ("start = 1; a = 10;", &[][..], [10, 0, 0], 2),
            ("start = 0; a = 0; b = 4;", &[], [10, 4, 0], 3),
            ("b = 0;", &[("dut.f1_y", 11), ("dut.f2_y", 12)], [10, 12, 0], 4),
            ("", &[("dut.f3_y", 6), ("done", 0)], [10, 12, 6], 5),
            ("", &[("difference", 6), ("done", 1)], [10, 12, 6], 1),
        ] {
            bench.say(inputs);
            active.iter().for_each(|(signal, value)| bench.expect(signal, value));
            bench.say("tick;");
            (1..)
                .zip(registers)
                .for_each(|(number, value)| bench.expect(&format!("dut.r{number}_q"), value));
            bench.expect("dut.u_microprogram.step_q", next - 1);
        }
        bench.run("icarus", ["", ""]);
    }
}

#[test]
fn a_block_has_instances_behind_a_tap_and_ports_of_any_name() {
    let text = "version: 1\nname: chip\ntam: { width: 1 }
power_limit: 3\njtag: { idcode: 0x1234_5679 }\ncores:
  - name: core
    count: 2
    self_testing:
      power: 2
      data_path:
        width: 3
        inputs: [clk, wire, test_rst_n, mode]
        outputs: [done, session, wsi]
        operations:
          - { result: done, operator: add, operands: [clk, wire], step: 1, unit: sessions }
          - { result: session, operator: less, operands: [test_rst_n, mode], step: 1, unit: clk }
          - { result: wsi, operator: not, operands: [done], step: 2, unit: reg }
";
    let sandbox = Sandbox::new();
    assert_passes(sandbox.write("soc.yaml", text), &["soc.yaml"], "icarus");
    assert_catches(&sandbox, &["soc.yaml"], "icarus", "core_1");
}
