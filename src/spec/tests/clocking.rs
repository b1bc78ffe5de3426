//! What valid rates, clock domains and mega-cores mean.

use std::fs;

use itertools::Itertools;

use super::{load, load_text, port};
use crate::soc::*;
use crate::units::{Hertz, Rate};

fn chip(tam: &str, cores: &str, overrides: Overrides) -> Soc {
    let head = "version: 1\nname: chip\ntester: { frequency: 100 MHz }";
    load_text("chip.yaml", &format!("{head}\ntam: {{ {tam} }}\ncores:\n{cores}"), overrides)
}

fn only_core(core: &str) -> Core {
    chip("width: 4", core, Overrides::default()).cores.raw.remove(0)
}

fn names(core: &Core) -> String {
    core.ports.iter().map(|port| port.outer_name.as_str()).join(" ")
}

#[test]
fn the_tam_follows_its_overrides() {
    let tam = |tam_width, architecture| {
        let overrides = Overrides { tam_width, architecture, ..Overrides::default() };
        let written = "width: 8, architecture: bus, slowest: 8, fastest: 2";
        let Tam { slowest, fastest, internal_wires, .. } =
            chip(written, "- name: a", overrides).tam;
        (slowest.0, fastest.0, internal_wires)
    };
    assert_eq!(tam(None, None), (-3, 1, 12));
    assert_eq!(tam(Some(33), None), (-3, 1, 49));
    assert_eq!(tam(None, Some(Architecture::Flexible)), (0, 0, 8));
}

#[test]
fn a_soft_core_with_a_range_of_rates() {
    let core = only_core(
        "- { name: a, scan_flip_flops: 90, shift_frequency: { min: 12.5 MHz, max: 399 MHz } }",
    );
    assert_eq!(core.rates, Rate(-3)..=Rate(1));
    assert!(core.is_soft);
    assert_eq!(core.chains.iter().map(|chain| chain.length).collect_vec(), [90]);
    assert_eq!(port(&core, "scan_in").width(), 1);
}

#[test]
fn domains_by_counts() {
    let core = only_core(
        "
- name: a
  slowest_shift: 16
  clock_domains:
    - { name: x, frequency: 100 MHz, physical_clock: y, inputs: 2, bidirs: 1 }
    - { name: y, frequency: 300 MHz, outputs: 1, scan_chains: [3, 4], shift_frequency: { max: 30 MHz } }
    - { name: z, frequency: 33 MHz, shift_frequency: { min: 50 MHz } }
  hazards: [[z, y, x], [x, z]]
  tests: [{ name: t, patterns: 2, launch: shift }, { name: own, cycles: 3 }]",
    );
    assert_eq!(
        names(&core),
        "x_clk y_clk z_clk rst_n x_in x_bidir_i x_bidir_o x_bidir_oe y_out y_scan_en y_scan_in \
         y_scan_out self_test_start self_test_pass"
    );
    let domains = core
        .domains
        .iter()
        .map(|it| (it.source.index(), it.dividers.clone(), it.scan_enable.is_some()));
    assert_eq!(domains.collect_vec(), [(1, 1..=16, false), (1, 4..=16, true), (2, 1..=2, false)]);
    assert_eq!(core.domains[DomainId::new(2)].frequency, Hertz(33_000_000));
    assert_eq!(members(&core), "x_in:0 x_bidir_i:0 x_bidir_o:0 x_bidir_oe:0 y_out:1");
    let hazards = core.hazards.iter().map(|(a, b)| (a.index(), b.index()));
    assert_eq!(hazards.collect_vec(), [(0, 1), (0, 2), (1, 2)]);
    assert_eq!(core.domain_of(ChainId::new(1)), Some(DomainId::new(1)));
    assert!(matches!(
        core.tests.raw[0].kind,
        TestKind::MultiFrequency { patterns: 2, launch: Launch::LastShift }
    ));
}

fn members(core: &Core) -> String {
    let member = |port: &Port| Some(format!("{}:{}", port.name.as_str(), port.domain?.index()));
    core.ports.iter().filter_map(member).join(" ")
}

