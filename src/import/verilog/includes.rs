//! Finds included files, and remembers which they were and where they lay.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::lexer::Token;
use crate::diagnostic::Diagnostic;
use crate::source::Source;

pub(super) struct Includes {
    pub files: Vec<PathBuf>,
    /// The folders given, then those of including files in which something was found.
    pub folders: Vec<PathBuf>,
    given: usize,
    /// By canonical path.
    sources: HashMap<PathBuf, Arc<Source>>,
}

impl Includes {
    pub fn new(given: &[PathBuf]) -> Self {
        let (files, sources) = Default::default();
        Self { files, folders: given.to_vec(), given: given.len(), sources }
    }

    /// The file that a `directive` names, and whether this is its first use.
    pub fn open(
        &mut self,
        name: &str,
        directive: &Token,
    ) -> Result<(Arc<Source>, bool), Diagnostic> {
        let location = directive.location();
        let own = location.source.path.parent().filter(|own| !own.as_os_str().is_empty());
        let own = own.unwrap_or(Path::new(".")).to_owned();
        let (given, found) = self.folders.split_at(self.given);
        let holds_it = |folder: &&PathBuf| folder.join(name).is_file();
        let Some(folder) = given.iter().chain([&own]).chain(found).find(holds_it).cloned() else {
            return Err(directive
                .error("missing_include", format!("cannot find the included file `{name}`"))
                .help("add its folder to the include folders"));
        };
        let path = folder.join(name);
        if Path::new(name).is_relative() && !self.folders.contains(&folder) {
            self.folders.push(folder);
        }
        let canonical = path.canonicalize().unwrap_or_else(|_| path.clone());
        if let Some(source) = self.sources.get(&canonical) {
            return Ok((Arc::clone(source), false));
        }
        let source = Source::read(&path).map_err(|error| error.at(location))?;
        self.sources.insert(canonical, Arc::clone(&source));
        self.files.push(path);
        Ok((source, true))
    }
}
