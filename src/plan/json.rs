//! Lays JSON out for review: one line for each small thing, so that a diff shows just what changed.

use itertools::Itertools;
use serde_json::Value;

/// The most numbers on one line.
const ROW: usize = 32;

/// Ends with a newline.
pub(super) fn layout(value: &Value) -> String {
    format!("{}\n", text(value, 0))
}

fn text(value: &Value, depth: usize) -> String {
    match value {
        Value::Array(items) if is_flat(value) && items.len() <= ROW => {
            format!("[{}]", items.iter().join(", "))
        }
        Value::Array(items) if is_flat(value) => {
            block(('[', ']'), items.chunks(ROW).map(|row| row.iter().join(", ")), depth)
        }
        Value::Array(items) => block(('[', ']'), items.iter().map(|it| text(it, depth + 1)), depth),
        Value::Object(fields) => {
            // The top and the tests in it always take a line for each field, flat or not.
            let inline =
                fields.values().all(is_flat) && depth > 0 && !fields.contains_key("chains");
            let depth_within = depth + usize::from(!inline);
            let mut fields = fields.iter().map(|(key, field)| {
                format!("{}: {}", Value::from(key.as_str()), text(field, depth_within))
            });
            if inline {
                format!("{{ {} }}", fields.join(", "))
            } else {
                block(('{', '}'), fields, depth)
            }
        }
        _ => value.to_string(),
    }
}

fn is_flat(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().all(|item| !item.is_array() && !item.is_object()),
        _ => !value.is_object(),
    }
}

fn block((open, close): (char, char), lines: impl Iterator<Item = String>, depth: usize) -> String {
    let indent = "  ".repeat(depth);
    let lines = lines.map(|line| format!("{indent}  {line}")).join(",\n");
    format!("{open}\n{lines}\n{indent}{close}")
}
