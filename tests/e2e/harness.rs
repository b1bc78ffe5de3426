//! A scratch folder in which a test runs `socdft` and outside tools.

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use tempfile::TempDir;

pub struct Sandbox(TempDir);

/// A finished command.
#[derive(Debug)]
pub struct Run {
    pub command: String,
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn socdft(&self, args: &[&str]) -> Run {
        let other_build = std::env::var("SOCDFT_BINARY");
        self.tool(other_build.as_deref().unwrap_or(env!("CARGO_BIN_EXE_socdft")), args)
    }

    /// Runs a program in the folder. One that is missing fails the test.
    #[track_caller]
    pub fn tool(&self, program: &str, args: &[&str]) -> Run {
        let output = Command::new(program)
            .args(args)
            .current_dir(self.0.path())
            .env("SOCDFT_CACHE", self.path(".cache"))
            .output()
            .unwrap_or_else(|error| panic!("cannot run {program}: {error}; run scripts/test"));
        Run {
            command: format!("{program} {}", args.join(" ")),
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}\n{}", self.command, self.stdout, self.stderr);
        self
    }

    /// Asserts that one of the two streams holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let found = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(found, "no `{text}` from {}\n{}\n{}", self.command, self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// The absolute path of a file of the repository.
pub fn repository(name: &str) -> String {
    format!("{}/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The absolute path of a benchmark file, or `None` after saying that the test is skipped.
pub fn benchmark(name: &str) -> Option<String> {
    let Some(folder) = std::env::var_os("SOCDFT_BENCHMARKS") else {
        // Straight to the stream, since the test runner hides what a passing test prints.
        let note = format!("skipped: a test of {name} needs SOCDFT_BENCHMARKS\n");
        std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
        return None;
    };
    let path = Path::new(&folder).join(name).canonicalize().expect("the benchmark exists");
    Some(path.to_str().unwrap().to_owned())
}

/// The absolute path of every example spec.
pub fn example_specs() -> Vec<String> {
    let paths = fs::read_dir(repository("specs")).unwrap().map(|entry| entry.unwrap().path());
    let specs = paths.filter(|path| path.extension().is_some_and(|extension| extension == "yaml"));
    let mut specs: Vec<_> = specs.map(|path| path.to_str().unwrap().to_owned()).collect();
    specs.sort();
    assert!(!specs.is_empty());
    specs
}
