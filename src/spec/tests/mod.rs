//! What valid specs mean. The errors are snapshots under tests/e2e/spec.

mod clocking;
mod mixes;

use std::fs;

use itertools::Itertools;

use super::{load, starter};
use crate::soc::*;
use crate::units::Cycles;
use crate::verilog::{Direction, ParameterValue};

const RTL: &str = r"
module dut #(parameter W = 4, parameter [31:0] BASE = 0, parameter KIND = 0, parameter ON = 0) (
  input clk, clk_b, rst_n, se_n, tm, go, wsi, core_wsi,
  input [1:0] si, output [0:1] so, output ok,
  input [W+3:4] nib, output [0:7] q, input [2:1] \a.b[3] , output clk_out,
  input [1:0] pad_i, output [1:0] pad_o, output pad_oe, inout [3:0] dq);
endmodule
module ICG (input CK, E, TE, output Q); endmodule
";

const DUT: &str = "
    rtl: { files: [dut.v, ./dut.v], top: dut,
           parameters: { W: 4, BASE: 32'h10, KIND: '12', ON: true } }
    clocks: [clk, clk_b]
    resets: [{ port: rst_n, active: low }]
    test_mode: [{ port: tm, active: high }]
    scan:
      enable: { port: se_n, active: low }
      chains:
        - { in: 'si[1]', out: 'so[0]', length: 5, clock: clk }
        - { in: 'si[0]', out: 'so[1]', length: 6, clock: clk_b, edge: falling }
    ports: { dq: { wrap: false }, clk_out: { wrap: false }, q: { safe: 0x81, update: true } }
    tests: [{ name: a, cycles: 9, start: go, pass: ok }, { name: b, cycles: 7, start: go }]
";

fn load_text(name: &str, text: &str, overrides: Overrides) -> Soc {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("dut.v"), RTL).unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    let (soc, _) = load(&folder.path().join(name), overrides).unwrap_or_else(|e| panic!("{e}"));
    assert_wiring(&soc);
    soc
}

fn soc(cores: &str) -> Soc {
    let text = format!("version: 1\nname: chip\ntam: {{ width: 4 }}\ncores:\n{cores}");
    load_text("chip.yaml", &text, Overrides::default())
}

/// Counts the links at every bit, to check what [`Wiring`] promises.
fn assert_wiring(soc: &Soc) {
    let Wiring { pins, links, .. } = &soc.wiring;
    let sources = links.iter().filter_map(|link| match link.from {
        Driver::Tap(tap) => Some((tap, link.width)),
        Driver::Constant(_) => None,
    });
    let bits = |(tap, width): (Tap, u32)| (0..width).map(move |at| (tap.terminal, tap.offset + at));
    let mut starts = sources.flat_map(bits).counts();
    let mut ends = links.iter().map(|link| (link.to, link.width)).flat_map(bits).counts();
    let of_pins = pins
        .iter_enumerated()
        .map(|(id, pin)| (Terminal::Pin(id), pin.width(), pin.direction == Direction::Output));
    let of_ports = soc.instances.indices().flat_map(|id| {
        let outer = soc.core_of(id).ports.iter_enumerated().filter(|(_, port)| port.is_outer());
        outer.map(move |(at, p)| {
            (Terminal::Port(id, at), p.width(), p.direction != Direction::Output)
        })
    });
    for (terminal, width, is_sink) in of_pins.chain(of_ports) {
        for bit in (0..width).map(|offset| (terminal, offset)) {
            let fits =
                if is_sink { ends.remove(&bit) == Some(1) } else { starts.remove(&bit).is_some() };
            assert!(fits, "{bit:?}");
        }
    }
    assert!(starts.is_empty() && ends.is_empty());
    assert!(pins.iter().map(|pin| &pin.name).all_unique());
}

fn port<'a>(core: &'a Core, name: &str) -> &'a Port {
    core.ports.iter().find(|port| port.name.as_str() == name).unwrap()
}

fn pins(soc: &Soc) -> Vec<String> {
    let range = |pin: &Pin| pin.range.map_or(String::new(), |range| range.to_string());
    let show =
        |pin: &Pin| format!("{} {}{}", pin.direction.keyword(), pin.name.as_str(), range(pin));
    soc.wiring.pins.iter().map(show).collect()
}

