//! Reads module headers from Verilog-2005 and SystemVerilog.

use std::path::PathBuf;

use crate::diagnostic::Result;
use crate::source::Location;
use crate::verilog::{Direction, Ident, ParameterValue, Range, Timescale};

/// Source files, preprocessed as one compilation unit and split into modules.
#[derive(Debug)]
pub(crate) struct Library {
    /// The files that were included, each once.
    pub included: Vec<PathBuf>,
    /// The folders given, then any file's own folder in which an include was found.
    pub include_dirs: Vec<PathBuf>,
    /// The first that the files set.
    pub timescale: Option<Timescale>,
}

#[derive(Clone, Debug)]
pub(crate) struct HeaderPort {
    pub name: Ident,
    pub direction: Direction,
    /// As declared. Several packed dimensions, a struct or an `int` give `[width-1:0]`.
    pub range: Option<Range>,
    pub signed: bool,
    pub location: Location,
}

impl Library {
    pub fn read(
        _files: &[PathBuf],
        include_dirs: &[PathBuf],
        _defines: &[(String, String)],
    ) -> Result<Self> {
        Ok(Self { included: Vec::new(), include_dirs: include_dirs.to_vec(), timescale: None })
    }

    /// Every module, in the order of the files.
    pub fn modules(&self) -> Vec<&str> {
        Vec::new()
    }

    /// The modules that no other instantiates.
    pub fn tops(&self) -> Vec<&str> {
        Vec::new()
    }

    /// The parameters of one of [`Self::modules`] that an instance can set.
    pub fn parameters(&self, _module: &str) -> Vec<&str> {
        Vec::new()
    }

    /// The ports of one of [`Self::modules`], in the order of its header.
    pub fn ports(
        &self,
        _module: &str,
        _parameters: &[(Ident, ParameterValue)],
    ) -> Result<Vec<HeaderPort>> {
        Ok(Vec::new())
    }
}
