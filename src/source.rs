//! Reads a user's text file, whatever its encoding and line ends.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::Deserialize;

use crate::diagnostic::Diagnostic;
pub(crate) use crate::location::{Location, Source};

/// The largest file that is read.
pub(crate) const MAX_FILE_BYTES: u64 = 256 << 20;

/// How the files of gzip, zip, xz and zstd start.
const COMPRESSED: [&[u8]; 4] = [b"\x1f\x8b", b"PK\x03\x04", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"];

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
        if COMPRESSED.iter().any(|start| bytes.starts_with(start)) {
            let message = format!("`{}` is compressed, and no text", path.display());
            return Err(Diagnostic::error("compressed", message)
                .help("decompress it, or save it as plain text"));
        }
        Ok(Self::new(path, decode(&bytes)))
    }

    /// The error says what is wrong, and where.
    pub fn json<'a, T: Deserialize<'a>>(self: &'a Arc<Self>) -> Result<T, (String, Location)> {
        let text = &self.text;
        serde_json::from_str(text).map_err(|error| {
            let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
            let after = (lines.map(str::len).sum::<usize>() + error.column()).min(text.len());
            let at = (0..after).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
            let width = text[at..].chars().next().map_or(0, char::len_utf8);
            let reason = error.to_string();
            let reason = reason.rsplit_once(" at line ").map_or(&*reason, |(reason, _)| reason);
            (reason.to_owned(), self.at(at..at + width))
        })
    }
}

/// The text in UTF-8, with `\n` line ends and no byte-order mark.
pub(crate) fn decode(bytes: &[u8]) -> String {
    // Every format that we read starts with ASCII, so a zero byte there gives UTF-16 away.
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [1..=0x7f, 0, ..]) => UTF_16LE,
        (None, [0, 1..=0x7f, ..]) => UTF_16BE,
        _ => UTF_8,
    };
    let mut text = String::new();
    if encoding == UTF_8 {
        // One comment in another encoding must not change how the rest reads.
        for chunk in bytes.utf8_chunks() {
            text += chunk.valid();
            text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
        }
    } else {
        text += &encoding.decode_without_bom_handling(bytes).0;
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // Files that were joined have a mark each, and DOS ends a file with Control-Z.
    if text.contains('\u{feff}') {
        text = text.trim_start_matches('\u{feff}').replace("\n\u{feff}", "\n");
    }
    text.truncate(text.trim_end_matches('\x1a').len());
    text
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
        let files: [Vec<u8>; 8] = [
            format!("{windows}\x1a").into_bytes(),
            marked.replace("\nb", "\n\u{feff}b").into_bytes(),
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
        assert_eq!(decode(&["é.v # ".as_bytes(), b"\xb5"].concat()), "é.v # µ");
    }
}
