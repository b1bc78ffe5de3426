//! Words of the commands that messages and banners tell a user to run.

use std::path::Path;

/// As one word of a POSIX shell.
pub(super) fn word(text: &str) -> String {
    if text.chars().all(|it| it.is_ascii_alphanumeric() || "_-./+=".contains(it)) {
        return text.into();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// As one word that is no flag.
pub(super) fn path(path: &Path) -> String {
    let text = path.to_string_lossy();
    word(&if text.starts_with('-') { format!("./{text}") } else { text.into_owned() })
}
