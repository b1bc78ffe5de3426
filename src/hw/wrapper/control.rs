//! The control of a wrapper: its WIR, its decoder, and what judges and runs its self-tests.

use super::decoder::{self, DecoderNets};
use super::memory::{self, MemoryNets};
use super::rtl::Frame;
use super::{Feed, Layout, bist_blocks, self_test};
use crate::hw::instruction::Instruction;
use crate::hw::library::Block;
use crate::hw::structure::{Structure, module_name};
use crate::plan::{Cadence, WIR_WIDTH};
use crate::soc::{Bist, TestId};
use crate::verilog::{Expr, Ident, Net};

/// The outputs of `wrapper_control` that the rest of the wrapper may use, as its template orders them.
const SIGNALS: [&str; 26] = [
    "wby_so",
    "serial_scan",
    "parallel_extest",
    "parallel_intest",
    "two_pattern",
    "load_producer",
    "unload_consumer",
    "load_unload",
    "cell_clock_enable",
    "shift",
    "drive_inputs",
    "drive_outputs",
    "drive_pads",
    "guard_inputs",
    "guard_outputs",
    "update_inputs",
    "update_outputs",
    "take_over",
    "capture",
    "core_clock_enable",
    "scan_enable",
    "self_test",
    "self_test_step",
    "signature_shift",
    "bypass_shift",
    "bist_shift",
];

/// The instructions that lend cells, each with its one of [`SIGNALS`].
const LENDING: [(Instruction, &str); 3] = [
    (Instruction::WpLoadProducer, "load_producer"),
    (Instruction::WpUnloadConsumer, "unload_consumer"),
    (Instruction::WpLoadUnload, "load_unload"),
];

pub(super) struct Control {
    signals: Vec<Net>,
    /// For each layout, high while its paths are formed.
    pub layouts: Vec<Net>,
    /// The LFSR's outputs and the MISR's inputs.
    pub bist: Option<(Net, Net)>,
    pub memory: Option<MemoryNets>,
    /// Where a core has no boundary cells the bypass bit takes the WBR's place, and this is its input.
    pub ring_input: Option<Net>,
    /// For a core with no domains.
    pub scan_enable: Expr,
    /// For each layout.
    pub decoders: Vec<Option<DecoderNets>>,
    pub launch: Option<LaunchNets>,
    /// The sequencer's capture, in the one step that has a clock pulse.
    capture: Option<Expr>,
}

/// High in the first capture of a two-pattern test, and from its edge to that of the second.
pub(super) struct LaunchNets {
    pub launch: Net,
    pub launched: Net,
}

/// The nets between the decoder and the LFSR and MISR.
struct BistNets {
    chains_only: Net,
    scan_out: Net,
}

impl Control {
    /// One of [`SIGNALS`].
    pub fn signal(&self, name: &str) -> &Net {
        let index = SIGNALS.iter().position(|signal| *signal == name);
        &self.signals[index.expect("the decoder has this output")]
    }

