//! The Verilog bench that applies vectors to the chip's pins and compares its responses.

use askama::Template;
use itertools::Itertools;

use super::fault::Fault;
use super::vectors::WORD_BITS;
use crate::hw::{Banner, Design, Module, Rtl};
use crate::program::{PinBit, Pins};
use crate::verilog::{Comment, Expr, Ident, Literal, Net, Timescale};

pub(super) const WAVES: &str = "waves.vcd";

/// A tester cycle in picoseconds: long, so that delays in a core's RTL stay well inside it.
const PERIOD: u64 = 100_000;

#[derive(Template)]
#[template(path = "bench.v")]
struct View<'a> {
    name: &'a str,
    top: &'a str,
    words: u32,
    outputs: u32,
    period: u64,
    waves: &'a str,
    wires: Vec<Net>,
    response: String,
    connections: Vec<(&'a Ident, Expr)>,
    fault: Option<Injection>,
}

struct Injection {
    description: Comment,
    net: String,
    width: u32,
    flipped: Literal,
    first: Literal,
    end: Literal,
}

pub(super) fn banner(rtl: &Rtl) -> Banner {
    Banner {
        command: rtl.banner.command.replacen("generate", "sim --keep DIR", 1),
        timescale: Some(Timescale { unit: -12, precision: -12 }),
    }
}

pub(super) fn module(design: &Design, pins: &Pins, rtl: &Rtl, fault: Option<&Fault>) -> Module {
    let name = format!("{}_bench", design.soc.name);
    let count = |list| Pins::bits(list).count() as u32;
    let (outputs, words) =
        (count(&pins.outputs), count(&pins.inputs).max(count(&pins.outputs)).div_ceil(WORD_BITS));
    let drive = Net::vector("drive", words * WORD_BITS);

    let mut connections = Vec::new();
    let mut next = 0;
    for (signal, net) in &pins.inputs {
        let runs =
            (0..net.width()).chunk_by(|&offset| pins.is_clock(PinBit { signal: *signal, offset }));
        let parts = runs.into_iter().map(|(is_clock, run)| {
            let width = run.count() as u32;
            next += width;
            if is_clock {
                Net::scalar("functional_clock").all().repeat(width)
            } else {
                drive.part(next - width, width)
            }
        });
        connections.push((&net.name, Expr::concat(parts)));
    }
    // A wire for each pin: one vector with many drivers would slow Icarus down.
    let wires = (0..)
        .zip(&pins.outputs)
        .map(|(index, (_, pin))| Net::vector(&format!("output_{index}"), pin.width()));
    let wires = wires.collect_vec();
    connections
        .extend(pins.outputs.iter().zip(&wires).map(|((_, pin), wire)| (&pin.name, wire.all())));
    let response = Expr::concat(wires.iter().map(Net::all)).wrapped(17);

    let fault = fault.map(|fault| Injection {
        description: Comment::new(&format!("Injected fault: {}.", fault.description), 2),
        net: format!("dut.{}.{}", rtl.instance_names[fault.instance], fault.net.name),
        width: fault.net.width(),
        flipped: Literal::bits(
            &(0..fault.net.width()).map(|offset| offset == fault.offset).collect_vec(),
        ),
        first: Literal::decimal(64, fault.cycles.start.0),
        end: Literal::decimal(64, fault.cycles.end.0),
    });
    let top = rtl.top.as_deref().unwrap_or_default();
    Module::render(
        &name,
        &View {
            name: &name,
            top,
            words,
            outputs,
            period: PERIOD,
            waves: WAVES,
            wires,
            response,
            connections,
            fault,
        },
    )
}
