//! Constant expressions.

use std::sync::Arc;

use super::types::built_in;
use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::import::verilog::lexer::{Kind, Token};
use crate::import::verilog::limits;
use crate::import::verilog::syntax::{Dimension, Expr, Form, Name, Selector};

/// From the loosest binding to the tightest. All associate to the left.
const BINARY: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^", "~^", "^~"],
    &["&"],
    &["==", "!=", "===", "!==", "==?", "!=?"],
    &["<", "<=", ">", ">=", "inside"],
    &["<<", ">>", "<<<", ">>>"],
    &["+", "-"],
    &["*", "/", "%"],
    &["**"],
];

/// A binary operator and how tightly it binds.
pub(super) fn binary_operator(text: &str) -> Option<(&'static str, usize)> {
    let within = |(level, row): (usize, &&[&'static str])| {
        row.iter().find(|operator| **operator == text).map(|operator| (*operator, level))
    };
    BINARY.iter().enumerate().find_map(within)
}

pub(super) fn unreadable(at: &Token, error: Diagnostic) -> Expr {
    Expr { at: at.clone(), form: Form::Unreadable(Box::new(error)) }
}

impl Parser<'_> {
    /// The value in a declaration. If it cannot be parsed, that matters only when it is used.
    pub(super) fn initial_value(&mut self) -> Expr {
        let (at, end) = (self.here(), self.find(self.at, &[",", ";"]));
        self.up_to(end, Self::expression).unwrap_or_else(|error| unreadable(at, error))
    }

    /// Any number of `[...]`, whose errors are put off likewise.
    pub(super) fn dimensions(&mut self) -> Vec<Dimension> {
        let mut dimensions = Vec::new();
        while self.text(0) == "[" {
            let (at, end) = (self.here(), self.after_brackets(self.at));
            let failed = |error| Dimension { left: unreadable(at, error), right: None };
            dimensions.push(self.up_to(end, Self::dimension).unwrap_or_else(failed));
        }
        dimensions.shrink_to_fit();
        dimensions
    }

    fn dimension(&mut self) -> Parsed<Dimension> {
        self.expect("[")?;
        let left = self.expression()?;
        let right = self.eat(":").then(|| self.expression()).transpose()?;
        self.expect("]")?;
        Ok(Dimension { left, right })
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let condition = parser.binary(0)?;
            if parser.text(0) != "?" {
                return Ok(condition);
            }
            let at = parser.operator()?;
            let then = parser.expression()?;
            parser.expect(":")?;
            let form = Form::Conditional(Box::new([condition, then, parser.expression()?]));
            Ok(Expr { at, form })
        })
    }

    fn operator(&mut self) -> Parsed<Token> {
        self.operators += 1;
        if self.operators > limits::OPERATORS {
            let message = format!("this has more than {} operators", limits::OPERATORS);
            return Err(limits::exceeded(message)
                .at(self.here().location())
                .help("give its parts names of their own"));
        }
        Ok(self.take().clone())
    }

    fn binary(&mut self, loosest: usize) -> Parsed<Expr> {
        let mut left = self.unary()?;
        while let Some((operator, level)) = binary_operator(self.text(0))
            && level >= loosest
        {
            let at = self.operator()?;
            let form = if operator == "inside" {
                self.expect("{")?;
                Form::Inside(Box::new(left), self.list("}", Self::set_member)?)
            } else {
                let right = self.nested(|parser| parser.binary(level + 1))?;
                Form::Binary(operator, Box::new([left, right]))
            };
            left = Expr { at, form };
        }
        Ok(left)
    }

    fn set_member(&mut self) -> Parsed<Dimension> {
        if self.text(0) == "[" {
            return self.dimension();
        }
        Ok(Dimension { left: self.expression()?, right: None })
    }

    fn unary(&mut self) -> Parsed<Expr> {
        match self.text(0) {
            "+" | "-" | "~" | "!" | "&" | "|" | "^" | "~&" | "~|" | "~^" | "^~" => {
                let at = self.take().clone();
                Ok(Expr { at, form: Form::Unary(Box::new(self.nested(Self::unary)?)) })
            }
            _ => self.operand(),
        }
    }

    /// A primary with its selects and casts.
    pub(super) fn operand(&mut self) -> Parsed<Expr> {
        let mut operand = self.primary()?;
        while matches!(self.text(0), "[" | "." | "'" | "'{") {
            let at = self.operator()?;
            let form = match at.text() {
                "[" => Form::Select(Box::new(operand), Box::new(self.selector()?)),
                "." => Form::Select(Box::new(operand), Box::new(Selector::Member(self.name()?))),
                "'" => Form::Cast(Box::new([operand, self.parenthesised()?])),
                _ => {
                    Form::Cast(Box::new([operand, Expr { at: at.clone(), form: self.pattern()? }]))
                }
            };
            operand = Expr { at, form };
        }
        Ok(operand)
    }

    fn selector(&mut self) -> Parsed<Selector> {
        let start = self.expression()?;
        let selector = if self.eat(":") {
            Selector::Range(start, self.expression()?)
        } else if matches!(self.text(0), "+:" | "-:") {
            let upwards = self.take().is("+:");
            Selector::Indexed { start, upwards, count: self.expression()? }
        } else {
            Selector::Index(start)
        };
        self.expect("]")?;
        Ok(selector)
    }

    pub(super) fn parenthesised(&mut self) -> Parsed<Expr> {
        self.expect("(")?;
        let inner = self.expression()?;
        self.expect(")")?;
        Ok(inner)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let at = self.here().clone();
        let form = match (self.text(0), at.kind) {
            ("", _) => return Err(at.expected("more of the expression")),
            ("(", _) => return self.parenthesised(),
            ("{", _) => self.concatenation()?,
            ("'{", _) => {
                self.take();
                self.pattern()?
            }
            (_, Kind::Number | Kind::Based) => self.number()?,
            (_, Kind::Text) => self.string()?,
            ("signed" | "unsigned", _) if self.text(1) == "'" => {
                self.at += 2;
                Form::System(Box::new(self.parenthesised()?))
            }
            (word, _) if self.text(1) == "'" && built_in(word).is_some() => {
                Form::Type(Arc::new(self.certain_type()?))
            }
            (_, Kind::System) if self.text(1) != "::" => self.system_call()?,
            (_, Kind::Word | Kind::Escaped | Kind::System) => self.name_or_call()?,
            _ => return Err(at.expected("an expression")),
        };
        Ok(Expr { at, form })
    }

    pub(super) fn scoped_name(&mut self) -> Parsed<Name> {
        let package = (self.text(1) == "::").then(|| self.take().clone());
        self.eat("::");
        Ok(Name { package, token: self.name()? })
    }

    fn name_or_call(&mut self) -> Parsed<Form> {
        let name = self.scoped_name()?;
        if !self.eat("(") {
            return Ok(Form::Name(name));
        }
        let arguments = if self.eat(")") { Vec::new() } else { self.list(")", Self::expression)? };
        Ok(Form::Call(name, arguments))
    }

    fn system_call(&mut self) -> Parsed<Form> {
        self.take();
        self.expect("(")?;
        let is_type = built_in(self.text(0)).is_some() || self.text(1) == "packed";
        let argument = if is_type && self.tokens[self.at - 2].is("$bits") && self.text(1) != "'" {
            Expr { at: self.here().clone(), form: Form::Type(Arc::new(self.certain_type()?)) }
        } else {
            self.expression()?
        };
        self.expect(")")?;
        Ok(Form::System(Box::new(argument)))
    }

    fn concatenation(&mut self) -> Parsed<Form> {
        self.take();
        let first = self.expression()?;
        if self.text(0) == "{" {
            let repeated = self.expression()?;
            self.expect("}")?;
            return Ok(Form::Replication(Box::new([first, repeated])));
        }
        let mut parts = vec![first];
        while self.eat(",") {
            parts.push(self.expression()?);
        }
        self.expect("}")?;
        Ok(Form::Concatenation(parts))
    }

    /// After its `'{`.
    fn pattern(&mut self) -> Parsed<Form> {
        let element = |parser: &mut Self| {
            let first = parser.expression()?;
            Ok(if parser.eat(":") { (Some(first), parser.expression()?) } else { (None, first) })
        };
        Ok(Form::Pattern(self.list("}", element)?))
    }
}
