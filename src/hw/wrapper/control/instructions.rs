//! The WIR, and the decoder that turns its instruction or the sequencer's orders into [`SIGNALS`].

use super::random_test::BistNets;
use super::{Control, SIGNALS, selects};
use crate::hw::instruction::Instruction;
use crate::hw::library::Block;
use crate::hw::structure::Structure;
use crate::hw::wrapper::rtl::Frame;
use crate::hw::wrapper::{Feed, Layout};
use crate::plan::WIR_WIDTH;
use crate::soc::TestId;
use crate::verilog::{Expr, Net};

impl Control {
    pub(super) fn build_decoder(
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
}
