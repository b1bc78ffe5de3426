//! Identifiers, escaped when printed if any dialect needs it.

use std::fmt;

use super::{Range, keywords};

/// A name as the user means it: with no backslash and no closing space.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ident(String);

impl Ident {
    /// `None` for what no escape can carry: nothing, white space or anything but ASCII. A backtick
    /// or a quote is refused too, since preprocessors act on them even inside an escaped name.
    pub fn new(name: &str) -> Option<Self> {
        let printable = |c: char| c.is_ascii_graphic() && c != '`' && c != '"';
        (!name.is_empty() && name.chars().all(printable)).then(|| Self(name.to_owned()))
    }

    /// A name of our own, made of literals and names that were checked before.
    pub fn own(name: impl AsRef<str>) -> Self {
        Self::new(name.as_ref()).expect("generated names are printable")
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The name with `_` for each odd character, for a part of another name.
    pub fn hint(&self) -> String {
        let start = if self.0.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        format!("{start}{}", self.0.replace(|c: char| !c.is_ascii_alphanumeric(), "_"))
    }

    /// One bit of the net of this name, as a message shows it.
    pub fn bit_name(&self, range: Option<Range>, offset: u32) -> String {
        range.map_or(self.0.clone(), |range| format!("{}[{}]", self.0, range.index_at(offset)))
    }

    /// Whether `name` has the form of a simple identifier. It may still be a keyword.
    pub fn is_simple(name: &str) -> bool {
        name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    }

    /// Whether Verilog-2005 allows this name unescaped while SystemVerilog reserves it.
    pub fn is_system_verilog_keyword(&self) -> bool {
        keywords::in_system_verilog_only(&self.0)
    }
}

impl fmt::Display for Ident {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if Self::is_simple(&self.0)
            && !keywords::in_verilog(&self.0)
            && !self.is_system_verilog_keyword()
        {
            f.pad(&self.0)
        } else {
            f.pad(&format!("\\{} ", self.0))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_names_are_escaped() {
        let shown = |name| Ident::new(name).unwrap().to_string();
        assert_eq!(shown("data_in"), "data_in");
        assert_eq!(shown("output"), "\\output ");
        assert_eq!(shown("logic"), "\\logic ");
        assert_eq!(shown("a[3]"), "\\a[3] ");
        assert_eq!(shown("3d"), "\\3d ");
        for name in ["", "a b", "a\nb", "`a", "µ"] {
            assert_eq!(Ident::new(name), None);
        }
    }
}
