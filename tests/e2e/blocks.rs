//! `socdft block`: the LFSR and the MISR against polynomial division, in both simulators.

use std::fmt::Write;

use itertools::Itertools;
use num_bigint::BigUint;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::harness::{Run, Sandbox};

const CYCLES: usize = 600;
const FORMS: [&str; 2] = ["internal", "external"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Lfsr,
    Misr,
    SerialMisr,
}

/// A block as the bench expects it. Bit i of a number is the coefficient of x^i.
struct Case {
    name: String,
    kind: Kind,
    external: bool,
    width: u64,
    bits: u64,
    polynomial: BigUint,
    reset: BigUint,
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

fn block(sandbox: &Sandbox, arguments: &str) -> Run {
    sandbox.socdft(&words(&format!("block {arguments}")))
}

fn power(exponent: u64) -> BigUint {
    BigUint::from(1u8) << exponent
}

/// The quotient and the remainder.
fn divide(mut dividend: BigUint, divisor: &BigUint) -> (BigUint, BigUint) {
    let mut quotient = BigUint::ZERO;
    while let Some(excess) = dividend.bits().checked_sub(divisor.bits()) {
        dividend ^= divisor << excess;
        quotient.set_bit(excess, true);
    }
    (quotient, dividend)
}

fn reverse(value: &BigUint, width: u64) -> BigUint {
    (0..width).filter(|&i| value.bit(i)).map(|i| power(width - 1 - i)).sum()
}

/// The header's comments, with their lines joined.
fn unwrapped(verilog: &str) -> String {
    verilog.replace("\n// ", " ")
}

impl Case {
    /// Writes `<name>.v`, and takes the polynomial from what its header states.
    fn generate(sandbox: &Sandbox, name: String, kind: Kind, options: &str, bits: u64) -> Self {
        let command = match kind {
            Kind::Lfsr => format!("lfsr --seed 0b10 --bits {bits}"),
            Kind::Misr => format!("misr --inputs {bits}"),
            Kind::SerialMisr => format!("misr --serial --inputs {bits}"),
        };
        let verilog = block(sandbox, &format!("{command} {options} --name {name}")).exits(0).stdout;
        assert!(verilog.lines().all(|line| line.len() <= 100), "{verilog}");
        sandbox.write(&format!("{name}.v"), &verilog);
        let header = unwrapped(&verilog);
        let terms = header.split_once("The polynomial ").unwrap().1.split_once(" is ").unwrap().0;
        let term = |term: &str| match term {
            "1" => power(0),
            "x" => power(1),
            _ => power(term[2..].parse().unwrap()),
        };
        let polynomial: BigUint = terms.split(" + ").map(term).sum();
        let reset = if kind == Kind::Lfsr { power(1) } else { BigUint::ZERO };
        let (external, width) = (options.contains("external"), polynomial.bits() - 1);
        Self { name, kind, external, width, bits, polynomial, reset }
    }

    /// An internal register holds a residue R; an external one the first digits of R / P.
    fn residue(&self, state: &BigUint) -> BigUint {
        if !self.external {
            return state.clone();
        }
        let terms = (0..=self.width).filter(|&i| self.polynomial.bit(i));
        terms.fold(BigUint::ZERO, |product, i| product ^ (state << i)) >> self.width
    }

    /// An LFSR's `data`, and the state after an enabled clock.
    fn clock(&self, state: &BigUint, data: &BigUint) -> (BigUint, BigUint) {
        let residue = self.residue(state);
        let dividend = match self.kind {
            Kind::Lfsr => residue << self.bits,
            Kind::Misr => (residue << 1) ^ self.residue(data),
            Kind::SerialMisr => (residue << self.bits) ^ reverse(data, self.bits),
        };
        let (quotient, mut next) = divide(dividend, &self.polynomial);
        if self.external {
            next = divide(next << self.width, &self.polynomial).0;
        }
        (reverse(&quotient, self.bits), next)
    }

