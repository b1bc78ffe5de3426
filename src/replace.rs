//! Replaces a file whole or not at all.
//!
//! The new contents go into a draft beside the file, which is then renamed. A draft is locked while
//! its writer lives, so one that is not locked was left by a killed run, and the next run removes it.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use tempfile::NamedTempFile;

const DRAFT: &str = ".socdft-draft-";

/// The contents need not fit in memory. A file that is there keeps its permissions.
pub(crate) fn replace(
    path: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let mut draft = draft_beside(path)?;
    fill(draft.as_file_mut())?;
    if let Ok(old) = fs::metadata(path) {
        // Not every file system has permissions.
        let _ = draft.as_file().set_permissions(old.permissions());
    }
    // The disk may prove full only now.
    draft.as_file().sync_data()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

/// An empty file, which is removed when it is dropped.
pub(crate) fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    remove_abandoned_drafts(folder);
    loop {
        let draft =
            tempfile::Builder::new().prefix(DRAFT).make_in(folder, |it| File::create_new(it))?;
        // Until it is locked, another run may take it for abandoned.
        if draft.as_file().lock().is_err() || draft.path().exists() {
            return Ok(draft);
        }
    }
}

fn remove_abandoned_drafts(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(DRAFT)
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(draft) = File::open(entry.path())
            && draft.try_lock().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn only_abandoned_drafts_are_removed() {
        let scratch = tempfile::tempdir().unwrap();
        let (file, abandoned) =
            (scratch.path().join("a"), scratch.path().join(format!("{DRAFT}x")));
        let living = draft_beside(&file).unwrap();
        fs::write(&abandoned, "half a fi").unwrap();
        replace(&file, |draft| draft.write_all(b"old")).unwrap();
        assert!(living.path().exists() && !abandoned.exists());

        drop(living);
        let fail =
            |draft: &mut File| draft.write_all(b"n").and(Err(io::ErrorKind::StorageFull.into()));
        assert!(replace(&file, fail).is_err());
        assert_eq!(fs::read(&file).unwrap(), b"old");
        assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 1);
    }
}
