//! Runs constant functions.

use std::rc::Rc;

use super::{Evaluated, Evaluator, Layout, Variable, not_constant, words};
use crate::import::verilog::lexer::Token;
use crate::import::verilog::syntax::{Declaration, Expr, Function, Item, Name, Scope, Statement};
use crate::import::verilog::value::Value;

/// How a statement ends.
#[derive(PartialEq)]
enum Flow {
    Next,
    Continue,
    Break,
    Return,
}

impl<'a> Evaluator<'a> {
    fn function(&mut self, name: &'a Name) -> Evaluated<(&'a Scope, &'a Function)> {
        match self.item(name)? {
            (scope, Item::Function(function)) => Ok((scope, function)),
            _ => Err(not_constant(&name.token, format!("`{}` is no function", name.token.name()))),
        }
    }

    pub(super) fn result_layout(&mut self, name: &'a Name) -> Evaluated<Rc<Layout>> {
        let (scope, function) = self.function(name)?;
        self.layout_once(scope, &function.result)
    }

    pub(super) fn call(&mut self, name: &'a Name, arguments: &'a [Expr]) -> Evaluated<Value> {
        let ((scope, function), at) = (self.function(name)?, &name.token);
        let miscounted =
            || not_constant(at, format!("`{}` is given the wrong number of arguments", at.name()));
        if arguments.len() > function.inputs.len() {
            return Err(miscounted());
        }
        // The first variable holds the result.
        let layout = self.layout_once(scope, &function.result)?;
        let mut variables = vec![self.new_variable(&function.result, layout, None)?];
        for (index, input) in function.inputs.iter().enumerate() {
            let layout = self.layout_once(scope, input)?;
            variables.push(match (arguments.get(index), input.value.as_deref()) {
                (None, None) => return Err(miscounted()),
                (None, default) => {
                    self.within(scope, |this| this.new_variable(input, layout, default))?
                }
                (given, _) => self.new_variable(input, layout, given)?,
            });
        }
        self.within(scope, |this| {
            this.variables = variables;
            this.block(&function.body, at)?;
            Ok(this.variables.swap_remove(0).value)
        })
    }

    fn new_variable(
        &mut self,
        declaration: &'a Declaration,
        layout: Rc<Layout>,
        value: Option<&'a Expr>,
    ) -> Evaluated<Variable<'a>> {
        self.spend(1 + words(layout.shape.width), &declaration.name)?;
        let value =
            value.map_or(Ok(layout.shape.wrap(0)), |value| self.assigned(value, &layout))?;
        Ok(Variable { name: declaration.name.name(), layout, value })
    }

    fn block(&mut self, statements: &'a [Statement], call: &Token) -> Evaluated<Flow> {
        let (outer, mut flow) = (self.variables.len(), Flow::Next);
        for statement in statements {
            flow = self.nested(call, |this| this.run(statement, call))?;
            if flow != Flow::Next {
                break;
            }
        }
        self.variables.truncate(outer);
        Ok(flow)
    }

    fn inner(&mut self, statement: &'a Statement, call: &Token) -> Evaluated<Flow> {
        self.block(std::slice::from_ref(statement), call)
    }

    fn run(&mut self, statement: &'a Statement, call: &Token) -> Evaluated<Flow> {
        match statement {
            Statement::Block(statements) => return self.block(statements, call),
            Statement::Variables(all) | Statement::Constants(all) => {
                for declaration in all {
                    let layout = match statement {
                        Statement::Constants(_) => self.constant_layout(declaration)?,
                        _ => self.declared_layout(declaration)?,
                    };
                    let new =
                        self.new_variable(declaration, layout, declaration.value.as_deref())?;
                    self.variables.push(new);
                }
            }
            Statement::Assign(sides) => {
                let layout = self.layout_of(&sides[0])?;
                let value = self.assigned(&sides[1], &layout)?;
                self.store(&sides[0], value)?;
            }
            Statement::If(condition, branches) => {
                let branch = usize::from(!self.value(condition)?.is_true());
                return self.inner(&branches[branch], call);
            }
            Statement::Case(subject, arms) => return self.case(subject, arms, call),
            Statement::While(condition, turn) => {
                while self.value(condition)?.is_true() {
                    match self.inner(&turn[0], call)? {
                        Flow::Break => break,
                        Flow::Return => return Ok(Flow::Return),
                        Flow::Next | Flow::Continue => self.inner(&turn[1], call)?,
                    };
                }
            }
            Statement::Repeat(count, body) => {
                for _ in 0..self.integer(count)? {
                    match self.inner(body, call)? {
                        Flow::Break => break,
                        Flow::Return => return Ok(Flow::Return),
                        Flow::Next | Flow::Continue => {}
                    }
                }
            }
            Statement::Return(value) => {
                if let Some(value) = value {
                    let layout = Rc::clone(&self.variables[0].layout);
                    self.variables[0].value = self.assigned(value, &layout)?;
                }
                return Ok(Flow::Return);
            }
            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
        }
        Ok(Flow::Next)
    }

    fn case(
        &mut self,
        subject: &'a Expr,
        arms: &'a [(Vec<Expr>, Statement)],
        call: &Token,
    ) -> Evaluated<Flow> {
        self.spend(arms.len() as u64, call)?;
        let shape = self.common_shape(arms.iter().flat_map(|arm| &arm.0).chain([subject]))?;
        let subject = self.value_in(subject, shape)?.number;
        for (labels, statement) in arms {
            for label in labels {
                if self.value_in(label, shape)?.number == subject {
                    return self.inner(statement, call);
                }
            }
        }
        let default = arms.iter().find(|(labels, _)| labels.is_empty());
        default.map_or(Ok(Flow::Next), |(_, statement)| self.inner(statement, call))
    }
}
