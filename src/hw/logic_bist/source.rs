//! The source of a self-test: it runs the sessions, and gives each core its bits and its orders.

use itertools::Itertools;

use super::mapping::{self, product};
use super::table::Table;
use super::{Bus, Naming, Widths, controller, generator, last_round};
use crate::bist::Design;
use crate::bist::program::Session;
use crate::hw::structure::Built;
use crate::verilog::{Expr, Literal, Net};

/// The controller's outputs that stay inside the source, and what else its parts need.
pub(super) struct Counts {
    pub clk: Net,
    pub session: Net,
    pub next_session: Net,
    pub round: Net,
    pub step: Net,
    pub busy: Net,
    pub load: Net,
    pub advance: Net,
}

pub(super) fn build(naming: Naming, design: &Design) -> Built {
    let (Design { hookup, program, .. }, widths, bus) =
        (design, Widths::of(design), Bus::of(design));
    let mut module = naming.structure("source");
    module.describe("The source of a logic self-test. `data` has a bit for each chain, and then for each input that is driven directly.");
    let [clk, rst_n, start] = module.scalar_inputs(["clk", "rst_n", "start"]);
    module.outputs(bus.nets());

    module.section("The controller, and what it needs to know of the session in hand.");
    let [session, next_session] =
        ["session", "next_session"].map(|it| module.bus(it, widths.session));
    let [round, last] = ["round", "last_round"].map(|it| module.bus(it, widths.round));
    let [flushes, wanted, load, advance, pulse, applying, flushing] =
        ["flushes", "wanted", "load", "advance", "pulse", "applying", "flushing"]
            .map(|it| module.wire(it));
    let slowdown = widths.wait.map(|width| module.bus("slowdown", width));
    let chain_on = program.has_masks().then(|| module.bus("chain_on", hookup.chains as u32));
    let row = |index: usize| {
        let it = &program.sessions[index];
        let wait = widths.wait.map(|width| Literal::decimal(width, it.slowdown.into()));
        let chains = it.chains.map(|chains| Literal::bits(&chains.to_vec(hookup.chains)));
        let always = [
            Literal::decimal(widths.round, last_round(design, index)),
            Literal::bit(program.flushes(hookup, index)),
        ];
        always.into_iter().chain(wait).chain(chains).collect()
    };
    let outputs = [&last, &flushes].into_iter().chain(&slowdown).chain(&chain_on).collect();
    Table::by_number(&session, outputs, (0..program.sessions.len()).map(row).collect()).place(
        &mut module,
        naming,
        "sessions",
        "The rounds of each session, its pace and its chains.",
    );
    let inputs = [&clk, &rst_n, &start, &last, &flushes, &wanted].into_iter().chain(&slowdown);
    let own = [&session, &next_session, &round, &load, &advance, &pulse, &applying, &flushing];
    module.all_optional(own);
    let shared =
        [&bus.step, &bus.busy, &bus.clear, &bus.shift, &bus.unload, &bus.capture, &bus.done];
    controller::place(
        &mut module,
        naming,
        design,
        inputs.collect(),
        own.into_iter().chain(shared).collect(),
    );
    let (step, busy) = (bus.step.clone(), bus.busy.clone());
    let counts = Counts { clk, session, next_session, round, step, busy, load, advance };

    module.section("The rounds that are applied.");
    let decoded = |(session, number): (&Session, u64)| {
        let terms =
            session.wanted.as_ref()?.iter().map(|term| product(term, &counts, &counts.round));
        Some(counts.session.all().compare("==", number).and(Expr::any(terms)))
    };
    let decoded = program.sessions.iter().zip(0..).filter_map(decoded).collect_vec();
    module.assign(
        &wanted,
        if program.suppresses() { Expr::any(decoded) } else { Expr::constant(true) },
    );

    let state = generator::place(&mut module, naming, design, &counts);
    let mapped = mapping::place(&mut module, naming, design, &counts, &state);

    module.section("What the cores get.");
    let (chains, direct) = (hookup.chains as u32, (hookup.channels - hookup.chains) as u32);
    let parts = [
        (0, chains, program.has_masks().then(|| !flushing.all())),
        (chains, direct, design.quiets_inputs().then(|| applying.all())),
    ];
    for (first, count, gate) in parts.into_iter().filter(|part| part.1 > 0) {
        let terms = [mapped.part(first, count)].into_iter().chain(gate.map(|it| it.repeat(count)));
        module.assign(bus.data.part(first, count), Expr::every(terms));
    }
    if let Some(enable) = &bus.chain_enable {
        module.assign(
            enable,
            Expr::every(
                [pulse.all().repeat(chains)].into_iter().chain(chain_on.map(|it| it.all())),
            ),
        );
    }
    if let Some(check) = &bus.check {
        let due = module.wire_like("check_due", check);
        let row = |(&(session, round), number): (&(usize, u64), u64)| {
            (vec![session as u64, round], vec![Literal::decimal(check.width(), number)])
        };
        let (inputs, rows) = (
            vec![&counts.session, &counts.round],
            design.checks.iter().zip(1..).map(row).collect(),
        );
        Table { inputs, outputs: vec![&due], rows, is_total: false }.place(
            &mut module,
            naming,
            "checks",
            "The rounds at whose capture the signatures are compared.",
        );
        module.assign(check, due.all().and(bus.capture.all().repeat(check.width())));
    }
    module.finish()
}
