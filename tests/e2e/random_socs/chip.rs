//! A random chip, with any mix of features.

use serde_json::{Value, json};

use super::core::Core;
use super::dice::Dice;
use super::{memory, netlist, self_testing, tam, wiring};

pub struct Chip {
    pub spec: Value,
    /// Each file that the spec names, and its text.
    pub files: Vec<(String, String)>,
    pub instances: Vec<String>,
    /// The specs among the files that are generated first, to become mega-cores.
    pub inner_specs: Vec<String>,
}

/// Which features the cores of a chip may have.
struct Mix {
    tam_width: u32,
    most_cores: u32,
    /// It keeps away from the mixes that are known to be refused.
    is_careful: bool,
    /// No clock domains, mega-cores or use of neighbours.
    is_plain: bool,
    uses_neighbours: bool,
}

impl Chip {
    pub fn random(dice: &mut Dice) -> Self {
        Self::named(dice, "chip", 5)
    }

    /// Of many random chips, the one with the most of five features that are drawn for it. Mixes that
    /// one random chip in a thousand has are common here.
    pub fn crowded(dice: &mut Dice) -> Self {
        const FEATURES: [&str; 18] = [
            "\"fastest\": 4",
            "\"slowest\": 8",
            "\"rate\": 8",
            "transparent",
            "preemptive",
            "\"abort_on_fail\": true",
            "power_limit",
            "\"count\": 2",
            "jtag",
            "compression",
            "falling",
            "clock_domains",
            "mega_core",
            "spare",
            "self_testing",
            "logic_bist",
            "\"auto\"",
            "second_vector",
        ];
        let wanted = [(); 5].map(|()| *dice.pick(&FEATURES));
        let score = |chip: &Self| {
            let text = chip.text();
            wanted.iter().filter(|feature| text.contains(**feature)).count()
        };
        (0..200).map(|_| Self::random(dice)).max_by_key(score).unwrap()
    }

    /// The spec, less its empty lists.
    pub fn text(&self) -> String {
        let mut spec = self.spec.clone();
        spec.as_object_mut().unwrap().retain(|_, value| *value != json!([]));
        format!("{spec:#}")
    }

    fn named(dice: &mut Dice, name: &str, most_cores: u32) -> Self {
        let mut spec = json!({ "version": 1, "name": name, "tam": tam::random(dice) });
        spec["tester"] = json!({ "frequency": dice.pick(&["25 MHz", "100 MHz"]) });
        let is_careful = !dice.one_in(6);
        let is_plain = is_careful && spec["tam"]["architecture"] == "packet";
        let tam_width = spec["tam"]["width"].as_u64().unwrap() as u32;
        let mix = Mix {
            tam_width,
            most_cores,
            is_careful,
            is_plain,
            uses_neighbours: !is_plain && dice.one_in(2),
        };
        if dice.one_in(2) {
            spec["schedule"] = tam::schedule(dice, &spec["tam"], is_careful);
        }
        let mut chip =
            Self { spec, files: Vec::new(), instances: Vec::new(), inner_specs: Vec::new() };
        chip.add_cores(dice, &mix);
        chip.constrain(dice);
        let spec = &mut chip.spec;
        if !is_plain && dice.one_in(2) && spec.to_string().contains("faults") {
            spec["compression"] = json!({ "time_weight": dice.pick(&[1.0, 1.0, 0.5]) });
        }
        if spec.to_string().contains("top_up") && dice.one_in(2) {
            spec["stored_pattern_limit"] = json!(dice.pick(&[300, 1000]));
        }
        if dice.one_in(4) {
            spec["jtag"] = json!({ "idcode": 1, "boundary_scan": dice.one_in(2) });
        }
        if spec["tam"]["architecture"] == "transparent" {
            spec["tam"]["transparent"] = tam::transparent(dice, spec, &chip.instances);
        }
        chip
    }

    fn add_cores(&mut self, dice: &mut Dice, mix: &Mix) {
        let (mut cores, mut memories) = (Vec::new(), Vec::new());
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for index in 0..dice.roll(1..=mix.most_cores) {
            // The modules of all chips compile together, so no two cores have one name.
            let chip = self.spec["name"].as_str().unwrap();
            let name = format!("{}{index}", chip.replace("chip", "c"));
            let mut core = self.core(dice, &name, mix);
            let is_shared = core.spec[0].get("controller").is_some();
            let copies = match !is_shared && dice.one_in(6) {
                true => vec![format!("{name}_0"), format!("{name}_1")],
                false => vec![name],
            };
            for copy in &copies {
                let of_copy = |(port, width): &wiring::Port| (format!("{copy}.{port}"), *width);
                inputs.extend(core.inputs.iter().map(of_copy));
                outputs.extend(core.outputs.iter().map(of_copy));
            }
            if let Some(list) = core.spec.as_array_mut() {
                if !is_shared {
                    list[0]["count"] = json!(copies.len());
                }
                memories.append(list);
            } else {
                core.spec["count"] = json!(copies.len());
                cores.push(core.spec);
            }
            self.instances.extend(copies);
            self.files.extend(core.files);
        }
        netlist::join_broadcasts(&mut cores);
        (self.spec["cores"], self.spec["memories"]) = (json!(cores), json!(memories));
        if mix.uses_neighbours || dice.one_in(3) {
            wiring::dense(dice, &mut self.spec, &inputs, &outputs);
        } else {
            self.spec["connections"] = json!(wiring::sparse(dice, &inputs, &outputs));
        }
    }

