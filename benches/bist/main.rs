//! Measures the self-test schemes against the figures of the literature.
//!
//! Run with `cargo bench --bench bist`, on Linux, with `SOCDFT_BENCHMARKS`. A word after `--` picks one
//! table: `hybrid`, `broadcast`, `bus`, `deterministic`, `power` or `transition`.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use serde_json::Value;

/// Each system, and its published lengths with the best seed under each of [`LIMITS`].
const SYSTEMS: [(&str, &str, [u32; 3]); 3] = [
    ("S1", "c5315 c880 c432 c499 c499 c5315", [266, 337, 575]),
    ("S2", "c432 c499 c880 c1355 c1908 c5315 c6288", [314, 383, 669]),
    ("S3", "c880 c5315 c3540 c1908 c880", [391, 626, 1866]),
];
const LIMITS: [u32; 3] = [20_000, 10_000, 5000];
/// The published savings in percent: for stuck-at faults, and for each of [`LAUNCHES`].
const SAVINGS: [(&str, f64, [f64; 4]); 3] = [
    ("s38417", 67.43, [83.89, 84.07, 86.53, 88.53]),
    ("s38584", 94.42, [84.67, 90.94, 88.4, 91.08]),
    ("b17", 49.29, [43.89, 43.12, 46.81, 41.64]),
];
const LAUNCHES: [&str; 4] = ["capture", "shift", "capture-shift", "shift-capture"];
const LOW_POWER: &str = "--scheme low-power --chains 32 --seeds 200 --patterns 1024 --effort 0";

fn main() {
    let Some(folder) = env::var_os("SOCDFT_BENCHMARKS") else {
        return eprintln!("skipped: the tables need SOCDFT_BENCHMARKS");
    };
    let wanted = env::args().skip(1).find(|argument| !argument.starts_with('-'));
    for (name, table) in [
        ("hybrid", hybrid as fn(&Path)),
        ("broadcast", broadcast),
        ("bus", bus),
        ("deterministic", deterministic),
        ("power", power),
        ("transition", transition),
    ] {
        if wanted.as_ref().is_none_or(|wanted| wanted == name) {
            table(Path::new(&folder));
        }
    }
}

fn hybrid(folder: &Path) {
    heading("Circuit | Missed | Random | Stored | Cost | Published | Less by | Seconds");
    for line in fs::read_to_string(folder.join("targets/faults.csv")).unwrap().lines() {
        let row = Vec::from_iter(line.split(','));
        let Ok(published) = row[5].parse::<f64>() else { continue };
        let name = Path::new(row[0]).file_stem().unwrap().to_str().unwrap();
        let run = Run::of(folder, name, "--scheme hybrid");
        let (figures, gain) =
            (run.cells("random_patterns stored_patterns cost"), 1.0 - run.at("cost") / published);
        println!(
            "| {name} | {} | {figures} | {published} | {:.0}% | {:.1} |",
            run.missed(),
            100.0 * gain,
            run.seconds
        );
    }
}

fn broadcast(folder: &Path) {
    heading(
        "System | Limit, bits | Missed | Random | Stored | Bits | Length | Published | Seconds",
    );
    for (system, cores, lengths) in SYSTEMS {
        for (limit, published) in LIMITS.into_iter().zip(lengths) {
            let run = Run::of(
                folder,
                cores,
                &format!("--scheme broadcast --stored-pattern-limit {limit}"),
            );
            let figures = run.cells("random_patterns stored_patterns pattern_bits");
            let length = run.at("random_patterns") + run.at("stored_patterns");
            println!(
                "| {system} | {limit} | {} | {figures} | {length} | {published} | {:.0} |",
                run.missed(),
                run.seconds
            );
        }
    }
}

fn bus(folder: &Path) {
    heading("Limit, bits | Missed | Stored | Bits | Cycles | Seconds");
    for limit in [12_000, 16_000, 24_000] {
        let flags = format!("--scheme hybrid --bus-width 32 --stored-pattern-limit {limit}");
        let run = Run::of(folder, "c2670 c3540 c1908 c880 c1355 c432", &flags);
        let figures = run.cells("stored_patterns pattern_bits cycles");
        println!("| {limit} | {} | {figures} | {:.0} |", run.missed(), run.seconds);
    }
}

