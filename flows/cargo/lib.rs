//! A chip whose test hardware `build.rs` generates.

/// The generated files, one on a line, relative to the build's `OUT_DIR/dft`.
pub const FILES: &str = include_str!(concat!(env!("OUT_DIR"), "/dft/rtl.f"));
