//! The library cells that take the place of generated ones.

use std::collections::HashSet;

use super::all;
use super::constant::Constant;
use super::select::unescaped;
use super::sources::Sources;
use crate::soc::{CellKind, LibraryCell, LibraryCells, RtlSources};
use crate::spec::format::{Cell, Cells, Text};
use crate::spec::report::Report;
use crate::spec::yaml::{At, Span};
use crate::verilog::{Direction, Ident, Net, Range};

pub(super) fn listed(cells: &Cells) -> impl Iterator<Item = (CellKind, &At<Cell>)> {
    let scan =
        |is_falling, has_reset, has_set| CellKind::ScanFlipFlop { is_falling, has_reset, has_set };
    [
        (CellKind::ClockGate, &cells.clock_gate),
        (CellKind::ClockMux, &cells.clock_mux),
        (CellKind::LockupLatch, &cells.lockup_latch),
        (CellKind::Synchronizer, &cells.synchronizer),
        (scan(false, false, false), &cells.scan_flip_flop),
        (scan(false, true, false), &cells.scan_flip_flop_reset),
        (scan(false, false, true), &cells.scan_flip_flop_set),
        (scan(false, true, true), &cells.scan_flip_flop_reset_set),
        (scan(true, false, false), &cells.scan_flip_flop_falling),
        (scan(true, true, false), &cells.scan_flip_flop_falling_reset),
        (scan(true, false, true), &cells.scan_flip_flop_falling_set),
        (scan(true, true, true), &cells.scan_flip_flop_falling_reset_set),
    ]
    .into_iter()
    .filter_map(|(kind, cell)| Some((kind, cell.as_ref()?)))
}

pub(super) fn check(cells: &Cells, sources: &Sources, report: &mut Report) -> Option<LibraryCells> {
    all(listed(cells).map(|(kind, written)| Some((kind, cell(kind, written, sources, report)?))))
}

/// A port of the library cell that we connect.
struct Wired {
    name: Ident,
    direction: Direction,
    span: Span,
}

fn cell(
    kind: CellKind,
    cell: &At<Cell>,
    sources: &Sources,
    report: &mut Report,
) -> Option<LibraryCell> {
    let ours = kind.ports();
    let known = all(cell.ports.keys().filter(|key| !ours.contains(&key.as_str())).map(|key| {
        let message = format!("a `{}` has no port `{key}`", kind.name());
        report.unknown::<()>(key.span, "unknown_port", message, key, ours.iter().copied())
    }));
    let ports: Option<Vec<_>> = all(ours.iter().map(|own| {
        let direction = if ours.last() == Some(own) { Direction::Output } else { Direction::Input };
        Some(match cell.ports.iter().find(|(key, _)| key.as_str() == *own) {
            Some((_, theirs)) => {
                Wired { name: ident(theirs, report)?, direction, span: theirs.span }
            }
            None => Wired { name: Ident::own(own), direction, span: cell.module.span },
        })
    }));
    let ties: Option<Vec<_>> = all(cell.tie.iter().map(|(port, level)| {
        let level = Constant::read(level, report)?.bits(1, "a tie", report)?[0];
        let name = ident(port, report)?;
        Some((Wired { name, direction: Direction::Input, span: port.span }, level))
    }));
    let (module, ports, ties, ()) = (ident(&cell.module, report)?, ports?, ties?, known?);
    let wired: Vec<&Wired> = ports.iter().chain(ties.iter().map(|(port, _)| port)).collect();
    let mut seen = HashSet::new();
    for port in wired.iter().filter(|port| !seen.insert(&port.name)) {
        let message = format!("port `{}` is wired twice", port.name.as_str());
        report.error(port.span, "two_drivers", message, "name each port of the cell once");
    }
    let (model, spares) = if cell.files.is_empty() || cell.flaws > 0 {
        Default::default()
    } else {
        model(cell, &wired, sources, report)?
    };
    Some(LibraryCell {
        module,
        ports: ports.into_iter().map(|port| port.name).collect(),
        ties: ties.into_iter().map(|(port, level)| (port.name, level)).collect(),
        spares,
        sources: model,
    })
}

/// Checks the wiring against the header of the cell's model. Gives its files and its other outputs.
fn model(
    cell: &Cell,
    wired: &[&Wired],
    sources: &Sources,
    report: &mut Report,
) -> Option<(RtlSources, Vec<Net>)> {
    let (own, written) = (sources.of(&cell.files, &[])?, &cell.module);
    let module = sources.module(written, report)?;
    let header = sources.ports(written, &module, &[], &own, report)?;
    all::<_, ()>(wired.iter().map(|&&Wired { ref name, direction, span }| {
        let text = name.as_str();
        let Some(port) = header.iter().find(|port| port.name == *name) else {
            let message = format!("module `{written}` has no port `{text}`");
            let known = header.iter().map(|port| port.name.as_str());
            return report.unknown(span, "unknown_port", message, text, known);
        };
        if port.direction != direction || port.range.map_or(1, Range::width) != 1 {
            let message = format!("port `{text}` is not an {} of one bit", direction.keyword());
            return report.refuse(span, "wrong_direction", message, "check `ports` and `tie`");
        }
        Some(())
    }))?;
    for port in header.iter().filter(|port| port.direction == Direction::Input) {
        if wired.iter().all(|wired| wired.name != port.name) {
            let name = port.name.as_str();
            let message = format!("nothing drives input `{name}` of `{written}`");
            report.error(
                written.span,
                "open_input",
                message,
                format!("add `tie: {{ {name}: 0 }}`"),
            );
        }
    }
    let outputs = header.iter().filter(|port| port.direction == Direction::Output);
    let spares = outputs.filter(|port| wired.iter().all(|wired| wired.name != port.name));
    Some((own, spares.map(|port| Net { name: port.name.clone(), range: port.range }).collect()))
}

fn ident(text: &Text, report: &mut Report) -> Option<Ident> {
    Ident::new(unescaped(text)).or_else(|| {
        let message = format!("`{text}` is not a Verilog name");
        report.refuse(text.span, "invalid_name", message, "use ASCII with no spaces or quotes")
    })
}
