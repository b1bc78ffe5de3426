//! Checks a plan against its SoC, rule by rule.
//!
//! It uses neither the scheduling model nor the code that designs chains, so that a mistake there
//! cannot hide here. It trusts no number in the plan.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

pub(super) use self::shifts::{check_codec, check_shifts};
use super::{Bus, Converter, Plan, PlannedTest, packet, transparent};
use crate::soc::{Architecture, Core, InstanceId, Soc, Test, TestRef};
use crate::units::Rate;

/// The first rule that is broken, in words.
pub(super) type Verdict<T = ()> = Result<T, String>;

macro_rules! require {
    ($holds:expr, $($broken:tt)+) => {
        if !$holds {
            return Err(format!($($broken)+));
        }
    };
}

pub(super) use require;

mod rules;
mod shifts;

/// Parts of a wire or of a power, so many that every rate and divider leaves a whole number.
const PARTS: u128 = 1 << 20;

/// One test of one instance, or a piece of it.
struct Entry<'a> {
    name: String,
    id: TestRef,
    test: &'a Test,
    planned: &'a PlannedTest,
}

/// Where an instance sits on a bus.
#[derive(Clone, Copy)]
struct Seat<'a> {
    bus: &'a Bus,
    place: usize,
}

pub(super) fn check(soc: &Soc, plan: &Plan) -> Verdict {
    require!(plan.tests.len() == soc.instances.len(), "the number of instances is wrong");
    let mut entries = Vec::new();
    for (instance, planned) in plan.tests.iter_enumerated() {
        let (name, tests) = (&soc.instances[instance].name, &soc.core_of(instance).tests);
        require!(planned.len() == tests.len(), "`{name}` has the wrong number of tests");
        for ((id, test), planned) in tests.iter_enumerated().zip(planned) {
            let name = format!("test `{}` of `{name}`", test.name);
            rules::check_pieces(soc, soc.core_of(instance), test, planned)
                .map_err(|broken| format!("{name} {broken}"))?;
            let entry = |planned| Entry { name: name.clone(), id: (instance, id), test, planned };
            entries.extend(planned.pieces().map(entry));
        }
    }
    transparent::check_routes(soc, plan)?;
    let seats = seats(soc, &plan.buses)?;
    for entry in &entries {
        check_test(soc, entry, seats[entry.id.0])
            .map_err(|broken| format!("{} {broken}", entry.name))?;
    }
    check_overlaps(soc, &entries)?;
    check_power(soc, &entries)?;
    rules::check_rules(soc, &entries)?;
    check_converters(soc, &entries)?;
    packet::check_buffers(soc, plan)?;
    let last = entries.iter().map(|entry| entry.planned.end).max().unwrap_or_default();
    require!(plan.test_cycles == last, "`test_cycles` is not the last end, {last}");
    require!(plan.lower_bound <= last, "the tests end before the lower bound");
    require!(plan.total_cycles >= last, "the tests end after `total_cycles`");
    Ok(())
}

fn seats<'a>(soc: &Soc, buses: &'a [Bus]) -> Verdict<IndexVec<InstanceId, Option<Seat<'a>>>> {
    let kind = soc.tam.architecture;
    require!(kind.has_buses() || buses.is_empty(), "a {} TAM has no buses", kind.name());
    let wires = buses.iter().flat_map(|bus| &bus.wires);
    require!(wires.clone().all_unique(), "the buses list a wire twice");
    let are_pins = buses.iter().all(|bus| bus.rate == Rate::TESTER);
    let count = if are_pins { soc.tam.width } else { soc.tam.internal_wires };
    require!(wires.clone().all(|&wire| wire < count), "a bus has a wire outside the TAM");
    let used = wires.clone().count();
    let has_no_gap = wires.clone().all(|&wire| (wire as usize) < used);
    require!(are_pins || has_no_gap, "the buses leave a gap in the numbers of their wires");
    for Bus { rate, .. } in buses {
        let offered = (soc.tam.slowest..=soc.tam.fastest).contains(rate);
        require!(offered, "a bus runs at rate {rate}, which the TAM does not have");
    }
    let pins: u128 = buses.iter().map(|bus| at_rate(bus.wires.len() as u128, bus.rate)).sum();
    require!(
        pins <= PARTS * u128::from(soc.tam.width),
        "the buses need more pins than the TAM has"
    );
    let mut seats = index_vec![None; soc.instances.len()];
    for bus in buses {
        require!(!bus.wires.is_empty() && !bus.instances.is_empty(), "a bus is empty");
        for (place, &instance) in bus.instances.iter().enumerate() {
            require!(instance < seats.len(), "a bus has an unknown instance");
            let (name, tests) = (&soc.instances[instance].name, &soc.core_of(instance).tests);
            let scanned = tests.iter().any(|test| test.kind.uses_tam());
            require!(scanned, "`{name}` is on a bus but has no scan test");
            let earlier = seats[instance].replace(Seat { bus, place });
            require!(earlier.is_none(), "the buses list `{name}` twice");
        }
    }
    Ok(seats)
}

