//! Gives the crate a fingerprint of its source, so that no build reads what another has cached.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

fn hash(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if !path.is_dir() {
        fs::read(path)?.hash(hasher);
        return Ok(());
    }
    let entries = fs::read_dir(path)?.map(|entry| entry.map(|it| it.path()));
    let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    paths.iter().try_for_each(|path| hash(path, hasher))
}

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for input in ["Cargo.toml", "src", "templates"] {
        println!("cargo:rerun-if-changed={input}");
        hash(Path::new(input), &mut hasher)?;
    }
    println!("cargo:rustc-env=SOCDFT_FINGERPRINT={:016x}", hasher.finish());
    Ok(())
}
