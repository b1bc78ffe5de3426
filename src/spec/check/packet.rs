//! The bus of a packet TAM, and what it asks of the cores.

use super::rates::exponent;
use crate::diagnostic::Diagnostic;
use crate::soc::{Architecture, BusProtocol, PacketBus, Soc};
use crate::spec::format::{self, Spec};
use crate::spec::limits;
use crate::spec::report::Report;
use crate::units::Rate;

const BASE_ADDRESS: u32 = 0x4000_0000;
const DIVIDER_BITS: u32 = 4;
const OTHER_TAM: &str = "use the architecture `flexible`, `bus` or `rail`";

/// `Some(None)` for another architecture.
pub(super) fn bus(tam: &format::Tam, report: &mut Report) -> Option<Option<PacketBus>> {
    if tam.architecture != Architecture::Packet {
        if let Some(packet) = &tam.packet {
            let message = format!("a {} TAM ignores `packet`", tam.architecture.name());
            let note =
                Diagnostic::note("ignored_key", message).help("use the architecture `packet`");
            report.add(packet.span, note);
        }
        return Some(None);
    }
    let defaults = format::Packet::default();
    let (written, width) = (tam.packet.as_deref().unwrap_or(&defaults), *tam.width);
    let rate = written.rate.as_ref().map_or(Some(0), |rate| exponent("rate", rate, report));
    let mut is_valid = limits::BUS_WIDTH.contains(&width);
    if !is_valid {
        let (least, most) = limits::BUS_WIDTH.into_inner();
        let (message, help) = (
            format!("a bus cannot be {width} bits wide"),
            format!("use a width from {least} to {most}"),
        );
        report.error(tam.width.span, "out_of_range", message, help);
    }
    let apart = written.shared.as_ref().filter(|shared| !shared.value);
    if let Some(shared) = apart.filter(|_| written.protocol == BusProtocol::AhbLite) {
        let message = "AHB-Lite carries one transfer at a time, so it is always shared";
        report.error(shared.span, "conflicting_keys", message, "add `protocol: axi4_lite`");
        is_valid = false;
    }
    if let Some(base) =
        written.base_address.as_ref().filter(|it| it.value % PacketBus::PORT_BYTES > 0)
    {
        let message = format!("{:#x} is no multiple of {:#x}", base.value, PacketBus::PORT_BYTES);
        let help = format!("use {:#x}", base.value - base.value % PacketBus::PORT_BYTES);
        report.error(base.span, "out_of_range", message, help);
        is_valid = false;
    }
    let bus = PacketBus {
        protocol: written.protocol,
        width,
        rate: Rate(rate?),
        is_shared: apart.is_none(),
        buffer_words: written.buffer_words.as_deref().copied(),
        divider_bits: written.divider_bits.unwrap_or(DIVIDER_BITS),
        is_asynchronous: written.asynchronous,
        base_address: written.base_address.as_deref().copied().unwrap_or(BASE_ADDRESS),
    };
    is_valid.then_some(Some(bus))
}

/// Refuses the cores that `bus` cannot carry.
pub(super) fn cores(spec: &Spec, bus: &PacketBus, report: &mut Report) {
    for core in spec.cores.iter().flatten() {
        let name = &core.name;
        let unpaced = [
            core.clock_domains.as_ref().map(|domains| (domains.span, "has clock domains")),
            core.mega_core.as_ref().map(|mega| (mega.span, "is a mega-core")),
        ];
        if let Some((span, what)) = unpaced.into_iter().flatten().next() {
            let message =
                format!("core `{name}` {what}, and a packet port feeds only plain chains");
            report.error(span, "not_on_packets", message, OTHER_TAM);
        }
        let (tests, most) = (core.tests.len(), 1usize << (bus.width - 1).min(30));
        if tests > most {
            let message =
                format!("core `{name}` has {tests} tests, but a bus word can name {most}");
            report.error(name.span, "too_narrow", message, "widen the bus");
        }
    }
}

/// Refuses more ports than the addresses or the budget have room for.
pub(super) fn ports(spec: &Spec, soc: &Soc, report: &mut Report) -> Option<()> {
    let (Some(bus), Some(tam)) = (soc.tam.packet, &spec.tam) else { return Some(()) };
    let (written, ports) = (tam.packet.as_deref(), soc.packet_ports().count());
    let bytes = ports as u64 * u64::from(PacketBus::PORT_BYTES);
    if let Some(base) = written.and_then(|it| it.base_address.as_ref())
        && u64::from(base.value) + bytes > 1 << 32
    {
        let message = format!("{ports} ports from {:#x} on end beyond 32 bits", base.value);
        let help = format!("use {:#x} or less", (1 << 32) - bytes);
        return report.refuse(base.span, "out_of_range", message, help);
    }
    let least: u64 = soc.packet_ports().map(|id| bus.least_bits(soc.core_of(id))).sum();
    if least > bus.budget(ports) {
        let words = least.div_ceil(bus.width.into());
        let span =
            written.and_then(|it| it.buffer_words.as_ref()).map_or(tam.width.span, |it| it.span);
        let message = format!("the buffers of {ports} ports need at least {words} words");
        return report.refuse(span, "over_budget", message, format!("set `buffer_words: {words}`"));
    }
    Some(())
}
