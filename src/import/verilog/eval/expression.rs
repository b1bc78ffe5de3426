//! Expressions, by Verilog's rules: the width and sign of the whole are found first, and then
//! passed down to the operands that their context determines.

use std::rc::Rc;

use num_bigint::BigInt;

use super::layout::{Parts, checked_width};
use super::{Evaluated, Evaluator, Layout, not_constant, words};
use crate::import::verilog::lexer::Token;
use crate::import::verilog::syntax::{Dimension, Expr, Form};
use crate::import::verilog::value::{Shape, Value};

/// How a binary operator sizes its operands.
enum Sizing {
    /// Both take the shape of the context.
    Both,
    /// The left does, and the right keeps its own.
    Left,
    /// They meet each other, and give one bit.
    Compared,
    /// Each keeps its own, and they give one bit.
    Logical,
}

fn sizing(operator: &str) -> Sizing {
    match operator {
        "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "~^" | "^~" => Sizing::Both,
        "<<" | ">>" | "<<<" | ">>>" | "**" => Sizing::Left,
        "&&" | "||" => Sizing::Logical,
        _ => Sizing::Compared,
    }
}

impl<'a> Evaluator<'a> {
    /// The value of an expression that stands alone.
    pub(super) fn value(&mut self, expr: &'a Expr) -> Evaluated<Value> {
        let shape = self.shape(expr)?;
        self.value_in(expr, shape)
    }

    /// A bound, an index or a count.
    pub(super) fn integer(&mut self, expr: &'a Expr) -> Evaluated<i32> {
        let mut value = self.value(expr)?;
        if value.shape.width == 32 {
            // Tools read `[N-1:0]` as `[-1:0]` even when the zero in `N` is unsigned.
            value = Shape::INTEGER.wrap(value.number);
        }
        i32::try_from(value.number)
            .map_err(|_| not_constant(&expr.at, "this does not fit a 32-bit integer"))
    }

    /// The value of an expression that is assigned to something of the `target` type.
    pub(super) fn assigned(&mut self, expr: &'a Expr, target: &Layout) -> Evaluated<Value> {
        self.spend(words(target.shape.width), &expr.at)?;
        let elements: Vec<_> = match &expr.form {
            Form::Pattern(all) => all.iter().map(|(key, value)| (key.as_ref(), value)).collect(),
            Form::Concatenation(all) if target.is_unpacked => {
                all.iter().map(|value| (None, value)).collect()
            }
            _ => {
                let own = self.shape(expr)?;
                let shape = Shape { width: own.width.max(target.shape.width), ..own };
                return Ok(target.shape.wrap(self.value_in(expr, shape)?.number));
            }
        };
        self.pattern(&elements, target, &expr.at)
    }

    /// The type of an expression, with the parts that can be selected from it.
    pub(super) fn layout_of(&mut self, expr: &'a Expr) -> Evaluated<Rc<Layout>> {
        self.nested(&expr.at, |this| match &expr.form {
            Form::Name(name) => this.layout_of_name(name),
            Form::Select(whole, selector) => this.selected_layout(whole, selector, &expr.at),
            Form::Call(name, _) => this.result_layout(name),
            Form::Cast(operands) => this.cast_layout(operands),
            _ => this.shape(expr).map(Layout::vector),
        })
    }

