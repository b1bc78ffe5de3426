//! Plans the test of a system-on-chip and generates its design-for-test hardware as Verilog.
//!
//! Most users want the `socdft` command. This library lets a build script do what `socdft generate` does:
//! start at [`Spec`].

mod bist;
mod bits;
mod cache;
mod cli;
mod diagnostic;
mod export;
mod facade;
mod fault;
mod gf2;
mod hw;
mod import;
mod location;
mod model;
mod netlist;
mod output;
mod plan;
mod program;
mod random;
mod replace;
mod report;
mod sat_budget;
mod scratch;
mod self_testing;
mod sim;
mod soc;
mod source;
mod spec;
mod units;
mod verilog;
mod yosys;

#[doc(hidden)]
pub use cli::main;
pub use diagnostic::Error;
pub use facade::{Output, Plan, Spec};
