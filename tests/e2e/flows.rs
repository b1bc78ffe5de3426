//! The examples under flows/.

use std::path::Path;

use crate::harness::{Sandbox, repository};

#[test]
fn fusesoc_builds_and_simulates_the_example() {
    let sandbox = Sandbox::new();
    let binary = Path::new(env!("CARGO_BIN_EXE_socdft")).parent().unwrap().display();
    let path = format!("PATH={binary}:{}", std::env::var("PATH").unwrap());
    let python_path = format!("PYTHONPATH={}", repository("target/fusesoc"));
    let homes = ["CACHE", "CONFIG", "DATA"]
        .map(|it| format!("XDG_{it}_HOME={}", sandbox.path(it).display()));
    let (fusesoc, cores) = (repository("target/fusesoc/bin/fusesoc"), repository("flows/fusesoc"));
    let command = [
        &path,
        &python_path,
        &homes[0],
        &homes[1],
        &homes[2],
        "python3",
        &fusesoc,
        "--cores-root",
        &cores,
    ];
    let run = sandbox
        .tool("env", &[&command[..], &["run", "--target", "sim", "socdft:dft:example"]].concat());
    run.exits(0).says("socdft: PASS after");
}

#[test]
fn make_exports_from_the_plan_that_it_generated() {
    let sandbox = Sandbox::new();
    let (socdft, makefile) =
        (format!("SOCDFT={}", env!("CARGO_BIN_EXE_socdft")), repository("flows/make/Makefile"));
    let spec = format!("SPEC={}", repository("specs/jtag.yaml"));
    sandbox.tool("make", &["-f", &makefile, &socdft, &spec, "all", "test"]).exits(0).says("PASS");
    assert!(sandbox.read("build/shift.sdc").contains("--mode shift"));
    sandbox.tool("make", &["-f", &makefile, &socdft, &spec, "-q", "all"]).exits(0);
}

mod build_script {
    include!("../../flows/cargo/build.rs");

    #[test]
    fn writes_the_chip() {
        // It only adds the paths that Cargo gives it.
        let _ = main;
        let (sandbox, spec) = (super::Sandbox::new(), super::repository("specs/test_rail.yaml"));
        generate(spec.as_ref(), &sandbox.path("dft")).unwrap();
        sandbox.socdft(&["generate", &spec, "-o", "dft", "--check"]).exits(0);
    }
}

#[test]
fn the_mapping_to_sky130_passes_its_test() {
    let sandbox = Sandbox::new();
    let spec = std::fs::read_to_string(repository("flows/sky130/chip.yaml")).unwrap();
    let mut spec = spec.replace("../../", &repository(""));
    sandbox.write("chip.yaml", &spec).socdft(&["generate", "chip.yaml", "-o", "out"]).exits(0);
    for ours in ["clock_gate", "clock_mux", "lockup_latch"] {
        assert!(!sandbox.read("out/rtl.f").contains(ours));
    }
    for cell in ["dlclkp_1\n", "mux2_1\n", "dlxtn_1\n", "sdfxtp_1\n"] {
        spec = spec.replace(
            cell,
            &format!("{cell}    files: [{}]\n", repository("tests/verilog/sky130_models.v")),
        );
    }
    sandbox.write("chip.yaml", spec).socdft(&["sim", "chip.yaml", "--program", "jtag"]).exits(0);
}
