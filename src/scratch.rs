//! A folder in which an outside tool works, and which goes when it is dropped.

use tempfile::TempDir;

use crate::diagnostic::Diagnostic;

pub(crate) fn folder() -> Result<TempDir, Diagnostic> {
    let folder = tempfile::Builder::new().prefix("socdft-").tempdir();
    folder.map_err(|error| Diagnostic::io("create a folder in", &std::env::temp_dir(), &error))
}
