//! A name with an optional select: `a`, `a[3]`, `a[7:4]`, or escaped as in Verilog, `\a.b [3]`.

use crate::spec::report::Report;
use crate::spec::yaml::Span;
use crate::verilog::Range;

/// The name and the select. A name that `exists` is taken whole, even if it ends like a select.
pub(super) fn split<'a>(
    text: &'a str,
    exists: impl Fn(&str) -> bool,
    span: Span,
    report: &mut Report,
) -> Option<(&'a str, Option<Range>)> {
    let (name, select) = match text.strip_prefix('\\') {
        _ if exists(text) => (text, ""),
        Some(escaped) => escaped.split_once(' ').unwrap_or((escaped, "")),
        None => text.split_at(text.rfind('[').unwrap_or(text.len())),
    };
    let read = |select: &str| {
        let inner = select.strip_prefix('[')?.strip_suffix(']')?;
        let (left, right) = inner.split_once(':').unwrap_or((inner, inner));
        Some(Range { left: left.trim().parse().ok()?, right: right.trim().parse().ok()? })
    };
    let select = select.trim();
    if !select.is_empty() && read(select).is_none() {
        let message = format!("cannot read the select `{select}`");
        return report.refuse(span, "invalid_select", message, "write it like `[3]` or `[7:4]`");
    }
    Some((name.trim_end(), read(select)))
}

/// A name with no select, without the marks of its escape.
pub(super) fn unescaped(text: &str) -> &str {
    text.strip_prefix('\\').map_or(text, str::trim_end)
}

/// Some neighbouring bits of a port or pin.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub offset: u32,
    pub width: u32,
}

/// The bits that `select` picks from `name`, which is declared with `range`.
pub(super) fn part(
    name: &str,
    range: Option<Range>,
    select: Option<Range>,
    span: Span,
    report: &mut Report,
) -> Option<Part> {
    let Some(select) = select else {
        return Some(Part { offset: 0, width: range.map_or(1, Range::width) });
    };
    let Some(range) = range else {
        let message = format!("`{name}` is not a vector");
        return report.refuse(span, "invalid_select", message, "leave the select out");
    };
    let (message, help) = match (range.offset_of(select.left), range.offset_of(select.right)) {
        (Some(left), Some(offset)) if left >= offset => {
            return Some(Part { offset, width: select.width() });
        }
        (Some(_), Some(_)) => (
            format!("the select runs against `{name}{range}`"),
            format!("write `[{}:{}]`", select.right, select.left),
        ),
        _ => (format!("the select is outside `{name}{range}`"), format!("stay within `{range}`")),
    };
    report.refuse(span, "invalid_select", message, help)
}
