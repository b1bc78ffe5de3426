//! Text to a tree. Expands aliases and `<<`, and stops at the first limit that is broken.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, StrInput, Tag};

use super::{Node, Span, Value};
use crate::diagnostic::look_alike;
use crate::spec::limits;
use crate::spec::report::Report;

pub(in crate::spec) fn parse(report: &mut Report) -> Option<Node> {
    let source = Arc::clone(&report.source);
    let text = &source.text;
    // The parser would take a zero byte for the end of the file.
    if let Some(at) = text.find('\0') {
        let help = "check that this is the file you meant, and save it as UTF-8 text";
        return report.refuse((at..at + 1).into(), "syntax", "the spec holds a zero byte", help);
    }
    let wide = text.char_indices().enumerate().filter(|(_, (_, c))| !c.is_ascii());
    let mut builder = Builder {
        events: Parser::new_from_str(text),
        wide: wide.map(|(index, (byte, c))| (index + 1, byte + c.len_utf8())).collect(),
        anchors: HashMap::new(),
        size: Size::default(),
        report,
    };
    builder.document()
}

struct Builder<'a> {
    events: Parser<'a, StrInput<'a>>,
    /// The parser counts characters. These are the character and the byte after each wide one.
    wide: Vec<(usize, usize)>,
    anchors: HashMap<usize, (Node, Size)>,
    size: Size,
    report: &'a mut Report,
}

/// The size of a tree with its aliases expanded.
#[derive(Clone, Copy, Default)]
struct Size {
    values: usize,
    bytes: usize,
    depth: usize,
}

impl<'a> Builder<'a> {
    fn byte(&self, marker: &Marker) -> usize {
        let passed = self.wide.partition_point(|&(index, _)| index <= marker.index());
        let (index, byte) = self.wide[..passed].last().copied().unwrap_or_default();
        byte + marker.index() - index
    }

    fn next(&mut self) -> Option<(Event<'a>, Span)> {
        match self.events.next() {
            None => Some((Event::StreamEnd, Span::default())),
            Some(Ok((event, span))) => {
                Some((event, (self.byte(&span.start)..self.byte(&span.end)).into()))
            }
            Some(Err(error)) => {
                let at = self.byte(error.marker());
                let span = self.cause_before(at).unwrap_or(at..at + 1).into();
                if error.info().contains("recursion limit") {
                    return self.too_deep(span);
                }
                let help = "indent with spaces, close each bracket, and put quotes around a value \
                            that holds `[`, `,` or `: `, as in \"si[3]\"";
                self.report.refuse(span, "syntax", format!("invalid YAML: {}", error.info()), help)
            }
        }
    }

    /// The parser notices a key that has gone wrong only in the next line.
    fn cause_before(&self, at: usize) -> Option<Range<usize>> {
        let mut end = at;
        let lines = self.report.source.text.get(..at)?.rsplit('\n').map(|line| {
            let start = end - line.len();
            end = start.saturating_sub(1);
            (start, line.split('#').next().unwrap_or_default())
        });
        lines.filter(|(_, code)| !code.is_empty()).take(2).find_map(|(start, code)| {
            look_alike(code).map(|(span, _)| start + span.start..start + span.end)
        })
    }

