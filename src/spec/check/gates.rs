//! A core with a netlist: its ports get their roles from the gates, and its flip-flops form one soft chain.

use std::path::PathBuf;
use std::sync::Arc;

use index_vec::IndexVec;
use itertools::Itertools;

use super::Chip;
use super::ports::Ports;
use super::sources::relay;
use crate::cache;
use crate::diagnostic::Diagnostic;
use crate::import::{self, synthesis};
use crate::netlist::{Chains, Controls, NetId, Netlist, ScanPorts};
use crate::soc::{
    CellOptions, ChainId, Edge, Gates, Level, PortBit, PortId, Role, Rtl, RtlSources,
};
use crate::soc::{ScanChain, Stretch};
use crate::source::Source;
use crate::spec::format::Core;
use crate::spec::report::Report;
use crate::verilog::{Direction, Ident, Range};

pub(super) struct Scanned<'a> {
    pub rtl: Rtl,
    pub ports: Ports<'a>,
    pub chains: IndexVec<ChainId, ScanChain>,
    pub gates: Gates,
}

pub(super) fn check<'a>(
    core: &'a Core,
    chip: &Chip<'_>,
    report: &mut Report,
) -> Option<Scanned<'a>> {
    let black_boxes = match core.black_boxes.as_deref().filter(|files| !files.is_empty()) {
        Some(files) => chip.sources.of(files, &[])?,
        None => RtlSources::default(),
    };
    let (source, inputs) = read(core, &black_boxes.files, chip, report)?;
    let (netlist, diagnostics) = match import::netlist::parse(&source) {
        Ok((netlist, remarks)) => (Some(netlist), remarks),
        Err(error) => (None, error.diagnostics),
    };
    for diagnostic in diagnostics {
        match &core.rtl {
            // The lines of a netlist that the user never sees would tell them nothing.
            Some(rtl) => report.add(rtl.top.span, diagnostic),
            None => report.push(diagnostic),
        }
    }
    let mut netlist = netlist?;
    relay(netlist.check_writable().map_err(Into::into), report)?;
    // The names go into Verilog, and may be at fault.
    let soc = chip.name.filter(|soc| Ident::is_simple(soc) && Ident::is_simple(&core.name))?;
    netlist.name.clone_from(&core.name);
    let own_ports = netlist.ports.len();
    let netlist = netlist.prepared();

    let controls = Controls::of(&netlist);
    let mut ports = ports(core, &netlist, own_ports, &controls, report)?;
    super::roles::confirm(core, &ports, report);
    let cells = netlist.flip_flops.len();
    let order = Chains::balanced(&netlist, 1).0.concat();
    let port_of = |net: NetId| {
        netlist
            .ports
            .iter()
            .position(|port| port.direction == Direction::Input && port.bits == [net])
    };
    let mut stretches = Vec::new();
    for (count, clock) in order.iter().map(|&id| controls.domains[id]).dedup_with_count() {
        let end = stretches.last().map_or(0, |last: &Stretch| last.end) + count as u32;
        let edge = if clock.active { Edge::Rising } else { Edge::Falling };
        stretches.push(Stretch { end, clock: PortId::new(port_of(clock.net)?), edge });
    }
    // Falling edges come first, so the chain has one exactly if the core does.
    let chain = stretches.first().map(|&Stretch { clock, edge, .. }| {
        let ScanPorts { enable, input, output } = ScanPorts::of(&netlist);
        ports.add(
            Ident::own(enable),
            Direction::Input,
            None,
            false,
            Some(Role::ScanEnable(Level::High)),
        );
        let [input, output] =
            [(input, Direction::Input), (output, Direction::Output)].map(|(name, direction)| {
                ports.add(
                    Ident::own(name),
                    direction,
                    Some(Range::of_width(1)),
                    false,
                    Some(Role::ScanData),
                );
                PortBit { port: PortId::new(ports.len() - 1), offset: 0 }
            });
        ScanChain { input, output, length: cells as u32, clock, edge }
    });
    let top = Gates::module(soc, &core.name);
    let digest = cache::digest([&*source.text]);
    Some(Scanned {
        rtl: Rtl { top, parameters: Vec::new(), sources: black_boxes },
        ports,
        chains: chain.into_iter().collect(),
        gates: Gates { netlist, order, stretches, inputs, digest, self_test: None },
    })
}

/// The text of the netlist, and the files that it comes from.
fn read(
    core: &Core,
    black_boxes: &[PathBuf],
    chip: &Chip<'_>,
    report: &mut Report,
) -> Option<(Arc<Source>, Vec<PathBuf>)> {
    let (result, inputs, span) = match (&core.netlist, &core.rtl) {
        (Some(file), _) => {
            let path = report.source.path.parent()?.join(&file.value);
            (Source::read(&path).map_err(Into::into), vec![path], file.span)
        }
        (None, written) => {
            let (rtl, _) = chip.sources.core(written.as_ref()?, report)?;
            let result = synthesis::synthesize(&rtl, black_boxes);
            (result, [rtl.sources.files, rtl.sources.included].concat(), written.as_ref()?.top.span)
        }
    };
    let source = result
        .map_err(|error| error.diagnostics.into_iter().for_each(|each| report.add(span, each)));
    Some((source.ok()?, inputs))
}

/// The first `own` are the user's; preparing for scan has added the rest.
fn ports<'a>(
    core: &'a Core,
    netlist: &Netlist,
    own: usize,
    controls: &Controls,
    report: &mut Report,
) -> Option<Ports<'a>> {
    let (mut ports, mut is_sound) = (Ports::new(&core.name, Vec::new()), true);
    for (index, port) in netlist.ports.iter().enumerate() {
        let role_of = |net: &NetId| match controls.held.get(net) {
            _ if controls.clocks.contains(net) => {
                Some(if index < own { Role::Clock } else { Role::TestClock })
            }
            Some(_) if netlist.test_mode == Some(*net) => Some(Role::TestMode(Level::High)),
            held => held
                .map(|&rests_high| Role::Reset(if rests_high { Level::Low } else { Level::High })),
        };
        let role =
            port.bits.iter().filter(|_| port.direction == Direction::Input).find_map(role_of);
        let fault = match Ident::new(&port.name) {
            None => ("is no Verilog name", "rename it, in ASCII with no spaces or quotes"),
            Some(_) if role.is_some() && port.bits.len() > 1 => (
                "has several bits, and one is a clock or an asynchronous reset",
                "give that bit a port of its own",
            ),
            Some(name) => {
                // An input that clocks nothing is data, whatever its name suggests.
                let has_options = core.ports.keys().any(|key| key.value == port.name);
                let role =
                    role.or_else(|| (!has_options).then(|| Role::Data(CellOptions::default())));
                ports.add(name, port.direction, port.range, port.signed, role);
                continue;
            }
        };
        let error = Diagnostic::error(
            "netlist_port",
            format!("port `{}` of core `{}` {}", port.name.escape_debug(), core.name, fault.0),
        );
        report.push(error.help(fault.1).at(netlist.locate(&netlist.nets[port.bits[0]].span)));
        is_sound = false;
    }
    for (name, _) in core.ports.iter().filter(|(_, options)| options.wrap == Some(false)) {
        let message = format!("port `{name}` of a netlist needs its cells, for the patterns");
        report.error(name.span, "conflicting_keys", message, "remove `wrap`");
        is_sound = false;
    }
    is_sound.then_some(ports)
}
