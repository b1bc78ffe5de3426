//! Text that stays a comment, whoever wrote it.

use std::fmt;

/// A `//` comment, wrapped to 100 columns.
#[derive(Clone, Debug)]
pub(crate) struct Comment {
    text: String,
    indent: usize,
}

impl Comment {
    const COLUMNS: usize = 100;

    pub fn new(text: &str, indent: usize) -> Self {
        let printable = |c: char| {
            if c.is_ascii_graphic() || c == ' ' { c } else { '?' }
        };
        Self { text: text.chars().map(printable).collect(), indent }
    }

    /// Tools act on a comment that opens with one of these words, so no line may.
    fn is_pragma(word: &str) -> bool {
        let word = word.to_ascii_lowercase();
        ["verilator", "synopsys", "synthesis", "pragma", "cadence"]
            .iter()
            .any(|tool| word.starts_with(tool))
    }
}

impl fmt::Display for Comment {
    /// The first line is not indented, since the template has put it in place.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("//")?;
        let mut column = self.indent + 2;
        let mut is_first = true;
        for word in self.text.split_whitespace() {
            if column + 1 + word.len() > Self::COLUMNS && !is_first {
                write!(f, "\n{:1$}//", "", self.indent)?;
                column = self.indent + 2;
                if self.text.starts_with("- ") {
                    f.write_str("  ")?;
                    column += 2;
                }
                is_first = true;
            }
            let guard = if is_first && Self::is_pragma(word) { "- " } else { "" };
            write!(f, " {guard}{word}")?;
            column += 1 + guard.len() + word.len();
            is_first = false;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_leave_the_comment() {
        assert_eq!(Comment::new("a\nendmodule", 0).to_string(), "// a?endmodule");
        assert_eq!(
            Comment::new("synopsys translate_off", 0).to_string(),
            "// - synopsys translate_off"
        );
    }
}
