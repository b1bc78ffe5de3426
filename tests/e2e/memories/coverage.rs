//! Every single fault of each class, against what theory says of each March test.

use std::fs;

use super::campaign::{self, Case, LEAK};
use super::{chip, sim_with};
use crate::harness::repository;

const CLASSES: [&str; 11] =
    ["SAF", "AF", "TF", "CFin", "CFid", "CFst", "RDF", "DRDF", "WDF", "DRF", "In a word"];

/// A title, the keys, and the classes that it is known to catch whole: see van de Goor, "Testing
/// Semiconductor Memories", and Hamdioui et al., "March SS".
const TESTS: [(&str, &str, &str); 14] = [
    ("MATS+", "march: MATS+", "SAF AF RDF"),
    ("March C-", "march: March C-", "SAF AF TF CFin CFid CFst RDF"),
    ("March SS", "march: March SS", "SAF AF TF CFin CFid CFst RDF DRDF WDF"),
    ("March C- with `retention`", "retention: { pause: 64 }", "SAF AF TF CFin CFid CFst RDF DRF"),
    ("March C- with `intra_word`", "backgrounds: [intra_word]", "SAF AF TF CFin CFid CFst RDF"),
    ("MATS", "march: MATS", "SAF RDF"),
    ("MATS++", "march: MATS++", "SAF AF TF RDF"),
    ("March X", "march: March X", "SAF AF TF CFin RDF"),
    ("March Y", "march: March Y", "SAF AF TF CFin RDF DRDF"),
    ("March A", "march: March A", "SAF AF TF CFin CFid RDF"),
    ("March B", "march: March B", "SAF AF TF CFin CFid RDF"),
    ("March U", "march: March U", "SAF AF TF CFin CFid CFst RDF"),
    ("March LR", "march: March LR", "SAF AF TF CFin CFid CFst RDF"),
    ("March G", "march: March G, retention: { pause: 64 }", "SAF AF TF CFin CFid RDF DRF"),
];

/// Each with the index of its class.
fn all_faults(words: u32, width: u32) -> Vec<(usize, [u32; 7])> {
    let class = |name| CLASSES.iter().position(|it| *it == name).unwrap();
    let cells: Vec<_> =
        (0..words).flat_map(|word| (0..width).map(move |bit| (word, bit))).collect();
    let mut faults = Vec::new();
    for (&(word, bit), value) in cells.iter().flat_map(|cell| [(cell, 0), (cell, 1)]) {
        for (name, kind) in
            [("SAF", 0), ("TF", 1), ("DRF", 8), ("RDF", 9), ("DRDF", 10), ("WDF", 11)]
        {
            faults.push((class(name), [kind, value, 0, word, bit, 0, 0]));
        }
        faults.extend((bit == 0).then_some((class("AF"), [5, value, 0, word, 0, 0, 0])));
        for &(other, place) in cells.iter().filter(|&&it| it != (word, bit)) {
            let kinds = [("CFin", 2, 0, value), ("CFid", 3, value, 0), ("CFid", 3, value, 1)];
            for (name, kind, value, trigger) in
                kinds.into_iter().chain([0, 1].map(|it| ("CFst", 4, value, it)))
            {
                let name = if other == word { "In a word" } else { name };
                faults.push((class(name), [kind, value, trigger, word, bit, other, place]));
            }
            let kinds = (6 + value..=7).filter(|_| (bit, place) == (0, 0));
            faults.extend(kinds.map(|kind| (class("AF"), [kind, value, 0, word, 0, other, 0])));
        }
    }
    faults
}

