//! What lies between a few wires and many chains: the selective-encoding decoder, and a compactor.

use itertools::Itertools;

use super::rtl::Frame;
use crate::hw::library::Block;
use crate::hw::structure::Structure;
use crate::verilog::{Expr, Net};

pub(super) struct DecoderNets {
    /// The starts of the chains, and their ends.
    pub slice: Net,
    pub ends: Net,
    pub compacted: Net,
    pub shift: Net,
    pub capture: Net,
}

/// For each chain, the wires that its response is added to. Each has an odd number, and no two have the
/// same, so one, two or any odd number of wrong bits in a slice change the sum.
pub(crate) fn compactor(wires: u32, chains: usize) -> Vec<Vec<u32>> {
    let sizes = (1..=wires as usize).step_by(2);
    sizes.flat_map(|size| (0..wires).combinations(size)).take(chains).collect()
}

/// For the layout `index`, which `selected` forms.
pub(super) fn place(
    module: &mut Structure,
    frame: &Frame,
    index: usize,
    selected: &Net,
) -> DecoderNets {
    let layout = &frame.wrapper.layouts[index];
    let (wires, chains) = (layout.wires(), layout.paths.len() as u32);
    module.section(format!("Layout {index}: a decoder feeds {chains} chains from {wires} wires, and their ends are compacted."));
    let name = |what: &str| format!("layout_{index}_{what}");
    let [slice, ends] = ["slice", "ends"].map(|what| module.bus(&name(what), chains));
    let compacted = module.bus(&name("compacted"), wires);
    let [shift, capture] = ["shift", "capture"].map(|what| module.wire(&name(what)));
    let decoder = (module.block(Block::SliceDecoder, &format!("u_{}", name("decoder"))))
        .number("INDEX", wires - 2)
        .number("CHAINS", chains)
        .inputs([&frame.serial.wrck])
        .input("selected", selected)
        .input("step", Expr::any(frame.side_band.shift.iter().map(Net::all)))
        .input("code", frame.parallel.wpi.part(0, wires))
        .output("slice", &slice)
        .output("shift", &shift)
        .output("capture", &capture);
    module.add(decoder);
    let columns = compactor(wires, chains as usize);
    for wire in 0..wires {
        let added = (0..).zip(&columns).filter(|(_, column)| column.contains(&wire));
        module.assign(compacted.bit(wire), Expr::xor(added.map(|(chain, _)| ends.bit(chain))));
    }
    DecoderNets { slice, ends, compacted, shift, capture }
}
