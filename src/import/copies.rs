//! The user's Verilog as files for another tool: in UTF-8, and under paths that mean nothing more to Make, a
//! shell or a script.

use std::path::{Component, Path};

use itertools::Itertools;

use crate::diagnostic::{Diagnostic, Result};
use crate::soc::RtlSources;
use crate::source::Source;

/// The files keep their places relative to each other, so that includes are found.
pub(crate) struct Copies {
    /// Each path and its text.
    pub texts: Vec<(String, String)>,
    /// Those to compile, in order. Any defines are in the first.
    pub files: Vec<String>,
    pub include_dirs: Vec<String>,
}

impl Copies {
    /// With all paths starting with `folder`.
    pub fn of(sources: &RtlSources, folder: &str) -> Result<Self> {
        let all = || sources.files.iter().chain(&sources.included).chain(&sources.include_dirs);
        let parts: Vec<Vec<String>> = all().map(|path| parts_of(path)).try_collect()?;
        let shared = (0..).take_while(|&depth| {
            parts.iter().all(|path| path.len() > depth + 1)
                && parts.iter().map(|path| &path[depth]).dedup().count() == 1
        });
        let shared = shared.count();
        let place = |path: &Path| -> Result<String> {
            Ok(format!(
                "{folder}/{}",
                parts_of(path)?[shared..].iter().map(|part| plain(part)).join("/")
            ))
        };

        let mut texts = Vec::new();
        if !sources.defines.is_empty() {
            let mut defines =
                sources.defines.iter().map(|(name, text)| format!("`define {name} {text}\n\n"));
            texts.push((format!("{folder}.vh"), defines.join("")));
        }
        for path in &sources.files {
            texts.push((place(path)?, Source::read(path)?.text.clone()));
        }
        let files = texts.iter().map(|(path, _)| path.clone()).unique().collect();
        for path in &sources.included {
            // The name is spelled out in an include, so it stays as it is.
            let copy =
                Path::new(&place(path)?).with_file_name(path.file_name().unwrap_or_default());
            texts.push((copy.to_string_lossy().into_owned(), Source::read(path)?.text.clone()));
        }
        let include_dirs = sources.include_dirs.iter().map(|path| place(path)).try_collect()?;
        Ok(Self { texts, files, include_dirs })
    }
}

/// The names on the way to `path` from the root, with `..` worked out.
fn parts_of(path: &Path) -> Result<Vec<String>> {
    let absolute = std::path::absolute(Path::new(".").join(path))
        .map_err(|error| Diagnostic::io("find", path, &error))?;
    let mut parts = Vec::new();
    for component in absolute.components() {
        match component {
            Component::Normal(name) => parts.push(name.to_string_lossy().into_owned()),
            Component::ParentDir => drop(parts.pop()),
            _ => {}
        }
    }
    Ok(parts)
}

fn plain(name: &str) -> String {
    let keep = |byte: u8| byte.is_ascii_alphanumeric() || b"._-".contains(&byte);
    name.bytes()
        .map(|byte| if keep(byte) { char::from(byte).to_string() } else { format!("_{byte:02x}") })
        .collect()
}
