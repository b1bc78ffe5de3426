//! Chooses a test's chains and pace for each number of slots, by an estimate of its duration.

use index_vec::IndexVec;
use itertools::Itertools;
use rayon::prelude::*;

use super::{Packets, SLOTS, Stream, spread};
use crate::plan::power::draw;
use crate::plan::ways::{Way, Ways};
use crate::plan::wrapper::{Balance, Shifted};
use crate::plan::{Cadence, ScanLengths};
use crate::soc::{Core, CoreId, PacketBus, Soc, Test, TestId};
use crate::units::{Cycles, Rate, gcd};

/// Beyond this many words, a larger gearbox gains nothing.
const USEFUL_WORDS: u32 = 8;
/// The bus cycles in which a place in a queue between clocks is filled, emptied and known to be free.
const ROUND_TRIP: f64 = 6.0;
/// The header, and the way of the last response to the pins.
const ENDS: f64 = 4.0;
/// The share of its time that a test gives up, at most, to shift more slowly under a power limit.
const THRIFT: f64 = 0.01;
/// The share by which a shift is slower where core and bus are as fast, and no word is to spare.
const JITTER: f64 = 0.6;

/// How the tests can share the bus.
#[derive(Clone, Debug)]
pub(in crate::plan) struct Streams {
    /// For each test on the bus, its best stream on one slot, on two, and so on.
    best: IndexVec<CoreId, IndexVec<TestId, Vec<Stream>>>,
    /// No plan is shorter, for the bits that the bus must carry and the energy of the shifts.
    pub lower_bound: Cycles,
}

impl Streams {
    /// `None` unless the TAM is a packet bus.
    pub fn of(soc: &Soc) -> Option<Self> {
        let bus = soc.tam.packet?;
        let ports = soc.packet_ports().map(|id| soc.core_of(id)).collect_vec();
        let spare =
            bus.budget(ports.len()) - ports.iter().map(|it| bus.least_bits(it)).sum::<u64>();
        let spare =
            (spare / (2 * ports.len() as u64).max(1)).min((USEFUL_WORDS * bus.width).into());
        let lower_bound = lower_bound(soc, &bus, &ports);
        let chooser =
            Chooser { soc, bus, spare: spare as u32, horizon: lower_bound.0.max(1) as f64 };
        let streams = soc.cores.raw.par_iter().map(|core| chooser.streams(core)).collect();
        Some(Self { best: IndexVec::from_vec(streams), lower_bound })
    }

    /// `None` for a test that is not on the bus.
    pub fn stream(&self, core: CoreId, test: TestId, slots: u32) -> Option<Stream> {
        self.best[core][test].get((slots as usize).checked_sub(1)?).copied()
    }

    /// `None` for a test that is not on the bus.
    pub fn ways(&self, soc: &Soc, core: CoreId, test: TestId) -> Option<Ways> {
        let (streams, core) = (&self.best[core][test], &soc.cores[core]);
        let (bus, test) = (streams.first()?.bus, &core.tests[test]);
        let converters = if bus.rate > Rate::TESTER { 2 } else { 0 };
        let real = streams.iter().zip(1..).map(|(stream, width)| Way {
            power: draw(test.power, Rate::TESTER) * u128::from(stream.packets.pace)
                / u128::from(bus.full_pace()),
            ..Way::plain(test, width, estimate(stream).ceil() as u64 + converters)
        });
        let ideal = Way { power: 0, ..Way::plain(test, 1, fewest_steps(core, test)) };
        Some(Ways { real: real.collect(), ideal: vec![ideal] })
    }
}

struct Chooser<'a> {
    soc: &'a Soc,
    bus: PacketBus,
    /// The bits that each gearbox may have beyond the least.
    spare: u32,
    /// About the time of the whole chip.
    horizon: f64,
}

