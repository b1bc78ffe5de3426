//! A core that tests itself with its own registers.

mod graph;
mod library;
mod state_table;

use std::path::PathBuf;

use super::demands::Demands;
use super::ports::Ports;
use super::sources::relay;
use super::{Chip, failures, power};
use crate::diagnostic::Diagnostic;
use crate::import;
use crate::self_testing::logic::{Clocked, Machine, StateRegister};
use crate::self_testing::{Block, Draft, Duty, Options};
use crate::soc::{CellOptions, Level, Role, Rtl, RtlSources, Test, TestKind};
use crate::source::Source;
use crate::spec::format::{
    Core, Decimal, PatternSource, ResponseCompactor, SelfTestScheme as Scheme, SelfTesting, Text,
};
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::units::{Cycles, Power};
use crate::verilog::Ident;

pub(super) const TEST_NAME: &str = "self_test";

pub(super) struct Built<'a> {
    pub rtl: Rtl,
    pub ports: Ports<'a>,
    pub test: Test,
    pub block: Block,
}

pub(super) fn check<'a>(
    core: &'a Core,
    written: &At<SelfTesting>,
    chip: &Chip<'_>,
    demands: &Demands<'_>,
    report: &mut Report,
) -> Option<Built<'a>> {
    let power = written.power.as_ref().map_or(Some(Power::default()), |it| power(it, report));
    let default = Options::default();
    let coverage = written.coverage.as_ref().map(|it| number(it, "percentage", 100.0, report));
    let options = Options {
        sessions: written.sessions.map_or(default.sessions, |most| most as usize),
        patterns: written.patterns.unwrap_or(default.patterns),
        coverage: coverage.unwrap_or(Some(default.coverage))?,
        stored_patterns: written.stored_patterns.unwrap_or(default.stored_patterns),
        accumulates_patterns: written.generator == PatternSource::Accumulator,
        accumulates_responses: written.compactor == ResponseCompactor::Accumulator,
    };
    let (draft, inputs) = draft(written, &options, report)?;
    // The names go into Verilog, and may be at fault.
    let soc = chip.name.filter(|soc| Ident::is_simple(soc) && Ident::is_simple(&core.name))?;
    let block = Block::new(&core.name, draft, &options, inputs);
    for (unit, coverage) in block.shortfalls(&options) {
        let message = format!(
            "the self-test of `{}` detects {coverage}% of the detectable faults of `{unit}`",
            core.name
        );
        let help = match written.scheme.as_deref() {
            Some(Scheme::Functional) => {
                "lower `coverage`, or use `scheme: registers`, which can give a unit any operands"
            }
            _ => "raise `stored_patterns` or `patterns`, or lower `coverage`",
        };
        report.add(core.name.span, Diagnostic::warning("low_coverage", message).help(help));
    }

    let mut ports = Ports::new(&core.name, Vec::new());
    for port in block.ports() {
        // An input that clocks nothing is data, whatever its name suggests.
        let has_options = core.ports.keys().any(|key| key.value == port.name);
        let role =
            port.duty.map(role_of).or((!has_options).then(|| Role::Data(CellOptions::default())));
        ports.add(Ident::own(&port.name), port.direction, port.range, port.signed, role);
    }
    let mut last = block.ports().iter().rev().map(|port| ports.own_bit(&port.name, 0));
    let (pass, start) = (last.next()?, last.next()?);
    let kind = TestKind::SelfTest { cycles: Cycles(block.cycles()), start, pass };
    let failures = failures::curve(kind, written.defect_probability.as_ref(), None, report)?;
    let test = Test { failures, ..Test::new(TEST_NAME.into(), power?, kind) };
    demands.power(&test, written.power.as_ref().map_or(written.span, |it| it.span), report);
    let top = Ident::own(format!("{soc}_{}{}", core.name, Block::SUFFIX));
    let rtl = Rtl { top, parameters: Vec::new(), sources: RtlSources::default() };
    Some(Built { rtl, ports, test, block })
}

