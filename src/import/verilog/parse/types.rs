//! Data types, and the declaration of a name with one.

use std::sync::Arc;

use super::expression::unreadable;
use super::{Parsed, Parser};
use crate::import::verilog::syntax::{Base, Declaration, Enumeration, Enumerator, Type};

pub(super) fn built_in(word: &str) -> Option<Base> {
    let integer = |width| Base::Integer { width, signed: true };
    Some(match word {
        "reg" | "logic" | "bit" => Base::Bit,
        "byte" => integer(8),
        "shortint" => integer(16),
        "int" | "integer" => integer(32),
        "longint" => integer(64),
        "time" => Base::Integer { width: 64, signed: false },
        "real" | "realtime" | "shortreal" | "wreal" => Base::Real,
        "string" => Base::String,
        _ => return None,
    })
}

impl Parser<'_> {
    /// `[type] name [dimensions] [= value]`. With no type at all it has the `inherited` one, and
    /// its own is left there for the next.
    pub(super) fn declaration(&mut self, inherited: &mut Option<Arc<Type>>) -> Parsed<Declaration> {
        let start = self.at;
        let data_type = self.optional_type()?;
        let data_type = match inherited {
            Some(inherited) if self.at == start => Arc::clone(inherited),
            _ => Arc::clone(inherited.insert(Arc::new(data_type))),
        };
        let (name, unpacked) = (self.name()?, self.dimensions());
        let value = self.eat("=").then(|| Box::new(self.initial_value()));
        Ok(Declaration { name, data_type, unpacked, value })
    }

    /// Declarations of one type, and the semicolon.
    pub(super) fn declarations(&mut self) -> Parsed<Vec<Declaration>> {
        let mut inherited = None;
        self.list(";", |parser| parser.declaration(&mut inherited))
    }

    /// What precedes the name in a declaration, which may be nothing.
    pub(super) fn optional_type(&mut self) -> Parsed<Type> {
        while self.is_qualifier() {
            self.take();
            if self.text(0) == "(" {
                // A drive strength.
                self.at = self.after_brackets(self.at);
            }
        }
        let data_type = self.data_type(self.starts_type())?;
        if self.eat("#") {
            self.at = if self.text(0) == "(" { self.after_brackets(self.at) } else { self.at + 1 };
        }
        Ok(data_type)
    }

    /// A type where nothing else can stand.
    pub(super) fn certain_type(&mut self) -> Parsed<Type> {
        self.data_type(true)
    }

    /// Whether a word comes next that has no bearing on the width.
    pub(super) fn is_qualifier(&self) -> bool {
        match self.text(0) {
            "wire" | "uwire" | "tri" | "tri0" | "tri1" | "triand" | "trior" | "trireg" | "wand"
            | "wor" | "supply0" | "supply1" | "vectored" | "scalared" | "automatic" => true,
            "var" | "const" | "static" | "rand" | "randc" | "interconnect" => self.starts_type(),
            _ => false,
        }
    }

    /// A word is a type, and not the name that is declared, if a name still follows it.
    pub(super) fn starts_type(&self) -> bool {
        match (self.text(0), self.text(1)) {
            ("signed" | "unsigned", _) => false,
            ("reg" | "integer", _) | (_, "::") | ("enum" | "struct" | "union", "{") => true,
            _ if !self.is_name(0) => false,
            _ => {
                let mut next = self.at + 1;
                while self.text(next - self.at) == "[" {
                    next = self.after_brackets(next);
                }
                self.is_name(next - self.at)
            }
        }
    }

    fn data_type(&mut self, has_base: bool) -> Parsed<Type> {
        let at = self.here().clone();
        let mut signed = None;
        let base = match self.text(0) {
            _ if !has_base => Base::Implicit,
            "enum" => self.nested(Self::enumeration)?,
            "struct" | "union" => {
                let is_union = self.take().is("union");
                let is_packed = self.eat("packed");
                signed = self.signing();
                Base::Struct { is_union, is_packed, members: self.nested(Self::members)? }
            }
            word => match built_in(word) {
                Some(base) => {
                    self.take();
                    base
                }
                None => Base::Named(self.scoped_name()?),
            },
        };
        Ok(Type { at, base, signed: self.signing().or(signed), packed: self.dimensions() })
    }

    fn signing(&mut self) -> Option<bool> {
        matches!(self.text(0), "signed" | "unsigned").then(|| self.take().is("signed"))
    }

    fn members(&mut self) -> Parsed<Vec<Declaration>> {
        self.expect("{")?;
        let mut members = self.declarations()?;
        while !self.eat("}") {
            members.extend(self.declarations()?);
        }
        Ok(members)
    }

    fn enumeration(&mut self) -> Parsed<Base> {
        let at = self.take().clone();
        let base = if self.text(0) == "{" {
            let base = Base::Integer { width: 32, signed: true };
            Type { at, base, signed: None, packed: Vec::new() }
        } else {
            self.data_type(self.text(0) != "[")?
        };
        self.expect("{")?;
        let members = self.list("}", |parser| {
            let (name, bracket) = (parser.name()?, parser.here());
            let is_range = !parser.dimensions().is_empty();
            let mut value = parser.eat("=").then(|| parser.initial_value());
            if is_range {
                value = Some(unreadable(bracket, bracket.expected("one name for each member")));
            }
            Ok(Enumerator { name, value })
        })?;
        let enumeration = Arc::new(Enumeration { base, members });
        self.enumerations.push(Arc::clone(&enumeration));
        Ok(Base::Enum(enumeration))
    }
}