    fn document(&mut self) -> Option<Node> {
        let mut root = None;
        loop {
            match self.next()? {
                (Event::StreamEnd, _) => break,
                (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
                (Event::Scalar(text, ..), _) if text.is_empty() => {}
                (event, span) if root.is_none() => root = Some(self.node(event, span, 0)?),
                (_, span) => {
                    let help = "keep one SoC in each file";
                    return self.report.refuse(span, "syntax", "a second YAML document", help);
                }
            }
        }
        let help = "a spec needs `version`, `name`, `tam` and `cores`; `socdft import` writes one";
        root.or_else(|| self.report.refuse(Span::default(), "empty", "the spec is empty", help))
    }

    fn node(&mut self, event: Event<'a>, mut span: Span, depth: usize) -> Option<Node> {
        let before = self.size;
        self.size.depth = 0;
        self.grow(Size { values: 1, bytes: 0, depth }, span)?;
        let (anchor, tag, value) = match event {
            Event::Scalar(text, ..) if text.len() > limits::SCALAR_BYTES => {
                let message = format!("a value is longer than {} KiB", limits::SCALAR_BYTES >> 10);
                let help = "check that this is the spec, and that every quote is closed";
                return self.report.refuse(span, "too_large", message, help);
            }
            Event::Scalar(text, style, anchor, tag) => {
                self.grow(Size { values: 0, bytes: text.len(), depth }, span)?;
                self.end_at_quote(&mut span);
                let quoted = style != ScalarStyle::Plain || tag.as_deref().is_some_and(is_str);
                (anchor, tag, Value::Scalar { text: text.into(), quoted })
            }
            Event::SequenceStart(anchor, tag) => {
                (anchor, tag, Value::List(self.children(&mut span, depth)?.into()))
            }
            Event::MappingStart(anchor, tag) => {
                let children = self.children(&mut span, depth)?;
                (anchor, tag, self.map(&children))
            }
            Event::Alias(anchor) if self.anchors.contains_key(&anchor) => {
                let (node, size) = self.anchors[&anchor].clone();
                self.grow(Size { depth: depth + size.depth, ..size }, span)?;
                (0, None, node.value)
            }
            _ => {
                let help = "move the alias out of the value that its anchor names";
                return self.report.refuse(span, "syntax", "an alias holds itself", help);
            }
        };
        if let Some(tag) = tag.filter(|tag| !tag.is_yaml_core_schema()) {
            self.report.error(span, "syntax", format!("unknown tag `{tag}`"), "remove the tag");
        }
        let node = Node::new(span, value);
        if anchor != 0 {
            let size = Size {
                values: self.size.values - before.values,
                bytes: self.size.bytes - before.bytes,
                depth: self.size.depth - depth,
            };
            self.anchors.insert(anchor, (node.clone(), size));
        }
        self.size.depth = self.size.depth.max(before.depth);
        Some(node)
    }

    /// The parser lets a quoted scalar's span run on over the spaces and the comment after it.
    fn end_at_quote(&self, span: &mut Span) -> Option<()> {
        let written = self.report.source.text.as_bytes().get(Range::from(*span))?;
        let quote = *written.first().filter(|first| b"\"'".contains(first))?;
        let mut at = 1;
        loop {
            at += match (quote, written.get(at..)?) {
                (b'"', [b'\\', ..]) | (b'\'', [b'\'', b'\'', ..]) => 2,
                (_, [next, ..]) if *next == quote => break,
                _ => 1,
            };
        }
        span.end = span.start + at as u32 + 1;
        Some(())
    }

    fn children(&mut self, span: &mut Span, depth: usize) -> Option<Vec<Node>> {
        let mut children: Vec<Node> = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd | Event::MappingEnd, end) => {
                    span.start = children
                        .first()
                        .map_or(span.start, |first| first.span.start.min(span.start));
                    span.end = end.end.max(span.start);
                    return Some(children);
                }
                (event, span) => children.push(self.node(event, span, depth + 1)?),
            }
        }
    }

    fn map(&mut self, children: &[Node]) -> Value {
        let mut entries = Vec::new();
        let mut merged = Vec::new();
        let mut seen = HashSet::new();
        for [key, value] in children.as_chunks().0 {
            if !matches!(key.value, Value::Scalar { .. }) {
                let message = "a key cannot be a list or a map";
                self.report.error(key.span, "syntax", message, "write a name here");
            } else if !seen.insert(key.text()) {
                let message = format!("key `{}` is repeated", key.text());
                self.report.error(key.span, "repeated_key", message, "keep one of them");
            } else if key.unquoted() != Some("<<") {
                entries.push((key.clone(), value.clone()));
            } else if let Value::List(maps) = &value.value {
                merged.extend(maps.iter());
            } else {
                merged.push(value);
            }
        }
        for map in merged {
            if let Value::Map(more) = &map.value {
                entries.extend(more.iter().filter(|(key, _)| seen.insert(key.text())).cloned());
            } else {
                let help = "write `<<: *name`, where `&name` marks a map";
                self.report.error(map.span, "syntax", "only a map can be merged", help);
            }
        }
        Value::Map(entries.into())
    }

    fn grow(&mut self, more: Size, span: Span) -> Option<()> {
        self.size.values += more.values;
        self.size.bytes += more.bytes;
        self.size.depth = self.size.depth.max(more.depth);
        if self.size.depth > limits::NESTING {
            return self.too_deep(span);
        }
        if self.size.values > limits::VALUES || self.size.bytes > limits::SPEC_BYTES {
            let message = format!(
                "with its aliases expanded, the spec has more than {} values or {} MiB",
                limits::VALUES,
                limits::SPEC_BYTES >> 20
            );
            return self.report.refuse(span, "too_large", message, "repeat a core with `count`");
        }
        Some(())
    }

    fn too_deep<T>(&mut self, span: Span) -> Option<T> {
        let message = format!("the spec is nested more than {} deep", limits::NESTING);
        self.report.refuse(span, "too_deep", message, "check the brackets and the indentation")
    }
}

fn is_str(tag: &Tag) -> bool {
    tag.suffix == "str"
}
