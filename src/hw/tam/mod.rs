//! The test access mechanism: what carries test data between the chip's pins and the wrappers.

mod splice;
pub(super) mod transit;

use index_vec::IndexVec;
use indexmap::IndexMap;
use itertools::Itertools;

use super::design::Design;
use super::side_band::{ParallelPort, SerialControl};
use super::structure::{Built, Structure};
use super::{packet, sequencer, test_access};
use crate::plan::Bus;
use crate::soc::{Architecture, InstanceId};
use crate::units::Rate;
use crate::verilog::{Direction, Expr, Net};

pub(super) const NAME: &str = "tam";

/// The parallel port of an instance, as the TAM and its parents name it.
pub(super) fn parallel_port(design: &Design, instance: InstanceId) -> ParallelPort {
    ParallelPort::of(design.wrapper(instance).width, &design.prefix(instance))
}

/// The TAM's ports for borrowed cells and for routes. Its parent has nets of the same names.
pub(super) fn neighbour_ports(design: &Design) -> Vec<(Direction, Net)> {
    let mut ports = Vec::new();
    for id in design.soc.instances.indices() {
        let lend = test_access::lend_port(design, id).into_iter();
        ports.extend(
            lend.flat_map(|it| [(Direction::Output, it.input), (Direction::Input, it.output)]),
        );
        let borrows = !design.lending.splices_of(design.soc, id).is_empty();
        let capture = sequencer::side_band(design, id).capture.filter(|_| borrows);
        ports.extend(capture.map(|net| (Direction::Input, net)));
    }
    let windows = design.slots.iter().filter_map(|slot| transit::window(design, slot));
    ports.extend(windows.map(|net| (Direction::Input, net)));
    ports.extend(reused_ports(design));
    ports
}

/// Those that sit in the functional wiring.
fn reused_ports(design: &Design) -> impl Iterator<Item = (Direction, Net)> {
    transit::reused(design).into_iter().flat_map(|it| {
        [(Direction::Input, it.core), (Direction::Output, it.sent), (Direction::Input, it.received)]
    })
}

/// The chip's `tam_in` and `tam_out`.
pub(super) fn pins(design: &Design) -> [Net; 2] {
    ["tam_in", "tam_out"].map(|name| Net::vector(name, design.soc.tam.pins()))
}

/// Adds the pins to a TAM's ports, and the phase that paces its converters.
pub(super) fn declare_pins(module: &mut Structure, design: &Design) -> [Net; 2] {
    let [tam_in, tam_out] = pins(design);
    let pins = [module.input(tam_in), module.output(tam_out)];
    module.optional(&pins[0]);
    if let Some(phase) = design.rates.phase() {
        module.input(phase.clone());
        module.optional(&phase);
    }
    pins
}

/// The inner ends of the pins, behind any retiming stages and converters.
pub(super) struct Ends {
    pub wires: Net,
    /// Where the responses meet.
    pub merged: Net,
    /// Before the retiming stages, and the pins themselves.
    responses: Net,
    tam_out: Net,
}

impl Ends {
    pub fn behind(module: &mut Structure, design: &Design, [tam_in, tam_out]: [Net; 2]) -> Self {
        module.section("The pins, through any retiming stages.");
        let stimuli = retime(module, design, "stimuli", tam_in.clone());
        let responses = if design.soc.tam.pipeline > 0 {
            module.wire_like("responses", &tam_out)
        } else {
            tam_out.clone()
        };
        let (mut wires, mut merged) = (stimuli.clone(), responses.clone());
        if let inner @ 1.. = design.rates.lanes.len() as u32 {
            module.section("The wires inside the chip.");
            (wires, merged) = (module.bus("wires", inner), module.bus("merged", inner));
            design.rates.convert(module, design.soc, [&stimuli, &responses], [&wires, &merged]);
        }
        module.all_optional([&tam_in, &stimuli, &wires].into_iter().dedup().skip(1));
        Self { wires, merged, responses, tam_out }
    }

    /// Leads the responses to the pins.
    pub fn close(self, module: &mut Structure, design: &Design) {
        if design.soc.tam.pipeline > 0 {
            module.section("Retiming stages before the output pins.");
            let retimed = retime(module, design, "responses", self.responses);
            module.assign(&self.tam_out, &retimed);
        }
    }
}

/// `net`, delayed by the TAM's pipeline.
fn retime(module: &mut Structure, design: &Design, name: &str, net: Net) -> Net {
    (1..=design.soc.tam.pipeline).fold(net, |before, stage| {
        let after = module.wire_like(&format!("{name}_{stage}"), &before);
        let (clock, tick) = (SerialControl::new().wrck, design.rates.tick(Rate::TESTER));
        module.retime(
            &format!("u_{name}_{stage}"),
            &clock,
            tick,
            before.all(),
            after.all(),
            before.width(),
        );
        after
    })
}

struct Builder<'a> {
    design: &'a Design<'a>,
    module: Structure<'a>,
    wrck: Net,
    ports: IndexVec<InstanceId, ParallelPort>,
    /// The stimuli, behind any retiming stages and converters.
    wires: Net,
    /// For each wire, the terms whose OR is its response.
    responses: Vec<Vec<Expr>>,
}

