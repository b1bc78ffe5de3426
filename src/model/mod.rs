//! The golden model: a cycle-accurate twin of each block, written from its described behaviour.

pub(crate) mod lfsr;
mod logic;
pub(crate) mod misr;

pub(crate) use logic::Logic;