/// `amount` at the tester's rate, in [`PARTS`] at `rate`.
fn at_rate(amount: u128, rate: Rate) -> u128 {
    amount * PARTS * u128::from(rate.multiplier()) / u128::from(rate.divider())
}

/// The tester cycles that cover `steps`.
fn cycles(steps: u128, rate: Rate) -> u128 {
    (steps * u128::from(rate.divider())).div_ceil(rate.multiplier().into())
}

fn check_test(soc: &Soc, entry: &Entry, seat: Option<Seat>) -> Verdict {
    let &PlannedTest { start, end, ref wires, latency, rate, .. } = entry.planned;
    let core = soc.core_of(entry.id.0);
    check_codec(soc, entry.id, entry.planned)?;
    if entry.planned.packets.is_some() || (soc.tam.packet.is_some() && entry.test.kind.uses_tam()) {
        return packet::check_test(soc, core, entry.test, entry.planned);
    }
    let (input, output) = if entry.test.kind.uses_tam() {
        check_wires(soc, core, entry.planned, seat)?
    } else {
        require!(wires.is_empty(), "has wires but needs none");
        require!(rate == Rate::TESTER, "has no wires, and so needs the tester's rate");
        (0, 0)
    };
    let expected = (latency.input.0.into(), latency.output.0.into()) == (input, output);
    require!(expected, "needs a latency of {input} in and {output} out");
    let steps = check_shifts(soc, core, entry.test, entry.planned)?;
    let needed = cycles(steps, rate) + input + output;
    let exact = u128::from(start.0) + needed == end.0.into();
    require!(exact, "takes {needed} cycles, but runs from {start} to {end}");
    let in_step = (u128::from(start.0) + input).is_multiple_of(rate.divider().into());
    require!(in_step, "starts out of step with its bus, which runs at rate {rate}");
    Ok(())
}

/// Returns the cycles before and after the wrapper.
fn check_wires(
    soc: &Soc,
    core: &Core,
    planned: &PlannedTest,
    seat: Option<Seat>,
) -> Verdict<(u128, u128)> {
    let (wires, rate) = (&planned.wires, planned.rate);
    require!(!wires.is_empty(), "has no wires");
    require!(wires.iter().all_unique(), "has a wire twice");
    require!(wires.iter().all(|&wire| wire < soc.tam.internal_wires), "has a wire outside the TAM");
    if let Some(width) = core.width {
        require!(wires.len() == width as usize, "does not have its core's `width` of {width}");
    }
    let allowed = core.rates.contains(&rate) && (core.domains.is_empty() || rate == Rate::TESTER);
    require!(allowed, "runs at rate {rate}, which its core does not allow");
    let stages = u128::from(soc.tam.pipeline) + u128::from(rate > Rate::TESTER);
    if !soc.tam.architecture.has_buses() {
        require!(rate == Rate::TESTER, "is on no bus, and so needs the tester's rate");
        let (input, output) = planned.route_registers();
        return Ok((stages + u128::from(input), stages + u128::from(output)));
    }
    let Seat { bus, place } = seat.ok_or("is on no bus")?;
    require!(bus.wires.starts_with(wires), "is not on the first wires of its bus");
    require!(rate == bus.rate, "does not run at the rate of its bus");
    if soc.tam.architecture == Architecture::Bus {
        return Ok((stages, stages));
    }
    let past = |bypasses: usize| stages + cycles(bypasses as u128, rate);
    Ok((past(place), past(bus.instances.len() - 1 - place)))
}

