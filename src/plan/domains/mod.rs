//! The test of a multi-frequency core: how each clock domain shifts, and when it captures.

mod capture_window;
mod stagger;
mod virtual_cores;

pub(crate) use self::capture_window::*;
pub(super) use self::virtual_cores::{Designer, allowance, domains_draw, shift_cycles};
