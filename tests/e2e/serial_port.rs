//! The rules of the IEEE 1500 serial port, checked by a hand-written bench that shares nothing with
//! the golden model.

use crate::hardware_rules::{edit, probe, run_bench};

#[test]
fn a_wrapper_keeps_every_rule_of_the_manual() {
    run_bench(&probe(), "out", "serial_port_bench").says("PASS");
}

#[test]
fn the_bench_catches_a_broken_wrapper() {
    let sandbox = probe();
    for (module, old, new, rule) in [
        ("wrapper_control", "@(negedge wrck", "@(posedge wrck", "wso changes on the falling edge"),
        ("wrapper_control", "= !select_wir && shift_wr", "= shift_wr", ""),
        ("wrapper_control", "= !select_wir && capture_wr", "= capture_wr", ""),
        ("wrapper_control", "= !select_wir && update_wr", "= 1'b1", "still until an update"),
        ("wrapper_control", "if (data_capture)", "if (1'b0)", "WBY captures 0"),
        (
            "wrapper_control",
            "pads_ready_q && !shift;",
            "pads_ready_q;",
            "the pads are off in a shift",
        ),
        (
            "wrapper_control",
            "(tester_intest && data_c",
            "(serial_scan && data_c",
            "is clocked only",
        ),
        ("wir", "negedge wrck or negedge wrstn", "negedge wrck", ""),
        ("wir", "negedge wrck or", "posedge wrck or", ""),
        ("wir", "2'b01}", "2'b11}", "the WIR captures 0001"),
        ("update_cells", "negedge wrck", "posedge wrck", ""),
        ("boundary_cells", "cti : cfo", "cti : cfi", ""),
        ("bidir_cells", "drive_inputs ? seen_inside", "drive_inputs ? core_o", "the response"),
        ("clock_gate", "if (!clk) enable_q", "enable_q", ""),
        ("retime", "q <= d", "q <= ~d", "the parallel bypass"),
        ("probe_wrapper", "rst_n | take_over", "rst_n", "a takeover ends the reset"),
    ] {
        let file = format!("out/rtl/chip_{module}.v");
        let original = edit(&sandbox, &file, old, new);
        let said = run_bench(&sandbox, "out", "serial_port_bench").stdout;
        assert!(said.contains("FAIL") && said.contains(rule), "{module} with `{new}`: {said}");
        sandbox.write(&file, original);
    }
}