    fn core(&mut self, dice: &mut Dice, name: &str, mix: &Mix) -> Core {
        let mut core = match dice.roll(1..=12) {
            1 | 2 => {
                let (schedule, tam) = (&self.spec["schedule"], &self.spec["tam"]["architecture"]);
                let delays = schedule["discipline"] == "sessions"
                    || schedule["control"] == "bus"
                    || tam == "packet"
                    || tam == "transparent";
                return memory::core(dice, name, !(mix.is_careful && delays));
            }
            3 => return self_testing::core(dice, name),
            12 if self.spec["name"] == "chip" && !mix.is_plain && dice.one_in(3) => {
                return self.inner_chip(dice, name, mix);
            }
            4 | 5 => netlist::core(dice, name, true),
            6 | 7 => netlist::core(dice, name, false),
            _ => Core::random(dice, name, mix.tam_width, mix.is_plain),
        };
        let text = core.spec.to_string();
        let has = |keys: &[&str]| keys.iter().any(|key| text.contains(key));
        if self.spec["tam"]["slowest"] == 8
            && mix.tam_width > 3
            && !has(&["clock_domains", "random_patterns", "\"width"])
            && dice.one_in(3)
        {
            core.spec["shift_frequency"] = json!({ "max": "13 MHz" });
        }
        if mix.uses_neighbours {
            let has_falling = core.files.iter().any(|(_, text)| text.contains("@(negedge"));
            let may_launch =
                !mix.is_careful || !(has_falling || has(&["update", "clock_domains", "mega_core"]));
            match may_launch && dice.one_in(2) {
                true => launch_twice(dice, &mut core.spec),
                false if !mix.is_careful && dice.one_in(3) => core.spec["wrapper"] = json!("light"),
                false => core.spec["wrapper"] = json!("auto"),
            }
        }
        core
    }

    /// Another random chip, as a mega-core.
    fn inner_chip(&mut self, dice: &mut Dice, name: &str, mix: &Mix) -> Core {
        let obstacles =
            ["packet", "clock_domains", "jtag", "fastest", "abort_on_fail", "spare", "repair"];
        let inner_name = format!("{name}_in");
        let inner = loop {
            let inner = Self::named(dice, &inner_name, 2);
            if !mix.is_careful || !obstacles.iter().any(|key| inner.text().contains(key)) {
                break inner;
            }
        };
        let file = format!("{inner_name}.yaml");
        self.files.push((file.clone(), inner.text()));
        self.inner_specs.push(file);
        let manifest = format!("generated/{inner_name}/manifest.json");
        let spec = json!({ "name": name, "mega_core": { "manifest": manifest, "power": 7 } });
        Core { spec, files: inner.files, ..Core::default() }
    }

    fn constrain(&mut self, dice: &mut Dice) {
        let (spec, instances) = (&mut self.spec, &self.instances);
        if dice.one_in(3) {
            spec["power_limit"] = json!(dice.roll(12..=24));
        }
        if let [first, .., last] = &instances[..] {
            match dice.roll(1..=9) {
                5 => spec["compatible"] = json!({ first: [last] }),
                1 | 2 => spec["conflicts"] = json!([[first, last]]),
                3 => spec["precedence"] = json!([[last, first]]),
                4 => {
                    spec["resources"] =
                        json!([{ "name": "supply", "capacity": 2, "users": instances }])
                }
                _ => {}
            }
        }
        // A first pattern that finds nearly all defects makes splits pay.
        if spec.get("schedule").is_some() {
            let cores = spec["cores"].as_array_mut().unwrap().iter_mut();
            for test in cores.filter_map(|core| core.get_mut("tests")?.as_array_mut()).flatten() {
                if test["patterns"].as_u64() > Some(1) {
                    test["defect_probability"] = json!(0.4);
                    test["detection"] = json!([{ "patterns": 1, "share": 0.99 }]);
                } else if test.get("logic_bist").or(test.get("faults")).is_some() {
                    test["defect_probability"] = json!(0.2);
                }
            }
        }
    }
}

/// Makes most of a core's scan tests two-pattern tests.
fn launch_twice(dice: &mut Dice, core: &mut Value) {
    let mut launches = false;
    let tests = core.get_mut("tests").and_then(Value::as_array_mut).into_iter().flatten();
    for test in tests.filter(|test| test.get("top_up").is_none() && !dice.one_in(4)) {
        let changes = [("patterns", "launch", "capture"), ("faults", "faults", "transition")];
        if let Some((_, key, value)) = changes.into_iter().find(|it| test.get(it.0).is_some()) {
            (test[key], launches) = (json!(value), true);
        }
    }
    if launches {
        let ways = ["producers", "producers", "producers", "enhanced", "held", "shifted"];
        core["second_vector"] = json!(dice.pick(&ways));
    }
}
