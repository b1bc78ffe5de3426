//! The RTL of every scheme: its signature in both simulators, its faults, and the rules for hardware.

use std::collections::HashMap;
use std::fs;

use super::{AWKWARD, add_awkward, bist, number, sandbox, shell};
use crate::hardware_rules::edit;
use crate::harness::{Sandbox, benchmark};

const CASES: [&str; 28] = [
    "lock --scheme random --patterns 64 --chains 3 --checks 3",
    "lock --scheme random --patterns 33 --seeds 3 --generator cellular --apply per-clock",
    "lock --scheme random --patterns 1 --chains 99 --width 9 --form external --misr-width 17",
    "lock --scheme weighted --patterns 31 --chains 4 --port-cells --cluster",
    "compare --scheme exhaustive --suppress --divider 3",
    "arbiter --scheme pseudo-exhaustive",
    "lock --scheme hybrid --chains 1",
    "compare --scheme hybrid --stored-pattern-limit 16 --port-cells --chains 3",
    "lock --scheme hybrid --launch shift --suppress",
    "lock compare arbiter --scheme broadcast --apply per-clock --checks 2",
    "compare lock --scheme broadcast --launch capture --chains 3",
    "lock --scheme reseeding --patterns 4 --window 1 --width 11 --chains 5",
    "lock --scheme reseeding --patterns 8 --width 7 --generator cellular --weights 1 --gate-chains",
    "lock --scheme bit-flipping --patterns 32 --chains 3",
    "arbiter --scheme bit-flipping --patterns 7",
    "compare --scheme bit-flipping --patterns 17 --suppress",
    "lock --scheme low-power --seeds 9 --patterns 16 --chains 5 --port-cells --power-limit 30",
    "lock --scheme low-power --seeds 8 --patterns 16 --chains 4 --suppress --checks 2",
    "lock --scheme low-power --seeds 4 --patterns 16 --chains 4 --launch capture",
    "lock --scheme low-power --seeds 4 --patterns 16 --chains 4 --launch shift --port-cells",
    "lock --scheme low-power --seeds 4 --patterns 16 --chains 4 --launch capture-shift --divider 2",
    "lock --scheme low-power --seeds 4 --patterns 16 --chains 4 --launch shift-capture",
    "compare --scheme low-power --seeds 4 --patterns 16 --launch capture",
    "awkward --scheme hybrid --checks 1",
    "awkward --scheme random --patterns 40 --apply per-clock",
    "awkward --scheme low-power --seeds 5 --patterns 8 --chains 6 --port-cells",
    "awkward --scheme reseeding --patterns 4 --launch shift-capture",
    "arbiter awkward --scheme broadcast",
];

/// The arguments of a case, on copies of its netlists whose names are its own.
fn arguments(sandbox: &Sandbox, index: usize) -> String {
    let (netlists, flags) = CASES[index].split_once(" --").unwrap();
    let copy = |name: &str| {
        let extension = if name == "awkward" { "json" } else { "bench" };
        let text = sandbox.read(&format!("{name}.{extension}"));
        let copy = format!("{name}{index}.{extension}");
        sandbox.write(&copy, text.replace("\"awkward\"", &format!("\"awkward{index}\"")));
        copy
    };
    format!("{} --{flags}", Vec::from_iter(netlists.split(' ').map(copy)).join(" "))
}

fn icarus(sandbox: &Sandbox, folder: &str) -> String {
    let command = format!("iverilog -g2005 -o bench {folder}/*.v {folder}/rtl/*.v && vvp -n bench");
    shell(sandbox, &command).exits(0).stdout
}

/// Evenly spread among the faults that `faults.txt` calls detected, and the one that is found last.
fn sample(sandbox: &Sandbox, count: usize) -> Vec<String> {
    let list = sandbox.read("faults.txt");
    let detected = Vec::from_iter(list.lines().filter_map(|line| line.split_once(" detected ")));
    let last = detected.iter().max_by_key(|(_, first)| first.parse::<u64>().unwrap());
    let spread = detected.iter().step_by(detected.len().div_ceil(count));
    spread.chain(last).map(|(name, _)| name.to_string()).collect()
}