/// Checks the first `tests` against theory, and gives the table. A fault counts as caught only if it is,
/// whether the cells power up at 0 or at 1.
fn measure(tests: usize, words: u32, width: u32, simulator: &str) -> String {
    let memory = |(index, (_, keys, _))| {
        format!("  - {{ name: m{index}, words: {words}, width: {width}, {keys} }}\n")
    };
    let memories: String = TESTS.into_iter().take(tests).enumerate().map(memory).collect();
    let sandbox =
        chip(&format!("tam: {{ width: 1 }}\nschedule: {{ effort: 0 }}\nmemories:\n{memories}"));
    let (faults, all) = (all_faults(words, width), (1 << tests) - 1);
    let sets = faults.iter().map(|fault| vec![(all, fault.1)]).chain([Vec::new()]);
    let cases = sets.flat_map(|faults| {
        [0, 1].map(|powers_up_at| Case { powers_up_at, faults: faults.clone() })
    });
    let results = campaign::run(&sandbox, tests, "", &Vec::from_iter(cases), simulator);
    let passed: Vec<_> = results.chunks(2).map(|both| both[0][0] | both[1][0]).collect();
    assert_eq!(results[2 * faults.len()..], [[all], [all]], "a good memory fails");

    let count = |class: usize, wanted: &dyn Fn(u32) -> bool| {
        faults
            .iter()
            .zip(&passed)
            .filter(|(fault, passed)| fault.0 == class && wanted(**passed))
            .count()
    };
    let totals: [usize; 11] = std::array::from_fn(|class| count(class, &|_| true));
    let mut table =
        format!("| Test | {} |\n|---|{}\n", CLASSES.join(" | "), "--:|".repeat(CLASSES.len()));
    table += &format!("| Faults | {} |\n", totals.map(|it| it.to_string()).join(" | "));
    for (index, (title, keys, theory)) in TESTS.into_iter().take(tests).enumerate() {
        let cells: [String; 11] = std::array::from_fn(|class| {
            let caught = count(class, &|passed| passed >> index & 1 == 0);
            if theory.split(' ').any(|it| it == CLASSES[class]) {
                assert_eq!(caught, totals[class], "{title} misses some {}", CLASSES[class]);
            } else if CLASSES[class] == "DRF" {
                assert!(
                    caught == 0 && !keys.contains("retention"),
                    "{title} sees a leak with no pause"
                );
            }
            if caught == totals[class] { "all".into() } else { caught.to_string() }
        });
        table += &format!("| {title} | {} |\n", cells.join(" | "));
    }
    table
}

#[test]
fn march_tests_catch_what_theory_says() {
    // The weak one shows that the faults are not caught by just any test.
    assert!(measure(4, 3, 1, "icarus").contains("| MATS+ | all | all | 3 | 9 |"));
}

#[test]
#[ignore = "takes a minute or more"]
fn the_manual_has_the_measured_coverage() {
    let table = measure(TESTS.len(), 5, 2, "verilator");
    assert!(
        fs::read_to_string(repository("docs/measurements.md")).unwrap().contains(&table),
        "{table}"
    );
}

#[test]
fn a_leak_needs_a_pause_that_is_long_enough() {
    let leak = |value: u8| format!("ram:leak_to_{value}:2.1:{LEAK}");
    for (keys, code) in
        [("", 0), ("retention: { pause: 20, fixed: true }", 0), ("retention: { pause: 60 }", 1)]
    {
        let sandbox = chip(&format!(
            "tam: {{ width: 1 }}\nmemories: [{{ name: ram, words: 3, width: 2, {keys} }}]"
        ));
        for value in [0, 1] {
            let result = sim_with(&sandbox, &[&leak(value)], &[], code);
            assert_eq!(result["memories"][0]["address"] == 2, code == 1, "{result}");
        }
    }
}

#[test]
fn every_bit_is_tested_where_the_mask_does_not_divide_the_word() {
    let sandbox = chip(
        "tam: { width: 1 }\nmemories: [{ name: ram, words: 2, width: 39, write_mask: 8, wrap: false }]",
    );
    for (fault, bit) in
        [("stuck_at_0:1.38", 38), ("unmasked:38", 38), ("unmasked:8", 8), ("no_fall:0.32", 32)]
    {
        let result = sim_with(&sandbox, &[&format!("ram:{fault}")], &[], 1);
        assert_eq!(result["memories"][0]["bits"], serde_json::json!([bit]), "{fault}");
    }
}

#[test]
fn a_background_shows_what_solid_data_hides() {
    // It shows only where bit 2 is 1 and bit 0 is not.
    let within = "ram:set_while_1:1.0:1.2";
    for (backgrounds, code) in
        [("solid", 0), ("checkerboard", 0), ("\"0011\"", 1), ("intra_word", 1)]
    {
        let memory = format!("{{ name: ram, words: 3, width: 4, backgrounds: [{backgrounds}] }}");
        sim_with(
            &chip(&format!("tam: {{ width: 1 }}\nmemories: [{memory}]")),
            &[within],
            &[],
            code,
        );
    }
    // With one write and one read of each word, two addresses are told apart only by their data.
    for (background, other, code) in [
        ("solid", 1, 0),
        ("column_stripe", 1, 1),
        ("column_stripe", 2, 0),
        ("row_stripe", 1, 0),
        ("row_stripe", 2, 1),
        ("checkerboard", 2, 1),
        ("checkerboard", 3, 0),
    ] {
        let keys =
            format!("words_per_row: 2, march: \"up(w0); up(r0)\", backgrounds: [{background}]");
        let sandbox = chip(&format!(
            "tam: {{ width: 1 }}\nmemories: [{{ name: ram, words: 4, width: 1, {keys} }}]"
        ));
        sim_with(&sandbox, &[&format!("ram:other_word:0:{other}")], &[], code);
    }
}
