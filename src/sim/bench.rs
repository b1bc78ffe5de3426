//! The Verilog bench that applies vectors to the chip's pins and compares its responses.

use askama::Template;
use itertools::Itertools;

use super::fault::Fault;
use super::memories::{self, ArrayFault, Watch};
use super::monitors::{Monitors, half_period};
use super::vectors::WORD_BITS;
use crate::hw::{Banner, Module, Rtl, packet};
use crate::program::{Control, PinBit, Pins, Target, period};
use crate::verilog::{Comment, Direction, Expr, Ident, Literal, Net, Timescale};

pub(super) const WAVES: &str = "waves.vcd";

#[derive(Template)]
#[template(path = "bench.v")]
struct View<'a> {
    name: &'a str,
    top: &'a str,
    clock: &'a str,
    words: u32,
    outputs: u32,
    period: u64,
    /// Half the period of each free-running clock.
    clocks: Vec<u64>,
    /// Of `tam_clock`.
    fast_half_period: Option<u64>,
    monitors: Monitors,
    waves: &'a str,
    wires: Vec<Net>,
    response: String,
    connections: Vec<(&'a Ident, Expr)>,
    fault: Option<Injection>,
    array_faults: Vec<memories::Injection>,
    watch: Option<Watch>,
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

pub(super) fn module(
    target: &Target,
    rtl: &Rtl,
    fault: Option<&Fault>,
    faults: &[ArrayFault],
) -> Module {
    let Target { design, pins, .. } = target;
    let name = format!("{}_bench", design.soc.name);
    let count = |list| Pins::bits(list).count() as u32;
    let (outputs, words) =
        (count(&pins.outputs), count(&pins.inputs).max(count(&pins.outputs)).div_ceil(WORD_BITS));
    let drive = Net::vector("drive", words * WORD_BITS);

    let (mut connections, mut clocks, mut next) = (Vec::new(), Vec::new(), 0);
    for (signal, net) in &pins.inputs {
        let clock_at = |offset| match pins.controls.get(&PinBit { signal: *signal, offset }) {
            Some(Control::Clock(frequency)) => Some((offset, *frequency)),
            _ => None,
        };
        let runs = (0..net.width()).chunk_by(|&offset| clock_at(offset));
        let parts = runs.into_iter().map(|(clock, run)| {
            let width = run.count() as u32;
            next += width;
            match clock {
                Some((_, Some(frequency))) => {
                    clocks.push(half_period(frequency));
                    Net::scalar(&format!("clock_{}", clocks.len() - 1)).all()
                }
                Some((_, None)) => Net::scalar("functional_clock").all(),
                None => drive.part(next - width, width),
            }
        });
        connections.push((&net.name, Expr::concat(parts)));
    }
    let of_master = design.soc.tam.packet.iter().flat_map(packet::master_pins).collect_vec();
    for (_, pin) in of_master.iter().filter(|(direction, _)| *direction == Direction::Input) {
        let is_clock = pin.name.as_str().ends_with("_clock");
        connections.push((
            &pin.name,
            if is_clock { Net::scalar("functional_clock").all() } else { Expr::zeros(pin.width()) },
        ));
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
        net: format!(
            "dut.{}.{}{}",
            rtl.instance_names[fault.instance], fault.within, fault.net.name
        ),
        width: fault.net.width(),
        flipped: Literal::bits(
            &(0..fault.net.width()).map(|offset| offset == fault.offset).collect_vec(),
        ),
        first: Literal::decimal(64, fault.cycles.start.0),
        end: Literal::decimal(64, fault.cycles.end.0),
    });
    let period = period(design.soc);
    let top = rtl.top.as_deref().unwrap_or_default();
    Module::render(
        &name,
        &View {
            name: &name,
            top,
            clock: pins.clock,
            words,
            outputs,
            period,
            clocks,
            fast_half_period: design
                .rates
                .is_fast()
                .then(|| period / 2 / design.rates.clock.multiplier()),
            monitors: Monitors::of(design, rtl, period),
            waves: WAVES,
            wires,
            response,
            connections,
            fault,
            array_faults: faults
                .iter()
                .filter_map(|it| memories::Injection::of(design.soc, rtl, it))
                .collect(),
            watch: memories::watch(target),
        },
    )
}