/// Runs the RTL with a fault. For a transition fault, the stuck line becomes a slow one.
fn run_faulty(sandbox: &Sandbox, arguments: &str, fault: &str) -> String {
    let _ = fs::remove_dir_all(sandbox.path("faulty"));
    bist(sandbox, &format!("{arguments} -o faulty --inject {fault}"));
    if arguments.contains("--launch") {
        let (place, level) = fault.rsplit(':').next().unwrap().rsplit_once('/').unwrap();
        let (net, gate) = (place.split('>').next().unwrap(), if level == "0" { '&' } else { '|' });
        let file = shell(sandbox, "grep -l injected_fault faulty/rtl/*").exits(0).stdout;
        // A net gives up its name to an output that the fault has cut off from it.
        let is_renamed = sandbox.read(file.trim()).contains(&format!("wire {net}_1;"));
        let net = format!("{net}{}", if is_renamed { "_1" } else { "" });
        let slow = format!(
            "reg was;\nalways @(posedge clk) was <= {net};\nassign injected_fault = {net} {gate} was;"
        );
        edit(sandbox, file.trim(), &format!("assign injected_fault = 1'b{level};"), &slow);
    }
    icarus(sandbox, "faulty")
}

fn signatures(log: &str) -> Vec<&str> {
    log.lines().filter_map(|line| Some(line.split_once("has the signature ")?.1)).collect()
}

/// Checks the signature of a good core, and that sampled faults change it.
fn assert_finds_faults(sandbox: &Sandbox, arguments: &str, count: usize) {
    let _ = fs::remove_dir_all(sandbox.path("good"));
    let figures = bist(sandbox, &format!("{arguments} -o good --list faults.txt"));
    let good = icarus(sandbox, "good");
    let cores = figures["cores"].as_array().cloned().unwrap_or(vec![figures]);
    let computed =
        cores.iter().map(|it| it["signature"].as_str().unwrap().split_once('h').unwrap().1);
    assert!(good.contains("socdft: PASS"), "{arguments}\n{good}");
    assert_eq!(signatures(&good), Vec::from_iter(computed), "{arguments}");
    // A slow line is modelled with the one clock of a `.bench` file that has flip-flops.
    let has_clock = |fault: &String| fault.starts_with("lock") || arguments.starts_with("lock");
    let sample = sample(sandbox, count).into_iter();
    for fault in sample.filter(|fault| !arguments.contains("--launch") || has_clock(fault)) {
        let faulty = run_faulty(sandbox, arguments, &fault);
        let changed =
            signatures(&faulty).into_iter().zip(signatures(&good)).filter(|(a, b)| a != b);
        assert_eq!(changed.count(), 1, "{arguments}: {fault}\n{faulty}");
        // Only a fault in the logic that bounds an unknown can let one through.
        let is_known = !signatures(&faulty).concat().contains(['x', 'X']);
        let is_sound = is_known || fault.contains("_bounded.");
        assert!(faulty.contains("socdft: FAIL") && is_sound, "{arguments}: {fault}\n{faulty}");
    }
}

fn every_case_finds(count: usize) {
    let sandbox = sandbox();
    add_awkward(&sandbox, AWKWARD);
    (0..CASES.len())
        .for_each(|case| assert_finds_faults(&sandbox, &arguments(&sandbox, case), count));
}

#[test]
fn icarus_has_the_signature_and_sampled_faults_change_it() {
    every_case_finds(2);
}

#[test]
#[ignore = "takes a minute or more"]
fn many_more_faults_change_the_signature() {
    every_case_finds(20);
}

#[test]
#[ignore = "takes a minute or more"]
fn benchmarks_have_their_signatures() {
    let (Some(combinational), Some(sequential)) =
        (benchmark("iscas85"), benchmark("iscas89/s9234.bench"))
    else {
        return;
    };
    let [a, b, c] = ["c880", "c432", "c499"].map(|name| format!("{combinational}/{name}.bench"));
    for arguments in [
        format!("{c} --scheme hybrid"),
        format!("{a} {b} {c} --scheme broadcast --stored-pattern-limit 2000"),
        format!("{sequential} --scheme reseeding --patterns 50 --window 1"),
        format!("{sequential} --scheme bit-flipping --patterns 200"),
        format!("{sequential} --scheme low-power --seeds 12 --patterns 24 --port-cells"),
    ] {
        assert_finds_faults(&Sandbox::new(), &arguments, 1);
    }
}

