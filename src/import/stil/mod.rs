//! Reads STIL (IEEE 1450): its definitions here, its patterns cycle by cycle in [`run`], and the scan
//! test that those cycles make in [`scan`].

mod run;
pub(crate) mod scan;
mod syntax;
mod wave;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use wave::Wave;

use self::run::Cycle;
use self::syntax::{Parser, Statement};
use crate::diagnostic::Diagnostic;
use crate::source::Source;

type Result<T> = std::result::Result<T, Diagnostic>;

const MAX_SIGNALS: usize = 1 << 20;
/// Of all groups together.
const MAX_MEMBERS: usize = 1 << 24;

pub(crate) struct Stil<'a> {
    source: &'a Arc<Source>,
    pub signals: Vec<Signal>,
    pub chains: Vec<Chain<'a>>,
    /// Signals and groups.
    names: HashMap<String, Vec<usize>>,
    members: usize,
    /// For each signal, its waveform characters.
    tables: HashMap<&'a str, Vec<Vec<(u8, Wave)>>>,
    /// By name, and by whether it is a macro.
    routines: HashMap<(&'a str, bool), Statement<'a>>,
    bursts: HashMap<&'a str, Statement<'a>>,
    /// Each from behind its `{`.
    patterns: HashMap<&'a str, Parser<'a>>,
    exec: Option<Statement<'a>>,
}

pub(crate) struct Signal {
    pub name: String,
    pub is_output: bool,
    pub span: Range<usize>,
}

pub(crate) struct Chain<'a> {
    pub name: &'a str,
    pub input: usize,
    pub output: usize,
    pub length: usize,
    /// From the scan input on. None, or `length` of them.
    pub cells: Vec<&'a str>,
    pub inverts: bool,
    pub span: Range<usize>,
}

impl<'a> Stil<'a> {
    pub fn read(source: &'a Arc<Source>) -> Result<Self> {
        let (signals, chains, names, tables, routines, bursts, patterns) = Default::default();
        let mut stil = Self {
            source,
            signals,
            chains,
            names,
            members: 0,
            tables,
            routines,
            bursts,
            patterns,
            exec: None,
        };
        let mut parser = Parser::new(source);
        if !matches!(parser.clone().head(0), Ok(Some((first, _))) if first.keyword() == "STIL") {
            let message = format!("`{}` does not start with `STIL`", source.path.display());
            let help = "name a STIL file; decompress it first if it is compressed";
            return Err(Diagnostic::error("stil_syntax", message).help(help));
        }
        while let Some((mut statement, has_block)) = parser.head(0)? {
            if has_block && statement.keyword() == "Pattern" {
                // They are read again as they run, and never held whole.
                stil.patterns.insert(statement.name(1), parser.clone());
                while parser.statement(1)?.is_some() {}
                continue;
            }
            if has_block {
                statement.block = parser.block(1)?;
            }
            stil.define(statement)?;
        }
        Ok(stil)
    }

    pub fn error(&self, span: &Range<usize>, message: String, help: &str) -> Diagnostic {
        Diagnostic::error("stil", message).help(help).at(self.source.at(span.clone()))
    }

    pub fn unsupported(&self, span: &Range<usize>, what: &str, help: &str) -> Diagnostic {
        let error = Diagnostic::error("stil_unsupported", format!("{what} is not supported"));
        error.help(help).at(self.source.at(span.clone()))
    }

    fn refuse(&self, statement: &Statement) -> Diagnostic {
        let what = format!("STIL's `{}`", statement.keyword());
        self.unsupported(
            &statement.span,
            &what,
            "have the tool write plain STIL 1.0 in one file, without it",
        )
    }

    fn define(&mut self, statement: Statement<'a>) -> Result<()> {
        match statement.keyword() {
            "STIL" | "Header" | "UserKeywords" | "Spec" | "Selector" | "Environment" => {}
            "Signals" | "SignalGroups" => {
                statement.block.iter().try_for_each(|it| self.declare(it))?
            }
            "Timing" => statement.block.iter().try_for_each(|table| self.table(table))?,
            "ScanStructures" => statement.block.iter().try_for_each(|chain| self.chain(chain))?,
            keyword @ ("Procedures" | "MacroDefs") => {
                let named = |it: Statement<'a>| ((it.name(0), keyword == "MacroDefs"), it);
                self.routines.extend(statement.block.into_iter().map(named));
            }
            "PatternBurst" => drop(self.bursts.insert(statement.name(1), statement)),
            "PatternExec" if self.exec.is_none() => self.exec = Some(statement),
            "PatternExec" => {
                return Err(self.unsupported(
                    &statement.span,
                    "a second `PatternExec`",
                    "remove one",
                ));
            }
            _ => return Err(self.refuse(&statement)),
        }
        Ok(())
    }

