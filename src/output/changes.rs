//! How a folder differs from a tree, and which of the differences are not ours to mend.

use std::collections::{BTreeSet, HashSet};
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::PathBuf;

use itertools::Itertools;

use super::record::{RECORD, Record, checksum, stays_inside, with_unix_line_ends};
use super::{Folder, Tree};
use crate::diagnostic::{Diagnostic, Result};

/// One file to add, replace or remove.
#[derive(Debug)]
pub(crate) struct Change<'a> {
    pub path: String,
    /// With Unix line ends.
    pub old: Option<Vec<u8>>,
    pub new: Option<&'a [u8]>,
}

impl Change<'_> {
    pub fn verb(&self) -> &'static str {
        match (&self.old, self.new) {
            (None, _) => "added",
            (_, None) => "removed",
            _ => "changed",
        }
    }
}

/// Other runs cannot write to the folder while this lives.
#[derive(Debug)]
pub(crate) struct Changes<'a> {
    /// In the order of their paths. The record is not among them.
    pub files: Vec<Change<'a>>,
    /// Why making the changes would lose something. `--force` overrules these.
    pub objections: Vec<Diagnostic>,
    pub(super) old_record: Record,
    pub(super) new_record: Record,
    pub(super) record_differs: bool,
    _lock: Option<File>,
}

impl Changes<'_> {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && !self.record_differs
    }

    /// Each file that differs, behind what happens to it.
    pub fn list(&self) -> Vec<(&'static str, &str)> {
        match self.files.as_slice() {
            // The record follows from the other files, so it is news only when it alone differs.
            [] if self.record_differs => vec![("changed", RECORD)],
            files => files.iter().map(|change| (change.verb(), change.path.as_str())).collect(),
        }
    }

    /// Such as "2 added, 1 changed".
    pub fn tally(&self) -> String {
        let verbs = self.list().into_iter().map(|(verb, _)| verb).sorted();
        verbs.dedup_with_count().map(|(count, verb)| format!("{count} {verb}")).join(", ")
    }
}

/// What is at a path of the folder.
enum Found {
    Nothing,
    File(Vec<u8>),
    /// A link to a file. We write none, so it is never ours.
    Link(Vec<u8>),
    /// A folder, a device, or anything behind a link to a folder. Holds the path at fault.
    Obstacle(PathBuf),
}

impl Found {
    fn at(folder: &Folder, path: &str) -> Result<Self> {
        if let Some(parent) = folder.obstacle(path) {
            return Ok(Self::Obstacle(folder.shown(parent)));
        }
        let file = folder.file(path);
        let unreadable = |error| Diagnostic::io("read", &folder.shown(path), &error);
        let is_link = match fs::symlink_metadata(&file) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Self::Nothing),
            found => found.map_err(unreadable)?.is_symlink(),
        };
        if !file.is_file() {
            return Ok(Self::Obstacle(folder.shown(path)));
        }
        let bytes = with_unix_line_ends(&fs::read(&file).map_err(unreadable)?).into_owned();
        Ok(if is_link { Self::Link(bytes) } else { Self::File(bytes) })
    }

    /// The contents, at a path where a file has to go.
    fn contents(self) -> Result<Option<Vec<u8>>> {
        match self {
            Self::Nothing => Ok(None),
            Self::File(bytes) | Self::Link(bytes) => Ok(Some(bytes)),
            Self::Obstacle(path) => {
                let message = format!("`{}` is in the way of the output", path.display());
                Err(Diagnostic::error("in_the_way", message)
                    .help("move it away: socdft writes only plain files in plain folders")
                    .into())
            }
        }
    }
}

