//! Scanned cores in outside tools: lint, their function, and their patterns at the pins.

use std::fmt::Write;

use serde_json::Value;

use super::{synthesise, tester};
use crate::harness::{Sandbox, benchmark, repository};

/// A folder with `core.json`, and the file of its black box. The hierarchy is left to `socdft`.
fn unscanned() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let [core, store] =
        ["", "_store"].map(|it| repository(&format!("tests/verilog/unscanned{it}.v")));
    sandbox.write("rtl.v", std::fs::read(core).unwrap());
    sandbox.write("store.v", std::fs::read(&store).unwrap());
    synthesise(
        &sandbox,
        "read_verilog -lib store.v; read_verilog rtl.v; synth -top unscanned -noabc",
    );
    (sandbox, store)
}

fn scan(sandbox: &Sandbox, args: &[&str]) -> String {
    let text = sandbox.socdft(&[&["scan"], args].concat()).exits(0).stdout;
    sandbox.write("core.v", &text);
    text
}

/// Also leaves the list of faults in `faults.txt`.
fn patterns(sandbox: &Sandbox, args: &[&str]) -> Value {
    let files = ["atpg", "--json", "-o", "patterns.json", "--list", "faults.txt"];
    assert_eq!(sandbox.socdft(&[&files, args].concat()).exits(0).json()["aborted"], 0);
    serde_json::from_str(&sandbox.read("patterns.json")).unwrap()
}

/// Puts in up to `most` faults that are called detected, and as many that are called redundant.
fn inject(sandbox: &Sandbox, args: &[&str], more: &[&str], most: usize) {
    let list = sandbox.read("faults.txt");
    for (class, should_pass) in [(" detected", false), (" redundant", true)] {
        let lines: Vec<&str> = list.lines().filter(|line| line.contains(class)).collect();
        assert!(!lines.is_empty());
        for line in lines.iter().step_by(lines.len().div_ceil(most)) {
            scan(sandbox, &[args, &["--inject", line.split(' ').next().unwrap()]].concat());
            assert_eq!(tester::passes(sandbox, more), should_pass, "{line}");
        }
    }
}

#[test]
fn patterns_pass_through_the_chains_under_skew_and_faults_do_as_they_are_called() {
    let (sandbox, store) = unscanned();
    for (chains, model, fill) in [
        ("2", "--faults=transition", "random"),
        ("3", "--launch=shift", "low-power"),
        ("12", "--faults=stuck-at", "low-power"),
        ("1", "--faults=stuck_at", "random"),
    ] {
        let args = ["core.json", "--chains", chains];
        scan(&sandbox, &args);
        let file = patterns(&sandbox, &[&args[..], &[model, "--fill", fill]].concat());
        for pattern in file["patterns"].as_array().unwrap() {
            assert!(!format!("{}{}", pattern["unload"], pattern["outputs"]).contains('X'));
        }
        for skew in [-3, 3] {
            tester::write(&sandbox, "unscanned_scan", &file, skew);
            assert!(tester::passes(&sandbox, &[&store]), "{chains} chains, {model}, skew {skew}");
        }
    }
    // The same skew is fatal without the lock-up latches of either polarity.
    let (text, file) =
        (sandbox.read("core.v"), patterns(&sandbox, &["core.json", "--chains", "1"]));
    for latch in ["lockup_latch (", "lockup_latch_high ("] {
        let (before, after) = text.split_once(latch).unwrap();
        sandbox.write(
            "core.v",
            format!("{before}{latch}{}", after.replacen("clk) q", "clk || 1) q", 1)),
        );
        let passes = |skew| {
            tester::write(&sandbox, "unscanned_scan", &file, skew);
            tester::passes(&sandbox, &[&store])
        };
        assert!(!(passes(-3) && passes(3)), "{latch}");
    }
    inject(&sandbox, &["core.json", "--chains", "1"], &[&store], 40);
}

