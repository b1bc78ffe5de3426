//! The packet TAM: its figures, its buffers, and other masters than the tester.

use std::fs;

use serde_json::{Value, json};

use crate::hardware_rules::{assert_clean, edit};
use crate::harness::{Run, Sandbox, benchmark, repository};
use crate::sim::{assert_catches, assert_passes};

/// The example as `chip.yaml`, with other keys in the place of its protocol.
fn example(bus: &str) -> Sandbox {
    let (sandbox, spec) = (Sandbox::new(), fs::read(repository("specs/packet_bus.yaml")).unwrap());
    edit(sandbox.write("chip.yaml", spec), "chip.yaml", "protocol: ahb_lite", bus);
    sandbox
}

/// An ITC'02 SoC as `chip.yaml`, on a bus of 32 bits.
fn on_bus(soc: &str, packet: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let spec = sandbox.socdft(&["import", soc]).exits(0).stdout;
    let tam = spec.lines().find(|line| line.starts_with("tam:")).unwrap();
    let packet = format!("tam: {{ width: 32, architecture: packet, packet: {{ {packet} }} }}");
    sandbox.write("chip.yaml", spec.replace(tam, &packet));
    sandbox
}

fn plan(sandbox: &Sandbox, overrides: &[&str]) -> Value {
    sandbox.socdft(&[&["plan", "chip.yaml", "--json"], overrides].concat()).exits(0).json()
}

#[test]
fn d695_nearly_fills_its_bus_at_either_rate() {
    let Some(d695) = benchmark("itc02/d695.soc") else { return };
    for (packet, cycles) in [("", 39_000), ("rate: 2", 20_600)] {
        let plan = plan(&on_bus(&d695, packet), &[]);
        assert!(plan["test_cycles"].as_u64().unwrap() <= cycles, "{}", plan["test_cycles"]);
        assert!(plan["packet_bus"]["buffer_words"].as_u64().unwrap() <= 50);
    }
}

#[test]
#[ignore = "takes a minute or more"]
fn d695_passes_on_its_bus_at_either_rate() {
    let Some(d695) = benchmark("itc02/d695.soc") else { return };
    for (packet, simulator) in [("", "icarus"), ("", "verilator"), ("rate: 2", "verilator")] {
        assert_passes(&on_bus(&d695, packet), &["chip.yaml"], simulator);
    }
}

#[test]
fn h953_is_no_slower_than_published() {
    let Some(h953) = benchmark("itc02/h953.soc") else { return };
    let sandbox = on_bus(&h953, "");
    for (limit, published) in [("6e9", 121_633), ("7e9", 121_633), ("8e9", 123_164)] {
        let cycles = plan(&sandbox, &["--power-limit", limit])["test_cycles"].as_u64().unwrap();
        assert!(cycles <= published, "{cycles} at {limit}");
    }
}

#[test]
fn any_number_of_chains_works_on_either_bus() {
    let cores = (1..=26).map(|chains| {
        json!({ "name": format!("c{chains}"), "width": chains, "inputs": 2 * chains + 1, "outputs": 30 - chains,
                "scan_chains": [3, 2], "tests": [{ "name": "t", "patterns": 5 }] })
    });
    // With 124 words, each gearbox has the least that it can.
    let apart = json!({ "protocol": "axi4_lite", "shared": false, "buffer_words": 200 });
    for (width, packet) in [(8, json!({ "buffer_words": 124 })), (12, apart)] {
        let (sandbox, cores) = (Sandbox::new(), cores.clone().collect::<Value>());
        let tam = json!({ "width": width, "architecture": "packet", "packet": packet });
        sandbox.write(
            "a.yaml",
            json!({ "version": 1, "name": "a", "tam": tam, "cores": cores }).to_string(),
        );
        assert_passes(&sandbox, &["a.yaml"], "icarus");
    }
}

#[test]
fn every_kind_of_bus_is_clean_and_names_a_fault() {
    for bus in [
        "asynchronous: true, rate: 4",
        "protocol: axi4_lite, shared: false, asynchronous: true, rate: 2",
    ] {
        let sandbox = example(bus);
        sandbox.socdft(&["generate", "chip.yaml", "-o", "out"]).exits(0);
        assert_clean(&sandbox, "out", "packet_bus_top");
        assert_passes(&sandbox, &["chip.yaml"], "icarus");
        let first = &assert_catches(&sandbox, &["chip.yaml"], "icarus", "timer")["first_mismatch"];
        assert_eq!([&first["test"], &first["pattern"]], [&json!("stuck_at"), &json!(0)]);
    }
    let sandbox = example("protocol: axi4_lite, asynchronous: true, rate: 2");
    assert_catches(&sandbox, &["chip.yaml"], "verilator", "codec");
}

#[test]
fn a_port_that_is_late_raises_the_error_pin() {
    for protocol in ["ahb_lite", "axi4_lite"] {
        let sandbox = example(&format!("protocol: {protocol}"));
        sandbox.socdft(&["sim", "chip.yaml", "--keep", "kept"]).exits(0);
        edit(&sandbox, "kept/rtl/packet_bus_gearbox.v", "level_q >= POPPED[LEVEL-1:0]", "1'b0");
        let bench = "kept/packet_bus_bench.v";
        edit(&sandbox, bench, "verbose || mismatches < SHOWN", "pin == 35");
        sandbox
            .tool("make", &["-C", "kept", "icarus"])
            .exits(2)
            .says("on output 35 expected 0 got 1");
    }
}

