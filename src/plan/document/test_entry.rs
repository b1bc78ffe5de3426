//! What `plan.json` says of one test, or of one piece of it.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::Number;

use super::is_default;
use super::numbers::{RateEntry, bounded, quotient};
use crate::plan::domains::shift_cycles;
use crate::plan::packet::{PacketsEntry, Stream};
use crate::plan::transparent::RouteEntry;
use crate::plan::{
    Codec, Converter, PlannedTest, ScanLengths, VirtualCore, WrapperChain, assemble,
};
use crate::soc::{ChainId, Coverage, InstanceId, Loan, Soc, Test};
use crate::units::Cycles;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a test")]
pub(crate) struct TestEntry {
    /// The instance's name.
    pub core: String,
    pub test: String,
    #[serde(deserialize_with = "bounded")]
    pub start: Cycles,
    #[serde(deserialize_with = "bounded")]
    pub end: Cycles,
    /// What it runs, if it is one of several entries for a split test.
    #[serde(default, skip_serializing_if = "is_default")]
    pub piece: Option<PieceEntry>,
    /// Zero for a self-test and a mega-core's, as are the two lengths.
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "bounded")]
    pub patterns: u64,
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "bounded")]
    pub scan_in: u64,
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "bounded")]
    pub scan_out: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub coverage: Option<Coverage>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub latency: LatencyEntry,
    /// That of its bus.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rate: RateEntry,
    #[serde(default, skip_serializing_if = "is_default")]
    pub converter: Option<ConverterEntry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub shift_ns_per_pattern: Option<Number>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub domains: Vec<DomainEntry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub packets: Option<PacketsEntry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub selective_encoding: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub vector_repeat: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub stored_bits: Option<u64>,
    /// The instances whose cells it borrows.
    #[serde(default, skip_serializing_if = "is_default")]
    pub producers: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub consumers: Vec<String>,
    #[serde(default)]
    pub wires: Vec<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub routes: Vec<RouteEntry>,
    #[serde(default)]
    pub chains: Vec<ChainEntry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a piece")]
pub(crate) struct PieceEntry {
    #[serde(deserialize_with = "bounded")]
    pub first: u64,
    #[serde(deserialize_with = "bounded")]
    pub count: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a latency")]
pub(crate) struct LatencyEntry {
    #[serde(deserialize_with = "bounded")]
    pub input: Cycles,
    #[serde(deserialize_with = "bounded")]
    pub output: Cycles,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a wrapper chain")]
pub(crate) struct ChainEntry {
    pub inputs: u32,
    pub bidirs: u32,
    pub scan: Vec<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub flip_flops: u32,
    pub outputs: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a clock domain")]
pub(crate) struct DomainEntry {
    #[serde(default)]
    pub name: String,
    pub lines: u32,
    pub divider: u32,
    #[serde(default)]
    pub offset: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a converter")]
pub(crate) struct ConverterEntry {
    /// `I`, `II` or `none`.
    #[serde(rename = "type")]
    pub kind: String,
    pub inner_width: u32,
    pub flip_flops: u64,
}

impl ConverterEntry {
    fn of(converter: Converter) -> Self {
        let kind = match converter {
            _ if converter.is_type_two() => "II",
            Converter { wires, inner } if wires < inner => "I",
            _ => "none",
        };
        Self { kind: kind.into(), inner_width: converter.inner, flip_flops: converter.flip_flops() }
    }
}

impl TestEntry {
    pub(super) fn of(soc: &Soc, instance: InstanceId, test: &Test, planned: &PlannedTest) -> Self {
        let core = soc.core_of(instance);
        let lengths = ScanLengths::of(core, &planned.chains);
        let converter = Converter::of(core, planned.wires.len() as u32).map(ConverterEntry::of);
        let tester = soc.tester_frequency.filter(|_| !planned.virtual_cores.is_empty());
        let shifts =
            planned.lines().map(|(domain, chains)| (domain, ScanLengths::of(core, chains)));
        let shift_ns_per_pattern =
            tester.map(|it| quotient(it.picoseconds(shift_cycles(shifts)), 1000));
        let domains = core.domains.iter().zip(&planned.virtual_cores).map(|(domain, it)| {
            let &VirtualCore { lines, divider, offset } = it;
            DomainEntry { name: domain.name.clone(), lines, divider, offset }
        });
        let chains = planned.chains.iter().map(|chain| ChainEntry {
            inputs: chain.inputs,
            bidirs: chain.bidirs,
            scan: chain.scan.iter().map(|chain| chain.raw()).collect(),
            flip_flops: chain.flip_flops,
            outputs: chain.outputs,
        });
        let lenders = |loans: &[Loan]| {
            let ids = loans.iter().map(|loan| loan.0).filter(|_| core.borrows(test)).unique();
            ids.map(|id| soc.instances[id].name.clone()).collect()
        };
        let is_stored = soc.compression.is_some() && !planned.wires.is_empty();
        Self {
            core: soc.instances[instance].name.clone(),
            test: test.name.clone(),
            start: planned.start,
            end: planned.end,
            piece: planned.part.map(|it| PieceEntry { first: it.first, count: it.count }),
            patterns: test.kind.patterns().unwrap_or(0),
            scan_in: lengths.scan_in,
            scan_out: lengths.scan_out,
            coverage: test.given.as_ref().and_then(|given| given.coverage),
            latency: LatencyEntry { input: planned.latency.input, output: planned.latency.output },
            rate: RateEntry(planned.rate),
            converter,
            shift_ns_per_pattern,
            domains: domains.collect(),
            packets: Stream::of(soc, core, test, planned).as_ref().map(PacketsEntry::of),
            selective_encoding: planned.codec.selective,
            vector_repeat: planned.codec.repeat,
            stored_bits: is_stored.then(|| planned.stored_bits(core, test)),
            producers: lenders(&soc.instances[instance].neighbours.producers),
            consumers: lenders(&soc.instances[instance].neighbours.consumers),
            wires: planned.wires.clone(),
            routes: planned.routes.iter().map(|route| RouteEntry::of(soc, route)).collect(),
            chains: chains.collect(),
        }
    }

    /// Its chains and virtual cores, on this many wires.
    pub(in crate::plan) fn layout(&self, wires: u32) -> PlannedTest {
        let chains = self.chains.iter().map(|chain| WrapperChain {
            flip_flops: chain.flip_flops,
            inputs: chain.inputs,
            bidirs: chain.bidirs,
            scan: chain.scan.iter().copied().map(ChainId::from_raw_unchecked).collect(),
            outputs: chain.outputs,
        });
        let domains = self.domains.iter().map(|domain| {
            let &DomainEntry { lines, divider, offset, .. } = domain;
            VirtualCore { lines, divider, offset }
        });
        let packets = self.packets.as_ref().map(PacketsEntry::packets);
        let codec = Codec { selective: self.selective_encoding, repeat: self.vector_repeat };
        PlannedTest {
            packets,
            codec,
            ..assemble::layout(wires, chains.collect(), domains.collect())
        }
    }
}
