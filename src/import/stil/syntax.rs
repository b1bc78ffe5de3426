//! STIL's one shape: words, and then a `;`, or `=` and a value, or a block of more statements.

use std::ops::Range;
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::source::Source;

const MAX_DEPTH: usize = 32;

/// Labels and annotations are left out.
#[derive(Debug, Default)]
pub(super) struct Statement<'a> {
    /// With their quotes.
    pub words: Vec<&'a str>,
    pub value: Option<&'a str>,
    pub block: Vec<Statement<'a>>,
    /// Of its words.
    pub span: Range<usize>,
}

impl<'a> Statement<'a> {
    pub fn keyword(&self) -> &'a str {
        self.words.first().copied().unwrap_or_default()
    }

    /// Without its quotes; empty if there is none.
    pub fn name(&self, index: usize) -> &'a str {
        self.words.get(index).map_or("", |word| word.trim_matches('"'))
    }

    pub fn child(&self, keyword: &str) -> Option<&Self> {
        self.block.iter().find(|child| child.keyword() == keyword)
    }
}

#[derive(Clone)]
pub(super) struct Parser<'a> {
    pub source: &'a Arc<Source>,
    at: usize,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Arc<Source>) -> Self {
        Self { source, at: 0 }
    }

    /// The next statement up to its block, and whether it has one. `None` at the end of a block, or of
    /// the file if `depth` is 0.
    pub fn head(&mut self, depth: usize) -> Result<Option<(Statement<'a>, bool)>, Diagnostic> {
        let mut statement = Statement::default();
        loop {
            self.skip()?;
            let (start, rest) = (self.at, self.rest());
            let is_bare = statement.words.is_empty();
            let length = match rest.as_bytes().first() {
                None if depth == 0 && is_bare => return Ok(None),
                None => return Err(self.error("the file ends early", "check that it is whole")),
                Some(b'}') if depth > 0 && is_bare => {
                    self.at += 1;
                    return Ok(None);
                }
                Some(b'}') => {
                    return Err(self.error("this `}` is out of place", "add a `;` before it"));
                }
                Some(b'{') if rest.starts_with("{*") => {
                    self.at += self.through("*}", 2)?;
                    statement.words.clear();
                    continue;
                }
                Some(b':' | b';') if is_bare || rest.starts_with(':') => {
                    self.at += 1;
                    statement.words.clear();
                    continue;
                }
                Some(b';' | b'{') => {
                    self.at += 1;
                    return Ok(Some((statement, rest.starts_with('{'))));
                }
                Some(b'=') => {
                    self.at += 1;
                    self.skip()?;
                    let length = if self.rest().starts_with('\'') {
                        self.through("'", 1)?
                    } else {
                        self.through(";", 0)? - 1
                    };
                    statement.value = Some(&self.rest()[..length]);
                    self.at += length;
                    continue;
                }
                Some(b'\'') => self.through("'", 1)?,
                Some(b'"') => {
                    let end = self.through("\"", 1)?;
                    if rest[end..].starts_with('[') { self.through("]", end)? } else { end }
                }
                Some(_) => {
                    let ends = |c: char| c.is_whitespace() || "{};=:\"'".contains(c);
                    let word = &rest[..rest.find(ends).unwrap_or(rest.len())];
                    ["//", "/*"].iter().flat_map(|it| word.find(it)).min().unwrap_or(word.len())
                }
            };
            self.at += length;
            statement.span = if is_bare { start } else { statement.span.start }..self.at;
            statement.words.push(&rest[..length]);
        }
    }

    pub fn statement(&mut self, depth: usize) -> Result<Option<Statement<'a>>, Diagnostic> {
        let Some((mut statement, has_block)) = self.head(depth)? else { return Ok(None) };
        if has_block {
            statement.block = self.block(depth + 1)?;
        }
        Ok(Some(statement))
    }

    /// From behind its `{`.
    pub fn block(&mut self, depth: usize) -> Result<Vec<Statement<'a>>, Diagnostic> {
        if depth > MAX_DEPTH {
            return Err(self.error("the blocks are nested too deeply", "check the braces"));
        }
        std::iter::from_fn(|| self.statement(depth).transpose()).collect()
    }

    fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    /// The length up to and with the first `end` behind `skipped` bytes.
    fn through(&self, end: &str, skipped: usize) -> Result<usize, Diagnostic> {
        let found = self.rest()[skipped..].find(end).map(|at| skipped + at + end.len());
        found.ok_or_else(|| {
            self.error(&format!("no `{end}` ends this"), "check that the file is whole")
        })
    }

    fn skip(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.at = self.source.text.len() - self.rest().trim_start().len();
            if self.rest().starts_with("//") {
                self.at += self.rest().find('\n').unwrap_or(self.rest().len());
            } else if self.rest().starts_with("/*") {
                self.at += self.through("*/", 2)?;
            } else {
                return Ok(());
            }
        }
    }

    fn error(&self, message: &str, help: &str) -> Diagnostic {
        let end = self.at + self.rest().chars().next().map_or(0, char::len_utf8);
        Diagnostic::error("stil_syntax", message).help(help).at(self.source.at(self.at..end))
    }
}

/// The parts of a value, without its comments.
pub(super) fn parts(value: &str) -> impl Iterator<Item = &str> {
    let mut rest = value;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let end = if rest.starts_with("//") {
                "\n"
            } else if rest.starts_with("/*") {
                "*/"
            } else {
                break;
            };
            rest = rest.split_once(end).map_or("", |(_, after)| after);
        }
        let mut ends =
            rest.char_indices().skip(1).filter(|(_, c)| c.is_whitespace() || "/\\".contains(*c));
        let part;
        (part, rest) = rest.split_at(ends.next().map_or(rest.len(), |(at, _)| at));
        (!part.is_empty()).then_some(part)
    })
}
