//! Tests that reach below the command line: broken plans, and lock files against changed specs.

mod broken;
mod lock;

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

fn load(spec: &str) -> Soc {
    let file = tempfile::Builder::new().suffix(".yaml").tempfile().unwrap();
    std::fs::write(&file, spec).unwrap();
    let loaded = crate::spec::load(file.path(), Overrides::default());
    loaded.unwrap_or_else(|error| panic!("{error}\n{spec}")).0
}
