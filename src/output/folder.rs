//! Where an output folder is, and the way from it to other files.

use std::fs::{self, File};
use std::io;
use std::path::{self, Component, Path, PathBuf};

use itertools::Itertools;

use super::PLAN;
use crate::diagnostic::{Diagnostic, Result};
use crate::soc::Soc;

/// A folder that need not exist yet.
#[derive(Clone, Debug)]
pub(crate) struct Folder {
    /// As the user wrote it.
    given: PathBuf,
    /// Absolute and free of links, so that `..` leads where it seems to.
    real: PathBuf,
}

impl Folder {
    pub fn new(path: &Path) -> Result<Self> {
        let real = resolve(path).map_err(|error| Diagnostic::io("use", path, &error))?;
        if real.exists() && !real.is_dir() {
            let message = format!("`{}` is not a folder", path.display());
            return Err(Diagnostic::error("in_the_way", message)
                .help("name a folder, or one that does not exist yet")
                .into());
        }
        Ok(Self { given: path.to_owned(), real })
    }

    /// Where a chip goes unless the user says otherwise.
    pub fn default_path(soc: &Soc) -> PathBuf {
        Path::new("generated").join(&soc.name)
    }

    pub fn path(&self) -> &Path {
        &self.given
    }

    /// The folder's lock file, if it has one.
    pub fn plan_file(&self) -> Option<PathBuf> {
        [self.shown(PLAN), self.file(PLAN)].into_iter().find(|path| path.is_file())
    }

    /// A file of the folder, as messages name it.
    pub fn shown(&self, file: &str) -> PathBuf {
        self.given.join(file)
    }

    /// A file of the folder, as it is opened.
    pub(super) fn file(&self, file: &str) -> PathBuf {
        self.real.join(file)
    }

    /// The first folder on the way to `file` that is a link or a file instead.
    pub(super) fn obstacle<'a>(&self, file: &'a str) -> Option<&'a str> {
        let mut parents = file.match_indices('/').map(|(end, _)| &file[..end]);
        parents.find(|parent| fs::symlink_metadata(self.file(parent)).is_ok_and(|it| !it.is_dir()))
    }

    /// Waits until other runs allow `lock`, which lasts as long as the result. The folder itself is
    /// locked, so that a reader creates nothing. Where the system has no such lock, runs go without.
    pub(super) fn lock(&self, lock: fn(&File) -> io::Result<()>) -> Option<File> {
        File::open(&self.real).ok().filter(|folder| lock(folder).is_ok())
    }

    /// The relative path from here to an existing file or folder, with `/` between its parts.
    ///
    /// A link on the way is resolved only if that saves a `..`. So a link into the project vanishes,
    /// and one that leads out of it hides where this machine keeps its cores.
    pub fn route_to(&self, target: &Path) -> Result<String> {
        let absolute =
            path::absolute(target).map_err(|error| Diagnostic::io("find", target, &error))?;
        let ups = |path: &Path| path.components().filter(|c| *c == Component::ParentDir).count();
        let starts: Vec<&Path> = absolute.ancestors().filter(|start| start.is_dir()).collect();
        let routes = starts.into_iter().rev().filter_map(|start| {
            let rest = absolute.strip_prefix(start).ok().filter(|rest| ups(rest) == 0)?;
            pathdiff::diff_paths(start.canonicalize().ok()?.join(rest), &self.real)
        });
        let route = routes.min_by_key(|route| ups(route)).filter(|route| route.is_relative());
        let parts = route.as_ref().and_then(|route| {
            let parts = route.iter().map(|part| part.to_str());
            parts.map(|part| part.filter(|part| !part.contains(char::is_control))).collect()
        });
        let parts: Vec<&str> = parts.ok_or_else(|| {
            let message = format!("a file list in {:?} cannot name {target:?}", self.given);
            Diagnostic::error("unlistable_path", message)
                .help("it needs a relative path in UTF-8 with no control character: move the file")
        })?;
        Ok(if parts.is_empty() { ".".into() } else { parts.into_iter().join("/") })
    }
}

/// What `canonicalize` will give once the missing folders on the way have been made.
pub(super) fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut real = PathBuf::new();
    for part in path::absolute(path)?.components() {
        if part == Component::ParentDir {
            real.pop();
        } else {
            real.push(part);
            real = real.canonicalize().unwrap_or(real);
        }
    }
    Ok(real)
}
