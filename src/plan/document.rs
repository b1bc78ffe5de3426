//! `plan.json`: a plan by names, with enough about its SoC to tell later what has changed.
//!
//! Only the decisions are required, so that another tool can write one.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Number;

use super::packet::{PacketBusEntry, PacketsEntry, Stream};
use super::schedule::MILLI;
use super::transparent::RouteEntry;
use super::virtual_cores::shift_cycles;
use super::{Access, AccessEntry, Codec, assemble, json, ways};
use super::{MAX_CYCLES, Plan, PlannedTest, ScanLengths, VirtualCore, WrapperChain};
use crate::diagnostic::{Diagnostic, Result};
use crate::soc::{
    Architecture, ChainId, Control, Coverage, Discipline, Instance, InstanceId, Loan, Overrides,
    Soc, Test,
};
use crate::source::Source;
use crate::units::{Cycles, Power, Rate};

const VERSION: u64 = 1;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a plan")]
pub(crate) struct Document {
    pub version: u64,
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub architecture: Architecture,
    pub tam_width: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub discipline: Discipline,
    #[serde(default, skip_serializing_if = "is_default")]
    pub control: Control,
    #[serde(default, skip_serializing_if = "is_default")]
    overrides: OverridesEntry,
    #[serde(deserialize_with = "bounded")]
    pub test_cycles: Cycles,
    #[serde(deserialize_with = "bounded")]
    pub total_cycles: Cycles,
    #[serde(deserialize_with = "bounded")]
    pub lower_bound: Cycles,
    #[serde(default, skip_serializing_if = "is_default")]
    pub expected_cycles: Option<Number>,
    /// Of all stimuli on the TAM, if the spec asks for compression.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stored_bits: Option<u64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub transparent: Option<AccessEntry>,
    /// The last end if no memory needs repair.
    #[serde(default, skip_serializing_if = "is_default")]
    pub clean_cycles: Option<Cycles>,
    #[serde(default)]
    pub instances: Vec<InstanceEntry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub buses: Vec<BusEntry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub packet_bus: Option<PacketBusEntry>,
    /// In the order of the spec, so that a change of times moves no entry.
    pub tests: Vec<TestEntry>,
    /// What was found out about each self-testing block. No decision, so a lock file goes without it.
    #[serde(skip_deserializing, skip_serializing_if = "is_default")]
    pub self_testing: serde_json::Map<String, serde_json::Value>,
    /// Likewise for each core with logic BIST.
    #[serde(skip_deserializing, skip_serializing_if = "is_default")]
    pub logic_bist: serde_json::Map<String, serde_json::Value>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "an instance")]
pub(crate) struct InstanceEntry {
    pub name: String,
    pub core: String,
    pub inputs: u32,
    pub outputs: u32,
    pub bidirs: u32,
    /// Their lengths.
    pub scan_chains: Vec<u32>,
    /// Those that its wrapper goes without.
    #[serde(default, skip_serializing_if = "is_default")]
    pub saved_cells: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a bus")]
pub(crate) struct BusEntry {
    pub wires: Vec<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rate: RateEntry,
    pub instances: Vec<String>,
}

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

/// Written as a multiple of the tester's rate, which as a power of two is exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "Number")]
pub(crate) struct RateEntry(pub Rate);

impl TryFrom<f64> for RateEntry {
    type Error = String;

    fn try_from(factor: f64) -> Result<Self, String> {
        let mut rates = (Rate::SLOWEST.0..=Rate::FASTEST.0).map(|exponent| Self(Rate(exponent)));
        rates.find(|&rate| Number::from(rate).as_f64() == Some(factor)).ok_or_else(|| {
            format!("a rate is a power of two from {} to {}", Rate::SLOWEST, Rate::FASTEST)
        })
    }
}

impl From<RateEntry> for Number {
    fn from(RateEntry(rate): RateEntry) -> Self {
        quotient(rate.multiplier().into(), rate.divider().into())
    }
}

/// An integer where it is one.
fn quotient(dividend: u128, divisor: u128) -> Number {
    let whole = Number::from_u128(dividend / divisor).filter(|_| dividend.is_multiple_of(divisor));
    let number = whole.or_else(|| Number::from_f64(dividend as f64 / divisor as f64));
    number.expect("the divisor is not zero")
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "the overrides")]
struct OverridesEntry {
    #[serde(skip_serializing_if = "is_default")]
    tam: Option<Architecture>,
    #[serde(skip_serializing_if = "is_default")]
    tam_width: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    power_limit: Option<PowerLimit>,
    #[serde(skip_serializing_if = "is_default")]
    discipline: Option<Discipline>,
    #[serde(skip_serializing_if = "is_default")]
    control: Option<Control>,
    #[serde(default, skip_serializing_if = "is_default")]
    hierarchy: bool,
}

impl From<Overrides> for OverridesEntry {
    fn from(overrides: Overrides) -> Self {
        let Overrides { architecture: tam, tam_width, power_limit, discipline, control, hierarchy } =
            overrides;
        Self {
            tam,
            tam_width,
            power_limit: power_limit.map(PowerLimit),
            discipline,
            control,
            hierarchy,
        }
    }
}

impl From<OverridesEntry> for Overrides {
    fn from(entry: OverridesEntry) -> Self {
        let OverridesEntry { tam, tam_width, power_limit, discipline, control, hierarchy } = entry;
        let power_limit = power_limit.map(|limit| limit.0);
        Self { architecture: tam, tam_width, power_limit, discipline, control, hierarchy }
    }
}

