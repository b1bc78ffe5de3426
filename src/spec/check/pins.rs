//! The chip's functional pins: those that connections name, and those made for open ports.

use std::collections::HashMap;

use index_vec::IndexVec;
use indexmap::IndexMap;

use super::instances::Instances;
use super::names;
use super::select::{self, Part};
use crate::soc::{Core, CoreId, Driver, Link, Pin, PinId, Tap, Terminal, Wiring, is_test_pin};
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::Span;
use crate::verilog::{Direction, Ident, Range};

/// The named pins. A pin's index is its id.
#[derive(Default)]
pub(super) struct Pins<'a>(IndexMap<&'a str, Named>);

pub(super) struct PinUse {
    pub direction: Direction,
    pub select: Option<Range>,
    pub width: u32,
    pub span: Span,
}

/// What the uses of a pin have said of it.
struct Named {
    direction: Direction,
    /// Its width, if it is used with no select.
    whole: Option<u32>,
    /// The lowest and the highest index that is selected.
    selected: Option<(i32, i32)>,
    /// How its first part select runs.
    ascending: Option<bool>,
    span: Span,
}

impl Named {
    fn range(&self) -> Option<Range> {
        let (low, high) = match (self.whole, self.selected) {
            (Some(1), None) => return None,
            (Some(width), _) => (0, width as i32 - 1),
            (None, selected) => selected?,
        };
        let (left, right) = if self.ascending == Some(true) { (low, high) } else { (high, low) };
        Some(Range { left, right })
    }
}

impl<'a> Pins<'a> {
    pub fn check_name(name: &str, escaped: bool, span: Span, report: &mut Report) -> Option<()> {
        if Ident::new(name).is_none() || !(escaped || Ident::is_simple(name)) {
            let help =
                format!("write `instance.port`, or a pin like `{}`", names::mend("pin", name));
            return report.refuse(
                span,
                "invalid_name",
                format!("`{name}` cannot name a pin"),
                help,
            );
        }
        if is_test_pin(name) {
            let message = format!("`{name}` is one of the chip's test pins");
            return report.refuse(span, "pin_clash", message, format!("call yours `chip_{name}`"));
        }
        Some(())
    }

    pub fn record(&mut self, name: &'a str, usage: PinUse, report: &mut Report) -> Option<()> {
        let PinUse { direction, select, width, span } = usage;
        let new = Named { direction, whole: None, selected: None, ascending: None, span };
        let pin = self.0.entry(name).or_insert(new);
        if pin.direction != direction {
            let (was, is) = (pin.direction.keyword(), direction.keyword());
            let message = format!("pin `{name}` is an {is} here, but an {was} before");
            return report.refuse(span, "wrong_direction", message, "use two pins");
        }
        if direction == Direction::Output {
            report.spend(limits::OUTPUT_PIN_BITS, width.into(), span)?;
        }
        let Some(select @ Range { left, right }) = select else {
            let was = *pin.whole.get_or_insert(width);
            if was != width {
                let message = format!("pin `{name}` is {width} wide here, but {was} wide before");
                return report.refuse(span, "width_mismatch", message, "select its bits");
            }
            return Some(());
        };
        let (low, high) = pin.selected.unwrap_or((left, left));
        let (low, high) = (low.min(left).min(right), high.max(left).max(right));
        if high.abs_diff(low) >= limits::PORT_WIDTH {
            let message = format!("pin `{name}` has more than {} bits", limits::PORT_WIDTH);
            return report.refuse(span, "too_large", message, "check the select");
        }
        pin.selected = Some((low, high));
        pin.ascending = pin.ascending.or((width > 1).then_some(select.is_ascending()));
        Some(())
    }

    /// Where a recorded use meets its pin, once all are recorded.
    pub fn tap(
        &self,
        name: &str,
        select: Option<Range>,
        span: Span,
        report: &mut Report,
    ) -> Option<Tap> {
        let (index, _, pin) = self.0.get_full(name)?;
        let part = select::part(name, pin.range(), select, span, report)?;
        Some(Tap { terminal: Terminal::Pin(PinId::new(index)), offset: part.offset })
    }

