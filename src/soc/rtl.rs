//! The user's Verilog, and what a compiler needs to read it.

use std::path::PathBuf;

use crate::verilog::{Ident, ParameterValue, Timescale};

/// The user's own source of a core.
#[derive(Clone, Debug)]
pub(crate) struct Rtl {
    pub top: Ident,
    pub parameters: Vec<(Ident, ParameterValue)>,
    pub sources: RtlSources,
}

/// Verilog files and what a compiler needs to read them. Paths open from the current folder.
#[derive(Clone, Debug, Default)]
pub(crate) struct RtlSources {
    /// In the order of compilation.
    pub files: Vec<PathBuf>,
    /// The spec's, then any file's own folder in which an include was found.
    pub include_dirs: Vec<PathBuf>,
    /// Name and text. The text is one line.
    pub defines: Vec<(String, String)>,
    /// The files that `files` include.
    pub included: Vec<PathBuf>,
    pub timescale: Option<Timescale>,
}
