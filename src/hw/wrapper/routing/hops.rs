//! What feeds each cell, chain and scan output of a wrapper, in each of its paths.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::present;
use crate::hw::wrapper::control::Control;
use crate::hw::wrapper::rtl::Frame;
use crate::hw::wrapper::{Feed, Path, Segment};
use crate::soc::ChainId;
use crate::verilog::{Expr, Net};

/// Something with a scan input, a scan output or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Node {
    /// `wsi` as a source; as a sink, the bypass bit of a wrapper that has no cells.
    Serial,
    Cell(u32),
    Chain(ChainId),
    /// A bit of `wpi` as a source, of `wpo` as a sink.
    Parallel(u32),
    /// A bit of the parallel bypass.
    Bypass(u32),
    /// A bit of the LFSR as a source, of the MISR as a sink.
    Bist(u32),
    /// A line of the virtual test bus of a layout.
    Line(usize, u32),
    /// A bit of what that bus has for `wpo`.
    Vtb(usize, u32),
    /// A bit of what a mega-core has for `wpo`.
    Mega(u32),
    /// A chain of a layout with a decoder: its bit of the slice as a source, its end as a sink.
    Decoded(usize, u32),
    /// A bit of what its compactor has for `wpo`.
    Compacted(usize, u32),
    /// A bit of `lend_in` as a source, of `lend_out` as a sink.
    Lent(u32),
}

/// For each sink, its sources and the selects of the paths that want each. The first source is the
/// default. A cell that is not listed always follows the cell before it.
#[derive(Default)]
pub(super) struct Hops(pub BTreeMap<Node, IndexMap<Node, Vec<Expr>>>);

impl Hops {
    fn add(&mut self, from: Node, to: Node, select: impl Into<Expr>) {
        let sources = self.0.entry(to).or_insert_with(|| {
            let default = match to {
                Node::Cell(0) | Node::Serial => Node::Serial,
                Node::Cell(cell) => Node::Cell(cell - 1),
                Node::Parallel(bit) => Node::Bypass(bit),
                _ => from,
            };
            IndexMap::from([(default, Vec::new())])
        });
        sources.entry(from).or_default().push(select.into());
    }

    fn add_path(&mut self, mut from: Node, path: &Path, end: Node, select: impl Into<Expr>) {
        let select = select.into();
        for segment in path {
            let (first, last) = match segment {
                Segment::Cells(cells) => (Node::Cell(cells.start), Node::Cell(cells.end - 1)),
                Segment::Chain(chain) => (Node::Chain(*chain), Node::Chain(*chain)),
            };
            self.add(from, first, select.clone());
            from = last;
        }
        self.add(from, end, select);
    }

    pub(super) fn of(frame: &Frame, control: &Control, mega: Option<&(Net, Net)>) -> Self {
        let wrapper = frame.wrapper;
        let mut hops = Self::default();
        let ring = if frame.wbr.0.is_empty() { Node::Serial } else { Node::Cell(0) };
        hops.add_path(
            Node::Serial,
            &wrapper.serial_chains(frame.core),
            ring,
            control.signal("serial_scan"),
        );
        for (index, (layout, select)) in wrapper.layouts.iter().zip(&control.layouts).enumerate() {
            for (bit, path) in (0..).zip(&layout.paths) {
                let end = match layout.feed {
                    Feed::Tam => Node::Parallel(bit),
                    Feed::Random => Node::Bist(bit),
                    Feed::Vtb(_) => Node::Line(index, bit),
                    Feed::Decoded(_) => Node::Decoded(index, bit),
                };
                hops.add_path(end, path, end, select);
            }
            if let Feed::Vtb(vtb) = &layout.feed {
                (0..vtb.wires)
                    .for_each(|bit| hops.add(Node::Vtb(index, bit), Node::Parallel(bit), select));
            }
            if let Feed::Decoded(wires) = layout.feed {
                (0..wires).for_each(|bit| {
                    hops.add(Node::Compacted(index, bit), Node::Parallel(bit), select)
                });
            }
        }
        if let Some((wpo, select)) = mega {
            (0..wpo.width()).for_each(|bit| hops.add(Node::Mega(bit), Node::Parallel(bit), select));
        }
        for (bit, path) in (0..).zip(&wrapper.extest_paths()) {
            let end = Node::Parallel(bit);
            hops.add_path(end, path, end, control.signal("parallel_extest"));
        }
        for (instruction, select) in control.lending(frame) {
            for (bit, path) in (0..).zip(&wrapper.lending_paths(instruction)) {
                hops.add_path(Node::Parallel(bit), path, Node::Parallel(bit), select);
            }
        }
        let lent = (0..)
            .zip(&wrapper.duties)
            .flat_map(|(duty, paths)| paths.iter().map(move |it| (duty, it)));
        for (bit, (duty, path)) in (0..).zip(lent) {
            hops.add_path(
                Node::Lent(bit),
                path,
                Node::Lent(bit),
                present(frame.lend.as_ref()).select.bit(duty),
            );
        }
        hops
    }
}
