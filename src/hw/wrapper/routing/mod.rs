//! Joins cells and chains into a wrapper's scan paths.
//!
//! Every path is a list of hops. Where paths disagree about what feeds an element, it gets a
//! multiplexer; where a hop changes clock, a lock-up latch.

mod hops;

use indexmap::IndexMap;
use itertools::Itertools;

use self::hops::{Hops, Node};
use super::clocking::Clocking;
use super::control::Control;
use super::rtl::Frame;
use crate::hw::structure::Structure;
use crate::soc::{CellKind, DomainId, Edge, PortId};
use crate::verilog::{Expr, Ident, Net};

/// `mega` is a mega-core's responses, and when they are wanted.
pub(super) fn build(
    module: &mut Structure,
    frame: &Frame,
    control: &Control,
    clocking: &Clocking,
    mega: Option<(Net, Net)>,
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
    let router =
        Router { frame, control, clocking, bypass, mega: mega.as_ref().map(|(wpo, _)| wpo) };
    let Hops(hops) = Hops::of(frame, control, mega.as_ref());
    let feed = |module: &mut Structure, sink: Node| match (hops.get(&sink), sink) {
        (Some(sources), _) => router.feed(module, sink, sources),
        (None, Node::Cell(cell)) => {
            router.feed(module, sink, &IndexMap::from([(Node::Cell(cell - 1), Vec::new())]))
        }
        (None, _) => unreachable!("a path ends in every other sink"),
    };

    for nets in &frame.wbr.0 {
        let inside = hops.range(Node::Cell(nets.cells.start + 1)..Node::Cell(nets.cells.end));
        let heads = inside.filter_map(|(sink, sources)| match sink {
            Node::Cell(cell) if sources.len() > 1 => Some(*cell),
            _ => None,
        });
        let mut parts = Vec::new();
        for (head, next) in
            [nets.cells.start].into_iter().chain(heads).chain([nets.cells.end]).tuple_windows()
        {
            parts.push(feed(module, Node::Cell(head)));
            parts.extend(
                (next > head + 1).then(|| nets.cto.part(head - nets.cells.start, next - head - 1)),
            );
        }
        module.assign(&nets.cti, Expr::concat(parts));
    }
    let chains = frame
        .core
        .chains
        .iter_enumerated()
        .map(|(id, chain)| (Node::Chain(id), frame.inner_bit(chain.input)));
    let wpo = (0..width).map(|bit| (Node::Parallel(bit), frame.parallel.wpo.bit(bit)));
    let misr = control
        .bist
        .iter()
        .flat_map(|(_, data)| (0..data.width()).map(|bit| (Node::Bist(bit), data.bit(bit))));
    let wby = control.ring_input.iter().map(|input| (Node::Serial, input.all()));
    let lines = clocking
        .vtbs
        .iter()
        .enumerate()
        .filter_map(|(index, vtb)| Some((index, &vtb.as_ref()?.lines.as_ref()?.1)));
    let lines = lines.flat_map(|(index, ends)| {
        (0..ends.width()).map(move |bit| (Node::Line(index, bit), ends.bit(bit)))
    });
    let decoded = control
        .decoders
        .iter()
        .enumerate()
        .filter_map(|(index, it)| Some((index, &it.as_ref()?.ends)));
    let decoded = decoded.flat_map(|(index, ends)| {
        (0..ends.width()).map(move |bit| (Node::Decoded(index, bit), ends.bit(bit)))
    });
    let lent = frame
        .lend
        .iter()
        .flat_map(|it| (0..it.output.width()).map(|bit| (Node::Lent(bit), it.output.bit(bit))));
    for (sink, target) in itertools::chain!(chains, lines, decoded, wpo, misr, wby, lent) {
        let value = feed(module, sink);
        module.assign(target, value);
    }
}

struct Router<'a> {
    frame: &'a Frame<'a>,
    control: &'a Control,
    bypass: Net,
    clocking: &'a Clocking,
    mega: Option<&'a Net>,
}