#[test]
fn a_benchmark_circuit_passes_and_its_faults_do_as_they_are_called() {
    let Some(netlist) = benchmark("iscas89/s713.bench") else { return };
    let (sandbox, args) = (Sandbox::new(), [netlist.as_str(), "--chains", "4"]);
    scan(&sandbox, &args);
    tester::write(&sandbox, "s713_scan", &patterns(&sandbox, &args), 0);
    assert!(tester::passes(&sandbox, &[]));
    inject(&sandbox, &args, &[], 10);
}

#[test]
fn a_scanned_core_is_clean_in_one_file_and_in_many() {
    let (sandbox, store) = unscanned();
    let text = scan(&sandbox, &["core.json", "--chains", "2"]);
    for kept in
        ["input  wire [7:4] nibble", "output wire [0:3] sum", "\\count[3] ", "scan_enable_1"]
    {
        assert!(text.contains(kept), "no `{kept}` in {text}");
    }
    sandbox.socdft(&["scan", "core.json", "--chains", "2", "-o", "out"]).exits(0);
    let many = ["-y", "out", "out/unscanned_scan.v"];
    for files in [&["core.v"], &many[..]] {
        let verilator = ["--lint-only", "-Wall", "--top-module", "unscanned_scan", &store];
        sandbox.tool("verilator", &[&verilator, files].concat()).exits(0);
        let icarus =
            sandbox.tool("iverilog", &[&["-g2005", "-Wall", "-tnull", &store], files].concat());
        assert_eq!(icarus.exits(0).stderr, "");
    }
    let script = "read_verilog core.v store.v; synth -flatten -top unscanned_scan; check -assert";
    sandbox.tool("yosys", &["-q", "-p", script]).exits(0);
}

