//! Other people's files, and the manifests of other chips.

mod bench;
pub(crate) mod copies;
pub(crate) mod itc02;
pub(crate) mod manifest;
pub(crate) mod netlist;
pub(crate) mod stil;
pub(crate) mod synthesis;
#[cfg(test)]
mod tests;
pub(crate) mod verilog;
mod yosys_json;
