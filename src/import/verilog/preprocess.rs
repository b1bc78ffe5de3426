//! Obeys compiler directives, expands macros and drops attributes, one token at a time.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::includes::Includes;
use super::lexer::{Kind, Lexer, Token};
use super::limits;
use super::macros::{self, Macro};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::Source;
use crate::verilog::Timescale;

/// Opening a macro or a file is charged as this many bytes, so that empty ones run out too.
const MACRO_COST: usize = 16;
const INCLUDE_COST: usize = 1024;

pub(super) struct Preprocessor {
    pub includes: Includes,
    pub timescale: Option<Timescale>,
    macros: HashMap<String, Arc<Macro>>,
    /// The innermost file or macro, and those that wait for it.
    lexer: Lexer,
    outer: Vec<Lexer>,
    conditions: Vec<Condition>,
    /// The bytes that macros and repeated includes may still yield.
    allowance: usize,
}

struct Condition {
    opened: Token,
    active: bool,
    /// Whether no later branch can be active.
    settled: bool,
}

impl Preprocessor {
    pub fn new(include_dirs: &[PathBuf], defines: &[(String, String)]) -> Self {
        let define = |(name, text): &(String, String)| (name.clone(), Arc::new(Macro::plain(text)));
        Self {
            includes: Includes::new(include_dirs),
            timescale: None,
            macros: defines.iter().map(define).collect(),
            lexer: Lexer::of_file(Source::new("", "")),
            outer: Vec::new(),
            conditions: Vec::new(),
            allowance: limits::EXPANSION_BYTES,
        }
    }

    /// Turns to the next file. Macros carry over.
    pub fn start(&mut self, source: Arc<Source>) {
        self.earn(&source);
        self.lexer = Lexer::of_file(source);
    }

    pub fn token(&mut self) -> Result<Token, Diagnostic> {
        loop {
            let token = self.active()?;
            if !token.is("(*") {
                return Ok(token);
            }
            let mut starred = false;
            loop {
                let inner = self.active()?;
                if inner.kind == Kind::End {
                    let unclosed = token.error("verilog_syntax", "this attribute never ends");
                    return Err(unclosed.help("add `*)`"));
                } else if starred && inner.is(")") {
                    break;
                }
                starred = inner.is("*");
            }
        }
    }

    /// The next token that no directive hides or consumes.
    fn active(&mut self) -> Result<Token, Diagnostic> {
        loop {
            let token = self.raw()?;
            match (token.kind, self.conditions.last()) {
                (Kind::Directive, _) => self.directive(&token)?,
                (Kind::End, Some(Condition { opened, .. })) => {
                    let unclosed = opened.error("verilog_syntax", "this condition never ends");
                    return Err(unclosed.help("add `endif"));
                }
                _ if !self.is_active() => {}
                _ if token.is("`\"") => return self.stringify(&token),
                _ => return Ok(token),
            }
        }
    }

    fn is_active(&self) -> bool {
        self.conditions.last().is_none_or(|condition| condition.active)
    }

    fn raw(&mut self) -> Result<Token, Diagnostic> {
        loop {
            let token = self.lexer.token()?;
            match self.outer.pop_if(|_| token.kind == Kind::End) {
                Some(outer) => self.lexer = outer,
                None => return Ok(token),
            }
        }
    }

    /// The next token among the arguments of a directive, where only macros act.
    fn expanded(&mut self) -> Result<Token, Diagnostic> {
        let mut spaced = None;
        loop {
            let mut token = self.raw()?;
            token.spaced = *spaced.get_or_insert(token.spaced);
            if token.kind != Kind::Directive {
                return Ok(token);
            }
            self.expand(&token)?;
        }
    }

