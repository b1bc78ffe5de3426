//! The hardware: one file per block, with its parameters and the view that its template prints.

pub(crate) mod lfsr;
pub(crate) mod misr;
mod module;
mod rtl;

pub(crate) use module::{Banner, Module};
pub(crate) use rtl::{Rtl, Scope};
