//! The shift time of the multi-frequency core hCADT01, beside Table 4.2 of Qiang Xu's thesis
//! (McMaster University, 2005) and the optimum.

use std::path::Path;

use crate::run::{head, plan, targets};

pub fn table(benchmarks: &Path) {
    let spec = Path::new(env!("CARGO_MANIFEST_DIR")).join("specs/hcadt01.yaml");
    let columns = ["Power limit", "Wires", "Published", "Optimum", "Ours", "Seconds"];
    head("hCADT01, nanoseconds of shifting per pattern", 1, &columns);
    let (mut missed, mut slowest) = (0, 0.0);
    for [limit, width, published, optimum] in targets(benchmarks, "hcadt01_shift_ns.csv") {
        let limit = if limit.is_empty() { "none" } else { &limit };
        let it = plan(&spec, &["--tam-width", &width, "--power-limit", limit]);
        let ours = it.json["tests"][0]["shift_ns_per_pattern"].to_string();
        println!("| {limit} | {width} | {published} | {optimum} | {ours} | {:.3} |", it.seconds);
        missed += usize::from(ours != optimum);
        slowest = it.seconds.max(slowest);
    }
    println!("\n{missed} rows miss the optimum. The slowest took {slowest:.3} s.");
}
