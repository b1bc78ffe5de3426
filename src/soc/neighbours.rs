//! Tests that use the boundary cells of a core's neighbours: light wrappers and two-pattern tests.

use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{BusId, CellCounts, CellOptions, Core, InstanceId, PortBit, PortId, Test};
use super::{CoreId, Role, SharedResource, Soc, TestRef};
use crate::verilog::Direction;

/// What a bit of a one-way port has in its wrapper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellStyle {
    Plain,
    /// Nothing: a neighbour's cell stands in.
    Bare,
    /// An input cell that lets a producer's cell through for the second vector.
    Switched,
    /// An input cell that takes the second vector from a spare flip-flop.
    Enhanced,
    /// An input cell that takes what the one before it holds. The first takes the last's.
    Shifted,
}

/// Where a core's inputs get the second vector of a two-pattern test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SecondVector {
    /// From the output cells of the cores that drive them, and else as with `enhanced`.
    #[default]
    Producers,
    /// From a second flip-flop in each input cell.
    Enhanced,
    /// They keep the first.
    Held,
    /// Each takes its neighbour's bit of the first.
    Shifted,
}

/// How a core's tests and those of its neighbours use each other's cells.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sharing {
    /// The output bits that have no cell, each once for every consumer that observes it.
    pub responses: Vec<PortBit>,
    pub is_producer: bool,
    pub is_consumer: bool,
}

/// The cells that one instance borrows. None is in a mega-core or a core with domains, or in a port with
/// options, and none is listed twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Neighbours {
    /// For each of its core's [`Core::borrowed_inputs`].
    pub producers: Vec<Loan>,
    /// For each of [`Sharing::responses`].
    pub consumers: Vec<Loan>,
    /// The driver that each functional bus on the way must follow.
    pub grants: Vec<(BusId, u32)>,
}

/// A plain or switched cell of another instance.
pub(crate) type Loan = (InstanceId, PortBit);

impl Neighbours {
    pub fn lenders(&self) -> impl Iterator<Item = InstanceId> {
        self.producers.iter().chain(&self.consumers).map(|loan| loan.0)
    }
}

impl CellOptions {
    /// The bits of a port of this `width`, in runs of one style.
    pub fn runs(&self, width: u32) -> impl Iterator<Item = (Range<u32>, CellStyle)> {
        let plain = self.styles.is_empty().then_some((0..width, CellStyle::Plain));
        self.styles.iter().cloned().chain(plain)
    }
}

impl Core {
    /// The runs of one-way bits, port by port.
    pub fn cell_runs(
        &self,
        direction: Direction,
    ) -> impl Iterator<Item = (PortId, Range<u32>, CellStyle)> {
        self.data_ports(direction).flat_map(|(id, port, options)| {
            options.runs(port.width()).map(move |(bits, style)| (id, bits, style))
        })
    }

    pub fn count_of(&self, direction: Direction, wanted: CellStyle) -> u32 {
        let runs = self.cell_runs(direction).filter(|run| run.2 == wanted);
        runs.map(|(_, bits, _)| bits.end - bits.start).sum()
    }

    pub fn inputs_where(&self, wanted: fn(CellStyle) -> bool) -> impl Iterator<Item = PortBit> {
        let runs = self.cell_runs(Direction::Input).filter(move |run| wanted(run.2));
        runs.flat_map(|(port, bits, _)| bits.map(move |offset| PortBit { port, offset }))
    }

    /// The input bits that a producer's cell drives in test. A core has bare or switched ones, never both.
    pub fn borrowed_inputs(&self) -> impl Iterator<Item = PortBit> {
        self.inputs_where(|style| matches!(style, CellStyle::Bare | CellStyle::Switched))
    }

    /// The cells that it goes without.
    pub fn bare_bits(&self) -> u32 {
        [Direction::Input, Direction::Output]
            .map(|it| self.count_of(it, CellStyle::Bare))
            .iter()
            .sum()
    }

    pub fn has_two_pattern_test(&self) -> bool {
        self.tests.iter().any(|test| test.is_two_pattern)
    }

    /// Whether the chains of `test` run through the cells of neighbours.
    pub fn borrows(&self, test: &Test) -> bool {
        let switches = || self.count_of(Direction::Input, CellStyle::Switched) > 0;
        test.kind.uses_tam() && (self.bare_bits() > 0 || (test.is_two_pattern && switches()))
    }