impl Tree {
    /// What [`Self::write`] would do. Writes nothing.
    pub fn compare(&self, folder: &Folder) -> Result<Changes<'_>> {
        self.compare_under(folder.lock(File::lock_shared), folder)
    }

    pub(super) fn compare_under(&self, lock: Option<File>, folder: &Folder) -> Result<Changes<'_>> {
        let recorded = Found::at(folder, RECORD)?.contents()?;
        let old_record = Record::parse(recorded.as_deref().unwrap_or_default());
        let listed: BTreeSet<&str> = old_record.entries.iter().map(|(path, _)| &**path).collect();
        // Under any path, since a file system may not tell two spellings of one apart.
        let ours: HashSet<&str> = old_record.entries.iter().map(|(_, sum)| &**sum).collect();
        let is_ours = |bytes: &[u8]| ours.contains(&*checksum(bytes));
        let is_our_plan = |bytes: &[u8]| {
            recorded.is_some() || String::from_utf8_lossy(bytes).contains("\"test_cycles\"")
        };
        let inputs: HashSet<PathBuf> = self.inputs.iter().flat_map(fs::canonicalize).collect();
        let is_input = |path| folder.file(path).canonicalize().is_ok_and(|it| inputs.contains(&it));
        let object = |path: &str, action: &str| {
            let file = folder.shown(path);
            let (code, reason) = match listed.contains(path) {
                true => ("hand_edited", "was edited by hand"),
                false => ("foreign_file", "was not written by socdft"),
            };
            Diagnostic::error(code, format!("`{}` {reason}", file.display()))
                .help(format!("move it away to keep it, or pass --force to {action} it"))
        };
        let refuse = |path: &str, reason: &str, help: &str| {
            let message = format!("cannot write `{}`: {reason}", folder.shown(path).display());
            Err(Diagnostic::error("in_the_way", message).help(help).into())
        };
        let refuse_input = |path| refuse(path, "it is an input", "move it, or use another folder");
        if is_input(RECORD) {
            return refuse_input(RECORD);
        }

        let (mut files, mut objections) = (Vec::new(), Vec::new());
        for (path, file) in &self.files {
            if !stays_inside(path) {
                return refuse(path, "not every system allows that name", "rename its source");
            }
            let found = Found::at(folder, path)?;
            let is_link = matches!(found, Found::Link(_));
            let old = found.contents()?;
            if let Some(old) = &old {
                if *old == *with_unix_line_ends(&file.bytes) {
                    continue;
                } else if is_input(path) {
                    return refuse_input(path);
                } else if is_link || !(is_ours(old) || file.editable && is_our_plan(old)) {
                    objections.push(object(path, "overwrite"));
                }
            }
            files.push(Change { path: path.clone(), old, new: Some(&file.bytes[..]) });
        }
        let keeps_others = self.shares_folder && old_record.kind.as_ref() == Some(&self.kind);
        for &path in listed.iter().filter(|_| !keeps_others) {
            if self.files.contains_key(path) || path == RECORD || is_input(path) {
                continue;
            }
            if let Found::File(old) = Found::at(folder, path)? {
                objections.extend((!is_ours(&old)).then(|| object(path, "remove")));
                files.push(Change { path: path.to_owned(), old: Some(old), new: None });
            }
        }
        files.sort_by(|a, b| a.path.cmp(&b.path));
        if let Some(other) = old_record.kind.as_ref().filter(|kind| **kind != self.kind)
            && files.iter().any(|change| change.new.is_none())
        {
            let (path, other) = (folder.path().display(), other.replace(char::is_control, "?"));
            let message = format!("`{path}` holds {other}, which {} would replace", self.kind);
            let help = "use another folder, or pass --force to replace it";
            objections.push(Diagnostic::error("other_output", message).help(help));
        }

        let mut new_record = self.record();
        let others = old_record.entries.iter().filter(|(path, _)| !self.files.contains_key(path));
        new_record.entries.extend(others.filter(|_| keeps_others).cloned());
        let record_differs = recorded != Some(new_record.to_bytes());
        Ok(Changes { files, objections, old_record, new_record, record_differs, _lock: lock })
    }

    fn record(&self) -> Record {
        let guarded = self.files.iter().filter(|(_, file)| !file.editable);
        let entries = guarded.map(|(path, file)| (path.clone(), checksum(&file.bytes)));
        Record { kind: Some(self.kind.clone()), entries: entries.collect() }
    }
}