#[test]
fn a_core_by_counts_has_only_the_ports_that_it_needs() {
    let soc = soc("
  - { name: no, outputs: 1 }
  - name: 'null'
    inputs: 3
    bidirs: 2
    scan_chains: [0x10, 1_000]
    tests: [{ name: s, patterns: 2, scan: false, power: 0.1 }, { name: b, cycles: 5 }]");
    let names = |id: usize| soc.cores[id].ports.iter().map(|port| port.name.as_str()).join(" ");
    assert_eq!(soc.cores[0].name, "no");
    assert_eq!(names(0), "data_out");
    assert_eq!(
        names(1),
        "clk rst_n data_in bidir_i bidir_o bidir_oe scan_en scan_in scan_out self_test_start \
         self_test_pass"
    );
    let core = &soc.cores[1];
    assert_eq!(core.cell_counts(), CellCounts { inputs: 3, outputs: 0, bidirs: 2 });
    assert_eq!(core.chains.iter().map(|chain| chain.length).collect_vec(), [16, 1000]);
    assert_eq!(core.tests[0].power.millionths(), 100_000);
    assert!(matches!(core.tests[0].kind, TestKind::Scan { patterns: 2, uses_chains: false }));
    assert!(matches!(core.tests[1].kind, TestKind::SelfTest { start: Some(_), pass: Some(_), .. }));
}

#[test]
fn aliases_merge_and_conflicts_expand() {
    let soc = soc("
  - &base { name: a, inputs: 2, outputs: 3, count: 2 }
  - { outputs: 5, <<: *base, name: b, count: ~, instances: [left, b] }
  - { name: c, count: 1 }
conflicts: [[c, a], [left, a_1], [a_1, c]]");
    assert_eq!(soc.cores[1].cell_counts(), CellCounts { inputs: 2, outputs: 5, bidirs: 0 });
    assert_eq!(soc.instances.iter().map(|each| &each.name).join(" "), "a_0 a_1 left b c");
    let pairs = soc.conflicts.iter().map(|(a, b)| (a.index(), b.index())).collect_vec();
    assert_eq!(pairs, [(0, 1), (0, 4), (1, 2), (1, 4)]);
}

#[test]
fn overrides_replace_what_would_be_refused() {
    let text = "version: 1\nname: a\ntam: { width: 0, architecture: packet }\npower_limit: 1
cores: [{ name: a, width: 8, inputs: 1, tests: [{ name: t, patterns: 1, power: 2 }] }]";
    let (tam_width, architecture) = (Some(8), Some(Architecture::Rail));
    let soc = load_text(
        "a.yaml",
        text,
        Overrides { tam_width, architecture, power_limit: Some(None), ..Overrides::default() },
    );
    assert_eq!(
        (soc.tam.width, soc.tam.architecture, soc.power_limit),
        (8, Architecture::Rail, None)
    );
}

#[test]
fn rtl_ports_get_their_roles() {
    let soc = soc(&format!(
        "  - name: u{DUT}cells:
  clock_gate: {{ module: ICG, ports: {{ clk: CK, enable: E, clk_out: Q }}, tie: {{ TE: 0 }},
                files: [dut.v] }}"
    ));
    let core = &soc.cores[0];
    assert_eq!(soc.sources_of([core]).files.len(), 1);
    let values = core.rtl.as_ref().unwrap().parameters.iter().map(|(_, v)| v.clone()).collect_vec();
    assert_eq!(values[1].to_string(), "32'h00000010");
    assert_eq!(values[2..], [ParameterValue::Text("12".into()), ParameterValue::Integer(1)]);
    assert_eq!(core.cell_counts(), CellCounts { inputs: 8, outputs: 8, bidirs: 2 });
    assert_eq!(port(core, "se_n").role, Role::ScanEnable(Level::Low));
    assert_eq!(port(core, "tm").role, Role::TestMode(Level::High));
    assert_eq!(port(core, "wsi").outer_name.as_str(), "core_core_wsi");
    let safe = Some((0..8).map(|bit| bit % 7 == 0).collect());
    assert_eq!(
        port(core, "q").role,
        Role::Data(CellOptions { safe, update: true, styles: Vec::new() })
    );
    let ends = core.chains.iter().map(|c| (c.input.offset, c.output.offset, c.edge)).collect_vec();
    assert_eq!(ends, [(1, 1, Edge::Rising), (0, 0, Edge::Falling)]);
    let gate = &soc.cells[&CellKind::ClockGate];
    assert_eq!(gate.ports.iter().join(" "), "CK E Q");
    assert!(matches!(&gate.ties[..], [(port, false)] if port.as_str() == "TE"));
}

#[test]
fn connections_use_each_ports_own_numbering() {
    let soc = soc(&format!(
        r#"  - name: u
    instances: [a, b]{DUT}connections:
  - {{ from: "a.q[2:5]", to: [b.nib, "led[7:4]"] }}
  - {{ from: "b.q[0:3]", to: "led[3:0]" }}
  - {{ from: 2'b10, to: "a.a.b[3]" }}
  - {{ from: key, to: 'b.\a.b[3] [2]' }}
  - {{ from: a.clk_out, to: b.clk }}
  - {{ from: bus, to: a.dq }}
  - {{ from: b.dq, to: bus }}"#
    ));
    let pins = pins(&soc);
    assert_eq!(pins[..3], ["output led[7:0]", "input key", "inout bus[3:0]"]);
    for open in [
        "input a_nib[7:4]",
        "input a_wsi",
        "output a_q_0_1[0:1]",
        "output a_q_6_7[6:7]",
        "input b_a.b[3]_1_1[1:1]",
    ] {
        assert!(pins.iter().any(|pin| pin == open), "{open} in {pins:?}");
    }
    let links = &soc.wiring.links;
    assert!(matches!(links[1].from, Driver::Tap(Tap { offset: 2, .. })));
    assert_eq!((links[1].to.offset, links[1].width), (4, 4));
    assert!(matches!(&links[3].from, Driver::Constant(bits) if bits == &[false, true]));
}

#[test]
fn bist_has_defaults() {
    let soc = soc("
  - { name: a, scan_chains: [4, 4], tests: &tests [{ name: t, random_patterns: 9 }] }
  - name: b
    scan_chains: [1, 1, 1, 1, 1]
    tests: *tests
    wrapper_bist: { lfsr: { polynomial: x^4 + x + 1, seed: 4'b0010 }, misr: { width: 3 } }");
    let [a, b] = [0, 1].map(|id| soc.cores[id].bist.as_ref().unwrap());
    assert_eq!((a.chains, a.seed.len(), a.misr.polynomial.degree()), (3, 32, 32));
    assert!(a.seed.iter().filter(|&&bit| bit).count() > 12);
    assert_eq!((b.chains, &b.seed[..]), (3, &[false, true, false, false][..]));
}

#[test]
fn an_itc02_file_and_its_starter_spec_are_the_same_soc() {
    let text = "SocName tiny\nTotalModules 3\nOptions Power 1 XY 0
Module 0 Level 0 Inputs 1 Outputs 1 Bidirs 0 ScanChains 0 :
Module 4 Level 1 Inputs 2 Outputs 0 Bidirs 3 ScanChains 2 : 7 9
Module 4 TotalTests 4
Module 4 Test 1 ScanUse 1 TamUse 1 Patterns 10 Power 2.5
Module 4 Test 2 ScanUse 0 TamUse 1 Patterns 11
Module 4 Test 3 ScanUse 1 TamUse 0 Patterns 12
Module 4 Test 4 ScanUse 0 TamUse 0 Patterns 13
Module 5 Level 2 Inputs 1 Outputs 1 Bidirs 0 ScanChains 0 :\n";
    let direct = load_text("tiny.soc", text, Overrides::default());
    assert_eq!((direct.cores[0].name.as_str(), direct.tam.width), ("m4", 32));
    assert!(matches!(
        direct.cores[0].tests.iter().map(|test| test.kind).collect_vec()[..],
        [
            TestKind::Scan { patterns: 10, uses_chains: true },
            TestKind::Scan { patterns: 11, uses_chains: false },
            TestKind::SelfTest { cycles: Cycles(120), .. },
            TestKind::SelfTest { cycles: Cycles(13), .. },
        ]
    ));
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    let (spec, _) = starter::from_itc02(file.path()).unwrap();
    let imported = load_text("tiny.yaml", &spec, Overrides::default());
    let imported = Soc { origin: direct.origin.clone(), ..imported };
    assert_eq!(format!("{imported:?}"), format!("{direct:?}"));
}

#[test]
fn a_thousand_cores_with_ten_million_cells_load() {
    let chains = ["100"; 100].join(", ");
    let core = |index| format!("  - {{ name: c{index}, inputs: 8, scan_chains: [{chains}] }}\n");
    let soc = soc(&(0..1000).map(core).join(""));
    let chains = soc.cores.iter().flat_map(|core| &core.chains);
    assert_eq!(chains.map(|chain| chain.length).sum::<u32>(), 10_000_000);
}