    pub fn lends(&self) -> bool {
        self.sharing.is_producer || self.sharing.is_consumer
    }

    /// The cells that `test` shifts: with those that hold a second vector.
    pub fn cells_of(&self, test: &Test) -> CellCounts {
        let counts = self.cell_counts();
        let seconds = [CellStyle::Switched, CellStyle::Enhanced]
            .map(|style| u32::from(test.is_two_pattern) * self.count_of(Direction::Input, style));
        CellCounts { inputs: counts.inputs + seconds[0] + seconds[1], ..counts }
    }

    /// Those in its wrapper, without spare flip-flops.
    pub fn own_cells(&self) -> CellCounts {
        let counts = self.cell_counts();
        CellCounts {
            inputs: counts.inputs - self.count_of(Direction::Input, CellStyle::Bare),
            outputs: counts.outputs - self.sharing.responses.len() as u32,
            ..counts
        }
    }
}

impl Soc {
    /// Once the instances have their neighbours: marks the lenders, and keeps their users apart.
    pub fn note_lenders(&mut self) {
        for Neighbours { producers, consumers, .. } in
            self.instances.iter().map(|it| &it.neighbours)
        {
            producers
                .iter()
                .for_each(|it| self.cores[self.instances[it.0].core].sharing.is_producer = true);
            consumers
                .iter()
                .for_each(|it| self.cores[self.instances[it.0].core].sharing.is_consumer = true);
        }
        let resources = resources(self);
        self.rules.resources.extend(resources);
    }

    /// The same chip, in which these cores have every cell, and enhanced ones for a two-pattern test.
    pub fn with_full_wrappers(&self, cores: &[CoreId]) -> Self {
        let (mut soc, lent) = (self.clone(), resources(self));
        soc.rules.resources.retain(|it| lent.iter().all(|lent| lent.title != it.title));
        for (id, core) in soc.cores.iter_mut_enumerated() {
            (core.sharing.is_producer, core.sharing.is_consumer) = (false, false);
            if !cores.contains(&id) {
                continue;
            }
            core.sharing.responses.clear();
            let launches = core.has_two_pattern_test();
            for port in &mut core.ports {
                let is_enhanced = launches && port.direction == Direction::Input;
                let styles =
                    Vec::from_iter(is_enhanced.then(|| (0..port.width(), CellStyle::Enhanced)));
                if let Role::Data(options) = &mut port.role {
                    options.styles = styles;
                }
            }
        }
        let changed = soc.instances.iter_mut().filter(|instance| cores.contains(&instance.core));
        changed.for_each(|instance| instance.neighbours = Neighbours::default());
        soc.note_lenders();
        soc
    }
}

/// A lender's cells and a functional bus serve one test at a time.
fn resources(soc: &Soc) -> Vec<SharedResource> {
    let (mut cells, mut buses) = (BTreeMap::<_, Vec<TestRef>>::new(), BTreeMap::<_, Vec<_>>::new());
    for (id, instance) in soc.instances.iter_enumerated() {
        let core = soc.core_of(id);
        let tests = core.tests.iter_enumerated().filter(|(_, test)| core.borrows(test));
        let tests = tests.map(|(test, _)| (id, test)).collect_vec();
        for lender in instance.neighbours.lenders().unique() {
            let own = || soc.core_of(lender).tests.indices().map(|test| (lender, test)).collect();
            cells.entry(lender).or_insert_with(own).extend(&tests);
        }
        for &(bus, _) in &instance.neighbours.grants {
            buses.entry(bus).or_default().extend(&tests);
        }
    }
    let cells = cells
        .into_iter()
        .map(|(id, users)| (format!("the boundary of `{}`", soc.instances[id].name), users));
    let buses = buses
        .into_iter()
        .map(|(id, users)| (format!("bus `{}`", soc.wiring.buses[id].name), users));
    let resource = |(title, users): (String, Vec<TestRef>)| SharedResource {
        title,
        capacity: 1,
        users: users.into_iter().map(|test| (test, 1)).collect(),
    };
    cells.chain(buses).map(resource).collect()
}