impl Chooser<'_> {
    fn streams(&self, core: &Core) -> IndexVec<TestId, Vec<Stream>> {
        let mut options = self.options(core);
        if options.len() > 1 {
            // One gearbox serves them all: that with little padding and yet no long test.
            let cost = |index: usize| {
                let streams = options.iter().map(|(_, streams)| &streams[index]);
                streams.map(|it| bus_time(it) + scan_time(it) * scan_time(it) / self.horizon).sum()
            };
            let best = least((0..options[0].1.len()).map(|index| (cost(index), index)));
            options.iter_mut().for_each(|(_, streams)| *streams = vec![streams[best]]);
        }
        let mut streams: IndexVec<TestId, _> = core.tests.iter().map(|_| Vec::new()).collect();
        for (test, options) in options {
            let best = |slots| self.best(core, &core.tests[test], &options, spread(0..slots));
            streams[test] = (1..=SLOTS).map(best).collect();
        }
        streams
    }

    /// For each test on the bus, a stream for each number of chains that is worth having.
    fn options(&self, core: &Core) -> Vec<(TestId, Vec<Stream>)> {
        let bus = &self.bus;
        let room = bus.least_buffer(core.width.unwrap_or(1)) + self.spare;
        let widest = room.min(2 * bus.width * bus.rate.multiplier() as u32);
        let balances = core.tam_tests().map(|test| {
            let shifted = Shifted::of_test(core, &core.tests[test]);
            let pinned = core.width.map(|width| vec![shifted.balance(width)]);
            (test, pinned.unwrap_or_else(|| shifted.balances(widest, bus.width)))
        });
        let balances = balances.collect_vec();
        // A width that was passed over, or that has no more to give, repeats the lengths before it.
        let gains = |table: &[Balance]| {
            let fitting = table.iter().filter(|it| bus.least_buffer(it.width) <= room);
            fitting.dedup_by(|a, b| a.lengths == b.lengths).map(|it| it.width).collect_vec()
        };
        let widths =
            balances.iter().flat_map(|(_, table)| gains(table)).sorted().dedup().collect_vec();
        let streams = |test: &Test, table: &[Balance]| {
            let stream = |&chains: &u32| {
                let lengths = table[table.partition_point(|it| it.width <= chains) - 1].lengths;
                let buffer = room - room % gcd(bus.width, chains);
                let packets =
                    Packets { slots: u64::MAX, pace: *self.paces(core, test).end(), buffer };
                let patterns = test.kind.patterns().unwrap_or(1);
                Stream {
                    bus: *bus,
                    chains,
                    cadence: Cadence::of_lengths(core, test, lengths),
                    patterns,
                    packets,
                }
            };
            widths.iter().map(stream).collect()
        };
        balances.iter().map(|(test, table)| (*test, streams(&core.tests[*test], table))).collect()
    }

    /// Those that the core's range of frequency and the power limit allow.
    fn paces(&self, core: &Core, test: &Test) -> std::ops::RangeInclusive<u32> {
        let full = self.bus.full_pace();
        let at = |rate: &Rate| full / rate.divider() as u32;
        let affordable = self.soc.power_limit.and_then(|limit| {
            (u128::from(limit.millionths()) * u128::from(full))
                .checked_div(test.power.millionths().into())
        });
        let fastest = affordable.unwrap_or(u128::MAX).min(at(core.rates.end()).into());
        at(core.rates.start()).max(1)..=fastest as u32
    }

    /// The fastest on `slots`; under a power limit, the slowest pace that is nearly as fast.
    fn best(&self, core: &Core, test: &Test, options: &[Stream], slots: u64) -> Stream {
        let at_pace = |pace: u32| {
            let streams = options
                .iter()
                .map(|it| Stream { packets: Packets { slots, pace, ..it.packets }, ..*it });
            least(streams.map(|stream| (estimate(&stream), stream)))
        };
        let (mut slowest, mut fastest) = self.paces(core, test).into_inner();
        let limit = estimate(&at_pace(fastest)) * (1.0 + THRIFT);
        let saves_power = self.soc.power_limit.is_some() && test.power.millionths() > 0;
        while saves_power && slowest < fastest {
            let middle = slowest.midpoint(fastest);
            if estimate(&at_pace(middle)) <= limit {
                fastest = middle;
            } else {
                slowest = middle + 1;
            }
        }
        at_pace(fastest)
    }
}

/// The first of the choices with the least cost. There is one.
fn least<T>(choices: impl Iterator<Item = (f64, T)>) -> T {
    choices.min_by(|a, b| a.0.total_cmp(&b.0)).expect("one chain always fits").1
}