    pub fn build(module: &mut Structure, frame: &Frame) -> Self {
        module.section("Control signals.");
        let signals = SIGNALS.iter().map(|name| module.wire(name)).collect::<Vec<_>>();
        signals.iter().for_each(|net| module.optional(net));
        let ring_input = frame.wbr.0.is_empty().then(|| module.wire("wby_si"));
        let capture = frame.side_band.capture.as_ref().map(Net::all);
        let mut control = Self {
            signals,
            layouts: Vec::new(),
            bist: None,
            memory: None,
            ring_input,
            scan_enable: Expr::constant(false),
            decoders: Vec::new(),
            launch: None,
            capture,
        };

        module.section("Which layout of wrapper chains is formed.");
        for index in 0..frame.wrapper.layouts.len() {
            let by_tester = (index == 0).then(|| control.signal("parallel_intest").all());
            let by_sequencer = selects(frame, |test| frame.wrapper.layout_of[test] == Some(index));
            let formed = Expr::any(by_tester.into_iter().chain(by_sequencer));
            control.layouts.push(module.named(&format!("layout_{index}"), formed));
            module.optional(&control.layouts[index]);
        }
        let parallel =
            ["parallel_extest", "parallel_intest"].map(|name| control.signal(name).all());
        let lending = control.lending(frame).map(|(_, signal)| signal.all());
        module.assign(&frame.parallel.selected, Expr::any(parallel.into_iter().chain(lending)));
        for (index, layout) in frame.wrapper.layouts.iter().enumerate() {
            let place = || decoder::place(module, frame, index, &control.layouts[index]);
            let decoder = matches!(layout.feed, Feed::Decoded(_)).then(place);
            control.decoders.push(decoder);
        }
        control.launch =
            frame.core.has_two_pattern_test().then(|| control.build_launch(module, frame));

        control.scan_enable = control.signal("scan_enable").all();
        if frame.core.domains.is_empty() && Cadence::guards_captures(frame.core) {
            control.guard_captures(module, frame);
        }
        let of_memory = frame.core.memory.as_ref().map(|it| memory::monitor(module, frame, it));
        let passed;
        (passed, control.memory) = of_memory.unzip();
        let passed = passed.unwrap_or_else(|| self_test::monitor(module, frame, &control));
        let bist = frame.core.bist.as_ref().map(|bist| control.build_bist(module, frame, bist));
        control.build_decoder(module, frame, passed, bist);
        control
    }

    /// Those of the instructions that lend cells which the wrapper has.
    pub fn lending(&self, frame: &Frame) -> impl Iterator<Item = (Instruction, &Net)> {
        let present =
            LENDING.iter().filter(|it| Instruction::of(frame.core).any(|own| own == it.0));
        present.map(|&(instruction, name)| (instruction, self.signal(name)))
    }

    fn build_launch(&self, module: &mut Structure, frame: &Frame) -> LaunchNets {
        module.section("The two captures of a two-pattern test.");
        let [launch, launched] = ["launch", "launched"].map(|name| module.wire(name));
        let by_sequencer = selects(frame, |test| frame.core.tests[test].is_two_pattern);
        let selected = [self.signal("two_pattern").all()].into_iter().chain(by_sequencer);
        let control = (module.block(Block::LaunchControl, "u_launch_control"))
            .inputs(frame.serial.clock_and_reset())
            .input("two_pattern", Expr::any(selected))
            .input("shift", self.signal("shift"))
            .input("capture", self.signal("capture"))
            .output("launch", &launch)
            .output("launched", &launched);
        module.add(control);
        [&launch, &launched].into_iter().for_each(|net| module.optional(net));
        LaunchNets { launch, launched }
    }

    fn guard_captures(&mut self, module: &mut Structure, frame: &Frame) {
        let Some(capture) = self.capture.take() else { return };
        module.section("Chains on the falling edge get an idle step on either side of a capture.");
        let (is_open, pulse) = (module.wire("capture_open"), module.wire("capture_pulse"));
        let guard = (module
            .block(Block::CaptureGuard, "u_capture_guard")
            .inputs(frame.serial.clock_and_reset()))
        .input("hold", &frame.hold)
        .input("capture", capture)
        .output("is_open", &is_open)
        .output("pulse", &pulse);
        module.add(guard);
        let sequenced = Expr::any(self.formed(frame, Layout::has_chains)).and(!is_open.all());
        self.scan_enable =
            Expr::select([(frame.hold.all(), sequenced)], self.signal("scan_enable").all());
        self.capture = Some(pulse.all());
    }