fn deterministic(folder: &Path) {
    heading(
        "Circuit | Scheme | Missed | Patterns | Seeds or terms | Stored bits | Flip-flops | Gates | Gates of the logic | Seconds",
    );
    for name in ["s9234", "s15850", "s38417"] {
        for (scheme, count) in [("reseeding", "computed_seeds"), ("bit-flipping", "flips/terms")] {
            let run = Run::of(folder, name, &format!("--scheme {scheme}"));
            let figures = run.cells(&format!("random_patterns {count} stored_bits"));
            let area = Run::of(folder, name, &format!("--scheme {scheme} --area"));
            let area = area.cells("area/flip_flops area/gates area/logic_gates");
            println!(
                "| {name} | {scheme} | {} | {figures} | {area} | {:.1} |",
                run.missed(),
                run.seconds
            );
        }
    }
}

fn power(folder: &Path) {
    heading(
        "Circuit | Detected | With no gating | Seeds used | Saving | Published | Toggles saved | Not clustered | Seconds",
    );
    for (name, published, _) in SAVINGS {
        let flags = format!("{LOW_POWER} --port-cells");
        let run = Run::of(folder, name, &format!("{flags} --toggles"));
        let ungated = Run::of(folder, name, &flags.replace("low-power", "random --cluster"));
        let unclustered = Run::of(folder, name, &format!("{flags} --cluster false"));
        let toggles = 100.0 * (1.0 - run.at("toggles/planned") / run.at("toggles/ungated"));
        println!(
            "| {name} | {} | {} | {} | {:.2}% | {published}% | {toggles:.1}% | {:.2}% | {:.0} |",
            run.at("detected"),
            ungated.at("detected"),
            run.at("sessions"),
            run.saving(),
            unclustered.saving(),
            run.seconds
        );
    }
}

fn transition(folder: &Path) {
    heading(&format!("Circuit | {}", LAUNCHES.map(|launch| format!("`{launch}`")).join(" | ")));
    for (name, _, published) in &SAVINGS[..2] {
        let cells = LAUNCHES.iter().zip(published).map(|(launch, published)| {
            let run = Run::of(folder, name, &format!("{LOW_POWER} --port-cells --launch {launch}"));
            format!("{:.2}% ({published}%)", run.saving())
        });
        println!("| {name} | {} |", Vec::from_iter(cells).join(" | "));
    }
}

fn heading(columns: &str) {
    println!("\n| {columns} |\n|---|{}", "--:|".repeat(columns.matches('|').count()));
}

struct Run {
    figures: Value,
    /// Of processor time, on one thread and with an empty cache.
    seconds: f64,
}

impl Run {
    fn of(folder: &Path, circuits: &str, flags: &str) -> Self {
        let path = |name: &str| {
            let paths =
                ["iscas85", "iscas89", "itc99"].map(|it| folder.join(format!("{it}/{name}.bench")));
            paths.into_iter().find(|path| path.exists()).unwrap()
        };
        let (cache, before) = (tempfile::tempdir().unwrap(), children_seconds());
        let mut command = Command::new(env!("CARGO_BIN_EXE_socdft"));
        command.args(["bist", "--json", "--threads", "1"]).env("SOCDFT_CACHE", cache.path());
        let output =
            command.args(circuits.split(' ').map(path)).args(flags.split(' ')).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Self {
            figures: serde_json::from_slice(&output.stdout).unwrap(),
            seconds: children_seconds() - before,
        }
    }

    fn at(&self, pointer: &str) -> f64 {
        self.figures.pointer(&format!("/{pointer}")).and_then(Value::as_f64).unwrap()
    }

    fn cells(&self, pointers: &str) -> String {
        Vec::from_iter(pointers.split(' ').map(|it| self.at(it).to_string())).join(" | ")
    }

    /// The faults that are neither detected nor proved redundant.
    fn missed(&self) -> f64 {
        self.at("faults") - self.at("detected") - self.at("redundant")
    }

    fn saving(&self) -> f64 {
        100.0 * (1.0 - self.at("gating/pulses") / self.at("gating/ungated_pulses"))
    }
}

/// The user and system time of all the children that have ended.
fn children_seconds() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").expect("this runs on Linux");
    let fields = stat.rsplit(") ").next().unwrap().split(' ').skip(13).take(2);
    fields.map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}
