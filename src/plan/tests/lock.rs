//! Reading, following and repairing a lock file.

use itertools::Itertools;

use super::random_specs::random_spec;
use super::{load, spec, spec_with_rates};
use crate::diagnostic::Result;
use crate::plan::{Document, TestEntry, follow, fresh, repair};
use crate::random::Random;
use crate::units::Cycles;

const TAMS: [&str; 3] = ["flexible", "bus", "rail"];

pub(super) fn lock(spec: &str) -> Document {
    let soc = load(spec);
    Document::of(&soc, &fresh(&soc).unwrap())
}

fn read(text: &str) -> Result<Document> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Document::read(file.path())
}

/// Also checks that the result is settled: it can be followed, and a second repair leaves it alone.
pub(super) fn repaired(spec: &str, lock: &Document) -> Document {
    let soc = load(spec);
    let plan = repair(&soc, lock).unwrap_or_else(|error| panic!("{error}\n{spec}\n{lock:?}"));
    let mended = Document::of(&soc, &plan);
    assert_eq!(follow(&soc, &mended).unwrap(), plan);
    assert_eq!(repair(&soc, &mended).unwrap(), plan);
    mended
}

fn entry<'a>(plan: &'a Document, like: &TestEntry) -> Option<&'a TestEntry> {
    plan.tests.iter().find(|test| (&test.core, &test.test) == (&like.core, &like.test))
}

#[test]
fn an_unchanged_spec_gives_back_even_an_edited_lock() {
    for tam in TAMS {
        let mut lock = lock(&spec(tam));
        for test in &mut lock.tests {
            (test.start, test.end) = (test.start + Cycles(7), test.end + Cycles(7));
            test.chains.reverse();
        }
        lock.test_cycles += Cycles(7);
        lock.total_cycles += Cycles(7);
        assert_eq!(repaired(&spec(tam), &read(&lock.to_json()).unwrap()), lock);
    }
}

#[test]
fn a_change_leaves_the_other_cores_and_the_order_alone() {
    let new_core = "cores:\n  - { name: new, inputs: 30, tests: [{ name: t, patterns: 40 }] }";
    let changes = [
        ("inputs: 9", "inputs: 10", "dsp"),
        ("[20, 19, 12, 7]", "[20, 19, 12, 7, 30]", "dsp"),
        ("scan: false, ", "", "dsp"),
        ("patterns: 30", "patterns: 300", ""),
        ("cycles: 90", "cycles: 900", ""),
        ("patterns: 11 }", "patterns: 11 }, { name: more, patterns: 3 }", ""),
        (", tests: [{ name: u, patterns: 11 }]", "", "uart"),
        ("width: 2", "width: 1", "uart"),
        ("count: 2", "count: 3", ""),
        ("cores:", new_core, ""),
        ("width: 6", "width: 9", ""),
        ("pipeline: 1", "pipeline: 3", ""),
        ("power_limit: 100", "power_limit: 70", ""),
        ("cores:", "resources: [{ name: r, users: [cpu, dsp.ring] }]\ncores:", ""),
        ("cores:", "schedule: { discipline: sessions }\ncores:", ""),
        ("[[dsp, rom]]", "[[dsp, rom, cpu, uart, aes]]", ""),
    ];
    for tam in TAMS {
        let before = lock(&spec(tam));
        for (old, new, changed) in changes {
            assert!(spec(tam).contains(old));
            let after = repaired(&spec(tam).replace(old, new), &before);
            let others = before.tests.iter().filter(|test| test.core != changed);
            let pairs = others.map(|was| (was, entry(&after, was).unwrap())).collect_vec();
            for (was, is) in &pairs {
                assert_eq!((&was.wires, &was.chains), (&is.wires, &is.chains), "{tam}: {new}");
            }
            for ((a, new_a), (b, new_b)) in pairs.iter().cartesian_product(&pairs) {
                let rivals = a.core == b.core || a.wires.iter().any(|wire| b.wires.contains(wire));
                assert!(!rivals || (a.start < b.start) == (new_a.start < new_b.start), "{new}");
            }
        }
    }
}