impl Router<'_> {
    /// What `sink` takes, behind any latch or register that it needs.
    fn feed(
        &self,
        module: &mut Structure,
        sink: Node,
        sources: &IndexMap<Node, Vec<Expr>>,
    ) -> Expr {
        let core = self.frame.core;
        let mut choices =
            sources.iter().map(|(&from, selects)| (Expr::any(selects.clone()), self.output(from)));
        let (_, default) = choices.next().expect("a sink has a default source");
        let mut value = Expr::select(choices, default);
        let name = match sink {
            Node::Cell(cell) => {
                Ident::own(self.frame.wrapper.boundary.cell_name(core, cell)).hint()
            }
            Node::Chain(chain) => format!("chain_{}", chain.index()),
            Node::Bist(bit) => format!("misr_{bit}"),
            Node::Line(layout, bit) => format!("vtb_{layout}_line_{bit}"),
            Node::Decoded(layout, bit) => format!("layout_{layout}_end_{bit}"),
            Node::Lent(bit) => format!("lend_out_{bit}"),
            Node::Parallel(bit)
            | Node::Bypass(bit)
            | Node::Vtb(_, bit)
            | Node::Mega(bit)
            | Node::Compacted(_, bit) => {
                format!("wpo_{bit}")
            }
            Node::Serial => "wby".to_owned(),
        };
        let name = name.trim_end_matches('_');

        let (domain, _) = self.clock(sink);
        let clocks = self.clocking.group(domain);
        // A line's end is read, not clocked, and long after its domain's last edge.
        if !matches!(sink, Node::Line(..))
            && sources.keys().any(|&from| self.clock(from) != self.clock(sink))
        {
            let latched = module.wire(&format!("{name}_lockup"));
            // A domain's own clock also covers a launch by the last shift.
            let clock = domain.and(clocks.cell_clock.as_ref()).unwrap_or(&self.frame.serial.wrck);
            let nets = [clock.all(), value, latched.all()];
            module.cell(CellKind::LockupLatch, &format!("u_{name}_lockup"), nets);
            value = latched.all();
        }
        if let (Node::Chain(chain), Some(clock)) = (sink, &clocks.core_clock)
            && core.chains[chain].edge == Edge::Falling
        {
            // The chain's first flip-flop would take, half a cycle later, the bit that its source has
            // just taken. This stage hands it the bit before, so the two count as one.
            let lead = module.wire(&format!("{name}_lead"));
            module.retime(
                &format!("u_{name}_lead"),
                clock,
                Expr::constant(true),
                value,
                lead.all(),
                1,
            );
            value = lead.all();
        }
        value
    }

    /// The domain of a node, and the core's clock port that shifts it. The wrapper's own logic has neither.
    fn clock(&self, node: Node) -> (Option<DomainId>, Option<PortId>) {
        let (core, boundary) = (self.frame.core, &self.frame.wrapper.boundary);
        match node {
            Node::Chain(chain) => (core.domain_of(chain), Some(core.chains[chain].clock)),
            Node::Cell(cell) => (core.ports[boundary.port_of(core, cell).0].domain, None),
            _ => (None, None),
        }
    }

    fn output(&self, node: Node) -> Expr {
        let frame = self.frame;
        let vtb = |layout: usize| present(self.clocking.vtbs[layout].as_ref());
        let decoder = |layout: usize| present(self.control.decoders[layout].as_ref());
        match node {
            Node::Serial => frame.wsi.all(),
            Node::Cell(cell) => frame.wbr.output(cell),
            Node::Chain(chain) => frame.inner_bit(frame.core.chains[chain].output),
            Node::Parallel(bit) => frame.parallel.wpi.bit(bit),
            Node::Bypass(bit) => self.bypass.bit(bit),
            Node::Bist(bit) => present(self.control.bist.as_ref()).0.bit(bit),
            Node::Line(layout, bit) => present(vtb(layout).lines.as_ref()).0.bit(bit),
            Node::Vtb(layout, bit) => vtb(layout).wpo.bit(bit),
            Node::Mega(bit) => present(self.mega).bit(bit),
            Node::Decoded(layout, bit) => decoder(layout).slice.bit(bit),
            Node::Compacted(layout, bit) => decoder(layout).compacted.bit(bit),
            Node::Lent(bit) => present(frame.lend.as_ref()).input.bit(bit),
        }
    }
}

fn present<T>(nets: Option<T>) -> T {
    nets.expect("a path names only what the wrapper has")
}
