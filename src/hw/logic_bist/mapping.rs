//! From the generator's state to the channels: the phase shifter, weights, flips and stored patterns.

use itertools::Itertools;

use super::Naming;
use super::source::Counts;
use super::table::Table;
use crate::bist::Design;
use crate::bist::hookup::Hookup;
use crate::bist::program::{Session, Weight};
use crate::bist::terms::{Term, Variable};
use crate::hw::structure::Structure;
use crate::verilog::{Expr, Literal, Net};

/// Gives a net with a bit for each channel.
pub(super) fn place(
    module: &mut Structure,
    naming: Naming,
    design: &Design,
    counts: &Counts,
    state: &Net,
) -> Net {
    let (program, channels) = (&design.program, design.hookup.channels);
    module.section("The phase shifter.");
    let outputs = if program.has_weights() { 3 * channels } else { channels };
    let sum = |stages: &Vec<usize>| Expr::xor(stages.iter().map(|&stage| state.bit(stage as u32)));
    let sums = program.shifter[..outputs].iter().map(sum).collect();
    let description = "Phase shifter: each output is the XOR of a few bits of the generator.";
    let mut bits =
        network(module, naming, ("phase_shifter", description), &[state], "random", sums);
    if program.has_weights() {
        bits = weigh(module, naming, design, counts, &bits);
    }
    if program.flips.iter().any(|terms| !terms.is_empty()) {
        module.section("Bit-flipping.");
        let sum =
            |terms: &Vec<Term>| Expr::xor(terms.iter().map(|term| product(term, counts, state)));
        let description =
            "Bit-flipping logic: says for each channel whether its bit is to be inverted.";
        let (inputs, sums) =
            ([&counts.round, &counts.step, state], program.flips.iter().map(sum).collect());
        let flips = network(module, naming, ("flips", description), &inputs, "flips", sums);
        let flipped = module.wire_like("flipped", &bits);
        module.assign(&flipped, Expr::xor([bits.all(), flips.all()]));
        bits = flipped;
    }
    if program.sessions.iter().any(|session| session.stored.is_some()) {
        bits = store(module, naming, design, counts, &bits);
    }
    bits
}

pub(super) fn product(term: &Term, counts: &Counts, state: &Net) -> Expr {
    Expr::every(term.0.iter().map(|&(variable, level)| {
        let bit = match variable {
            Variable::Round(bit) => counts.round.bit(bit as u32),
            Variable::Step(bit) => counts.step.bit(bit as u32),
            Variable::Stage(bit) => state.bit(bit as u32),
        };
        if level { bit } else { !bit }
    }))
}

/// Places a module of nothing but logic, and gives its output.
fn network(
    module: &mut Structure,
    naming: Naming,
    (part, description): (&str, &str),
    inputs: &[&Net],
    output: &str,
    bits: Vec<Expr>,
) -> Net {
    let (mut network, output) = (naming.structure(part), module.bus(output, bits.len() as u32));
    network.describe(description);
    network.inputs(inputs.iter().copied());
    network.output(output.clone());
    inputs.iter().for_each(|net| network.optional(net));
    network.section("The outputs.");
    (0..).zip(bits).for_each(|(index, bit)| network.assign(output.bit(index), bit));
    let instance = module.adopt(network.finish(), &format!("u_{part}"));
    module.add(instance.inputs(inputs.iter().copied()).outputs([&output]));
    output
}

/// For each step, a word in which those slots are high that `is_high` says.
fn words(hookup: &Hookup, is_high: impl Fn(usize) -> bool) -> Vec<Vec<bool>> {
    let mut words = vec![vec![false; hookup.channels]; hookup.period()];
    for (place, slot) in hookup.slots.iter().enumerate() {
        words[slot.step][slot.channel] = is_high(place);
    }
    words
}

fn weigh(
    module: &mut Structure,
    naming: Naming,
    design: &Design,
    counts: &Counts,
    random: &Net,
) -> Net {
    module.section("Weights: the AND of up to three random bits, or its inverse.");
    let (hookup, width) = (&design.hookup, design.hookup.channels as u32);
    let [second, third, inverts, weighted] =
        ["second", "third", "inverts", "weighted"].map(|it| module.bus(it, width));
    let mut rows = Vec::new();
    for (session, number) in design.program.sessions.iter().zip(0..) {
        let Some(weights) = &session.weights else { continue };
        let fields: [fn(Weight) -> bool; 3] =
            [|it| it.terms > 1, |it| it.terms > 2, |it| it.is_inverted];
        let fields = fields.map(|field| words(hookup, |slot| field(weights[slot])));
        let row = |step: usize| {
            (vec![number, step as u64], fields.iter().map(|it| Literal::bits(&it[step])).collect())
        };
        rows.extend((0..hookup.period()).map(row));
    }
    Table {
        inputs: vec![&counts.session, &counts.step],
        outputs: vec![&second, &third, &inverts],
        rows,
        is_total: false,
    }
    .place(
        module,
        naming,
        "weights",
        "The weight of each channel, in each step of a weighted session.",
    );
    let factor =
        |row: u32, is_used: &Net| Expr::any([random.part(row * width, width), !is_used.all()]);
    let all = Expr::every([random.part(0, width), factor(1, &second), factor(2, &third)]);
    module.assign(&weighted, Expr::xor([all, inverts.all()]));
    weighted
}

fn store(
    module: &mut Structure,
    naming: Naming,
    design: &Design,
    counts: &Counts,
    random: &Net,
) -> Net {
    module.section("Stored patterns.");
    let (hookup, sessions) = (&design.hookup, &design.program.sessions);
    let [is_stored, stored, merged] =
        ["is_stored", "stored", "merged"].map(|it| module.wire_like(it, random));
    let channels = |session: &Session| {
        let count = session.stored.as_ref().map_or(0, |stored| stored.channels);
        vec![Literal::bits(&(0..hookup.channels).map(|channel| channel < count).collect_vec())]
    };
    Table::by_number(&counts.session, vec![&is_stored], sessions.iter().map(channels).collect())
        .place(
            module,
            naming,
            "stored_channels",
            "The channels that the ROM drives in each session.",
        );
    // The address rests while the ROM is not read.
    let [round, step] =
        [("rom_round", &counts.round), ("rom_step", &counts.step)].map(|(name, count)| {
            let address = module.wire_like(name, count);
            module.assign(&address, count.all().and(is_stored.bit(0).repeat(count.width())));
            address
        });
    let mut rows = Vec::new();
    for (stored, session) in
        sessions.iter().zip(0..).filter_map(|(it, number)| Some((it.stored.as_ref()?, number)))
    {
        for (pattern, round) in stored.patterns.iter().zip(0..) {
            let words =
                words(hookup, |slot| pattern[slot] && hookup.slots[slot].channel < stored.channels);
            let words = words.iter().zip(0..).filter(|(word, _)| word.contains(&true));
            rows.extend(
                words.map(|(word, step)| (vec![session, round, step], vec![Literal::bits(word)])),
            );
        }
    }
    Table {
        inputs: vec![&counts.session, &round, &step],
        outputs: vec![&stored],
        rows,
        is_total: false,
    }
    .place(
        module,
        naming,
        "rom",
        "The stored patterns: a word for each step of each round. Replace it by a ROM if you like.",
    );
    module.assign(&merged, Expr::any([stored.all(), random.all().and(!is_stored.all())]));
    merged
}
