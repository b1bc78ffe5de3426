//! The TAM: the rates of its buses, and its wires inside the chip.

use super::packet;
use super::rates::exponent;
use crate::diagnostic::Diagnostic;
use crate::soc::Tam;
use crate::spec::format;
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::units::Rate;

pub(super) fn check(written: &format::Tam, report: &mut Report) -> Option<Tam> {
    let &format::Tam { architecture, pipeline, converter_flip_flops, .. } = written;
    let (width, packet) = (*written.width, packet::bus(written, report));
    let keys = [
        ("slowest", &written.slowest),
        ("fastest", &written.fastest),
        ("internal_wires", &written.internal_wires),
    ];
    let [slowest, fastest] = [keys[0], keys[1]].map(|(key, factor): (_, &Option<At<u32>>)| {
        factor.as_ref().map_or(Some(0), |factor| exponent(key, factor, report))
    });
    let (slowest, fastest) = (Rate(-slowest?), Rate(fastest?));
    let plain = Tam {
        width,
        architecture,
        pipeline,
        slowest: Rate::TESTER,
        fastest: Rate::TESTER,
        internal_wires: width,
        converter_flip_flops,
        packet: packet?,
    };
    if !architecture.has_buses() {
        let given = keys.iter().filter_map(|(key, value)| Some((*key, value.as_ref()?.span)));
        let (names, spans): (Vec<_>, Vec<_>) = given.unzip();
        if let Some(&span) = spans.first() {
            let names = names.join("`, `");
            let (kind, help) = match plain.packet {
                None => (
                    "TAM runs at the tester's rate",
                    "for other rates, use the architecture `bus` or `rail`",
                ),
                Some(_) => (
                    "TAM has no wires",
                    "for other rates, give `packet` a `rate` or `divider_bits`",
                ),
            };
            let message = format!("a {} {kind}, and ignores `{names}`", architecture.name());
            report.add(span, Diagnostic::note("ignored_key", message).help(help));
        }
        let slowest = Rate(-plain.packet.map_or(0, |bus| bus.divider_bits as i8));
        return Some(Tam { slowest, ..plain });
    }
    let internal_wires = match &written.internal_wires {
        None if slowest < Rate::TESTER => width + width / 2,
        None => width,
        Some(wires) if **wires < width => {
            let message = format!("`internal_wires` is raised from {wires} to the width, {width}");
            report.add(wires.span, Diagnostic::note("raised_wires", message));
            width
        }
        Some(wires) => **wires,
    };
    Some(Tam { slowest, fastest, internal_wires, ..plain })
}
