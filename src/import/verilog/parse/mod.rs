//! Parses one header, declaration or function at a time into a [`Scope`].
//!
//! A word that only SystemVerilog reserves is a keyword where a name could not stand, so one
//! grammar reads both languages whatever a file is called.

mod expression;
mod function;
mod items;
mod literal;
mod ports;
mod types;

use std::sync::Arc;

use super::lexer::Token;
use super::limits;
use super::syntax::{Enumeration, Item, Scope};
use crate::diagnostic::Diagnostic;

pub(super) use function::function;
pub(super) use items::item;
pub(super) use ports::header;

type Parsed<T> = Result<T, Diagnostic>;

struct Parser<'a> {
    /// Never empty.
    tokens: &'a [Token],
    at: usize,
    depth: usize,
    operators: usize,
    /// Those met so far, whose members belong to the enclosing scope.
    enumerations: Vec<Arc<Enumeration>>,
}

impl<'a> Parser<'a> {
    fn new(tokens: &'a [Token]) -> Self {
        Self { tokens, at: 0, depth: 0, operators: 0, enumerations: Vec::new() }
    }

    /// The next token, or the last when there is no more.
    fn here(&self) -> &'a Token {
        &self.tokens[self.at.min(self.tokens.len() - 1)]
    }

    /// The text of a coming token: empty beyond the end.
    fn text(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", Token::text)
    }

    fn is_name(&self, ahead: usize) -> bool {
        self.tokens.get(self.at + ahead).is_some_and(Token::is_name)
    }

    fn take(&mut self) -> &'a Token {
        let token = self.here();
        self.at += 1;
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.text(0) == text;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.here().expected(&format!("`{text}`"))) }
    }

    fn name(&mut self) -> Parsed<Token> {
        let reserved = matches!(
            self.text(0),
            "input" | "output" | "inout" | "wire" | "reg" | "signed" | "parameter" | "localparam"
        );
        if self.is_name(0) && !reserved {
            Ok(self.take().clone())
        } else {
            Err(self.here().expected("a name"))
        }
    }

    /// One or more elements with commas between them, and the `closer`.
    fn list<T>(
        &mut self,
        closer: &str,
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut elements = vec![element(self)?];
        while self.eat(",") {
            elements.push(element(self)?);
        }
        self.expect(closer)?;
        Ok(elements)
    }

    /// The first position from `from` on with one of the `stops` outside brackets, or with a
    /// closing bracket that was not opened.
    fn find(&self, from: usize, stops: &[&str]) -> usize {
        let mut depth = 0;
        let stop = self.tokens.iter().skip(from).position(|token| {
            depth += token.nesting();
            depth < 0 || depth == 0 && stops.contains(&token.text())
        });
        stop.map_or(self.tokens.len(), |offset| from + offset)
    }

    /// The position after the brackets that open at `open`.
    fn after_brackets(&self, open: usize) -> usize {
        self.find(open + 1, &[]) + 1
    }

    /// Parses up to `end`, and goes on from there even after a failure.
    fn up_to<T>(&mut self, end: usize, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let parsed = parse(self).and_then(|parsed| {
            if self.at == end { Ok(parsed) } else { Err(self.here().expected("an operator")) }
        });
        self.at = end;
        parsed
    }

    /// Every recursion of the grammar passes through here.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= limits::NESTING {
            return Err(limits::exceeded(format!("this nests more than {} deep", limits::NESTING))
                .at(self.here().location())
                .help("give its parts names of their own"));
        }
        if self.depth == 0 {
            self.operators = 0;
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn declare_enumerators(self, scope: &mut Scope) {
        for enumeration in self.enumerations {
            for (index, member) in enumeration.members.iter().enumerate() {
                scope.declare(&member.name, Item::Enumerator(Arc::clone(&enumeration), index));
            }
        }
    }
}