#[test]
fn domains_of_rtl() {
    let core = only_core(
        r"
- name: a
  rtl: { files: [dut.v], top: dut }
  clocks: [clk, clk_b]
  scan: { enable: se_n, chains: [{ in: 'si[0]', out: 'so[0]', length: 2, clock: clk_b }] }
  ports: { dq: { wrap: false }, clk_out: { wrap: false } }
  clock_domains:
    - { name: x, frequency: 1 MHz, clock: clk, ports: [rst_n, tm, go, '*wsi', ok, nib, q] }
    - { name: y, frequency: 1 MHz, clock: clk_b, ports: ['pad_*', '\a.b[3] '] }",
    );
    assert_eq!(
        members(&core),
        "rst_n:0 tm:0 go:0 wsi:0 core_wsi:0 ok:0 nib:0 q:0 a.b[3]:1 pad_i:1 pad_o:1 pad_oe:1"
    );
    let name = |id: PortId| core.ports[id].name.as_str();
    let controls = core.domains.iter().map(|it| (name(it.clock), it.scan_enable.map(name)));
    assert_eq!(controls.collect_vec(), [("clk", None), ("clk_b", Some("se_n"))]);
}

#[test]
fn a_mega_core_by_counts() {
    let core = only_core("- { name: a, inputs: 2, mega_core: { width: 8, cycles: 90, power: 3 } }");
    assert_eq!(names(&core), "data_in wrck tam_in tam_out");
    assert_eq!(
        (&port(&core, "tam_out").role, port(&core, "tam_out").width()),
        (&Role::MegaTest, 8)
    );
    let [test] = &core.tests.raw[..] else { panic!("{:?}", core.tests) };
    assert_eq!((&*test.name, test.power.to_string()), ("inner", "3".into()));
    assert!(matches!(test.kind, TestKind::Mega { cycles } if cycles.0 == 90));
}

#[test]
fn a_generated_chip_as_a_mega_core() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let spec = |name: &str, core: &str| {
        let file = path(&format!("{name}.yaml"));
        fs::write(&file, format!("version: 1\nname: {name}\ntam: {{ width: 2 }}\ncores:{core}"))
            .unwrap();
        load(&file, Overrides::default()).unwrap_or_else(|error| panic!("{error}")).0
    };
    fs::write(path("dut.v"), super::RTL).unwrap();
    let inner = spec(
        "inner",
        "
- name: a
  rtl: { files: [dut.v], top: dut, defines: { FAST: 2 } }
  clocks: [clk, clk_b]
  resets: [{ port: rst_n, active: low }]
  bidir_ports: [{ in: pad_i, out: pad_o, enable: pad_oe, active: low }]
  ports: { dq: { wrap: false } }
  tests: [{ name: t, patterns: 2, power: 1.5 }]",
    );
    let total_cycles = crate::plan::fresh(&inner).unwrap().total_cycles;
    let planned = crate::Spec::load(path("inner.yaml")).unwrap().plan(path("out")).unwrap();
    planned.render().unwrap().write().unwrap();

    let outer = spec("outer", "\n- { name: m, mega_core: { manifest: out/manifest.json } }");
    let core = &outer.cores.raw[0];
    let Some(Mega { width: Mega::CONTROL_BITS, chip: Some(chip) }) = &core.mega else {
        panic!("{:?}", core.mega)
    };
    assert_eq!((&chip.manifest, &chip.spec), (&path("out/manifest.json"), &path("inner.yaml")));
    let of_test = core.ports.iter().filter(|port| port.role == Role::MegaTest);
    let of_test = of_test.map(|port| port.outer_name.as_str()).sorted();
    assert!(of_test.eq(
        TEST_PINS.into_iter().filter(|&pin| pin != "tam_clock" && pin != "test_fail").sorted()
    ));
    for (pin, role) in
        [("a_clk", Role::Clock), ("a_rst_n", Role::Reset(Level::Low)), ("a_dq", Role::Unwrapped)]
    {
        assert_eq!(port(core, pin).role, role);
    }
    assert!(port(core, "a_nib").has_cells());
    assert_eq!(core.bidirs.iter().map(|bidir| bidir.active).collect_vec(), [Level::Low]);
    assert_eq!(outer.sources_of([core]).defines, [("FAST".into(), "2".into())]);
    assert_eq!(core.tests.raw[0].power.to_string(), "1.5");
    assert!(matches!(core.tests.raw[0].kind, TestKind::Mega { cycles } if cycles == total_cycles));
}
