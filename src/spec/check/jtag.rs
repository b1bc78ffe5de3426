//! The test access port.

use crate::soc::{JTAG_PINS, Jtag, Wiring};
use crate::spec::format;
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::verilog::Direction;

/// The low byte of an IDCODE by which a player finds the end of a chain.
const END_OF_CHAIN: u32 = 0xff;

/// Without `wiring`, the pins are not checked.
pub(super) fn check(
    written: &At<format::Jtag>,
    wiring: Option<&Wiring>,
    report: &mut Report,
) -> Jtag {
    let (idcode, span) = (*written.idcode, written.idcode.span);
    if idcode & 1 == 0 {
        let message = format!("the `idcode` {idcode:#010x} is even, so it would be read as BYPASS");
        let help = format!("set its lowest bit: {:#010x}", idcode | 1);
        report.error(span, "invalid_idcode", message, help);
    } else if idcode & END_OF_CHAIN == END_OF_CHAIN {
        let message = format!("the `idcode` {idcode:#010x} names manufacturer 0x7f, which is none");
        let help = "put your JEDEC code into bits 11 to 1, or zero if you have none";
        report.error(span, "invalid_idcode", message, help);
    }
    let pins = || wiring.iter().flat_map(|wiring| &wiring.pins);
    for pin in pins().filter(|pin| JTAG_PINS.contains(&pin.name.as_str())) {
        let message = format!("the functional pin `{}` has the name of one of the TAP's", pin.name);
        report.error(written.span, "pin_clash", message, "give it another in `connections`");
    }
    let boundary_scan = written.boundary_scan.as_ref().filter(|wanted| wanted.value);
    if let Some(wanted) = boundary_scan
        && wiring.is_some()
        && pins().all(|pin| pin.direction == Direction::Inout)
    {
        let message = "the chip has no functional input or output to scan";
        report.error(wanted.span, "conflicting_keys", message, "remove `boundary_scan`");
    }
    Jtag { idcode, boundary_scan: boundary_scan.is_some() }
}
