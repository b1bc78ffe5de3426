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
    serde_json::from_str(&source.text).map_err(|error| {
        let text = &source.text;
        let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let after = (lines.map(str::len).sum::<usize>() + error.column()).min(text.len());
        let at = (0..after).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let width = text[at..].chars().next().map_or(0, char::len_utf8);
        let reason = error.to_string();
        let reason = reason.rsplit_once(" at line ").map_or(&*reason, |(reason, _)| reason);
        let message = format!("`{}` is not a valid plan: {reason}", source.path.display());
        Diagnostic::error("bad_plan", message).at(source.at(at..at + width)).help(CURE).into()
    })
}
