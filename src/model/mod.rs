//! The golden model: a cycle-accurate twin of each block, written from its described behaviour.
//!
//! A cycle has three steps: the inputs are applied and the logic settles, the outputs are read, and
//! `wrck` rises and falls. Lock-up latches and clock gates have no twin, since they change nothing
//! from one cycle to the next.

mod bist_control;
mod boundary;
mod chip;
mod core;
pub(crate) mod lfsr;
mod logic;
pub(crate) mod misr;
mod sequencer;
mod tam;
mod wir;
mod wrapper;

pub(crate) use chip::{Chip, Inputs, Operation};
pub(crate) use logic::Logic;
