//! Columns of text, and the figures in them.

use std::ops::Range;

use itertools::Itertools;

/// The columns of `numbers` are set flush right. No line ends in a space.
pub(super) fn columns(rows: &[Vec<String>], numbers: Range<usize>) -> String {
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| rows.iter().filter_map(|row| Some(row.get(column)?.len())).max();
    let widths = (0..count).filter_map(width).collect_vec();
    let cell = |(column, text): (usize, &String)| {
        let padding = " ".repeat(widths[column] - text.len());
        if numbers.contains(&column) { padding + text } else { format!("{text}{padding}") }
    };
    let line =
        |row: &Vec<String>| row.iter().enumerate().map(cell).join("  ").trim_end().to_owned();
    rows.iter().map(line).join("\n")
}
