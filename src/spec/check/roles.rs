//! The ports that a spec singles out: clocks, resets, test modes, scan ports and bidirs.

use std::collections::HashSet;

use index_vec::IndexVec;

use super::ports::Ports;
use crate::soc::{Bidir, ChainId, Edge, Level, PortId, Role, ScanChain};
use crate::spec::format::{self, Chain, Core, Text};
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::verilog::Direction::{Input, Output};

fn level(written: format::Level) -> Level {
    match written {
        format::Level::High => Level::High,
        format::Level::Low => Level::Low,
    }
}

fn listed<T>(list: &Option<At<Vec<T>>>) -> &[T] {
    list.as_deref().map_or(&[], Vec::as_slice)
}

/// A netlist shows its clocks and resets, so those that the spec lists are only compared with them.
pub(super) fn confirm(core: &Core, ports: &Ports<'_>, report: &mut Report) {
    let clocks = listed(&core.clocks).iter().map(|name| (name, Role::Clock));
    let resets = listed(&core.resets).iter().map(|it| (&it.port, Role::Reset(level(it.active))));
    for (name, role) in clocks.chain(resets) {
        let Some(port) = ports.find(name, report) else { continue };
        let (fault, help) = match (&role, &ports[port].role) {
            (role, Some(found)) if role == found => continue,
            (Role::Clock, _) => ("clocks no flip-flop", "remove it from `clocks`"),
            (_, Some(Role::Reset(_))) => ("resets at the other level", "change `active`"),
            _ => (
                "is no asynchronous reset",
                "remove it from `resets`: patterns drive a synchronous reset as they do data",
            ),
        };
        let message = format!("in the netlist of core `{}`, `{name}` {fault}", core.name);
        report.error(name.span, "netlist_port", message, help);
    }
}

/// Assigns the control and scan ports of a core with RTL, and returns the chains that are sound.
pub(super) fn controls(
    core: &Core,
    ports: &mut Ports<'_>,
    report: &mut Report,
) -> IndexVec<ChainId, ScanChain> {
    let clocks = listed(&core.clocks).iter();
    let clocks: Vec<_> = clocks.map(|name| ports.claim(name, Input, Role::Clock, report)).collect();
    for reset in listed(&core.resets) {
        ports.claim(&reset.port, Input, Role::Reset(level(reset.active)), report);
    }
    for mode in listed(&core.test_mode) {
        ports.claim(&mode.port, Input, Role::TestMode(level(mode.active)), report);
    }
    let Some(scan) = &core.scan else { return IndexVec::new() };
    if scan.enable.is_empty() && !scan.chains.is_empty() {
        let message = "scan chains need an `enable`";
        report.error(scan.enable.span, "missing_key", message, "name the input that shifts them");
    }
    for enable in scan.enable.iter() {
        ports.claim(&enable.port, Input, Role::ScanEnable(level(enable.active)), report);
    }
    let mut taken = HashSet::new();
    let chain = |chain: &At<Chain>| {
        let mut end = |name: &Text, direction| {
            let bit = ports.claim_bit(name, direction, Role::ScanData, report)?;
            if !taken.insert((bit.port, bit.offset)) {
                let message = format!("`{name}` is an end of two chains");
                return report.refuse(name.span, "role_conflict", message, "give each its own bit");
            }
            Some(bit)
        };
        let (input, output) = (end(&chain.input, Input), end(&chain.output, Output));
        let clock = clock(chain, &clocks, ports, report)?;
        let edge = match chain.edge {
            format::Edge::Rising => Edge::Rising,
            format::Edge::Falling => Edge::Falling,
        };
        Some(ScanChain { input: input?, output: output?, length: chain.length, clock, edge })
    };
    scan.chains.iter().filter_map(chain).collect()
}

fn clock(
    chain: &At<Chain>,
    clocks: &[Option<PortId>],
    ports: &Ports<'_>,
    report: &mut Report,
) -> Option<PortId> {
    let (span, message, help) = match (&chain.clock, clocks) {
        (None, [only]) => return *only,
        (None, []) => (chain.span, "the chain has no clock".into(), "list it under `clocks`"),
        (None, _) => (chain.span, "the core has several clocks".into(), "give the chain's `clock`"),
        (Some(name), _) => match ports.find(name, report)? {
            id if ports[id].role == Some(Role::Clock) => return Some(id),
            _ => (name.span, format!("`{name}` is not a clock"), "list it under `clocks`"),
        },
    };
    report.refuse(span, "missing_clock", message, help)
}

/// Those that are `listed`, or else those that the names of the ports give away.
pub(super) fn bidirs(
    listed: Option<&[format::Bidir]>,
    ports: &mut Ports<'_>,
    report: &mut Report,
) -> Vec<Bidir> {
    if let Some(listed) = listed {
        return listed.iter().filter_map(|written| bidir(written, ports, report)).collect();
    }
    let found: Vec<_> = (0..ports.len()).filter_map(|id| triple(PortId::new(id), ports)).collect();
    for id in found.iter().flat_map(|bidir| [bidir.input, bidir.output, bidir.enable]) {
        ports.set_role(id, Role::Bidir);
    }
    found
}

fn bidir(written: &format::Bidir, ports: &mut Ports<'_>, report: &mut Report) -> Option<Bidir> {
    let [input, output, enable] =
        [(&written.input, Input), (&written.output, Output), (&written.enable, Output)]
            .map(|(name, direction)| ports.claim(name, direction, Role::Bidir, report));
    let (input, output, enable) = (input?, output?, enable?);
    let bidir = Bidir { input, output, enable, active: level(written.active) };
    if !widths_fit(bidir, ports) {
        let [a, b, c] = [input, output, enable].map(|id| ports[id].width());
        let message = format!("`in`, `out` and `enable` have {a}, {b} and {c} bits");
        let help = "`out` is as wide as `in`; `enable` is too, or has one bit";
        return report.refuse(written.input.span, "width_mismatch", message, help);
    }
    Some(bidir)
}

/// The bidir of `x_i`, `x_o` and `x_oe`, if `input` is such an `x_i` and all three are free.
fn triple(input: PortId, ports: &Ports<'_>) -> Option<Bidir> {
    let stem = ports[input].name.as_str().strip_suffix("_i")?;
    let free = |suffix, direction| {
        let id = ports.id(&format!("{stem}{suffix}"))?;
        (ports[id].direction == direction && ports[id].role.is_none()).then_some(id)
    };
    let (input, output, enable) = (free("_i", Input)?, free("_o", Output)?, free("_oe", Output)?);
    Some(Bidir { input, output, enable, active: Level::High }).filter(|&b| widths_fit(b, ports))
}

fn widths_fit(bidir: Bidir, ports: &Ports<'_>) -> bool {
    let width = ports[bidir.input].width();
    ports[bidir.output].width() == width && [1, width].contains(&ports[bidir.enable].width())
}