    fn declare(&mut self, statement: &Statement) -> Result<()> {
        let mut attributes = statement.block.iter();
        if let Some(other) = attributes.find(|it| matches!(it.keyword(), "Base" | "DataBitCount")) {
            return Err(self.refuse(other));
        }
        if let Some(members) = statement.value {
            let members = self.resolve(members, &statement.span)?;
            self.members += members.len();
            self.names.insert(statement.name(0).to_owned(), members);
        } else {
            for name in bits(statement.keyword()) {
                self.names.insert(name.clone(), vec![self.signals.len()]);
                let (is_output, span) = (statement.name(1) == "Out", statement.span.clone());
                self.signals.push(Signal { name, is_output, span });
            }
        }
        if self.signals.len() > MAX_SIGNALS || self.members > MAX_MEMBERS {
            return Err(self.error(
                &statement.span,
                format!("there are more than {MAX_SIGNALS} signals, or {MAX_MEMBERS} in groups"),
                "check the ranges",
            ));
        }
        Ok(())
    }

    /// The signals of a name, or of an expression in single quotes.
    fn resolve(&self, text: &str, span: &Range<usize>) -> Result<Vec<usize>> {
        if let Some(members) = self.names.get(text.trim_matches('"')) {
            return Ok(members.clone());
        }
        let (mut members, mut is_quoted, mut removes) = (Vec::new(), false, false);
        let ends = |c| {
            is_quoted ^= c == '"';
            !is_quoted && matches!(c, '+' | '-')
        };
        for term in text.trim_matches('\'').split_inclusive(ends) {
            let mut named = Vec::new();
            for name in bits(term.trim_end_matches(['+', '-']).trim()) {
                let Some(found) = self.names.get(&name) else {
                    let message = format!("there is no signal or group `{name}`");
                    return Err(self.error(span, message, "declare it before it is used"));
                };
                named.extend_from_slice(found);
                if members.len() + named.len() > MAX_MEMBERS {
                    let message = format!("this names more than {MAX_MEMBERS} signals");
                    return Err(self.error(span, message, "check the ranges"));
                }
            }
            if removes {
                named.sort_unstable();
                members.retain(|it| named.binary_search(it).is_err());
            } else {
                members.append(&mut named);
            }
            removes = term.ends_with('-');
        }
        if members.is_empty() {
            return Err(self.error(span, "this names no signal".into(), "remove it"));
        }
        Ok(members)
    }

    fn table(&mut self, table: &Statement<'a>) -> Result<()> {
        let mut waves = vec![Vec::new(); self.signals.len()];
        let other = table.block.iter().find(|it| !matches!(it.keyword(), "Period" | "Waveforms"));
        match (table.keyword(), other) {
            ("WaveformTable", None) => {}
            ("SignalGroups", _) => return Ok(()),
            _ => return Err(self.refuse(other.unwrap_or(table))),
        }
        for waveform in table.block.iter().flat_map(|it| &it.block) {
            let signals = self.resolve(waveform.keyword(), &waveform.span)?;
            for shape in &waveform.block {
                if shape.words.len() != 1 {
                    return Err(self.refuse(shape));
                }
                for (index, character) in shape.keyword().bytes().enumerate() {
                    let event = |it: &Statement<'a>| {
                        let choices = it.name(1);
                        (it.keyword(), choices.split('/').nth(index).unwrap_or(choices))
                    };
                    let wave = Wave::of(&Vec::from_iter(shape.block.iter().map(event)));
                    signals.iter().for_each(|&signal| waves[signal].push((character, wave)));
                }
            }
        }
        self.tables.insert(table.name(1), waves);
        Ok(())
    }

    fn chain(&mut self, chain: &Statement<'a>) -> Result<()> {
        if chain.keyword() != "ScanChain" {
            return Err(self.refuse(chain));
        }
        let (name, span) = (chain.name(1), chain.span.clone());
        let lacks = |what: &str| {
            self.error(
                &span,
                format!("chain `{name}` has no sound `{what}`"),
                "have the tool write it",
            )
        };
        let end = |keyword| {
            let word = chain.child(keyword).and_then(|it| it.words.get(1));
            Ok(self.resolve(word.ok_or_else(|| lacks(keyword))?, &span)?[0])
        };
        let length = chain.child("ScanLength").and_then(|it| it.name(1).parse().ok());
        let length = length.filter(|&it| it > 0).ok_or_else(|| lacks("ScanLength"))?;
        let words = chain.child("ScanCells").map_or(&[][..], |it| &it.words[1..]);
        let inverts = words.iter().any(|word| word.starts_with('!'))
            || chain.child("ScanInversion").is_some_and(|it| it.name(1) != "0");
        let cells = words.iter().filter(|word| **word != "!").map(|word| word.trim_matches('"'));
        let cells = Vec::from_iter(cells);
        if !cells.is_empty() && cells.len() != length {
            return Err(lacks("ScanCells"));
        }
        let (input, output) = (end("ScanIn")?, end("ScanOut")?);
        self.chains.push(Chain { name, input, output, length, cells, inverts, span });
        Ok(())
    }
}

/// The names that `a`, `"a"[3]` or `a[0..3]` stands for.
fn bits(word: &str) -> Vec<String> {
    let name = word.replace('"', "");
    let range = || {
        let (stem, range) = word.strip_suffix(']').and(name.strip_suffix(']'))?.rsplit_once('[')?;
        let (first, last) = range.split_once("..")?;
        let (first, last): (u16, u16) = (first.parse().ok()?, last.parse().ok()?);
        let index = |step| if first <= last { first + step } else { first - step };
        Some((0..=first.abs_diff(last)).map(|step| format!("{stem}[{}]", index(step))).collect())
    };
    range().unwrap_or_else(|| vec![name.clone()])
}
