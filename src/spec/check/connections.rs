//! The functional wiring: what `connections` declares, and then a pin for all that is left open.

use std::collections::{BTreeMap, HashMap};

use index_vec::IndexVec;

use super::clock_pins::{ClockPins, Sink};
use super::constant::Constant;
use super::instances::Instances;
use super::names::{self, Scope};
use super::pins::{PinUse, Pins};
use super::ports::describe;
use super::select::{self, Part};
use crate::soc::{
    BusId, Core, CoreId, Driver, FunctionalBus, Link, Port, PortId, Role, Tap, Terminal, Wiring,
};
use crate::spec::format::{self, Connection, Spec};
use crate::spec::report::Report;
use crate::spec::yaml::Span;
use crate::verilog::{Direction, Range};

type Cores = IndexVec<CoreId, Option<Core>>;

/// One side of a connection, as written.
#[derive(Clone, Copy)]
struct End<'a> {
    text: &'a str,
    span: Span,
    target: Target<'a>,
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Port(Terminal, &'a Port, Part),
    Pin(&'a str, Option<Range>),
    Constant(&'a Constant),
    /// Bits of a functional bus, or of what a driver gives it.
    Bus(Terminal, Part),
}

impl End<'_> {
    /// `None` where it follows from the other end.
    fn width(&self) -> Option<u32> {
        match self.target {
            Target::Port(_, _, part) | Target::Bus(_, part) => Some(part.width),
            Target::Pin(_, select) => select.map(Range::width),
            Target::Constant(constant) => constant.size,
        }
    }

    fn is_inout(&self) -> bool {
        matches!(self.target, Target::Port(_, port, _) if port.direction == Direction::Inout)
    }
}

struct Wirer<'a> {
    instances: &'a Instances<'a>,
    cores: &'a Cores,
    port_ids: HashMap<CoreId, HashMap<&'a str, PortId>>,
    pins: Pins<'a>,
    clock_pins: ClockPins<'a>,
    /// The runs of driven bits, by terminal and offset, with their widths and their drivers.
    driven: BTreeMap<(Terminal, u32), (u32, &'a str)>,
    links: Vec<Link>,
}

pub(super) fn wire(
    Spec { connections, functional_buses, .. }: &Spec,
    instances: &Instances<'_>,
    cores: &Cores,
    report: &mut Report,
) -> Option<Wiring> {
    let constants: Vec<_> = (connections.iter())
        .map(|Connection { from, .. }| {
            // An instance such as `3d` was refused for its name, and is no number.
            let numeric = from.0.starts_with(|c: char| c.is_ascii_digit() || "'-".contains(c));
            (numeric && !from.0.contains('.')).then(|| Constant::read(from, report))
        })
        .collect();
    let (port_ids, pins, clock_pins, driven, links) = Default::default();
    let mut wirer = Wirer { instances, cores, port_ids, pins, clock_pins, driven, links };

    // A pin's shape follows from all its uses, so these are gathered before any link is made.
    let mut pairs = Vec::new();
    for (Connection { from, to }, constant) in connections.iter().zip(&constants) {
        let from = match constant {
            None => wirer.end(&from.0, from.span, Direction::Output, report),
            Some(constant) => constant.as_ref().map(|constant| End {
                text: &from.0,
                span: from.span,
                target: Target::Constant(constant),
            }),
        };
        for to in to {
            let ends = from.zip(wirer.end(to, to.span, Direction::Input, report));
            pairs.push(ends.and_then(|(from, to)| wirer.pair(from, to, report)));
        }
    }
    let (mut buses, mut scope) = (IndexVec::new(), Scope::default());
    for bus in functional_buses.iter() {
        names::check("bus", &bus.name, report);
        scope.claim("bus", &bus.name, bus.name.span, report);
        let width = wirer.bus(buses.next_idx(), bus, &mut pairs, report).unwrap_or(1);
        let (name, drivers) = (bus.name.value.clone(), bus.drivers.len() as u32);
        buses.push(FunctionalBus { name, width, drivers });
    }
    let mut complete =
        connections.flaws + functional_buses.flaws == 0 && pairs.iter().all(Option::is_some);
    for (from, to, width) in pairs.into_iter().flatten() {
        complete &= wirer.link(from, to, width, report).is_some();
    }
    // What a refused connection meant to join would look open.
    let wiring = complete.then(|| wirer.pins.close(wirer.links, instances, cores, report))??;
    Some(Wiring { buses, ..wiring })
}

/// Two ends that fit, and their width. `None` where they are at fault.
type Pair<'a> = Option<(End<'a>, End<'a>, u32)>;

impl<'a> Wirer<'a> {
    /// Adds the pairs that make up a bus. Returns its width, which is its first driver's.
    fn bus(
        &mut self,
        id: BusId,
        bus: &'a format::FunctionalBus,
        pairs: &mut Vec<Pair<'a>>,
        report: &mut Report,
    ) -> Option<u32> {
        let inside = |text, span, terminal, offset, width| End {
            text,
            span,
            target: Target::Bus(terminal, Part { offset, width }),
        };
        let mut width = None;
        for (number, driver) in (0..).zip(&bus.drivers) {
            let [data, enable] = [&driver.from, &driver.enable].map(|text| {
                let end = self.end(text, text.span, Direction::Output, report)?;
                if matches!(end.target, Target::Port(_, port, _) if matches!(port.role, Role::Data(_))) {
                    return Some(end);
                }
                let message = format!("`{text}` cannot drive bus `{}`", bus.name);
                report.refuse(text.span, "role_conflict", message, "name a core's wrapped output")
            });
            width = width.or(data.and_then(|data| data.width()));
            let terminal = Terminal::BusDriver(id, number);
            let parts = [(data, &**bus.name, Some(0), width), (enable, "enable", width, Some(1))];
            pairs.extend(parts.map(|(from, text, offset, width)| {
                self.pair(from?, inside(text, from?.span, terminal, offset?, width?), report)
            }));
        }
        for to in &bus.to {
            let from = inside(&bus.name, to.span, Terminal::Bus(id), 0, width?);
            let to = self.end(to, to.span, Direction::Input, report);
            pairs.push(to.and_then(|to| self.pair(from, to, report)));
        }
        width
    }

    /// A pin, or bits of a port that has this `direction`.
    fn end(
        &mut self,
        text: &'a str,
        span: Span,
        direction: Direction,
        report: &mut Report,
    ) -> Option<End<'a>> {
        let Some((instance, rest)) = text.split_once('.').filter(|_| !text.starts_with('\\'))
        else {
            let (name, select) = select::split(text, |_| false, span, report)?;
            Pins::check_name(name, text.starts_with('\\'), span, report)?;
            return Some(End { text, span, target: Target::Pin(name, select) });
        };
        let instance = self.instances.one(instance, span, report)?;
        let core_id = self.instances.list[instance].core;
        let core = self.cores[core_id].as_ref()?;
        let ids = self.port_ids.entry(core_id).or_insert_with(|| {
            core.ports.iter_enumerated().map(|(id, port)| (port.name.as_str(), id)).collect()
        });
        let (name, select) = select::split(rest, |name| ids.contains_key(name), span, report)?;
        let Some(&id) = ids.get(name) else {
            let message = format!("core `{}` has no port `{name}`", core.name);
            let outer = core.ports.iter().filter(|port| port.is_outer());
            let known = outer.map(|port| port.name.as_str());
            return report.unknown(span, "unknown_port", message, name, known);
        };
        let port = &core.ports[id];
        if !port.is_outer() {
            let message = format!("`{text}` is {}", describe(&port.role));
            let help = "remove the connection: the wrapper is wired to that port";
            return report.refuse(span, "role_conflict", message, help);
        }
        if ![direction, Direction::Inout].contains(&port.direction) {
            let message = format!("`{text}` is an {}", port.direction.keyword());
            let help = "a connection runs `from` a core's output `to` a core's input";
            return report.refuse(span, "wrong_direction", message, help);
        }
        let part = select::part(name, port.range, select, span, report)?;
        Some(End { text, span, target: Target::Port(Terminal::Port(instance, id), port, part) })
    }

    /// Checks that two ends fit, and records how they use pins. Returns them with their width.
    fn pair(&mut self, from: End<'a>, to: End<'a>, report: &mut Report) -> Pair<'a> {
        let (from, to) = if from.is_inout() { (to, from) } else { (from, to) };
        let (source, sink) = (from.text, to.text);
        match (from.target, to.target) {
            (Target::Pin(_, None), Target::Port(_, port, part)) if part.width == port.width() => {}
            _ if to.is_inout() => {
                let message = format!("inout `{sink}` can only be wired whole, to a whole pin");
                let help = "connect it to a pin, which other inouts may share";
                return report.refuse(to.span, "inout_port", message, help);
            }
            (Target::Pin(..), Target::Pin(..)) => {
                let message = format!("`{source}` and `{sink}` are both pins of the chip");
                let help = "write a core's port as `instance.port`";
                return report.refuse(to.span, "pin_to_pin", message, help);
            }
            (Target::Port(_, driver, _), Target::Port(_, port, _))
                if port.role == Role::Clock && driver.role != Role::Unwrapped =>
            {
                let message =
                    format!("clock `{sink}` would come from a boundary cell of `{source}`");
                let help = format!(
                    "give the driving core `rtl` and `ports: {{ {}: {{ wrap: false }} }}`",
                    driver.name.as_str()
                );
                return report.refuse(from.span, "wrapped_clock", message, help);
            }
            (Target::Bus(..), Target::Port(_, port, _)) if port.role == Role::Clock => {
                let message = format!("clock `{sink}` would come from bus `{source}`");
                return report.refuse(to.span, "wrapped_clock", message, "connect it to a pin");
            }
            _ => {}
        }
        if let Some((a, b)) = from.width().zip(to.width()).filter(|(a, b)| a != b) {
            let message = format!("`{source}` is {a} wide, but `{sink}` is {b} wide");
            let help = "make them equal, with a select such as \"[3:0]\" on the wider one";
            return report.refuse(to.span, "width_mismatch", message, help);
        }
        if let Target::Port(Terminal::Port(instance, id), ..) = to.target {
            let core = self.cores[self.instances.list[instance].core].as_ref()?;
            let sink = Sink::new(sink, core, id);
            match from.target {
                Target::Pin(pin, _) => self.clock_pins.record(pin, sink, to.span, report)?,
                Target::Constant(_) => sink.tie(to.span, report)?,
                Target::Port(..) | Target::Bus(..) => {}
            }
        }
        let width = from.width().or(to.width()).unwrap_or(1);
        let inward = if to.is_inout() { Direction::Inout } else { Direction::Input };
        for (end, direction) in [(from, inward), (to, Direction::Output)] {
            if let Target::Pin(name, select) = end.target {
                self.pins.record(
                    name,
                    PinUse { direction, select, width, span: end.span },
                    report,
                )?;
            }
        }
        Some((from, to, width))
    }

    fn tap(&self, end: End<'_>, report: &mut Report) -> Option<Tap> {
        match end.target {
            Target::Port(terminal, _, part) | Target::Bus(terminal, part) => {
                Some(Tap { terminal, offset: part.offset })
            }
            Target::Pin(name, select) => self.pins.tap(name, select, end.span, report),
            Target::Constant(_) => None,
        }
    }

    fn link(&mut self, from: End<'a>, to: End<'a>, width: u32, report: &mut Report) -> Option<()> {
        let tap @ Tap { terminal, offset } = self.tap(to, report)?;
        if let Some((&(_, start), &(length, other))) =
            self.driven.range((terminal, 0)..(terminal, offset + width)).next_back()
            && start + length > offset
        {
            let message = format!("`{}` is driven by both `{other}` and `{}`", to.text, from.text);
            return report.refuse(to.span, "two_drivers", message, "keep one driver for each bit");
        }
        self.driven.insert((terminal, offset), (width, from.text));
        let driver = match from.target {
            Target::Constant(constant) => {
                Driver::Constant(constant.bits(width, &format!("`{}`", to.text), report)?)
            }
            _ => Driver::Tap(self.tap(from, report)?),
        };
        self.links.push(Link { from: driver, to: tap, width, declared: true });
        Some(())
    }
}
