//! Joins cells and chains into a wrapper's scan paths.
//!
//! Every path is a list of hops. Where paths disagree about what feeds an element, it gets a
//! multiplexer; where a hop changes clock, a lock-up latch.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::control::Control;
use super::rtl::Frame;
use super::{Path, Segment};
use crate::hw::structure::Structure;
use crate::soc::{CellKind, ChainId, Edge, PortId};
use crate::verilog::{Expr, Net};

/// Something with a scan input, a scan output or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Node {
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
}

/// For each sink, its sources and the selects of the paths that want each. The first source is the
/// default. A cell that is not listed always follows the cell before it.
#[derive(Default)]
struct Hops(BTreeMap<Node, IndexMap<Node, Vec<Expr>>>);

impl Hops {
    fn add(&mut self, from: Node, to: Node, select: &Net) {
        let sources = self.0.entry(to).or_insert_with(|| {
            let default = match to {
                Node::Cell(0) | Node::Serial => Node::Serial,
                Node::Cell(cell) => Node::Cell(cell - 1),
                Node::Parallel(bit) => Node::Bypass(bit),
                _ => from,
            };
            IndexMap::from([(default, Vec::new())])
        });
        sources.entry(from).or_default().push(select.all());
    }

    fn add_path(&mut self, mut from: Node, path: &Path, end: Node, select: &Net) {
        for segment in path {
            let (first, last) = match segment {
                Segment::Cells(cells) => (Node::Cell(cells.start), Node::Cell(cells.end - 1)),
                Segment::Chain(chain) => (Node::Chain(*chain), Node::Chain(*chain)),
            };
            self.add(from, first, select);
            from = last;
        }
        self.add(from, end, select);
    }

    fn of(frame: &Frame, control: &Control) -> Self {
        let wrapper = frame.wrapper;
        let mut hops = Self::default();
        let ring = if frame.wbr.is_some() { Node::Cell(0) } else { Node::Serial };
        hops.add_path(
            Node::Serial,
            &wrapper.serial_chains(frame.core),
            ring,
            control.signal("serial_scan"),
        );
        for (layout, select) in wrapper.layouts.iter().zip(&control.layouts) {
            let end = if layout.is_random { Node::Bist } else { Node::Parallel };
            for (bit, path) in (0..).zip(&layout.paths) {
                hops.add_path(end(bit), path, end(bit), select);
            }
        }
        for (bit, path) in (0..).zip(&wrapper.extest_paths()) {
            let end = Node::Parallel(bit);
            hops.add_path(end, path, end, control.signal("parallel_extest"));
        }
        hops
    }
}

/// `test_clock` is the core's, which it has if it has chains.
pub(super) fn build(
    module: &mut Structure,
    frame: &Frame,
    control: &Control,
    test_clock: Option<&Net>,
) {
    module.section("Parallel bypass.");
    let (wpi, width) = (&frame.parallel.wpi, frame.wrapper.width);
    let bypass = module.bus("wpi_q", width);
    let enable = control.signal("bypass_shift").all();
    module.retime("u_parallel_bypass", &frame.serial.wrck, enable, wpi.all(), bypass.all(), width);

    module.section("Scan paths. A lock-up latch stands wherever one changes clock.");
    if let Some((stimuli, _)) = &control.bist {
        module.optional(stimuli);
    }
    let router = Router { frame, control, bypass, test_clock };
    let mut hops = Hops::of(frame, control);
    hops.0.retain(|sink, sources| !matches!(sink, Node::Cell(1..)) || sources.len() > 1);
    for (&sink, sources) in &hops.0 {
        router.feed(module, sink, sources);
        if let (Node::Cell(cell), Some((cti, cto))) = (sink, &frame.wbr) {
            let next = match hops.0.range(Node::Cell(cell + 1)..).next() {
                Some((Node::Cell(next), _)) => *next,
                _ => cti.width(),
            };
            if let followers @ 1.. = next - cell - 1 {
                module.assign(cti.part(cell + 1, followers), cto.part(cell, followers));
            }
        }
    }
}

struct Router<'a> {
    frame: &'a Frame<'a>,
    control: &'a Control,
    bypass: Net,
    test_clock: Option<&'a Net>,
}

impl Router<'_> {
    fn feed(&self, module: &mut Structure, sink: Node, sources: &IndexMap<Node, Vec<Expr>>) {
        let mut choices =
            sources.iter().map(|(&from, selects)| (Expr::any(selects.clone()), self.output(from)));
        let Some((_, default)) = choices.next() else { return };
        let mut value = Expr::select(choices, default);
        let name = match sink {
            Node::Cell(cell) => format!("cell_{cell}"),
            Node::Chain(chain) => format!("chain_{}", chain.index()),
            Node::Bist(bit) => format!("misr_{bit}"),
            Node::Parallel(bit) | Node::Bypass(bit) => format!("wpo_{bit}"),
            Node::Serial => "wby".to_owned(),
        };
        let crosses = sources.keys().any(|&from| self.clock(from) != self.clock(sink));
        let falls = matches!(sink, Node::Chain(chain) if self.frame.core.chains[chain].edge == Edge::Falling);
        let target = self.input(sink);

        if crosses {
            let latched =
                if falls { module.wire(&format!("{name}_latched")).all() } else { target.clone() };
            let nets = [self.frame.serial.wrck.all(), value, latched.clone()];
            module.cell(CellKind::LockupLatch, &format!("u_{name}_lockup"), nets);
            value = latched;
        }
        match self.test_clock {
            // The chain's first flip-flop would take, half a cycle later, the bit that its source has just
            // taken. This stage hands it the bit before, so the two count as one.
            Some(clock) if falls => {
                module.retime(
                    &format!("u_{name}_lead"),
                    clock,
                    Expr::constant(true),
                    value,
                    target,
                    1,
                );
            }
            _ if !crosses => module.assign(target, value),
            _ => {}
        }
    }

    /// The core's clock port that shifts a node, or `None` for the wrapper's own clock.
    fn clock(&self, node: Node) -> Option<PortId> {
        match node {
            Node::Chain(chain) => Some(self.frame.core.chains[chain].clock),
            _ => None,
        }
    }

    fn output(&self, node: Node) -> Expr {
        let frame = self.frame;
        match node {
            Node::Serial => frame.wsi.all(),
            Node::Cell(cell) => present(&frame.wbr).1.bit(cell),
            Node::Chain(chain) => frame.inner_bit(frame.core.chains[chain].output),
            Node::Parallel(bit) => frame.parallel.wpi.bit(bit),
            Node::Bypass(bit) => self.bypass.bit(bit),
            Node::Bist(bit) => present(&self.control.bist).0.bit(bit),
        }
    }

    fn input(&self, node: Node) -> Expr {
        let frame = self.frame;
        match node {
            Node::Serial => present(&self.control.ring_input).all(),
            Node::Cell(cell) => present(&frame.wbr).0.bit(cell),
            Node::Chain(chain) => frame.inner_bit(frame.core.chains[chain].input),
            Node::Parallel(bit) | Node::Bypass(bit) => frame.parallel.wpo.bit(bit),
            Node::Bist(bit) => present(&self.control.bist).1.bit(bit),
        }
    }
}

fn present<T>(nets: &Option<T>) -> &T {
    nets.as_ref().expect("a path names only what the wrapper has")
}
