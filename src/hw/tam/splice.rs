//! Leads a test's chains through the cells that it borrows.

use super::Builder;
use crate::hw::lending::Lent;
use crate::hw::{sequencer, test_access};
use crate::soc::InstanceId;
use crate::verilog::Expr;

impl Builder<'_> {
    /// Puts the lenders between an instance's parallel port and what the rest of the TAM sees of it.
    pub(super) fn splice(&mut self, id: InstanceId) {
        let (design, module) = (self.design, &mut self.module);
        let (tests, name) =
            (design.lending.splices_of(design.soc, id), &design.soc.instances[id].name);
        if tests.is_empty() {
            return;
        }
        module.section(format!(
            "The chains of {name} start in its producers and end in its consumers."
        ));
        let port = &mut self.ports[id];
        let [wpi, wpo] =
            [(&mut port.wpi, "stimuli"), (&mut port.wpo, "responses")].map(|(net, what)| {
                let outer = module.wire_like(&format!("{name}_{what}"), net);
                module.optional(&outer);
                std::mem::replace(net, outer)
            });
        let capture = sequencer::side_band(design, id).capture.expect("the test shifts");
        for bit in 0..wpi.width() {
            let mut through = |start: Expr, pieces: &[Lent]| {
                let end = pieces.iter().fold(start, |from, piece| {
                    let lender =
                        test_access::lend_port(design, piece.lender).expect("it has a duty");
                    module.assign(lender.input.bit(piece.bit), from);
                    lender.output.bit(piece.bit)
                });
                (!pieces.is_empty()).then_some(end)
            };
            let (mut stimuli, mut responses) = (Vec::new(), Vec::new());
            for (test, splice) in
                tests.iter().filter_map(|(test, it)| Some((*test, it.get(bit as usize)?)))
            {
                let select = sequencer::select(design, test);
                // In a capture, the first wire tells the wrapper itself whether to skip it.
                let shifts =
                    if bit == 0 { select.clone().and(!capture.all()) } else { select.clone() };
                stimuli.extend(through(port.wpi.bit(bit), &splice.before).map(|end| (shifts, end)));
                responses.extend(through(wpo.bit(bit), &splice.after).map(|end| (select, end)));
            }
            module.assign(wpi.bit(bit), Expr::select(stimuli, port.wpi.bit(bit)));
            module.assign(port.wpo.bit(bit), Expr::select(responses, wpo.bit(bit)));
        }
    }
}
