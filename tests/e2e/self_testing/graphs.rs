//! Seeded random data-flow graphs keep their function and pass their self-test.

use itertools::Itertools;
use rayon::prelude::*;

use super::{Bench, list, seeds, spec};
use crate::harness::Sandbox;
use crate::random_socs::dice::Dice;

/// Each with what Verilog makes of the operands `A` and `B`.
const OPERATORS: [(&str, &str); 14] = [
    ("add", "A + B"),
    ("subtract", "A - B"),
    ("multiply", "A * B"),
    ("divide", "B == 0 ? ~B : A / B"),
    ("and", "A & B"),
    ("or", "A | B"),
    ("xor", "A ^ B"),
    ("less", "A < B"),
    ("not", "~A"),
    ("negate", "-A"),
    ("increment", "A + 1"),
    ("decrement", "A - 1"),
    ("shift_left", "A << 1"),
    ("shift_right", "A >> 1"),
];

/// The step that writes it, the last that reads it, and its unit.
#[derive(Clone, Copy)]
struct Life(u32, u32, Option<u32>);

fn check(seed: u64) {
    let dice = &mut Dice::new(seed);
    let (width, inputs) = (*dice.pick(&[2, 3, 4, 5, 7, 8, 9]), dice.roll(1..=4) as usize);
    let constant = *dice.pick(&[0, 1, 2, (1 << width) - 1]);
    let mut lives = (0..inputs).map(|_| Life(dice.roll(0..=3) / 3, 0, None)).collect_vec();
    let (mut operations, mut wires, mut has_constant) = (Vec::new(), String::new(), false);
    let (count, units) = (dice.roll(1..=8) as usize, dice.roll(1..=6));
    while lives.len() < inputs + count || lives[..inputs].iter().any(|life| life.1 == 0) {
        let kinds = *dice.pick(&[3, 8, 14]);
        let (&(operator, formula), unit) = (dice.pick(&OPERATORS[..kinds]), dice.roll(1..=units));
        let (mut step, mut read) = (1, Vec::new());
        let operands = (0..1 + usize::from(formula.contains('B'))).map(|_| {
            if dice.one_in(8) {
                has_constant = true;
                return "k".to_owned();
            }
            let unread =
                lives[..inputs].iter().position(|life| life.1 == 0).filter(|_| dice.one_in(2));
            let operand = unread.unwrap_or(dice.roll(1..=lives.len() as u32) as usize - 1);
            // A result may be read in its own step, by a later unit, so that no loop arises.
            let Life(born, _, from) = lives[operand];
            step =
                step.max(born + u32::from(from.is_none_or(|from| from >= unit) || dice.one_in(2)));
            read.push(operand);
            format!("v{operand}")
        });
        let operands = operands.collect_vec();
        let step = (step..)
            .find(|&it| lives.iter().all(|life| (life.0, life.2) != (it, Some(unit))))
            .unwrap();
        read.into_iter().for_each(|operand| lives[operand].1 = lives[operand].1.max(step));
        let result = lives.len();
        lives.push(Life(step, 0, Some(unit)));
        operations.push(format!(
            "{{ result: v{result}, operator: {operator}, operands: [{}], step: {step}, unit: f{unit} }}",
            operands.join(", ")
        ));
        let value = formula
            .replace('A', &format!("e{}", operands[0]))
            .replace('B', &format!("e{}", operands.last().unwrap()));
        wires += &format!("wire [{width}-1:0] ev{result} = {value};\n");
    }
    let last = lives.iter().map(|life| life.0).max().unwrap();
    let outputs =
        (inputs..lives.len()).filter(|&it| lives[it].1 == 0 || dice.one_in(5)).collect_vec();
    outputs.iter().for_each(|&output| lives[output].1 = u32::MAX);
    let mut registers: Vec<Vec<usize>> = Vec::new();
    for (variable, life) in lives.iter().enumerate().filter(|it| it.1.0 < it.1.1) {
        let is_free = |register: &&mut Vec<usize>| {
            register.iter().all(|&it| lives[it].1 <= life.0 || life.1 <= lives[it].0)
        };
        match registers.iter_mut().find(is_free).filter(|_| seed.is_multiple_of(2)) {
            Some(register) => register.push(variable),
            None => registers.push(vec![variable]),
        }
    }
    let names = |variables: &[usize]| variables.iter().map(|it| format!("v{it}")).join(", ");
    let (is_functional, limit) = (dice.one_in(5), dice.roll(1..=5));
    let keys = format!(
        "scheme: {}, sessions: {limit}, patterns: {}, generator: {}, compactor: {},
         data_path: {{ width: {width}, inputs: [{}], constants: {{ {} }}, outputs: [{}], registers: {{ {} }},
         area: {{ multiplexer: {}, multiplexer_input: {} }}, wiring: {{ pitch: {} }}, operations: [\n {}] }}",
        if is_functional { "functional" } else { "registers" },
        dice.pick(&[0, 1, 16, 17, 64]),
        dice.pick(&["lfsr", "lfsr", "accumulator"]),
        dice.pick(&["misr", "misr", "accumulator"]),
        (0..inputs).map(|it| format!("{{ name: v{it}, step: {} }}", lives[it].0)).join(", "),
        if has_constant { format!("k: {constant}") } else { String::new() },
        names(&outputs),
        registers.iter().enumerate().map(|(at, it)| format!("r{at}: [{}]", names(it))).join(", "),
        dice.pick(&[2_000, 100_000]),
        dice.pick(&[500, 100_000]),
        dice.pick(&[0, 0, 20]),
        operations.iter().rev().join(",\n ").replace("\n", "\n        ")
    );

    let sandbox = Sandbox::new();
    let mut bench = Bench::new(&sandbox, &spec(&keys.replace("[\n {", "[{")));
    assert!(list(&bench.report, "sessions").count() <= limit as usize);
    assert!(is_functional || bench.report["coverage"] == 100.0, "seed {seed}: {keys}");
    bench.say("start = 0; rst_n = 0; #1 rst_n = 1;");
    for _ in 0..12 {
        (0..inputs)
            .for_each(|it| bench.say(format!("ev{it} = {};", dice.roll(0..=(1 << width) - 1))));
        for step in 0..=last {
            let value = |it: usize| {
                if lives[it].0 == step {
                    format!("v{it} = ev{it};")
                } else {
                    format!("v{it} = 'x;")
                }
            };
            bench.say(format!(
                "start = {}; {} tick;",
                u8::from(step == 0),
                (0..inputs).map(value).join(" ")
            ));
        }
        bench.expect("done", 1);
        bench.say("start = 0; repeat (2) tick;");
        outputs.iter().for_each(|it| bench.expect(&format!("v{it}"), format!("ev{it}")));
    }
    bench.self_test();
    let variables = (0..inputs).map(|it| format!("ev{it}")).join(", ");
    bench.run("icarus", ["", &format!("reg [{width}-1:0] {variables}, ek = {constant};\n{wires}")]);
}

#[test]
fn random_graphs_keep_their_function_and_pass_their_self_test() {
    seeds(30).into_par_iter().for_each(check);
}
