//! Checks a tree against a JSON Schema: keys, types and ranges.
//!
//! What does not fit is reported and cut out, so that the rest can still be read and checked for
//! meaning. Only the part of JSON Schema that our structs derive is understood.

use std::ops::RangeInclusive;

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::Value as Json;

use super::{Node, Value, boolean, integer};
use crate::diagnostic::nearest;
use crate::spec::report::Report;

/// What fits of a `root` map. Unlike a map further in, it is kept even if it lacks a needed key.
pub(in crate::spec) fn conform(root: &Node, schema: &Json, report: &mut Report) -> Option<Node> {
    match (&Shape::new(schema), &root.value) {
        (Shape::Record(fields), Value::Map(entries)) => {
            Some(record(root, entries, fields, "the spec", report).0)
        }
        (shape, _) => shape.check(root, "the spec", report),
    }
}

enum Shape {
    Text,
    /// Any scalar, even an empty one.
    Scalar,
    Boolean,
    Number,
    Integer(RangeInclusive<i128>),
    Choice(Vec<String>),
    List(Box<Shape>, RangeInclusive<i128>),
    /// A map with known keys.
    Record(IndexMap<String, Field>),
    /// A map with the user's keys.
    Table(Box<Shape>),
    /// At most one each for a scalar, a list and a map.
    Either(Vec<Shape>),
}

struct Field {
    shape: Shape,
    required: bool,
    description: String,
}

impl Shape {
    fn new(schema: &Json) -> Self {
        let all = |key: &str| match &schema[key] {
            Json::Null => &[],
            Json::Array(items) => items.as_slice(),
            one => std::slice::from_ref(one),
        };
        let words = |key| all(key).iter().filter_map(Json::as_str);
        let bounds = |least: &str, most: &str| {
            let bound = |key: &str| schema[key].as_u64().map(i128::from);
            bound(least).unwrap_or(0)..=bound(most).unwrap_or(u32::MAX.into())
        };
        let choices = all("oneOf").iter().filter_map(|choice| choice["const"].as_str());
        let choices = choices.chain(words("enum")).map(str::to_owned).collect_vec();
        if !choices.is_empty() {
            return Self::Choice(choices);
        }
        if !all("anyOf").is_empty() {
            let given = all("anyOf").iter().filter(|option| option["type"] != "null");
            let flat = given.map(Self::new).flat_map(|shape| match shape {
                Self::Either(options) => options,
                shape => vec![shape],
            });
            return Self::Either(flat.collect());
        }
        match words("type").filter(|&name| name != "null").collect_vec()[..] {
            ["string"] => Self::Text,
            ["boolean"] => Self::Boolean,
            ["number"] => Self::Number,
            ["integer"] => Self::Integer(bounds("minimum", "maximum")),
            ["array"] => {
                Self::List(Box::new(Self::new(&schema["items"])), bounds("minItems", "maxItems"))
            }
            ["object"] => {
                let Some(properties) = schema["properties"].as_object() else {
                    return Self::Table(Box::new(Self::new(&schema["additionalProperties"])));
                };
                let field = |(name, schema): (&String, &Json)| {
                    let required = words("required").contains(name.as_str());
                    let description = schema["description"].as_str().unwrap_or_default();
                    let description = description.replace('\n', " ");
                    (name.clone(), Field { shape: Self::new(schema), required, description })
                };
                Self::Record(properties.iter().map(field).collect())
            }
            _ => Self::Scalar,
        }
    }

    fn expected(&self) -> String {
        match self {
            Self::Text => "text".into(),
            Self::Scalar => "a number or text".into(),
            Self::Boolean => "`true` or `false`".into(),
            Self::Number => "a number".into(),
            Self::Integer(_) => "a whole number".into(),
            Self::Choice(choices) => format!("one of `{}`", choices.join("`, `")),
            Self::List(..) => "a list".into(),
            Self::Record(_) | Self::Table(_) => "a map".into(),
            Self::Either(options) => options.iter().map(Self::expected).join(" or "),
        }
    }

    fn example(&self) -> String {
        match self {
            Self::Text | Self::Scalar => "...".into(),
            Self::Boolean => "true".into(),
            Self::Number => "2.5".into(),
            Self::Integer(range) => 16.clamp(*range.start(), *range.end()).to_string(),
            Self::Choice(choices) => choices[0].clone(),
            Self::List(item, _) => format!("[{}]", item.example()),
            Self::Record(fields) => {
                let shown = fields.iter().enumerate().filter(|(at, (_, f))| *at == 0 || f.required);
                let mut shown = shown.map(|(_, (key, f))| format!("{key}: {}", f.shape.example()));
                format!("{{ {} }}", shown.join(", "))
            }
            Self::Table(value) => format!("{{ name: {} }}", value.example()),
            Self::Either(options) => options[0].example(),
        }
    }

    fn takes(&self, node: &Node) -> bool {
        let unquoted = node.unquoted();
        match (self, &node.value) {
            (Self::Either(options), _) => options.iter().any(|option| option.takes(node)),
            (Self::Text | Self::Choice(_), Value::Scalar { .. }) => unquoted != Some(""),
            (Self::Boolean, _) => unquoted.and_then(boolean).is_some(),
            (Self::Number, _) => unquoted.is_some_and(|text| !text.is_empty()),
            (Self::Integer(_), _) => unquoted.and_then(integer).is_some(),
            (Self::Scalar, Value::Scalar { .. })
            | (Self::List(..), Value::List(_))
            | (Self::Record(_) | Self::Table(_), Value::Map(_)) => true,
            _ => false,
        }
    }