/// All cases at once, since each start of these tools takes long.
#[test]
fn every_case_is_clean_and_passes_in_verilator() {
    let sandbox = sandbox();
    add_awkward(&sandbox, AWKWARD);
    let mut benches = String::new();
    for (case, words) in CASES.iter().enumerate() {
        bist(&sandbox, &format!("{} -o case{case}", arguments(&sandbox, case)));
        shell(&sandbox, &format!("cp -R case{case}/. out")).exits(0);
        let bench = format!("{}{case}_bist_bench", words.split(' ').next().unwrap());
        edit(&sandbox, &format!("out/{bench}.v"), "$finish;", "");
        benches += &format!("{bench} u_{case} ();\n");
    }
    sandbox.write("all.v", format!("module all;\n{benches}initial #1000000 $finish;\nendmodule\n"));
    for lint in ["verilator --lint-only -Wall -Wno-MULTITOP", "iverilog -g2005 -Wall -tnull"] {
        let run = shell(&sandbox, &format!("{lint} out/rtl/*.v"));
        assert_eq!((run.code, &*run.stderr), (Some(0), ""));
    }
    let script = "read_verilog out/rtl/*.v; hierarchy -check; proc; opt_clean; check -assert; \
                  select -assert-none t:$*latch* *_clock_gate *_latch* %u %d";
    sandbox.tool("yosys", &["-q", "-p", script]).exits(0);
    let verilator = "verilator --binary --timing -Wno-fatal -Wno-lint -Wno-style --x-initial unique \
                     --top-module all -MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0 --output-split 0 \
                     all.v out/*.v out/rtl/*.v >&2 && obj_dir/Vall +verilator+rand+reset+2";
    let log = shell(&sandbox, verilator).exits(0).stdout;
    assert_eq!(log.matches("socdft: PASS").count(), CASES.len(), "{log}");
}

#[test]
fn a_synthesised_self_test_passes_its_bench() {
    let sandbox = sandbox();
    let figures =
        bist(&sandbox, "lock.bench --scheme hybrid --gate-chains --checks 1 -o out --area");
    assert_eq!(number(&figures, "area/logic_flip_flops"), 13);
    assert!((64..100).contains(&number(&figures, "area/flip_flops")), "{figures}");
    let script = "read_verilog out/rtl/*.v; synth -top lock_bist; check -assert; write_verilog -noattr gates.v";
    sandbox.tool("yosys", &["-q", "-p", script]).exits(0);
    shell(&sandbox, "iverilog -o bench out/*.v gates.v && vvp -n bench").says("socdft: PASS");
}

#[test]
fn the_bench_sees_an_unknown_that_is_not_masked() {
    let sandbox = sandbox();
    bist(&sandbox, "lock.bench --scheme random --patterns 4 -o out");
    edit(&sandbox, "out/rtl/lock_bist_controller.v", "loading && pending_q", "loading");
    assert!(icarus(&sandbox, "out").contains("an unknown is in the MISR"));
}

#[test]
fn a_check_fails_early() {
    let sandbox = sandbox();
    let arguments = "lock.bench --scheme random --patterns 200 --checks 2";
    let cycles = number(&bist(&sandbox, arguments), "cycles");
    let log = run_faulty(&sandbox, arguments, "digit/0");
    let after = log.split("fails after ").nth(1).unwrap().split(' ').next().unwrap();
    assert!(after.parse::<u64>().unwrap() < cycles / 10, "{log}");
}

#[test]
fn gating_lowers_the_toggles_that_icarus_counts() {
    let sandbox = sandbox();
    sandbox.write(
        "dump.v",
        "module dump; initial $dumpvars(1, lock_bist_bench.dut_0.u_logic); endmodule",
    );
    let [plain, gated] = ["random --cluster", "low-power"].map(|scheme| {
        let flags = "--seeds 8 --patterns 64 --chains 4 --toggles";
        let figures = bist(&sandbox, &format!("lock.bench --scheme {scheme} {flags} -o out"));
        shell(
            &sandbox,
            "iverilog -o bench dump.v out/*.v out/rtl/*.v && vvp -n bench && rm -r out",
        )
        .exits(0);
        let dump = sandbox.read("dump.vcd");
        let bench = sandbox.read("lock.bench");
        let is_own = |name: &str| {
            bench.contains(&format!("\n{name} =")) || bench.contains(&format!("INPUT({name})"))
        };
        let declared =
            dump.lines().map(|line| Vec::from_iter(line.split(' '))).filter(|it| it[0] == "$var");
        let codes = Vec::from_iter(declared.filter(|it| is_own(it[4])).map(|it| it[3]));
        // A glitch is dumped too, as the value that the net had before.
        let mut levels = HashMap::new();
        let values =
            dump.lines().filter(|it| it.starts_with(['0', '1']) && codes.contains(&&it[1..]));
        let changes = values.filter(|it| levels.insert(&it[1..], &it[..1]) != Some(&it[..1]));
        let (counted, modelled) = (changes.count() as u64, number(&figures, "toggles/planned"));
        assert!(counted.abs_diff(modelled) < counted / 8, "{counted} {modelled}");
        (counted, number(&figures, "detected"))
    });
    assert!(2 * gated.0 < plain.0 && gated.1 >= plain.1, "{plain:?} {gated:?}");
}