/// Written as on the command line, since a JSON number would not be exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
struct PowerLimit(Option<Power>);

impl TryFrom<String> for PowerLimit {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        (text != "none").then(|| text.parse()).transpose().map(Self)
    }
}

impl From<PowerLimit> for String {
    fn from(limit: PowerLimit) -> Self {
        limit.0.map_or("none".into(), |power| power.to_string())
    }
}

impl Document {
    pub fn of(soc: &Soc, plan: &Plan) -> Self {
        let buses = plan.buses.iter().map(|bus| BusEntry {
            wires: bus.wires.clone(),
            rate: RateEntry(bus.rate),
            instances: bus.instances.iter().map(|&id| soc.instances[id].name.clone()).collect(),
        });
        let tests = plan.pieces().map(|((instance, test), piece)| {
            TestEntry::of(soc, instance, &soc.core_of(instance).tests[test], piece)
        });
        Self {
            version: VERSION,
            name: soc.name.clone(),
            architecture: soc.tam.architecture,
            tam_width: soc.tam.width,
            discipline: soc.rules.discipline,
            control: soc.rules.control,
            overrides: soc.origin.overrides.into(),
            test_cycles: plan.test_cycles,
            total_cycles: plan.total_cycles,
            lower_bound: plan.lower_bound,
            expected_cycles: plan.expected_cycles.map(|it| quotient(it.0.into(), MILLI.into())),
            stored_bits: soc.compression.as_ref().map(|_| plan.stored_bits(soc)),
            transparent: Access::of(soc, plan).map(|access| access.entry()),
            clean_cycles: plan.clean_cycles(soc),
            instances: soc.instances.iter().map(|it| InstanceEntry::of(soc, it)).collect(),
            buses: buses.collect(),
            packet_bus: PacketBusEntry::of(soc, plan),
            tests: tests.collect(),
            self_testing: Default::default(),
            logic_bist: Default::default(),
        }
    }

    /// No time or length in the result is above [`MAX_CYCLES`]. Nothing else has been checked.
    pub fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        #[serde(expecting = "a plan")]
        struct Versioned {
            version: u64,
        }

        let source = Source::read(path)?;
        let Versioned { version } = parse(&source)?;
        if version == VERSION {
            return parse(&source);
        }
        let file = path.display();
        let message = format!("`{file}` has version {version}, but this socdft reads {VERSION}");
        let help = if version > VERSION { "upgrade socdft" } else { CURE };
        let key = source.text.find("\"version\"").map_or(0..0, |at| at..at + "\"version\"".len());
        Err(Diagnostic::error("plan_version", message).at(source.at(key)).help(help).into())
    }

    pub fn to_json(&self) -> String {
        json::layout(&serde_json::to_value(self).expect("a plan has only plain data"))
    }

    /// Those that the plan was made with.
    pub fn overrides(&self) -> Overrides {
        self.overrides.into()
    }
}

impl InstanceEntry {
    pub(super) fn of(soc: &Soc, instance: &Instance) -> Self {
        let core = &soc.cores[instance.core];
        let cells = core.cell_counts();
        Self {
            name: instance.name.clone(),
            core: core.name.clone(),
            inputs: cells.inputs,
            outputs: cells.outputs,
            bidirs: cells.bidirs,
            scan_chains: core.chains.iter().map(|chain| chain.length).collect(),
            saved_cells: core.bare_bits(),
        }
    }

    /// All that its wrapper chains depend on.
    pub(super) fn shape(&self) -> (u32, u32, u32, &[u32]) {
        (self.inputs, self.outputs, self.bidirs, &self.scan_chains)
    }
}

impl TestEntry {
    fn of(soc: &Soc, instance: InstanceId, test: &Test, planned: &PlannedTest) -> Self {
        let core = soc.core_of(instance);
        let lengths = ScanLengths::of(core, &planned.chains);
        let converter = ways::converter(core, planned.wires.len() as u32).map(|it| {
            let kind = if it.is_type_two() {
                "II"
            } else if it.wires < it.inner {
                "I"
            } else {
                "none"
            };
            ConverterEntry { kind: kind.into(), inner_width: it.inner, flip_flops: it.flip_flops() }
        });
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
    pub(super) fn layout(&self, wires: u32) -> PlannedTest {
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

const CURE: &str = "mend the file or restore it, or plan afresh with `socdft generate --replan`";

fn parse<T: DeserializeOwned>(source: &Arc<Source>) -> Result<T> {
    serde_json::from_str(&source.text).map_err(|error| {
        let text = &source.text;
        let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let after = (lines.map(str::len).sum::<usize>() + error.column()).min(text.len());
        let at = (0..after).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let width = text[at..].chars().next().map_or(0, char::len_utf8);
        let reason = error.to_string();
        let reason = reason.rsplit_once(" at line ").map_or(&*reason, |(reason, _)| reason);
        let message = format!("`{}` is not a valid plan: {reason}", source.path.display());
        Diagnostic::error("bad_plan", message).at(source.at(at..at + width)).help(CURE).into()
    })
}

/// Reads a count that is small enough to add to others.
fn bounded<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<T, D::Error> {
    use serde::de::{Error, IntoDeserializer};
    match u64::deserialize(from)? {
        count if count <= MAX_CYCLES.0 => T::deserialize(count.into_deserializer()),
        count => Err(Error::custom(format!("{count} is more than the limit of {MAX_CYCLES}"))),
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