    fn directive(&mut self, token: &Token) -> Result<(), Diagnostic> {
        match &token.text()[1..] {
            "ifdef" | "ifndef" | "elsif" | "else" | "endif" => self.branch(token)?,
            "protected" => self.lexer.skip_past("`endprotected"),
            "pragma" => {
                if self.lexer.line().contains("begin_protected") {
                    self.lexer.skip_past("end_protected");
                }
            }
            "define" if !self.is_active() => _ = self.lexer.line(),
            _ if !self.is_active() => {}
            "define" => {
                let name = self.macro_name()?;
                let definition = Macro::define(&name, &self.lexer.line())?;
                self.macros.insert(name.name().to_owned(), Arc::new(definition));
            }
            "undef" => {
                let name = self.macro_name()?;
                self.macros.remove(name.name());
            }
            "undefineall" => self.macros = HashMap::new(),
            "include" => self.include(token)?,
            "timescale" => {
                let timescale = self.read_timescale(token)?;
                self.timescale.get_or_insert(timescale);
            }
            _ if self.macros.contains_key(&token.text()[1..]) => self.expand(token)?,
            "default_nettype" | "unconnected_drive" | "begin_keywords" => _ = self.expanded()?,
            "line" | "default_decay_time" | "default_trireg_strength" | "uselib" => {
                self.lexer.line();
            }
            name if WITHOUT_EFFECT.split(' ').any(|known| known == name) => {}
            _ => self.expand(token)?,
        }
        Ok(())
    }

    fn macro_name(&mut self) -> Result<Token, Diagnostic> {
        let name = self.lexer.token()?;
        if name.is_name() { Ok(name) } else { Err(name.expected("the name of a macro")) }
    }

    fn branch(&mut self, token: &Token) -> Result<(), Diagnostic> {
        if token.is("`ifdef") || token.is("`ifndef") {
            let settled = !self.is_active();
            self.conditions.push(Condition { opened: token.clone(), active: false, settled });
        }
        let Some(mut condition) = self.conditions.pop() else {
            return Err(token
                .error("verilog_syntax", format!("this {} follows no `ifdef", token.text()))
                .help("remove it, or add the `ifdef"));
        };
        let holds = match token.text() {
            "`endif" => return Ok(()),
            _ if condition.settled => false,
            "`else" => true,
            directive => {
                let name = self.macro_name()?;
                self.macros.contains_key(name.name()) != (directive == "`ifndef")
            }
        };
        condition.active = holds;
        condition.settled |= holds;
        self.conditions.push(condition);
        Ok(())
    }

    fn expand(&mut self, used: &Token) -> Result<(), Diagnostic> {
        let name = &used.text()[1..];
        let definition = match (self.macros.get(name), name) {
            (Some(definition), _) => Arc::clone(definition),
            (None, "__FILE__") => {
                Arc::new(Macro::plain(&format!("{:?}", used.location().source.path)))
            }
            (None, "__LINE__") => {
                let location = used.location();
                let before = &location.source.text[..location.span.start];
                self.spend(before.len() / 256, used)?;
                let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
                Arc::new(Macro::plain(&line.to_string()))
            }
            (None, _) => {
                return Err(used
                    .error("unknown_macro", format!("macro `{name}` is not defined"))
                    .help("add it to the defines, or list the file that defines it first"));
            }
        };
        let mut arguments = Vec::new();
        if definition.takes_arguments() {
            let open = self.raw()?;
            if !open.is("(") {
                return Err(open.expected(&format!("the arguments of macro `{name}`")));
            }
            arguments = macros::arguments(used, || self.raw())?;
        }
        if self.outer.len() >= limits::MACRO_DEPTH {
            let message = format!("macros nest more than {} deep", limits::MACRO_DEPTH);
            let help = format!("check whether macro `{name}` uses itself");
            return Err(limits::exceeded(message).at(used.location()).help(help));
        }
        let pieces = definition.expand(used, &arguments)?;
        let length: usize = pieces.iter().map(|piece| piece.len()).sum();
        self.spend(length + definition.overhead() + MACRO_COST, used)?;
        self.enter(Lexer::of_macro(pieces.concat(), used));
        Ok(())
    }