/// Tests on one bus all have its first wire, so the rule for wires covers buses.
fn check_overlaps(soc: &Soc, entries: &[Entry]) -> Verdict {
    let mut on_wire = vec![Vec::new(); soc.tam.internal_wires as usize];
    let mut in_slot = vec![Vec::new(); packet::SLOTS as usize];
    let mut of_instance = index_vec![Vec::new(); soc.instances.len()];
    for entry in entries {
        entry.planned.wires.iter().for_each(|&wire| on_wire[wire as usize].push(entry));
        let slots = entry.planned.packets.iter().flat_map(|packets| packets.owned());
        slots.for_each(|slot| in_slot[slot as usize].push(entry));
        of_instance[entry.id.0].push(entry);
    }
    for (wire, entries) in on_wire.iter().enumerate() {
        one_at_a_time(entries.iter()).map_err(|both| format!("{both} on wire {wire}"))?;
    }
    for (slot, entries) in in_slot.iter().enumerate() {
        one_at_a_time(entries.iter()).map_err(|both| format!("{both} in slot {slot}"))?;
    }
    of_instance.iter().try_for_each(|entries| one_at_a_time(entries.iter()))?;
    soc.conflicts.iter().try_for_each(|&(a, b)| {
        one_at_a_time(of_instance[a].iter().chain(&of_instance[b]))
            .map_err(|both| format!("{both}, but are in conflict"))
    })
}

fn one_at_a_time<'a>(entries: impl Iterator<Item = &'a &'a Entry<'a>>) -> Verdict {
    for (a, b) in entries.sorted_by_key(|entry| entry.planned.start).tuple_windows() {
        require!(a.planned.end <= b.planned.start, "{} and {} overlap", a.name, b.name);
    }
    Ok(())
}

fn check_power(soc: &Soc, entries: &[Entry]) -> Verdict {
    let Some(limit) = soc.power_limit else { return Ok(()) };
    let changes = entries.iter().flat_map(|entry| {
        let domains = soc.core_of(entry.id.0).domains.iter().zip(&entry.planned.virtual_cores);
        let of_domains = domains.map(|(domain, virtual_core)| {
            PARTS * u128::from(domain.power.millionths()) / u128::from(virtual_core.divider)
        });
        let own = at_rate(entry.test.power.millionths().into(), entry.planned.rate);
        let pace = entry.planned.packets.zip(soc.tam.packet);
        let own =
            pace.map_or(own, |(it, bus)| own * u128::from(it.pace) / u128::from(bus.full_pace()));
        let power = (own + of_domains.sum::<u128>()) as i128;
        [(entry.planned.start, power, &entry.name), (entry.planned.end, -power, &entry.name)]
    });
    let mut drawn = 0;
    for (time, change, name) in changes.sorted() {
        drawn += change;
        let within = drawn <= i128::from(limit.millionths()) * PARTS as i128;
        require!(within, "{name} takes the power over the limit of {limit} at cycle {time}");
    }
    Ok(())
}

fn check_converters(soc: &Soc, entries: &[Entry]) -> Verdict {
    let Some(budget) = soc.tam.converter_flip_flops else { return Ok(()) };
    let converters = entries.iter().filter_map(|entry| {
        let inner = soc.core_of(entry.id.0).mega.as_ref()?.width;
        Some(Converter { wires: entry.planned.wires.len() as u32, inner })
    });
    let total: u64 = converters.map(Converter::flip_flops).sum();
    require!(
        total <= budget,
        "the converters have {total} flip-flops, over the budget of {budget}"
    );
    Ok(())
}
