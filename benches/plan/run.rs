//! Runs `socdft` and times it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::Value;

pub struct Planned {
    pub json: Value,
    pub cycles: u64,
    pub bound: u64,
    pub seconds: f64,
}

/// Its standard output, and the seconds that it took.
pub fn socdft(command: &str, file: &Path, args: &[&str]) -> (Vec<u8>, f64) {
    let began = Instant::now();
    let mut socdft = Command::new(env!("CARGO_BIN_EXE_socdft"));
    let output = socdft.arg(command).arg(file).args(args).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (output.stdout, began.elapsed().as_secs_f64())
}

/// The seconds of a command, and its peak of memory in MB as Linux last showed it.
pub fn measure(folder: &Path, command: &str) -> (f64, u64) {
    let (began, mut kilobytes) = (Instant::now(), 0);
    let mut socdft = Command::new(env!("CARGO_BIN_EXE_socdft"));
    socdft.current_dir(folder).args(command.split(' '));
    let mut child = socdft.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status.split_once("VmHWM:").and_then(|it| it.1.split_whitespace().next());
        kilobytes = peak.map_or(kilobytes, |peak| peak.parse().unwrap());
        thread::sleep(Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success(), "socdft {command}");
    (began.elapsed().as_secs_f64(), kilobytes / 1024)
}

pub fn plan(spec: &Path, args: &[&str]) -> Planned {
    let (text, seconds) = socdft("plan", spec, &[args, &["--json"]].concat());
    let json: Value = serde_json::from_slice(&text).unwrap();
    let [cycles, bound] = ["test_cycles", "lower_bound"].map(|key| json[key].as_u64().unwrap());
    Planned { json, cycles, bound, seconds }
}

pub fn plan_spec(spec: &Value) -> Planned {
    let file = tempfile::Builder::new().suffix(".yaml").tempfile().unwrap();
    fs::write(&file, spec.to_string()).unwrap();
    plan(file.path(), &[])
}

pub fn soc(benchmarks: &Path, name: &str) -> PathBuf {
    benchmarks.join(format!("itc02/{name}.soc"))
}

/// The spec that equals an ITC'02 file.
pub fn import(benchmarks: &Path, name: &str) -> Value {
    serde_yaml::from_slice(&socdft("import", &soc(benchmarks, name), &[]).0).unwrap()
}

/// The rows of a table of targets.
pub fn targets<const N: usize>(benchmarks: &Path, name: &str) -> Vec<[String; N]> {
    let text = fs::read_to_string(benchmarks.join("targets").join(name)).unwrap();
    let row = |line: &str| Vec::from_iter(line.split(',').map(String::from)).try_into().unwrap();
    text.lines().skip(1).map(row).collect()
}

/// Starts a Markdown table whose first `names` columns are not numbers.
pub fn head(title: &str, names: usize, columns: &[&str]) {
    println!("\n{title}\n\n| {} |", columns.join(" | "));
    println!("|{}{}", "---|".repeat(names), "--:|".repeat(columns.len() - names));
}

/// In percent.
pub fn above(cycles: u64, base: u64) -> f64 {
    100.0 * (cycles as f64 / base as f64 - 1.0)
}

/// Counts how plans compare with published times.
#[derive(Default)]
pub struct Tally {
    percents: Vec<f64>,
    behind: usize,
    out_of_reach: usize,
    slowest: f64,
}

impl Tally {
    /// Returns the two cells of the table.
    pub fn add(&mut self, planned: &Planned, published: u64) -> String {
        let percent = above(planned.cycles, published);
        self.percents.push(percent);
        self.slowest = self.slowest.max(planned.seconds);
        let verdict = if planned.bound > published {
            self.out_of_reach += 1;
            format!(", out of reach: the bound is {}", planned.bound)
        } else if planned.cycles > published {
            self.behind += 1;
            ", BEHIND".into()
        } else {
            String::new()
        };
        format!("{published} | {} ({percent:+.2}%{verdict})", planned.cycles)
    }

    pub fn print(&self) {
        let Self { percents, behind, out_of_reach, slowest } = self;
        let mean = percents.iter().sum::<f64>() / percents.len() as f64;
        println!(
            "\n{} times, {mean:+.2}% on average: {behind} behind, {out_of_reach} out of reach. \
             The slowest took {slowest:.1} s.",
            percents.len()
        );
    }
}
