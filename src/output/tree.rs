//! The files that one run puts in a folder.

use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    /// What the files are, such as "a whole chip". One kind does not displace another unasked.
    pub(super) kind: String,
    /// By their paths in the folder, with `/` between the parts.
    pub(super) files: BTreeMap<String, File>,
    /// The user's files that the tree was made from. They are never replaced or removed.
    pub(super) inputs: Vec<PathBuf>,
    /// What earlier trees of its kind put in the folder stays there.
    pub(super) shares_folder: bool,
}

#[derive(Clone, Debug)]
pub(super) struct File {
    pub bytes: Vec<u8>,
    /// The user may edit it, since the next run reads it before replacing it.
    pub editable: bool,
}

impl Tree {
    pub fn new(kind: impl Into<String>, inputs: Vec<PathBuf>) -> Self {
        Self { kind: kind.into(), files: BTreeMap::new(), inputs, shares_folder: false }
    }

    pub fn sharing_its_folder(self) -> Self {
        Self { shares_folder: true, ..self }
    }

    /// No part of `path` may start with a dot.
    pub fn add(&mut self, path: impl Into<String>, bytes: impl Into<Vec<u8>>) {
        self.files.insert(path.into(), File { bytes: bytes.into(), editable: false });
    }

    pub(super) fn add_editable(&mut self, path: &str, bytes: impl Into<Vec<u8>>) {
        self.files.insert(path.into(), File { bytes: bytes.into(), editable: true });
    }
}
