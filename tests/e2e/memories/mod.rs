//! Memory test and repair.
