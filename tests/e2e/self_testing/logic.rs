//! Seeded random state tables and netlists keep their function and pass their self-test.

use itertools::Itertools;
use rayon::prelude::*;

use super::{Bench, list, report, seeds, spec};
use crate::harness::{Sandbox, benchmark};
use crate::random_socs::dice::Dice;

fn levels(dice: &mut Dice, count: u32, choices: &[char]) -> String {
    (0..count).map(|_| *dice.pick(choices)).collect()
}

fn check_table(seed: u64) {
    let dice = &mut Dice::new(seed);
    let (inputs, outputs) = (*dice.pick(&[0, 1, 2, 3, 9]), *dice.pick(&[1, 2, 3, 8, 33]));
    let states = *dice.pick(&[1, 2, 3, 4, 5, 7, 8, 9]);
    let mut rows = Vec::new();
    for from in 0..states {
        for _ in 0..dice.roll(1..=3) {
            let when = levels(dice, inputs, &['0', '1', '-', '-', '-']);
            rows.push((
                from,
                when,
                dice.roll(0..=states - 1),
                levels(dice, outputs, &['0', '0', '1', '1', '-']),
            ));
        }
    }
    let names = |prefix: &str, count| (0..count).map(|it| format!("{prefix}{it}")).join(", ");
    let transitions = rows.iter().map(|(from, when, to, outputs)| {
        format!("{{ from: s{from}, when: '{when}', to: s{to}, outputs: '{outputs}' }}")
    });
    let keys = format!(
        "scheme: {}, patterns: {}, state_table: {{ inputs: [{}], outputs: [{}], transitions: [{}] }}",
        ["doubled", "lfsr", "misr"][seed as usize % 3],
        dice.pick(&[0, 8, 256]),
        names("i", inputs),
        names("o", outputs),
        transitions.format(", ")
    );
    let sandbox = Sandbox::new();
    let mut bench = Bench::new(&sandbox, &spec(&keys));
    assert_eq!(bench.report["coverage"], 100.0, "{keys}");
    let mut state = 0;
    for cycle in 0..120 {
        if cycle % 20 == 0 {
            bench.say("rst_n = 0; #1 rst_n = 1;");
            state = 0;
        }
        let given = levels(dice, inputs, &['0', '1']);
        bench.say(
            given.chars().enumerate().map(|(at, level)| format!("i{at} = {level};")).join(" "),
        );
        let fits = |when: &str| when.chars().zip(given.chars()).all(|(a, b)| a == '-' || a == b);
        let row = rows.iter().find(|row| row.0 == state && fits(&row.1));
        let expected = row.map_or("0".repeat(outputs as usize), |row| row.3.clone());
        let mask = expected.replace('0', "1").replace('-', "0");
        let all = format!("({{{}}} & {outputs}'b{mask})", names("o", outputs));
        bench.expect(&all, format!("{outputs}'b{}", expected.replace('-', "0")));
        bench.say("tick;");
        state = row.map_or(state, |row| row.2);
    }
    bench.self_test();
    bench.run("icarus", ["", ""]);
}

#[test]
fn random_state_tables_keep_their_function_and_pass_their_self_test() {
    seeds(18).into_par_iter().for_each(check_table);
}

#[test]
fn an_lfsr_as_state_register_takes_transitions_off_the_logic() {
    let transitions =
        (0..7).map(|it| format!("{{ from: s{it}, to: s{}, outputs: {} }}", (it + 1) % 7, it / 6));
    let table =
        format!("state_table: {{ outputs: [z], transitions: [{}] }}", transitions.format(", "));
    let [doubled, lfsr] = ["doubled", "lfsr"]
        .map(|it| report(&Sandbox::new(), &spec(&format!("scheme: {it}, {table}"))));
    assert_eq!(lfsr["stepped_transitions"], 7);
    assert!(lfsr["literals"].as_u64() < doubled["literals"].as_u64());
}

/// Compares the block with the `original`, which has the same ports, from a reset on.
fn compare(
    bench: &mut Bench,
    original: &str,
    inputs: &[String],
    outputs: &[String],
    dice: &mut Dice,
) {
    for cycle in 0..100 {
        inputs.iter().for_each(|it| bench.say(format!("{it} = {};", dice.roll(0..=u32::MAX >> 1))));
        if original.contains("rst_n") && cycle % 30 == 0 {
            bench.say("{rst, rst_n} = 2'b10; tick; {rst, rst_n} = 2'b01;");
        }
        outputs.iter().for_each(|it| bench.expect(it, format!("original.{it}")));
        bench.say("tick;");
    }
    bench.self_test();
    let controls = ["clk", "rst", "rst_n"].into_iter().filter(|it| original.contains(it));
    let ports = controls
        .chain(inputs.iter().map(String::as_str))
        .map(|it| format!(".{it}({it})"))
        .join(", ");
    bench.run("icarus", [original, &format!("original original ({ports});")]);
}

