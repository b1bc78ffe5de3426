//! A text macro: its definition, and the text that a use of it stands for.

use std::collections::HashMap;

use super::lexer::{Kind, Lexer, Token, first_length, in_word, string_length};
use crate::diagnostic::Diagnostic;

pub(super) struct Macro {
    /// The default of each argument. `None` for a macro with no parentheses.
    defaults: Option<Vec<Option<String>>>,
    body: Vec<Piece>,
}

enum Piece {
    Text(String),
    Argument(usize),
}

impl Macro {
    pub fn plain(text: &str) -> Self {
        Self { defaults: None, body: vec![Piece::Text(text.to_owned())] }
    }

    /// `line` is what follows the `name` in a `` `define ``.
    pub fn define(name: &Token, line: &str) -> Result<Self, Diagnostic> {
        let Some(rest) = line.strip_prefix('(') else {
            return Ok(Self { defaults: None, body: pieces(line, &HashMap::new()) });
        };
        let mut lexer = Lexer::of_macro(rest.to_owned(), name);
        let formals = arguments(name, || lexer.token())?;
        let (mut positions, mut defaults) = (HashMap::new(), Vec::new());
        for formal in formals.iter().filter(|formal| !formal.is_empty()) {
            let (formal, default) = match formal.split_once('=') {
                Some((formal, default)) => (formal, Some(default.trim_start().to_owned())),
                None => (formal.as_str(), None),
            };
            positions.insert(formal.trim(), defaults.len());
            defaults.push(default);
        }
        Ok(Self { defaults: Some(defaults), body: pieces(lexer.rest(), &positions) })
    }

    pub fn takes_arguments(&self) -> bool {
        self.defaults.is_some()
    }

    /// The pieces of the text, apart so that the caller can bound their sum before joining them.
    pub fn expand<'a>(
        &'a self,
        used: &Token,
        given: &'a [String],
    ) -> Result<Vec<&'a str>, Diagnostic> {
        let defaults = self.defaults.as_deref().unwrap_or_default();
        let miscounted = || {
            let (name, wanted, given) = (&used.text()[1..], defaults.len(), given.len());
            used.error(
                "verilog_syntax",
                format!("macro `{name}` has the wrong number of arguments"),
            )
            .help(format!("it takes {wanted} and is given {given}"))
        };
        if given.len() > defaults.len() && given != [""] {
            return Err(miscounted());
        }
        let value = |(index, default): (usize, &'a Option<String>)| match given.get(index) {
            Some(text) if !text.is_empty() || default.is_none() => Some(text.as_str()),
            _ => default.as_deref(),
        };
        let values: Option<Vec<&str>> = defaults.iter().enumerate().map(value).collect();
        let values = values.ok_or_else(miscounted)?;
        let text = |piece: &'a Piece| match piece {
            Piece::Text(text) => text.as_str(),
            Piece::Argument(index) => values[*index],
        };
        Ok(self.body.iter().map(text).collect())
    }

    /// What a use costs even if it yields no text.
    pub fn overhead(&self) -> usize {
        self.body.len() + self.defaults.as_ref().map_or(0, Vec::len)
    }
}

/// The texts between commas, from after an opening parenthesis to the one that closes it.
pub(super) fn arguments(
    used: &Token,
    mut next: impl FnMut() -> Result<Token, Diagnostic>,
) -> Result<Vec<String>, Diagnostic> {
    let (mut all, mut text, mut depth) = (Vec::new(), String::new(), 0);
    loop {
        let token = next()?;
        depth += token.nesting();
        if token.kind == Kind::End {
            let unclosed = used.error("verilog_syntax", "the arguments of this macro never end");
            return Err(unclosed.help("add `)`"));
        } else if depth < 0 {
            all.push(text);
            return Ok(all);
        } else if depth == 0 && token.is(",") {
            all.push(std::mem::take(&mut text));
        } else {
            text.extend((token.spaced && !text.is_empty()).then_some(' '));
            text.push_str(token.text());
            text.extend((token.kind == Kind::Escaped).then_some(' '));
        }
    }
}

/// Finds the arguments in a body. Two backticks part words and vanish, which pastes them.
fn pieces(body: &str, positions: &HashMap<&str, usize>) -> Vec<Piece> {
    let (mut pieces, mut text, mut rest) = (Vec::new(), String::new(), body.trim_start());
    while !rest.is_empty() {
        let length = match rest.as_bytes() {
            [b'`', b'\\', b'`', b'"', ..] => 4,
            [b'`', b'`' | b'"', ..] => 2,
            [b'"', ..] => string_length(rest),
            _ => rest.bytes().take_while(|&byte| in_word(byte)).count().max(first_length(rest)),
        };
        let (word, after) = rest.split_at(length);
        if let Some(&index) = positions.get(word) {
            pieces.extend([Piece::Text(std::mem::take(&mut text)), Piece::Argument(index)]);
        } else if word != "``" {
            text.push_str(word);
        }
        rest = after;
    }
    pieces.push(Piece::Text(text.trim_end().to_owned()));
    pieces
}