    pub(super) fn shape(&mut self, expr: &'a Expr) -> Evaluated<Shape> {
        let at = &expr.at;
        let shape = self.nested(at, |this| match &expr.form {
            Form::Literal(value) => Ok(value.shape),
            Form::Unary(operand) if matches!(at.text(), "+" | "-" | "~") => this.shape(operand),
            Form::Fill(_) | Form::Unary(_) | Form::Inside(..) => Ok(Shape::BIT),
            Form::Binary(operator, operands) => match sizing(operator) {
                Sizing::Both => this.common_shape(&**operands),
                Sizing::Left => this.shape(&operands[0]),
                Sizing::Compared | Sizing::Logical => Ok(Shape::BIT),
            },
            Form::Conditional(operands) => this.common_shape(&operands[1..]),
            Form::Concatenation(parts) => {
                let widths = parts.iter().map(|part| Ok(u64::from(this.shape(part)?.width)));
                checked_width(widths.sum::<Evaluated<u64>>()?, at).map(Shape::unsigned)
            }
            Form::Replication(operands) => {
                let count = u64::try_from(this.integer(&operands[0])?)
                    .map_err(|_| not_constant(at, "the count of this replication is negative"))?;
                let width = count * u64::from(this.shape(&operands[1])?.width);
                checked_width(width, at).map(Shape::unsigned)
            }
            Form::System(argument) => match at.text().trim_start_matches('$') {
                "signed" => Ok(Shape { signed: true, ..this.shape(argument)? }),
                "unsigned" => Ok(Shape { signed: false, ..this.shape(argument)? }),
                _ => Ok(Shape::INTEGER),
            },
            Form::Name(_) | Form::Select(..) | Form::Call(..) | Form::Cast(_) => {
                Ok(this.layout_of(expr)?.shape)
            }
            Form::Type(_) | Form::Pattern(_) => Err(not_constant(at, "this has no value here")),
            Form::Unreadable(error) => Err(*error.clone()),
        })?;
        checked_width(shape.width.into(), at).map(|_| shape)
    }

    /// The shape in which some operands meet.
    pub(super) fn common_shape(
        &mut self,
        operands: impl IntoIterator<Item = &'a Expr>,
    ) -> Evaluated<Shape> {
        let neutral = Shape { width: 0, signed: true };
        operands.into_iter().try_fold(neutral, |shape, next| Ok(shape.with(self.shape(next)?)))
    }

    /// The value of an operand in a context of this `shape`.
    pub(super) fn value_in(&mut self, expr: &'a Expr, shape: Shape) -> Evaluated<Value> {
        let at = &expr.at;
        self.spend(words(shape.width), at)?;
        let value = self.nested(at, |this| match &expr.form {
            Form::Literal(value) => Ok(value.clone()),
            Form::Fill(ones) => Ok(shape.wrap(-i8::from(*ones))),
            Form::Name(name) => this.value_of_name(name),
            Form::Unary(operand) => match at.text() {
                "+" => this.value_in(operand, shape),
                "-" => Ok(shape.wrap(-this.value_in(operand, shape)?.number)),
                "~" => Ok(shape.wrap(!this.value_in(operand, shape)?.number)),
                operator => Ok(this.value(operand)?.reduce(operator)),
            },
            Form::Binary(operator, operands) => this.binary(operator, operands, shape, at),
            Form::Conditional(operands) => {
                let chosen = if this.value(&operands[0])?.is_true() { 1 } else { 2 };
                this.value_in(&operands[chosen], shape)
            }
            Form::Inside(subject, set) => this.inside(subject, set),
            Form::Concatenation(parts) => this.concatenation(parts),
            Form::Replication(operands) => this.replication(expr, &operands[1]),
            Form::Select(whole, selector) => this.selected(whole, selector, at),
            Form::Cast(operands) => {
                let target = this.cast_layout(operands)?;
                this.assigned(&operands[1], &target)
            }
            Form::Call(name, arguments) => this.call(name, arguments),
            Form::System(argument) => this.system(at, argument),
            Form::Type(_) | Form::Pattern(_) => Err(not_constant(at, "this has no value here")),
            Form::Unreadable(error) => Err(*error.clone()),
        })?;
        Ok(value.extend(shape))
    }

    fn binary(
        &mut self,
        operator: &str,
        [left, right]: &'a [Expr; 2],
        shape: Shape,
        at: &Token,
    ) -> Evaluated<Value> {
        let (left, right) = match sizing(operator) {
            Sizing::Both => (self.value_in(left, shape)?, self.value_in(right, shape)?),
            Sizing::Left => (self.value_in(left, shape)?, self.value(right)?),
            Sizing::Compared => {
                let shape = self.common_shape([left, right])?;
                (self.value_in(left, shape)?, self.value_in(right, shape)?)
            }
            Sizing::Logical => {
                let left = self.value(left)?.is_true();
                let holds =
                    if left == (operator == "||") { left } else { self.value(right)?.is_true() };
                return Ok(Value::of_bool(holds));
            }
        };
        let multiplications = match operator {
            "*" | "/" | "%" => 1,
            "**" => 2 * right.number.bits(),
            _ => 0,
        };
        self.spend(multiplications * (1 + words(shape.width).pow(2) / 16), at)?;
        left.apply(operator, right).ok_or_else(|| not_constant(at, "this divides by zero"))
    }

