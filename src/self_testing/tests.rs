//! The parts against brute force, and the coverage that is reported against whole faulty self-tests.

use std::fs;
use std::sync::Arc;

use itertools::{Itertools, iproduct};

use super::circuit::{Kind, Logic, width_to_count};
use super::colouring::{classes, colour};
use super::mode_lines::Input;
use super::model::{Model, stepper};
use super::{Block, Operator, gates, operator};
use crate::bits::{bits_of, number_of};
use crate::fault::list;
use crate::netlist::Controls;
use crate::random::Random;

/// The block of a core with these keys. `gates.bench` holds `netlist`.
fn block(keys: &str, netlist: &str) -> Arc<Block> {
    let folder = tempfile::tempdir().unwrap();
    let spec = format!(
        "version: 1\nname: a\ntam: {{ width: 1 }}\ncores: [{{ name: b, self_testing: {{ {keys} }} }}]"
    );
    fs::write(folder.path().join("a.yaml"), spec).unwrap();
    fs::write(folder.path().join("gates.bench"), netlist).unwrap();
    let (soc, _) = crate::spec::load(&folder.path().join("a.yaml"), Default::default()).unwrap();
    soc.cores.raw[0].self_testing.clone().unwrap()
}

#[test]
fn the_gates_of_every_operator_compute_it() {
    use Operator::*;
    let all = [
        Add, Subtract, Multiply, Divide, And, Or, Xor, Less, Not, Negate, Increment, Decrement,
        ShiftLeft, ShiftRight,
    ];
    let units = all.chunks(1).chain([&all[..3], &all[5..10], &all[8..]]);
    for (operators, width) in iproduct!(units, [2, 4, 64]) {
        let netlist = operator::unit(operators, width).netlist;
        let (selects, mut random) = (width_to_count(operators.len()), Random::new(3));
        let mut draw = || (random.word() >> random.below(64), random.word() >> random.below(64));
        let pairs = match width {
            64 => vec![draw(), draw(), draw(), (u64::MAX, 1), (5, 0)],
            _ => iproduct!(0..1 << width, 0..1 << width).collect(),
        };
        for ((a, b), select) in iproduct!(pairs, 0..1 << selects) {
            let second = if operators[0].operands() == 2 { width } else { 0 };
            let inputs =
                bits_of(a, width).chain(bits_of(b, second)).chain(bits_of(select, selects));
            let operator = operator::selected(operators, select as usize);
            let result = number_of(&gates::evaluate(&netlist, &inputs.collect_vec()));
            assert_eq!(result, operator.apply(a, b, width), "{operator:?} of {a} and {b}");
        }
    }
    for (operator, side, value) in iproduct!(all, 0..2, 0..16) {
        let Some((neutral, undo)) = operator.passes(side, 4) else { continue };
        let seed = undo.map_or(value, |undo| undo.apply(value, 0, 4));
        let (a, b) = if side == 0 { (seed, neutral) } else { (neutral, seed) };
        assert_eq!(operator.apply(a, b, 4), value, "{operator:?}");
    }
}

#[test]
fn a_generator_of_four_bits_gives_every_pattern_but_zero() {
    let states = itertools::iterate(1, |&state| stepper(4)(state)).take(16).collect_vec();
    assert_eq!(states[..15].iter().copied().sorted().collect_vec(), Vec::from_iter(1..16));
    assert_eq!(states[15], 1);
}

#[test]
fn colourings_are_proper_and_least() {
    let mut random = Random::new(5);
    for count in (0..8).cycle().take(40) {
        let edges =
            iproduct!(0..count, 0..count).filter(|(a, b)| a < b && random.bit()).collect_vec();
        let is_proper = |colours: &[usize]| edges.iter().all(|&(a, b)| colours[a] != colours[b]);
        let colours = colour(count, |a, b| edges.contains(&(a.min(b), a.max(b))));
        assert!(colours.len() == count && is_proper(&colours));
        let fewer = (0..count).map(|_| 1..classes(&colours).len());
        assert!(count == 0 || !fewer.multi_cartesian_product().any(|it| is_proper(&it)));
    }
}

/// Banks of `width` flip-flops, each fed by the banks that `feeds` lists, and one that feeds itself.
fn banks(width: usize, feeds: &[&[usize]]) -> String {
    let mut text =
        "INPUT(a)\nINPUT(b)\nOUTPUT(z)\nz = NOR(own, q0_0)\nown = DFF(next)\nnext = XOR(own, a)\n"
            .to_owned();
    for ((bank, sources), bit) in iproduct!(feeds.iter().enumerate(), 0..width) {
        let all = iproduct!(sources.iter(), 0..width)
            .map(|(bank, bit)| format!("q{bank}_{bit}"))
            .join(", ");
        let (it, other) = (format!("{bank}_{bit}"), format!("q{}_{bit}", sources[0]));
        text += &format!(
            "q{it} = DFF(d{it})\nd{it} = XOR(p{it}, m{it})\np{it} = XOR({all})\nm{it} = NAND({other}, b)\n"
        );
    }
    text
}

