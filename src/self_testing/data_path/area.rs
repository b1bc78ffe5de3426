//! The area of a data path with its test hardware, in thousandths of the library's unit.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::{Value, json};

use super::fabric::{Fabric, Source};
use super::{Graph, Operator, Origin};
use crate::self_testing::circuit::RegisterKind;

/// Each part as wide as the data path.
#[derive(Clone, Debug)]
pub(crate) struct Library {
    pub register: i64,
    pub generator: i64,
    pub signature: i64,
    pub bilbo: i64,
    pub cbilbo: i64,
    /// With two inputs.
    pub multiplexer: i64,
    /// Each further one.
    pub multiplexer_input: i64,
    /// What lets a register that is no generator hold a constant in test.
    pub constant: i64,
    /// An operator that is not listed is as large as a register.
    pub operators: BTreeMap<Operator, i64>,
    pub wiring: Option<Wiring>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wiring {
    /// In the unit whose square is that of the areas.
    pub pitch: f64,
    pub layers: u32,
}

impl Library {
    pub const SCALE: i64 = 1000;

    pub(super) fn of_register(&self, kind: RegisterKind) -> i64 {
        match kind {
            RegisterKind::Plain | RegisterKind::Circular => self.register,
            RegisterKind::Generator => self.generator,
            RegisterKind::Signature => self.signature,
            RegisterKind::Bilbo => self.bilbo,
            RegisterKind::Cbilbo => self.cbilbo,
        }
    }

    pub(super) fn of_mux(&self, inputs: usize) -> i64 {
        inputs
            .checked_sub(2)
            .map_or(0, |more| self.multiplexer + self.multiplexer_input * more as i64)
    }