    /// A line for each cycle: every mix of the controls, then a run, then a whole unload.
    fn vectors(&self) -> String {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.width + self.bits);
        let mut draw = |width: u64| -> BigUint {
            (0..width).filter(|_| random.next_u64() >> 63 == 1).map(power).sum()
        };
        let (mut state, mut lines) = (BigUint::ZERO, String::new());
        for cycle in 0..CYCLES {
            let rst_n = ![0, 100].contains(&cycle);
            let [load, shift, enable] = match cycle {
                0..4 | 200..300 => [false, false, true],
                4..200 => [(); 3].map(|()| draw(1).bit(0)),
                _ => [false, true, false],
            };
            let (scan_in, seed, data) = (draw(1), draw(self.width), draw(self.bits));
            if !rst_n {
                state = self.reset.clone();
            }
            let (sequence, stepped) = self.clock(&state, &data);
            let data = if self.kind == Kind::Lfsr { sequence } else { data };
            let controls = [rst_n, load, shift, enable].map(u8::from).iter().join("");
            let (w, b) = (self.width as usize, self.bits as usize);
            writeln!(lines, "{controls}{scan_in}_{seed:0w$b}_{data:0b$b}_{state:0w$b}").unwrap();
            state = match (rst_n, load, shift, enable) {
                (true, true, _, _) => seed,
                (true, _, true, _) => (scan_in << self.width | state) >> 1,
                (true, _, _, true) => stepped,
                _ => state,
            };
        }
        lines
    }

    /// The part of the bench that drives this block and compares its outputs before each edge.
    fn checker(&self) -> String {
        let Self { name, width, bits, .. } = self;
        let (outputs, data_differs) = match self.kind {
            Kind::Lfsr => (".state(state), .data(produced)", "produced !== data"),
            _ => (".signature(state), .data(data)", "1'b0"),
        };
        format!(
            r#"
  if (1) begin : check_{name}
    reg [5+2*{width}+{bits}-1:0] vectors [0:{CYCLES}-1];
    reg rst_n = 1, load, shift, enable, scan_in, failed = 0;
    reg [{width}-1:0] seed, expected;
    reg [{bits}-1:0] data;
    wire [{width}-1:0] state;
    wire [{bits}-1:0] produced;
    wire scan_out;
    {name} block (.clk(clk), .rst_n(rst_n), .load(load), .seed(seed), .shift(shift),
      .scan_in(scan_in), .scan_out(scan_out), .enable(enable), {outputs});
    initial $readmemb("{name}.mem", vectors);
    always @(posedge apply)
      {{rst_n, load, shift, enable, scan_in, seed, data, expected}} <= vectors[cycle];
    always @(posedge clk)
      if (state !== expected || scan_out !== expected[0] || {data_differs}) failed <= 1;
    always @(posedge done) $display("{name} %s", failed ? "failed" : "passed");
  end"#
        )
    }
}

/// Many blocks in one bench, and the verdict that it must print for each.
struct Bench {
    sandbox: Sandbox,
    /// The blocks' files, between spaces.
    files: String,
    verdicts: Vec<String>,
}

