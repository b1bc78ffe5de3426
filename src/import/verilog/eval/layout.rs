//! Types with their ranges evaluated: how wide they are and where their parts lie.

use std::rc::Rc;

use indexmap::IndexMap;

use super::{Evaluated, Evaluator, not_constant};
use crate::import::verilog::lexer::Token;
use crate::import::verilog::limits;
use crate::import::verilog::syntax::{Base, Declaration, Dimension, Type};
use crate::import::verilog::value::Shape;
use crate::verilog::Range;

/// Unpacked types are laid out like packed ones, which is all that constants need.
#[derive(Clone)]
pub(super) struct Layout {
    pub shape: Shape,
    pub parts: Parts,
    pub is_unpacked: bool,
    levels: usize,
}

#[derive(Clone)]
pub(super) enum Parts {
    None,
    Array(Range, Rc<Layout>),
    /// Each with the offset of its rightmost bit.
    Members(Rc<IndexMap<String, (u32, Rc<Layout>)>>),
}

impl Layout {
    pub fn bit() -> Rc<Self> {
        Rc::new(Self { shape: Shape::BIT, parts: Parts::None, is_unpacked: false, levels: 0 })
    }

    pub fn vector(shape: Shape) -> Rc<Self> {
        let parts = Parts::Array(Range::of_width(shape.width.clamp(1, limits::WIDTH)), Self::bit());
        Rc::new(Self { shape, parts, is_unpacked: false, levels: 1 })
    }

    pub fn signed(mut layout: Rc<Self>, signed: Option<bool>) -> Rc<Self> {
        if let Some(signed) = signed {
            Rc::make_mut(&mut layout).shape.signed = signed;
        }
        layout
    }

    pub fn array(
        range: Range,
        element: Rc<Self>,
        is_unpacked: bool,
        at: &Token,
    ) -> Evaluated<Rc<Self>> {
        let width = u64::from(range.width()) * u64::from(element.shape.width);
        let (is_unpacked, levels) = (is_unpacked || element.is_unpacked, element.levels);
        Self::compound(width, Parts::Array(range, element), is_unpacked, levels, at)
    }

    fn compound(
        width: u64,
        parts: Parts,
        is_unpacked: bool,
        inner_levels: usize,
        at: &Token,
    ) -> Evaluated<Rc<Self>> {
        if inner_levels >= limits::NESTING {
            let message = format!("this type nests more than {} deep", limits::NESTING);
            return Err(limits::exceeded(message).at(at.location()).help("flatten it"));
        }
        let shape = Shape::unsigned(checked_width(width, at)?);
        Ok(Rc::new(Self { shape, parts, is_unpacked, levels: inner_levels + 1 }))
    }

    /// As declared for a vector of bits, and `[width-1:0]` for what must be flattened.
    pub fn range(&self) -> Option<Range> {
        match &self.parts {
            Parts::None => None,
            Parts::Array(range, element) if matches!(element.parts, Parts::None) => Some(*range),
            _ => Some(Range::of_width(self.shape.width.max(1))),
        }
    }
}

pub(super) fn checked_width(width: u64, at: &Token) -> Evaluated<u32> {
    let width = u32::try_from(width).ok().filter(|width| *width <= limits::WIDTH);
    width.ok_or_else(|| limits::too_wide().at(at.location()))
}

impl<'a> Evaluator<'a> {
    pub(super) fn declared_layout(&mut self, of: &'a Declaration) -> Evaluated<Rc<Layout>> {
        let element = self.layout(&of.data_type)?;
        self.arrays(element, &of.unpacked, true)
    }

    pub(super) fn layout(&mut self, of: &'a Type) -> Evaluated<Rc<Layout>> {
        let base = self.nested(&of.at, |this| match &of.base {
            Base::Implicit | Base::Bit => Ok(Layout::bit()),
            &Base::Integer { width, signed } => Ok(Layout::vector(Shape { width, signed })),
            Base::Real | Base::String => {
                Err(not_constant(&of.at, format!("a `{}` has no bits", of.at.text())))
            }
            Base::Named(name) => this.named_type(name)?.ok_or_else(|| {
                not_constant(&name.token, format!("`{}` is not a type", name.token.name()))
            }),
            Base::Enum(enumeration) => this.layout(&enumeration.base),
            Base::Struct { is_union, is_packed, members } => {
                this.structure(members, *is_union, *is_packed, &of.at)
            }
            Base::Unreadable(error) => Err(*error.clone()),
        })?;
        Ok(Layout::signed(self.arrays(base, &of.packed, false)?, of.signed))
    }

    fn arrays(
        &mut self,
        mut layout: Rc<Layout>,
        dimensions: &'a [Dimension],
        is_unpacked: bool,
    ) -> Evaluated<Rc<Layout>> {
        for Dimension { left, right } in dimensions.iter().rev() {
            let range = match (self.integer(left)?, right) {
                (left, Some(right)) => Range { left, right: self.integer(right)? },
                (size @ 1.., None) if is_unpacked => Range { left: 0, right: size - 1 },
                _ => return Err(left.at.expected("a range such as `[7:0]`")),
            };
            layout = Layout::array(range, layout, is_unpacked, &left.at)?;
        }
        Ok(layout)
    }

    fn structure(
        &mut self,
        members: &'a [Declaration],
        is_union: bool,
        is_packed: bool,
        at: &Token,
    ) -> Evaluated<Rc<Layout>> {
        let (mut placed, mut width, mut levels) = (IndexMap::new(), 0, 0);
        for member in members.iter().rev() {
            let layout = self.declared_layout(member)?;
            let offset = if is_union { 0 } else { width };
            width = checked_width(u64::from(width.max(offset + layout.shape.width)), at)?;
            levels = layout.levels.max(levels);
            placed.insert(member.name.name().to_owned(), (offset, layout));
        }
        placed.reverse();
        Layout::compound(width.into(), Parts::Members(Rc::new(placed)), !is_packed, levels, at)
    }
}
