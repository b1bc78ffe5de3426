//! Keeps the results of synthesis and test generation, under a hash of all that they depend on.
//!
//! It is only ever a saving: an entry that is missing or damaged is made again, and one that cannot be
//! written is not kept.

use std::env::var_os;
use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use itertools::Itertools;
use sha2::{Digest, Sha256};

use crate::replace::replace;

/// The place of one result.
pub(crate) struct Entry {
    /// Its bare name if there is no folder for the cache.
    pub path: PathBuf,
    is_kept: bool,
}

/// In hexadecimal. No two lists of parts share their input to the hash.
pub(crate) fn digest<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    format!("{:02x}", hasher.finalize().iter().format(""))
}

impl Entry {
    pub fn new<'a>(extension: &str, key: impl IntoIterator<Item = &'a str>) -> Self {
        let name =
            format!("{}.{extension}", digest([env!("SOCDFT_FINGERPRINT")].into_iter().chain(key)));
        let folder = folder();
        Self { is_kept: folder.is_some(), path: folder.unwrap_or_default().join(name) }
    }

    /// The text that is kept here, or else what `make` gives, which is then kept.
    pub fn or_make<E>(&self, make: impl FnOnce() -> Result<String, E>) -> Result<String, E> {
        if let Some(text) = self.read() {
            return Ok(text);
        }
        let text = make()?;
        if self.is_kept {
            let _ = self.write(&text);
        }
        Ok(text)
    }

    /// The last line of the file is a checksum of the rest.
    fn read(&self) -> Option<String> {
        let file = fs::read_to_string(&self.path).ok().filter(|_| self.is_kept)?;
        let (text, checksum) = file.rsplit_once('\n')?;
        (digest([text]) == checksum).then(|| text.to_owned())
    }

    fn write(&self, text: &str) -> io::Result<()> {
        let folder = self.path.parent().ok_or(io::ErrorKind::NotFound)?;
        fs::create_dir_all(folder)?;
        replace(&self.path, |draft| write!(draft, "{text}\n{}", digest([text])))
    }
}

fn folder() -> Option<PathBuf> {
    let set = |name| var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let of_user = || set("XDG_CACHE_HOME").or_else(|| Some(set("HOME")?.join(".cache")));
    set("SOCDFT_CACHE").or_else(|| Some(of_user()?.join("socdft")))
}