impl Bench {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        let shapes = [
            (Kind::Lfsr, "--width 2", 1),
            (Kind::Lfsr, "--width 2", 5),
            (Kind::Lfsr, "--width 8", 8),
            (Kind::Lfsr, "--width 17", 40),
            (Kind::Lfsr, "--width 256", 16),
            (Kind::Lfsr, "--polynomial 5,0", 2),
            (Kind::Lfsr, "--polynomial 40,39,33,32,31,20,15,9,7,2,0", 3),
            (Kind::Misr, "--width 2", 1),
            (Kind::Misr, "--width 2", 2),
            (Kind::Misr, "--width 65", 20),
            (Kind::Misr, "--width 256", 256),
            (Kind::SerialMisr, "--width 3", 150),
            (Kind::SerialMisr, "--polynomial 32,26,23,22,16,12,11,10,8,7,5,4,2,1,0", 16),
        ];
        let mut cases = Vec::new();
        for form in FORMS {
            for (kind, options, bits) in shapes {
                let (name, options) =
                    (format!("b{}", cases.len()), format!("{options} --form {form}"));
                cases.push((Case::generate(&sandbox, name, kind, &options, bits), "passed"));
            }
            // These have a tap one place from where the bench expects it.
            for kind in [Kind::Lfsr, Kind::Misr] {
                let (name, options) =
                    (format!("b{}", cases.len()), format!("--width 7 --form {form}"));
                let mut case = Case::generate(&sandbox, name, kind, &options, 1);
                case.polynomial ^= power(1) + power(2);
                cases.push((case, "failed"));
            }
        }
        for (case, _) in &cases {
            sandbox.write(&format!("{}.mem", case.name), case.vectors());
        }
        let checkers = cases.iter().map(|(case, _)| case.checker()).join("\n");
        let bench = format!(
            "module bench;
  reg clk = 0, apply = 0, done = 0;
  integer cycle;
  initial begin
    for (cycle = 0; cycle < {CYCLES}; cycle = cycle + 1) begin
      #1 apply = 1;
      #1 clk = 1;
      #1 {{apply, clk}} = 0;
    end
    done = 1;
    #1 $finish;
  end
{checkers}
endmodule
"
        );
        sandbox.write("bench.v", bench);
        let files = cases.iter().map(|(case, _)| format!("{}.v", case.name)).join(" ");
        let verdicts = cases.iter().map(|(case, verdict)| format!("{} {verdict}", case.name));
        Self { sandbox, files, verdicts: verdicts.sorted().collect() }
    }

    #[track_caller]
    fn judge(&self, run: Run) {
        let output = run.exits(0).stdout;
        let verdicts = output.lines().filter(|line| !line.contains("$finish"));
        assert_eq!(verdicts.sorted().collect_vec(), self.verdicts);
    }
}

fn icarus(sandbox: &Sandbox, files: &str) -> Run {
    sandbox.tool("iverilog", &words(&format!("-g2005 -o bench.vvp bench.v {files}"))).exits(0);
    sandbox.tool("vvp", &["-n", "bench.vvp"]).exits(0)
}

#[test]
fn the_rtl_divides_polynomials_in_icarus() {
    let bench = Bench::new();
    bench.judge(icarus(&bench.sandbox, &bench.files));
}

#[test]
fn the_rtl_divides_polynomials_in_verilator() {
    let bench = Bench::new();
    // One unoptimised C++ file, since compiling takes far longer than running.
    let make = ["VM_PARALLEL_BUILDS=0", "OPT_FAST=-O0", "OPT_GLOBAL=-O0"].join(" -MAKEFLAGS ");
    let arguments =
        format!("--binary -MAKEFLAGS {make} --top-module bench bench.v {}", bench.files);
    bench.sandbox.tool("verilator", &words(&arguments)).exits(0);
    bench.judge(bench.sandbox.tool(bench.sandbox.path("obj_dir/Vbench").to_str().unwrap(), &[]));
}

#[test]
fn the_synthesised_netlist_passes_the_same_bench() {
    let bench = Bench::new();
    let script = "synth; check -assert; splitnets; write_verilog -noattr netlist.v";
    let script = format!("read_verilog {}; {script}", bench.files);
    assert_eq!(bench.sandbox.tool("yosys", &["-q", "-p", &script]).exits(0).stderr, "");
    bench.judge(icarus(&bench.sandbox, "netlist.v"));
}

#[test]
fn the_rtl_lints_clean() {
    let Bench { sandbox, files, .. } = Bench::new();
    for (tool, options) in
        [("verilator", "--lint-only -Wall -Wno-MULTITOP"), ("iverilog", "-Wall -g2005 -t null")]
    {
        assert_eq!(sandbox.tool(tool, &words(&format!("{options} {files}"))).exits(0).stderr, "");
    }
}

