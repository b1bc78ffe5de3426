//! Random functional wiring, which has buses and cycles.

use itertools::Itertools;
use serde_json::{Value, json};

use super::dice::Dice;

/// A port of an instance, with its width.
pub type Port = (String, u32);

/// Drives a part of some inputs: from any output, cycles included, from a pin or with a constant.
pub fn sparse(dice: &mut Dice, inputs: &[Port], outputs: &[Port]) -> Vec<Value> {
    let part = |dice: &mut Dice, (port, all): &Port, width: u32| {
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

/// Drives most input bits, in runs: from any output or from a bus.
pub fn dense(dice: &mut Dice, spec: &mut Value, inputs: &[Port], outputs: &[Port]) {
    let bits = |(port, all): &Port, first: u32, width: u32| match *all > 1 {
        true => format!("{port}[{}:{first}]", first + width - 1),
        false => port.clone(),
    };
    let any =
        |dice: &mut Dice, port: &Port, width: u32| bits(port, dice.roll(0..=port.1 - width), width);
    let plain = outputs
        .iter()
        .filter(|port| !port.0.contains("bidir") && !port.0.contains("pad"))
        .collect_vec();
    let mut buses = Vec::new();
    for name in ["first", "second"]
        .into_iter()
        .take(dice.roll(0..=2) as usize)
        .filter(|_| !plain.is_empty())
    {
        let ports = (0..dice.roll(1..=3)).map(|_| *dice.pick(&plain)).collect_vec();
        let width = ports.iter().map(|port| port.1).fold(dice.roll(1..=3), u32::min);
        let drivers = ports.iter().map(|port| {
            let enable = *dice.pick(&plain);
            json!({ "from": any(dice, port, width), "enable": any(dice, enable, 1) })
        });
        buses.push((width, json!({ "name": name, "drivers": drivers.collect_vec(), "to": [format!("{name}_pin")] })));
    }
    let mut connections = Vec::new();
    for input in inputs.iter().filter(|_| !outputs.is_empty()) {
        let mut first = 0;
        while first < input.1 {
            let bus = buses.iter_mut().find(|bus| first + bus.0 <= input.1 && dice.one_in(4));
            if let Some((width, bus)) = bus {
                bus["to"].as_array_mut().unwrap().push(json!(bits(input, first, *width)));
                first += *width;
                continue;
            }
            let output = dice.pick(outputs);
            let width = dice.roll(1..=6).min(input.1 - first).min(output.1);
            if !dice.one_in(6) {
                connections.push(
                    json!({ "from": any(dice, output, width), "to": bits(input, first, width) }),
                );
            }
            first += width;
        }
    }
    spec["connections"] = json!(connections);
    spec["functional_buses"] = buses.into_iter().map(|(_, bus)| bus).collect();
}
