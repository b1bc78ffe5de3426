//! OpenSTA reads the SDC against a netlist from Yosys.

use crate::hardware_rules::{edit, manifest};
use crate::harness::{Run, Sandbox, repository};

/// A library of the few cells that the netlist is mapped to, each with a delay of 0.05 ns.
fn liberty() -> String {
    let table = |names: &[&str]| -> String {
        names.iter().map(|name| format!("{name} (scalar) {{ values (\"0.05\"); }}\n")).collect()
    };
    let delays = table(&["cell_rise", "cell_fall", "rise_transition", "fall_transition"]);
    let arc = |from: &str, kind: &str| {
        format!("timing () {{ related_pin : \"{from}\"; {kind}; {delays} }}\n")
    };
    let input = |name: &str, more: &str| {
        format!("pin ({name}) {{ direction : input; capacitance : 0; {more} }}\n")
    };
    let output = |name: &str, function: &str, arcs: String| {
        format!("pin ({name}) {{ direction : output; function : \"{function}\"; {arcs} }}\n")
    };
    let checks = table(&["rise_constraint", "fall_constraint"]);
    let data = input(
        "D",
        &format!("timing () {{ related_pin : \"C\"; timing_type : setup_rising; {checks} }}"),
    );
    let clock = input("C", "clock : true;");
    let state = || output("Q", "IQ", arc("C", "timing_type : rising_edge"));
    let flip_flop = |more: &str| {
        format!("ff (IQ, IQN) {{ clocked_on : \"C\"; next_state : \"D\"; {more} }}\n{clock}{data}")
    };
    let mut cells = vec![
        ("DFF", flip_flop("") + &state()),
        ("DFFR", flip_flop("clear : \"R\";") + &input("R", "") + &state()),
        ("DFFS", flip_flop("preset : \"S\";") + &input("S", "") + &state()),
        (
            "LATCH",
            "latch (IQ, IQN) { enable : \"!E\"; data_in : \"D\"; }\n".to_owned()
                + &input("E", "clock : true;")
                + &input("D", "")
                + &output(
                    "Q",
                    "IQ",
                    arc("E", "timing_type : falling_edge")
                        + &arc("D", "timing_sense : positive_unate"),
                ),
        ),
    ];
    for (name, pins, function, sense) in [
        ("BUF", &["A"][..], "A", "positive"),
        ("INV", &["A"], "!A", "negative"),
        ("AND", &["A", "B"], "A&B", "positive"),
        ("OR", &["A", "B"], "A|B", "positive"),
    ] {
        let arcs =
            pins.iter().map(|pin| arc(pin, &format!("timing_sense : {sense}_unate"))).collect();
        cells.push((
            name,
            String::from_iter(pins.iter().map(|pin| input(pin, ""))) + &output("Y", function, arcs),
        ));
    }
    let cells = String::from_iter(
        cells.iter().map(|(name, body)| format!("cell ({name}) {{ area : 1;\n{body}}}\n")),
    );
    let thresholds =
        ["input_threshold", "output_threshold", "slew_lower_threshold", "slew_upper_threshold"];
    let thresholds = thresholds.iter().zip([50, 50, 20, 80]);
    let thresholds = String::from_iter(
        thresholds.map(|(it, at)| format!("{it}_pct_rise : {at}; {it}_pct_fall : {at};\n")),
    );
    format!(
        "library (cells) {{ delay_model : table_lookup; time_unit : \"1ns\"; capacitive_load_unit (1, pf);\n{thresholds}{cells}}}\n"
    )
}

