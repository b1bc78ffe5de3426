//! Lays JSON out for review: one line for each small thing, so that a diff shows just what changed.
//!
//! It works on the compact text, since a tree of values would take twenty times the memory.

use itertools::Itertools;
use serde::Serialize;

/// The most numbers on one line.
const ROW: usize = 32;

/// Ends with a newline.
pub(super) fn layout(value: &impl Serialize) -> String {
    text(&serde_json::to_string(value).expect("a plan has only plain data"), 0) + "\n"
}

fn text(value: &str, depth: usize) -> String {
    if value.starts_with('[') {
        let items = parts(value).collect_vec();
        if !is_flat(value) {
            block(('[', ']'), items.iter().map(|it| text(it, depth + 1)), depth)
        } else if items.len() <= ROW {
            format!("[{}]", items.join(", "))
        } else {
            block(('[', ']'), items.chunks(ROW).map(|row| row.join(", ")), depth)
        }
    } else if value.starts_with('{') {
        let fields: Vec<(_, _)> = parts(value).tuples().collect();
        // The top and the tests in it always take a line for each field, flat or not.
        let inline =
            depth > 0 && fields.iter().all(|&(key, it)| key != "\"chains\"" && is_flat(it));
        let depth_within = depth + usize::from(!inline);
        let mut fields =
            fields.iter().map(|(key, it)| format!("{key}: {}", text(it, depth_within)));
        if inline {
            format!("{{ {} }}", fields.join(", "))
        } else {
            block(('{', '}'), fields, depth)
        }
    } else {
        value.to_owned()
    }
}

/// The items of an array, or the keys and values of an object in turn.
fn parts(compound: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut is_quoted, mut is_escaped) = (0, false, false);
    compound[1..compound.len() - 1].split_terminator(move |c| {
        match c {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '"' => is_quoted ^= true,
            '[' | '{' if !is_quoted => depth += 1,
            ']' | '}' if !is_quoted => depth -= 1,
            _ => {}
        }
        matches!(c, ',' | ':') && !is_quoted && depth == 0
    })
}

fn is_flat(value: &str) -> bool {
    match value.starts_with('[') {
        true => parts(value).all(|item| !item.starts_with(['[', '{'])),
        false => !value.starts_with('{'),
    }
}

fn block((open, close): (char, char), lines: impl Iterator<Item = String>, depth: usize) -> String {
    let indent = "  ".repeat(depth);
    let lines = lines.format_with(",\n", |line, put| put(&format_args!("{indent}  {line}")));
    format!("{open}\n{lines}\n{indent}{close}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn punctuation_in_a_string_is_text() {
        let value = serde_json::json!({ "a:": ["\\", "\"],{"], "b": [{ "c": [] }], "d": 0.5 });
        let laid_out = r#"{
  "a:": ["\\", "\"],{"],
  "b": [
    { "c": [] }
  ],
  "d": 0.5
}
"#;
        assert_eq!(super::layout(&value), laid_out);
    }
}