    fn inside(&mut self, subject: &'a Expr, set: &'a [Dimension]) -> Evaluated<Value> {
        for Dimension { left, right } in set {
            let bounds = [left, subject, right.as_ref().unwrap_or(left)];
            let shape = self.common_shape(bounds)?;
            let [low, value, high] = bounds.map(|expr| self.value_in(expr, shape));
            if (low?.number..=high?.number).contains(&value?.number) {
                return Ok(Value::of_bool(true));
            }
        }
        Ok(Value::of_bool(false))
    }

    fn concatenation(&mut self, parts: &'a [Expr]) -> Evaluated<Value> {
        let (mut number, mut width) = (BigInt::ZERO, 0);
        for part in parts {
            let value = self.value(part)?;
            width = checked_width(u64::from(width + value.shape.width), &part.at)?;
            self.spend(words(width) / 16, &part.at)?;
            number = (number << value.shape.width) | value.bits();
        }
        Ok(Shape::unsigned(width).wrap(number))
    }

    fn replication(&mut self, whole: &'a Expr, repeated: &'a Expr) -> Evaluated<Value> {
        let (shape, value) = (self.shape(whole)?, self.value(repeated)?);
        let (mut filled, mut number) = (value.shape.width.max(1), value.bits());
        while filled < shape.width {
            number |= &number << filled;
            filled *= 2;
        }
        Ok(shape.wrap(number))
    }

    /// The type that an expression names, if it names one.
    fn as_type(&mut self, expr: &'a Expr) -> Evaluated<Option<Rc<Layout>>> {
        match &expr.form {
            Form::Type(data_type) => self.layout(data_type).map(Some),
            Form::Name(name) => {
                let is_port =
                    name.package.is_none() && self.scope.ports.contains_key(name.token.name());
                if is_port || self.variable(name)?.is_some() {
                    Ok(None)
                } else {
                    self.named_type(name)
                }
            }
            _ => Ok(None),
        }
    }

    fn cast_layout(&mut self, [target, operand]: &'a [Expr; 2]) -> Evaluated<Rc<Layout>> {
        if let Some(layout) = self.as_type(target)? {
            return Ok(layout);
        }
        let width = match self.integer(target)? {
            width @ 1.. => checked_width(width as u64, &target.at)?,
            _ => return Err(not_constant(&target.at, "this casts to less than one bit")),
        };
        Ok(Layout::vector(Shape { width, ..self.shape(operand)? }))
    }

    fn system(&mut self, name: &Token, argument: &'a Expr) -> Evaluated<Value> {
        let number: i64 = match name.text().trim_start_matches('$') {
            signing @ ("signed" | "unsigned") => {
                let Value { number, shape } = self.value(argument)?;
                return Ok(Shape { signed: signing == "signed", ..shape }.wrap(number));
            }
            "clog2" => (self.value(argument)?.bits() - 1_u8).max(BigInt::ZERO).bits() as i64,
            "countones" => self.value(argument)?.bits().magnitude().count_ones() as i64,
            query @ ("bits" | "size" | "left" | "right" | "low" | "high") => {
                let layout =
                    self.as_type(argument)?.map_or_else(|| self.layout_of(argument), Ok)?;
                let (left, right) = match layout.parts {
                    Parts::Array(range, _) => (range.left.into(), range.right.into()),
                    _ => (i64::from(layout.shape.width) - 1, 0),
                };
                match query {
                    "bits" => layout.shape.width.into(),
                    "size" => (left - right).abs() + 1,
                    "left" => left,
                    "right" => right,
                    "low" => left.min(right),
                    _ => left.max(right),
                }
            }
            _ => return Err(not_constant(name, format!("`{}` is not evaluated", name.text()))),
        };
        Ok(Shape::INTEGER.wrap(number))
    }
}
