//! A random chip: its TAM, its cores and their connections.

use serde_json::{Value, json};

use super::core::Core;
use super::dice::Dice;

pub struct Chip {
    pub spec: Value,
    pub verilog: String,
    /// Each file, and its text.
    pub netlists: Vec<(String, String)>,
    pub instances: Vec<String>,
}

impl Chip {
    pub fn random(dice: &mut Dice) -> Self {
        let architecture = dice.pick(&["flexible", "bus", "rail", "packet"]);
        let is_packet = *architecture == "packet";
        let width =
            *dice.pick(if is_packet { &[8, 9, 16, 32, 70][..] } else { &[1, 2, 3, 4, 6, 9, 70] });
        let mut spec = json!({
            "version": 1,
            "name": "chip",
            "tam": { "width": width, "architecture": architecture, "pipeline": dice.pick(&[0, 0, 1, 2]) },
        });
        spec["tester"] = json!({ "frequency": dice.pick(&["25 MHz", "100 MHz"]) });
        if is_packet {
            let protocol = *dice.pick(&["ahb_lite", "axi4_lite"]);
            spec["tam"]["packet"] = json!({
                "protocol": protocol, "shared": protocol == "ahb_lite" || dice.one_in(2), "rate": dice.pick(&[1, 1, 2, 8]),
                "asynchronous": dice.one_in(3), "divider_bits": dice.roll(0..=4),
            });
        } else if *architecture != "flexible" && dice.roll(1..=3) > 1 {
            spec["tam"]["slowest"] = json!(dice.pick(&[1, 2, 8]));
            spec["tam"]["fastest"] = json!(dice.pick(&[1, 2, 4]));
        }
        let (mut cores, mut verilog, mut instances) = (Vec::new(), String::new(), Vec::new());
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for index in 0..dice.roll(1..=4) {
            let name = format!("c{index}");
            let mut core = Core::random(dice, &name, width, is_packet);
            let may_be_slow =
                ["clock_domains", "bist"].iter().all(|key| core.spec.get(key).is_none());
            if may_be_slow
                && width > 3
                && spec["tam"]["slowest"] == 8
                && core.spec.get("width").is_none()
                && dice.one_in(2)
            {
                core.spec["scan_frequency"] = json!({ "max": "13 MHz" });
            }
            let copies = if dice.one_in(4) {
                vec![format!("{name}_0"), format!("{name}_1")]
            } else {
                vec![name]
            };
            if copies.len() > 1 {
                core.spec["count"] = json!(copies.len());
            }
            for copy in &copies {
                let of_copy = |(port, width): &(String, u32)| (format!("{copy}.{port}"), *width);
                inputs.extend(core.inputs.iter().map(of_copy));
                outputs.extend(core.outputs.iter().map(of_copy));
            }
            instances.extend(copies);
            verilog += &core.verilog;
            cores.push(core.spec);
        }
        spec["cores"] = json!(cores);
        spec["connections"] = json!(connections(dice, &inputs, &outputs));
        if dice.one_in(3) {
            spec["power_limit"] = json!(dice.roll(10..=20));
        }
        if instances.len() > 1 && dice.one_in(3) {
            spec["conflicts"] = json!([instances[..2]]);
        }
        if dice.one_in(2) {
            schedule(dice, &mut spec, is_packet);
        }
        Self { spec, verilog, netlists: Vec::new(), instances }
    }
}

/// Another discipline and control. A first pattern that finds nearly all defects makes splits pay.
pub fn schedule(dice: &mut Dice, spec: &mut Value, is_packet: bool) {
    let (disciplines, controls) = match is_packet {
        true => (&["sessions", "run_to_completion"][..], &["buses", "token"][..]),
        false => {
            (&["sessions", "preemptive", "preemptive"][..], &["star", "bus", "buses", "token"][..])
        }
    };
    let aborts = !is_packet && !dice.one_in(3);
    spec["schedule"] = json!({ "discipline": dice.pick(disciplines), "control": dice.pick(controls), "abort_on_fail": aborts });
    let cores = spec["cores"].as_array_mut().unwrap().iter_mut();
    for test in cores.filter_map(|core| core.get_mut("tests")?.as_array_mut()).flatten() {
        if test["patterns"].as_u64() > Some(1) {
            test["defect_probability"] = json!(0.4);
            test["detection"] = json!([{ "patterns": 1, "share": 0.99 }]);
        }
    }
}

/// Drives a part of some inputs: from any output, cycles included, from a pin or with a constant.
fn connections(dice: &mut Dice, inputs: &[(String, u32)], outputs: &[(String, u32)]) -> Vec<Value> {
    let part = |dice: &mut Dice, (port, all): &(String, u32), width: u32| {
        let right = dice.roll(0..=all - width);
        if width == *all { port.clone() } else { format!("{port}[{}:{right}]", right + width - 1) }
    };
    let mut connections = Vec::new();
    for (index, input) in inputs.iter().enumerate() {
        let mut width = dice.roll(1..=input.1);
        let from = match dice.roll(1..=8) {
            1 => format!("pin{index}"),
            2 => format!("{width}'d{}", dice.roll(0..=(1 << width) - 1)),
            3..=5 if !outputs.is_empty() => {
                let output = dice.pick(outputs);
                width = width.min(output.1);
                part(dice, output, width)
            }
            _ => continue,
        };
        connections.push(json!({ "from": from, "to": part(dice, input, width) }));
    }
    connections
}
