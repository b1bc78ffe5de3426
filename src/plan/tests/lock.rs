//! Reading, following and repairing a lock file.

use itertools::Itertools;

use super::{load, spec};
use crate::diagnostic::Result;
use crate::plan::{Document, TestEntry, follow, fresh, repair};
use crate::random::Random;
use crate::units::Cycles;

const TAMS: [&str; 3] = ["flexible", "bus", "rail"];

fn lock(spec: &str) -> Document {
    let soc = load(spec);
    Document::of(&soc, &fresh(&soc).unwrap())
}

fn read(text: &str) -> Result<Document> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Document::read(file.path())
}

/// Also checks that the result is settled: it can be followed, and a second repair leaves it alone.
fn repaired(spec: &str, lock: &Document) -> Document {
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
fn any_numbers_in_a_lock_can_be_repaired() {
    let mut random = Random::new(6);
    for tam in TAMS {
        let text = lock(&spec(tam)).to_json();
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
        let mended = spoiled.map(|lock| repaired(&spec(tam), &lock)).collect_vec();
        assert!(mended.len() > 50);
    }
}

/// A small SoC with names from a few, so that two of them have some in common.
fn random_spec(random: &mut Random) -> String {
    let mut below = |bound: usize| random.below(bound);
    let width = 1 + below(7);
    let (tam, stages, power) = (TAMS[below(3)], below(2), 5 + below(12));
    let mut text = format!(
        "version: 1\nname: chip\ntam: {{ width: {width}, architecture: {tam}, pipeline: {stages} }}\n\
         power_limit: {power}\nconflicts: [[c0, c1]]\ncores:\n"
    );
    for core in 0..2 + below(2) {
        let (count, inputs, outputs) = (1 + below(2), 1 + 5 * below(2), 4 * below(2));
        let chains = vec![7; below(2) * 3];
        let pin = if below(3) == 0 { format!("width: {},", 1 + below(width)) } else { "".into() };
        let tests = (0..below(3)).map(|test| {
            let kind = ["patterns", "scan: false, patterns", "cycles", "random_patterns"][below(4)];
            format!("{{ name: t{test}, {kind}: {}, power: {} }}", 1 + below(20), below(6))
        });
        text += &format!(
            "  - {{ name: c{core}, count: {count}, inputs: {inputs}, outputs: {outputs}, {pin} \
             scan_chains: {chains:?}, tests: [{}] }}\n",
            tests.format(", ")
        );
    }
    text
}

#[test]
fn any_lock_can_be_repaired_for_any_spec() {
    let mut random = Random::new(7);
    let mut lock = lock(&random_spec(&mut random));
    for _ in 0..300 {
        lock = repaired(&random_spec(&mut random), &lock);
    }
}
