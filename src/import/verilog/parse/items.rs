//! The statements of a module or a package that declare parameters, types and imports.

use std::sync::Arc;

use super::{Parsed, Parser};
use crate::import::verilog::lexer::{Kind, Token};
use crate::import::verilog::syntax::{Base, Declaration, Item, Scope, Type};

/// Adds what a statement declares to the `scope`. Any other statement is ignored.
pub(in crate::import::verilog) fn item(tokens: &[Token], scope: &mut Scope) {
    let mut parser = Parser::new(tokens);
    let parsed = match parser.text(0) {
        "parameter" | "localparam" => parser.parameters(";", !scope.has_parameter_list, scope),
        "typedef" => parser.typedef(scope),
        "import" => parser.imports(scope),
        "export" => {
            scope.exports |= parser.text(2) == "::";
            Ok(())
        }
        _ => {
            parser.body_ports(scope);
            Ok(())
        }
    };
    parser.declare_enumerators(scope);
    let Err(error) = parsed else { return };
    for pair in tokens.windows(2) {
        let declares = pair[0].is_name() && (pair[1].is("=") || pair[1].is(";"));
        if declares && !scope.items.contains_key(pair[0].name()) {
            scope.declare(&pair[0], Item::Unreadable(error.clone()));
        }
    }
}

impl Parser<'_> {
    /// A list in a header or a statement in a body, and its `closer`.
    pub(super) fn parameters(
        &mut self,
        closer: &str,
        settable: bool,
        scope: &mut Scope,
    ) -> Parsed<()> {
        let (mut is_local, mut is_type, mut inherited) = (false, false, None);
        let parameter = |parser: &mut Self| {
            if parser.text(0) == closer {
                return Ok(());
            }
            if matches!(parser.text(0), "parameter" | "localparam") {
                (is_local, is_type, inherited) = (parser.take().is("localparam"), false, None);
            }
            if parser.text(0) == "type" && parser.is_name(1) {
                parser.take();
                is_type = true;
            } else if parser.starts_type() {
                is_type = false;
            }
            if is_type {
                let declaration = parser.type_parameter()?;
                scope.declare(&declaration.name.clone(), Item::Type(declaration));
                return Ok(());
            }
            let declaration = parser.declaration(&mut inherited)?;
            if settable && !is_local {
                scope.settable.push(declaration.name.name().to_owned());
            }
            scope.declare(&declaration.name.clone(), Item::Parameter(declaration));
            Ok(())
        };
        self.list(closer, parameter).map(drop)
    }

    fn type_parameter(&mut self) -> Parsed<Declaration> {
        let name = self.name()?;
        let default = if self.eat("=") {
            self.up_to(self.find(self.at, &[",", ";"]), Self::certain_type)
        } else {
            Err(name
                .error("not_constant", format!("type parameter `{}` has no default", name.name()))
                .help("give it one, or wrap the module in one that sets it"))
        };
        let data_type = Arc::new(default.unwrap_or_else(|error| Type {
            at: name.clone(),
            base: Base::Unreadable(Box::new(error)),
            signed: None,
            packed: Vec::new(),
        }));
        Ok(Declaration { name, data_type, unpacked: Vec::new(), value: None })
    }

    fn typedef(&mut self, scope: &mut Scope) -> Parsed<()> {
        self.take();
        let has_kind = matches!(self.text(0), "enum" | "struct" | "union" | "class");
        let is_forward = self.text(1 + usize::from(has_kind)) == ";";
        if !is_forward {
            let declaration = self.declaration(&mut None)?;
            self.expect(";")?;
            scope.declare(&declaration.name.clone(), Item::Type(declaration));
        }
        Ok(())
    }

    fn imports(&mut self, scope: &mut Scope) -> Parsed<()> {
        self.take();
        if self.here().kind == Kind::Text {
            // A foreign function.
            return Ok(());
        }
        scope.imports.extend(self.list(";", |parser| {
            let package = parser.name()?;
            parser.expect("::")?;
            Ok((package, parser.take().clone()))
        })?);
        Ok(())
    }
}
