//! A random chip that is tested through its functional wiring, which has buses and cycles.

use itertools::Itertools;
use serde_json::{Value, json};

use super::chip::{Chip, schedule};
use super::core::Core;
use super::dice::Dice;

/// A port of an instance, with its width and whether it is a vector.
type Port = (String, u32, bool);

pub fn chip(dice: &mut Dice) -> Chip {
    let architecture = *dice.pick(&["flexible", "bus", "rail", "transparent", "transparent"]);
    let width = *dice.pick(&[1, 2, 3, 5, 6, 9]);
    let mut spec = json!({
        "version": 1,
        "name": "chip",
        "tester": { "frequency": "100 MHz" },
        "tam": { "width": width, "architecture": architecture, "pipeline": dice.pick(&[0, 0, 1]) },
    });
    if ["bus", "rail"].contains(&architecture) && dice.one_in(2) {
        (spec["tam"]["slowest"], spec["tam"]["fastest"]) = (json!(2), json!(dice.pick(&[1, 2])));
    }
    let (mut chip, mut cores) = (
        Chip { spec, verilog: String::new(), netlists: Vec::new(), instances: Vec::new() },
        Vec::new(),
    );
    let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
    for index in 0..dice.roll(2..=5) {
        let (name, is_netlist, is_plain) = (format!("c{index}"), dice.one_in(3), !dice.one_in(3));
        let mut core = match is_netlist {
            true => netlist(dice, &name, &mut chip.netlists),
            false => Core::random(dice, &name, width, is_plain),
        };
        share(dice, &mut core.spec);
        let copies = if dice.one_in(6) {
            vec![format!("{name}_0"), format!("{name}_1")]
        } else {
            vec![name]
        };
        core.spec["count"] = json!(copies.len());
        for copy in &copies {
            let of_copy =
                |(port, width): &(String, u32)| (format!("{copy}.{port}"), *width, *width > 1);
            inputs.extend(core.inputs.iter().map(of_copy));
            // Gates that lead from inputs to outputs could close a loop.
            outputs
                .extend(core.outputs.iter().map(of_copy).filter(|it| !it.0.contains(".through")));
        }
        chip.instances.extend(copies);
        chip.verilog += &core.verilog;
        cores.push(core.spec);
    }
    let spec = &mut chip.spec;
    spec["cores"] = json!(cores);
    wire(dice, spec, &inputs, &outputs);
    if dice.roll(1..=3) > 1 {
        spec["compression"] = json!({ "time_weight": dice.pick(&[1.0, 1.0, 0.5]) });
    }
    if dice.one_in(2) {
        schedule(dice, spec, false);
    }
    if architecture == "transparent" {
        if spec["schedule"]["discipline"] == "preemptive" {
            spec["schedule"]["discipline"] = json!("run_to_completion");
        }
        // A core's own wires, in and out, are always enough.
        let enough =
            2 * cores.iter().map(|it| it["count"].as_u64().unwrap() * least_wires(it)).sum::<u64>();
        spec["tam"]["transparent"] = match dice.roll(1..=3) {
            1 => json!({ "minimize": "area", "protected": [dice.pick(&chip.instances)] }),
            2 => json!({ "added_wires": enough }),
            _ => json!({ "links": [{ "from": chip.instances[0], "to": chip.instances[1] }] }),
        };
    }
    chip
}

fn least_wires(core: &Value) -> u64 {
    core["width"]
        .as_u64()
        .or(core["clock_domains"].as_array().map(|it| it.len() as u64))
        .unwrap_or(1)
}

/// Lets a core be light, or gives it two-pattern tests.
fn share(dice: &mut Dice, core: &mut Value) {
    let text = core.to_string();
    let may_launch =
        !["falling", "update", "clock_domains", "mega_core"].iter().any(|key| text.contains(key));
    if !may_launch || dice.one_in(2) {
        core["wrapper"] = json!("auto");
        return;
    }
    let mut launches = false;
    for test in core["tests"].as_array_mut().unwrap().iter_mut().filter(|_| !dice.one_in(4)) {
        let Some((key, value)) =
            [("patterns", ("launch", "broadside")), ("faults", ("faults", "transition"))]
                .into_iter()
                .find_map(|(kind, change)| test.get(kind).map(|_| change))
        else {
            continue;
        };
        (test[key], launches) = (json!(value), true);
    }
    if launches {
        core["second_vector"] = json!(dice.pick(&[
            "producers",
            "producers",
            "producers",
            "enhanced",
            "held",
            "shifted"
        ]));
    }
}

/// Sparse logic, so that its patterns have many free bits. Only the outputs `through` see the inputs.
fn netlist(dice: &mut Dice, name: &str, files: &mut Vec<(String, String)>) -> Core {
    let [inputs, outputs] = [("in", 5), ("out", 4)].map(|(port, most)| {
        (0..dice.roll(1..=most)).map(|bit| format!("{port}{bit}")).collect_vec()
    });
    let state = (0..*dice.pick(&[1, 4, 30, 70])).map(|bit| format!("q{bit}")).collect_vec();
    let sources = [&inputs[..], &state].concat();
    let mut text = inputs.iter().map(|net| format!("INPUT({net})\n")).join("");
    for (bit, q) in state.iter().enumerate() {
        let own = if bit % 8 == 0 { &inputs[bit / 8 % inputs.len()] } else { &state[bit - 1] };
        let gate = dice.pick(&["NAND", "NOR", "XOR"]);
        text += &format!("{q} = DFF(d{bit})\nd{bit} = {gate}({own}, {})\n", dice.pick(&sources));
    }
    for net in &outputs {
        text += &format!("OUTPUT({net})\n{net} = NOT({})\n", dice.pick(&state));
    }
    text += &format!(
        "OUTPUT(through)\nthrough = AND({}, {})\n",
        inputs.join(", "),
        state.iter().take(12).join(", ")
    );
    files.push((format!("{name}.bench"), text));
    let tests = (0..dice.roll(1..=2))
        .map(|index| json!({ "name": format!("t{index}"), "faults": "stuck_at" }));
    let spec =
        json!({ "name": name, "netlist": format!("{name}.bench"), "tests": tests.collect_vec() });
    let [inputs, outputs] =
        [inputs, outputs].map(|ports| ports.into_iter().map(|port| (port, 1)).collect());
    Core { spec, verilog: String::new(), inputs, outputs }
}

/// Drives most input bits, in runs: from any output or from a bus.
fn wire(dice: &mut Dice, spec: &mut Value, inputs: &[Port], outputs: &[Port]) {
    let bits = |(port, _, is_vector): &Port, first: u32, width: u32| match is_vector {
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
