//! Cuts text into tokens. Any character makes some token, so that bodies can hold anything.

use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::source::{Location, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// An identifier or a keyword. Which one depends on the dialect, so the parser decides.
    Word,
    Escaped,
    /// `$clog2`
    System,
    /// A digit and the letters that follow: `12`, `1.5e3`, `10ns`.
    Number,
    /// `'hff` or `'1`. The size is a token apart, since a macro may give it.
    Based,
    Text,
    Directive,
    Symbol,
    /// The end of a file.
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    /// Whether white space or a comment precedes it.
    pub spaced: bool,
    source: Arc<Source>,
    span: (u32, u32),
    origin: Option<Arc<Location>>,
}

impl Token {
    pub fn text(&self) -> &str {
        &self.source.text[self.span.0 as usize..self.span.1 as usize]
    }

    pub fn is(&self, text: &str) -> bool {
        self.text() == text
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Escaped)
    }

    /// The text without the backslash of an escaped name.
    pub fn name(&self) -> &str {
        &self.text()[usize::from(self.kind == Kind::Escaped)..]
    }

    /// 1 for an opening bracket, -1 for a closing one.
    pub fn nesting(&self) -> isize {
        match self.text() {
            "(" | "[" | "{" | "'{" | "(*" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }

    /// Its place in a user's file: for what a macro yields, the use of the macro.
    pub fn location(&self) -> Location {
        match &self.origin {
            Some(origin) => Location::clone(origin),
            None => self.source.at(self.span.0 as usize..self.span.1 as usize),
        }
    }

    pub fn error(&self, code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, message).at(self.location())
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.kind {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{:.40}`", self.text()),
        };
        self.error("verilog_syntax", format!("expected {what}, found {found}"))
            .help("correct the source, or give a file with a plain header of the module instead")
    }
}

/// Longer symbols come before those that they start with.
const SYMBOLS: [&str; 37] = [
    "<<<=", ">>>=", "<<<", ">>>", "<<=", ">>=", "===", "!==", "==?", "!=?", "**", "<<", ">>", "<=",
    ">=", "==", "!=", "&&", "||", "~&", "~|", "~^", "^~", "+:", "-:", "::", "++", "--", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=", "'{",
];

pub(super) struct Lexer {
    source: Arc<Source>,
    at: usize,
    origin: Option<Arc<Location>>,
}

impl Lexer {
    pub fn of_file(source: Arc<Source>) -> Self {
        Self { source, at: 0, origin: None }
    }

    /// Reads the `text` that the macro at `used` stands for.
    pub fn of_macro(text: String, used: &Token) -> Self {
        let origin = used.origin.clone().unwrap_or_else(|| Arc::new(used.location()));
        Self { source: Source::new("", text), at: 0, origin: Some(origin) }
    }

    pub fn is_file(&self) -> bool {
        self.origin.is_none()
    }

    pub fn token(&mut self) -> Result<Token, Diagnostic> {
        let blank = blank_length(self.rest());
        self.at += blank;
        let (kind, length) = measure(self.rest());
        let unclosed = self.rest().starts_with("/*");
        let token = Token {
            kind,
            spaced: blank > 0,
            source: Arc::clone(&self.source),
            span: (self.at as u32, (self.at + length) as u32),
            origin: self.origin.clone(),
        };
        self.at += length;
        if unclosed {
            return Err(token.error("verilog_syntax", "this comment never ends").help("add `*/`"));
        }
        Ok(token)
    }

    /// The rest of the line and of those that a backslash joins to it, without comments.
    pub fn line(&mut self) -> String {
        let mut line = String::new();
        let mut quoted = false;
        loop {
            let rest = self.rest();
            let first_line = || &rest[..rest.find('\n').unwrap_or(rest.len())];
            let (length, kept) = match rest.as_bytes() {
                [] | [b'\n', ..] => return line,
                [b'\\', ..] if rest[1..].trim_start_matches([' ', '\t']).starts_with('\n') => {
                    (first_line().len() + 1, "\n")
                }
                [b'`', b'\\', b'`', b'"', ..] => (4, &rest[..4]),
                [b'`', b'"', ..] => {
                    quoted = !quoted;
                    (2, &rest[..2])
                }
                [b'/', b'/', ..] if !quoted => {
                    let comment = first_line().trim_end();
                    (comment.strip_suffix('\\').unwrap_or(comment).len(), "")
                }
                [b'/', b'*', ..] if !quoted => {
                    (rest[2..].find("*/").map_or(rest.len(), |end| end + 4), " ")
                }
                [b'"', ..] => (string_length(rest), &rest[..string_length(rest)]),
                _ => (first_length(rest), &rest[..first_length(rest)]),
            };
            line.push_str(kept);
            self.at += length;
        }
    }

    /// Skips text that is not Verilog.
    pub fn skip_past(&mut self, marker: &str) {
        self.at += self.rest().find(marker).map_or(self.rest().len(), |at| at + marker.len());
    }

    pub fn rest(&self) -> &str {
        &self.source.text[self.at..]
    }
}

