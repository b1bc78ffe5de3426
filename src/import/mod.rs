//! Other people's files.

pub(crate) mod itc02;
pub(crate) mod verilog;
