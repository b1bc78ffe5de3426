//! Two-pattern tests and light wrappers on random interconnects, beside the averages of Xu's thesis.

use std::path::Path;

use itertools::Itertools;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::run::{Planned, head, import, plan_spec};

const INTERCONNECTS: u64 = 100;
const WIDEST_BUS: u64 = 32;

/// The mean cycles on 8, 16 and so on to 64 wires: Tables 5.1 to 5.4.
const TWO_PATTERN: [(&str, [u64; 8]); 4] = [
    ("g1023", [126976, 65326, 43906, 33971, 29057, 27236, 26728, 26538]),
    ("p22810", [1251036, 653548, 491847, 397183, 337832, 301209, 286088, 278992]),
    ("p34392", [2715071, 1245226, 1018869, 863964, 836397, 836274, 836274, 835413]),
    ("p93791", [4228052, 2227268, 1506468, 1206364, 1057245, 841771, 641982, 623852]),
];

/// Tables 6.3 to 6.6.
const LIGHT: [(&str, [u64; 8]); 4] = [
    ("g1023", [188585, 91760, 63304, 49676, 42305, 37667, 34589, 31997]),
    ("p34392", [4019375, 2049255, 1477729, 1208688, 1064984, 979985, 923876, 895010]),
    ("p93791", [5192296, 2598762, 1827146, 1313552, 1132204, 973060, 795703, 680408]),
    ("t512505", [29758333, 12836625, 11157350, 7005682, 5961920, 5958941, 5958844, 5958789]),
];

pub fn two_pattern(benchmarks: &Path) {
    tables(benchmarks, "Two-pattern tests", &TWO_PATTERN, |core| {
        let is_scanned = core["scan_chains"].as_array().is_some_and(|chains| !chains.is_empty());
        let tests = core["tests"].as_array_mut().into_iter().flatten();
        for test in tests.filter(|test| is_scanned && test.get("patterns").is_some()) {
            test["launch"] = json!("capture");
        }
    });
}

pub fn light(benchmarks: &Path) {
    tables(benchmarks, "Light wrappers", &LIGHT, |core| core["wrapper"] = json!("auto"));
}

/// A row that the rules alone do not reach is planned again, with the usual search.
fn tables(benchmarks: &Path, title: &str, published: &[(&str, [u64; 8])], mark: fn(&mut Value)) {
    let columns = [
        "SoC",
        "Wires",
        "Thesis",
        "Mean cycles",
        "Against it",
        "Mean bound",
        "Effort",
        "Light cores",
        "Cells saved",
    ];
    head(title, 1, &columns);
    for (name, means) in published {
        let mut plain = import(benchmarks, name);
        plain["cores"].as_array_mut().unwrap().iter_mut().for_each(mark);
        for (width, &thesis) in (8..).step_by(8).zip(means) {
            for effort in [0, 1] {
                let plans = (0..INTERCONNECTS).into_par_iter().map(|seed| {
                    let mut spec = wired(&plain, seed);
                    (spec["tam"], spec["schedule"]) =
                        (json!({ "width": width }), json!({ "effort": effort }));
                    plan_spec(&spec)
                });
                let plans: Vec<Planned> = plans.collect();
                let mean =
                    plans.iter().map(|plan| plan.cycles).sum::<u64>().div_ceil(INTERCONNECTS);
                if mean > thesis && effort == 0 {
                    continue;
                }
                let instances =
                    plans.iter().flat_map(|plan| plan.json["instances"].as_array().unwrap());
                let [light, saved] = shares(&instances.collect_vec());
                let bound = plans.iter().map(|plan| plan.bound).sum::<u64>() / INTERCONNECTS;
                let against = crate::run::above(mean, thesis);
                println!(
                    "| {name} | {width} | {thesis} | {mean} | {against:+.1}% | {bound} | {effort} | {light:.1}% | {saved:.1}% |"
                );
                break;
            }
        }
    }
}

/// The percentages of instances that are light, and of cells that are saved.
fn shares(instances: &[&Value]) -> [f64; 2] {
    let sum = |key: &str| instances.iter().filter_map(|it| it[key].as_u64()).sum::<u64>() as f64;
    let light = instances.iter().filter(|it| it.get("saved_cells").is_some()).count();
    let cells = sum("inputs") + sum("outputs") + sum("bidirs");
    [100.0 * light as f64 / instances.len() as f64, 100.0 * sum("saved_cells") / cells]
}

/// The thesis's recipe: a bus for every ten cores, with three to eight of them on it, and one to three
/// producers for each core. It gives no widths. Here a bus takes at most half of a core's free inputs, the
/// producers share the rest as far as they have outputs, and what remains is a pin of the chip.
fn wired(plain: &Value, seed: u64) -> Value {
    let (mut spec, cores) = (plain.clone(), plain["cores"].as_array().unwrap());
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut draw = |among: Vec<usize>, least: usize, most: usize| {
        let count = least + random.next_u64() as usize % (most - least + 1);
        among.into_iter().sorted_by_cached_key(|_| random.next_u64()).take(count).collect_vec()
    };
    let [inputs, outputs] = ["inputs", "outputs"]
        .map(|key| cores.iter().map(|it| it[key].as_u64().unwrap_or(0)).collect_vec());
    let bits = |core: usize, port: &str, first: u64, width: u64| {
        format!("{}.{port}[{}:{first}]", cores[core]["name"].as_str().unwrap(), first + width - 1)
    };
    // The next input and the next output of each core.
    let (mut driven, mut read) = (vec![0; cores.len()], vec![0; cores.len()]);
    let mut next_outputs = |core: usize, width: u64| {
        let first = read[core].min(outputs[core] - width);
        read[core] = (first + width) % outputs[core];
        first
    };
    let (mut buses, mut connections) = (Vec::new(), Vec::new());
    for bus in 0..(cores.len() + 5) / 10 {
        let room = |core: usize| ((inputs[core] - driven[core]) / 2).min(outputs[core] / 2);
        let members = draw((0..cores.len()).filter(|&core| room(core) > 0).collect(), 3, 8);
        let width = members.iter().map(|&core| room(core)).fold(WIDEST_BUS, u64::min);
        let drivers = members.iter().map(|&core| {
            let first = next_outputs(core, width + 1);
            json!({ "from": bits(core, "data_out", first, width), "enable": bits(core, "data_out", first + width, 1) })
        });
        let to = members.iter().map(|&core| bits(core, "data_in", driven[core], width));
        buses.push(json!({ "name": format!("bus_{bus}"), "drivers": drivers.collect_vec(), "to": to.collect_vec() }));
        members.iter().for_each(|&core| driven[core] += width);
    }
    for core in 0..cores.len() {
        let producers =
            draw((0..cores.len()).filter(|&it| it != core && outputs[it] > 0).collect(), 1, 3);
        let by_size = producers.iter().sorted_by_key(|&&it| outputs[it]);
        for (&producer, left) in by_size.zip((1..=producers.len() as u64).rev()) {
            if let width @ 1.. = (inputs[core] - driven[core]).div_ceil(left).min(outputs[producer])
            {
                let from = bits(producer, "data_out", next_outputs(producer, width), width);
                connections.push(
                    json!({ "from": from, "to": bits(core, "data_in", driven[core], width) }),
                );
                driven[core] += width;
            }
        }
    }
    (spec["functional_buses"], spec["connections"]) = (json!(buses), json!(connections));
    spec
}
