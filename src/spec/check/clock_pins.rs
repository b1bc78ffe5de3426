//! Keeps the clock of a domain free to run at its own frequency while the core is tested.

use std::collections::HashMap;

use crate::soc::{Core, PortId, Role};
use crate::spec::report::Report;
use crate::spec::yaml::Span;
use crate::units::Hertz;

/// A port that a connection drives.
#[derive(Clone, Copy)]
pub(super) struct Sink<'a> {
    text: &'a str,
    is_clock: bool,
    /// Of the domain whose clock it is.
    frequency: Option<Hertz>,
}

impl<'a> Sink<'a> {
    pub fn new(text: &'a str, core: &Core, port: PortId) -> Self {
        let frequency = core.domains.iter().find(|it| it.clock == port).map(|it| it.frequency);
        Self { text, is_clock: core.ports[port].role == Role::Clock, frequency }
    }

    /// Checks that a constant may drive it.
    pub fn tie(self, span: Span, report: &mut Report) -> Option<()> {
        let Some(frequency) = self.frequency else { return Some(()) };
        let message = format!("`{}` must run at {frequency}, but is tied to a constant", self.text);
        report.refuse(span, "clock_conflict", message, "drive it from a pin, or leave it open")
    }
}

#[derive(Default)]
pub(super) struct ClockPins<'a>(HashMap<&'a str, Driven<'a>>);

/// Of what an input pin drives, the first domain's clock and the first port that is no clock.
#[derive(Default)]
struct Driven<'a> {
    clock: Option<(&'a str, Hertz)>,
    data: Option<&'a str>,
}

impl<'a> ClockPins<'a> {
    pub fn record(
        &mut self,
        pin: &'a str,
        sink: Sink<'a>,
        span: Span,
        report: &mut Report,
    ) -> Option<()> {
        let Driven { clock, data } = self.0.entry(pin).or_default();
        match sink.frequency {
            Some(frequency) => _ = clock.get_or_insert((sink.text, frequency)),
            None if sink.is_clock => return Some(()),
            None => _ = data.get_or_insert(sink.text),
        }
        let Some((first, frequency)) = *clock else { return Some(()) };
        let other = match (sink.frequency, *data) {
            (Some(own), _) if own != frequency => format!("`{}` at {own}", sink.text),
            (None, _) => format!("`{}`, which is no clock", sink.text),
            (_, Some(data)) => format!("`{data}`, which is no clock"),
            (_, None) => return Some(()),
        };
        let message = format!("pin `{pin}` drives `{first}` at {frequency} and {other}");
        report.refuse(span, "clock_conflict", message, "give each a pin of its own")
    }
}
