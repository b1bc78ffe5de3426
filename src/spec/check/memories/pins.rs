//! The pins of a macro: their names and levels, and whether its Verilog has them.

use std::collections::HashMap;

use crate::import::verilog::HeaderPort;
use crate::soc::Level;
use crate::soc::memory::{Array, MacroPort, Pin, Purpose};
use crate::spec::check::all;
use crate::spec::format::{self, Memory, MemoryPins, MemoryPorts, Signal, Text};
use crate::spec::report::Report;
use crate::spec::yaml::Span;
use crate::verilog::{Ident, Range};

pub(super) type Header = Vec<HeaderPort>;

/// Each purpose with its key, OpenRAM's name and level for it, and what decides whether it is there and
/// how wide it is.
const PURPOSES: [(Purpose, &str, &str, Level, &str); 8] = [
    (Purpose::Clock, "clock", "clk", Level::High, "`ports`"),
    (Purpose::Select, "select", "csb", Level::Low, "`ports`"),
    (Purpose::Write, "write", "web", Level::Low, "`ports`"),
    (Purpose::Mask, "mask", "wmask", Level::High, "`write_mask` and `ports`"),
    (Purpose::SpareWrite, "spare_write", "spare_wen", Level::High, "`spare_columns` and `ports`"),
    (Purpose::Address, "address", "addr", Level::High, "`words` and `spare_rows`"),
    (Purpose::DataIn, "data_in", "din", Level::High, "`width`, `spare_columns` and `ports`"),
    (Purpose::DataOut, "data_out", "dout", Level::High, "`width`, `spare_columns` and `ports`"),
];

/// Takes the pins that it finds out of `header`.
pub(super) fn check(
    written: &Memory,
    array: &Array,
    mut header: Option<&mut Header>,
    report: &mut Report,
) -> Option<Vec<MacroPort>> {
    // Whether each port writes, and reads.
    let abilities: &[(bool, bool)] = match written.ports.as_deref().unwrap_or(&MemoryPorts::Single)
    {
        MemoryPorts::Single => &[(true, true)],
        MemoryPorts::Split => &[(true, false), (false, true)],
        MemoryPorts::SecondReads => &[(true, true), (false, true)],
        MemoryPorts::Dual => &[(true, true); 2],
    };
    if let Some(pins) = written.pins.as_ref().filter(|pins| pins.len() > abilities.len()) {
        let message = format!("`pins` lists more ports than memory `{}` has", written.name);
        return report.refuse(pins.span, "conflicting_keys", message, "remove one, or set `ports`");
    }
    let span = written.rtl.as_ref().map_or(written.name.span, |rtl| rtl.top.span);
    let mut finder = Finder { array, header: header.as_deref(), span, taken: HashMap::new() };
    let ports: Vec<_> = all(abilities.iter().enumerate().map(|(number, &(writes, reads))| {
        let unnamed = MemoryPins::default();
        let named = written.pins.as_ref().and_then(|pins| pins.get(number)).unwrap_or(&unnamed);
        let mut port = MacroPort { writes, reads, pins: Vec::new() };
        let pins = (0..PURPOSES.len()).map(|row| finder.pin(row, number, named, &port, report));
        port.pins = all::<_, Vec<_>>(pins)?.into_iter().flatten().collect();
        Some(port)
    }))?;
    let taken = finder.taken;
    header.iter_mut().for_each(|header| header.retain(|pin| !taken.contains_key(&pin.name)));

    // Left to pass through, such a pin would spoil the test.
    for name in header.iter().flat_map(|header| header.iter()).map(|pin| pin.name.as_str()) {
        let stem = name.strip_suffix(['0', '1']);
        if let Some((.., keys)) = PURPOSES.iter().find(|row| Some(row.2) == stem) {
            let message =
                format!("memory `{}` has no use for its macro's pin `{name}`", written.name);
            let keys = if name.ends_with('1') && ports.len() == 1 { "`ports`" } else { keys };
            return report.refuse(span, "missing_key", message, format!("check {keys}"));
        }
    }
    Some(ports)
}

struct Finder<'a> {
    array: &'a Array,
    header: Option<&'a Header>,
    /// Where to point for a pin that the spec does not name.
    span: Span,
    taken: HashMap<Ident, Purpose>,
}