#[test]
fn periods_are_counted_on_the_rtl() {
    let sandbox = Sandbox::new();
    let (mut rtl, mut counters, mut periods) = (String::new(), String::new(), Vec::new());
    for (width, form) in (2..=12).cartesian_product(FORMS) {
        let name = format!("{form}{width}");
        let arguments = format!("lfsr --width {width} --form {form} --name {name}");
        rtl += &block(&sandbox, &arguments).exits(0).stdout;
        counters += &format!(
            r#"
  wire [{width}-1:0] {name}_state;
  {name} u_{name} (.clk(clk), .rst_n(rst_n), .load(1'b0), .shift(1'b0), .enable(1'b1),
    .state({name}_state));
  initial begin
    wait (steps > 0 && {name}_state === 1 && !clk);
    $display("{name} %0d", steps);
  end"#
        );
        periods.push(format!("{name} {}", (1 << width) - 1));
    }
    let bench = format!(
        "module bench;
  reg clk = 0, rst_n = 1;
  integer steps = 0;
  initial begin
    #1 rst_n = 0;
    #1 rst_n = 1;
    repeat (4096) begin
      #1 clk = 1;
      #1 steps = steps + 1;
      clk = 0;
    end
  end{counters}
endmodule
"
    );
    sandbox.write("rtl.v", rtl).write("bench.v", bench);
    periods.sort();
    assert_eq!(icarus(&sandbox, "rtl.v").stdout.lines().sorted().collect_vec(), periods);
}

#[test]
fn the_banner_regenerates_the_file() {
    let sandbox = Sandbox::new();
    for arguments in [
        "lfsr --width 5",
        "lfsr --polynomial 1+x^3+x^31 --form external --bits 8 --seed 99 --name prbs",
        "misr --width 8 --inputs 20 --serial",
        "misr --width 256",
    ] {
        let first = block(&sandbox, arguments).exits(0);
        assert_eq!(first.stderr, "");
        let header = unwrapped(&first.stdout);
        let command = header.split_once("socdft block ").unwrap().1.lines().next().unwrap();
        assert_eq!(block(&sandbox, command).exits(0).stdout, first.stdout);
    }
}

#[test]
fn a_short_period_is_a_warning() {
    let sandbox = Sandbox::new();
    let run = block(&sandbox, "misr --polynomial 8,4,3,1,0").exits(0).says("not_primitive");
    assert!(run.stdout.contains("x^8 + x^4 + x^3 + x + 1 is NOT primitive"));
    block(&sandbox, "lfsr --width 4 --bits 6").exits(0).says("short_period").says("/ 3");
}

#[test]
fn bad_values_are_refused_with_the_cure() {
    let sandbox = Sandbox::new();
    for (arguments, cure) in [
        ("lfsr", "--width <N>"),
        ("lfsr --width 1", "from 2 to 256"),
        ("misr --width 257", "from 2 to 256"),
        ("lfsr --width 8 --polynomial 4,1,0", "give --width 4"),
        ("lfsr --polynomial x^4+x", "add `+ 1`"),
        ("lfsr --width 4 --form galois", "internal, external"),
        ("lfsr --width 4 --bits 0", "1..=4096"),
        ("lfsr --width 4 --seed 0", "from 1 to 2^4 - 1"),
        ("lfsr --width 4 --seed 16", "from 1 to 2^4 - 1"),
        ("lfsr --width 4 --seed 0xg", "0x13"),
        ("misr --width 4 --inputs 5", "--inputs 4 or fewer"),
        ("misr --width 4 --name a;b", "use letters"),
        ("misr --width 4 --name logic", "keyword"),
        ("misr --width 4 --name signature", "another --name"),
    ] {
        assert_eq!(block(&sandbox, arguments).exits(2).says(cure).stdout, "");
    }
    block(&sandbox, "lfsr --help").exits(0).says("Example:");
}
