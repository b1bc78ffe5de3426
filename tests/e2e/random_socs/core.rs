//! A random core that is described by counts, or by RTL with scan chains.

use serde_json::{Value, json};

use super::dice::Dice;

#[derive(Default)]
pub struct Core {
    pub spec: Value,
    /// Each file that it names, and its text.
    pub files: Vec<(String, String)>,
    /// The ports that a connection may use, with their widths.
    pub inputs: Vec<(String, u32)>,
    pub outputs: Vec<(String, u32)>,
}

impl Core {
    pub fn random(dice: &mut Dice, name: &str, tam_width: u32, is_plain: bool) -> Self {
        let chains: Vec<u32> =
            (0..dice.roll(0..=4)).map(|_| dice.size() + dice.size() + 1).collect();
        let kind = dice.roll(1..=12);
        let mut core = match kind {
            1..=3 => Self::with_rtl(dice, name, &chains),
            4 | 5 if !is_plain => return Self::with_domains(dice, name),
            6 if !is_plain => return Self::mega(dice, name),
            _ => Self::by_counts(dice, &chains),
        };
        if kind == 7 {
            core.spec.as_object_mut().unwrap().remove("scan_chains");
            core.spec["scan_flip_flops"] = json!(dice.roll(1..=30));
        }
        core.spec["name"] = json!(name);
        if dice.one_in(6) {
            core.spec["width"] = json!(dice.roll(1..=tam_width));
        }

        for (port, width) in
            core.inputs.iter().chain(&core.outputs).filter(|(port, _)| port.starts_with("data"))
        {
            if dice.one_in(4) {
                core.spec["ports"][port]["safe"] = json!(dice.roll(0..=(1 << width) - 1));
            }
            if dice.one_in(4) {
                core.spec["ports"][port]["update"] = json!(true);
            }
        }

        let mut tests = Vec::new();
        for index in 0..*dice.pick(&[0, 1, 1, 1, 2, 2, 3]) {
            let mut test = match dice.roll(1..=8) {
                1 => json!({ "cycles": dice.size() * 4 + 1 }),
                2 => {
                    let register = |dice: &mut Dice| json!({ "width": dice.roll(16..=20), "form": dice.pick(&["internal", "external"]) });
                    core.spec["wrapper_bist"] = json!({ "chains": dice.roll(1..=4), "lfsr": register(dice), "misr": register(dice) });
                    json!({ "random_patterns": dice.roll(2..=5) })
                }
                3 => json!({ "patterns": dice.roll(1..=4), "scan": false }),
                _ => json!({ "patterns": dice.roll(1..=5) }),
            };
            test["name"] = json!(format!("t{index}"));
            test["power"] = json!(dice.roll(0..=10));
            tests.push(test);
        }
        core.spec["tests"] = json!(tests);
        core
    }

    fn mega(dice: &mut Dice, name: &str) -> Self {
        let mut core = Self::by_counts(dice, &[]);
        core.spec.as_object_mut().unwrap().remove("scan_chains");
        core.spec["name"] = json!(name);
        core.spec["mega_core"] = json!({ "width": dice.roll(1..=9), "cycles": dice.roll(4..=30), "power": dice.roll(0..=10) });
        core
    }

    fn with_domains(dice: &mut Dice, name: &str) -> Self {
        let mut core = Self { spec: json!({ "name": name }), ..Self::default() };
        let (mut domains, mut hazards) = (Vec::new(), Vec::new());
        for index in 0..dice.roll(1..=4) {
            let chains: Vec<u32> = (0..dice.roll(0..=2)).map(|_| dice.size() + 1).collect();
            let Self { mut spec, inputs, outputs, .. } = Self::by_counts(dice, &chains);
            let (clock, megahertz) =
                *dice.pick(&[("a", 240), ("a", 120), ("a", 30), ("b", 77), ("c", 19)]);
            spec["name"] = json!(format!("d{index}"));
            spec["physical_clock"] = json!(clock);
            spec["frequency"] = json!(format!("{megahertz} MHz"));
            spec["power"] = json!(dice.roll(0..=12));
            domains.push(spec);
            let of_domain = |(port, width): (String, u32)| {
                (format!("d{index}_{}", port.trim_start_matches("data_")), width)
            };
            core.inputs.extend(inputs.into_iter().map(of_domain));
            core.outputs.extend(outputs.into_iter().map(of_domain));
            hazards.extend(
                (0..index)
                    .filter(|_| dice.one_in(2))
                    .map(|other| json!([format!("d{other}"), format!("d{index}")])),
            );
        }
        let tests = (0..dice.roll(0..=2)).map(|index| match dice.roll(1..=7) {
            1 => json!({ "name": format!("t{index}"), "cycles": dice.size() + 1 }),
            _ => {
                let launch = dice.pick(&[None, Some("shift"), Some("capture")]).to_owned();
                json!({ "name": format!("t{index}"), "patterns": dice.roll(1..=4), "launch": launch })
            }
        });
        core.spec["tests"] = tests.collect();
        core.spec["clock_domains"] = json!(domains);
        core.spec["hazards"] = json!(hazards);
        core
    }

