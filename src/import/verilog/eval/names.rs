//! Finds what a name stands for, and the type and value of parameters and enumerators.

use std::collections::HashSet;
use std::rc::Rc;

use super::{Evaluated, Evaluator, Layout, not_constant};
use crate::diagnostic::Diagnostic;
use crate::import::verilog::lexer::Token;
use crate::import::verilog::syntax::{Base, Declaration, Enumeration, Item, Name, Scope};
use crate::import::verilog::value::Value;

type Found<'a> = (&'a Scope, &'a Item);

impl<'a> Evaluator<'a> {
    pub(super) fn item(&mut self, name: &'a Name) -> Evaluated<Found<'a>> {
        let scopes = match &name.package {
            Some(package) if package.is("$unit") => vec![&self.unit.scope],
            Some(package) => vec![self.package(package)?],
            None => vec![self.scope, &self.unit.scope],
        };
        let (token, mut missing) = (&name.token, None);
        for scope in scopes {
            match self.search(scope, token, &mut missing)? {
                Some((_, Item::Unreadable(error))) => return Err(error.clone()),
                Some(found) => return Ok(found),
                None => {}
            }
        }
        // A package that is imported and was not read is the likely home of the name.
        missing.map(|package| self.package(package)).transpose()?;
        Err(token
            .error("unknown_name", format!("no constant or type is named `{}`", token.name()))
            .help("declare it, or add the file or the package that does"))
    }

    /// Looks in a scope and in what it imports, by name before `*`.
    fn search(
        &mut self,
        scope: &'a Scope,
        name: &Token,
        missing: &mut Option<&'a Token>,
    ) -> Evaluated<Option<Found<'a>>> {
        let (mut waiting, mut seen) = (vec![scope], HashSet::new());
        while let Some(next) = waiting.pop() {
            if let Some(item) = next.items.get(name.name()) {
                return Ok(Some((next, item)));
            }
            if !next.exports && !std::ptr::eq(next, scope) {
                continue;
            }
            self.spend(next.imports.len() as u64, name)?;
            let is_named = next.imports.iter().any(|(_, what)| what.name() == name.name());
            let wanted = if is_named { name.name() } else { "*" };
            for (package, _) in next.imports.iter().filter(|(_, what)| what.name() == wanted) {
                match self.unit.packages.get(package.name()) {
                    Some((_, inner)) => {
                        waiting.extend(seen.insert(package.name()).then_some(inner))
                    }
                    None => *missing = Some(package),
                }
            }
        }
        Ok(None)
    }

