//! Reads what a generated chip's folder says of it, so that it can be a mega-core of another.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::source::Source;

pub(crate) const VERSION: u64 = 1;
/// Beside the manifest, in the order of compilation.
const LISTS: [&str; 2] = ["cores.f", "rtl.f"];

/// The part of `manifest.json` that is there for an outer chip.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Chip {
    /// The name of its spec's file, with no folder.
    pub spec: String,
    pub tam_width: u32,
    pub total_cycles: u64,
    /// A decimal, as text so that it stays exact.
    pub peak_power: String,
    pub clocks: Vec<String>,
    pub resets: Vec<Reset>,
    pub bidir_ports: Vec<Bidir>,
    /// Why it cannot be a mega-core.
    pub obstacle: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Reset {
    pub pin: String,
    pub active: Active,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Bidir {
    #[serde(rename = "in")]
    pub input: String,
    #[serde(rename = "out")]
    pub output: String,
    pub enable: String,
    pub active: Active,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Active {
    High,
    Low,
}

/// A chip that can be a mega-core. Its files and folders exist, relative to the manifest's folder.
pub(crate) struct Generated {
    pub name: String,
    pub top: String,
    pub files: Vec<String>,
    pub include_dirs: Vec<String>,
    pub defines: IndexMap<String, String>,
    pub chip: Chip,
}

#[derive(Deserialize)]
struct Versioned {
    version: u64,
}

#[derive(Deserialize)]
struct Manifest {
    name: String,
    top: Option<String>,
    include_dirs: Vec<String>,
    defines: IndexMap<String, String>,
    chip: Option<Chip>,
}

/// The files that [`read`] reads.
pub(crate) fn inputs(manifest: &Path) -> impl Iterator<Item = PathBuf> {
    [manifest.to_owned()].into_iter().chain(LISTS.map(|list| manifest.with_file_name(list)))
}

/// An error has no place: it belongs where the manifest was named.
pub(crate) fn read(path: &Path) -> Result<Generated, Diagnostic> {
    let shown = path.display();
    if !path.is_file() {
        let help = "generate that chip first, and name its `manifest.json` relative to this spec";
        return Err(Diagnostic::error("io", format!("there is no file `{shown}`")).help(help));
    }
    let text = &Source::read(path)?.text;
    let unreadable = |error: serde_json::Error| damaged(path, &error.to_string());
    // The fields of a later version would only give misleading errors.
    let Versioned { version } = serde_json::from_str(text).map_err(unreadable)?;
    if version > VERSION {
        let message = format!("this socdft cannot read `{shown}`, which is of version {version}");
        let help = format!("upgrade socdft; this one reads version {VERSION}");
        return Err(Diagnostic::error("unsupported_version", message).help(help));
    }
    let Manifest { name, top, include_dirs, defines, chip } =
        serde_json::from_str(text).map_err(unreadable)?;
    let Some(top) = top else {
        let message = format!("`{shown}` is of one wrapper, which has no TAM and no test program");
        let help = "generate the whole chip, without `--core`";
        return Err(Diagnostic::error("not_a_mega_core", message).help(help));
    };
    let chip = chip.ok_or_else(|| damaged(path, "it has no `chip`"))?;
    if let Some(obstacle) = &chip.obstacle {
        let message = format!("chip `{name}` cannot be a mega-core: {obstacle}");
        let help = "change that in its spec and generate it again, or list its cores in this spec";
        return Err(Diagnostic::error("not_a_mega_core", message).help(help));
    }
    if chip.total_cycles == 0 {
        return Err(damaged(path, "its `total_cycles` is 0"));
    }

    let present = |entry: &str, is_there: fn(&Path) -> bool| {
        let beside = path.parent().unwrap_or(path).join(entry);
        if !is_there(&beside) {
            let message = format!("chip `{name}` lacks `{}`", beside.display());
            return Err(Diagnostic::error("io", message).help(REGENERATE));
        }
        Ok(beside)
    };
    let mut files = Vec::new();
    for list in LISTS {
        let list = Source::read(&present(list, Path::is_file)?)?;
        // Blanks around a path are an editor's, unless there is such a file.
        let entries = list.text.lines().filter(|line| !line.trim().is_empty());
        let entry = |line| if present(line, Path::is_file).is_ok() { line } else { line.trim() };
        files.extend(entries.map(entry).map(str::to_owned));
    }
    present("plan.json", Path::is_file)?;
    files.iter().try_for_each(|file| present(file, Path::is_file).map(drop))?;
    include_dirs.iter().try_for_each(|folder| present(folder, Path::is_dir).map(drop))?;
    if files.is_empty() {
        return Err(damaged(path, "the lists beside it are empty"));
    }
    Ok(Generated { name, top, files, include_dirs, defines, chip })
}

const REGENERATE: &str = "run `socdft generate --force` on that chip's spec";

pub(crate) fn damaged(manifest: &Path, fault: &str) -> Diagnostic {
    let message = format!("`{}` is not a sound manifest: {fault}", manifest.display());
    Diagnostic::error("invalid_manifest", message).help(REGENERATE)
}
