//! Other people's files, and the manifests of other chips.

pub(crate) mod itc02;
pub(crate) mod manifest;
pub(crate) mod verilog;
