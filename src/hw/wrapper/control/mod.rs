//! The control of a wrapper: its WIR, its decoder, and what judges and runs its self-tests.

mod instructions;
mod random_test;

use super::decoder::{self, DecoderNets};
use super::memory::{self, MemoryNets};
use super::rtl::Frame;
use super::{Feed, Layout, self_test};
use crate::hw::instruction::Instruction;
use crate::hw::library::Block;
use crate::hw::structure::Structure;
use crate::plan::Cadence;
use crate::soc::TestId;
use crate::verilog::{Expr, Net};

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

impl Control {
    /// One of [`SIGNALS`].
    pub fn signal(&self, name: &str) -> &Net {
        let index = SIGNALS.iter().position(|signal| *signal == name);
        &self.signals[index.expect("the decoder has this output")]
    }

    pub fn build(module: &mut Structure, frame: &Frame) -> Self {
        module.section("Control signals.");
        let signals = SIGNALS.iter().map(|name| module.wire(name)).collect::<Vec<_>>();
        module.all_optional(&signals);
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
        module.all_optional([&launch, &launched]);
        LaunchNets { launch, launched }
    }

    fn guard_captures(&mut self, module: &mut Structure, frame: &Frame) {
        let Some(capture) = self.capture.take() else { return };
        module.section("Chains on the falling edge get an idle step on either side of a capture.");
        let (is_open, pulse) = (module.wire("capture_open"), module.wire("capture_pulse"));
        let guard = (module
            .block(Block::CaptureGuard, "u_capture_guard")
            .inputs(frame.serial.clock_and_reset()))
        .input("selected", Expr::any(selects(frame, |_| true)))
        .input("capture", capture)
        .output("is_open", &is_open)
        .output("pulse", &pulse);
        module.add(guard);
        let sequenced = Expr::any(self.formed(frame, Layout::has_chains)).and(!is_open.all());
        self.scan_enable =
            Expr::select([(frame.hold.all(), sequenced)], self.signal("scan_enable").all());
        self.capture = Some(pulse.all());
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
