//! Standard output and standard error, with colour only where a terminal shows it.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;

use crate::diagnostic::{Diagnostic, Listing, Result};

/// Writes a result. A reader that has left, such as `head`, is no error.
pub(super) fn print(text: impl Display) -> Result<()> {
    let mut out = anstream::stdout().lock();
    match out.write_all(text.to_string().as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Diagnostic::io("write", Path::new("standard output"), &error).into())
        }
        _ => Ok(()),
    }
}

/// Writes a line about the work to standard error.
pub(super) fn status(text: impl Display) {
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(anstream::stderr(), "{text}");
}

pub(super) fn report(diagnostics: &[Diagnostic]) {
    let listing = format!("{:#}", Listing(diagnostics));
    if !listing.is_empty() {
        status(listing.trim_end());
    }
}