#[test]
fn a_bus_that_goes_leaves_no_gap_among_the_inner_wires() {
    let (spec, item) = (spec_with_rates("bus"), "\n  - ");
    let before = lock(&spec);
    for gone in 1..=3 {
        let mut parts = spec.split(item).collect_vec();
        parts.remove(gone);
        let after = repaired(&parts.join(item), &before);
        let wires = after.buses.iter().flat_map(|bus| bus.wires.clone()).sorted().collect_vec();
        assert_eq!(wires, (0..wires.len() as u32).collect_vec());
        assert!(after.tests.iter().all(|test| test.chains == entry(&before, test).unwrap().chains));
    }
}

#[test]
fn a_change_leaves_rates_domains_and_converters_alone() {
    let changes = [
        ("patterns: 9", "patterns: 90", ""),
        ("cycles: 80", "cycles: 800", ""),
        ("scan_flip_flops: 40", "scan_flip_flops: 47", "slow"),
        ("[12, 11]", "[12, 11, 30]", "bridge"),
        ("slowest_shift: 4", "slowest_shift: 2", "bridge"),
        ("power_limit: 100", "power_limit: 80", ""),
        ("width: 6", "width: 7", "gpu"),
        ("tam: { width: 7", "tam: { pipeline: 1, width: 9", ""),
    ];
    for tam in ["bus", "rail"] {
        let (spec, before) = (spec_with_rates(tam), lock(&spec_with_rates(tam)));
        assert_eq!(repaired(&spec, &read(&before.to_json()).unwrap()), before);
        for (old, new, changed) in changes {
            assert!(spec.contains(old));
            let after = repaired(&spec.replace(old, new), &before);
            for was in before.tests.iter().filter(|test| test.core != changed) {
                let decisions = |it: &TestEntry| {
                    (it.rate, it.wires.clone(), it.chains.clone(), it.domains.clone())
                };
                assert_eq!(decisions(entry(&after, was).unwrap()), decisions(was), "{tam}: {new}");
            }
        }
    }
}

#[test]
fn sessions_keep_their_members_and_a_precedence_its_wires() {
    for tam in TAMS {
        let spec = spec(tam) + "schedule: { discipline: sessions }\n";
        let before = lock(&spec);
        let longer = repaired(&spec.replace("patterns: 30", "patterns: 300"), &before);
        for [a, b] in before.tests.iter().zip(&longer.tests).array_combinations() {
            assert_eq!(a.0.start.cmp(&b.0.start), a.1.start.cmp(&b.1.start), "{tam}");
        }
        for order in ["[uart, cpu, dsp]", "[dsp, cpu, uart]"] {
            let after = repaired(&format!("{spec}precedence: [{order}]"), &before);
            for (was, is) in before.tests.iter().zip(&after.tests) {
                assert_eq!((&was.wires, &was.chains), (&is.wires, &is.chains), "{tam}: {order}");
            }
        }
    }
}

#[test]
fn new_names_change_nothing_else() {
    let rename = |text: &str| text.replace("dsp", "audio").replace("stuck", "delay");
    for tam in TAMS {
        let before = lock(&spec(tam));
        assert_eq!(repaired(&rename(&spec(tam)), &before).to_json(), rename(&before.to_json()));
    }
}

#[test]
fn another_architecture_keeps_the_chains() {
    for (from, to) in TAMS.into_iter().cartesian_product(TAMS) {
        let before = lock(&spec(from));
        let after = repaired(&spec(to), &before);
        for (was, is) in before.tests.iter().zip(&after.tests) {
            assert_eq!(was.chains, is.chains, "{from} to {to}");
            assert!(from == "flexible" || was.wires == is.wires, "{from} to {to}");
        }
    }
}

