//! Splits the stream of tokens into modules, packages and their items.
//!
//! Nothing here parses a body. It only follows where statements and nested scopes end, and hands
//! what lies at a module's own level to the parser. One statement is held at a time.

use std::sync::Arc;

use indexmap::IndexMap;

use super::lexer::{Kind, Token};
use super::parse;
use super::preprocess::Preprocessor;
use super::syntax::{Scope, Unit};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::Source;

/// Adds what a file declares to the `unit`.
pub(super) fn file(
    source: Arc<Source>,
    preprocessor: &mut Preprocessor,
    unit: &mut Unit,
) -> Result<(), Diagnostic> {
    preprocessor.start(source);
    let mut scanner = Scanner { next: preprocessor.token()?, preprocessor };
    while scanner.next.kind != Kind::End {
        match scanner.next.text() {
            "module" | "macromodule" => scanner.definition("module", &mut unit.modules)?,
            "package" => scanner.definition("package", &mut unit.packages)?,
            _ => scanner.item(&mut unit.scope, &mut 0)?,
        }
    }
    Ok(())
}

struct Scanner<'a> {
    preprocessor: &'a mut Preprocessor,
    next: Token,
}

impl Scanner<'_> {
    fn take(&mut self) -> Result<Token, Diagnostic> {
        Ok(std::mem::replace(&mut self.next, self.preprocessor.token()?))
    }

    /// Takes a keyword that opens or closes a block, and the block's name.
    fn take_labelled(&mut self) -> Result<(), Diagnostic> {
        self.take()?;
        if self.next.is(":") {
            self.take()?;
            self.take()?;
        }
        Ok(())
    }

    fn definition(
        &mut self,
        kind: &str,
        known: &mut IndexMap<String, (Token, Scope)>,
    ) -> Result<(), Diagnostic> {
        self.take()?;
        let mut name = self.take()?;
        if (name.is("automatic") || name.is("static")) && self.next.is_name() {
            name = self.take()?;
        }
        if !name.is_name() {
            return Err(name.expected(&format!("the name of a {kind}")));
        }
        if let Some((first, _)) = known.get(name.name()) {
            let first = first.location();
            let line = first.source.text[..first.span.start].matches('\n').count() + 1;
            let first = format!("{}:{line}", first.source.path.display());
            return Err(name
                .error("duplicate_module", format!("{kind} `{}` is defined twice", name.name()))
                .help(format!("the first is at {first}; leave one of them out")));
        }
        let mut scope = Scope::default();
        while self.next.is("import") {
            parse::item(&self.statement()?, &mut scope);
        }
        parse::header(&self.statement()?, &mut scope);
        let (closer, mut depth) = (format!("end{kind}"), 0);
        while !self.next.is(&closer) {
            if self.next.kind == Kind::End {
                return Err(name
                    .error("verilog_syntax", format!("{kind} `{}` never ends", name.name()))
                    .help(format!("add `{closer}`")));
            }
            self.item(&mut scope, &mut depth)?;
        }
        known.insert(name.name().to_owned(), (name, scope));
        self.take_labelled()
    }

    /// Takes at least one token. `depth` counts the blocks that are open.
    fn item(&mut self, scope: &mut Scope, depth: &mut usize) -> Result<(), Diagnostic> {
        match self.next.text() {
            "begin" | "fork" => *depth += 1,
            "end" | "join" | "join_any" | "join_none" => *depth = depth.saturating_sub(1),
            // `generate` opens no scope, and an arm of a `case` starts with its label.
            "generate" | "endgenerate" | "endcase" | "endmodule" => {}
            "module" | "macromodule" => return self.nested_module(scope),
            "function" => {
                let mut tokens = Vec::new();
                self.region("endfunction", |token| tokens.push(token))?;
                if *depth == 0 {
                    parse::function(&tokens, scope);
                }
                return Ok(());
            }
            "task" | "specify" | "primitive" | "config" => {
                return self.region(&format!("end{}", self.next.text()), drop);
            }
            _ => {
                let tokens = self.statement()?;
                note_instances(&tokens, scope);
                if let Some(closer) = closer_of(&tokens) {
                    self.region(closer, drop)?;
                } else if *depth == 0 {
                    parse::item(&tokens, scope);
                }
                return Ok(());
            }
        }
        self.take_labelled()
    }

    /// At least one token, up to a semicolon outside brackets or to a keyword of structure.
    fn statement(&mut self) -> Result<Vec<Token>, Diagnostic> {
        let (mut tokens, mut depth) = (Vec::with_capacity(32), 0);
        loop {
            let token = self.take()?;
            depth += token.nesting();
            let ends = match self.next.text() {
                "" | "begin" | "end" | "join" | "endcase" | "endgenerate" | "endmodule" => true,
                "fork" => !token.is("wait") && !token.is("disable"),
                "module" | "macromodule" => !token.is("extern"),
                _ => depth <= 0 && token.is(";"),
            };
            tokens.push(token);
            if ends {
                return Ok(tokens);
            }
        }
    }

    /// Passes on the tokens up to and with `closer`. A missing one never swallows a module.
    fn region(&mut self, closer: &str, mut keep: impl FnMut(Token)) -> Result<(), Diagnostic> {
        let (mut depth, mut forward) = (1, false);
        while !matches!(self.next.text(), "" | "module" | "endmodule" | "endpackage") {
            depth += usize::from(closer == "endclass" && self.next.is("class") && !forward);
            depth -= usize::from(self.next.is(closer));
            if depth == 0 {
                keep(self.next.clone());
                return self.take_labelled();
            }
            forward = self.next.is("typedef");
            keep(self.take()?);
        }
        Ok(())
    }

    fn nested_module(&mut self, scope: &mut Scope) -> Result<(), Diagnostic> {
        let mut depth = 0;
        loop {
            match self.next.text() {
                "" => return Ok(()),
                "endmodule" if depth == 1 => return self.take_labelled(),
                "endmodule" => depth -= 1,
                "module" | "macromodule" => depth += 1,
                _ => {
                    note_instances(&self.statement()?, scope);
                    continue;
                }
            }
            self.take()?;
        }
    }
}

/// The keyword that ends the SystemVerilog scope which a statement opens, if it opens one.
/// In Verilog-2005 these words are names, so what follows them decides.
fn closer_of(statement: &[Token]) -> Option<&'static str> {
    let [first, second, ..] = statement else { return None };
    match (first.text(), second.text()) {
        ("virtual" | "interface", "class") => Some("endclass"),
        ("clocking", _) | ("default" | "global", "clocking") => {
            statement.iter().take(4).any(|token| token.is("@")).then_some("endclocking")
        }
        _ if !second.is_name() => None,
        // An instance of a module with such a name.
        _ if statement.get(3).is_some_and(|token| token.is(".")) => None,
        ("class", _) => Some("endclass"),
        ("interface", _) => Some("endinterface"),
        ("program", _) => Some("endprogram"),
        ("covergroup", _) => Some("endgroup"),
        ("property", _) => Some("endproperty"),
        ("sequence", _) => Some("endsequence"),
        ("checker", _) => Some("endchecker"),
        _ => None,
    }
}

/// An instance is a name followed by `#`, or by another name and a bracket.
fn note_instances(statement: &[Token], scope: &mut Scope) {
    for window in statement.windows(3) {
        let [module, next, after] = window else { continue };
        if module.is_name()
            && (next.is("#") || next.is_name() && (after.is("(") || after.is("[")))
            && !scope.instantiated.contains(module.name())
        {
            scope.instantiated.insert(module.name().to_owned());
        }
    }
}
