//! The test access port: a controller, a segment insertion bit for each wrapper, the register that stands
//! in for the TAM's pins, and the boundary register.

use index_vec::IndexVec;
use itertools::Itertools;

use super::design::Design;
use super::library::Block;
use super::side_band::SerialControl;
use super::structure::{Built, Instance, Structure};
use super::{tam, test_access};
use crate::soc::{CellKind, InstanceId, JTAG_PINS, Jtag, PinId, Soc};
use crate::verilog::Direction::{self, Input, Output};
use crate::verilog::{Expr, Ident, Literal, Net};

const NAME: &str = "tap";
/// The ports of a wrapper that its segment connects to, with their directions at the wrapper.
const SEGMENT: [(Direction, &str); 5] = [
    (Input, "capture_wr"),
    (Input, "shift_wr"),
    (Input, "update_wr"),
    (Input, "wsi"),
    (Output, "wso"),
];
/// The nets that would be pins without a TAP, with their directions at the TAP.
const INSIDE: [(Direction, &str); 5] = [
    (Output, "wrck"),
    (Output, "wrstn"),
    (Output, "select_wir"),
    (Output, "test_run"),
    (Input, "test_done"),
];

fn pins() -> [(Direction, Net); 6] {
    JTAG_PINS.map(|name| (if name.starts_with("tdo") { Output } else { Input }, Net::scalar(name)))
}

/// A TAP in the chip's top.
pub(super) struct InTop {
    /// What the TAM gets in place of `tam_in`.
    stimuli: Net,
    segments: IndexVec<InstanceId, [Net; SEGMENT.len()]>,
}

impl InTop {
    /// Adds the chip's test pins too. Each of the functional `pins` becomes the net that the cores meet.
    pub fn new(
        top: &mut Structure,
        design: &Design,
        jtag: Jtag,
        functional: &mut IndexVec<PinId, Net>,
    ) -> Self {
        let soc = design.soc;
        top.port_heading(
            "Test pins. Hold trst_n low at power-up. tdo drives while tdo_oe is high.",
        );
        let is_pin = |(_, net): &(_, Net)| INSIDE.iter().all(|it| it.1 != net.name.as_str());
        for (direction, net) in
            pins().into_iter().chain(test_access::pins(design).into_iter().filter(is_pin))
        {
            top.port(direction, net, false);
        }

        top.section("Test access port.");
        let inside = INSIDE.map(|(direction, name)| (direction, top.wire(name)));
        let mut tap = top.adopt(build(design, jtag), "u_tap");
        for (direction, net) in pins().into_iter().chain(inside) {
            tap = tap.connect(direction, net.name.clone(), &net);
        }
        let [tam_in, tam_out] = tam::pins(design);
        let stimuli = top.wire_like("stimuli", &tam_in);
        tap = tap.inputs([&tam_in]).output("stimuli", &stimuli).inputs([&tam_out]);

        let scanned = |direction| soc.scanned_pins(direction).map(|(id, _)| id).collect_vec();
        let (inputs, outputs) = (scanned(Input), scanned(Output));
        let joined = |ids: &[PinId], nets: &IndexVec<PinId, Net>| {
            Expr::concat(ids.iter().map(|&id| nets[id].all()))
        };
        if !inputs.is_empty() {
            tap = tap.input("input_pins", joined(&inputs, functional));
        }
        if !outputs.is_empty() {
            tap = tap.output("output_pins", joined(&outputs, functional));
            for &id in &outputs {
                let pin = &functional[id];
                functional[id] = top.wire_like(&format!("to_{}", pin.name.hint()), pin);
            }
            tap = tap.input("from_cores", joined(&outputs, functional));
        }

        let mut segments = IndexVec::new();
        for id in soc.instances.indices() {
            let ports = segment_ports(soc, id);
            let nets = ports.each_ref().map(|(_, port)| top.wire(port.name.as_str()));
            for ((direction, port), net) in ports.into_iter().zip(&nets) {
                tap = tap.connect(direction, port.name, net);
            }
            segments.push(nets);
        }
        top.add(tap);
        Self { stimuli, segments }
    }

    /// What the test access gets for one of its pins.
    pub fn in_place_of<'n>(&'n self, pin: &'n Net) -> &'n Net {
        if pin.name.as_str() == "tam_in" { &self.stimuli } else { pin }
    }

    /// Connects a wrapper's serial port, but for its clock.
    pub fn connect(&self, id: InstanceId, wrapper: Instance) -> Instance {
        let serial = SerialControl::new();
        let wrapper = wrapper.inputs([&serial.wrstn, &serial.operations[0]]);
        SEGMENT.iter().zip(&self.segments[id]).fold(wrapper, |wrapper, ((direction, port), net)| {
            wrapper.connect(*direction, Ident::own(port), net)
        })
    }
}

fn segment_ports(soc: &Soc, id: InstanceId) -> [(Direction, Net); SEGMENT.len()] {
    let name = &soc.instances[id].name;
    SEGMENT.map(|(direction, port)| (direction.opposite(), Net::scalar(&format!("{name}_{port}"))))
}

