//! Self-repair, against a trial of every allocation of spares.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::json;

use super::campaign::{self, Case};
use super::{chip, sim_with, times};

const WORDS: u32 = 12;
const WIDTH: u32 = 6;
/// The spare rows and columns of each memory, and its words in a row.
const MEMORIES: [[u32; 3]; 7] =
    [[1, 1, 1], [2, 2, 1], [0, 2, 1], [2, 0, 2], [2, 1, 2], [1, 3, 4], [3, 3, 1]];

/// A word, a bit, and the level at which it is stuck.
type Map = Vec<[u32; 3]>;

fn is_repairable(map: &Map, [rows, columns, per_row]: [u32; 3]) -> bool {
    (0u32..1 << (WORDS / per_row)).filter(|replaced| replaced.count_ones() <= rows).any(
        |replaced| {
            let left = map.iter().filter(|cell| replaced >> (cell[0] / per_row) & 1 == 0);
            left.fold(0u32, |bits, cell| bits | 1 << cell[1]).count_ones() <= columns
        },
    )
}

/// Faults along about as many lines as there are spares, so that the verdict is often a close one.
fn random_map(random: &mut Xoshiro256PlusPlus, [rows, columns, _]: [u32; 3]) -> Map {
    let (mut below, mut map) = (|bound: u32| random.next_u32() % bound, Map::new());
    for _ in 0..(rows + columns + 2).saturating_sub(below(3) + below(2) * below(4)) {
        let (word, bit, is_row) = (below(WORDS), below(WIDTH), below(rows + columns) < rows);
        for _ in 0..=below(5) {
            let cell = if is_row { [word, below(WIDTH)] } else { [below(WORDS), bit] };
            if map.iter().all(|other| other[..2] != cell) {
                map.push([cell[0], cell[1], below(2)]);
            }
        }
    }
    map
}

/// `maps` has one for each of the first memories. Gives how many could be repaired, and how many not.
fn check(maps: &[Vec<Map>], simulator: &str) -> [usize; 2] {
    let memories = &MEMORIES[..maps[0].len()];
    let (mut spec, mut wires, mut fuses, mut from) =
        (String::new(), String::new(), 0, "fuse_in".to_owned());
    for (index, &[rows, columns, per_row]) in memories.iter().enumerate() {
        let spares =
            format!("spare_rows: {rows}, spare_columns: {columns}, words_per_row: {per_row}");
        spec += &format!(
            "  - {{ name: m{index}, words: {WORDS}, width: {WIDTH}, march: MATS+, {spares} }}\n"
        );
        let pins = [
            ("clk", "clk0"),
            ("clk", "repair_clk"),
            ("csb", "csb0"),
            ("web", "web0"),
            ("addr", "addr0"),
        ];
        let more = [
            ("din", "din0"),
            ("repair_rst_n", "repair_rst_n"),
            ("repair_shift", "repair_shift"),
            (&from, "repair_in"),
        ];
        for (pin, port) in pins.into_iter().chain(more) {
            wires += &format!("  - {{ from: {pin}, to: m{index}.{port} }}\n");
        }
        wires += &format!(
            "  - {{ from: m{index}.dout0, to: \"dout[{}:{}]\" }}\n",
            6 * index + 5,
            6 * index
        );
        from = format!("m{index}.repair_out");
        fuses += rows * (5 - per_row.ilog2()) + columns * 4;
    }
    let sandbox = chip(&format!(
        "tam: {{ width: 1 }}\nschedule: {{ abort_on_fail: false, effort: 0 }}\nmemories:\n{spec}\
         connections:\n{wires}  - {{ from: {from}, to: fuse_out }}"
    ));
    let case = |maps: &Vec<Map>| {
        let faults = (0..).zip(maps).flat_map(|(memory, map)| {
            map.iter().map(move |&[word, bit, level]| (1 << memory, [0, level, 0, word, bit, 0, 0]))
        });
        Case { powers_up_at: 0, faults: faults.collect() }
    };
    let defines = format!("`define FUNCTIONAL\n`define FUSES {fuses}");
    let results = campaign::run(
        &sandbox,
        memories.len(),
        &defines,
        &Vec::from_iter(maps.iter().map(case)),
        simulator,
    );
    let mut tally = [0; 2];
    for (maps, result) in maps.iter().zip(results) {
        for (index, (map, &spares)) in maps.iter().zip(memories).enumerate() {
            let can = is_repairable(map, spares);
            // Its verdict; and whether it works, without its repair, and with the repair loaded again.
            let seen = Vec::from_iter(result.iter().map(|word| word >> index & 1 == 1));
            assert_eq!(seen, [can, can, map.is_empty(), can], "{spares:?} with {map:?}");
            tally[usize::from(!can)] += 1;
        }
    }
    tally
}

