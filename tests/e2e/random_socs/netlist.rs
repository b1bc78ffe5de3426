//! Random cores with no scan, and their generated tests.

use itertools::Itertools;
use serde_json::{Value, json};

use super::core::Core;
use super::dice::Dice;

/// A core with scan tests, a generated self-test, or both.
pub fn core(dice: &mut Dice, name: &str, tests_itself: bool) -> Core {
    let flip_flops = *dice.pick(if tests_itself { &[1, 4, 9] } else { &[1, 4, 30] });
    let mut core = match dice.roll(1..=8) {
        1 => plain_rtl(dice, name),
        2 if !tests_itself => bench(dice, name, 70),
        _ => bench(dice, name, flip_flops),
    };
    let mut tests = Vec::new();
    if tests_itself {
        let options = logic_bist(dice);
        let may_top_up = options.get("launch").is_none() && options["scheme"] != "broadcast";
        tests.push(json!({ "name": "own", "logic_bist": options }));
        if may_top_up && dice.one_in(3) {
            tests.push(json!({ "name": "rest", "faults": "stuck_at", "top_up": "own" }));
        }
    }
    for index in 0..dice.roll(0..=1) + u32::from(!tests_itself) {
        let mut test = match dice.roll(1..=6) {
            1 => json!({ "patterns": dice.roll(1..=4) }),
            2 => json!({ "random_patterns": dice.roll(2..=5) }),
            _ => json!({ "faults": "stuck_at", "fill": dice.pick(&["random", "low_power"]) }),
        };
        test["name"] = json!(format!("t{index}"));
        tests.push(test);
    }
    tests.iter_mut().for_each(|test| test["power"] = json!(dice.roll(0..=10)));
    core.spec["tests"] = json!(tests);
    core
}

fn logic_bist(dice: &mut Dice) -> Value {
    let scheme = *dice.pick(&[
        "random",
        "weighted",
        "pseudo_exhaustive",
        "hybrid",
        "broadcast",
        "broadcast",
        "reseeding",
        "bit_flipping",
        "low_power",
    ]);
    let mut options =
        json!({ "scheme": scheme, "seed": dice.roll(1..=99), "checks": dice.roll(0..=2) });
    if scheme == "pseudo_exhaustive" {
        options["scheme"] = json!(if dice.one_in(2) { "exhaustive" } else { scheme });
        return options;
    }
    options["patterns"] = json!(dice.pick(&[7, 8, 9, 17]));
    options["generator"] = json!(dice.pick(&["lfsr", "lfsr", "cellular"]));
    match scheme {
        "low_power" => options["seeds"] = json!(dice.roll(1..=3)),
        "weighted" => options["weights"] = json!(dice.roll(1..=2)),
        "reseeding" => options["window"] = json!(dice.roll(1..=2)),
        _ => {}
    }
    if scheme != "low_power" && dice.one_in(4) {
        options["apply"] = json!("per_clock");
        return options;
    }
    options["chains"] = json!(dice.roll(1..=4));
    options["port_cells"] = json!(dice.one_in(4));
    options["divider"] = json!(dice.pick(&[1, 1, 1, 2, 3]));
    if scheme != "broadcast" {
        options["gate_chains"] = json!(dice.one_in(4));
        options["suppress"] = json!(dice.one_in(4));
    }
    if dice.one_in(4) {
        options["launch"] =
            json!(dice.pick(&["capture", "shift", "capture_shift", "shift_capture"]));
    }
    options
}

/// Lets the later cores with a broadcast join that of the first.
pub fn join_broadcasts(cores: &mut [Value]) {
    let mut source = None;
    for core in cores.iter_mut().filter(|it| it["tests"][0]["logic_bist"]["scheme"] == "broadcast")
    {
        match &source {
            Some(name) => {
                core["tests"][0]["logic_bist"] = json!({ "scheme": "broadcast", "source": name })
            }
            None => source = Some(core["name"].clone()).filter(|_| core["count"] == 1),
        }
    }
}

/// Flip-flops on two clocks and both edges, with a reset from a pin and one from the logic.
fn plain_rtl(dice: &mut Dice, name: &str) -> Core {
    let width = dice.roll(2..=3);
    let edge = dice.pick(&["posedge", "negedge"]);
    let clock = dice.pick(&["clk0", "clk1"]);
    let reset = dice.pick(&["rst_n", "(rst_n & ~&a)"]);
    let verilog = format!(
        "module {name}(input clk0, clk1, rst_n, input [{width}-1:0] d, output [{width}-1:0] q);
  reg [{width}-1:0] a, b;
  wire clear_n = {reset};
  always @(posedge clk0 or negedge rst_n) if (!rst_n) a <= 0; else a <= a + d;
  always @({edge} {clock} or negedge clear_n) if (!clear_n) b <= 1; else b <= a ^ (b >> 1);
  assign q = a & ~b;
endmodule
"
    );
    let file = format!("{name}.v");
    Core {
        spec: json!({ "name": name, "rtl": { "files": [file], "top": name }, "synthesize": true }),
        files: vec![(file, verilog)],
        inputs: vec![("d".into(), width)],
        outputs: vec![("q".into(), width)],
    }
}

/// Sparse logic, so that its patterns have many free bits. Only the output `through` sees the
/// inputs, and it is not offered to connections, where it could close a loop.
pub fn bench(dice: &mut Dice, name: &str, flip_flops: u32) -> Core {
    let [inputs, outputs] = [("in", 4), ("out", 4)].map(|(port, most)| {
        (0..dice.roll(1..=most)).map(|bit| format!("{port}{bit}")).collect_vec()
    });
    let state = (0..flip_flops).map(|bit| format!("q{bit}")).collect_vec();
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
        state.iter().take(if flip_flops < 30 { 3 } else { 12 }).join(", ")
    );
    let file = format!("{name}.bench");
    let [inputs, outputs] =
        [inputs, outputs].map(|ports| ports.into_iter().map(|port| (port, 1)).collect());
    Core {
        spec: json!({ "name": name, "netlist": file }),
        files: vec![(file, text)],
        inputs,
        outputs,
    }
}