/// With as many chains as it can use.
fn fewest_steps(core: &Core, test: &Test) -> u64 {
    let lengths = Shifted::of_test(core, test).balance(core.width.unwrap_or(u32::MAX)).lower_bound;
    Cadence::of_lengths(core, test, lengths).steps(test.kind.patterns().unwrap_or(1))
}

fn lower_bound(soc: &Soc, bus: &PacketBus, ports: &[&Core]) -> Cycles {
    let (mut bits, mut energy) = (0, 0);
    for (core, test) in
        ports.iter().flat_map(|core| core.tam_tests().map(move |id| (core, &core.tests[id])))
    {
        let ScanLengths { scan_in, scan_out } = Shifted::of_test(core, test).balance(1).lengths;
        let each = if bus.is_shared { scan_in + scan_out } else { scan_in.max(scan_out) };
        bits += u128::from(each) * u128::from(test.kind.patterns().unwrap_or(1));
        energy += u128::from(test.power.millionths()) * u128::from(fewest_steps(core, test));
    }
    let bus_cycles = bits.div_ceil(bus.width.into()) * u128::from(bus.protocol.slot_cycles());
    let of_power = soc.power_limit.and_then(|limit| energy.checked_div(limit.millionths().into()));
    Cycles((bus_cycles / u128::from(bus.rate.multiplier())).max(of_power.unwrap_or(0)) as u64)
}

// The estimates are in scan cycles. They use only the operations that IEEE 754 rounds alike everywhere.

/// From one of its slots to the next.
fn word_time(stream: &Stream) -> f64 {
    let bus = &stream.bus;
    let set = u64::from(SLOTS) * bus.protocol.slot_cycles();
    set as f64 / (u64::from(stream.packets.slots.count_ones()) * bus.rate.multiplier()) as f64
}

fn step_time(stream: &Stream) -> f64 {
    f64::from(stream.bus.full_pace()) / f64::from(stream.packets.pace)
}

/// If the core never stalled.
fn scan_time(stream: &Stream) -> f64 {
    stream.cadence.steps(stream.patterns) as f64 * step_time(stream)
}

/// If no slot went unused.
fn bus_time(stream: &Stream) -> f64 {
    let (writes, reads) = (stream.stimulus_words(), stream.response_words());
    (if stream.bus.is_shared { writes + reads } else { writes.max(reads) }) as f64
        * word_time(stream)
}

fn estimate(stream: &Stream) -> f64 {
    let Stream { bus, cadence, .. } = stream;
    let (step, word) = (step_time(stream), word_time(stream));
    let words = f64::from(stream.chains) / f64::from(bus.width);
    let crossing = ROUND_TRIP / f64::from(PacketBus::CROSSING_WORDS) / bus.rate.multiplier() as f64;
    let one_way = words * if bus.is_asynchronous { word.max(crossing) } else { word };
    let both_ways = if bus.is_shared { one_way.max(2.0 * words * word) } else { one_way };

    // Where core and bus are about as fast, each finds the other late now and then, unless the buffers
    // have words to spare.
    let spare =
        f64::from(stream.packets.buffer - bus.least_buffer(stream.chains)) / f64::from(bus.width);
    let shift = |on_bus: f64| {
        let (slower, faster) = (on_bus.max(step), on_bus.min(step));
        let closeness = faster / slower;
        let closeness = closeness * closeness;
        let jitter = JITTER / (1.0 + 2.0 * spare) / (1.0 + 2.0 * spare) / (1.0 + 2.0 * spare);
        slower * (1.0 + jitter * closeness * closeness * closeness)
    };
    let (both, one) =
        (cadence.load.min(cadence.unload) as f64, cadence.load.abs_diff(cadence.unload) as f64);
    let captures = cadence.captures as f64 * step;
    let unbuffered = both * shift(both_ways) + one * shift(one_way) + captures;
    // The bus works on through a capture, for as long as the buffers last.
    let steady = (unbuffered - captures.min(spare * word)) * stream.patterns as f64;
    let last_unload = both * (2.0 * shift(one_way) - shift(both_ways)).max(0.0);
    (steady + last_unload).max(scan_time(stream)).max(bus_time(stream)) + 2.0 * word + ENDS
}
