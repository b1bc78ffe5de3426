//! Test times of the ITC'02 SoCs beside the best known.

use std::path::Path;

use crate::run::{above, head, plan, soc, targets};

/// The proved optima of test buses on d695, by TAM width.
const D695_BUSES: [(&str, u64); 3] = [("8", 83_580), ("16", 42_268), ("32", 21_437)];

pub fn table(benchmarks: &Path) {
    let columns = [
        "SoC",
        "TAM",
        "Wires",
        "Test cycles",
        "Above bound",
        "Best known",
        "Against it",
        "Seconds",
    ];
    head("ITC'02", 2, &columns);
    let row = |name: &str, tam: &str, width: &str, known: u64| {
        let it = plan(&soc(benchmarks, name), &["--tam", tam, "--tam-width", width]);
        let (cycles, gap, against) =
            (it.cycles, above(it.cycles, it.bound), above(it.cycles, known));
        println!(
            "| {name} | {tam} | {width} | {cycles} | {gap:.2}% | {known} | {against:+.2}% | {:.1} |",
            it.seconds
        );
        cycles
    };
    let rows = targets(benchmarks, "itc02_test_cycles.csv");
    let (mut product, mut behind) = (1.0, 0);
    for [name, width, _, published, known] in &rows {
        let known = known.parse().unwrap();
        let cycles = row(name, "flexible", width, known);
        product *= cycles as f64 / known as f64;
        behind += usize::from(published.parse().is_ok_and(|published| cycles > published));
    }
    for (width, optimum) in D695_BUSES {
        row("d695", "bus", width, optimum);
    }
    let mean = product.powf(1.0 / rows.len() as f64);
    println!("\nFlexible TAM over best known, geometric mean: {mean:.4}");
    println!("Rows behind the best published: {behind}");
}
