//! Reads a `plan.json`, or names the place at which it is no plan. Unknown keys are ignored.

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{Document, VERSION};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::Source;

const CURE: &str = "mend the file or restore it, or plan afresh with `socdft generate --replan`";

impl Document {
    /// No time or length of a test is above [`MAX_CYCLES`](crate::plan::MAX_CYCLES). Nothing else has
    /// been checked.
    pub fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        #[serde(expecting = "a plan")]
        struct Versioned {
            version: u64,
        }

        let source = Source::read(path)?;
        let Versioned { version } = parse(&source)?;
        if version == VERSION {
            return parse(&source);
        }
        let file = path.display();
        let message = format!("`{file}` has version {version}, but this socdft reads {VERSION}");
        let help = if version > VERSION { "upgrade socdft" } else { CURE };
        let key = source.text.find("\"version\"").map_or(0..0, |at| at..at + "\"version\"".len());
        Err(Diagnostic::error("plan_version", message).at(source.at(key)).help(help).into())
    }
}

fn parse<T: DeserializeOwned>(source: &Arc<Source>) -> Result<T> {
    source.json().map_err(|(reason, location)| {
        let message = format!("`{}` is not a valid plan: {reason}", source.path.display());
        Diagnostic::error("bad_plan", message).at(location).help(CURE).into()
    })
}
