//! The bounds on what is read. They keep time, memory and stack in proportion to the files.

use crate::diagnostic::Diagnostic;

pub(super) const INCLUDE_DEPTH: usize = 64;
pub(super) const MACRO_DEPTH: usize = 256;
/// Macros and repeated includes may yield this many bytes, and more for each byte of the files.
pub(super) const EXPANSION_BYTES: usize = 8 << 20;
pub(super) const EXPANSION_PER_BYTE: usize = 16;
/// Of brackets, types and statements in one declaration.
pub(super) const NESTING: usize = 128;
/// In one expression. Each can add a level to its tree, which is dropped recursively.
pub(super) const OPERATORS: usize = 1000;
/// Bits in a port or a constant.
pub(super) const WIDTH: u32 = 1 << 20;
pub(super) const DECIMAL_DIGITS: usize = 10_000;
/// Operations on 64 bits for the ports of one module, and more for each port.
pub(super) const STEPS: u64 = 5_000_000;
pub(super) const STEPS_PER_PORT: u64 = 100;
/// Of operators, parameters and calls that wait for each other's value.
pub(super) const EVALUATION_DEPTH: usize = 4000;
/// Holds [`EVALUATION_DEPTH`] levels even in a build that is not optimised.
pub(super) const STACK_BYTES: usize = 64 << 20;

pub(super) fn exceeded(message: String) -> Diagnostic {
    Diagnostic::error("too_large", message)
}

pub(super) fn too_wide() -> Diagnostic {
    exceeded(format!("this is wider than {WIDTH} bits"))
        .help("check the range and the parameters that it uses")
}
