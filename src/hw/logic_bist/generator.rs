//! The LFSR or the cellular automaton of a self-test, and the table of its seeds.

use askama::Template;
use itertools::Itertools;

use super::source::Counts;
use super::table::Table;
use super::{Naming, adopt, port_list};
use crate::bist::Design;
use crate::bist::generator::Generator;
use crate::bist::program::Session;
use crate::gf2::linear::Bits;
use crate::gf2::{Feedback, Sum};
use crate::hw::Module;
use crate::hw::lfsr::{describe, xor::Assignments};
use crate::hw::structure::Structure;
use crate::verilog::{Comment, Literal, Net, PortList, Range};

#[derive(Template)]
#[template(path = "logic_bist_generator.v")]
struct View<'a> {
    name: &'a str,
    description: Vec<Comment>,
    ports: PortList,
    is_falling: bool,
    range: Range,
    zero: Literal,
    stepped: Assignments,
    /// With several polynomials: the range of their number, and the lower terms of each.
    index: Range,
    taps: Vec<(Literal, Literal)>,
}

/// Gives the generator's state.
pub(super) fn place(
    module: &mut Structure,
    naming: Naming,
    design: &Design,
    counts: &Counts,
) -> Net {
    let (generator, sessions) = (&design.program.generator, &design.program.sessions);
    let (description, feedbacks) = match generator {
        Generator::Counter(_) => return counts.round.clone(),
        Generator::Lfsr(all) if all.len() == 1 => (describe(&all[0]).to_vec(), &[][..]),
        Generator::Lfsr(all) => {
            let polynomials = all.iter().map(|it| describe(it)[0].clone());
            (polynomials.chain([describe(&all[0])[1].clone()]).collect(), &all[..])
        }
        Generator::Cellular(_) => {
            let text = "A cellular automaton of rules 90 and 150: a step gives each bit the XOR of its \
                        neighbours, and some of themselves too. Its polynomial is proved primitive.";
            (vec![Comment::new(text, 0)], &[][..])
        }
    };
    module.section("The generator, and what each session loads into it.");
    let width = generator.width() as u32;
    let (seed, state) = (module.bus("seed", width), module.bus("state", width));
    module.optional(&state);
    let reseeds = module.wire("reseeds");
    let next_polynomial = (!feedbacks.is_empty()).then(|| module.wire("next_polynomial"));
    let row = |(index, session): (usize, &Session)| {
        let is_loaded = index == 0 || session.stored.is_none();
        let seed = if is_loaded { session.seed } else { Bits::default() };
        let is_next = session.polynomial > sessions[index.saturating_sub(1)].polynomial;
        [seed.to_vec(width as usize), vec![is_loaded], vec![is_next]]
            .map(|bits| Literal::bits(&bits))
            .to_vec()
    };
    let outputs = [&seed, &reseeds].into_iter().chain(&next_polynomial).collect();
    Table::by_number(&counts.next_session, outputs, sessions.iter().enumerate().map(row).collect())
        .place(module, naming, "seeds", "What the generator loads for each session.");

    let recurrence = generator.recurrences().swap_remove(0);
    let sum = |sources: &Vec<usize>| {
        let mut sum = Sum::default();
        sources.iter().for_each(|&stage| sum ^= &Sum::variable(stage as u32));
        sum
    };
    let index = Literal::width_for(feedbacks.len().saturating_sub(1) as u64);
    let taps = |(feedback, number): (&Feedback, u64)| {
        let taps: Bits = feedback.polynomial.taps().iter().map(|&tap| tap as usize).collect();
        (Literal::decimal(index, number), Literal::bits(&taps.to_vec(width as usize)))
    };
    let (name, first) =
        (&naming.part("generator"), next_polynomial.as_ref().map(|_| Net::scalar("first")));
    let plain = [&counts.clk, &counts.advance, &seed].into_iter().chain(&next_polynomial);
    let view = View {
        name,
        description,
        ports: port_list(plain.clone().chain([&counts.load]).chain(&first), [&state]),
        is_falling: design.hookup.has_falling_edge,
        range: Range::of_width(width),
        zero: Literal::decimal(width, 0),
        stepped: Assignments::new(
            "stepped",
            &recurrence.0.iter().map(sum).collect_vec(),
            &[("state_q", width)],
        ),
        index: Range::of_width(index),
        taps: feedbacks.iter().zip(0..).map(taps).collect(),
    };
    let mut instance = adopt(module, Module::render(name, &view), "generator").inputs(plain);
    instance = instance.input("load", counts.load.all().and(reseeds.all()));
    if first.is_some() {
        instance = instance.input("first", !counts.busy.all());
    }
    module.add(instance.outputs([&state]));
    state
}
