//! Multi-frequency wrappers, with real clocks.

use crate::hardware_rules::{assert_clean, edit, sandbox_with};
use crate::harness::{Run, Sandbox, repository};
use crate::sim::{assert_catches, assert_passes};

/// Two domains on one physical clock, whose stand-in passes data both ways between them.
fn pair(hazards: &str, launch: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.yaml",
        format!(
            "version: 1\nname: a\ntester: {{ frequency: 50 MHz }}\ntam: {{ width: 2 }}\ncores:\n\
             - {{ name: c, hazards: {hazards}, tests: [{{ name: t, patterns: 16, {launch} }}], clock_domains: [\n  \
             {{ name: x, frequency: 200 MHz, inputs: 2, outputs: 2, scan_chains: [6] }},\n  \
             {{ name: y, frequency: 100 MHz, physical_clock: x, inputs: 2, outputs: 2, scan_chains: [5] }}] }}\n"
        ),
    );
    sandbox.socdft(&["sim", "a.yaml", "--keep", "kept"]).exits(0);
    sandbox
}

fn rerun(sandbox: &Sandbox) -> Run {
    sandbox.tool("make", &["-C", "kept", "icarus"])
}

/// Runs what [`rerun`] compiled last, with other phases between the clocks.
fn at_phases(sandbox: &Sandbox, phases: u32) -> Run {
    sandbox.tool(
        "vvp",
        &["-n", "kept/build/bench.vvp", "+vectors=kept/vectors.txt", &format!("+phases={phases}")],
    )
}

#[test]
fn launch_to_capture_is_one_functional_period() {
    for simulator in ["icarus", "verilator"] {
        let arguments =
            ["sim", &repository("specs/hcadt01.yaml"), "--json", "--simulator", simulator];
        let result = Sandbox::new().socdft(&arguments).exits(0).json();
        let clocks = result["clocks"].as_array().unwrap();
        assert_eq!(clocks.len(), 7);
        for (clock, megahertz) in clocks.iter().zip([200.0, 133.0, 120.0, 75.0, 50.0, 33.25, 25.0])
        {
            assert_eq!(clock["launches"], 4, "{clock}");
            assert!(
                (clock["launch_to_capture_ps"].as_f64().unwrap() - 1e6 / megahertz).abs() < 5.0,
                "{clock}"
            );
            assert!(clock["shortest_pulse_ps"].as_u64().unwrap() >= 2500, "{clock}");
        }
    }
}

#[test]
fn the_phases_between_unrelated_clocks_do_not_matter() {
    for (spec, runs) in [("specs/clock_domains.yaml", 40), ("specs/hcadt01.yaml", 4)] {
        let sandbox = Sandbox::new();
        sandbox.socdft(&["sim", &repository(spec), "--keep", "kept", "--phases", "0"]).exits(0);
        rerun(&sandbox).exits(0);
        for phases in 2..runs {
            at_phases(&sandbox, phases).says("socdft: PASS");
        }
    }
}

#[test]
fn skew_between_domains_needs_the_capture_window() {
    for launch in ["", "launch: shift", "launch: capture"] {
        for (hazards, status) in [("[[x, y]]", 0), ("[]", 2)] {
            // Both pass as they are. Then the clock of one domain arrives a nanosecond late.
            let sandbox = pair(hazards, launch);
            let late = "wire #1000 late_clk = y_clk;\n  always @(posedge late_clk)";
            edit(&sandbox, "kept/rtl/a_c_stand_in.v", "always @(posedge y_clk)", late);
            rerun(&sandbox).exits(status).says(if status == 0 {
                "PASS"
            } else {
                "mismatch in cycle"
            });
        }
    }
}

#[test]
fn a_slow_path_is_caught_at_speed_and_missed_at_shift_speed() {
    for (launch, at_speed) in [("launch: shift", true), ("launch: capture", true), ("", false)] {
        // The period of domain x is 5 ns.
        for (delay, is_slow) in [(4_000, false), (6_000, true)] {
            let (sandbox, stand_in) = (pair("[[x, y]]", launch), "kept/rtl/a_c_stand_in.v");
            edit(&sandbox, stand_in, "~{chain_0_q[4:0], ", "~{slow_path, ");
            let path = format!(
                "reg [4:0] slow_path;\n  always @(chain_0_q) slow_path <= #{delay} chain_0_q[4:0];\n"
            );
            edit(
                &sandbox,
                stand_in,
                "  always @(posedge x_clk)",
                &format!("{path}  always @(posedge x_clk)"),
            );
            rerun(&sandbox).exits(if at_speed && is_slow { 2 } else { 0 });
        }
    }
}

#[test]
fn the_monitors_catch_what_they_watch_for() {
    let control = "kept/rtl/a_c_wrapper_scan_control.v";
    // Domain x launches in period 1 and captures in 2; y launches in 4 and captures in 6.
    for (good, bad, violation) in [
        ("x_period == 3'd4", "x_period == 3'd3", "a period is 10000 ps"),
        ("x_period == 3'd4", "x_period == 3'd2", "clocked together"),
    ] {
        let sandbox = pair("[[x, y]]", "launch: capture");
        edit(&sandbox, control, good, bad);
        rerun(&sandbox).exits(2).says(violation);
    }

    let sandbox = pair("[[x, y]]", "launch: capture");
    edit(&sandbox, control, ".select  (y_taken)", ".select  (take_over)");
    rerun(&sandbox);
    assert!((1..10).any(|phases| at_phases(&sandbox, phases).stdout.contains("a runt pulse")));
}

#[test]
fn a_fault_in_a_domain_is_caught() {
    let spec = repository("specs/clock_domains.yaml");
    let first = &assert_catches(&Sandbox::new(), &[&spec], "icarus", "bridge")["first_mismatch"];
    assert_eq!(first["test"], "transition");
    assert_catches(&Sandbox::new(), &[&spec], "verilator", "bridge");
}

#[test]
fn the_instructions_keep_working() {
    Sandbox::new()
        .socdft(&["sim", &repository("specs/clock_domains.yaml"), "--program", "instructions"])
        .exits(0);
}

#[test]
fn a_core_with_rtl_has_its_domains_shifted_apart() {
    let sandbox = sandbox_with(&["two_clocks.yaml", "two_clocks.v"]);
    sandbox.socdft(&["generate", "two_clocks.yaml", "-o", "out"]).exits(0);
    assert_clean(&sandbox, "out", "chip_top");
    assert_passes(&sandbox, &["two_clocks.yaml"], "icarus");
    assert_catches(&sandbox, &["two_clocks.yaml"], "icarus", "core");
    sandbox
        .socdft(&["sim", "two_clocks.yaml", "--program", "instructions"])
        .exits(0)
        .says("launch to capture 7500 ps");
}