#[test]
fn flip_flops_are_clustered_and_sessions_coloured() {
    for (width, feeds, limit, sessions, [bilbos, cbilbos], lines) in [
        (4, &[&[1][..], &[0]][..], 9, 2, [2, 1], 2),
        (33, &[&[1], &[0]], 9, 2, [4, 1], 2),
        (4, &[&[1], &[2], &[0]], 9, 3, [3, 1], 3),
        (4, &[&[1, 2], &[0, 2], &[0, 1]], 2, 2, [1, 3], 1),
        (4, &[&[1], &[0]], 1, 1, [0, 3], 0),
    ] {
        let block =
            block(&format!("netlist: gates.bench, sessions: {limit}"), &banks(width, feeds));
        let report = block.report();
        let count = |kind| {
            report["registers"].as_array().unwrap().iter().filter(|it| it["kind"] == kind).count()
        };
        let found =
            (block.circuit.sessions.len(), [count("bilbo"), count("cbilbo")], block.modes.count());
        assert_eq!(found, (sessions, [bilbos, cbilbos], lines), "{feeds:?}");
        assert_eq!(block.coverage(), 100.0);
        // One line, the self-test's own, takes every register out of functional mode.
        let lines = block.modes.lines.iter().filter(|it| it.0.1 == Input::Test);
        assert!(lines.map(|it| it.1).all(|&line| line == super::mode_lines::Line::Testing));
    }
}

/// The faults that are reported as detected, and those with which some signature is wrong.
fn campaign(block: &Block) -> (usize, usize) {
    let mut failing = 0;
    for (node, it) in block.circuit.nodes.iter().enumerate() {
        let Kind::Unit { logic, inputs } = &it.kind else { continue };
        let netlist = &block.circuit.logic[*logic].netlist;
        let mut circuit = block.circuit.clone();
        let logic = circuit.logic.len();
        circuit.nodes[node].kind = Kind::Unit { logic, inputs: inputs.clone() };
        for fault in list::collapsed(netlist, &Controls::of(netlist), false) {
            circuit.logic.truncate(logic);
            circuit
                .logic
                .push(Logic { netlist: fault.put_into(netlist.clone()), operators: vec![] });
            let mut model = Model::new(&circuit);
            let rows = block.program.sessions.iter().enumerate();
            let fails = rows.flat_map(|(at, rows)| rows.iter().map(move |row| (at, row))).any(
                |(at, row)| {
                    let mut differs = false;
                    model.run(at, row, |it| {
                        differs =
                            row.expected.iter().any(|&(node, value)| it.signature(node) != value)
                    });
                    differs
                },
            );
            failing += usize::from(fails);
        }
    }
    (block.program.units.iter().map(|unit| unit.detected).sum(), failing)
}

/// With no random patterns, only vectors that are justified and observed correctly can pass this.
#[test]
fn the_faults_that_are_counted_do_fail_the_self_test() {
    let path = |width| {
        format!(
            "data_path: {{ width: {width}, inputs: [a, b, c], outputs: [g], area: {{ multiplexer: 90000 }}, operations: [
               {{ result: d, operator: subtract, operands: [a, b], step: 1 }},
               {{ result: e, operator: increment, operands: [d], step: 2 }},
               {{ result: f, operator: xor, operands: [e, c], step: 3, unit: alu }},
               {{ result: h, operator: or, operands: [f, c], step: 4, unit: alu }},
               {{ result: g, operator: add, operands: [h, c], step: 5 }}] }}"
        )
    };
    let table = "state_table: { inputs: [a, b], outputs: [y, z], transitions: [
        { from: p, when: 1-, to: q, outputs: 1- }, { from: q, when: '01', to: r, outputs: '01' },
        { from: q, when: '10', to: s }, { from: r, to: t, outputs: '11' }, { from: s, when: -1, to: p },
        { from: t, when: '00', to: q, outputs: '10' }] }";
    let (mut counted, mut missed) = (0, 0);
    for keys in [
        format!("{}, patterns: 0", path(8)),
        format!("{}, patterns: 16, generator: accumulator, compactor: accumulator", path(8)),
        format!("{}, patterns: 16, scheme: functional", path(8)),
        format!("{}, patterns: 16", path(3)),
        format!("{table}, patterns: 0"),
        format!("{table}, patterns: 0, scheme: lfsr"),
        format!("{table}, patterns: 0, scheme: misr"),
        format!("{table}, scheme: misr"),
        "netlist: gates.bench, patterns: 0".into(),
        "netlist: gates.bench, patterns: 0, scheme: circular".into(),
        "netlist: gates.bench, scheme: circular".into(),
    ] {
        let block = block(&keys, &banks(4, &[&[1], &[0]]));
        let (detected, failing) = campaign(&block);
        println!("{detected} {failing} {}", block.summary());
        assert!(keys.contains("functional") || block.coverage() == 100.0, "{}", block.summary());
        // A signature of 8 bits hides one fault in 256.
        assert!(
            detected > 40 && failing + 1 + detected / 50 >= detected,
            "{failing} of {detected}: {keys}"
        );
        (counted, missed) = (counted + detected, missed + detected.saturating_sub(failing));
    }
    assert!(100 * missed < counted, "{missed} of {counted}");
}
