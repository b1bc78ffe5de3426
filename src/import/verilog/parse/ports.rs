//! The header of a module, and the declarations of its ports in a non-ANSI body.

use std::sync::Arc;

use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::import::verilog::lexer::Token;
use crate::import::verilog::syntax::{Base, Port, Scope, Type, unsupported_port};
use crate::verilog::Direction;

/// Reads what follows a module's name and imports, up to the semicolon.
pub(in crate::import::verilog) fn header(tokens: &[Token], scope: &mut Scope) {
    let mut parser = Parser::new(tokens);
    if let Err(fault) = parser.header(scope) {
        scope.faults.push(fault);
        // With the list cut short, the body would only add errors that mislead.
        scope.ports_in_body = false;
        scope.ports.clear();
    }
    parser.declare_enumerators(scope);
}

fn direction(word: &str) -> Option<Direction> {
    let all = [Direction::Input, Direction::Output, Direction::Inout];
    all.into_iter().find(|direction| direction.keyword() == word)
}

fn duplicate(name: &Token) -> Diagnostic {
    name.error("duplicate_port", format!("port `{}` is declared twice", name.name()))
        .help("remove or rename one of them")
}

impl Parser<'_> {
    fn header(&mut self, scope: &mut Scope) -> Parsed<()> {
        if self.eat("#") {
            self.expect("(")?;
            scope.has_parameter_list = true;
            self.parameters(")", true, scope)?;
        }
        if self.eat("(") {
            let has_directions = self.tokens.iter().any(|token| direction(token.text()).is_some());
            scope.ports_in_body = !has_directions;
            let (mut last_direction, mut inherited) = (None, None);
            self.list(")", |parser| {
                let end = parser.find(parser.at, &[","]);
                // An empty port has no name to be connected by.
                if end == parser.at {
                    return Ok(());
                }
                let port = parser.port(end, has_directions, &mut last_direction, &mut inherited);
                match port {
                    Ok(port) if scope.ports.contains_key(port.name.name()) => {
                        scope.faults.push(duplicate(&port.name));
                    }
                    Ok(port) => _ = scope.ports.insert(port.name.name().to_owned(), port),
                    Err(fault) => scope.faults.push(fault),
                }
                parser.at = end;
                Ok(())
            })?;
        }
        self.expect(";")
    }

    /// One entry of the list, which reaches to `end`.
    fn port(
        &mut self,
        end: usize,
        is_ansi: bool,
        last_direction: &mut Option<Direction>,
        inherited: &mut Option<Arc<Type>>,
    ) -> Parsed<Port> {
        let own = direction(self.text(0));
        if own.is_some() {
            self.take();
            (*last_direction, *inherited) = (own, None);
        }
        let (at, has_modport) = (self.here(), self.text(1) == "." && self.is_name(3));
        if has_modport || own.is_none() && at.is("interface") && self.is_name(1) {
            let name = &self.tokens[self.at + if has_modport { 3 } else { 1 }];
            return Err(unsupported_port(name, "an interface"));
        }
        if at.is("ref") && self.starts_type() && own.is_none() {
            let name = &self.tokens[end - 1];
            return Err(unsupported_port(name, "a reference"));
        }
        let is_select = !is_ansi && self.text(1) == "[" && !self.starts_type();
        if at.is(".") || at.is("{") || is_select {
            let name = self.tokens[self.at..end].iter().find(|token| token.is_name());
            return Err(unsupported_port(name.unwrap_or(at), "given by an expression"));
        }
        let is_declared = is_ansi || end > self.at + 1;
        let declaration = self.declaration(inherited)?;
        if self.at != end {
            return Err(self.here().expected("`,` or `)`"));
        }
        Ok(Port {
            name: declaration.name.clone(),
            direction: *last_direction,
            inherits_direction: own.is_none() && is_declared,
            declarations: if is_declared { vec![declaration] } else { Vec::new() },
        })
    }

    /// Takes from a statement of the body the directions and the types that it gives to ports.
    pub(super) fn body_ports(&mut self, scope: &mut Scope) {
        let Some(direction) = direction(self.text(0)) else { return self.port_types(scope) };
        self.take();
        let declarations = match self.declarations() {
            Ok(declarations) => declarations,
            Err(fault) => return scope.faults.push(fault),
        };
        for declaration in declarations {
            let name = &declaration.name;
            match scope.ports.get_mut(name.name()) {
                Some(port) if port.direction.is_some() => scope.faults.push(duplicate(name)),
                Some(port) => {
                    port.direction = Some(direction);
                    port.declarations.insert(0, declaration);
                }
                None if !scope.faults.is_empty() => {}
                None => scope.faults.push(
                    name.error(
                        "unknown_port",
                        format!("`{}` is not in the port list", name.name()),
                    )
                    .help("add it to the module's header, or remove this declaration"),
                ),
            }
        }
    }

    /// `reg [3:0] q;` for a port `q`, or an `enum` whose members are constants.
    fn port_types(&mut self, scope: &mut Scope) {
        let is_statement = matches!(
            self.text(0),
            "assign"
                | "deassign"
                | "force"
                | "release"
                | "alias"
                | "defparam"
                | "specparam"
                | "always"
                | "always_comb"
                | "always_latch"
                | "initial"
                | "final"
                | "forever"
                | "else"
                | "default"
                | "disable"
                | "genvar"
                | "let"
        );
        let may_matter = self.text(0) == "enum"
            || scope.ports_in_body
                && !is_statement
                && (self.is_qualifier() || self.starts_type() && self.text(2) != "(")
                && self.tokens.iter().any(|t| t.is_name() && scope.ports.contains_key(t.name()));
        if !may_matter {
            return;
        }
        for mut declaration in self.declarations().unwrap_or_default() {
            let Type { base, signed, packed, .. } = &*declaration.data_type;
            let is_plain = matches!(base, Base::Implicit | Base::Bit)
                && signed.is_none()
                && packed.is_empty()
                && declaration.unpacked.is_empty();
            if let Some(port) = scope.ports.get_mut(declaration.name.name())
                && !is_plain
            {
                declaration.value = None;
                port.declarations.push(declaration);
            }
        }
    }
}
