//! Tests that reach below the command line: broken plans, and lock files against changed specs.

mod broken;
mod domains;
mod lock;
mod pieces;
mod random_specs;
mod soft;

use crate::soc::{Overrides, Soc};

/// Every kind of test and constraint, on a TAM of the given architecture.
fn spec(architecture: &str) -> String {
    format!(
        "version: 1
name: chip
tam: {{ width: 6, architecture: {architecture}, pipeline: 1 }}
power_limit: 100
conflicts: [[dsp, rom]]
cores:
  - name: dsp
    inputs: 9
    outputs: 7
    bidirs: 2
    scan_chains: [20, 19, 12, 7]
    tests:
      - {{ name: stuck, patterns: 30, power: 40 }}
      - {{ name: ring, patterns: 8, scan: false, power: 10 }}
  - {{ name: rom, inputs: 4, tests: [{{ name: march, cycles: 90, power: 70 }}] }}
  - {{ name: cpu, count: 2, outputs: 5, scan_chains: [9, 8], tests: [{{ name: t, patterns: 25, power: 35 }}] }}
  - {{ name: uart, inputs: 6, outputs: 3, width: 2, tests: [{{ name: u, patterns: 11 }}] }}
  - {{ name: aes, inputs: 3, scan_chains: [6, 5], tests: [{{ name: r, random_patterns: 9 }}] }}
"
    )
}

/// A slow soft core, a fast core, clock domains and a mega-core, on buses or rails.
fn spec_with_rates(architecture: &str) -> String {
    format!(
        "version: 1
name: chip
tester: {{ frequency: 100 MHz }}
tam: {{ width: 7, architecture: {architecture}, slowest: 2, fastest: 2, converter_flip_flops: 6 }}
power_limit: 100
cores:
  - name: slow
    shift_frequency: {{ max: 50 MHz }}
    scan_flip_flops: 40
    tests: [{{ name: t, patterns: 9, power: 60 }}]
  - name: fast
    shift_frequency: {{ min: 200 MHz }}
    scan_chains: [30, 20]
    tests: [{{ name: t, patterns: 12, power: 40 }}]
  - name: bridge
    slowest_shift: 4
    clock_domains:
      - {{ name: a, frequency: 200 MHz, inputs: 5, scan_chains: [12, 11], power: 20 }}
      - {{ name: b, frequency: 50 MHz, outputs: 3, scan_chains: [4], power: 8 }}
    tests: [{{ name: t, patterns: 6 }}]
  - {{ name: gpu, mega_core: {{ width: 6, cycles: 80, power: 5 }} }}
"
    )
}

pub(super) fn load(spec: &str) -> Soc {
    let file = tempfile::Builder::new().suffix(".yaml").tempfile().unwrap();
    std::fs::write(&file, spec).unwrap();
    let loaded = crate::spec::load(file.path(), Overrides::default());
    loaded.unwrap_or_else(|error| panic!("{error}\n{spec}")).0
}