fn prove(sandbox: &Sandbox, top: &str, parameters: &str) -> Run {
    let clocks = if top == "crossing_proof" { "clk2fflogic" } else { "" };
    let script = format!(
        "read_verilog {} out/rtl/*_gearbox.v out/rtl/*_crossing_queue.v out/rtl/*_synchronizer.v
         hierarchy -top {top} {parameters}; proc; flatten; {clocks}
         setundef -zero -init; techmap; opt_clean; dffunmap; aigmap; write_aiger -zinit proof.aig",
        repository("tests/packets/proofs.v")
    );
    sandbox.write("proof.ys", script).tool("yosys", &["-q", "proof.ys"]).exits(0);
    sandbox.tool("yosys-abc", &["-c", "read proof.aig; strash; pdr"]).exits(0)
}

#[test]
fn the_buffers_are_proved_never_to_drop_repeat_or_reorder() {
    let sandbox = example("asynchronous: true");
    sandbox.socdft(&["generate", "chip.yaml", "-o", "out"]).exits(0);
    let gearbox = |[taken, given, grain, capacity]: [u32; 4]| {
        let sizes = format!(
            "-chparam IN {taken} -chparam OUT {given} -chparam GRAIN {grain} -chparam CAPACITY {capacity}"
        );
        prove(&sandbox, "gearbox_proof", &sizes)
    };
    for sizes in [
        [1, 1, 1, 1],
        [4, 1, 1, 5],
        [1, 4, 1, 4],
        [4, 4, 4, 8],
        [3, 4, 1, 6],
        [4, 3, 1, 9],
        [4, 6, 2, 8],
        [6, 4, 2, 10],
    ] {
        gearbox(sizes).says("Property proved");
    }
    prove(&sandbox, "crossing_proof", "").says("Property proved");

    gearbox([3, 4, 1, 5]).says("was asserted");
    edit(&sandbox, "out/rtl/packet_bus_gearbox.v", "arriving << kept", "arriving << level_q");
    gearbox([4, 3, 1, 9]).says("was asserted");
    edit(&sandbox, "out/rtl/packet_bus_crossing_queue.v", "written != ~taken_seen", "1'b1");
    prove(&sandbox, "crossing_proof", "").says("was asserted");
}

/// The example, simulated into `kept`, with its plan beside that.
fn kept(bus: &str) -> Sandbox {
    let sandbox = example(bus);
    sandbox.socdft(&["generate", "chip.yaml", "-o", "."]).exits(0);
    sandbox.socdft(&["sim", "chip.yaml", "--plan", "plan.json", "--keep", "kept"]).exits(0);
    sandbox
}

fn drive(sandbox: &Sandbox, bus_period: u32) -> Run {
    let settings = [
        format!("PYTHONPATH={}", repository("target/cocotb")),
        format!("BUS_PERIOD_PS={bus_period}"),
    ];
    let script = repository("tests/packets/test_masters.py");
    sandbox
        .tool("env", &[&settings[0], &settings[1], "PYTHONDONTWRITEBYTECODE=1", "python3", &script])
        .exits(0)
}

#[test]
fn an_ahb_master_from_elsewhere_gets_the_same_responses() {
    drive(&kept("asynchronous: true"), 3_734).says("2 ran, 0 failed");
    let sandbox = kept("protocol: ahb_lite");
    drive(&sandbox, 0).says("2 ran, 0 failed");
    // The tester never waits, so only this bench can see a slave that does not.
    edit(&sandbox, "kept/rtl/packet_bus_ahb_port.v", "= !blocked && !fails", "= !fails");
    drive(&sandbox, 0).says("2 ran, 2 failed");
}

#[test]
fn an_axi_master_from_elsewhere_gets_the_same_responses() {
    drive(&kept("protocol: axi4_lite"), 0).says("2 ran, 0 failed");
    drive(&kept("protocol: axi4_lite, asynchronous: true"), 17_006).says("2 ran, 0 failed");
}

#[test]
fn the_c_driver_compiles_cleanly_and_tests_the_verilated_chip() {
    let sandbox = kept("protocol: ahb_lite");
    let strict =
        ["-std=c99", "-O2", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror"];
    sandbox
        .tool(
            "gcc",
            &[&strict[..], &["-c", "driver/packet_bus_packets.c", "-o", "driver.o"]].concat(),
        )
        .exits(0);
    let include = format!("-O0 -I{}", sandbox.path("driver").display());
    let (object, processor) = (sandbox.path("driver.o"), repository("tests/packets/processor.cpp"));
    let build = [
        "--top-module",
        "packet_bus_top",
        "--cc",
        "--exe",
        "--build",
        "-F",
        "verilator.f",
        "-MAKEFLAGS",
        "OPT_FAST=-O0",
        "-MAKEFLAGS",
        "OPT_GLOBAL=-O0",
    ];
    let sources = ["-CFLAGS", &include, &processor, object.to_str().unwrap(), "-o", "processor"];
    sandbox.tool("verilator", &[&build[..], &sources].concat()).exits(0);
    let run =
        sandbox.tool(sandbox.path("obj_dir/processor").to_str().unwrap(), &["kept/packets.txt"]);
    assert_eq!(run.exits(0).stdout, "PASS\nMISMATCH timer\nSTUCK\n");
}