    /// Completes the declared `links` with a pin for each run of bits that they leave open.
    pub fn close(
        self,
        mut links: Vec<Link>,
        instances: &Instances<'_>,
        cores: &IndexVec<CoreId, Option<Core>>,
        report: &mut Report,
    ) -> Option<Wiring> {
        let used = Used::by(&links);
        let mut pins = IndexVec::new();
        // What each pin name is taken by: an open port, or else a connection.
        let mut taken = HashMap::new();
        for (&name, named) in &self.0 {
            let pin = Pin {
                name: Ident::own(name),
                direction: named.direction,
                range: named.range(),
                signed: false,
            };
            let gaps = used.gaps(Terminal::Pin(pins.next_idx()), pin.width());
            if let Some((range, gap)) = pin.range.zip(gaps.first()) {
                let gap = range.part(gap.offset, gap.width);
                let message = format!("nothing is wired to `{name}{gap}`");
                report.error(named.span, "pin_gap", message, "connect those bits, or renumber");
            }
            taken.insert(name.to_owned(), None);
            pins.push(pin);
        }
        for (id, instance) in instances.list.iter_enumerated() {
            // A name that is at fault has been reported, and would only be blamed again.
            let (Some(core), true) = (&cores[instance.core], instances.is_sound(id)) else {
                continue;
            };
            for (port_id, port) in core.ports.iter_enumerated().filter(|(_, port)| port.is_outer())
            {
                let (terminal, owner) = (Terminal::Port(id, port_id), (&instance.name, &port.name));
                for Part { offset, width } in used.gaps(terminal, port.width()) {
                    let range = port.range.map(|range| range.part(offset, width));
                    let mut name = format!("{}_{}", instance.name, port.name.as_str());
                    if let Some(Range { left, right }) = range.filter(|_| width < port.width()) {
                        name += &format!("_{left}_{right}").replace('-', "m");
                    }
                    let rival = taken.insert(name.clone(), Some(owner));
                    if rival.is_some() || is_test_pin(&name) {
                        clash(&name, owner, rival, instances.spans[id], report);
                    }
                    let signed = port.signed && width == port.width();
                    let pin =
                        Pin { name: Ident::own(name), direction: port.direction, range, signed };
                    let outer = Tap { terminal: Terminal::Pin(pins.push(pin)), offset: 0 };
                    let inner = Tap { terminal, offset };
                    let outward = port.direction == Direction::Output;
                    let (from, to) = if outward { (inner, outer) } else { (outer, inner) };
                    links.push(Link { from: Driver::Tap(from), to, width, declared: false });
                }
            }
        }
        (!report.has_errors()).then_some(Wiring { pins, buses: IndexVec::new(), links })
    }
}

/// An instance's name and its port's.
type Owner<'a> = (&'a String, &'a Ident);

fn clash(
    pin: &str,
    owner: Owner<'_>,
    rival: Option<Option<Owner<'_>>>,
    span: Span,
    report: &mut Report,
) {
    let path = |(instance, port): Owner<'_>| format!("{instance}.{}", port.as_str());
    let rival = match rival {
        None => "is a test pin".into(),
        Some(None) => "`connections` also names".into(),
        Some(Some(other)) => format!("`{}` also becomes", path(other)),
    };
    let message = format!("open port `{}` becomes pin `{pin}`, which {rival}", path(owner));
    let help = "wire it to a pin of another name under `connections`, or rename the instance";
    report.error(span, "pin_clash", message, help);
}

/// The bits that links touch, in rising order for each terminal.
struct Used(HashMap<Terminal, Vec<Part>>);

impl Used {
    fn by(links: &[Link]) -> Self {
        let mut used: HashMap<_, Vec<_>> = HashMap::new();
        for &Link { ref from, to, width, .. } in links {
            let from = if let Driver::Tap(tap) = from { Some(*tap) } else { None };
            for Tap { terminal, offset } in from.into_iter().chain([to]) {
                used.entry(terminal).or_default().push(Part { offset, width });
            }
        }
        used.values_mut().for_each(|parts| parts.sort_by_key(|part| part.offset));
        Self(used)
    }

    fn gaps(&self, terminal: Terminal, width: u32) -> Vec<Part> {
        let end = Part { offset: width, width: 0 };
        let (mut gaps, mut next) = (Vec::new(), 0);
        for part in self.0.get(&terminal).into_iter().flatten().chain([&end]) {
            if part.offset > next {
                gaps.push(Part { offset: next, width: part.offset - next });
            }
            next = next.max(part.offset + part.width);
        }
        gaps
    }
}
