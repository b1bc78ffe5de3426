//! Writes a tree so that a run may stop at any moment.
//!
//! Everything is first written to a staging folder, so a full disk changes nothing. Then files are
//! only renamed and removed. Meanwhile the record vouches for both the old and the new contents, so
//! the next run knows whatever it finds for its own.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use super::record::RECORD;
use super::{Changes, Folder, Tree};
use crate::diagnostic::{Diagnostic, Result};

const STAGING: &str = ".socdft-staging";

enum Step<'a> {
    Put { path: &'a str, bytes: &'a [u8] },
    Remove(&'a str),
}

impl Tree {
    /// Makes the folder hold this tree, and gives what that changed.
    pub fn write(&self, folder: &Folder, force: bool) -> Result<Changes<'_>> {
        fs::create_dir_all(folder.path())
            .map_err(|error| Diagnostic::io("create", folder.path(), &error))?;
        let changes = self.compare_under(folder.lock(File::lock), folder)?;
        if !force && !changes.objections.is_empty() {
            return Err(changes.objections.into());
        }
        clear_staging(folder)?;
        if !changes.is_empty() {
            let records = records(&changes);
            let done = perform(&steps(&changes, &records), folder);
            done.and(clear_staging(folder))?;
        }
        Ok(changes)
    }

    /// As [`Self::write`], for a command that has no `--force`.
    pub fn write_unforced(&self, folder: &Path) -> Result<Changes<'_>> {
        self.write(&Folder::new(folder)?, false).map_err(|mut error| {
            let helps = error.diagnostics.iter_mut().flat_map(|it| &mut it.help);
            for help in helps.filter(|help| help.contains("--force")) {
                *help = "move it away, or use another folder".into();
            }
            error
        })
    }
}

/// The record for while files are changing, and the one for afterwards.
fn records(changes: &Changes) -> [Vec<u8>; 2] {
    let mut both = changes.new_record.clone();
    both.entries.extend(changes.old_record.entries.iter().cloned());
    [both.to_bytes(), changes.new_record.to_bytes()]
}

fn steps<'a>(changes: &'a Changes, records: &'a [Vec<u8>; 2]) -> Vec<Step<'a>> {
    let [during, after] = records
        .each_ref()
        .map(|bytes| changes.record_differs.then_some(Step::Put { path: RECORD, bytes }));
    let stale = changes.files.iter().filter(|change| change.new.is_none());
    let puts = changes.files.iter().filter_map(|change| {
        let bytes = change.new?;
        Some(Step::Put { path: &change.path, bytes })
    });
    // Removals go first: where case is ignored, a stale name and a new one may be the same file.
    let removals = stale.map(|change| Step::Remove(&change.path));
    during.into_iter().chain(removals).chain(puts).chain(after).collect()
}

fn perform(steps: &[Step], folder: &Folder) -> Result<()> {
    let failed = |action, path, error| Diagnostic::io(action, &folder.shown(path), &error);
    let staged = |index: usize| folder.file(&format!("{STAGING}/{index}"));
    fs::create_dir(folder.file(STAGING)).map_err(|error| failed("create", STAGING, error))?;
    for (index, step) in steps.iter().enumerate() {
        if let Step::Put { path, bytes } = *step {
            create(&staged(index), bytes).map_err(|error| failed("write", path, error))?;
        }
    }
    for (index, step) in steps.iter().enumerate() {
        match *step {
            Step::Put { path, .. } => {
                let file = folder.file(path);
                let parent = file.parent().map_or(Ok(()), fs::create_dir_all);
                let moved = parent.and_then(|()| fs::rename(staged(index), &file));
                moved.map_err(|error| failed("write", path, error))?;
            }
            Step::Remove(path) => {
                fs::remove_file(folder.file(path))
                    .map_err(|error| failed("remove", path, error))?;
                for (end, _) in path.rmatch_indices('/') {
                    // This fails, as it should, while the folder holds anything.
                    let _ = fs::remove_dir(folder.file(&path[..end]));
                }
            }
        }
    }
    Ok(())
}

/// Writes a file that does not exist yet, and waits for the disk, which may only then prove full.
fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(bytes)?;
    file.sync_data()
}

fn clear_staging(folder: &Folder) -> Result<()> {
    match fs::remove_dir_all(folder.file(STAGING)) {
        Err(error) if error.kind() != ErrorKind::NotFound => {
            Err(Diagnostic::io("remove", &folder.shown(STAGING), &error).into())
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tree(version: u32) -> Tree {
        let mut tree = Tree::new("a test", Vec::new());
        tree.add("same.v", "same\n");
        tree.add("rtl/a.v", format!("a {version}\n"));
        tree.add("rtl/b.v", format!("b {version}\n"));
        tree.add(format!("only{version}/c.v"), format!("c {version}\n"));
        tree
    }

    #[test]
    fn a_run_that_stops_after_any_step_is_mended_by_any_next_one() {
        // Two records, one removal and three files.
        const STEPS: usize = 6;
        for (stop, next) in itertools::iproduct!(0..=STEPS, 1..=3) {
            let scratch = tempfile::tempdir().unwrap();
            let folder = Folder::new(scratch.path()).unwrap();
            tree(1).write(&folder, false).unwrap();
            {
                let interrupted = tree(2);
                let changes = interrupted.compare(&folder).unwrap();
                let records = records(&changes);
                let steps = steps(&changes, &records);
                assert_eq!(steps.len(), STEPS);
                perform(&steps[..stop], &folder).unwrap();
                fs::write(folder.file(STAGING).join("1"), "half a fi").unwrap();
            }
            let next = tree(next);
            next.write(&folder, false).unwrap();
            assert!(next.compare(&folder).unwrap().is_empty());
            // The record, `same.v`, `rtl` and one `only` folder.
            assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 4);
        }
    }

    #[test]
    fn a_tree_cannot_leave_its_folder() {
        let scratch = tempfile::tempdir().unwrap();
        let mut tree = tree(1);
        tree.add("../outside.v", "text");
        assert!(tree.write(&Folder::new(&scratch.path().join("out")).unwrap(), true).is_err());
        assert!(!scratch.path().join("outside.v").exists());
    }
}
