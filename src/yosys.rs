//! Runs Yosys in a folder of its own, unless the cache has the result.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

use itertools::Itertools;

use crate::cache;
use crate::diagnostic::Diagnostic;
use crate::source::Source;

const SCRIPT: &str = "script.ys";
const PROBE_BYTES: usize = 64 << 10;
const QUOTED_LINES: usize = 20;

/// All paths are relative, and plain enough for a script.
pub(crate) struct Job {
    /// Each path and its text.
    pub files: Vec<(String, String)>,
    /// Further folders that must exist.
    pub folders: Vec<String>,
    pub script: String,
    /// The file that the script writes.
    pub result: &'static str,
}

impl Job {
    /// `purpose` completes "Yosys could not".
    pub fn run(&self, purpose: &str) -> Result<Arc<Source>, Diagnostic> {
        let key = self.files.iter().flat_map(|(path, text)| [&**path, text]).chain([&*self.script]);
        let entry = cache::Entry::new(self.result, key);
        let text = entry.or_make(|| self.execute(purpose))?;
        Ok(Source::new(entry.path, text))
    }

    fn execute(&self, purpose: &str) -> Result<String, Diagnostic> {
        let scratch = tempfile::Builder::new().prefix("socdft-").tempdir();
        let scratch = scratch
            .map_err(|error| Diagnostic::io("create a folder in", &std::env::temp_dir(), &error))?;
        let of_files = self.files.iter().filter_map(|(path, _)| Path::new(path).parent());
        for folder in of_files
            .chain(self.folders.iter().map(Path::new))
            .map(|folder| scratch.path().join(folder))
        {
            fs::create_dir_all(&folder)
                .map_err(|error| Diagnostic::io("create", &folder, &error))?;
        }
        for (path, text) in
            self.files.iter().map(|(path, text)| (&**path, text)).chain([(SCRIPT, &self.script)])
        {
            let path = scratch.path().join(path);
            fs::write(&path, text).map_err(|error| Diagnostic::io("write", &path, &error))?;
        }
        let output = Command::new("yosys")
            .args(["-q", SCRIPT])
            .current_dir(&scratch)
            .stdin(Stdio::null())
            .output();
        let output = output.map_err(|error| {
            Diagnostic::error("missing_tool", format!("cannot run `yosys` to {purpose}: {error}"))
                .help("install it; on Debian, `apt-get install yosys`")
        })?;
        if !output.status.success() {
            let log = String::from_utf8_lossy(&output.stderr);
            let log = log.lines().collect_vec();
            let help = format!(
                "mend what it names. It said:\n{}",
                log[log.len().saturating_sub(QUOTED_LINES)..].join("\n")
            );
            return Err(Diagnostic::error("yosys", format!("Yosys could not {purpose}")).help(help));
        }
        // Yosys does not notice a full disk, and a result that is cut short must not reach the cache.
        let probe = scratch.path().join("room");
        fs::write(&probe, [b'\n'; PROBE_BYTES])
            .map_err(|error| Diagnostic::io("write", &probe, &error))?;
        Ok(Source::read(&scratch.path().join(self.result))?.text.clone())
    }
}
