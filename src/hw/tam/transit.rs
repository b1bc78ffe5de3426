//! The lanes of a transparent TAM. Each takes the OR of its sources, of which the tests' windows open
//! one at a time.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;

use super::Builder;
use crate::hw::{Design, Slot, test_access};
use crate::plan::Leg;
use crate::soc::{InstanceId, PortBit, PortId};
use crate::verilog::{Expr, Net};

/// A test's select, and that delayed by each register of its longest routes. `None` if it has no route.
pub(in crate::hw) fn window(design: &Design, slot: &Slot) -> Option<Net> {
    let (planned, name) = (design.planned(slot), &design.soc.instances[slot.instance].name);
    let (input, output) = planned.route_registers();
    let name = format!("{name}_window_{}", slot.test.index());
    (!planned.routes.is_empty()).then(|| Net::vector(&name, (1 + input + output) as u32))
}

/// The bits of one output port whose wires carry test data.
pub(in crate::hw) struct Reused {
    pub instance: InstanceId,
    pub port: PortId,
    /// In rising order.
    pub offsets: Vec<u32>,
    /// What the wrapper gives, what goes onto the wires, and what arrives at their far ends.
    pub core: Net,
    pub sent: Net,
    pub received: Net,
}

pub(in crate::hw) fn reused(design: &Design) -> Vec<Reused> {
    let Some(access) = &design.access else { return Vec::new() };
    let bits = access.lanes.keys().flat_map(|&leg| match leg {
        Leg::Link(from, to) if access.reused(leg) > 0 => access.network.wiring[&(from, to)]
            [..access.reused(leg) as usize]
            .iter()
            .map(|&bit| (from, bit))
            .collect(),
        _ => Vec::new(),
    });
    let ports = bits.sorted().chunk_by(|&(instance, bit)| (instance, bit.port));
    let ports = ports.into_iter().map(|((instance, port), bits)| {
        let offsets = bits.map(|(_, bit)| bit.offset).collect_vec();
        let stem = format!("{}_port_{}", design.soc.instances[instance].name, port.index());
        let [core, sent, received] = ["core", "sent", "received"]
            .map(|end| Net::vector(&format!("{stem}_{end}"), offsets.len() as u32));
        Reused { instance, port, offsets, core, sent, received }
    });
    ports.collect()
}

/// One wire of one test on one leg.
pub(in crate::hw) struct Hop {
    pub leg: Leg,
    lane: u32,
    from: Source,
    /// High while the lane takes it.
    pub tap: Expr,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Wire(u32),
    Lane(Leg, u32),
    Response(InstanceId, u32),
    Retimed(InstanceId, u32),
}

/// Every hop of every route.
pub(in crate::hw) fn hops<'a>(design: &'a Design) -> impl Iterator<Item = Hop> + 'a {
    design.slots.iter().flat_map(move |slot| {
        let (planned, mut hops) = (design.planned(slot), Vec::new());
        let (Some(window), arrival) = (window(design, slot), planned.route_registers().0) else {
            return hops;
        };
        for ((bit, route), &wire) in (0..).zip(&planned.routes).zip(&planned.wires) {
            let response = match route.retimes_response() {
                true => (Source::Retimed(slot.instance, bit), arrival + 1),
                false => (Source::Response(slot.instance, bit), arrival),
            };
            let stimulus = (Source::Wire(wire), arrival - route.registers().0);
            for (legs, (mut from, mut stage)) in
                [(&route.inward, stimulus), (&route.outward, response)]
            {
                for &(leg, lane) in legs {
                    hops.push(Hop { leg, lane, from, tap: window.bit(stage as u32) });
                    (from, stage) = (Source::Lane(leg, lane), stage + u64::from(leg.is_register()));
                }
            }
        }
        hops
    })
}

/// The OR of `taps`, each once.
pub(in crate::hw) fn any(taps: impl Iterator<Item = Expr>) -> Expr {
    Expr::any(taps.unique_by(Expr::to_string))
}

/// The OR of the sources whose taps are high.
fn merged(sources: &[(Expr, Expr)]) -> Expr {
    let groups = sources
        .iter()
        .sorted_by_cached_key(|(_, value)| value.to_string())
        .chunk_by(|(_, value)| value);
    let terms = groups
        .into_iter()
        .map(|(value, taps)| any(taps.map(|(tap, _)| tap.clone())).and(value.clone()));
    Expr::any(terms.collect_vec())
}

/// Both ends of a lane, and what it carries when no test does, if it is a functional wire.
struct Lane {
    start: Expr,
    end: Expr,
    functional: Option<Expr>,
}

