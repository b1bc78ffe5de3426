//! Functions, as far as constant ones go.

use indexmap::IndexMap;

use super::expression::binary_operator;
use super::{Parsed, Parser};
use crate::import::verilog::lexer::{Kind, Token};
use crate::import::verilog::syntax::{Declaration, Expr, Form, Function, Item, Scope, Statement};
use crate::import::verilog::value::Shape;

const NOTHING: Statement = Statement::Block(Vec::new());

/// Adds the function that `tokens` hold, from `function` to `endfunction`, to the `scope`.
pub(in crate::import::verilog) fn function(tokens: &[Token], scope: &mut Scope) {
    let mut parser = Parser::new(tokens);
    parser.take();
    let Ok(result) = parser.declaration(&mut None) else { return };
    let name = result.name.clone();
    let item = match parser.function(result) {
        Ok(function) => Item::Function(Box::new(function)),
        Err(error) => Item::Unreadable(error),
    };
    scope.declare(&name, item);
}

impl Parser<'_> {
    fn function(&mut self, result: Declaration) -> Parsed<Function> {
        let (mut inputs, mut body, mut inherited) = (Vec::new(), Vec::new(), None);
        if self.eat("(") && !self.eat(")") {
            inputs = self.list(")", |parser| {
                if parser.eat("input") {
                    inherited = None;
                }
                parser.declaration(&mut inherited)
            })?;
        }
        self.expect(";")?;
        while !self.eat("endfunction") {
            if self.eat("input") {
                inputs.extend(self.declarations()?);
                continue;
            }
            body.push(self.statement()?);
        }
        // `input n; integer n;` gives the input its type.
        let mut inputs: IndexMap<String, Declaration> =
            inputs.into_iter().map(|input| (input.name.name().to_owned(), input)).collect();
        for statement in &mut body {
            let Statement::Variables(variables) = statement else { continue };
            variables.retain(|typed| {
                inputs.get_mut(typed.name.name()).map(|input| *input = typed.clone()).is_none()
            });
        }
        Ok(Function { result, inputs: inputs.into_values().collect(), body })
    }

    fn statement(&mut self) -> Parsed<Statement> {
        self.nested(|parser| {
            if parser.text(1) == ":" && parser.text(0) != "begin" {
                parser.at += 2;
            }
            if matches!(parser.text(1), "if" | "case") {
                _ = parser.eat("unique") || parser.eat("unique0") || parser.eat("priority");
            }
            // No expression is open here, so the count of its operators starts afresh.
            parser.operators = 0;
            let is_system_task = parser.here().kind == Kind::System;
            parser.at += 1;
            match parser.tokens.get(parser.at - 1).map_or("", Token::text) {
                ";" => Ok(NOTHING),
                "begin" => parser.block(),
                "if" => parser.branch(),
                "case" | "casez" | "casex" => parser.case(),
                "for" => parser.for_loop(),
                "while" => {
                    let condition = parser.parenthesised()?;
                    Ok(Statement::While(condition, Box::new([parser.statement()?, NOTHING])))
                }
                "repeat" => {
                    Ok(Statement::Repeat(parser.parenthesised()?, Box::new(parser.statement()?)))
                }
                "parameter" | "localparam" => Ok(Statement::Constants(parser.declarations()?)),
                "return" if parser.eat(";") => Ok(Statement::Return(None)),
                "return" if parser.text(0) != "=" => {
                    let value = parser.expression()?;
                    parser.expect(";").map(|()| Statement::Return(Some(value)))
                }
                "break" if parser.eat(";") => Ok(Statement::Break),
                "continue" if parser.eat(";") => Ok(Statement::Continue),
                _ if is_system_task => {
                    parser.at = parser.find(parser.at, &[";"]);
                    parser.expect(";").map(|()| NOTHING)
                }
                _ => {
                    parser.at -= 1;
                    parser.variables_or_assignments()
                }
            }
        })
    }

    fn block(&mut self) -> Parsed<Statement> {
        let mut statements = Vec::new();
        self.eat(":").then(|| self.take());
        while !self.eat("end") {
            statements.push(self.statement()?);
        }
        self.eat(":").then(|| self.take());
        Ok(Statement::Block(statements))
    }

    fn branch(&mut self) -> Parsed<Statement> {
        let (condition, then) = (self.parenthesised()?, self.statement()?);
        let otherwise = if self.eat("else") { self.statement()? } else { NOTHING };
        Ok(Statement::If(condition, Box::new([then, otherwise])))
    }

    fn case(&mut self) -> Parsed<Statement> {
        let (subject, mut arms) = (self.parenthesised()?, Vec::new());
        while !self.eat("endcase") {
            let labels = if self.eat("default") {
                self.eat(":");
                Vec::new()
            } else {
                self.list(":", Self::expression)?
            };
            arms.push((labels, self.statement()?));
        }
        Ok(Statement::Case(subject, arms))
    }

    fn for_loop(&mut self) -> Parsed<Statement> {
        self.expect("(")?;
        let start = if self.eat(";") { NOTHING } else { self.variables_or_assignments()? };
        let condition = self.expression()?;
        self.expect(";")?;
        let step = if self.eat(")") { Vec::new() } else { self.list(")", Self::assignment)? };
        let turn = Box::new([self.statement()?, Statement::Block(step)]);
        Ok(Statement::Block(vec![start, Statement::While(condition, turn)]))
    }

    fn variables_or_assignments(&mut self) -> Parsed<Statement> {
        if self.is_qualifier() || self.starts_type() {
            return Ok(Statement::Variables(self.declarations()?));
        }
        Ok(Statement::Block(self.list(";", Self::assignment)?))
    }

    fn assignment(&mut self) -> Parsed<Statement> {
        let prefix = matches!(self.text(0), "++" | "--").then(|| self.take());
        let target = self.operand()?;
        let at = prefix.unwrap_or_else(|| self.take());
        if at.is("=") {
            return Ok(Statement::Assign(Box::new([target, self.expression()?])));
        }
        let (operator, operand) = match at.text() {
            "++" | "--" => {
                let one = Expr { at: at.clone(), form: Form::Literal(Shape::INTEGER.wrap(1)) };
                (&at.text()[1..], one)
            }
            "<=" | ">=" => return Err(at.expected("`=`")),
            other => {
                (other.strip_suffix('=').ok_or_else(|| at.expected("`=`"))?, self.expression()?)
            }
        };
        let (operator, _) = binary_operator(operator).ok_or_else(|| at.expected("`=`"))?;
        let form = Form::Binary(operator, Box::new([target.clone(), operand]));
        Ok(Statement::Assign(Box::new([target, Expr { at: at.clone(), form }])))
    }
}