fn random_maps(count: usize, memories: usize) -> Vec<Vec<Map>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(12);
    (0..count)
        .map(|_| MEMORIES[..memories].iter().map(|&it| random_map(&mut random, it)).collect())
        .collect()
}

#[test]
fn the_verdict_is_that_of_exhaustive_search_and_a_repaired_memory_works() {
    let [repaired, lost] = check(&random_maps(24, 5), "icarus");
    assert!(repaired >= 30 && lost >= 30, "{repaired} and {lost}");
}

#[test]
#[ignore = "takes a minute or more"]
fn so_it_is_for_every_map_of_a_corner_and_thousands_of_others() {
    let mut maps = random_maps(4096, MEMORIES.len());
    for set in 0..1 << 12 {
        let cells = (0..12).filter(|cell| set >> cell & 1 == 1);
        maps.push(vec![
            cells.map(|cell| [cell / 4 * 4, cell % 4, cell % 2]).collect();
            MEMORIES.len()
        ]);
    }
    let [repaired, lost] = check(&maps, "verilator");
    println!("{repaired} maps were repaired, and {lost} could not be");
}

const TWO: &str = "tam: { width: 1 }
memories:
  - { name: a, words: 6, width: 4, spare_rows: 1, spare_columns: 1, march: MATS+, retention: { pause: 40 } }
  - { name: b, words: 9, width: 3, spare_rows: 1, march: MATS+ }";

#[test]
fn the_sequencer_skips_stops_and_finishes_early() {
    let sandbox = chip(TWO);
    let plan = sandbox.socdft(&["plan", "chip.yaml", "--json"]).exits(0).json();
    let clean = sim_with(&sandbox, &[], &[], 0);
    assert!(clean["memories"].is_null() && clean["done_at"] == plan["clean_cycles"], "{clean}");
    assert!(plan["clean_cycles"].as_u64() < plan["test_cycles"].as_u64());

    // Only the pause shows the leak, and the retest has pauses too.
    let repaired =
        sim_with(&sandbox, &["a:leak_to_0:4.1:35", "a:stuck_at_1:2.0", "a:stuck_at_1:2.3"], &[], 0);
    let reading = json!({
        "memory": "a", "address": 2, "bits": [0, 3], "repaired": true, "rows": [2], "columns": [1],
        "repair_register": "0101101",
    });
    assert_eq!(repaired["memories"], json!([reading]));
    assert_eq!(repaired["done_at"], times(&plan, "a", "retest_retention_2")[1]);

    // Too few spares, and a spare that is faulty itself.
    for (second, stage) in [("b:stuck_at_0:8.2", "repair"), ("b:stuck_at_0:9.0", "retest")] {
        let lost = sim_with(&sandbox, &["b:stuck_at_0:3.1", second], &[], 1);
        assert_eq!(lost["failing_cores"], json!(["b"]));
        assert_eq!(lost["memories"][0]["repaired"], false);
        assert_eq!(lost["done_at"], times(&plan, "b", stage)[1]);
    }
}

#[test]
fn a_test_that_is_cut_short_has_not_passed() {
    // The first stops the schedule, and the bench then reads the verdicts of both.
    let sandbox = chip(
        "tam: { width: 1 }\nschedule: { abort_on_fail: true }\nmemories:
  - { name: m0, words: 2, width: 1 }
  - { name: m1, words: 9, width: 1 }",
    );
    let cases = [vec![], vec![(1, [0; 7])]].map(|faults| Case { powers_up_at: 0, faults });
    assert_eq!(campaign::run(&sandbox, 2, "", &cases, "icarus"), [[0b11], [0b00]]);
}

#[test]
fn a_clean_memory_is_not_retested() {
    let sandbox = chip(TWO);
    sandbox.socdft(&["sim", "chip.yaml", "--keep", "kept"]).exits(0);
    let bench = sandbox.read("kept/chip_bench.v");
    let watch = "always @(posedge wrck) if (dut.u_b.seq_select[2:1] != 0) $display(\"b runs again\");\nendmodule";
    sandbox.write("kept/chip_bench.v", bench.replacen("endmodule", watch, 1));
    let rerun =
        || sandbox.tool("make", &["-B", "-C", "kept", "icarus"]).stdout.contains("b runs again");
    assert!(!rerun());
    crate::hardware_rules::edit(
        &sandbox,
        "kept/rtl/chip_schedule.v",
        "(starts & ~skips)",
        "starts",
    );
    assert!(rerun());
}
