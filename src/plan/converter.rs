//! The converter between some TAM wires and the wider inner TAM of a mega-core.
//!
//! Words are cut from one stream of bits, the lowest first. The mega-core is clocked in the step that
//! completes its word. If the wires divide its width the converter is of type I, else of type II.

use crate::soc::Core;
use crate::units::gcd;

/// `wires` is at least one and at most `inner`. Where they are equal, nothing is converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Converter {
    pub wires: u32,
    pub inner: u32,
}

impl Converter {
    /// That of a mega-core on `wires`. `None` for any other core.
    pub fn of(core: &Core, wires: u32) -> Option<Self> {
        core.mega.as_ref().map(|mega| Self { wires, inner: mega.width })
    }

    /// The most bits that both widths are whole numbers of.
    pub fn grain(self) -> u32 {
        gcd(self.wires, self.inner)
    }

    pub fn is_type_two(self) -> bool {
        self.grain() < self.wires
    }

    /// The stimulus bits that wait for the rest of their word.
    pub fn input_buffer(self) -> u32 {
        self.inner - self.grain()
    }

    /// The response bits that wait for a free wire. The stream of responses is this many bits late.
    pub fn output_buffer(self) -> u32 {
        self.wires - self.grain()
    }

    pub fn flip_flops(self) -> u64 {
        u64::from(self.input_buffer() + self.output_buffer())
    }

    /// The steps until the last response of `cycles` inner cycles is out.
    pub fn steps(self, cycles: u64) -> u64 {
        (cycles * u64::from(self.inner) + u64::from(self.output_buffer()))
            .div_ceil(self.wires.into())
    }
}