    fn build_decoder(
        &self,
        module: &mut Structure,
        frame: &Frame,
        passed: Expr,
        bist: Option<BistNets>,
    ) {
        module.section("Instruction register and decoder.");
        let instruction = module.bus("instruction", WIR_WIDTH);
        let test_mode = module.wire("test_mode");
        let wir_so = module.wire("wir_so");
        let implemented = || Instruction::of(frame.core);
        let wir = module
            .block(Block::Wir, "u_wir")
            .literal("IMPLEMENTED", Instruction::mask(implemented()))
            .literal(
                "TAKES_OVER",
                Instruction::mask(implemented().filter(|one| !one.is_functional(frame.core))),
            )
            .inputs(frame.serial.nets().chain([&frame.wsi]))
            .input("self_test_passed", passed)
            .output("scan_out", &wir_so)
            .output("instruction", &instruction)
            .output("test_mode", &test_mode);
        module.add(wir);

        let or_low = |net: Option<&Net>| net.map_or(Expr::constant(false), Net::all);
        let (wby_si, wbr_so) = match frame.wbr.0.last() {
            Some(last) => (frame.wsi.all(), frame.wbr.output(last.cells.end - 1)),
            None => {
                (self.ring_input.as_ref().unwrap_or(&frame.wsi).all(), self.signal("wby_so").all())
            }
        };
        let with_chains = self.formed(frame, Layout::has_chains);
        let chains_in_path =
            Expr::any([self.signal("serial_scan").all()].into_iter().chain(with_chains));
        let is_self_test = |test: TestId| frame.core.tests[test].kind.is_self_test();
        // The first wire is free in a capture cycle, so the tester uses it to ask for a chain test.
        let tester_skips = frame.parallel.wpi.bit(0);
        let skip = match &bist {
            Some(bist) => {
                let random = Expr::any(self.formed(frame, Layout::is_random));
                Expr::select([(random, bist.chains_only.all())], tester_skips)
            }
            None => tester_skips,
        };
        let capture = self.capture.clone().map(|capture| capture.and(!skip));
        let self_test = [Expr::any(selects(frame, is_self_test))]
            .into_iter()
            .chain(frame.side_band.tick.iter().map(Net::all));
        // A signature and a memory's repair register shift on the core's clock.
        let signature = frame.core.signature();
        let signature_shift = signature.map(|_| self.signal("signature_shift").all());
        let signature_so =
            signature.map_or(self.signal("wby_so").all(), |port| frame.inner_bit(port.output));
        let memory_so = self.memory.as_ref().and_then(|nets| nets.scan_out.as_ref());
        let memory_shift = memory_so.map(|_| self.signal("bist_shift").all());
        // A mega-core's steps go to its converter, and shift no cell.
        let shift = frame.side_band.shift.as_ref().filter(|_| frame.core.mega.is_none());
        // Nor do a decoder's, which shifts and captures as its codes say.
        let decoded = self.formed(frame, |layout| matches!(layout.feed, Feed::Decoded(_)));
        let shift = shift.map(|shift| {
            Expr::every([shift.all()].into_iter().chain(decoded.into_iter().map(|it| !it)))
        });
        let decoders = || self.decoders.iter().flatten();
        let shift = shift.into_iter().chain(decoders().map(|it| it.shift.all()));
        let capture = capture.into_iter().chain(decoders().map(|it| it.capture.all()));
        let lend = frame.lend.as_ref();
        let duties =
            lend.iter().flat_map(|it| (0..it.select.width()).map(|duty| it.select.bit(duty)));

        let mut decoder = module
            .block(Block::WrapperControl, "u_control")
            .inputs(frame.serial.nets())
            .output("wso", &frame.wso)
            .input("instruction", &instruction)
            .input("test_mode", &test_mode)
            .input("wir_so", &wir_so)
            .input("wbr_so", wbr_so)
            .input("wby_si", wby_si)
            .input("bist_so", or_low(bist.as_ref().map(|bist| &bist.scan_out).or(memory_so)))
            .input("signature_so", signature_so)
            .input("seq_hold", &frame.hold)
            .input("seq_test", Expr::any(selects(frame, |_| true)))
            .input(
                "seq_self_test",
                Expr::any(
                    [Expr::every(self_test)].into_iter().chain(memory_shift).chain(signature_shift),
                ),
            )
            .input("seq_shift", Expr::any(shift))
            .input("seq_capture", Expr::any(capture))
            .input("seq_update", or_low(frame.side_band.update.as_ref()))
            .input("seq_bypass", frame.side_band.bypass.as_ref().unwrap_or(&frame.hold))
            .input("seq_lend", Expr::any(duties))
            .input("lend_shift", or_low(lend.map(|it| &it.shift)))
            .input("lend_capture", or_low(lend.map(|it| &it.capture)))
            .input("chains_in_path", chains_in_path);
        for (name, net) in SIGNALS.iter().zip(&self.signals) {
            decoder = decoder.output(name, net);
        }
        module.add(decoder);
    }

