//! The IEEE 1149.1 test access port (TAP), which takes the place of the serial port's pins.

use super::{Pin, PinId, Soc};
use crate::diagnostic::Diagnostic;
use crate::verilog::Direction;

/// No functional pin of a chip with a TAP has one of these names.
pub(crate) const JTAG_PINS: [&str; 6] = ["tck", "trst_n", "tms", "tdi", "tdo", "tdo_oe"];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Jtag {
    /// Odd.
    pub idcode: u32,
    /// If set, the chip has a functional input or output.
    pub boundary_scan: bool,
}

/// The opcodes are part of the released interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TapInstruction {
    Idcode = 1,
    Sample = 2,
    Extest = 3,
    /// The instruction registers of the wrappers whose segments are open.
    Wir = 4,
    /// The data registers that those have selected.
    Wdr = 5,
    /// Runs the schedule from the TAM's pins.
    Run = 6,
    /// Runs the schedule from `tdi`, a cycle for each word.
    Tam = 7,
    Bypass = 15,
}

impl TapInstruction {
    pub const WIDTH: u32 = 4;
    pub const ALL: [Self; 8] = [
        Self::Idcode,
        Self::Sample,
        Self::Extest,
        Self::Wir,
        Self::Wdr,
        Self::Run,
        Self::Tam,
        Self::Bypass,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Idcode => "IDCODE",
            Self::Sample => "SAMPLE",
            Self::Extest => "EXTEST",
            Self::Wir => "WIR",
            Self::Wdr => "WDR",
            Self::Run => "RUN",
            Self::Tam => "TAM",
            Self::Bypass => "BYPASS",
        }
    }

    pub fn opcode(self) -> u8 {
        self as u8
    }
}

impl Jtag {
    pub const IDCODE_WIDTH: u32 = 32;

    pub fn instructions(self) -> impl Iterator<Item = TapInstruction> {
        TapInstruction::ALL.into_iter().filter(move |instruction| {
            self.boundary_scan
                || !matches!(instruction, TapInstruction::Sample | TapInstruction::Extest)
        })
    }

    /// Any opcode that the chip does not have is BYPASS.
    pub fn decode(self, opcode: u8) -> TapInstruction {
        self.instructions().find(|it| it.opcode() == opcode).unwrap_or(TapInstruction::Bypass)
    }
}

impl Soc {
    pub fn needs_jtag(&self) -> Result<Jtag, Diagnostic> {
        self.jtag.ok_or_else(|| {
            Diagnostic::error("no_jtag", format!("chip `{}` has no JTAG port", self.name))
                .help("add `jtag: { idcode: 0x10001001 }` to its spec, with a code of your own")
        })
    }

    /// The inputs or the outputs that have cells in the TAP's boundary register.
    pub fn scanned_pins(&self, direction: Direction) -> impl Iterator<Item = (PinId, &Pin)> {
        let is_scanned = self.jtag.is_some_and(|jtag| jtag.boundary_scan);
        let pins = self.wiring.pins.iter_enumerated();
        pins.filter(move |(_, pin)| is_scanned && pin.direction == direction)
    }

    /// The pin and offset of each cell of that register, from `tdi` on: the inputs, then the outputs.
    pub fn pin_cells(&self) -> impl Iterator<Item = (PinId, u32)> {
        let pins = self.scanned_pins(Direction::Input).chain(self.scanned_pins(Direction::Output));
        pins.flat_map(|(id, pin)| (0..pin.width()).map(move |offset| (id, offset)))
    }
}