fn given(pins: &MemoryPins, purpose: Purpose) -> Option<(&Text, Level)> {
    fn plain(name: &Option<Text>) -> Option<(&Text, Level)> {
        name.as_ref().map(|name| (name, Level::High))
    }
    fn signal(signal: &Option<Signal>) -> Option<(&Text, Level)> {
        let Signal { port, active } = signal.as_ref()?;
        Some((port, if matches!(active, format::Level::Low) { Level::Low } else { Level::High }))
    }
    match purpose {
        Purpose::Clock => plain(&pins.clock),
        Purpose::Select => signal(&pins.select),
        Purpose::Write => signal(&pins.write),
        Purpose::Mask => signal(&pins.mask),
        Purpose::SpareWrite => signal(&pins.spare_write),
        Purpose::Address => plain(&pins.address),
        Purpose::DataIn => plain(&pins.data_in),
        Purpose::DataOut => plain(&pins.data_out),
    }
}

impl Finder<'_> {
    /// That for a row of [`PURPOSES`], if the port has one.
    fn pin(
        &mut self,
        row: usize,
        number: usize,
        named: &MemoryPins,
        port: &MacroPort,
        report: &mut Report,
    ) -> Option<Option<Pin>> {
        let ((purpose, key, stem, level, keys), array) = (PURPOSES[row], self.array);
        let (given, memory) = (given(named, purpose), &array.memory);
        let (is_of_use, is_needed) = match purpose {
            Purpose::Clock | Purpose::Address => (true, true),
            Purpose::Select => (true, !port.reads && named.write.is_none()),
            Purpose::Write => (port.writes && (port.reads || given.is_some()), true),
            Purpose::Mask => (port.writes && array.lane.is_some(), true),
            Purpose::SpareWrite => (port.writes && array.spare_columns > 0, array.lane.is_some()),
            Purpose::DataIn => (port.writes, true),
            Purpose::DataOut => (port.reads, true),
        };
        let usual = format!("{stem}{number}");
        let (text, active, span) = given
            .map_or((&usual, level, self.span), |(name, level)| (&name.value, level, name.span));
        if !is_of_use {
            return given.map_or(Some(None), |_| {
                let message = format!("port {number} of memory `{memory}` has no `{key}`");
                report.refuse(
                    span,
                    "conflicting_keys",
                    message,
                    format!("remove it, or check {keys}"),
                )
            });
        }
        let name = Ident::new(text)
            .filter(|_| self.header.is_some() || Ident::is_simple(text))
            .or_else(|| {
                let message = format!("`{text}` cannot name a pin");
                report.refuse(span, "invalid_name", message, "use letters, digits and `_`")
            })?;
        let mut width = array.pin_width(purpose);
        if let Some(header) = self.header {
            let Some(found) = header.iter().find(|pin| pin.name == name) else {
                if given.is_none() && !is_needed {
                    return Some(None);
                }
                let message = format!("the macro of memory `{memory}` has no pin `{text}`");
                return match given {
                    Some(_) => report.unknown(
                        span,
                        "unknown_port",
                        message,
                        text,
                        header.iter().map(|pin| pin.name.as_str()),
                    ),
                    None => report.refuse(
                        span,
                        "unknown_port",
                        message,
                        format!("name its `{key}` under `pins`, or check {keys}"),
                    ),
                };
            };
            if found.direction != purpose.direction() {
                let message = format!("pin `{text}` is an {}", found.direction.keyword());
                let help = format!("name an {} as its `{key}`", purpose.direction().keyword());
                return report.refuse(span, "wrong_direction", message, help);
            }
            let bits = found.range.map_or(1, Range::width);
            if bits < width || (bits > width && purpose != Purpose::Address) {
                let message =
                    format!("pin `{text}` has {bits} bits, but memory `{memory}` needs {width}");
                return report.refuse(span, "width_mismatch", message, format!("check {keys}"));
            }
            width = bits;
        }
        if self
            .taken
            .insert(name.clone(), purpose)
            .is_some_and(|it| it != purpose || it != Purpose::Clock)
        {
            let message = format!("pin `{text}` of memory `{memory}` is named twice");
            return report.refuse(
                span,
                "role_conflict",
                message,
                "only a clock can serve two ports",
            );
        }
        Some(Some(Pin { purpose, name, active, width, port: None }))
    }
}