#[test]
fn out_of_test_mode_the_scanned_core_works_as_its_rtl_does() {
    let (sandbox, store) = unscanned();
    scan(&sandbox, &["core.json", "--chains", "2"]);
    let ports = |out: &str| {
        format!(
            ".clk_a(clk[0]), .clk_b(clk[1]), .rst_n(rst_n), .enable(in[0]), .scan_enable(in[1]),
             .nibble(in[5:2]), .sum({out}[3:0]), .word({out}[5:4]), .parity({out}[6]),
             .strobe({out}[7]), .\\logic ({out}[8])"
        )
    };
    // One input changes at a time, so that nothing races.
    let bench = format!(
        "module bench;
          reg [1:0] clk = 0; reg rst_n = 0; reg [5:0] in = 0; wire [8:0] theirs, ours;
          integer step, pick, same = 0;
          unscanned rtl ({});
          unscanned_scan scanned ({}, .test_mode(1'b0), .test_clk(1'b0), .scan_enable_1(1'b0),
            .scan_in(2'b11), .scan_out());
          initial begin
            for (step = 0; step < 3000; step = step + 1) begin
              #1 pick = $random & 255;
              if (step == 5) rst_n = 1;
              else if (pick < 128) clk[pick % 2] = !clk[pick % 2];
              else in[pick % 6] = !in[pick % 6];
              #1 if (step >= 1000 && ours == theirs) same = same + 1;
            end
            $display(\"%0d alike\", same);
          end
        endmodule",
        ports("theirs"),
        ports("ours")
    );
    sandbox.write("bench.v", bench);
    sandbox
        .tool("iverilog", &["-g2005", "-o", "bench", "bench.v", "core.v", "rtl.v", &store])
        .exits(0);
    sandbox.tool("vvp", &["-n", "bench"]).exits(0).says("2000 alike");
}

/// An instance of each fine-grained cell of Yosys, and how many there are.
fn all_cells() -> (String, usize) {
    let gates = "BUF:A NOT:A AND:AB NAND:AB OR:AB NOR:AB XOR:AB XNOR:AB ANDNOT:AB ORNOT:AB MUX:ABS \
        NMUX:ABS AOI3:ABC OAI3:ABC AOI4:ABCD OAI4:ABCD MUX4:ABCDST MUX8:ABCDEFGHSTU \
        MUX16:ABCDEFGHIJKLMNOPSTUV";
    let registers = "DFF:C DFF:CRV DFFE:CE DFFE:CRVE DFFSR:CSR DFFSRE:CSRE ALDFF:CL ALDFFE:CLE \
        SDFF:CRV SDFFE:CRVE SDFFCE:CRVE DLATCH:E DLATCH:ERV DLATCHSR:ESR SR:SR";
    let families = |list: &'static str| list.split(' ').map(|it| it.split_once(':').unwrap());
    let mut cells = Vec::new();
    for (gate, pins) in families(gates) {
        let pins = pins.chars().enumerate().map(|(bit, pin)| format!(".{pin}(data[{bit}]), "));
        cells.push((gate.to_owned(), pins.collect::<String>() + ".Y"));
    }
    for (family, pins) in families(registers) {
        for levels in 0..1 << pins.len() {
            let (mut name, mut connections) = (format!("{family}_"), String::new());
            for (bit, pin) in pins.chars().enumerate() {
                let level = levels >> bit & 1;
                name.push(if pin == 'V' { ['0', '1'] } else { ['N', 'P'] }[level]);
                let net = match pin {
                    'V' => continue,
                    'R' if family.starts_with("SDFF") => "data[2]".to_owned(),
                    'E' if !family.starts_with("DLATCH") => "data[1]".to_owned(),
                    _ => format!("{pin}{level}"),
                };
                write!(connections, ".{pin}({net}), ").unwrap();
            }
            connections += if family.starts_with("AL") { ".AD(data[3]), " } else { "" };
            cells.push((name, connections + if family == "SR" { ".Q" } else { ".D(data[0]), .Q" }));
        }
    }
    let count = cells.len();
    let mut text = format!(
        "module cells (input C0, C1, E0, E1, L0, L1, S0, S1, R0, R1, input [19:0] data, output [{}:0] y);\n",
        count - 1
    );
    for (bit, (name, connections)) in cells.iter().enumerate() {
        writeln!(text, "\\$_{name}_ cell_{bit} ({connections}(y[{bit}]));").unwrap();
    }
    (text + "endmodule\n", count)
}

#[test]
fn every_cell_of_yosys_works_as_in_its_library_and_can_be_tested() {
    let (sandbox, (cells, count)) = (Sandbox::new(), all_cells());
    sandbox.write("cells.v", cells);
    let reference = "read_verilog cells.v +/simcells.v; hierarchy -top cells; proc; \
        write_verilog reference.v; design -reset";
    synthesise(&sandbox, &format!("{reference}; read_verilog -icells cells.v"));
    let args = ["core.json", "--chains", "5"];
    scan(&sandbox, &args);
    // Each control comes in both polarities. They act one by one, but for a reset during a set.
    let both = |(bit, pin)| format!(".{pin}0(!on[{bit}]), .{pin}1(on[{bit}]), ");
    let controls: String = "CELSR".chars().enumerate().map(both).collect();
    let bench = format!(
        "module bench;
          reg [4:0] on = 0; reg [19:0] data; wire [{0}:0] theirs, ours;
          integer step, pick;
          cells reference ({controls}.data(data), .y(theirs));
          cells_scan scanned ({controls}.data(data), .y(ours), .test_mode(1'b0),
            .scan_enable(1'b0), .scan_in(5'd0), .scan_out());
          task flip(input integer which);
            begin
              #1 on[which] = !on[which];
              #1 if (step >= 100 && (ours == theirs) !== 1'b1) $finish;
            end
          endtask
          initial begin
            for (step = 0; step < 500; step = step + 1) begin
              data = $random; pick = {{$random}} % 8;
              if (pick == 5) begin flip(3); flip(4); flip(3); flip(4); end
              else begin flip(pick > 5 ? 0 : pick); flip(pick > 5 ? 0 : pick); end
            end
            $display(\"always alike\");
          end
        endmodule",
        count - 1
    );
    sandbox.write("bench.v", bench);
    sandbox
        .tool("iverilog", &["-g2005", "-o", "bench", "bench.v", "core.v", "reference.v"])
        .exits(0);
    sandbox.tool("vvp", &["-n", "bench"]).exits(0).says("always alike");

    let file = patterns(&sandbox, &args);
    tester::write(&sandbox, "cells_scan", &file, 3);
    assert!(tester::passes(&sandbox, &[]));
}