    fn by_counts(dice: &mut Dice, chains: &[u32]) -> Self {
        let (inputs, outputs, bidirs) =
            (dice.size(), dice.size(), if dice.one_in(3) { dice.size() } else { 0 });
        let present = |ports: &[(&str, u32)]| {
            ports
                .iter()
                .filter(|port| port.1 > 0)
                .map(|&(name, width)| (name.to_owned(), width))
                .collect()
        };
        Self {
            spec: json!({ "inputs": inputs, "outputs": outputs, "bidirs": bidirs, "scan_chains": chains }),
            files: Vec::new(),
            inputs: present(&[("data_in", inputs), ("bidir_i", bidirs)]),
            outputs: present(&[("data_out", outputs), ("bidir_o", bidirs), ("bidir_oe", bidirs)]),
        }
    }

    /// Its chains are on two clocks and both edges, and its outputs come from a flip-flop that is in none.
    fn with_rtl(dice: &mut Dice, name: &str, chains: &[u32]) -> Self {
        let mut ports = |prefix: &str| -> Vec<(String, u32)> {
            (0..dice.roll(0..=3))
                .map(|index| (format!("{prefix}{index}"), dice.roll(1..=5)))
                .collect()
        };
        let (mut inputs, mut outputs) = (ports("data_i"), ports("data_o"));
        if dice.one_in(3) {
            let width = dice.roll(1..=3);
            inputs.push(("pad_i".into(), width));
            outputs.extend([("pad_o".into(), width), ("pad_oe".into(), *dice.pick(&[1, width]))]);
        }
        let mut header = vec!["input clk0, clk1, rst, se".to_owned()];
        let mut body = "  reg loose;\n  always @(posedge clk0) loose <= ~loose;\n".to_owned();
        header.extend(inputs.iter().map(|(port, width)| format!("input [{}:0] {port}", width - 1)));
        for (port, width) in &outputs {
            header.push(format!("output [{}:0] {port}", width - 1));
            body += &format!("  assign {port} = {{{width}{{loose}}}};\n");
        }
        let mut described = Vec::new();
        for (index, length) in chains.iter().enumerate() {
            let clock = format!("clk{}", dice.roll(0..=1));
            let (edge, event) =
                *dice.pick(&[("rising", "posedge"), ("rising", "posedge"), ("falling", "negedge")]);
            header.push(format!("input si{index}, output so{index}"));
            body += &format!(
                "  reg [{length}:1] q{index};\n  assign so{index} = q{index}[{length}];\n  \
                 always @({event} {clock} or posedge rst) if (rst) q{index} <= 0; else q{index} <= se ? {{q{index}, si{index}}} : {{{length}{{loose}}}};\n"
            );
            described.push(json!({
                "in": format!("si{index}"), "out": format!("so{index}"), "length": length, "clock": clock, "edge": edge,
            }));
        }
        Self {
            spec: json!({
                "rtl": { "files": [format!("{name}.v")], "top": name },
                "clocks": ["clk0", "clk1"],
                "resets": [{ "port": "rst", "active": "high" }],
                "scan": { "enable": "se", "chains": described },
            }),
            files: vec![(
                format!("{name}.v"),
                format!("module {name}({});\n{body}endmodule\n", header.join(", ")),
            )],
            inputs,
            outputs,
        }
    }
}
