//! The test access port: its rules, its programs, and OpenOCD against `serve`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use crate::hardware_rules::{edit, run_bench};
use crate::harness::{Run, Sandbox, repository};

/// A sandbox in which `chip.yaml` is that example with a TAP.
pub fn with_tap(example: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let text = fs::read_to_string(repository(&format!("specs/{example}.yaml"))).unwrap();
    let text = text.replace("rtl/", &repository("specs/rtl/"));
    let text = text.replace(
        "../generated/subsystem/manifest.json",
        &format!(
            "{}, spec: {}",
            repository("generated/subsystem/manifest.json"),
            repository("specs/subsystem.yaml")
        ),
    );
    sandbox.write("chip.yaml", text + "jtag: { idcode: 0x10001001, boundary_scan: true }\n");
    sandbox
}

/// Ends with the test, however that does.
struct Server {
    child: Child,
    port: String,
}

impl Server {
    fn start(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_socdft"));
        command.arg("serve").args(arguments).current_dir(sandbox.path(""));
        command
            .env("SOCDFT_CACHE", sandbox.path(".cache"))
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut server = Self { child: command.spawn().unwrap(), port: String::new() };
        let mut line = String::new();
        BufReader::new(server.child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        server.port = line.trim().strip_prefix("listening on 127.0.0.1:").expect(&line).into();
        server
    }

    /// OpenOCD opens none of its own ports.
    fn play(&self, sandbox: &Sandbox, idcode: &str, file: &str) -> Run {
        let script = format!(
            "gdb_port disabled; tcl_port disabled; telnet_port disabled; adapter driver remote_bitbang; \
             remote_bitbang host 127.0.0.1; remote_bitbang port {}; transport select jtag; \
             jtag newtap chip tap -irlen 4 -expected-id {idcode}; init; svf {file} quiet",
            self.port
        );
        sandbox.tool("openocd", &["-c", &script, "-c", "shutdown"])
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn openocd_plays_the_svf_to_a_pass_on_the_verilated_chip() {
    let (sandbox, spec) = (Sandbox::new(), repository("specs/jtag.yaml"));
    sandbox.socdft(&["export", "svf", &spec, "-o", "chip.svf"]).exits(0);
    let server = Server::start(&sandbox, &[&spec]);
    // The second client meets the chip as the first has left it.
    for _ in 0..2 {
        let run = server.play(&sandbox, "0x1d0f7001", "chip.svf").exits(0);
        run.says("tap/device found: 0x1d0f7001").says("programmed successfully");
    }
}

#[test]
fn openocd_fails_on_an_injected_fault() {
    let (sandbox, spec) = (Sandbox::new(), repository("specs/jtag.yaml"));
    sandbox.socdft(&["export", "svf", &spec, "-o", "chip.svf"]).exits(0);
    for (core, simulator) in [("arbiter", "verilator"), ("filter", "icarus"), ("codec", "icarus")] {
        let server = Server::start(&sandbox, &[&spec, "--inject", core, "--simulator", simulator]);
        let run = server.play(&sandbox, "0x1d0f7001", "chip.svf").exits(1);
        run.says("tap/device found: 0x1d0f7001").says("tdo check error");
    }
}

#[test]
fn a_long_svf_has_only_serial_commands_and_bounded_scans() {
    let sandbox = with_tap("test_rail");
    let run = sandbox.socdft(&["export", "svf", "chip.yaml", "-o", "chip.svf"]).exits(0);
    let text = sandbox.read("chip.svf");
    assert!(text.lines().all(|line| line.len() <= 256));
    let code: String = text.lines().filter(|line| !line.starts_with('!')).collect();
    let mut lengths = Vec::new();
    for mut words in code.split_terminator(';').map(str::split_whitespace) {
        match words.next().unwrap() {
            "SDR" => lengths.push(words.next().unwrap().parse::<u32>().unwrap()),
            other => assert!("SIR ENDIR ENDDR TRST STATE RUNTEST".contains(other), "{other}"),
        }
    }
    let longest = *lengths.iter().max().unwrap();
    assert!(longest <= 4096 && lengths.iter().sum::<u32>() > 4096 + longest / 4);
    run.says(&format!("its longest scan has {longest} bits"));
    let server = Server::start(&sandbox, &["chip.yaml", "--simulator", "icarus"]);
    server.play(&sandbox, "0x10001001", "chip.svf").exits(0).says("programmed successfully");
}

#[test]
fn the_tap_keeps_the_rules_and_has_its_cells_where_the_bsdl_says() {
    let (sandbox, spec) = (Sandbox::new(), repository("specs/jtag.yaml"));
    sandbox.socdft(&["generate", &spec, "-o", "out"]).exits(0);
    sandbox.socdft(&["export", "bsdl", &spec, "-o", "chip.bsdl"]).exits(0);
    let run = run_bench(&sandbox, "out", "tap_bench").says("PASS");
    let cells: Vec<_> = run.stdout.lines().filter(|line| line.contains("BC_")).collect();
    assert_eq!(cells.len(), 7, "{}", run.stdout);
    for cell in cells {
        assert!(sandbox.read("chip.bsdl").contains(&format!("\"{cell}")), "{cell}");
    }

    let file = "out/rtl/jtag_tap_controller.v";
    for (old, new, rule) in [
        (
            "idcode_q <= IDENTITY",
            "if (idcode_q[0] === 1'bx) idcode_q <= IDENTITY",
            "at each capture",
        ),
        ("bypass_q <= 1'b0", "bypass_q <= bypass_q !== 1'bx", "captures 0"),
        ("negedge tck or", "posedge tck or", "falling edge"),
    ] {
        let original = edit(&sandbox, file, old, new);
        run_bench(&sandbox, "out", "tap_bench").says(rule);
        sandbox.write(file, original);
    }
}

#[test]
fn every_kind_of_chip_is_tested_through_a_tap() {
    for (example, programs) in [
        ("clock_domains", &["production", "jtag", "instructions"][..]),
        ("hierarchical", &["production", "jtag"]),
        ("abort_on_fail", &["production", "jtag"]),
        ("multi_rate", &["production"]),
    ] {
        let sandbox = with_tap(example);
        for program in programs {
            sandbox.socdft(&["sim", "chip.yaml", "--program", program]).exits(0);
        }
    }
}

#[test]
fn degenerate_chips_and_packets_are_tested_through_a_tap() {
    for tam in ["{ width: 1 }", "{ width: 4, pipeline: 2 }", "{ width: 8, architecture: packet }"] {
        let sandbox = Sandbox::new();
        sandbox.write(
            "chip.yaml",
            format!(
                "{{ version: 1, name: chip, tam: {tam}, jtag: {{ idcode: 1 }}, cores: [\
                 {{ name: tap, scan_chains: [3], tests: [{{ name: t, patterns: 2 }}] }},\
                 {{ name: word, bidirs: 1, tests: [{{ name: t, patterns: 1 }}] }}] }}"
            ),
        );
        for program in ["production", "jtag", "instructions"] {
            sandbox.socdft(&["sim", "chip.yaml", "--program", program]).exits(0);
        }
        sandbox.socdft(&["generate", "chip.yaml", "-o", "out"]).exits(0);
        crate::hardware_rules::assert_clean(&sandbox, "out", "chip_top");
    }
}

#[test]
fn the_taps_reset_takes_hold_in_verilator_however_it_powers_up() {
    let spec = "{ version: 1, name: chip, tam: { width: 8, architecture: packet, pipeline: 2 }, \
                jtag: { idcode: 1 }, cores: [{ name: c, scan_chains: [3], tests: [{ name: t, patterns: 2 }] }] }";
    let sandbox = Sandbox::new();
    sandbox.write("chip.yaml", spec).socdft(&["sim", "chip.yaml", "--keep", "kept"]).exits(0);
    sandbox.tool("make", &["-C", "kept", "verilator"]).exits(0);
    let bench = sandbox.path("kept/build/verilator/bench");
    for seed in 1..=16 {
        let seed = format!("+verilator+seed+{seed}");
        let args = ["+verilator+rand+reset+2", &seed, "+vectors=kept/vectors.txt"];
        sandbox.tool(bench.to_str().unwrap(), &args).says("PASS");
    }
}

#[test]
fn a_fault_behind_the_tap_is_traced_to_its_core() {
    let (sandbox, spec) = (Sandbox::new(), repository("specs/jtag.yaml"));
    for core in ["filter", "codec", "arbiter"] {
        let result = sandbox.socdft(&["sim", &spec, "--inject", core, "--json"]).exits(1).json();
        assert_eq!(result["failing_cores"], serde_json::json!([core]));
    }
}

#[test]
fn what_cannot_work_is_refused() {
    let sandbox = with_tap("multi_rate");
    sandbox.socdft(&["export", "svf", "chip.yaml", "-o", "out"]).exits(2).says("`tam_clock`");
    let plain = repository("specs/netlist.yaml");
    sandbox.socdft(&["serve", &plain]).exits(2).says("has no JTAG port");
    for format in ["svf", "bsdl", "icl", "pdl"] {
        sandbox.socdft(&["export", format, &plain, "-o", "out"]).exits(2).says("has no JTAG port");
    }
    assert!(!sandbox.path("out").exists());
    for (more, error) in [
        ("jtag: { idcode: 2 }", "is even"),
        ("jtag: { idcode: 0xffffffff }", "manufacturer 0x7f"),
        ("jtag: { idcode: 0x100000001 }", "idcode"),
        ("jtag: { idcode: 1 }, connections: [{ from: tms, to: a.data_in }]", "pin `tms`"),
        ("jtag: { idcode: 1 }, pin_limit: 6", "5 to control"),
    ] {
        let core = "{ name: a, inputs: 1 }";
        sandbox.write(
            "a.yaml",
            format!("{{ version: 1, name: c, tam: {{ width: 1 }}, cores: [{core}], {more} }}"),
        );
        sandbox.socdft(&["plan", "a.yaml"]).exits(2).says(error);
    }
}
