//! The LFSR.
