//! Hard mega-cores behind converters, beside Tables 7.5 and 7.6 of Qiang Xu's thesis (McMaster
//! University, 2005).
//!
//! A module of level 1 that has children is a mega-core. The thesis does not print their test times, so
//! each gets the parent's on all inner wires plus the children's on our own test buses. That
//! gives the two times that its tables reveal, 280,634 and 606,261, exactly.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::run::{Tally, head, import, plan_spec, soc};

const WIDTHS: [u32; 7] = [8, 16, 24, 32, 40, 48, 64];

struct Chip {
    name: &'static str,
    inner_width: u32,
    /// Of flip-flops in converters.
    budgets: [u64; 3],
    /// For each of [`WIDTHS`] and each budget; zero where there is no plan. Those of a586710 are printed
    /// with three digits, and stand here as the most that rounds to them.
    times: [[u64; 3]; 7],
}

pub fn table(benchmarks: &Path) {
    let columns =
        ["SoC", "Wires", "No converter", "Ours", "Tight budget", "Ours", "Loose budget", "Ours"];
    head("Tables 7.5 and 7.6: mega-cores on test buses", 1, &columns);
    let mut tally = Tally::default();
    for chip in &CHIPS {
        let mut spec = with_mega_cores(benchmarks, chip);
        for (width, times) in WIDTHS.into_iter().zip(chip.times) {
            let cells = chip.budgets.into_iter().zip(times).map(|(budget, published)| {
                spec["tam"] =
                    json!({ "width": width, "architecture": "bus", "converter_flip_flops": budget });
                if published == 0 { "- | -".into() } else { tally.add(&plan_spec(&spec), published) }
            });
            println!("| {} | {width} | {} |", chip.name, Vec::from_iter(cells).join(" | "));
        }
    }
    tally.print();
}

fn with_mega_cores(benchmarks: &Path, chip: &Chip) -> Value {
    let text = fs::read_to_string(soc(benchmarks, chip.name)).unwrap();
    let level = |line: &str| line.split_once(" Level ")?.1.split(' ').next()?.parse::<u32>().ok();
    let levels = text.lines().filter_map(level).filter(|&level| level > 0);
    let mut spec = import(benchmarks, chip.name);
    let modules: Vec<_> = levels.zip(spec["cores"].as_array().unwrap()).collect();
    let width = chip.inner_width;
    let cycles = |modules: &[(u32, &Value)]| {
        let tam = json!({ "width": width, "architecture": "bus" });
        let cores = Vec::from_iter(modules.iter().map(|module| module.1));
        plan_spec(&json!({ "version": 1, "name": "inner", "tam": tam, "cores": cores })).cycles
    };
    let cores = modules.chunk_by(|_, next| next.0 > 1).map(|family| {
        let ((_, parent), children @ [_, ..]) = (family[0], &family[1..]) else {
            return family[0].1.clone();
        };
        let cycles = cycles(&family[..1]) + cycles(children);
        json!({ "name": parent["name"], "mega_core": { "width": width, "cycles": cycles } })
    });
    spec["cores"] = cores.collect();
    spec
}

const CHIPS: [Chip; 4] = [
    Chip {
        name: "p22810",
        inner_width: 8,
        budgets: [0, 50, 500],
        times: [
            [992_297, 890_905, 870_622],
            [496_804, 474_023, 446_383],
            [353_619, 322_370, 317_063],
            [280_634, 280_634, 280_634],
            [280_634, 280_634, 280_634],
            [280_634, 280_634, 280_634],
            [280_634, 280_634, 280_634],
        ],
    },
    Chip {
        name: "a586710",
        inner_width: 8,
        budgets: [0, 50, 500],
        times: [
            [79_550_000, 79_550_000, 79_550_000],
            [52_750_000, 43_250_000, 42_150_000],
            [30_650_000, 28_750_000, 28_750_000],
            [21_950_000, 21_950_000, 21_950_000],
            [19_150_000, 19_150_000, 19_150_000],
            [15_350_000, 15_350_000, 15_350_000],
            [14_150_000, 14_150_000, 14_150_000],
        ],
    },
    Chip {
        name: "p34392",
        inner_width: 16,
        budgets: [0, 100, 1000],
        times: [
            [0, 2_281_733, 2_224_022],
            [1_467_705, 1_226_208, 1_156_969],
            [1_467_705, 834_337, 781_906],
            [776_537, 691_168, 626_821],
            [776_537, 606_261, 606_261],
            [606_261, 606_261, 606_261],
            [606_261, 606_261, 606_261],
        ],
    },
    Chip {
        name: "p93791",
        inner_width: 16,
        budgets: [0, 100, 1000],
        times: [
            [0, 3_697_813, 3_701_007],
            [1_865_140, 1_865_140, 1_804_088],
            [1_486_628, 1_240_103, 1_198_247],
            [1_486_628, 921_805, 913_078],
            [801_271, 756_160, 729_651],
            [801_271, 631_656, 611_859],
            [553_775, 473_503, 473_503],
        ],
    },
];