/// The circuit, and the files that it was made from.
fn draft(
    written: &At<SelfTesting>,
    options: &Options,
    report: &mut Report,
) -> Option<(Draft, Vec<PathBuf>)> {
    let scheme = written.scheme.as_deref().copied();
    let (owner, choices) =
        match (&written.data_path, &written.netlist, &written.state_table, scheme) {
            (Some(path), None, None, None | Some(Scheme::Registers | Scheme::Functional)) => {
                let (graph, library) = (graph::check(path, report), library::check(path, report));
                return Some((
                    graph?.draft(&library?, scheme == Some(Scheme::Functional), options),
                    vec![],
                ));
            }
            (None, Some(file), None, None | Some(Scheme::Registers | Scheme::Circular)) => {
                return netlist(file, scheme == Some(Scheme::Circular), options, report);
            }
            (
                None,
                None,
                Some(table),
                None | Some(Scheme::Doubled | Scheme::Lfsr | Scheme::Misr),
            ) => {
                let style = match scheme {
                    Some(Scheme::Lfsr) => StateRegister::Lfsr,
                    Some(Scheme::Misr) => StateRegister::Misr,
                    _ => StateRegister::Doubled,
                };
                let draft = state_table::check(table, report)?.draft(style, options).or_else(|| {
                let message =
                    format!("the state table falls into more than {} cases", Machine::MOST_CASES);
                let help =
                    "let fewer of a state's conditions overlap, or give its `netlist` instead";
                report.refuse(table.span, "too_large", message, help)
            });
                return Some((draft?, vec![]));
            }
            (Some(_), None, None, _) => ("data_path", "`registers` or `functional`"),
            (None, Some(_), None, _) => ("netlist", "`registers` or `circular`"),
            (None, None, Some(_), _) => ("state_table", "`doubled`, `lfsr` or `misr`"),
            (path, netlist, table, _) => {
                let is_empty = path.is_none() && netlist.is_none() && table.is_none();
                let (code, fault) = if is_empty {
                    ("missing_key", "no")
                } else {
                    ("conflicting_keys", "more than one")
                };
                let help = "give one of `data_path`, `netlist` and `state_table`";
                return report.refuse(
                    written.span,
                    code,
                    format!("`self_testing` has {fault} block"),
                    help,
                );
            }
        };
    let message = format!("this `scheme` is not for a `{owner}`");
    report.refuse(
        written.scheme.as_ref()?.span,
        "conflicting_keys",
        message,
        format!("use {choices}"),
    )
}

fn netlist(
    file: &Text,
    is_circular: bool,
    options: &Options,
    report: &mut Report,
) -> Option<(Draft, Vec<PathBuf>)> {
    let path = report.source.path.parent()?.join(&file.value);
    let source = Source::read(&path).map_err(|error| report.add(file.span, error)).ok()?;
    // What the rule check warns of is refused below, or does no harm.
    let (netlist, _) = relay(import::netlist::parse(&source), report)?;
    if let Some(port) = netlist.ports.iter().find(|port| Ident::new(&port.name).is_none()) {
        let message =
            format!("port `{}` of the netlist is no Verilog name", port.name.escape_debug());
        return report.refuse(
            file.span,
            "netlist_port",
            message,
            "rename it, in ASCII with no spaces or quotes",
        );
    }
    let clocked = Clocked::new(&netlist).map_err(|error| match error.location {
        Some(_) => report.push(error),
        None => report.add(file.span, error),
    });
    Some((clocked.ok()?.draft(is_circular, options), vec![path]))
}

fn number(written: &At<Decimal>, what: &str, most: f64, report: &mut Report) -> Option<f64> {
    let text = &written.0;
    text.replace('_', "").parse().ok().filter(|it| (0.0..=most).contains(it)).or_else(|| {
        let help = format!("use a number from 0 to {most}");
        report.refuse(written.span, "out_of_range", format!("`{text}` is no {what}"), help)
    })
}

/// Whether a name that goes into Verilog is sound, and not among those in `scope`.
fn claim(
    kind: &'static str,
    name: &Text,
    scope: &mut super::names::Scope,
    report: &mut Report,
) -> bool {
    super::names::check(kind, name, report);
    scope.claim(kind, name, name.span, report) && Ident::is_simple(name)
}

fn role_of(duty: Duty) -> Role {
    match duty {
        Duty::Clock => Role::Clock,
        Duty::Reset { active } => Role::Reset(if active { Level::High } else { Level::Low }),
        Duty::TestClock => Role::TestClock,
        Duty::TestReset => Role::TestReset,
        Duty::SelfTest => Role::SelfTest,
    }
}
