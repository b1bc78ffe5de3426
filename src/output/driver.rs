//! The C header and driver with which a processor runs the tests of a packet TAM.

use askama::Template;

use super::Tree;
use crate::hw::Banner;
use crate::hw::packet::header;
use crate::plan::Plan;
use crate::plan::packet::{Stream, group_starts};
use crate::program::captures;
use crate::soc::Soc;
use crate::verilog::Comment;

/// Names hold only letters, digits and `_`, so they are safe in C.
struct Test<'a> {
    core: &'a str,
    name: &'a str,
    header: u32,
    stimulus_words: u64,
    response_words: u64,
    slots: u64,
    first_group: usize,
    last_group: usize,
}

#[derive(Template)]
#[template(path = "packets.h")]
struct Header<'a> {
    name: &'a str,
    upper: &'a str,
    regenerate: &'a Comment,
    protocol: &'a str,
    width: u32,
    parts: u32,
    ports: Vec<(String, u32)>,
    tests: &'a [Test<'a>],
    groups: usize,
}

#[derive(Template)]
#[template(path = "packets.c")]
struct Driver<'a> {
    name: &'a str,
    upper: &'a str,
    regenerate: &'a Comment,
    tests: &'a [Test<'a>],
    patience: u64,
}

/// Adds nothing unless some test runs over a packet bus.
pub(super) fn add_to(tree: &mut Tree, soc: &Soc, plan: &Plan, banner: &Banner) {
    let groups = group_starts(plan);
    let Some(bus) = soc.tam.packet.filter(|_| !groups.is_empty()) else { return };
    let (mut tests, mut longest_wait) = (Vec::new(), 0);
    for id in soc.packet_ports() {
        let core = soc.core_of(id);
        for ((index, test), planned) in core.tests.iter_enumerated().zip(&plan.tests[id]) {
            let Some(stream) = Stream::of(soc, core, test, planned) else { continue };
            // The steps that the buffers can feed, with no transfer between.
            let patterns = match stream.cadence.shifts * u64::from(stream.chains) {
                0 => stream.patterns,
                bits => 2 + bus.port_bits(stream.packets.buffer) / bits,
            };
            longest_wait = longest_wait.max(stream.cadence.steps(patterns));
            tests.push(Test {
                core: &soc.instances[id].name,
                name: &test.name,
                header: header(index, !captures(core, &core.tests[index])),
                stimulus_words: stream.stimulus_words(),
                response_words: stream.response_words(),
                slots: stream.packets.slots,
                first_group: groups.partition_point(|&start| start < planned.start),
                last_group: groups.partition_point(|&start| start < planned.end) - 1,
            });
        }
    }
    let (name, upper, tests) = (&soc.name, &soc.name.to_uppercase(), &tests[..]);
    let regenerate = &Comment::new(&format!("Regenerate with: {}", banner.command), 0);
    let header = Header {
        name,
        upper,
        regenerate,
        protocol: bus.protocol.name(),
        width: bus.width,
        parts: bus.width.div_ceil(u32::BITS),
        ports: soc
            .address_map()
            .map(|(id, at)| (soc.instances[id].name.to_uppercase(), at))
            .collect(),
        tests,
        groups: groups.len(),
    };
    let step = u64::from(bus.full_pace()) * bus.rate.multiplier();
    let patience = (longest_wait + SLACK_STEPS).saturating_mul(step);
    tree.add(format!("driver/{name}_packets.h"), format!("{header}\n"));
    tree.add(
        format!("driver/{name}_packets.c"),
        format!("{}\n", Driver { name, upper, regenerate, tests, patience }),
    );
}

/// What the driver waits for, beyond the longest run of steps that needs no transfer.
const SLACK_STEPS: u64 = 1000;