    fn package(&self, name: &Token) -> Evaluated<&'a Scope> {
        self.unit.packages.get(name.name()).map(|(_, scope)| scope).ok_or_else(|| {
            name.error("unknown_name", format!("package `{}` is in none of the files", name.name()))
                .help("add the file that holds it")
        })
    }

    /// The index of a variable of the running function.
    pub(super) fn variable(&mut self, name: &Name) -> Evaluated<Option<usize>> {
        self.spend(self.variables.len() as u64 / 16, &name.token)?;
        let index = self.variables.iter().rposition(|known| known.name == name.token.name());
        Ok(index.filter(|_| name.package.is_none()))
    }

    /// The type that a name stands for, or `None` if it stands for something else.
    pub(super) fn named_type(&mut self, name: &'a Name) -> Evaluated<Option<Rc<Layout>>> {
        match self.item(name)? {
            (scope, Item::Type(declaration)) => self.layout_once(scope, declaration).map(Some),
            _ => Ok(None),
        }
    }

    /// The type of what a name stands for. No value is evaluated that the type does not need.
    pub(super) fn layout_of_name(&mut self, name: &'a Name) -> Evaluated<Rc<Layout>> {
        if let Some(index) = self.variable(name)? {
            return Ok(Rc::clone(&self.variables[index].layout));
        }
        if let (None, Some(port)) = (&name.package, self.scope.ports.get(name.token.name()))
            && let Some(declaration) = port.declarations.last()
        {
            return self.layout_once(self.scope, declaration);
        }
        match self.item(name)? {
            (scope, Item::Parameter(declaration)) => self.parameter_layout(scope, declaration),
            (scope, Item::Enumerator(enumeration, _)) => {
                self.within(scope, |evaluator| evaluator.layout(&enumeration.base))
            }
            _ => Err(not_a_value(&name.token)),
        }
    }

    pub(super) fn value_of_name(&mut self, name: &'a Name) -> Evaluated<Value> {
        if let Some(index) = self.variable(name)? {
            return Ok(self.variables[index].value.clone());
        }
        match self.item(name)? {
            (scope, Item::Parameter(declaration)) => self.parameter(scope, declaration),
            (scope, Item::Enumerator(enumeration, index)) => {
                self.within(scope, |evaluator| evaluator.enumerator(enumeration, *index))
            }
            _ => Err(not_a_value(&name.token)),
        }
    }

    pub(super) fn layout_once(
        &mut self,
        scope: &'a Scope,
        of: &'a Declaration,
    ) -> Evaluated<Rc<Layout>> {
        self.once(|this| &mut this.layouts, (scope, of), |this| this.declared_layout(of))
    }

    fn parameter_layout(&mut self, scope: &'a Scope, of: &'a Declaration) -> Evaluated<Rc<Layout>> {
        self.once(|this| &mut this.layouts, (scope, of), |this| this.constant_layout(of))
    }

    /// A constant with no type or range takes that of its value.
    pub(super) fn constant_layout(&mut self, of: &'a Declaration) -> Evaluated<Rc<Layout>> {
        let data_type = &of.data_type;
        let is_bare = data_type.packed.is_empty() && of.unpacked.is_empty();
        if !is_bare || !matches!(data_type.base, Base::Implicit | Base::String) {
            return self.declared_layout(of);
        }
        let layout = match (self.overrides.get(&std::ptr::from_ref(of)), &of.value) {
            (Some(given), _) => Layout::vector(given.shape),
            (None, Some(value)) => self.layout_of(value)?,
            (None, None) => return Err(unset(&of.name)),
        };
        Ok(Layout::signed(layout, data_type.signed))
    }

    fn parameter(&mut self, scope: &'a Scope, of: &'a Declaration) -> Evaluated<Value> {
        let layout = self.parameter_layout(scope, of)?;
        let value = |this: &mut Self| match (this.overrides.get(&std::ptr::from_ref(of)), &of.value)
        {
            (Some(given), _) => Ok(layout.shape.wrap(given.number.clone())),
            (None, Some(value)) => this.assigned(value, &layout),
            (None, None) => Err(unset(&of.name)),
        };
        self.once(|this| &mut this.values, (scope, of), value)
    }

    /// A member counts on from the last one that was given a value.
    fn enumerator(&mut self, enumeration: &'a Enumeration, index: usize) -> Evaluated<Value> {
        let layout = self.layout(&enumeration.base)?;
        let earlier = enumeration.members[..=index].iter().rev().enumerate();
        let mut given = earlier.filter_map(|(back, member)| Some((back, member.value.as_ref()?)));
        let given = given.next();
        let distance = given.map_or(index, |(back, _)| back);
        self.spend(distance as u64 / 16, &enumeration.members[index].name)?;
        let start = given.map(|(_, value)| self.assigned(value, &layout)).transpose()?;
        Ok(layout.shape.wrap(start.map(|start| start.number).unwrap_or_default() + distance))
    }
}

fn not_a_value(name: &Token) -> Diagnostic {
    not_constant(name, format!("`{}` is not a value", name.name()))
}

fn unset(name: &Token) -> Diagnostic {
    name.error("not_constant", format!("parameter `{}` has no default", name.name()))
        .help("give it a value among the core's parameters")
}
