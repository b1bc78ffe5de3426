//! A random block that tests itself with its own registers.

use itertools::Itertools;
use serde_json::json;

use super::core::Core;
use super::dice::Dice;
use super::netlist;

pub fn core(dice: &mut Dice, name: &str) -> Core {
    let mut core = match dice.roll(1..=3) {
        1 => data_path(dice),
        2 => state_table(dice),
        _ => {
            let flip_flops = dice.roll(1..=9);
            let mut core = netlist::bench(dice, name, flip_flops);
            core.spec = json!({ "netlist": core.spec["netlist"], "scheme": dice.pick(&["registers", "circular"]) });
            core
        }
    };
    core.spec["patterns"] = json!(dice.pick(&[8, 16, 17]));
    core.spec["power"] = json!(dice.roll(0..=10));
    core.spec = json!({ "name": name, "self_testing": core.spec });
    core
}

fn data_path(dice: &mut Dice) -> Core {
    let (width, steps) = (dice.roll(2..=5), dice.roll(1..=3));
    let operations = (1..=steps).map(|step| {
        let operands = [format!("v{}", step - 1), "b".into()];
        let operator = dice.pick(&["add", "subtract", "multiply", "xor", "and"]);
        json!({ "result": format!("v{step}"), "operator": operator, "operands": operands, "step": step })
    });
    let output = format!("v{steps}");
    let graph = json!({ "width": width, "inputs": ["v0", "b"], "outputs": [output], "operations": operations.collect_vec() });
    Core {
        spec: json!({ "data_path": graph, "scheme": dice.pick(&["registers", "registers", "functional"]) }),
        files: Vec::new(),
        inputs: vec![("v0".into(), width), ("b".into(), width), ("start".into(), 1)],
        outputs: vec![(output, width), ("done".into(), 1)],
    }
}

/// Its output follows its inputs, so connections do not use it.
fn state_table(dice: &mut Dice) -> Core {
    let states = dice.roll(2..=5);
    let transitions = (0..states).map(|state| {
        let (when, to) = (dice.pick(&["1-", "-0", "01"]), (state + 1) % states);
        json!({ "from": format!("s{state}"), "when": when, "to": format!("s{to}"), "outputs": (1 - state % 2).to_string() })
    });
    let table = json!({ "inputs": ["go", "stop"], "outputs": ["busy"], "transitions": transitions.collect_vec() });
    Core {
        spec: json!({ "state_table": table, "scheme": dice.pick(&["doubled", "lfsr", "misr"]) }),
        files: Vec::new(),
        inputs: vec![("go".into(), 1), ("stop".into(), 1)],
        outputs: Vec::new(),
    }
}
