//! Split tests: their repair, their faults, and what the program expects of them.

use itertools::Itertools;

use super::broken::{Fault, finds};
use super::load;
use super::lock::{lock, repaired};
use crate::hw::Design;
use crate::model::Logic;
use crate::plan::{Document, Plan, PlannedTest, Protocol, follow, fresh, harden};
use crate::program::{Pins, Place, Program, Signal, Target};
use crate::soc::Soc;
use crate::units::Cycles;

/// Both `a.t` and `b.t` run their first patterns early.
pub(super) const SPEC: &str = "version: 1
name: chip
tam: { width: 2, pipeline: 1 }
schedule: { discipline: preemptive }
cores:
  - name: a
    inputs: 3
    outputs: 5
    scan_chains: [9, 8]
    tests:
      - { name: t, patterns: 40, defect_probability: 0.3, detection: [{ patterns: 4, share: 0.95 }] }
      - { name: bist, cycles: 5 }
  - name: b
    scan_chains: [7, 7]
    tests: [{ name: t, patterns: 30, defect_probability: 0.3, detection: [{ patterns: 3, share: 0.95 }] }]
";

#[test]
fn a_change_keeps_the_pieces_and_their_wires() {
    let before = lock(SPEC);
    let decisions = |plan: &Document| {
        let scanned = plan.tests.iter().filter(|it| it.test == "t");
        scanned.map(|it| (it.wires.clone(), it.chains.clone())).collect_vec()
    };
    assert!(decisions(&before).len() > 2);
    for (old, new) in [
        ("patterns: 40", "patterns: 400"),
        ("patterns: 40", "patterns: 7"),
        ("cycles: 5 }", "cycles: 5 }\n      - { name: more, cycles: 1 }"),
        ("pipeline: 1", "pipeline: 0"),
        ("preemptive", "preemptive, control: bus"),
        ("name: b\n", "name: c\n"),
    ] {
        assert_eq!(
            decisions(&repaired(&SPEC.replace(old, new), &before)),
            decisions(&before),
            "{new}"
        );
    }
    let whole = SPEC.replace("preemptive", "run_to_completion");
    assert_eq!(decisions(&repaired(&whole, &before)).len(), 2);
    let error = follow(&load(&SPEC.replace("patterns: 40", "patterns: 41")), &before).unwrap_err();
    assert!(error.to_string().contains("pieces of test `t` of `a`"), "{error}");
}

#[test]
fn faults_of_pieces() {
    let faults: &[Fault] = &[
        ("make up the whole", |plan| _ = plan.tests[0][0].later.pop()),
        ("make up the whole", |plan| plan.tests[0][0].part.as_mut().unwrap().count += 1),
        ("wrong last piece", |plan| plan.tests[0][0].part.as_mut().unwrap().is_last = true),
        ("out of order", |plan| plan.tests[0][0].later[0].start = Cycles(0)),
        ("but runs from", |plan| plan.tests[0][0].end.0 -= 1),
        ("is paused", |plan| {
            let (pause, far) = (plan.test_cycles, plan.test_cycles + Cycles(5));
            for piece in &mut plan.tests[0][0].later {
                (piece.start, piece.end) = (piece.start + far, piece.end + far);
            }
            (plan.tests[0][1].start, plan.tests[0][1].end) = (pause, far);
        }),
    ];
    finds(SPEC, faults);
}

/// What `tam_in` carries and what `tam_out` should in each cycle of the schedule.
fn vectors(soc: &Soc, plan: &Plan) -> Vec<(Vec<bool>, Vec<Logic>)> {
    let (soc, plan) = harden(soc, plan);
    let recordings = soc.cores.iter().map(|_| None).collect();
    let (design, pins) = (Design::new(&soc, &plan), Pins::of(&soc));
    let tam_in = Pins::position(&pins.inputs, Signal::TamIn);
    let tam_out = Pins::position(&pins.outputs, Signal::TamOut);
    let (target, mut all) =
        (Target { design, pins, recordings, place: Place::OnTester }, Vec::new());
    let streamed = Program::Production.stream::<()>(&target, &mut |vector| {
        all.push((vector.drive[tam_in..].to_vec(), vector.expect[tam_out..].to_vec()));
        Ok(())
    });
    assert_eq!(streamed, Ok(()));
    all.split_off(Protocol::of(&soc).set_up().0 as usize)
}

#[test]
fn pieces_carry_the_very_patterns_and_responses_of_the_whole_test() {
    let folder = tempfile::tempdir().unwrap();
    let gates =
        "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(d)\nr = DFF(y)\nd = AND(a, b, r)\ny = XOR(q, d)\n";
    std::fs::write(folder.path().join("c.bench"), gates).unwrap();
    let [whole, split] = ["run_to_completion", "preemptive"].map(|discipline| {
        let spec = format!(
            "version: 1\nname: chip\ntam: {{ width: 2 }}\nschedule: {{ discipline: {discipline} }}\n\
             cores: [{{ name: c, count: 3, width: 1, netlist: c.bench, \
             tests: [{{ name: t, faults: stuck_at }}] }}]"
        );
        std::fs::write(folder.path().join("chip.yaml"), spec).unwrap();
        let soc = crate::spec::load(&folder.path().join("chip.yaml"), Default::default()).unwrap().0;
        let plan = fresh(&soc).unwrap();
        assert_eq!(plan.pieces().count() > 3, discipline == "preemptive");
        let vectors = vectors(&soc, &plan);
        let of_test = |test: &PlannedTest| {
            let cycles = test.pieces().flat_map(|it| (it.start.0..it.end.0).cartesian_product(&it.wires));
            let bits = cycles.map(|(cycle, &wire)| (&vectors[cycle as usize], wire as usize));
            bits.map(|(vector, wire)| (vector.0[wire], vector.1[wire])).collect_vec()
        };
        plan.tests.iter().flatten().map(of_test).collect_vec()
    });
    assert!(whole[0].iter().any(|&(_, response)| response == Logic::One));
    assert_eq!(whole, split);
}

#[test]
fn no_response_is_lost_in_a_pause() {
    let soc = load(SPEC);
    let plan = fresh(&soc).unwrap();
    let vectors = vectors(&soc, &plan);
    let resumed = plan.pieces().filter(|(_, it)| it.part.is_some_and(|part| part.first > 0));
    let bits = resumed.flat_map(|(_, it)| (it.start.0 + 2..it.end.0).cartesian_product(&it.wires));
    let bits = bits.map(|(cycle, &wire)| vectors[cycle as usize].1[wire as usize]).collect_vec();
    assert!(bits.len() > 100 && !bits.contains(&Logic::Unknown));
}