    fn build_bist(&mut self, module: &mut Structure, frame: &Frame, bist: &Bist) -> BistNets {
        module.section(
            "Random test. WS_BIST shifts from wsi through chains_only, the LFSR and the MISR.",
        );
        let [chains_only, lfsr_enable, misr_enable, lfsr_so, scan_out] =
            ["chains_only", "lfsr_enable", "misr_enable", "lfsr_so", "misr_so"]
                .map(|name| module.wire(name));
        let stimuli = module.bus("lfsr_data", bist.chains);
        let responses = module.bus("misr_data", bist.chains);
        let control = module
            .block(Block::BistControl, "u_bist_control")
            .inputs(frame.serial.clock_and_reset().into_iter().chain([&frame.wsi]))
            .input("register_shift", self.signal("bist_shift"))
            .input("running", Expr::any(self.formed(frame, Layout::is_random)))
            .input("shift", Expr::any(frame.side_band.shift.iter().map(Net::all)))
            .input("capture", Expr::any(self.capture.clone()))
            .output("chains_only", &chains_only)
            .output("lfsr_enable", &lfsr_enable)
            .output("misr_enable", &misr_enable);
        module.add(control);

        let (lfsr, misr) = bist_blocks(bist);
        let name = |block: &str| module_name(frame.soc, &format!("{}_{block}", frame.core.name));
        let mut register = |block: &str, width: u32, state: &str, scan: [&Net; 2], enable: &Net| {
            let contents = module.bus(&format!("{block}_{state}"), width);
            module.optional(&contents);
            module
                .instance(Ident::own(name(block)), &format!("u_{block}"))
                .input("clk", &frame.serial.wrck)
                .input("rst_n", &frame.serial.wrstn)
                .input("load", Expr::constant(false))
                .input("seed", Expr::zeros(width))
                .input("shift", self.signal("bist_shift"))
                .input("scan_in", scan[0])
                .output("scan_out", scan[1])
                .input("enable", enable)
                .output(state, &contents)
        };
        let (source_width, sink_width) =
            (bist.lfsr.polynomial.degree(), bist.misr.polynomial.degree());
        let source =
            register("lfsr", source_width, "state", [&chains_only, &lfsr_so], &lfsr_enable);
        let sink = register("misr", sink_width, "signature", [&lfsr_so, &scan_out], &misr_enable);
        module.add(source.output("data", &stimuli));
        module.add(sink.input("data", &responses));
        module.needs(lfsr.module(&name("lfsr")));
        module.needs(misr.module(&name("misr")));
        self.bist = Some((stimuli, responses));
        BistNets { chains_only, scan_out }
    }

    /// The selects of the layouts that `wanted` picks.
    fn formed(&self, frame: &Frame, wanted: impl Fn(&Layout) -> bool) -> Vec<Expr> {
        let layouts = frame.wrapper.layouts.iter().zip(&self.layouts);
        layouts.filter(|(layout, _)| wanted(layout)).map(|(_, formed)| formed.all()).collect()
    }
}

/// The side-band selects of the tests that `wanted` picks.
pub(super) fn selects(frame: &Frame, wanted: impl Fn(TestId) -> bool) -> Vec<Expr> {
    let tests = frame.core.tests.indices().filter(|&test| wanted(test));
    tests.filter_map(|test| Some(frame.side_band.select.as_ref()?.bit(test.raw()))).collect()
}
