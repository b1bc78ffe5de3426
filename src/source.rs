//! Reads a user's text file, whatever its encoding and line ends.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::Diagnostic;
pub(crate) use crate::location::{Location, Source};

/// The largest file that is read.
pub(crate) const MAX_FILE_BYTES: u64 = 256 << 20;

impl Source {
    pub fn read(path: &Path) -> Result<Arc<Self>, Diagnostic> {
        let unreadable = |error| Diagnostic::io("read", path, &error);
        let file = File::open(path).map_err(unreadable)?;
        let stated = file.metadata().map_err(unreadable)?.len();
        let mut bytes = Vec::new();
        if stated <= MAX_FILE_BYTES {
            // A pipe or a device states no length, so the read is capped as well.
            file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        }
        if stated.max(bytes.len() as u64) > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 20;
            let message = format!("`{}` is larger than {limit} MiB", path.display());
            return Err(Diagnostic::error("too_large", message)
                .help("check that this is the file you meant, or split it"));
        }
        Ok(Self::new(path, decode(&bytes)))
    }
}

fn decode(bytes: &[u8]) -> String {
    // Every format that we read starts with ASCII, so a zero byte there gives UTF-16 away.
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [1..=0x7f, 0, ..]) => UTF_16LE,
        (None, [0, 1..=0x7f, ..]) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => WINDOWS_1252,
    };
    let (text, _) = encoding.decode_with_bom_removal(bytes);
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_reads_alike() {
        let clean = "name: a # 5 µW\nb\n";
        let windows = clean.replace('\n', "\r\n");
        let marked = format!("\u{feff}{windows}");
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let files: [Vec<u8>; 6] = [
            marked.clone().into_bytes(),
            little(&marked),
            little(&windows),
            big(&marked),
            big(&windows),
            WINDOWS_1252.encode(&windows).0.into_owned(),
        ];
        for bytes in files {
            assert_eq!(decode(&bytes), clean);
        }
    }
}
