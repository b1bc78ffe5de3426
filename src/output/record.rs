//! The record of the files that we wrote in a folder, in the format of `sha256sum`.
//!
//! It comes from disk, so nothing in it is trusted: a line that makes no sense is passed over.

use std::borrow::Cow;
use std::collections::BTreeSet;

use itertools::Itertools;
use sha2::{Digest, Sha256};

use crate::source::decode;

pub(super) const RECORD: &str = "socdft.sha256";
const HEADING: &str = "# Written by socdft: ";

#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    /// The kind of the tree.
    pub kind: Option<String>,
    /// Path and checksum. While a file is being replaced it has two entries.
    pub entries: BTreeSet<(String, String)>,
}

impl Record {
    pub fn parse(bytes: &[u8]) -> Self {
        let text = decode(bytes);
        let kind = text.lines().find_map(|line| line.trim_end().strip_prefix(HEADING));
        let entries = text.lines().filter_map(|line| {
            let (sum, path) = line.trim_end().split_once("  ")?;
            let is_sum = sum.len() == 64 && sum.bytes().all(|digit| digit.is_ascii_hexdigit());
            (is_sum && stays_inside(path)).then(|| (path.to_owned(), sum.to_owned()))
        });
        Self { kind: kind.map(str::to_owned), entries: entries.collect() }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let heading = self.kind.iter().map(|kind| format!("{HEADING}{kind}\n"));
        let entries = self.entries.iter().map(|(path, sum)| format!("{sum}  {path}\n"));
        heading.chain(entries).collect::<String>().into_bytes()
    }
}

/// Whether `path` is the plain name of a visible file below a folder, on any system.
pub(super) fn stays_inside(path: &str) -> bool {
    !path.contains(|c: char| c.is_control() || c == '\\' || c == ':')
        && path.split('/').all(|part| !part.is_empty() && !part.starts_with('.'))
}

pub(super) fn checksum(bytes: &[u8]) -> String {
    format!("{:02x}", Sha256::digest(with_unix_line_ends(bytes)).iter().format(""))
}

/// Undoes what a checkout on Windows does to a text.
pub(super) fn with_unix_line_ends(bytes: &[u8]) -> Cow<'_, [u8]> {
    match str::from_utf8(bytes) {
        Ok(text) if text.contains('\r') => text.replace("\r\n", "\n").into_bytes().into(),
        _ => bytes.into(),
    }
}