#[test]
fn follow_says_what_no_longer_fits() {
    let before = lock(&spec("bus"));
    for (old, new, complaint) in [
        ("width: 6", "width: 7", "not a bus TAM of width 7"),
        ("name: march", "name: walk", "lacks test `walk` of `rom`"),
        (", tests: [{ name: u, patterns: 11 }]", "", "no test `u` of `uart`"),
        ("inputs: 9", "inputs: 10", "has 9 input cells, but its core has 10"),
        ("patterns: 11", "patterns: 12", "test `u` of `uart` takes"),
        ("inputs: 4", "inputs: 5", "of `rom` have changed"),
    ] {
        let error = follow(&load(&spec("bus").replace(old, new)), &before).unwrap_err().to_string();
        assert!(error.contains(complaint) && error.contains("socdft generate"), "{error}");
    }
}

#[test]
fn a_bad_file_is_refused_at_its_line() {
    let text = lock(&spec("flexible")).to_json();
    for (old, new, complaint) in [
        ("\"version\": 1", "\"version\": 2, \"tests\": 0", "upgrade socdft"),
        ("\"start\": 0", "\"start\": 18446744073709551615", "more than the limit"),
        ("\"start\": 0", "\"start\": -1", "--replan"),
        ("\"inputs\": 9", "\"inputs\": 1e99", "--replan"),
        ("\"flexible\"", "\"µ\"", "unknown variant"),
        ("  \"tests\"", "<<<<<<< HEAD\n  \"tests\"", "--replan"),
    ] {
        let error = read(&text.replacen(old, new, 1)).unwrap_err();
        assert!(error.to_string().contains(complaint), "{error}");
        let at = error.diagnostics[0].location.as_ref().unwrap();
        let line = |text: &str, at: usize| text[..at].matches('\n').count();
        assert_eq!(line(&at.source.text, at.span.start), line(&text, text.find(old).unwrap()));
    }
    for text in ["", "[", "7", "{}", "{\"version\": 1}", &"[".repeat(100_000)] {
        assert!(read(text).unwrap_err().to_string().contains("not a valid plan"));
    }
}

#[test]
fn a_file_is_read_whole() {
    let text = lock(&spec("flexible")).to_json();
    let with = |key: &str| text.replacen("\"test\":", &format!("{key}, \"test\":"), 1);
    let cut_short = text.match_indices('\n').rev().skip(1).map(|(end, _)| text[..end].to_owned());
    for spoiled in cut_short.chain([text.repeat(2), format!("{text}]"), with("\"start\": 1")]) {
        assert_eq!(read(&spoiled).unwrap_err().diagnostics[0].code, "bad_plan");
    }
    assert_eq!(read(&with("\"remark\": [1]")).unwrap().to_json(), text);
}

#[test]
fn any_numbers_in_a_lock_can_be_repaired() {
    let mut random = Random::new(6);
    for spec in
        TAMS.map(spec).into_iter().chain([spec_with_rates("rail"), super::pieces::SPEC.into()])
    {
        let text = lock(&spec).to_json();
        let pieces = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        let pieces = pieces.map(|piece| str::from_utf8(piece).unwrap()).collect_vec();
        let spoiled = (0..100).filter_map(|_| {
            let mut pieces = pieces.clone();
            for _ in 0..=random.below(12) {
                let number = 1 + 2 * random.below(pieces.len() / 2);
                pieces[number] = ["0", "1", "2", "5", "6", "4294967295"][random.below(6)];
            }
            read(&pieces.concat()).ok()
        });
        let mended = spoiled.map(|lock| repaired(&spec, &lock)).collect_vec();
        assert!(mended.len() > 30);
    }
}

#[test]
fn any_lock_can_be_repaired_for_any_spec() {
    let mut random = Random::new(7);
    let mut lock = lock(&spec("flexible"));
    for round in 0..400 {
        lock = repaired(&random_spec(&mut random, round >= 250), &lock);
    }
}