    /// `what` names the node in messages.
    fn check(&self, node: &Node, what: &str, report: &mut Report) -> Option<Node> {
        let text = node.text();
        if !self.takes(node) {
            let found = match &node.value {
                Value::Scalar { quoted: true, .. } => format!("the quoted text `{text}`"),
                Value::Scalar { .. } if text.is_empty() => "empty".into(),
                Value::Scalar { .. } => format!("`{text}`"),
                Value::List(_) => "a list".into(),
                Value::Map(_) => "a map".into(),
            };
            let message = format!("{what} must be {}, not {found}", self.expected());
            let help = match self.example().as_str() {
                "..." => "write one value, in quotes if it holds punctuation".into(),
                example => format!("write it like `{example}`"),
            };
            return report.refuse(node.span, "wrong_type", message, help);
        }
        match (self, &node.value) {
            (Self::Either(options), _) => {
                options.iter().find(|option| option.takes(node))?.check(node, what, report)
            }
            (Self::Integer(range), _) if !range.contains(&integer(text)?) => {
                let help = match range.clone().into_inner() {
                    (least, most) if least == most => format!("use {least}"),
                    (least, most) => format!("use a number from {least} to {most}"),
                };
                report.refuse(node.span, "out_of_range", format!("{what} cannot be {text}"), help)
            }
            (Self::Choice(choices), _) if !choices.iter().contains(&text.to_owned()) => {
                let known = choices.iter().map(String::as_str);
                let message = format!("{what} cannot be `{text}`");
                report.unknown(node.span, "unknown_value", message, text, known)
            }
            (Self::List(_, lengths), Value::List(items))
                if !lengths.contains(&(items.len() as i128)) =>
            {
                let (bound, limit, help) = if (items.len() as i128) < *lengths.start() {
                    ("at least", lengths.start(), "add to the list")
                } else {
                    ("at most", lengths.end(), "shorten the list")
                };
                let message = format!("{what} must list {bound} {limit}, not {}", items.len());
                report.refuse(node.span, "out_of_range", message, help)
            }
            (Self::List(shape, _), Value::List(items)) => {
                let what = format!("an item of {what}");
                let kept = items.iter().filter_map(|item| shape.check(item, &what, report));
                let kept = kept.collect_vec();
                let flaws = flaws(items.len() - kept.len(), &kept);
                Some(Node { flaws, ..Node::list(node.span, kept) })
            }
            (Self::Table(shape), Value::Map(entries)) => {
                let kept = entries.iter().filter_map(|(key, value)| {
                    Some((key.clone(), shape.check(value, &format!("`{}`", key.text()), report)?))
                });
                let kept = kept.collect_vec();
                Some(cut_map(node, entries.len() - kept.len(), kept))
            }
            (Self::Record(fields), Value::Map(entries)) => {
                let (node, complete) = record(node, entries, fields, what, report);
                complete.then_some(node)
            }
            _ => Some(node.clone()),
        }
    }
}

/// What fits of a map with known keys, and whether that has all the required ones.
fn record(
    node: &Node,
    entries: &[(Node, Node)],
    fields: &IndexMap<String, Field>,
    what: &str,
    report: &mut Report,
) -> (Node, bool) {
    let keys = || fields.keys().map(String::as_str);
    let mut given = vec![false; fields.len()];
    for index in entries.iter().filter_map(|(key, _)| fields.get_index_of(key.text())) {
        given[index] = true;
    }
    let (mut kept, mut cut, mut complete) = (Vec::new(), 0, true);
    for (key, value) in entries {
        let known = fields.get_full(key.text());
        let meant = known.or_else(|| {
            let message = format!("unknown key `{}` in {what}", key.text());
            report.unknown::<()>(key.span, "unknown_key", message, key.text(), keys());
            let meant = fields.get_full(nearest(key.text(), keys())?);
            meant.filter(|&(index, ..)| !given[index])
        });
        let Some((index, name, field)) = meant else { continue };
        given[index] = true;
        if value.is_null() && !field.required {
            continue;
        }
        // The value of a misspelt key is not judged, since the key may not be the one guessed.
        match known.and_then(|_| field.shape.check(value, &format!("`{name}`"), report)) {
            Some(value) => kept.push((key.clone(), value)),
            None => (cut, complete) = (cut + 1, complete && !field.required),
        }
    }
    for ((name, field), _) in
        fields.iter().zip(given).filter(|((_, f), given)| f.required && !given)
    {
        let help = format!("add `{name}: {}`. {}", field.shape.example(), field.description);
        report.error(node.span, "missing_key", format!("{what} has no `{name}`"), help);
        (cut, complete) = (cut + 1, false);
    }
    (cut_map(node, cut, kept), complete)
}

fn cut_map(node: &Node, cut: usize, kept: Vec<(Node, Node)>) -> Node {
    let flaws = flaws(cut, kept.iter().map(|(_, value)| value));
    Node { flaws, ..Node::new(node.span, Value::Map(kept.into())) }
}

fn flaws<'a>(cut: usize, kept: impl IntoIterator<Item = &'a Node>) -> u32 {
    cut as u32 + kept.into_iter().map(|node| node.flaws).sum::<u32>()
}
