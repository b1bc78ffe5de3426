//! A memory's register under WS_BIST: what its test has found, and how it is repaired.

use std::ops::Range;

use super::{Array, Engine};
use crate::soc::Core;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    /// A read of the test or the retest has failed.
    Failed,
    /// Of the first that did.
    Address,
    /// A 1 for each bit that it had wrong.
    Bits,
    /// The spares were too few, or the retest has failed.
    Unrepaired,
    /// The row that a spare replaces, and above it a 1 if it does.
    Row(u32),
    /// The same for a bit of the word.
    Column(u32),
}

impl Field {
    pub fn is_repair(self) -> bool {
        matches!(self, Self::Row(_) | Self::Column(_))
    }

    pub fn name(self, array: &Array) -> String {
        let prefix = array.prefix();
        match self {
            Self::Failed => format!("{prefix}failed"),
            Self::Address => format!("{prefix}failing_address"),
            Self::Bits => format!("{prefix}failing_bits"),
            Self::Unrepaired => format!("{prefix}unrepaired"),
            Self::Row(spare) => format!("{prefix}spare_row_{spare}"),
            Self::Column(spare) => format!("{prefix}spare_column_{spare}"),
        }
    }
}

impl Array {
    /// With their widths, in the order in which they come out. Each does so from its lowest bit.
    pub fn fields(&self) -> impl Iterator<Item = (Field, u32)> {
        let found =
            [(Field::Failed, 1), (Field::Address, self.address_bits()), (Field::Bits, self.width)];
        let rows = (0..self.spare_rows).map(|spare| (Field::Row(spare), self.row_bits() + 1));
        let columns = (0..self.spare_columns).map(|it| (Field::Column(it), self.column_bits() + 1));
        let verdict = self.has_spares().then_some((Field::Unrepaired, 1));
        found.into_iter().chain(verdict).chain(rows).chain(columns)
    }
}

impl Engine {
    /// Those of all arrays, with their places counted from `wso`.
    pub fn fields(&self) -> impl Iterator<Item = (&Array, Field, Range<u32>)> {
        let all = self.arrays.iter().flat_map(|array| array.fields().map(move |it| (array, it)));
        all.scan(0, |end, (array, (field, width))| {
            *end += width;
            Some((array, field, *end - width..*end))
        })
    }

    pub fn register_length(&self) -> u32 {
        self.arrays.iter().flat_map(Array::fields).map(|(_, width)| width).sum()
    }

    /// As in `failing_bits[3]`.
    pub fn bit_name(&self, place: u32) -> Option<String> {
        let (array, field, places) = self.fields().find(|field| field.2.contains(&place))?;
        Some(format!("{}[{}]", field.name(array), place - places.start))
    }
}

impl Core {
    /// The length of its register, if it is a memory that has one.
    pub fn memory_bits(&self) -> Option<u32> {
        self.engine().map(Engine::register_length)
    }
}
