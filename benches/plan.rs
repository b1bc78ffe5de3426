//! Test times of the ITC'02 SoCs beside the best known, and the planner's speed on large chips.
//!
//! Run with `cargo bench --bench plan`. The ITC'02 part needs `SOCDFT_BENCHMARKS`.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

/// The proved optima of test buses on d695, by TAM width.
const D695_BUSES: [(&str, f64); 3] = [("8", 83_580.0), ("16", 42_268.0), ("32", 21_437.0)];

fn main() {
    println!(
        "| SoC | TAM | Wires | Test cycles | Above bound | Best known | Against it | Seconds |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|");
    let mean = env::var_os("SOCDFT_BENCHMARKS").map(|folder| itc02(Path::new(&folder)));
    let folder = tempfile::tempdir().unwrap();
    let spec = folder.path().join("synthetic.yaml");
    fs::write(&spec, synthetic(1000)).unwrap();
    for tam in ["flexible", "bus", "rail"] {
        row(&spec, tam, "64", None);
    }
    match mean {
        Some(mean) => println!("\nFlexible TAM over best known, geometric mean: {mean:.4}"),
        None => eprintln!("skipped: the ITC'02 rows need SOCDFT_BENCHMARKS"),
    }
}

/// Returns the geometric mean of the flexible TAM's times over the best known.
fn itc02(folder: &Path) -> f64 {
    let soc = |name: &str| folder.join(format!("itc02/{name}.soc"));
    let targets = fs::read_to_string(folder.join("targets/itc02_test_cycles.csv")).unwrap();
    let ratios = targets.lines().skip(1).map(|line| {
        let [name, width, _, _, known] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!("not a row of targets: {line}")
        };
        let known = known.parse().unwrap();
        row(&soc(name), "flexible", width, Some(known)) / known
    });
    let ratios: Vec<f64> = ratios.collect();
    for (width, optimum) in D695_BUSES {
        row(&soc("d695"), "bus", width, Some(optimum));
    }
    ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)
}

/// Plans, prints a row of the table and returns the test cycles.
fn row(spec: &Path, tam: &str, width: &str, known: Option<f64>) -> f64 {
    let began = Instant::now();
    let mut socdft = Command::new(env!("CARGO_BIN_EXE_socdft"));
    socdft.arg("plan").arg(spec).args(["--json", "--tam", tam, "--tam-width", width]);
    let output = socdft.output().unwrap();
    let seconds = began.elapsed().as_secs_f64();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let plan: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let [cycles, bound] = ["test_cycles", "lower_bound"].map(|key| plan[key].as_f64().unwrap());
    let above = |base: f64| 100.0 * (cycles / base - 1.0);
    let known = known.map_or("|".into(), |known| format!("{known} | {:+.2}%", above(known)));
    let (name, gap) = (plan["name"].as_str().unwrap(), above(bound));
    println!("| {name} | {tam} | {width} | {cycles} | {gap:.2}% | {known} | {seconds:.1} |");
    cycles
}

/// Cores of varied sizes, with up to 64 scan chains each.
fn synthetic(cores: u64) -> String {
    let mut text = format!("version: 1\nname: cores_{cores}\ntam: {{ width: 64 }}\ncores:\n");
    for core in 0..cores {
        let (inputs, outputs, patterns) =
            (core * 37 % 300, core * 91 % 300, 20 + core * 613 % 2000);
        let length = |chain: u64| 100 + core * 53 % 300 + (core + chain) * chain * 29 % 120;
        let chains: Vec<u64> = (0..core * 7 % 65).map(length).collect();
        writeln!(
            text,
            "  - {{ name: c{core}, inputs: {inputs}, outputs: {outputs}, scan_chains: {chains:?}, \
             tests: [{{ name: t, patterns: {patterns} }}] }}"
        )
        .unwrap();
    }
    text
}
