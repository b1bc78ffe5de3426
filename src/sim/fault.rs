//! Picks the fault for `--inject`: an inverted net that the core's own test must see, and no other's.

use std::ops::Range;

use crate::diagnostic::{Diagnostic, Result};
use crate::hw::logic_bist::Shell;
use crate::hw::wrapper::{Segment, WrapperRtl};
use crate::hw::{Design, Slot};
use crate::plan::{Phase, Protocol, Register};
use crate::program::captures;
use crate::soc::{InstanceId, PortBit, TestKind};
use crate::units::Cycles;
use crate::verilog::{Direction, Net};

pub(super) struct Fault {
    pub instance: InstanceId,
    /// The way from the wrapper down to the net's module, such as `u_core.`. May be empty.
    pub within: &'static str,
    /// A net of that module, and its inverted bit.
    pub net: Net,
    pub offset: u32,
    /// The tester cycles in which it is inverted.
    pub cycles: Range<Cycles>,
    pub description: String,
}

impl Fault {
    pub fn in_core(design: &Design, instance: InstanceId) -> Result<Self> {
        let rtl = WrapperRtl::new(design.soc, design.wrapper(instance));
        let protocol = Protocol::of(design.soc);
        let name = &design.soc.instances[instance].name;
        let fault = |net: &Net, offset, cycles, during: &str| {
            let bit = net.name.bit_name(net.range, offset);
            let description = format!("{bit} in the wrapper of {name} is inverted during {during}");
            Self { instance, within: "", net: net.clone(), offset, cycles, description }
        };

        let in_test =
            design.slots.iter().filter(|slot| slot.instance == instance).find_map(|slot| {
                let probe = probe(design, slot);
                let (net, offset) =
                    probe.as_ref().map(|net| (net, 0)).or(observed_by(design, &rtl, slot))?;
                // A piece's last response only comes out in the next one.
                let last = design.slots.iter().find(|it| {
                    (it.instance, it.test) >= (instance, slot.test)
                        && !design.soc.core_of(instance).tests[it.test].is_paused
                })?;
                let cycles =
                    protocol.set_up() + slot.active.start..protocol.set_up() + last.active.end;
                let fault = fault(net, offset, cycles, &design.label(slot));
                let Some(net) = &probe else { return Some(fault) };
                let (net, test) = (net.name.as_str(), design.label(slot));
                let description = format!("{net} in the logic of {name} is inverted during {test}");
                Some(Self { within: "u_core.u_logic.", description, ..fault })
            });
        let in_test = match &design.soc.core_of(instance).self_testing {
            Some(block) => {
                let cycles = protocol.set_up()..protocol.set_up() + design.plan.test_cycles;
                let in_unit = fault(&block.unit_output(), 0, cycles, "its self-test");
                Some(Self { within: "u_core.", ..in_unit })
            }
            None => in_test,
        };
        let in_interconnect = || {
            let takes_part = |phase: &Phase| matches!(phase, Phase::Interconnect { path, .. } if path.0[instance].0 == Register::Boundary);
            let boundary = &design.wrapper(instance).boundary;
            (Protocol::at_serial_port(design.soc).before.iter().any(takes_part)
                && boundary.bidirs.end > 0)
                .then(|| {
                    fault(
                        &rtl.drive_inputs,
                        0,
                        Cycles(0)..protocol.set_up(),
                        "the interconnect test",
                    )
                })
        };
        in_test.or_else(in_interconnect).ok_or_else(|| {
            Diagnostic::error(
                "not_observed",
                format!("no test observes core `{name}`, so no fault in it can show"),
            )
            .help("give it a test and a scan chain or an output, or a self-test with a `pass` port")
            .into()
        })
    }
}

/// A net of the logic that a generated self-test tests.
fn probe(design: &Design, slot: &Slot) -> Option<Net> {
    let core = design.soc.core_of(slot.instance);
    core.tests[slot.test].signature.as_ref()?;
    // A port of the core could have taken the name of an instance on the way.
    let mut names = core.ports.iter().map(|port| port.name.as_str());
    let is_free = names.all(|name| name != Shell::LOGIC_INSTANCE && name != "u_core");
    Shell::in_chip(design.soc, core).filter(|_| is_free)?.logic().0.probe
}

/// A bit that a test compares: one of the core's outputs if it sees any, else a boundary cell.
fn observed_by<'a>(design: &Design, rtl: &'a WrapperRtl, slot: &Slot) -> Option<(&'a Net, u32)> {
    let (core, wrapper) = (design.soc.core_of(slot.instance), design.wrapper(slot.instance));
    let of_core = |bit: PortBit| (&rtl.core_nets[bit.port], bit.offset);
    if let TestKind::SelfTest { pass, .. } = core.tests[slot.test].kind {
        return pass.filter(|_| !core.tests[slot.test].is_paused).map(of_core);
    }
    // A generated chip may have no test on its TAM, but always reads its serial port.
    if let Some(port) = core.mega_pin("wso").or_else(|| core.mega_pin("tam_out")) {
        return Some(of_core(PortBit { port, offset: 0 }));
    }
    let segments =
        || wrapper.layouts[wrapper.layout_of[slot.test].unwrap_or(0)].paths.iter().flatten();
    let chain = segments().find_map(|segment| match segment {
        Segment::Chain(chain) => Some(core.chains[*chain].output),
        Segment::Cells(_) => None,
    });
    let output = core
        .data_ports(Direction::Output)
        .next()
        .filter(|_| captures(core, &core.tests[slot.test]));
    // One pattern with no capture brings out only what the cells held, which lending makes unknown.
    let test = &core.tests[slot.test];
    let is_compared = captures(core, test) || test.kind.units() > 1 || wrapper.duties.is_empty();
    let last_cell = (is_compared && wrapper.boundary.outputs.end > wrapper.boundary.bidirs.start)
        .then(|| wrapper.boundary.outputs.end - 1);
    chain
        .or(output.map(|(port, ..)| PortBit { port, offset: 0 }))
        .map(of_core)
        .or(last_cell.map(|cell| rtl.wbr.of(cell)).map(|(nets, offset)| (&nets.cto, offset)))
}
