//! The first minutes with socdft: from plain RTL to a passing test, the usual slips, and the help.

use crate::harness::Sandbox;

const COUNTER: &str = "module counter (
  input wire clk, input wire rst_n, input wire clear, output reg [2:0] count
);
  always @(posedge clk or negedge rst_n)
    if (!rst_n) count <= 0; else count <= clear ? 3'd0 : count + 3'd1;
endmodule\n";

const PAD: &str = "module pad (input wire on, inout wire pin, output wire level);
  assign pin = on ? 1'b0 : 1'bz;
  assign level = pin;
endmodule\n";

fn words(command: &str) -> Vec<&str> {
    command.split(' ').collect()
}

#[test]
fn plain_rtl_gets_a_test_of_its_logic_from_a_spec_in_another_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("rtl/counter.v", COUNTER).write("dft/notes.txt", "");
    let import = words("import rtl/counter.v --synthesize -o dft/soc.yaml");
    sandbox.socdft(&import).exits(0);
    let spec = sandbox.read("dft/soc.yaml") + "# Mine.\n";
    sandbox.write("dft/soc.yaml", &spec).socdft(&import).exits(2).says("`dft/soc.yaml` exists");
    assert_eq!(sandbox.read("dft/soc.yaml"), spec);

    sandbox.socdft(&words("plan dft/soc.yaml")).exits(0).says("coverage 100.00%");
    let summary = sandbox.socdft(&words("diff dft/soc.yaml --summary")).exits(1).says("added");
    assert!(!summary.stdout.contains("+++"));
    sandbox.socdft(&words("sim dft/soc.yaml")).exits(0);
    sandbox.socdft(&words("sim dft/soc.yaml --inject counter")).exits(1);
}

#[test]
fn clocks_and_resets_beside_synthesize_are_checked_against_the_netlist() {
    let sandbox = Sandbox::new();
    let starter = sandbox.write("counter.v", COUNTER).socdft(&["import", "counter.v"]).exits(0);
    let spec = starter.says("--synthesize").stdout + "    synthesize: true\n";
    sandbox.write("soc.yaml", &spec).socdft(&["plan", "soc.yaml"]).exits(0);
    for (right, wrong, complaint) in [
        ("[clk]", "[clear]", "`clear` clocks no flip-flop"),
        ("[clk]", "[clck]", "did you mean `clk`"),
        ("active: low", "active: high", "resets at the other level"),
        ("port: rst_n", "port: clear", "`clear` is no asynchronous reset"),
    ] {
        sandbox.write("soc.yaml", spec.replace(right, wrong));
        sandbox.socdft(&["plan", "soc.yaml"]).exits(2).says(complaint);
    }
}

#[test]
fn packages_are_listed_before_their_users() {
    let sandbox = Sandbox::new();
    sandbox
        .write(
            "a.sv",
            "module a (input logic [b::W-1:0] x, output logic y); assign y = ^x; endmodule",
        )
        .write("b.sv", "package b; parameter int W = 2 * c :: N; endpackage")
        .write("c.sv", "package c; parameter int N = 2; endpackage")
        .write("d.sv", "package d; parameter int M = c::N; endpackage");
    let import = sandbox.socdft(&words("import a.sv b.sv c.sv d.sv")).exits(0);
    import.says("files: [c.sv, b.sv, a.sv, d.sv]");
}

#[test]
fn slips_are_shown_in_the_users_own_files_with_a_cure() {
    let sandbox = Sandbox::new();
    sandbox.write("rtl/pad.v", PAD).write("a.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n");
    let starter = sandbox.socdft(&words("import rtl/pad.v")).exits(0).stdout;
    sandbox.write("soc.yaml", starter + "    synthesize: true\n");
    for (command, answer) in [
        ("plan rtl/pad.v", "socdft import rtl/pad.v"),
        ("import rtl", "as in rtl/*.v"),
        ("import rtl/pad.v --synthesize", "[rtl/pad.v:1:"),
        ("plan soc.yaml", "is an inout\n  ╭─[soc.yaml:"),
        ("atpg a.bench --faults stuck_at --launch shift", "only for transition faults"),
    ] {
        sandbox.socdft(&words(command)).exits(2).says(answer);
    }
}

#[test]
fn bash_completes_commands_flags_and_values() {
    let sandbox = Sandbox::new();
    sandbox.write("socdft.bash", sandbox.socdft(&["completions", "bash"]).exits(0).stdout);
    for (line, expected) in [
        ("socdft gen", "generate"),
        ("socdft plan --disc", "--discipline"),
        ("socdft plan --discipline run", "run_to_completion"),
    ] {
        let script = format!(
            "source socdft.bash; COMP_WORDS=({line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _socdft socdft ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[@]}}"
        );
        assert_eq!(sandbox.tool("bash", &["-c", &script]).exits(0).stdout.trim(), expected);
    }
}

#[test]
fn the_man_page_has_every_command_and_the_overrides_once() {
    let page = Sandbox::new().socdft(&["man"]).exits(0).stdout;
    for part in [".TH SOCDFT 1", "socdft generate [OPTIONS]", "socdft block lfsr [OPTIONS]"] {
        assert!(page.contains(part), "{part}");
    }
    assert_eq!(page.matches("Use this many TAM wires").count(), 1);
}
