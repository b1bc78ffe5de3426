//! What stands in for a macro: a plain array, or in a simulation the model that takes faults.

use askama::Template;
use itertools::Itertools;

use super::collar::at_level;
use crate::hw::module::Module;
use crate::hw::structure::module_name;
use crate::soc::memory::{Array, Engine, MacroPort, Pin, Purpose};
use crate::soc::{Level, Soc};
use crate::verilog::{Expr, Net, PortList, Range};

#[derive(Template)]
#[template(path = "memory_stand_in.v")]
struct View<'a> {
    name: &'a str,
    memory: &'a str,
    ports: PortList,
    words: u64,
    last_word: u64,
    width: u32,
    range: Range,
    address_bits: u32,
    latency: u32,
    /// The stages of a read, each with the next.
    delays: Vec<(u32, u32)>,
    last_stage: u32,
    accesses: Vec<Access>,
    has_two_writers: bool,
    takes_faults: bool,
}

struct Access {
    clock: Expr,
    address: Expr,
    write: Option<Write>,
    /// Its enable, and its output.
    read: Option<(Expr, Expr)>,
}

struct Write {
    enable: Expr,
    data: Expr,
    bits: String,
}

pub(super) fn suffix(array: &Array) -> String {
    format!("{}_stand_in", array.memory)
}

/// A 1 for each bit of a word that a write with this mask changes.
pub(super) fn enabled_bits(array: &Array, mask: Option<(&Net, Level)>) -> Expr {
    let (Some((mask, level)), Some(lane)) = (mask, array.lane) else {
        return Expr::constant(true).repeat(array.width);
    };
    let lanes = (0..array.lanes()).map(|it| mask.bit(it).repeat(lane.min(array.width - it * lane)));
    at_level(level, if lane == 1 { mask.all() } else { Expr::concat(lanes) })
}

pub(in crate::hw) fn stand_ins(soc: &Soc, engine: &Engine) -> Vec<Module> {
    let arrays = engine.arrays.iter().filter(|array| array.rtl.is_none() || engine.takes_faults);
    arrays.unique_by(|array| &array.memory).map(|it| module(soc, it, engine.takes_faults)).collect()
}

fn net(pin: &Pin) -> Net {
    let range = (!pin.purpose.is_scalar()).then(|| Range::of_width(pin.width));
    Net { name: pin.name.clone(), range }
}

fn module(soc: &Soc, array: &Array, takes_faults: bool) -> Module {
    let mut ports = PortList::default();
    for pin in array.ports.iter().flat_map(|port| &port.pins).unique_by(|pin| &pin.name) {
        ports.add(pin.purpose.direction(), pin.name.clone(), net(pin).range, false);
    }
    let (name, width) = (module_name(soc, &suffix(array)), array.pin_width(Purpose::DataIn));
    let view = View {
        name: &name,
        memory: &array.memory,
        ports,
        words: array.macro_words(),
        last_word: array.macro_words() - 1,
        width,
        range: Range::of_width(width),
        address_bits: array.pin_width(Purpose::Address),
        latency: array.latency,
        delays: (0..array.latency).tuple_windows().collect(),
        last_stage: array.latency - 1,
        accesses: array.ports.iter().filter_map(|port| access(array, port)).collect(),
        has_two_writers: array.ports.iter().filter(|port| port.writes).count() > 1,
        takes_faults,
    };
    Module::render(&name, &view)
}

fn access(array: &Array, port: &MacroPort) -> Option<Access> {
    let active = |purpose| port.pin(purpose).map(|pin| at_level(pin.active, net(pin).all()));
    let (select, writes) = (active(Purpose::Select), active(Purpose::Write));
    let write = active(Purpose::DataIn).map(|data| {
        let mask = port.pin(Purpose::Mask).map(|pin| (net(pin), pin.active));
        let bits = enabled_bits(array, mask.as_ref().map(|(net, level)| (net, *level)));
        let always = || Expr::constant(true).repeat(array.spare_columns);
        let spares =
            (array.spare_columns > 0).then(|| active(Purpose::SpareWrite).unwrap_or_else(always));
        let bits = Expr::concat([bits].into_iter().chain(spares)).wrapped(24);
        Write { enable: Expr::every(select.iter().chain(&writes).cloned()), data, bits }
    });
    let reads = Expr::every(select.into_iter().chain(writes.map(|writes| !writes)));
    Some(Access {
        clock: active(Purpose::Clock)?,
        address: net(port.pin(Purpose::Address)?).part(0, array.pin_width(Purpose::Address)),
        write,
        read: active(Purpose::DataOut).map(|output| (reads, output)),
    })
}
