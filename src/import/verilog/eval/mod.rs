//! Evaluates the constants that a module's ports need, and no others.

mod expression;
mod function;
mod layout;
mod names;
mod ports;
mod select;

use std::collections::HashMap;
use std::rc::Rc;

use super::lexer::Token;
use super::limits;
use super::syntax::{Declaration, Scope, Unit};
use super::value::Value;
use crate::diagnostic::Diagnostic;
use layout::Layout;

pub(super) use ports::ports;

type Evaluated<T> = Result<T, Diagnostic>;

/// What has been worked out for each declaration. `None` while that is under way.
type Memo<T> = HashMap<*const Declaration, Option<T>>;

struct Evaluator<'a> {
    unit: &'a Unit,
    /// Where names are looked up.
    scope: &'a Scope,
    /// Those of the function that is running, the innermost last.
    variables: Vec<Variable<'a>>,
    overrides: HashMap<*const Declaration, Value>,
    layouts: Memo<Rc<Layout>>,
    values: Memo<Value>,
    steps_left: u64,
    depth: usize,
}

struct Variable<'a> {
    name: &'a str,
    layout: Rc<Layout>,
    value: Value,
}

impl<'a> Evaluator<'a> {
    fn spend(&mut self, steps: u64, at: &Token) -> Evaluated<()> {
        self.steps_left = self.steps_left.saturating_sub(steps);
        if self.steps_left > 0 {
            return Ok(());
        }
        Err(limits::exceeded(format!("evaluation takes more than {} steps", limits::STEPS))
            .at(at.location())
            .help("check that loops end, or give the parameter its value directly"))
    }

    /// Every recursion of the evaluation passes through here.
    fn nested<T>(
        &mut self,
        at: &Token,
        work: impl FnOnce(&mut Self) -> Evaluated<T>,
    ) -> Evaluated<T> {
        self.spend(1, at)?;
        if self.depth >= limits::EVALUATION_DEPTH {
            let message = format!("evaluation nests more than {} deep", limits::EVALUATION_DEPTH);
            return Err(limits::exceeded(message)
                .at(at.location())
                .help("check that recursion ends, or give the parameter its value directly"));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Works with the names of another `scope`, and none of the present variables.
    fn within<T>(&mut self, scope: &'a Scope, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer =
            (std::mem::replace(&mut self.scope, scope), std::mem::take(&mut self.variables));
        let result = work(self);
        (self.scope, self.variables) = outer;
        result
    }

    /// Does the `work` for a declaration once, in its own `scope`.
    fn once<T: Clone>(
        &mut self,
        memo: fn(&mut Self) -> &mut Memo<T>,
        (scope, declaration): (&'a Scope, &'a Declaration),
        work: impl FnOnce(&mut Self) -> Evaluated<T>,
    ) -> Evaluated<T> {
        let (key, name) = (std::ptr::from_ref(declaration), &declaration.name);
        if let Some(known) = memo(self).get(&key) {
            return known.clone().ok_or_else(|| {
                name.error("not_constant", format!("`{}` depends on itself", name.name()))
                    .help("give it a value that does not")
            });
        }
        memo(self).insert(key, None);
        let result = self.within(scope, |evaluator| evaluator.nested(name, work));
        match &result {
            Ok(found) => memo(self).insert(key, Some(found.clone())),
            Err(_) => memo(self).remove(&key),
        };
        result
    }
}

/// The steps that handling `width` bits takes.
fn words(width: u32) -> u64 {
    u64::from(width / 64)
}

fn not_constant(at: &Token, message: impl Into<String>) -> Diagnostic {
    at.error("not_constant", message)
        .help("a port depends on this; correct it, or give the parameter its value directly")
}
