//! d695 from its netlists, with and without compression.

use std::path::Path;

use serde_json::{Value, json};

use crate::run::{head, plan_spec};

const NETLISTS: [&str; 10] = [
    "iscas85/c6288",
    "iscas85/c7552",
    "iscas89/s838.1",
    "iscas89/s9234.1",
    "iscas89/s38584.1",
    "iscas89/s13207.1",
    "iscas89/s15850.1",
    "iscas89/s5378",
    "iscas89/s35932",
    "iscas89/s38417",
];

pub fn table(benchmarks: &Path) {
    let columns = ["Compression", "Wires", "Test cycles", "Stored bits", "Decoders", "Seconds"];
    head("Compression", 1, &columns);
    let cores = (1..).zip(NETLISTS).map(|(number, netlist)| {
        let netlist = benchmarks.join(format!("{netlist}.bench")).canonicalize().unwrap();
        json!({ "name": format!("m{number}"), "netlist": netlist, "tests": [{ "name": "t", "faults": "stuck_at" }] })
    });
    let mut spec = json!({ "version": 1, "name": "d695", "cores": cores.collect::<Value>() });
    for width in [8, 16, 32] {
        for (name, compression) in [
            ("none", json!({ "only": [] })),
            ("least time", json!({})),
            ("`time_weight: 0.5`", json!({ "time_weight": 0.5 })),
            ("least bits", json!({ "time_weight": 0 })),
        ] {
            (spec["tam"], spec["compression"]) = (json!({ "width": width }), compression);
            let it = plan_spec(&spec);
            let tests = it.json["tests"].as_array().unwrap().iter();
            let decoders = tests.filter(|test| test["selective_encoding"] == true).count();
            println!(
                "| {name} | {width} | {} | {} | {decoders} | {:.1} |",
                it.cycles, it.json["stored_bits"], it.seconds
            );
        }
    }
}
