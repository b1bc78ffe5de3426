//! The ways that test data can take between the pins and the cores.

use std::collections::{BTreeMap, HashSet};

use petgraph::graph::{DiGraph, NodeIndex};

use crate::soc::Transparent;
use crate::soc::{CellStyle, Driver, Goal, InstanceId, Nets, PortBit, Role, Soc, Tap, Terminal};

/// A part of a route. It has numbered lanes of one bit each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Leg {
    /// Added wires from the pins to an instance.
    Entry(InstanceId),
    /// From one instance to another: the bits of their connections, and then added wires.
    Link(InstanceId, InstanceId),
    /// Registers that lead round an instance, even while it is under test.
    Bypass(InstanceId),
    /// The boundary cells of an idle instance, each as a register.
    Through(InstanceId),
    /// Added wires to the pins.
    Exit(InstanceId),
}

/// One end of a leg.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Junction {
    PinsIn,
    PinsOut,
    Before(InstanceId),
    Behind(InstanceId),
}

impl Leg {
    pub fn is_register(self) -> bool {
        matches!(self, Self::Bypass(_) | Self::Through(_))
    }

    pub(super) fn ends(self) -> (Junction, Junction) {
        match self {
            Self::Entry(id) => (Junction::PinsIn, Junction::Before(id)),
            Self::Link(from, to) => (Junction::Behind(from), Junction::Before(to)),
            Self::Bypass(id) | Self::Through(id) => (Junction::Before(id), Junction::Behind(id)),
            Self::Exit(id) => (Junction::Behind(id), Junction::PinsOut),
        }
    }
}

impl Junction {
    pub fn node(self) -> NodeIndex {
        NodeIndex::new(match self {
            Self::PinsIn => 0,
            Self::PinsOut => 1,
            Self::Before(id) => 2 + 2 * id.index(),
            Self::Behind(id) => 3 + 2 * id.index(),
        })
    }

    /// Where the stimuli of an instance start and end, and where its responses do.
    pub fn sides(id: InstanceId) -> [(Self, Self); 2] {
        [(Self::PinsIn, Self::Before(id)), (Self::Behind(id), Self::PinsOut)]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub leg: Leg,
    /// The lanes that are there already, and the most that there can be.
    pub existing: u32,
    pub most: u32,
    /// Of each further lane.
    pub price: u32,
}

impl Offer {
    pub fn cost(&self, lanes: u32) -> u64 {
        u64::from(lanes.saturating_sub(self.existing)) * u64::from(self.price)
    }
}

pub(crate) struct Network {
    /// The output bit that each existing lane of a link starts at.
    pub wiring: BTreeMap<(InstanceId, InstanceId), Vec<PortBit>>,
    pub(super) offers: BTreeMap<Leg, Offer>,
}

impl Network {
    pub fn of(soc: &Soc, options: &Transparent) -> Self {
        // No leg carries more than the stimuli and the responses of all pins.
        let (most, costs) = (2 * soc.tam.width, options.costs);
        let wiring = wiring(soc, most as usize);
        let offer = |leg, price| Offer { leg, existing: 0, most, price };
        let mut offers = Vec::new();
        for id in soc.instances.indices() {
            let core = soc.core_of(id);
            offers.extend([Leg::Entry(id), Leg::Exit(id)].map(|leg| offer(leg, costs.pin)));
            offers.push(offer(Leg::Bypass(id), costs.bypass));
            let is_open = options.goal == Goal::Area
                && options.protected.binary_search(&id).is_err()
                && core.mega.is_none()
                && core.domains.is_empty()
                && !core.lends();
            let cells = core.wbr_length() - core.bidirs.len() as u32;
            let through =
                Offer { most: most.min(cells), ..offer(Leg::Through(id), costs.transparency) };
            offers.extend((is_open && cells > 0).then_some(through));
        }
        let connected = wiring.keys().map(|&(from, to)| (from, to, costs.link));
        offers.extend(connected.chain(options.links.iter().copied()).map(|(from, to, price)| {
            let existing = wiring.get(&(from, to)).map_or(0, |bits| bits.len() as u32);
            Offer { existing, ..offer(Leg::Link(from, to), price) }
        }));
        Self { wiring, offers: offers.into_iter().map(|offer| (offer.leg, offer)).collect() }
    }

    pub(super) fn has_links(&self) -> bool {
        self.offers.keys().any(|leg| matches!(leg, Leg::Link(..)))
    }

    pub(super) fn graph(&self) -> DiGraph<(), Offer> {
        DiGraph::from_edges(self.offers.values().map(|&offer| {
            let (from, to) = offer.leg.ends();
            (from.node(), to.node(), offer)
        }))
    }
}

/// A bit can carry test data if every reader shuts it out with a cell that needs nothing from it. It
/// serves one of them.
fn wiring(soc: &Soc, most: usize) -> BTreeMap<(InstanceId, InstanceId), Vec<PortBit>> {
    let has_own_cell = |tap: Tap| {
        let Terminal::Port(id, port) = tap.terminal else { return None };
        let about = &soc.core_of(id).ports[port];
        let Role::Data(options) = &about.role else { return None };
        let (_, style) =
            options.runs(about.width()).find(|(bits, _)| bits.contains(&tap.offset))?;
        let is_own = !matches!(style, CellStyle::Bare | CellStyle::Switched);
        is_own.then_some((id, PortBit { port, offset: tap.offset }))
    };
    let (nets, mut seen, mut wiring) =
        (Nets::of(soc), HashSet::new(), BTreeMap::<_, Vec<_>>::new());
    for link in soc.wiring.links.iter().filter(|link| link.declared) {
        let Driver::Tap(first) = link.from else { continue };
        for offset in (first.offset..first.offset + link.width).take(4 * most) {
            let tap = Tap { offset, ..first };
            let Some((from, bit)) = has_own_cell(tap).filter(|&it| seen.insert(it)) else {
                continue;
            };
            let readers: Option<Vec<_>> = nets.readers(tap).map(has_own_cell).collect();
            let pairs = readers.into_iter().flatten().map(|(to, _)| (from, to));
            let lanes = pairs
                .filter(|(from, to)| from != to)
                .map(|it| (wiring.get(&it).map_or(0, Vec::len), it));
            if let Some((_, pair)) = lanes.min().filter(|&(lanes, _)| lanes < most) {
                wiring.entry(pair).or_default().push(bit);
            }
        }
    }
    wiring
}
