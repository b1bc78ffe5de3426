//! The pacer's shortcut against its long way, and the checker against broken packets.

use super::*;
use crate::plan::check::check;
use crate::plan::{Document, fresh};
use crate::random::Random;
use crate::soc::{BusProtocol, Overrides};
use crate::units::{Rate, gcd};

fn random_stream(random: &mut Random) -> Stream {
    let protocol = if random.bit() { BusProtocol::AhbLite } else { BusProtocol::Axi4Lite };
    let bus = PacketBus {
        protocol,
        width: 8 + random.below(9) as u32,
        rate: Rate(random.below(3) as i8),
        is_shared: protocol == BusProtocol::AhbLite || random.bit(),
        buffer_words: None,
        divider_bits: 2,
        is_asynchronous: random.bit(),
        base_address: 0,
    };
    let (chains, load, unload) =
        (1 + random.below(20) as u32, random.below(6) as u64, random.below(6) as u64);
    Stream {
        bus,
        chains,
        cadence: Cadence {
            load,
            shifts: load.max(unload),
            captures: 1 + 2 * random.below(2) as u64,
            unload,
        },
        patterns: 1 + random.below(400) as u64,
        packets: Packets {
            slots: random.word() & random.word() | 1,
            pace: 1 + random.below(4) as u32,
            buffer: bus.least_buffer(chains) + random.below(3) as u32 * gcd(bus.width, chains),
        },
    }
}

#[test]
fn every_word_moves_once_in_its_own_slots_and_skipping_repeats_changes_nothing() {
    let mut random = Random::new(11);
    for _ in 0..400 {
        let (stream, start) = (random_stream(&mut random), Cycles(random.below(200) as u64));
        let mut long_way = Pacer::new(stream, start);
        let turns = long_way.by_ref().collect_vec();
        assert!(turns.iter().all(|turn| stream.owns(turn.cycle)));
        assert!(turns.iter().filter_map(|turn| turn.write).eq(0..=stream.stimulus_words()));
        assert!(turns.iter().filter_map(|turn| turn.read).eq(0..stream.response_words()));
        let end = Pacer::new(stream, start).end();
        assert_eq!(end, long_way.end(), "{stream:?}");
        let at_pace = stream.cadence.steps(stream.patterns) * 4 / u64::from(stream.packets.pace);
        assert!(end - start >= Cycles(at_pace), "{stream:?}");
    }
}

#[test]
fn skipping_within_long_loads_and_slow_paces_changes_nothing() {
    let mut random = Random::new(12);
    for round in 0..std::env::var("SOCDFT_FUZZ").map_or(150, |it| 150 * it.parse::<u32>().unwrap())
    {
        let mut stream = random_stream(&mut random);
        let [load, unload] = [(); 2].map(|()| random.below(1500) as u64);
        stream.cadence = Cadence { load, unload, shifts: load.max(unload), ..stream.cadence };
        stream.patterns = 1 + random.below(3) as u64;
        stream.bus.divider_bits = 2 + round % 3;
        stream.packets.slots |= if random.bit() { u64::MAX } else { 0 };
        let start = Cycles(random.below(200) as u64);
        let mut long_way = Pacer::new(stream, start);
        long_way.by_ref().for_each(drop);
        assert_eq!(Pacer::new(stream, start).end(), long_way.end(), "{stream:?}");

        let (load, unload) = (load << 30, unload << 30);
        stream.cadence = Cadence { load, unload, shifts: load.max(unload), ..stream.cadence };
        assert!(Pacer::new(stream, start).end() > Cycles(load + unload));
    }
}

#[test]
fn a_billion_patterns_are_timed_by_their_repeats() {
    let stream = Stream { patterns: 1_000_000_000, ..random_stream(&mut Random::new(3)) };
    assert!(Pacer::new(stream, Cycles(0)).end() > Cycles(stream.patterns));
}

const SPEC: &str = "version: 1
name: chip
tam: { width: 8, architecture: packet, packet: { buffer_words: 14 } }
power_limit: 100
cores:
  - { name: a, inputs: 9, scan_chains: [20, 19], tests: [{ name: s, patterns: 9, power: 150 }, { name: t, patterns: 4 }] }
  - { name: b, outputs: 5, scan_chains: [30], tests: [{ name: s, patterns: 25, power: 35 }] }
  - { name: c, inputs: 2, tests: [{ name: s, patterns: 2 }, { name: march, cycles: 90 }] }
";

fn load(spec: &str) -> Soc {
    let file = tempfile::Builder::new().suffix(".yaml").tempfile().unwrap();
    std::fs::write(&file, spec).unwrap();
    crate::spec::load(file.path(), Overrides::default()).unwrap_or_else(|error| panic!("{error}")).0
}

#[test]
fn the_checker_finds_broken_packets() {
    let soc = load(SPEC);
    let plan = fresh(&soc).unwrap();
    type Fault = fn(&mut PlannedTest);
    let faults: [(Fault, &str); 6] = [
        (|test| test.packets = None, "has no packets"),
        (|test| test.packets.as_mut().unwrap().slots = 0, "has no slots"),
        (|test| test.packets.as_mut().unwrap().pace = 0, "pace of 0/16"),
        (|test| test.packets.as_mut().unwrap().buffer = 7, "needs buffers"),
        (|test| test.end.0 += 1, "and so ends at"),
        (|test| test.wires = vec![0], "has wires"),
    ];
    for (fault, says) in faults {
        let mut broken = plan.clone();
        fault(&mut broken.tests[0][0]);
        let verdict = check(&soc, &broken).unwrap_err();
        assert!(verdict.contains(says), "{verdict}");
    }
    for (old, new, says) in [
        ("words: 14", "words: 6", "over the budget"),
        ("power: 150", "power: 1500", "over the limit"),
    ] {
        let verdict = check(&load(&SPEC.replace(old, new)), &plan).unwrap_err();
        assert!(verdict.contains(says), "{verdict}");
    }
}

#[test]
fn a_lock_is_followed_and_a_changed_core_moves_no_other_slots() {
    let soc = load(SPEC);
    let plan = fresh(&soc).unwrap();
    let lock: Document = serde_json::from_str(&Document::of(&soc, &plan).to_json()).unwrap();
    assert_eq!(crate::plan::follow(&soc, &lock).unwrap(), plan);

    let more = "  - { name: d, inputs: 3, tests: [{ name: s, patterns: 2 }] }\n";
    let changed = load(&(SPEC.replace("outputs: 5", "outputs: 6").replace("14", "20") + more));
    assert!(crate::plan::follow(&changed, &lock).is_err());
    let repaired = crate::plan::repair(&changed, &lock).unwrap();
    for instance in [0, 2] {
        let decisions = |plan: &Plan| {
            plan.tests[instance]
                .iter()
                .map(|test| (test.chains.clone(), test.packets))
                .collect_vec()
        };
        assert_eq!(decisions(&repaired), decisions(&plan));
    }
}
