//! The checker's rules for a packet TAM.

use itertools::Itertools;

use super::{Pacer, Stream};
use crate::plan::check::{Verdict, check_shifts, require};
use crate::plan::{Plan, PlannedTest};
use crate::soc::{Core, Soc, Test};
use crate::units::{Cycles, Rate, gcd};

/// The most bits in a gearbox, in words.
const MAX_WORDS: u32 = 1024;

/// Checks all of a test but its times. Returns its stream, if it is on the bus.
pub(super) fn check_layout(
    soc: &Soc,
    core: &Core,
    test: &Test,
    planned: &PlannedTest,
) -> Verdict<Option<Stream>> {
    require!(planned.wires.is_empty(), "has wires, but a packet TAM has none");
    require!(planned.packets.is_some() || !test.kind.uses_tam(), "has no packets");
    require!(planned.packets.is_none() || test.kind.uses_tam(), "has packets but needs none");
    check_shifts(soc, core, test, planned)?;
    let Some(stream) = Stream::of(soc, core, test, planned) else { return Ok(None) };
    let Stream { bus, chains, packets, .. } = stream;
    require!(chains > 0, "has no chains");
    if let Some(width) = core.width {
        require!(chains == width, "does not have its core's `width` of {width}");
    }
    require!(packets.slots > 0, "has no slots");
    let (pace, full) = (u64::from(packets.pace), u64::from(bus.full_pace()));
    let against = |rate: &Rate| (pace * rate.divider()).cmp(&(full * rate.multiplier()));
    let in_range = against(core.rates.start()).is_ge() && against(core.rates.end()).is_le();
    require!(
        (1..=full).contains(&pace) && in_range,
        "has a pace of {pace}/{full}, which it cannot have"
    );
    let (least, grain) = (bus.least_buffer(chains), gcd(bus.width, chains));
    require!(
        (least..=MAX_WORDS * bus.width).contains(&packets.buffer) && packets.buffer % grain == 0,
        "needs buffers of {least} bits, or of a further multiple of {grain}"
    );
    Ok(Some(stream))
}

/// Of a test on the bus, or of one that should be.
pub(in crate::plan) fn check_test(
    soc: &Soc,
    core: &Core,
    test: &Test,
    planned: &PlannedTest,
) -> Verdict {
    let stream =
        check_layout(soc, core, test, planned)?.ok_or("has packets, but the TAM has wires")?;
    let &PlannedTest { start, end, latency, .. } = planned;
    let stages = Cycles(u64::from(soc.tam.pipeline) + u64::from(stream.bus.rate > Rate::TESTER));
    require!(
        [latency.input, latency.output] == [stages; 2],
        "needs a latency of {stages} in and out"
    );
    let exact = Pacer::new(stream, start + stages).end() + stages;
    require!(end == exact, "starts at {start}, and so ends at {exact} and not at {end}");
    Ok(())
}

pub(in crate::plan) fn check_buffers(soc: &Soc, plan: &Plan) -> Verdict {
    let Some(bus) = soc.tam.packet else { return Ok(()) };
    let mut total = 0;
    for id in soc.packet_ports() {
        let ports =
            plan.tests[id].iter().filter_map(|it| Some((it.chains.len(), it.packets?.buffer)));
        let (_, buffer) = ports.dedup().exactly_one().map_err(|_| {
            format!("the tests of `{}` differ in their chains or buffers", soc.instances[id].name)
        })?;
        total += bus.port_bits(buffer);
    }
    let budget = bus.budget(soc.packet_ports().count());
    require!(total <= budget, "the buffers have {total} bits, over the budget of {budget}");
    Ok(())
}
