//! A tester in Icarus that knows only a scanned core's pins and the file of its patterns.

use std::fmt::Write;

use indexmap::IndexMap;
use serde_json::Value;

use crate::harness::Sandbox;

fn texts(value: &Value) -> Vec<&str> {
    value.as_array().unwrap().iter().map(|text| text.as_str().unwrap()).collect()
}

/// `digits` as a Verilog number whose bit 0 is the first.
fn number(digits: &str) -> String {
    format!("{}'b0{}", digits.len() + 1, digits.chars().rev().collect::<String>())
}

/// Writes `tester.v`. While it shifts, each clock is `skew` later than the one before.
pub fn write(sandbox: &Sandbox, module: &str, file: &Value, skew: i32) {
    let [clocks, inputs, outputs] = ["clocks", "inputs", "outputs"].map(|key| texts(&file[key]));
    let mut ports: IndexMap<&str, Vec<String>> = IndexMap::new();
    for (bus, names) in [("clocks", &clocks), ("inputs", &inputs), ("outputs", &outputs)] {
        for (bit, name) in names.iter().enumerate() {
            let port = name.split('[').next().unwrap();
            ports.entry(port).or_default().insert(0, format!("{bus}[{bit}]"));
        }
    }
    for (port, level) in file["held"].as_object().unwrap() {
        ports.insert(port, vec![format!("1'b{level}")]);
    }
    let chains = file["chains"].as_array().unwrap();
    let top = chains.len() - 1;
    for (key, net) in [("enable", "shift"), ("in", "scan_in"), ("out", "scan_out")] {
        ports.insert(file["scan"][key].as_str().unwrap(), vec![net.to_owned()]);
    }
    let connections =
        ports.iter().map(|(port, bits)| format!(".\\{port} ({{{}}})", bits.join(",")));
    let pulses = (0..clocks.len() as i32).map(|clock| {
        let delay = format!("#(shift && !is_launch ? {} : 10)", 10 + skew * clock);
        format!("always @(pulse) clocks[{clock}] <= {delay} pulse;\n")
    });
    let mut text = format!(
        "module tester;
        reg pulse = 0, shift, is_launch = 0;
        reg [{}:0] clocks = 0; reg [{}:0] inputs; wire [{}:0] outputs;
        reg [{top}:0] scan_in; wire [{top}:0] scan_out;
        {module} core ({});
        {}
        task check(input seen, input expected);
          if (expected !== 1'bx && seen !== expected) begin $display(\"FAIL\"); $finish; end
        endtask
        task cycle(input [{top}:0] chain_ends, input [{2}:0] pins);
          integer i;
          begin
            #10 for (i = 0; i <= {top}; i = i + 1) check(scan_out[i], chain_ends[i]);
            for (i = 0; i < {2}; i = i + 1) check(outputs[i], pins[i]);
            pulse = 1; #30 pulse = 0; #30;
          end
        endtask
        initial begin\n",
        clocks.len(),
        inputs.len(),
        outputs.len(),
        connections.collect::<Vec<_>>().join(", "),
        pulses.collect::<String>(),
    );

    let longest = chains.iter().map(|chain| texts(chain).len()).max().unwrap();
    let column = |strings: &[&str], place: &dyn Fn(&str) -> Option<usize>| {
        let digit = |it: &&str| place(it).and_then(|place| it.chars().nth(place)).unwrap_or('x');
        number(&strings.iter().map(digit).collect::<String>())
    };
    let patterns = file["patterns"].as_array().unwrap();
    let mut unload = vec![""; chains.len()];
    for pattern in patterns.iter().chain(&patterns[..1]) {
        for step in 1..=longest {
            let scan_in = column(&texts(&pattern["load"]), &|_| Some(longest - step));
            let scan_out = column(&unload, &|chain| chain.len().checked_sub(step));
            writeln!(text, "shift = 1; scan_in = {scan_in}; cycle({scan_out}, 'bx);").unwrap();
        }
        let part = |key: &str| number(pattern[key].as_str().unwrap_or(""));
        if file["faults"] == "transition" {
            let shift = u8::from(file["launch"] == "shift");
            let (scan_in, inputs) = (part("launch_scan_in"), part("launch_inputs"));
            writeln!(text, "shift = {shift}; scan_in = {scan_in}; inputs = {inputs};").unwrap();
            text += "is_launch = 1; cycle('bx, 'bx); is_launch = 0;\n";
        }
        let (inputs, outputs) = (part("inputs"), part("outputs"));
        writeln!(text, "shift = 0; inputs = {inputs}; cycle('bx, {outputs});").unwrap();
        unload = texts(&pattern["unload"]);
    }
    sandbox.write("tester.v", text + "$display(\"PASS\"); $finish; end endmodule\n");
}

/// Whether the core in `core.v` passes. `more` are the files of its black boxes.
#[track_caller]
pub fn passes(sandbox: &Sandbox, more: &[&str]) -> bool {
    let files = [&["-g2005", "-o", "tester", "tester.v", "core.v"], more].concat();
    sandbox.tool("iverilog", &files).exits(0);
    let run = sandbox.tool("vvp", &["-n", "tester"]).exits(0);
    assert!(run.stdout.contains("PASS") != run.stdout.contains("FAIL"), "{run:?}");
    run.stdout.contains("PASS")
}
