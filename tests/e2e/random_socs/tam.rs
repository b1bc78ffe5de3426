//! A random TAM, and the way in which its tests are scheduled.

use serde_json::{Value, json};

use super::dice::Dice;

pub fn random(dice: &mut Dice) -> Value {
    let architecture = *dice.pick(&["flexible", "bus", "rail", "packet", "transparent"]);
    let widths: &[u32] =
        if architecture == "packet" { &[8, 9, 16, 32, 70] } else { &[1, 2, 3, 4, 5, 6, 9, 70] };
    let mut tam = json!({ "width": dice.pick(widths), "architecture": architecture, "pipeline": dice.pick(&[0, 0, 1, 2]) });
    if architecture == "packet" {
        let protocol = *dice.pick(&["ahb_lite", "axi4_lite"]);
        tam["packet"] = json!({
            "protocol": protocol, "shared": protocol == "ahb_lite" || dice.one_in(2), "rate": dice.pick(&[1, 1, 2, 8]),
            "asynchronous": dice.one_in(3), "divider_bits": dice.roll(0..=4),
        });
    } else if ["bus", "rail"].contains(&architecture) && !dice.one_in(3) {
        tam["slowest"] = json!(dice.pick(&[1, 2, 8]));
        tam["fastest"] = json!(dice.pick(&[1, 2, 4]));
    }
    tam
}

/// Any discipline and control; if `is_careful`, only those that the TAM takes.
pub fn schedule(dice: &mut Dice, tam: &Value, is_careful: bool) -> Value {
    let is = |architecture: &str| is_careful && tam["architecture"] == architecture;
    let disciplines = ["sessions", "run_to_completion", "preemptive", "preemptive"];
    let controls = ["star", "buses", "token", "bus"];
    json!({
        "discipline": dice.pick(&disciplines[..if is("packet") || is("transparent") { 2 } else { 4 }]),
        "control": dice.pick(&controls[..if is("packet") { 3 } else { 4 }]),
        "abort_on_fail": !is("packet") && !dice.one_in(3),
    })
}

pub fn transparent(dice: &mut Dice, spec: &Value, instances: &[String]) -> Value {
    // A core's own wires, in and out, are always enough.
    let least_wires = |core: &Value| {
        let domains = core["clock_domains"].as_array().map(|it| it.len() as u64);
        core["count"].as_u64().unwrap() * core["width"].as_u64().or(domains).unwrap_or(1)
    };
    let enough = 2 * spec["cores"].as_array().unwrap().iter().map(least_wires).sum::<u64>();
    match (dice.roll(1..=3), instances) {
        (1, _) => json!({ "minimize": "area", "protected": [dice.pick(instances)] }),
        (2, [from, to, ..]) => json!({ "links": [{ "from": from, "to": to }] }),
        _ => json!({ "added_wires": enough }),
    }
}