impl Builder<'_> {
    pub(super) fn transit(&mut self) {
        let design = self.design;
        let (lanes, retimed) = self.lanes();
        let mut sources = BTreeMap::<_, Vec<_>>::new();
        for Hop { leg, lane, from, tap } in hops(design) {
            let value = match from {
                Source::Wire(wire) => self.wires.bit(wire),
                Source::Lane(leg, lane) => lanes[&(leg, lane)].end.clone(),
                Source::Response(id, bit) => self.ports[id].wpo.bit(bit),
                Source::Retimed(id, bit) => retimed[&id].bit(bit),
            };
            sources.entry((leg, lane)).or_default().push((tap, value));
        }
        self.module.section("What each lane carries.");
        for (key, lane) in &lanes {
            let sources = sources.remove(key).unwrap_or_default();
            let is_taken = any(sources.iter().map(|(tap, _)| tap.clone()));
            let value = match &lane.functional {
                Some(functional) => {
                    Expr::select([(is_taken, merged(&sources))], functional.clone())
                }
                None => merged(&sources),
            };
            self.module.assign(lane.start.clone(), value);
        }

        self.module.section("The stimuli of each wrapper.");
        let mut stimuli = HashMap::<_, Vec<_>>::new();
        for slot in &design.slots {
            let (planned, Some(window)) = (design.planned(slot), window(design, slot)) else {
                continue;
            };
            let arrival = planned.route_registers().0;
            for ((bit, route), &wire) in (0..).zip(&planned.routes).zip(&planned.wires) {
                let [stimulus, response] =
                    [&route.inward, &route.outward].map(|it| lanes[&it[it.len() - 1]].end.clone());
                stimuli
                    .entry((slot.instance, bit))
                    .or_default()
                    .push((window.bit(arrival as u32), stimulus));
                self.responses[wire as usize]
                    .push(window.bit((arrival + route.registers().1) as u32).and(response));
            }
        }
        for (id, port) in self.ports.iter_enumerated() {
            for bit in 0..port.wpi.width() {
                self.module.assign(
                    port.wpi.bit(bit),
                    merged(&stimuli.remove(&(id, bit)).unwrap_or_default()),
                );
            }
        }
    }

    /// Declares every lane, and the registers of the responses that leave over links.
    fn lanes(&mut self) -> (BTreeMap<(Leg, u32), Lane>, HashMap<InstanceId, Net>) {
        let (design, module) = (self.design, &mut self.module);
        let access = design.access.as_ref().expect("the TAM is transparent");
        let (name, reused) = (|id: InstanceId| &design.soc.instances[id].name, reused(design));
        module.section("The added wires, and the registers that lead round cores or behind them.");
        let (mut lanes, always) = (BTreeMap::new(), || Expr::constant(true));
        for (&leg, &count) in &access.lanes {
            let added = count - access.reused(leg);
            let mut bus = |name: String| {
                let net = module.bus(&name, added);
                module.optional(&net);
                net
            };
            let ends = match leg {
                _ if added == 0 => None,
                Leg::Entry(id) => Some((bus(format!("pins_to_{}", name(id))), None)),
                Leg::Exit(id) => Some((bus(format!("{}_to_pins", name(id))), None)),
                Leg::Link(from, to) => Some((bus(format!("{}_to_{}", name(from), name(to))), None)),
                Leg::Through(id) => {
                    test_access::lend_port(design, id).map(|it| (it.input, Some(it.output)))
                }
                Leg::Bypass(id) => {
                    let [d, q] = ["d", "q"].map(|end| bus(format!("round_{}_{end}", name(id))));
                    module.retime(
                        &format!("u_round_{}", name(id)),
                        &self.wrck,
                        always(),
                        d.all(),
                        q.all(),
                        added,
                    );
                    Some((d, Some(q)))
                }
            };
            for (bit, lane) in (0..).zip(count - added..count) {
                let Some((start, end)) = &ends else { continue };
                let end = end.as_ref().unwrap_or(start).bit(bit);
                lanes.insert((leg, lane), Lane { start: start.bit(bit), end, functional: None });
            }
            let Leg::Link(from, to) = leg else { continue };
            let bits = access.network.wiring.get(&(from, to)).into_iter().flatten();
            for (lane, &PortBit { port, offset }) in (0..count - added).zip(bits) {
                let nets =
                    &reused[reused.partition_point(|it| (it.instance, it.port) < (from, port))];
                let bit = nets.offsets.partition_point(|&it| it < offset) as u32;
                let functional = Some(nets.core.bit(bit));
                lanes.insert(
                    (leg, lane),
                    Lane { start: nets.sent.bit(bit), end: nets.received.bit(bit), functional },
                );
            }
        }
        let retimed = access.retimed.iter().map(|(&id, &bits)| {
            let q = module.bus(&format!("{}_wpo_q", name(id)), bits);
            module.optional(&q);
            let d = self.ports[id].wpo.part(0, bits);
            module.retime(&format!("u_{}_wpo", name(id)), &self.wrck, always(), d, q.all(), bits);
            (id, q)
        });
        (lanes, retimed.collect())
    }
}