/// The bytes of white space and comments that `text` starts with.
fn blank_length(text: &str) -> usize {
    let mut at = 0;
    loop {
        at += match text.as_bytes()[at..] {
            [0..=b' ', ..] => 1,
            [b'/', b'/', ..] => text[at..].find('\n').unwrap_or(text.len() - at),
            [b'/', b'*', ..] => match text[at + 2..].find("*/") {
                Some(end) => end + 4,
                None => return at,
            },
            _ => return at,
        };
    }
}

/// The kind and length of the token that `text` starts with.
fn measure(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let run = |from: usize, within: fn(u8) -> bool| {
        from + bytes[from..].iter().take_while(|&&byte| within(byte)).count()
    };
    let based = |from: usize| {
        let start = run(from, |byte| byte == b' ' || byte == b'\t');
        // After decimal digits a `?` is the operator.
        let end = match bytes[from - 1] {
            b'd' | b'D' => run(start, |byte| byte.is_ascii_digit() || b"_xXzZ".contains(&byte)),
            _ => run(start, |byte| byte.is_ascii_hexdigit() || b"_xXzZ?".contains(&byte)),
        };
        (Kind::Based, if end > start { end } else { from })
    };
    let is_base = |byte| b"bodhBODH".contains(byte);
    match bytes {
        [] => (Kind::End, 0),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Kind::Word, run(1, in_word)),
        [b'0'..=b'9', ..] => (Kind::Number, run(1, |byte| in_word(byte) || byte == b'.')),
        [b'\\', b'!'..=0xff, ..] => (Kind::Escaped, run(1, |byte| byte > b' ')),
        [b'$', ..] => (Kind::System, run(1, in_word)),
        [b'"', ..] => (Kind::Text, string_length(text)),
        [b'`', b'\\', b'`', b'"', ..] => (Kind::Symbol, 4),
        [b'`', b'"' | b'`', ..] => (Kind::Symbol, 2),
        [b'`', ..] => (Kind::Directive, run(1, in_word)),
        [b'\'', b's' | b'S', base, ..] if is_base(base) => based(3),
        [b'\'', base, ..] if is_base(base) => based(2),
        [b'\'', b'0' | b'1' | b'x' | b'X' | b'z' | b'Z', ..] => (Kind::Based, 2),
        // An attribute opens, unless this is `@(*)`.
        [b'(', b'*', ..] if !text[2 + blank_length(&text[2..])..].starts_with(')') => {
            (Kind::Symbol, 2)
        }
        [b'(' | b')' | b'[' | b']' | b',' | b';' | b'.', ..] | [b':', b'0'..=b'9', ..] => {
            (Kind::Symbol, 1)
        }
        _ => {
            let symbol = SYMBOLS.iter().find(|symbol| text.starts_with(**symbol));
            (Kind::Symbol, symbol.map_or(first_length(text), |symbol| symbol.len()))
        }
    }
}

pub(super) fn in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

pub(super) fn first_length(text: &str) -> usize {
    text.chars().next().map_or(0, char::len_utf8)
}

/// The length of the string that `text` starts with. One left open ends with its line.
pub(super) fn string_length(text: &str) -> usize {
    if let Some(end) = text.strip_prefix("\"\"\"").and_then(|rest| rest.find("\"\"\"")) {
        return end + 6;
    }
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return at + 1,
            b'\n' => return at,
            b'\\' => _ = bytes.next(),
            _ => {}
        }
    }
    text.len()
}