/// Gives the name of the top.
fn synthesise(sandbox: &Sandbox, spec: &str) -> String {
    sandbox.socdft(&["generate", spec, "-o", "out"]).exits(0);
    let top = manifest(sandbox, "out")["top"].as_str().unwrap().to_owned();
    let listed = sandbox.read("out/cores.f") + &sandbox.read("out/rtl.f");
    let files = String::from_iter(listed.lines().map(|file| format!(" out/{file}")));
    sandbox.write("cells.lib", liberty()).write(
        "map.v",
        "module \\$_DLATCH_N_ (input E, D, output Q); LATCH _TECHMAP_REPLACE_ (.E(E), .D(D), .Q(Q)); endmodule
         module \\$_NOT_ (input A, output Y); INV _TECHMAP_REPLACE_ (.A(A), .Y(Y)); endmodule
         module \\$_AND_ (input A, B, output Y); AND _TECHMAP_REPLACE_ (.A(A), .B(B), .Y(Y)); endmodule",
    );
    // The hierarchy stays, and names of modules with parameters become plain ones.
    let script = format!(
        "read_liberty -lib cells.lib; read_verilog{files}; synth -top {top} -noabc; dfflibmap -liberty cells.lib; \
         aigmap; techmap -map map.v; opt_clean -purge; splitnets; insbuf -buf BUF A Y; \
         write_verilog -noattr -noexpr -nohex -nodec netlist.v"
    );
    sandbox.tool("yosys", &["-q", "-p", &script]).exits(0);
    top
}

fn time(sandbox: &Sandbox, top: &str, commands: &str) -> Run {
    let script = format!(
        "read_liberty cells.lib\nread_verilog netlist.v\nlink_design {top}\nread_sdc chip.sdc\n{commands}\n"
    );
    sandbox
        .write("script.tcl", script)
        .tool("sta", &["-no_init", "-no_splash", "-exit", "script.tcl"])
        .exits(0)
}

fn complains(run: &Run) -> bool {
    ["Warning", "Error"].iter().any(|word| run.stdout.contains(word) || run.stderr.contains(word))
}

#[test]
fn opensta_finds_every_object_and_clocks_every_register() {
    let packets = "{ version: 1, name: p, tam: { width: 8, architecture: packet, packet: { asynchronous: true } }, \
                   cores: [{ name: a, inputs: 2, scan_chains: [4], tests: [{ name: t, patterns: 2 }] }] }";
    for name in ["jtag", "clock_domains", "multi_rate", "hierarchical", ""] {
        let sandbox = Sandbox::new();
        sandbox.write("packets.yaml", packets);
        let spec = if name.is_empty() {
            "packets.yaml".into()
        } else {
            repository(&format!("specs/{name}.yaml"))
        };
        let top = synthesise(&sandbox, &spec);
        for mode in ["functional", "shift", "capture"] {
            sandbox.socdft(&["export", "sdc", &spec, "--mode", mode, "-o", "chip.sdc"]).exits(0);
            let unclocked = if mode == "functional" { "" } else { "-no_clock" };
            let run = time(
                &sandbox,
                &top,
                &format!(
                    "check_setup -verbose -generated_clocks {unclocked}\nreport_checks -format end"
                ),
            );
            assert!(!complains(&run), "{name} {mode}: {run:#?}");
            run.says("(MET)");
        }
        edit(&sandbox, "chip.sdc", "/clk_out}", "/out}");
        assert!(complains(&time(&sandbox, &top, "")));
    }
}

#[test]
fn a_domain_is_timed_at_its_own_speed_only_in_capture() {
    let (sandbox, spec) = (Sandbox::new(), repository("specs/clock_domains.yaml"));
    let top = synthesise(&sandbox, &spec);
    for (mode, clock) in [
        ("functional", "bridge_cpu_clk"),
        ("shift", "u_cpu_core_slow_gate"),
        ("capture", "u_cpu_fast_gate"),
    ] {
        sandbox.socdft(&["export", "sdc", &spec, "--mode", mode, "-o", "chip.sdc"]).exits(0);
        let run =
            time(&sandbox, &top, "report_checks -to [get_pins u_bridge/u_core/*/D] -format end");
        let groups = Vec::from_iter(run.stdout.lines().filter(|line| line.contains("cpu")));
        assert!(
            !groups.is_empty() && groups.iter().all(|line| line.contains(clock)),
            "{mode}: {}",
            run.stdout
        );
    }
}