pub(super) fn build(design: &Design) -> Built {
    let soc = design.soc;
    if let Some(bus) = soc.tam.packet {
        return packet::build(design, bus);
    }
    let mut module = Structure::new(soc, NAME);
    module.describe(match soc.tam.architecture {
        Architecture::Flexible | Architecture::Packet => {
            "Flexible test access mechanism. Each wire fans out to the wrappers that use it, and returns the \
             response of the one whose test is selected."
        }
        Architecture::Transparent => {
            "Transparent test access mechanism. Test data travels over the functional connections and over a few \
             added wires. A register leads it round each core on the way, or one of that core's idle cells through it."
        }
        Architecture::Bus => {
            "Test buses. Each bus fans out to its wrappers, and returns the response of the one whose test is \
             selected."
        }
        Architecture::Rail => {
            "TestRails. Each rail runs through its wrappers in turn; one that is not under test passes the data \
             on through its parallel bypass, a cycle later."
        }
    });
    let wrck = module.input(SerialControl::new().wrck);
    module.optional(&wrck);
    let pins = declare_pins(&mut module, design);
    let ports: IndexVec<InstanceId, _> =
        soc.instances.indices().map(|id| parallel_port(design, id)).collect();
    for (id, port) in ports.iter_enumerated() {
        module.port_heading(format!("To and from {}.", soc.instances[id].name));
        module.output(port.wpi.clone());
        for net in
            [&port.wpo, &port.selected].into_iter().chain(&sequencer::side_band(design, id).select)
        {
            module.input(net.clone());
            module.optional(net);
        }
    }
    let further = neighbour_ports(design);
    if !further.is_empty() {
        module.port_heading("For what passes through other cores, or between them.");
    }
    for (direction, net) in further {
        if direction == Direction::Input {
            module.optional(&net);
        }
        module.port(direction, net, false);
    }

    let ends = Ends::behind(&mut module, design, pins);
    let (wires, responses) = (ends.wires.clone(), vec![Vec::new(); ends.merged.width() as usize]);
    let mut builder = Builder { design, module, wrck, ports, wires, responses };
    soc.instances.indices().for_each(|id| builder.splice(id));
    let is_rail = soc.tam.architecture == Architecture::Rail;
    for (number, rail) in design.plan.buses.iter().enumerate().filter(|_| is_rail) {
        builder.rail(number, rail);
    }
    if design.access.is_some() {
        builder.transit();
    } else {
        let off_rails = |&id: &InstanceId| !is_rail || design.wrapper(id).first_test.is_none();
        soc.instances.indices().filter(off_rails).for_each(|id| builder.fan_out(id));
    }
    let Builder { mut module, responses, .. } = builder;
    module.section("Responses.");
    for (wire, terms) in (0..).zip(responses) {
        module.assign(ends.merged.bit(wire), Expr::any(terms));
    }
    ends.close(&mut module, design);
    module.finish()
}

impl Builder<'_> {
    fn rail(&mut self, number: usize, rail: &Bus) {
        let width = rail.wires.len() as u32;
        let names = rail.instances.iter().map(|&id| &self.design.soc.instances[id].name).join(", ");
        self.module.section(format!("Rail {number}: {names}."));
        let mut data = self.module.bus(&format!("rail_{number}"), width);
        self.module.assign(&data, self.wires.gather(&rail.wires));
        for &id in &rail.instances {
            let (wpi, wpo) = (self.ports[id].wpi.clone(), self.ports[id].wpo.clone());
            self.module.assign(&wpi, data.part(0, wpi.width()));
            data = match width - wpi.width() {
                0 => wpo,
                // The wires that pass a narrower wrapper are delayed like those that go through it.
                beside => {
                    let name =
                        format!("rail_{number}_after_{}", self.design.soc.instances[id].name);
                    let next = self.module.bus(&name, width);
                    self.module.assign(next.part(0, wpo.width()), &wpo);
                    let (d, q) = (data.part(wpo.width(), beside), next.part(wpo.width(), beside));
                    let tick = self.design.rates.tick(rail.rate);
                    self.module.retime(&format!("u_{name}"), &self.wrck, tick, d, q, beside);
                    next
                }
            };
        }
        for (bit, &wire) in (0..).zip(&rail.wires) {
            self.responses[wire as usize].push(data.bit(bit));
        }
    }

    /// Connects a wrapper to the wires of each of its tests. Under a parallel instruction it has
    /// those of the test that shares its layout.
    fn fan_out(&mut self, id: InstanceId) {
        let (soc, port) = (self.design.soc, &self.ports[id]);
        let name = &soc.instances[id].name;
        self.module.section(format!("The wires of {name}."));
        let tests = &self.design.plan.tests[id];
        let (Some(first), Some(select)) =
            (self.design.wrapper(id).first_test, sequencer::side_band(self.design, id).select)
        else {
            self.module.assign(&port.wpi, Expr::zeros(port.wpi.width()));
            return;
        };
        let mut routes = IndexMap::from([(&tests[first].wires, vec![port.selected.all()])]);
        for (test, planned) in tests.iter_enumerated().filter(|(_, test)| !test.wires.is_empty()) {
            routes.entry(&planned.wires).or_default().push(select.bit(test.raw()));
        }
        let mut stimuli = Vec::new();
        for (number, (wires, selects)) in routes.into_iter().enumerate() {
            let taken = self.module.named(&format!("{name}_route_{number}"), Expr::any(selects));
            for (bit, &wire) in (0..).zip(wires) {
                self.responses[wire as usize].push(taken.all().and(port.wpo.bit(bit)));
            }
            let spare = port.wpi.width() - wires.len() as u32;
            let padding = (spare > 0).then(|| Expr::zeros(spare));
            stimuli.push((
                taken.all(),
                Expr::concat([self.wires.gather(wires)].into_iter().chain(padding)),
            ));
        }
        let (_, default) = stimuli.remove(0);
        self.module.assign(&port.wpi, Expr::select(stimuli, default));
    }
}
