//! Runs many sets of faults through one chip, with a bench that knows nothing of the golden model.

use std::fmt::Write;

use super::sim_with;
use crate::harness::{Sandbox, repository};

/// The cycles after which a leaking cell has lost its data.
pub const LEAK: u32 = 60;

/// A bit for each memory that has it. Then its kind, value and trigger in `sim/sram.v`, its word and
/// bit, and the other word and bit.
pub type Fault = (u32, [u32; 7]);

pub struct Case {
    pub powers_up_at: u32,
    pub faults: Vec<Fault>,
}

/// For each case, what the bench prints: a few words with a bit for each of the memories `m0`, `m1`, ...
pub fn run(
    sandbox: &Sandbox,
    memories: usize,
    defines: &str,
    cases: &[Case],
    simulator: &str,
) -> Vec<Vec<u32>> {
    // A fault that does no harm puts the model in the place of each stand-in.
    let harmless: Vec<_> = (0..memories).map(|it| format!("m{it}:unmasked:0")).collect();
    sim_with(sandbox, &Vec::from_iter(harmless.iter().map(String::as_str)), &["--keep", "kept"], 0);
    let each: String = (0..memories)
        .map(|it| format!(" if (has_fault[{it}]) dut.u_m{it}.u_core.u_macro.u_sram.call;"))
        .collect();
    let header = format!(
        "`define MEMORIES {memories}\n`define LEAK {LEAK}\n`define EACH(call){each}\n{defines}\n"
    );
    let mut lines = String::new();
    for case in cases {
        writeln!(lines, "{} {}", case.faults.len(), case.powers_up_at).unwrap();
        for (owners, numbers) in &case.faults {
            writeln!(lines, "{owners} {}", numbers.map(|it| it.to_string()).join(" ")).unwrap();
        }
    }
    sandbox.write("chip.vh", header).write("cases.txt", lines);
    let command = match simulator {
        "icarus" => "iverilog -g2012 -s memory_bench -o bench \"$@\" kept/rtl/*.v && vvp -n bench",
        _ => {
            "verilator --binary --timing -Wno-fatal -Wno-lint -Wno-style --top-module memory_bench -o bench \
             -MAKEFLAGS OPT_FAST=-O1 -MAKEFLAGS OPT_GLOBAL=-O0 \"$@\" kept/rtl/*.v >&2 && obj_dir/bench"
        }
    };
    let [bench, model] = ["tests/verilog/memory_bench.v", "sim/sram.v"].map(repository);
    let run = sandbox.tool("sh", &["-c", command, "sh", &bench, &model]).exits(0);
    let words =
        |line: &str| line.split(' ').map(|word| u32::from_str_radix(word, 2).unwrap()).collect();
    let results: Vec<_> =
        run.stdout.lines().filter_map(|line| line.strip_prefix("case ")).map(words).collect();
    assert_eq!(results.len(), cases.len(), "{}", run.stdout);
    results
}