    pub(super) fn of_unit(&self, operators: &[Operator]) -> i64 {
        operators.iter().map(|it| self.operators.get(it).unwrap_or(&self.register)).sum()
    }
}

impl Default for Library {
    /// 16 bits, in square micrometres of an old process. Only the ratios matter.
    fn default() -> Self {
        use Operator::{Add, Divide, Multiply, Subtract};
        let operators = [(Add, 50_000), (Subtract, 50_000), (Multiply, 250_000), (Divide, 250_000)];
        Self {
            register: 15_000 * Self::SCALE,
            generator: 20_000 * Self::SCALE,
            signature: 30_000 * Self::SCALE,
            bilbo: 40_000 * Self::SCALE,
            cbilbo: 50_000 * Self::SCALE,
            multiplexer: 2_000 * Self::SCALE,
            multiplexer_input: 500 * Self::SCALE,
            constant: 1_000 * Self::SCALE,
            operators: operators.map(|(operator, area)| (operator, area * Self::SCALE)).into(),
            wiring: None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Area {
    /// The test registers, in full, and what is added to multiplexers and for constants.
    pub cost: i64,
    /// All of the data path, with its wires.
    pub total: i64,
    pub wires: i64,
    /// The connections that only the test needs.
    pub links: i64,
}

impl Area {
    pub fn report(self) -> Value {
        let number = |area: i64| match area % Library::SCALE {
            0 => json!(area / Library::SCALE),
            _ => json!(area as f64 / Library::SCALE as f64),
        };
        json!({
            "cost": number(self.cost),
            "area": number(self.total),
            "wiring_area": number(self.wires),
            "test_connections": self.links,
        })
    }
}

/// The library, applied to one data path.
pub(super) struct Prices<'a> {
    pub library: &'a Library,
    fabric: &'a Fabric,
    /// The registers from here on exist only if the test needs them.
    pub spares: usize,
    /// For each register and then each unit, the area of a word's wires from the row's left end.
    places: Vec<i64>,
    /// With no test hardware.
    pub bare: Area,
}

impl<'a> Prices<'a> {
    pub fn new(library: &'a Library, fabric: &'a Fabric, spares: usize) -> Self {
        let registers =
            (0..fabric.registers).map(|it| if it < spares { library.register } else { 0 });
        let mut areas =
            registers.chain(fabric.units.iter().map(|it| library.of_unit(it))).collect_vec();
        let places = vec![0; areas.len()];
        let mut prices = Self { library, fabric, spares, places, bare: Area::default() };
        let mut wires = Vec::new();
        for (mux, sources) in fabric.muxes.iter().enumerate() {
            areas[prices.owner(mux)] += library.of_mux(sources.len());
            wires.extend(
                sources.iter().filter_map(|&it| Some((prices.node(it)?, prices.owner(mux)))),
            );
        }
        let nodes: i64 = areas.iter().sum();
        if let Some(Wiring { pitch, layers }) = library.wiring {
            let height = (nodes.max(1) as f64 / Library::SCALE as f64).sqrt();
            let factor = f64::from(fabric.width) * pitch / f64::from(layers) / height;
            let centres = place(&areas, &wires).into_iter();
            prices.places = centres.map(|centre| (centre as f64 * factor) as i64).collect();
        }
        let wires = length(&prices.places, &wires);
        prices.bare = Area { total: nodes + wires, wires, ..Area::default() };
        prices
    }

    fn owner(&self, mux: usize) -> usize {
        self.fabric.side_of(mux).map_or(mux, |(unit, _)| self.fabric.registers + unit)
    }

    fn node(&self, source: Source) -> Option<usize> {
        match source {
            Source::Register(register) => Some(register),
            Source::Unit(unit) => Some(self.fabric.registers + unit),
            Source::Constant(_) | Source::Port(_) => None,
        }
    }

    /// The wires of a new connection.
    pub fn wires(&self, mux: usize, source: Source) -> i64 {
        self.node(source).map_or(0, |node| (self.places[node] - self.places[self.owner(mux)]).abs())
    }

    /// With `sinks` added signature registers that watch the units in turn. Each input gets a choice
    /// of its seed, and of an output if there is one for it.
    pub fn functional_test(&self, graph: &Graph, sinks: usize) -> Area {
        let (library, mut area) = (self.library, self.bare);
        let mut connect = |mux, source| {
            area.wires += self.wires(mux, source);
            area.links += 1;
        };
        let units = self.fabric.units.len();
        (0..units).for_each(|unit| connect(self.spares + unit % sinks, Source::Unit(unit)));
        let mut cost = 0;
        for sink in 0..sinks {
            cost += library.signature + library.of_mux((units - sink).div_ceil(sinks));
        }
        let inputs = graph.variables.iter().filter(|it| matches!(it.origin, Origin::Input(_)));
        for (index, input) in inputs.enumerate() {
            let output = graph.outputs.get(index).and_then(|&it| graph.variables[it].register);
            input
                .register
                .zip(output)
                .into_iter()
                .for_each(|(to, it)| connect(to, Source::Register(it)));
            cost += library.of_mux(2 + usize::from(output.is_some()));
        }
        Area { cost, total: self.bare.total + cost + area.wires - self.bare.wires, ..area }
    }
}

fn length(places: &[i64], wires: &[(usize, usize)]) -> i64 {
    wires.iter().map(|&(a, b)| (places[a] - places[b]).abs()).sum()
}

/// Puts the parts in a row, so that the wires are short. Gives the area to the left of each centre.
fn place(areas: &[i64], wires: &[(usize, usize)]) -> Vec<i64> {
    /// Parts and wires that may be looked at.
    const STEPS: usize = 20_000_000;
    let centres = |row: &[usize]| {
        let (mut centres, mut left) = (vec![0; areas.len()], 0);
        for &part in row {
            centres[part] = left + areas[part] / 2;
            left += areas[part];
        }
        centres
    };
    let mut row = (0..areas.len()).collect_vec();
    let (mut best, mut idle) = (length(&centres(&row), wires), 0);
    // Each part is tried at each place, until none gains from a move.
    let moves = (0..row.len()).cartesian_product(0..row.len()).cycle();
    for (from, to) in moves.take(STEPS / (areas.len() + wires.len())) {
        let mut moved = row.clone();
        let part = moved.remove(from);
        moved.insert(to, part);
        match length(&centres(&moved), wires) {
            shorter if shorter < best => (row, best, idle) = (moved, shorter, 0),
            _ if idle > row.len() * row.len() => break,
            _ => idle += 1,
        }
    }
    centres(&row)
}