fn build(design: &Design, jtag: Jtag) -> Built {
    let soc = design.soc;
    let mut module = Structure::new(soc, NAME);
    module.describe(
        "The test access port. In a top of your own, connect each <core>_<port> to that port of the core's \
         wrapper, stimuli to tam_in of the test access, and the rest by name.",
    );
    module.port_heading("The chip's JTAG pins.");
    let [tck, trst_n, tms, tdi, tdo, tdo_oe] =
        pins().map(|(direction, net)| module.port(direction, net, false));
    module.port_heading("To the test access and every wrapper.");
    let [wrck, wrstn, select_wir, test_run, test_done] =
        INSIDE.map(|(direction, name)| module.port(direction, Net::scalar(name), false));
    let [tam_in, tam_out] = tam::pins(design).map(|net| module.input(net));
    let stimuli = module.output(Net::vector("stimuli", tam_in.width()));
    let width = |direction| soc.scanned_pins(direction).map(|(_, pin)| pin.width()).sum::<u32>();
    if jtag.boundary_scan {
        module
            .port_heading("The functional pins in the order of the top's, the first at the right.");
    }
    let [inputs, from_cores, outputs] = [
        ("input_pins", Input, Input),
        ("from_cores", Output, Input),
        ("output_pins", Output, Output),
    ]
    .map(|(name, of, direction)| {
        (width(of) > 0).then(|| module.port(direction, Net::vector(name, width(of)), false))
    });
    let mut segments = Vec::new();
    for (id, instance) in soc.instances.iter_enumerated() {
        module.port_heading(format!("To and from {}.", instance.name));
        let ports =
            segment_ports(soc, id).map(|(direction, net)| module.port(direction, net, false));
        segments.push((&instance.name, ports));
    }

    module.section("What the controller tells the data registers, and their ends.");
    let [capture_dr, shift_dr, update_dr, update_next, wrck_enable] =
        ["capture_dr", "shift_dr", "update_dr", "update_next", "wrck_enable"]
            .map(|it| module.wire(it));
    let [select_segments, select_tam, select_pins, extest, tam_so, tam_step] =
        ["select_segments", "select_tam", "select_pins", "extest", "tam_so", "tam_step"]
            .map(|name| module.wire(name));
    module.all_optional([&update_next, &select_pins, &extest]);
    let register = |module: &mut Structure, block, hint: &str, selected: &Net| {
        let register = module.block(block, hint).inputs([&tck]).input("selected", selected);
        register.inputs([&capture_dr, &shift_dr])
    };

    module.section("The wrappers' segments. A lock-up latch holds wsi, as a tester would.");
    let mut segments_so = tdi.clone();
    for (name, [capture_wr, shift_wr, update_wr, wsi, wso]) in segments {
        let nets = [&tck, &segments_so, &wsi].map(Net::all);
        module.cell(CellKind::LockupLatch, &format!("u_{name}_lockup"), nets);
        let scan_out = module.wire(&format!("{name}_sib"));
        let hint = format!("u_{name}_sib");
        let segment = register(&mut module, Block::TapSegment, &hint, &select_segments)
            .inputs([&update_dr, &wrstn])
            .input("scan_in", &segments_so)
            .output("scan_out", &scan_out)
            .output("capture_wr", &capture_wr)
            .output("shift_wr", &shift_wr)
            .output("update_wr", &update_wr)
            .input("wso", &wso);
        module.add(segment);
        segments_so = scan_out;
    }

    module.section("The TAM's stimuli and responses, a word at a time.");
    let last = u64::from(tam_in.width() - 1);
    let word = register(&mut module, Block::TapWord, "u_word", &select_tam)
        .number("WIDTH", tam_in.width())
        .number("COUNT_WIDTH", Literal::width_for(last))
        .literal("LAST", Literal::decimal(Literal::width_for(last), last))
        .inputs([&wrstn, &tdi])
        .output("scan_out", &tam_so)
        .output("step", &tam_step)
        .inputs([&tam_in, &tam_out])
        .outputs([&stimuli]);
    module.add(word);

    module.section("The boundary register.");
    let mut pins_so = tdi.clone();
    if let Some(pins) = inputs {
        let scan_out = module.wire("inputs_so");
        let cells = register(&mut module, Block::TapInputCells, "u_inputs", &select_pins)
            .number("WIDTH", pins.width())
            .input("scan_in", &pins_so)
            .output("scan_out", &scan_out);
        module.add(cells.input("pins", &pins));
        pins_so = scan_out;
    }
    if let Some((from_cores, pins)) = from_cores.zip(outputs) {
        let scan_out = module.wire("outputs_so");
        let cells = register(&mut module, Block::TapOutputCells, "u_outputs", &select_pins)
            .number("WIDTH", pins.width())
            .inputs([&update_next, &extest])
            .input("scan_in", &pins_so)
            .output("scan_out", &scan_out);
        module.add(cells.inputs([&from_cores]).output("pins", &pins));
        pins_so = scan_out;
    }

    module.section("The controller.");
    let controller = (module.block(Block::TapController, "u_controller"))
        .literal("IDENTITY", Literal::word(Jtag::IDCODE_WIDTH, jtag.idcode.into()))
        .literal("BOUNDARY_SCAN", Literal::bit(jtag.boundary_scan))
        .inputs([&tck, &trst_n, &tms, &tdi])
        .outputs([&tdo, &tdo_oe, &wrstn, &wrck_enable, &select_wir, &test_run])
        .inputs([&test_done])
        .outputs([&capture_dr, &shift_dr, &update_dr, &update_next])
        .outputs([&select_segments, &select_tam, &select_pins, &extest])
        .input("segments_so", &segments_so)
        .inputs([&tam_so, &tam_step])
        .input("pins_so", &pins_so);
    module.add(controller);
    module.cell(CellKind::ClockGate, "u_wrck_gate", [&tck, &wrck_enable, &wrck].map(Net::all));
    module.finish()
}
