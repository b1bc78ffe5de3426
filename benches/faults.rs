//! Fault simulation and test generation: their speed beside the plain path and other tools, their
//! pattern counts, and how memory grows.
//!
//! Run with `cargo bench --bench faults`, on Linux. All but the last table need `SOCDFT_BENCHMARKS`.
//! A word after `--` picks one table: `simulation`, `patterns`, `large` or `memory`.

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use serde_json::Value;

/// Seconds on one core, with parsing: Atalanta's simulation of 32,768 patterns, and FAN_ATPG.
const PEERS: [(&str, f64, Option<f64>); 5] = [
    ("iscas85/c7552.bench", 0.05, None),
    ("iscas89/s9234.bench", 0.09, Some(1.4)),
    ("iscas89/s15850.bench", 0.12, Some(2.7)),
    ("iscas89/s38417.bench", 0.33, Some(15.0)),
    ("iscas89/s38584.bench", 0.26, Some(34.0)),
];

fn main() {
    let wanted = env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let is_wanted = |table: &str| wanted.as_ref().is_none_or(|wanted| wanted == table);
    let tables =
        [("simulation", simulation as fn(&Path)), ("patterns", patterns), ("large", large)];
    for (name, table) in tables.into_iter().filter(|(name, _)| is_wanted(name)) {
        match env::var_os("SOCDFT_BENCHMARKS") {
            Some(folder) => table(Path::new(&folder)),
            None => eprintln!("skipped: the table `{name}` needs SOCDFT_BENCHMARKS"),
        }
    }
    if is_wanted("memory") {
        memory();
    }
}

fn simulation(folder: &Path) {
    println!("\n| Circuit | Plain, ms | Portable | AVX2 | AVX-512 | Atalanta | Times as fast |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (file, atalanta, _) in PEERS {
        let path = folder.join(file);
        let mut best = f64::INFINITY;
        let cells = ["plain", "portable", "avx2", "avx512"].map(|vector| {
            let mut command = socdft("faultsim", &path, &["--random", "32768"]);
            command.env("SOCDFT_VECTOR", vector);
            measure(&mut command, 40).map_or("-".into(), |(_, seconds)| {
                best = best.min(seconds);
                format!("{:.0}", 1e3 * seconds)
            })
        });
        let (cells, ratio) = (cells.join(" | "), atalanta / best);
        println!("| {} | {cells} | {:.0} | {ratio:.0} |", name(&path), 1e3 * atalanta);
    }
}

fn patterns(folder: &Path) {
    println!(
        "\n| Circuit | Faults | Redundant | Aborted | Patterns | With `--effort 20` | Best peer \
         | In d695 | Seconds | FAN_ATPG, s |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|"
    );
    for line in fs::read_to_string(folder.join("targets/faults.csv")).unwrap().lines().skip(1) {
        let [file, _, _, peer, d695, ..] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!("not a row of targets: {line}")
        };
        let path = folder.join(file);
        let (found, seconds) = measure(&mut socdft("atpg", &path, &[]), 3).unwrap();
        let (harder, _) = measure(&mut socdft("atpg", &path, &["--effort", "20"]), 1).unwrap();
        let fan = PEERS.iter().find(|peer| peer.0 == file).and_then(|peer| peer.2);
        let fan = fan.map_or(String::new(), |seconds| seconds.to_string());
        let (name, counts, fewest) = (name(&path), counts(&found), &harder["patterns"]);
        println!("| {name} | {counts} | {fewest} | {peer} | {d695} | {seconds:.2} | {fan} |");
    }
}

fn large(folder: &Path) {
    println!("\n| Circuit | Faults | Redundant | Aborted | Patterns | Seconds |");
    println!("|---|--:|--:|--:|--:|--:|");
    for name in ["b14", "b15", "b17", "b18_opt"] {
        let path = folder.join(format!("itc99/{name}.bench"));
        let (found, seconds) = measure(&mut socdft("atpg", &path, &[]), 1).unwrap();
        println!("| {name} | {} | {seconds:.0} |", counts(&found));
    }
}

fn memory() {
    println!(
        "\n| Gates | `faultsim`, MB | Seconds | `atpg`, MB | Seconds |\n|--:|--:|--:|--:|--:|"
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("synthetic.bench");
    for gates in [4_000, 16_000, 64_000] {
        fs::write(&path, synthetic(gates)).unwrap();
        let commands =
            [socdft("faultsim", &path, &["--random", "32768"]), socdft("atpg", &path, &[])];
        let cells = commands.map(|mut command| {
            let before = children_seconds();
            let megabytes = peak_megabytes(&mut command);
            format!("{megabytes:.0} | {:.2}", children_seconds() - before)
        });
        println!("| {gates} | {} |", cells.join(" | "));
    }
}

/// Ten layers of gates between flip-flops. Each gate reads two near it in the layer before.
fn synthetic(gates: usize) -> String {
    let width = gates / 10;
    let mut text = String::new();
    for place in 0..width {
        writeln!(text, "n0_{place} = DFF(n10_{place})").unwrap();
        for layer in 0..10 {
            let mix = (place * 10 + layer).wrapping_mul(2_654_435_761) >> 12;
            let gate = ["NAND", "NOR", "XOR"][mix % 3];
            let other = (place + 1 + mix / 3 % 60) % width;
            writeln!(text, "n{}_{place} = {gate}(n{layer}_{place}, n{layer}_{other})", layer + 1)
                .unwrap();
        }
    }
    text
}

fn socdft(subcommand: &str, netlist: &Path, more: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_socdft"));
    command.arg(subcommand).arg(netlist).args(["--json", "--threads", "1"]).args(more);
    command
}

/// What a command prints, and the mean processor time of a run. `None` if it fails.
fn measure(command: &mut Command, runs: u32) -> Option<(Value, f64)> {
    let before = children_seconds();
    let outputs: Vec<_> = (0..runs).map(|_| command.output().unwrap()).collect();
    let seconds = (children_seconds() - before) / f64::from(runs);
    Some((serde_json::from_slice(&outputs[0].stdout).ok()?, seconds))
}

/// The user and system time of all the children that have ended.
fn children_seconds() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").expect("this runs on Linux");
    let fields = stat.rsplit(") ").next().unwrap().split(' ').skip(13).take(2);
    fields.map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}

fn peak_megabytes(command: &mut Command) -> f64 {
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    let mut kilobytes = 0.0;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        kilobytes = peak.map_or(kilobytes, |peak| peak.trim().parse().unwrap());
        thread::sleep(Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success());
    kilobytes / 1024.0
}

fn name(path: &Path) -> &str {
    path.file_stem().and_then(|stem| stem.to_str()).unwrap()
}

fn counts(found: &Value) -> String {
    ["faults", "redundant", "aborted", "patterns"].map(|key| found[key].to_string()).join(" | ")
}