fn check_netlist(seed: u64) {
    let dice = &mut Dice::new(seed);
    let names =
        |prefix: &str, count: u32| (0..count).map(|it| format!("{prefix}{it}")).collect_vec();
    let [inputs, flip_flops] =
        [("i", *dice.pick(&[1, 2, 8, 33])), ("q", *dice.pick(&[0, 1, 3, 9, 20, 70]))]
            .map(|it| names(it.0, it.1));
    let (outputs, mut nets) =
        (names("o", *dice.pick(&[1, 2, 9, 33])), [&inputs[..], &flip_flops].concat());
    let (mut gates, mut verilog) =
        (format!("g = NOT({})\n", inputs[0]), format!("wire g = ~{};\n", inputs[0]));
    for index in 0..nets.len() {
        let (a, b) = (dice.pick(&nets).clone(), dice.pick(&nets).clone());
        let &(gate, formula) = dice.pick(&[
            ("AND", "A & B"),
            ("NAND", "~(A & B)"),
            ("NOR", "~(A | B)"),
            ("XOR", "A ^ B"),
        ]);
        gates += &format!("g{index} = {gate}({a}, {b})\n");
        verilog += &format!("wire g{index} = {};\n", formula.replace('A', &a).replace('B', &b));
        nets.push(format!("g{index}"));
    }
    for (index, name) in outputs.iter().chain(&flip_flops).enumerate() {
        let net = if index == 0 { "g" } else { dice.pick(&nets) };
        if index < outputs.len() {
            gates += &format!("OUTPUT({name})\n{name} = BUFF({net})\n");
            verilog += &format!("wire {name} = {net};\n");
        } else {
            gates += &format!("{name} = DFF({net})\n");
            verilog = format!("reg {name};\n{verilog}always @(posedge clk) {name} <= {net};\n");
        }
    }
    let sandbox = Sandbox::new();
    sandbox
        .write("gates.bench", inputs.iter().map(|it| format!("INPUT({it})\n")).join("") + &gates);
    let (scheme, limit) =
        (if seed.is_multiple_of(3) { "circular" } else { "registers" }, dice.roll(1..=4));
    let keys = format!(
        "netlist: gates.bench, scheme: {scheme}, sessions: {limit}, patterns: {}",
        dice.pick(&[0, 8, 64])
    );
    let mut bench = Bench::new(&sandbox, &spec(&keys));
    assert!(list(&bench.report, "sessions").count() <= limit as usize);
    assert_eq!(bench.report["coverage"], 100.0, "seed {seed}");
    // The original has no reset, so it starts from the block's state.
    bench.say(inputs.iter().map(|it| format!("{it} = 0;")).join(" "));
    for (cluster, members) in bench.report["clusters"].as_object().unwrap().clone() {
        for (bit, member) in members.as_array().unwrap().iter().enumerate() {
            bench.say(format!("original.{} = dut.{cluster}_q[{bit}];", member.as_str().unwrap()));
        }
    }
    let clock = if flip_flops.is_empty() { "" } else { "clk, " };
    let original =
        format!("module original (input {clock}{});\n{verilog}endmodule", inputs.join(", "));
    compare(&mut bench, &original, &inputs, &outputs, dice);
}

#[test]
fn random_netlists_keep_their_function_and_pass_their_self_test() {
    seeds(10).into_par_iter().for_each(check_netlist);
}

#[test]
fn a_netlist_from_yosys_keeps_its_resets() {
    let original = "module original (input clk, rst, rst_n, input [7:4] a, output [5:0] z);
  reg [5:0] low, high, free;
  always @(posedge clk or negedge rst_n) if (!rst_n) low <= 6'h2d; else low <= free ^ {a, a[5:4]};
  always @(posedge clk or posedge rst) if (rst) high <= 6'h01; else high <= high + low;
  always @(posedge clk) free <= rst ? 6'd5 : ~high & {a[6:5], a};
  assign z = high ^ free;
endmodule";
    for scheme in ["registers", "circular"] {
        let sandbox = Sandbox::new();
        let script = "read_verilog original.v; synth -flatten; write_json gates.json";
        sandbox.write("original.v", original).tool("yosys", &["-q", "-p", script]).exits(0);
        let mut bench =
            Bench::new(&sandbox, &spec(&format!("netlist: gates.json, scheme: {scheme}")));
        assert_eq!(bench.report["coverage"], 100.0);
        bench.inject("logic_y[3]", 1);
        compare(&mut bench, original, &["a".into()], &["z".into()], &mut Dice::new(1));
        bench.assert_synthesises();
    }
}

#[test]
fn a_netlist_that_cannot_test_itself_is_refused() {
    for (body, fault) in [
        ("always @(posedge a) y <= d; always @(posedge b) z <= y;", "has a clock of its own"),
        ("always @(negedge a) z <= d;", "has a clock of its own"),
        ("always @(*) if (a) z = d;", "comes from a latch"),
        (
            "wire r = b & d; always @(posedge a or posedge r) if (r) z <= 0; else z <= ~z;",
            "one input alone",
        ),
        ("always @(*) z = 1;", "no input that reaches an output"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(
            "m.v",
            format!("module m (input a, b, d, output reg z); reg y; {body} endmodule"),
        );
        sandbox.tool("yosys", &["-q", "-p", "read_verilog m.v; synth; write_json m.json"]).exits(0);
        sandbox
            .write("soc.yaml", spec("netlist: m.json"))
            .socdft(&["plan", "soc.yaml"])
            .exits(2)
            .says(fault);
    }
}

#[test]
fn a_benchmark_circuit_is_covered_in_both_schemes() {
    let Some(file) = benchmark("iscas89/s953.bench") else { return };
    for scheme in ["registers", "circular"] {
        let sandbox = Sandbox::new();
        let bench = Bench::new(&sandbox, &spec(&format!("netlist: '{file}', scheme: {scheme}")));
        assert_eq!(bench.report["coverage"], 100.0);
        // The circuit's known count of collapsed faults, whatever the clusters and sessions.
        assert_eq!(bench.report["units"][0]["detected"], 1079);
        bench.run("icarus", ["", ""]);
    }
}
