//! The hardware: one file per block, with its parameters and the view that its template prints.

pub(crate) mod accumulator;
pub(crate) mod bilbo;
pub(crate) mod circular_path;
mod design;
mod instruction;
pub(crate) mod lending;
pub(crate) mod lfsr;
pub(crate) mod library;
pub(crate) mod logic_bist;
pub(crate) mod memory;
pub(crate) mod misr;
mod module;
pub(crate) mod packet;
mod rates;
mod rtl;
pub(crate) mod scanned;
mod schedule;
mod self_testing;
mod sequencer;
mod side_band;
pub(crate) mod stand_in;
pub(crate) mod structure;
mod tam;
mod tap;
mod test_access;
mod time_division;
mod top;
pub(crate) mod wrapper;

pub(crate) use design::{Design, Slot};
pub(crate) use instruction::Instruction;
pub(crate) use module::{Banner, Module, Placed};
pub(crate) use rtl::{Rtl, Scope, spec_arguments};
pub(crate) use time_division::Lane;
