//! Reads module headers from Verilog-2005 and SystemVerilog.
//!
//! The reader is our own for two reasons. The range of a port is a constant expression, which must
//! be evaluated and not merely parsed. And a module's body may hold anything that some tool
//! accepts, so it must be skipped, where a full parser would refuse the file.
//!
//! Text passes through `lexer` and `preprocess`; `scan` finds modules and their declarations;
//! `parse` turns those into `syntax`; and `eval` works out what the ports of one module need.

mod eval;
mod includes;
mod lexer;
mod limits;
mod macros;
mod parse;
mod preprocess;
mod scan;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use itertools::Itertools;

use crate::diagnostic::{Diagnostic, Result};
use crate::source::{Location, Source};
use crate::verilog::{Direction, Ident, ParameterValue, Range, Timescale};
use preprocess::Preprocessor;
use syntax::Unit;

/// Source files, preprocessed as one compilation unit and split into modules.
#[derive(Debug)]
pub(crate) struct Library {
    /// The files that were included, each once.
    pub included: Vec<PathBuf>,
    /// The folders given, then any file's own folder in which an include was found.
    pub include_dirs: Vec<PathBuf>,
    /// The first that the files set.
    pub timescale: Option<Timescale>,
    unit: Unit,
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
    /// Fails only on what spoils the files as a whole. The faults of one module's header wait for
    /// [`Self::ports`].
    pub fn read(
        files: &[PathBuf],
        include_dirs: &[PathBuf],
        defines: &[(String, String)],
    ) -> Result<Self> {
        let (sources, errors): (Vec<_>, Vec<_>) =
            files.iter().map(|path| Source::read(path)).partition_result();
        if !errors.is_empty() {
            return Err(errors.into());
        }
        Self::of_sources(sources, Preprocessor::new(include_dirs, defines))
    }

    fn of_sources(sources: Vec<Arc<Source>>, mut preprocessor: Preprocessor) -> Result<Self> {
        let mut unit = Unit::default();
        let scan = |source| scan::file(source, &mut preprocessor, &mut unit);
        on_own_stack(|| Ok(sources.into_iter().try_for_each(scan)?))?;
        let Preprocessor { includes, timescale, .. } = preprocessor;
        Ok(Self { included: includes.files, include_dirs: includes.folders, timescale, unit })
    }

    /// Every module, in the order of the files.
    pub fn modules(&self) -> Vec<&str> {
        self.unit.modules.keys().map(String::as_str).collect()
    }

    /// Every package, with the file that holds it.
    pub fn packages(&self) -> impl Iterator<Item = (&str, PathBuf)> {
        let packages = self.unit.packages.iter();
        packages.map(|(name, (token, _))| (name.as_str(), token.location().source.path.clone()))
    }

    /// The modules that no other instantiates.
    pub fn tops(&self) -> Vec<&str> {
        let mut used = HashSet::new();
        for (name, (_, module)) in &self.unit.modules {
            used.extend(
                module.instantiated.iter().filter(|used| *used != name).map(String::as_str),
            );
        }
        self.modules().into_iter().filter(|name| !used.contains(name)).collect()
    }

    /// The parameters of one of [`Self::modules`] that an instance can set.
    pub fn parameters(&self, module: &str) -> Vec<&str> {
        let found = self.unit.modules.get(module);
        found.iter().flat_map(|(_, module)| &module.settable).map(String::as_str).collect()
    }

    /// The ports of one of [`Self::modules`], in the order of its header.
    pub fn ports(
        &self,
        module: &str,
        parameters: &[(Ident, ParameterValue)],
    ) -> Result<Vec<HeaderPort>> {
        let Some((name, scope)) = self.unit.modules.get(module) else {
            let message = format!("module `{module}` is in none of the files");
            let unknown = Diagnostic::error("unknown_module", message);
            return Err(unknown.suggest(module, self.modules()).into());
        };
        if Ident::new(module).is_none() {
            return Err(syntax::bad_name("module", name).into());
        }
        on_own_stack(|| eval::ports(&self.unit, scope, parameters))
    }
}

/// Parsing and evaluation recurse, up to limits that must hold whatever stack the caller has.
fn on_own_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|threads| {
        let builder = thread::Builder::new().stack_size(limits::STACK_BYTES);
        let worker = builder.spawn_scoped(threads, work).map_err(|error| {
            Diagnostic::error("io", format!("cannot start a thread: {error}"))
                .help("raise the limits on memory and processes")
        })?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
