//! Random memories: arrays, alone or under one controller, and those given by their stages.

use serde_json::{Value, json};

use super::core::Core;
use super::dice::Dice;

/// The `spec` is a list: the memories of the one core `name`.
pub fn core(dice: &mut Dice, name: &str, may_fix_pauses: bool) -> Core {
    let mut core = Core::default();
    let has_pauses = dice.one_in(3);
    let mut memories = if dice.one_in(4) {
        vec![by_stages(dice, name, has_pauses)]
    } else if dice.one_in(4) {
        let mut both = [0, 1].map(|index| array(dice, &format!("{name}_a{index}")));
        both.iter_mut().for_each(|memory| memory["controller"] = json!(name));
        both.into()
    } else {
        let mut memory = array(dice, name);
        let width = memory["width"].as_u64().unwrap() as u32;
        core.inputs.push(("din0".into(), width));
        let output = if memory["ports"] == "1r1w" { "dout1" } else { "dout0" };
        match dice.one_in(5) {
            true => memory["wrap"] = json!(false),
            false => core.outputs.push((output.into(), width)),
        }
        vec![memory]
    };
    let first = &mut memories[0];
    if first.get("words").is_some() {
        first["march"] = json!(dice.pick(&["MATS", "MATS+", "March C-", "March Y"]));
        first["backgrounds"] = json!([dice.pick(&["solid", "checkerboard", "row_stripe"])]);
    }
    if has_pauses {
        let pause = dice.roll(1..=40);
        first["retention"] = match dice.roll(1..=3) {
            1 if may_fix_pauses => json!({ "pause": pause, "fixed": true }),
            2 if may_fix_pauses => json!({ "pause": pause, "longest": pause + dice.size() }),
            _ => json!({ "pause": pause }),
        };
    }
    core.spec = json!(memories);
    core
}

fn array(dice: &mut Dice, name: &str) -> Value {
    let width = dice.roll(1..=5);
    let mut memory = json!({
        "name": name, "words": dice.roll(2..=5), "width": width, "power": dice.roll(0..=5),
        "ports": dice.pick(&["1rw", "1rw", "1r1w", "1rw1r", "2rw"]), "read_latency": dice.pick(&[1, 1, 2]),
    });
    if width > 2 && dice.one_in(3) {
        memory["write_mask"] = json!(2);
    }
    if dice.one_in(2) {
        memory["spare_rows"] = json!(dice.roll(0..=1));
        memory["spare_columns"] = json!(dice.roll(0..=1).min(width - 1));
    }
    memory
}

fn by_stages(dice: &mut Dice, name: &str, has_pauses: bool) -> Value {
    let blocks: Vec<u32> = (0..if has_pauses { 3 } else { 1 }).map(|_| dice.size() + 2).collect();
    let mut memory =
        json!({ "name": name, "power": dice.roll(0..=10), "test": { "cycles": blocks } });
    if dice.one_in(2) {
        memory["repair"] = json!({ "cycles": dice.size() + 2 });
    }
    memory
}
