//! The MISR.
