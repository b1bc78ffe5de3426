//! The manual's timing diagram is drawn from a simulation. `SOCDFT_REDRAW=1` writes it again.

use std::collections::HashMap;
use std::fmt::Write;

use crate::harness::{Sandbox, repository};

/// When a signal changes, in picoseconds, and whether it is high then.
type Wave = Vec<(u64, bool)>;

/// The one-bit signals of a value change dump, by their full names.
fn waves(vcd: &str) -> HashMap<String, Wave> {
    let (mut scope, mut names, mut changes, mut now) =
        (Vec::new(), Vec::new(), HashMap::<&str, Wave>::new(), 0);
    for line in vcd.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["$scope", _, name, _] => scope.push(name),
            ["$upscope", _] => drop(scope.pop()),
            ["$var", _, "1", code, name, ..] => {
                names.push((format!("{}.{name}", scope.join(".")), code))
            }
            [word] if word.starts_with('#') => now = word[1..].parse().unwrap(),
            [word] if word.starts_with(['0', '1', 'x']) => {
                changes.entry(&word[1..]).or_default().push((now, word.starts_with('1')))
            }
            _ => {}
        }
    }
    names.into_iter().filter_map(|(name, code)| Some((name, changes.get(code)?.clone()))).collect()
}

fn draw(rows: &[(&str, &Wave)], from: u64, to: u64) -> String {
    const LABELS: u64 = 130;
    const WIDTH: u64 = 900;
    let x = |time: u64| {
        LABELS as f64
            + (time.clamp(from, to) - from) as f64 * (WIDTH - LABELS - 15) as f64
                / (to - from) as f64
    };
    let bottom = 26 * rows.len() + 8;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        bottom + 22
    );
    for time in (from..=to).step_by(20_000) {
        let (at, nanoseconds) = (x(time), (time - from) / 1000);
        writeln!(svg, "<path d=\"M{at:.1} 4V{bottom}\" stroke=\"#ddd\"/>").unwrap();
        let unit = if time == from { " ns" } else { "" };
        writeln!(svg, "<text x=\"{at:.1}\" y=\"{}\" text-anchor=\"middle\" fill=\"#555\">{nanoseconds}{unit}</text>", bottom + 14).unwrap();
    }
    for (row, (label, wave)) in rows.iter().enumerate() {
        let y = |is_high: bool| 26 * row + if is_high { 10 } else { 24 };
        let start = wave.iter().rev().find(|change| change.0 <= from).unwrap().1;
        let mut path = format!("M{LABELS} {}", y(start));
        for &(time, is_high) in wave.iter().filter(|change| change.0 > from && change.0 < to) {
            write!(path, "H{:.1}V{}", x(time), y(is_high)).unwrap();
        }
        writeln!(svg, "<text x=\"6\" y=\"{}\">{label}</text>", y(false) - 2).unwrap();
        writeln!(svg, "<path d=\"{path}H{:.1}\" fill=\"none\" stroke=\"#1a4f8b\"/>", x(to))
            .unwrap();
    }
    svg + "</svg>\n"
}

#[test]
fn the_timing_diagram_is_what_the_simulator_shows() {
    let sandbox = Sandbox::new();
    let (spec, lock) =
        (repository("specs/clock_domains.yaml"), repository("generated/clock_domains/plan.json"));
    sandbox.socdft(&["sim", &spec, "--plan", &lock, "--vcd", "waves.vcd"]).exits(0);
    let waves = waves(&sandbox.read("waves.vcd"));
    let wave = |name: &str| &waves[&format!("clock_domains_bench.dut.u_bridge.{name}")];

    let rises = |name| wave(name).iter().filter(|change| change.1).map(|change| change.0);
    let started = rises("last_shift").next().unwrap();
    let opened = rises("in_window").find(|&time| time > started).unwrap();
    let rows = [
        ("wrck, 100 MHz", "wrck"),
        ("capture window", "in_window"),
        ("cpu clock, 200 MHz", "core_cpu_clk"),
        ("cpu scan enable", "core_cpu_scan_en"),
        ("bus clock, 100 MHz", "core_bus_clk"),
        ("bus scan enable", "core_bus_scan_en"),
        ("link clock, 133 MHz", "core_link_clk"),
        ("link scan enable", "core_link_scan_en"),
    ];
    let svg =
        draw(&rows.map(|(label, name)| (label, wave(name))), opened - 80_000, opened + 200_000);

    let file = repository("docs/capture-window.svg");
    if std::env::var_os("SOCDFT_REDRAW").is_some() {
        std::fs::write(&file, &svg).unwrap();
    }
    assert!(
        std::fs::read_to_string(&file).is_ok_and(|old| old == svg),
        "run this test with SOCDFT_REDRAW=1"
    );
}
