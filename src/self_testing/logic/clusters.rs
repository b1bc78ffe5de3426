//! Clusters the flip-flops of a netlist into test registers, and finds the sessions.
//!
//! No flip-flop of a BILBO feeds another of the same one. Those that feed themselves go into CBILBOs.
//! What one register observes is tested in one session, in which all its sources must generate.

use std::ops::Range;

use index_vec::IndexVec;
use itertools::{Itertools, izip};
use num_bigint::BigUint;
use serde_json::json;

use super::{Clocked, cut};
use crate::netlist::{Driver, NetId};
use crate::self_testing::builder::Builder;
use crate::self_testing::circuit::{
    Bit, Bus, Kind, LEAST_WIDTH, Logic, Port, Probe, Register, RegisterKind, Role, Session,
};
use crate::self_testing::colouring::{classes, colour};
use crate::self_testing::gates::{Gates, HIGH, LOW};
use crate::self_testing::{Draft, Duty, Options};
use crate::verilog::Direction;

/// A register, of the netlist's flip-flops or of its outputs.
struct Cluster {
    kind: RegisterKind,
    /// Places in the list of the flip-flops and then the output bits.
    members: Vec<usize>,
    /// The clusters that feed it.
    sources: Vec<usize>,
}

impl Clocked<'_> {
    /// For each flip-flop and then each output bit, the flip-flops that it depends on.
    fn supports(&self) -> Vec<BigUint> {
        let netlist = self.netlist;
        let mut supports: IndexVec<NetId, _> = netlist.per_net(BigUint::ZERO);
        (0..).zip(&netlist.flip_flops).for_each(|(bit, it)| supports[it.q].set_bit(bit, true));
        for &net in &netlist.gates {
            supports[net] =
                netlist.inputs_of(net).iter().fold(BigUint::ZERO, |all, &it| all | &supports[it]);
        }
        self.ends().map(|net| supports[net].clone()).collect()
    }

    fn ends(&self) -> impl Iterator<Item = NetId> {
        let inputs = self.netlist.flip_flops.iter().map(|it| it.d);
        inputs.chain(self.netlist.port_bits(Direction::Output))
    }

    fn clusters(&self, is_circular: bool) -> Vec<Cluster> {
        let (supports, count) = (self.supports(), self.resets.len());
        let feeds = |from: usize, to: usize| supports[to].bit(from as u64);
        let mut groups = Vec::new();
        // One register has one reset.
        for reset in self.resets.iter().sorted().dedup() {
            let members = self.resets.iter().positions(|it| it == reset);
            let (mut looped, free): (Vec<_>, Vec<_>) =
                members.partition(|&it| is_circular || feeds(it, it));
            let colours =
                colour(free.len(), |a, b| feeds(free[a], free[b]) || feeds(free[b], free[a]));
            for class in classes(&colours) {
                let class = class.into_iter().map(|it| free[it]).collect_vec();
                // A second rank for so few takes fewer flip-flops than widening them would.
                if 2 * class.len() < LEAST_WIDTH {
                    looped.extend(class);
                } else {
                    groups.push((RegisterKind::Bilbo, class));
                }
            }
            looped.sort_unstable();
            groups.push((RegisterKind::Cbilbo, looped));
        }
        groups.push((RegisterKind::Signature, (count..supports.len()).collect()));
        let mut clusters = Vec::new();
        for (kind, members) in &groups {
            let kind = if is_circular { RegisterKind::Circular } else { *kind };
            clusters.extend(cut(members).map(|it| Cluster {
                kind,
                members: it.to_vec(),
                sources: vec![],
            }));
        }
        for index in 0..clusters.len() {
            let support =
                clusters[index].members.iter().fold(BigUint::ZERO, |all, &it| all | &supports[it]);
            let sources =
                clusters.iter().positions(|it| it.members.iter().any(|&it| support.bit(it as u64)));
            clusters[index].sources = sources.collect();
        }
        clusters
    }

    /// The logic, with a port for the `pins` and two for each cluster. A flip-flop that is set is kept
    /// inverted, so that every register is reset to zero.
    fn logic(&self, pins: &[NetId], clusters: &[Cluster], labels: &[String]) -> Logic {
        let (netlist, mut gates) = (self.netlist, Gates::new());
        let mut wires = IndexVec::<NetId, _>::from_iter(
            netlist
                .nets
                .iter()
                .map(|it| if it.driver == Driver::Constant(true) { HIGH } else { LOW }),
        );
        izip!(pins, gates.input("inputs", pins.len())).for_each(|(&net, wire)| wires[net] = wire);
        let flip_flops = &netlist.flip_flops.raw;
        let kept = |gates: &mut Gates, member: usize, wire| {
            if flip_flops.get(member).is_some_and(|it| it.set.is_some()) {
                gates.not(wire)
            } else {
                wire
            }
        };
        for (cluster, label) in
            izip!(clusters, labels).filter(|it| it.0.members[0] < flip_flops.len())
        {
            for (&member, wire) in
                izip!(&cluster.members, gates.input(&format!("{label}_q"), cluster.members.len()))
            {
                wires[flip_flops[member].q] = kept(&mut gates, member, wire);
            }
        }
        for &net in &netlist.gates {
            let inputs = netlist.inputs_of(net).iter().map(|&it| wires[it]).collect_vec();
            wires[net] =
                gates.add(Some(netlist.nets[net].name.clone()), netlist.gate(net), &inputs);
        }
        let ends = self.ends().collect_vec();
        for (cluster, label) in izip!(clusters, labels) {
            let bits =
                cluster.members.iter().map(|&it| kept(&mut gates, it, wires[ends[it]])).collect();
            gates.output(&format!("{label}_d"), bits);
        }
        Logic { netlist: gates.finish("logic"), operators: Vec::new() }
    }

    /// Adds the input ports, and gives the bit of each of their nets.
    fn inputs(&self, builder: &mut Builder) -> IndexVec<NetId, Bit> {
        let mut bits = self.netlist.per_net(Bit::Level(false));
        if self.clock.is_none() {
            builder.own_input("test_clk", Some(Duty::TestClock));
        }
        for port in self.netlist.ports.iter().filter(|port| port.direction == Direction::Input) {
            let reset = self.resets.iter().flatten().find(|it| it.net == port.bits[0]);
            let duty = reset.map(|it| Duty::Reset { active: it.active });
            let duty = duty.or((self.clock == Some(port.bits[0])).then_some(Duty::Clock));
            let bus = builder.port(Port { duty, ..own(port, Vec::new()) });
            izip!(&port.bits, bus).for_each(|(&net, bit)| bits[net] = bit);
        }
        bits
    }

    /// With `is_circular`, all flip-flops and a cell for each port bit form one ring.
    pub fn draft(&self, is_circular: bool, options: &Options) -> Draft {
        let (netlist, count) = (self.netlist, self.resets.len());
        let mut clusters = self.clusters(is_circular);
        let sessions = schedule(&mut clusters, options.sessions);
        let is_own = |cluster: &Cluster| cluster.members[0] < count;
        let own_count = clusters.iter().filter(|it| is_own(it)).count();
        let label = |index: usize| {
            index
                .checked_sub(own_count)
                .map_or(format!("cluster{index}"), |it| format!("responses{it}"))
        };
        let labels = (0..clusters.len()).map(label).collect_vec();

        let mut builder = Builder::new(options, netlist.ports.iter().map(|port| &port.name));
        let bits = self.inputs(&mut builder);
        let observable = netlist.fan_in(netlist.observed());
        let pins = netlist.port_bits(Direction::Input).filter(|&net| observable[net]).collect_vec();
        // The register and the feed of each part of the unit's inputs: the pins, then the clusters.
        let (mut sources, mut inputs) = (Vec::new(), Bus::new());
        let kind = if is_circular { RegisterKind::Circular } else { RegisterKind::Generator };
        for (index, part) in cut(&pins).enumerate() {
            let part = part.iter().map(|&net| bits[net]).collect_vec();
            let (node, chosen) = builder.stand_in(&format!("inputs{index}"), &part, kind);
            sources.push((node, builder.feed(node, inputs.len(), part.len())));
            inputs.extend(chosen);
        }
        let first = sources.len();
        for (Cluster { kind, members, .. }, label) in izip!(&clusters[..own_count], &labels) {
            let reset = self.resets[members[0]].map(|it| (bits[it.net], it.active));
            let register = Register {
                kind: *kind,
                reset,
                load: Some(Bit::Level(true)),
                ..Register::default()
            };
            let node = builder.add_register(label, members.len().max(LEAST_WIDTH), register);
            sources.push((node, builder.feed(node, inputs.len(), members.len())));
            inputs.extend(&builder.circuit.bus(node)[..members.len()]);
        }
        builder.circuit.logic.push(self.logic(&pins, &clusters, &labels));
        let unit = builder.add("logic", "_y", self.ends().count(), Kind::Unit { logic: 0, inputs });
        let results = builder.circuit.bus(unit);
        let mut sinks: Vec<(usize, Range<usize>)> = Vec::new();
        for (index, (cluster, label)) in izip!(&clusters, &labels).enumerate() {
            let start = sinks.last().map_or(0, |sink| sink.1.end);
            let range = start..start + cluster.members.len();
            let node = sources.get(first + index).map(|source| source.0);
            let node = node
                .unwrap_or_else(|| builder.observer(label, &results[range.clone()], cluster.kind));
            builder.drive(node, &results[range.clone()]);
            sinks.push((node, range));
        }
        let mut outputs = results[count..].iter().copied();
        for port in netlist.ports.iter().filter(|port| port.direction == Direction::Output) {
            builder.port(own(port, outputs.by_ref().take(port.bits.len()).collect()));
        }

        for tested in &sessions {
            let is_source = |at: usize| {
                at < first || tested.iter().any(|&it| clusters[it].sources.contains(&(at - first)))
            };
            let used = sources.iter().enumerate().filter(|it| is_circular || is_source(it.0));
            let (generators, feeds): (Vec<_>, Vec<_>) = used.map(|it| it.1.clone()).unzip();
            let (signatures, observed) = tested.iter().map(|&it| sinks[it].clone()).unzip();
            let mut session = Session { signatures, ..Session::default() };
            if is_circular {
                session.signatures =
                    generators.into_iter().chain(session.signatures).unique().collect();
                for (before, node) in
                    session.signatures.clone().into_iter().circular_tuple_windows()
                {
                    builder.register(node).previous = builder.circuit.bus(before).pop();
                    session.roles.push((node, Role::Circulate));
                    session.seeds.push(builder.seed(node));
                }
            } else {
                let compacting =
                    tested.iter().filter(|&&it| clusters[it].kind != RegisterKind::Cbilbo);
                session.roles.extend(compacting.map(|&it| (sinks[it].0, Role::Compact)));
                session.roles.extend(generators.into_iter().map(|node| (node, Role::Generate)));
                session.seeds = feeds.iter().map(|feed| feed.column).collect();
            }
            session.probes.push(Probe { unit, observed, feeds, hold: 1 });
            builder.circuit.sessions.push(session);
        }

        let name = |&member: &usize| &netlist.nets[netlist.flip_flops.raw[member].q].name;
        let members = izip!(labels, &clusters[..own_count])
            .map(|(label, it)| (label, json!(it.members.iter().map(name).collect_vec())));
        let facts = json!({ "clusters": members.collect::<serde_json::Map<_, _>>() });
        let headline = format!("{count} flip-flop{}", if count == 1 { "" } else { "s" });
        Draft { circuit: builder.finish(), facts, headline }
    }
}

/// The clusters that each session observes. While there are too many sessions, the BILBO with the
/// most conflicts for its width becomes a CBILBO.
fn schedule(clusters: &mut [Cluster], most: usize) -> Vec<Vec<usize>> {
    loop {
        let feeds = |a: usize, b: usize| {
            clusters[a].kind == RegisterKind::Bilbo && clusters[b].sources.contains(&a)
        };
        let sessions = classes(&colour(clusters.len(), |a, b| feeds(a, b) || feeds(b, a)));
        let gain = |&a: &usize| {
            1024 * (0..clusters.len()).filter(|&b| feeds(a, b)).count() / clusters[a].members.len()
        };
        match (0..clusters.len()).max_by_key(gain) {
            Some(cluster) if sessions.len() > most => clusters[cluster].kind = RegisterKind::Cbilbo,
            _ => return sessions,
        }
    }
}

fn own(port: &crate::netlist::Port, bits: Bus) -> Port {
    Port {
        range: port.range,
        signed: port.signed,
        ..Port::data(&port.name, port.direction, None, bits)
    }
}