    /// Makes a string of everything up to the next `` `" ``.
    fn stringify(&mut self, open: &Token) -> Result<Token, Diagnostic> {
        let mut text = String::from('"');
        loop {
            let token = self.expanded()?;
            text.extend(token.spaced.then_some(' '));
            match token.text() {
                "" => return Err(open.expected("a string that ends")),
                "`\"" => return Lexer::of_macro(text + "\"", open).token(),
                "`\\`\"" => text.push_str("\\\""),
                other => text.push_str(&other.replace('"', "\\\"")),
            }
        }
    }

    fn include(&mut self, directive: &Token) -> Result<(), Diagnostic> {
        let mut token = self.expanded()?;
        if token.is("`\"") {
            token = self.stringify(&token)?;
        }
        let name = match token.kind {
            Kind::Text => token.text().trim_matches('"').to_owned(),
            _ if token.is("<") => self.lexer.line().trim().trim_end_matches('>').to_owned(),
            _ => return Err(token.expected("a file name in quotes")),
        };
        let files = self.outer.iter().chain([&self.lexer]).filter(|lexer| lexer.is_file());
        if files.count() > limits::INCLUDE_DEPTH {
            let message = format!("includes nest more than {} deep", limits::INCLUDE_DEPTH);
            let help = format!("if `{name}` includes itself, guard it with `ifndef");
            return Err(limits::exceeded(message).at(directive.location()).help(help));
        }
        let (source, is_new) = self.includes.open(&name, directive)?;
        if is_new {
            self.earn(&source);
        } else {
            // Most of a header that is read again is skipped by its guard, which is cheap.
            self.spend(source.text.len() / 8 + INCLUDE_COST, directive)?;
        }
        self.enter(Lexer::of_file(source));
        Ok(())
    }

    fn read_timescale(&mut self, directive: &Token) -> Result<Timescale, Diagnostic> {
        let (unit, slash, precision) = (self.time()?, self.expanded()?, self.time()?);
        match (unit, precision) {
            (Some(unit), Some(precision)) if slash.is("/") && precision <= unit => {
                Ok(Timescale { unit, precision })
            }
            _ => Err(directive
                .error("verilog_syntax", "this is not a time scale")
                .help("give a unit and a precision that is no coarser, as in `1ns / 10ps`")),
        }
    }

    /// A time such as `10ns` or `10 ns`, as a power of ten.
    fn time(&mut self) -> Result<Option<i8>, Diagnostic> {
        let mut text = self.expanded()?.text().to_owned();
        if !text.ends_with('s') {
            text.push_str(self.expanded()?.text());
        }
        let mut times = ["fs", "ps", "ns", "us", "ms", "s"]
            .into_iter()
            .flat_map(|unit| ["1", "10", "100"].map(|number| [number, unit].concat()));
        Ok(times.position(|time| time == text).map(|steps| steps as i8 - 15))
    }

    fn enter(&mut self, lexer: Lexer) {
        self.outer.push(std::mem::replace(&mut self.lexer, lexer));
    }

    fn earn(&mut self, source: &Source) {
        let earned = source.text.len().saturating_mul(limits::EXPANSION_PER_BYTE);
        self.allowance = self.allowance.saturating_add(earned);
    }

    fn spend(&mut self, bytes: usize, at: &Token) -> Result<(), Diagnostic> {
        self.allowance = self.allowance.checked_sub(bytes).ok_or_else(|| {
            let (base, factor) = (limits::EXPANSION_BYTES >> 20, limits::EXPANSION_PER_BYTE);
            limits::exceeded(format!(
                "macros and includes yield more than {base} MiB plus {factor} times the files' size"
            ))
            .at(at.location())
            .help("check for text that doubles at each level, or preprocess the files first")
        })?;
        Ok(())
    }
}

/// Directives that take no argument and change no header.
const WITHOUT_EFFECT: &str = "resetall celldefine endcelldefine nounconnected_drive end_keywords \
    protect endprotect delay_mode_distributed delay_mode_path delay_mode_unit delay_mode_zero \
    accelerate noaccelerate autoexpand_vectornets expand_vectornets noexpand_vectornets \
    remove_gatenames noremove_gatenames remove_netnames noremove_netnames suppress_faults \
    nosuppress_faults enable_portfaults disable_portfaults";
