//! The LFSR and the MISR of a wrapper, and what steps them in a random test.

use super::Control;
use crate::hw::library::Block;
use crate::hw::structure::{Structure, module_name};
use crate::hw::wrapper::rtl::Frame;
use crate::hw::wrapper::{Layout, bist_blocks};
use crate::soc::Bist;
use crate::verilog::{Expr, Ident, Net};

/// The nets between the instruction decoder and the LFSR and MISR.
pub(super) struct BistNets {
    pub chains_only: Net,
    pub scan_out: Net,
}

impl Control {
    pub(super) fn build_bist(
        &mut self,
        module: &mut Structure,
        frame: &Frame,
        bist: &Bist,
    ) -> BistNets {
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
}
