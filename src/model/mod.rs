//! The golden model: a cycle-accurate twin of each block, written from its described behaviour.
//!
//! A cycle has three steps: the inputs are applied and the logic settles, the outputs are read, and
//! `wrck` rises and falls. Lock-up latches and clock gates have no twin, since they change nothing
//! from one cycle to the next. Where the test clock is faster than the tester, the last step repeats
//! all three for each of its cycles.

mod bist_control;
mod boundary;
mod chip;
mod core;
mod gates;
pub(crate) mod lfsr;
mod logic;
mod mega;
mod memory;
pub(crate) mod misr;
mod packet;
mod paths;
mod rates;
mod scan_control;
mod sequencer;
mod slice_decoder;
mod splice;
mod tam;
mod tap;
pub(crate) mod tap_state;
mod transit;
mod vtb;
mod wir;
mod wrapper;

pub(crate) use chip::{Chip, Inputs, Operation};
pub(crate) use logic::Logic;
pub(crate) use mega::Recording;
pub(crate) use packet::BusWord;
pub(crate) use tap::TestAccessPort;
