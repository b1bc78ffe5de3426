//! The range of a vector.

use std::fmt;

/// `[left:right]`, which may run either way. An offset counts bits from the right end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub left: i32,
    pub right: i32,
}

impl Range {
    /// `[width-1:0]`. The width is at least one.
    pub fn of_width(width: u32) -> Self {
        assert!(width > 0, "Verilog has no empty vector");
        Self { left: width as i32 - 1, right: 0 }
    }

    pub fn width(self) -> u32 {
        self.left.abs_diff(self.right).saturating_add(1)
    }

    pub fn is_ascending(self) -> bool {
        self.left < self.right
    }

    pub fn index_at(self, offset: u32) -> i32 {
        if self.is_ascending() { self.right - offset as i32 } else { self.right + offset as i32 }
    }

    pub fn offset_of(self, index: i32) -> Option<u32> {
        let inside = (self.left.min(self.right)..=self.left.max(self.right)).contains(&index);
        inside.then(|| index.abs_diff(self.right))
    }

    /// The `width` bits from `offset` leftwards.
    pub fn part(self, offset: u32, width: u32) -> Self {
        Self { left: self.index_at(offset + width - 1), right: self.index_at(offset) }
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("[{}:{}]", self.left, self.right))
    }
}
