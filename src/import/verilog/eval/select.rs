//! The parts of a value: reading them, writing them, and building a whole from a pattern.

use std::rc::Rc;

use num_bigint::BigInt;

use super::layout::Parts;
use super::{Evaluated, Evaluator, Layout, not_constant, words};
use crate::import::verilog::lexer::Token;
use crate::import::verilog::syntax::{Expr, Form, Selector};
use crate::import::verilog::value::{Shape, Value};
use crate::verilog::Range;

/// The range and the element of what is indexed. A struct is a vector of bits then.
fn as_array(layout: &Layout) -> (Range, Rc<Layout>) {
    match &layout.parts {
        Parts::Array(range, element) => (*range, Rc::clone(element)),
        _ => (Range::of_width(layout.shape.width), Layout::bit()),
    }
}

fn member(layout: &Layout, name: &Token) -> Evaluated<(u32, Rc<Layout>)> {
    let found = match &layout.parts {
        Parts::Members(members) => members.get(name.name()).cloned(),
        _ => None,
    };
    found.ok_or_else(|| not_constant(name, format!("there is no member `{}`", name.name())))
}

impl<'a> Evaluator<'a> {
    /// Needs no index, which may be out of range in a branch that is not taken.
    pub(super) fn selected_layout(
        &mut self,
        whole: &'a Expr,
        selector: &'a Selector,
        at: &Token,
    ) -> Evaluated<Rc<Layout>> {
        let whole = self.layout_of(whole)?;
        self.part_layout(&whole, selector, at)
    }

    fn part_layout(
        &mut self,
        whole: &Layout,
        selector: &'a Selector,
        at: &Token,
    ) -> Evaluated<Rc<Layout>> {
        let (_, element) = as_array(whole);
        let range = match selector {
            Selector::Member(name) => return Ok(member(whole, name)?.1),
            Selector::Index(_) => return Ok(element),
            Selector::Range(left, right) => {
                Range { left: self.integer(left)?, right: self.integer(right)? }
            }
            Selector::Indexed { count, .. } => match self.integer(count)? {
                count @ 1.. => Range::of_width(count as u32),
                _ => return Err(not_constant(at, "this selects less than one bit")),
            },
        };
        Layout::array(range, element, false, at)
    }

    /// The offset and the shape of a part.
    fn locate(
        &mut self,
        whole: &'a Expr,
        selector: &'a Selector,
        at: &Token,
    ) -> Evaluated<(u32, Shape)> {
        let whole = self.layout_of(whole)?;
        let shape = self.part_layout(&whole, selector, at)?.shape;
        let (range, element) = as_array(&whole);
        let ends = match selector {
            Selector::Member(name) => return Ok((member(&whole, name)?.0, shape)),
            Selector::Index(index) => [self.integer(index)?; 2],
            Selector::Range(left, right) => [self.integer(left)?, self.integer(right)?],
            Selector::Indexed { start, count, upwards } => {
                let (start, reach) = (self.integer(start)?, self.integer(count)? - 1);
                [start, start.saturating_add(if *upwards { reach } else { -reach })]
            }
        };
        match ends.map(|end| range.offset_of(end)) {
            [Some(one), Some(other)] => Ok((one.min(other) * element.shape.width, shape)),
            _ => Err(not_constant(at, format!("this selects outside the range {range}"))),
        }
    }

    pub(super) fn selected(
        &mut self,
        whole: &'a Expr,
        selector: &'a Selector,
        at: &Token,
    ) -> Evaluated<Value> {
        let (offset, shape) = self.locate(whole, selector, at)?;
        Ok(shape.wrap(self.value(whole)?.number >> offset))
    }

    /// Writes a value of the target's own shape to a variable or to a part of one.
    pub(super) fn store(&mut self, mut target: &'a Expr, mut value: Value) -> Evaluated<()> {
        while let Form::Select(whole, selector) = &target.form {
            let (offset, shape) = self.locate(whole, selector, &target.at)?;
            let old = self.value(whole)?;
            let mask = Shape::unsigned(shape.width).wrap(-1).number << offset;
            value = old.shape.wrap((old.number & !mask) | (value.bits() << offset));
            target = whole;
        }
        let index = if let Form::Name(name) = &target.form { self.variable(name)? } else { None };
        let foreign = || not_constant(&target.at, "this is not a variable of the function");
        self.variables[index.ok_or_else(foreign)?].value = value;
        Ok(())
    }

    /// The value of `'{...}`, whose `elements` go by position, by key or by default.
    pub(super) fn pattern(
        &mut self,
        elements: &[(Option<&'a Expr>, &'a Expr)],
        target: &Layout,
        at: &Token,
    ) -> Evaluated<Value> {
        let (range, element) = as_array(target);
        let slots: Vec<(u32, Rc<Layout>)> = match &target.parts {
            Parts::Members(members) => members.values().cloned().collect(),
            _ => {
                let slot = |index| (index * element.shape.width, Rc::clone(&element));
                (0..range.width()).rev().map(slot).collect()
            }
        };
        self.spend(slots.len() as u64 * (1 + words(target.shape.width) / 16), at)?;
        let misfit = |at| not_constant(at, "this pattern does not fit its type");
        let (mut given, mut default) = (vec![None; slots.len()], None);
        for (position, &(key, value)) in elements.iter().enumerate() {
            let index = match (key, &target.parts) {
                (None, _) => Some(position),
                (Some(key), _) if key.at.is("default") => {
                    default = Some((Some(key), value));
                    continue;
                }
                (Some(key), Parts::Members(members)) => members.get_index_of(key.at.name()),
                (Some(key), _) => {
                    range.offset_of(self.integer(key)?).map(|back| slots.len() - 1 - back as usize)
                }
            };
            let slot = index.and_then(|index| given.get_mut(index));
            *slot.ok_or_else(|| misfit(&value.at))? = Some(value);
        }
        let mut number = BigInt::ZERO;
        for ((offset, layout), value) in slots.iter().zip(given) {
            let expr = value.or(default.map(|(_, value)| value)).ok_or_else(|| misfit(at))?;
            // A default reaches down to the members and elements that it is not a whole for.
            let descends = value.is_none()
                && (layout.is_unpacked || matches!(layout.parts, Parts::Members(_)))
                && self.shape(expr).is_ok_and(|shape| shape.width != layout.shape.width);
            let part = self.nested(at, |this| {
                if descends {
                    this.pattern(default.as_slice(), layout, at)
                } else {
                    this.assigned(expr, layout)
                }
            })?;
            number |= part.bits() << *offset;
        }
        Ok(target.shape.wrap(number))
    }
}
