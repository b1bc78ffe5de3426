//! The names that a spec gives, which end up in module names and file names.

use std::collections::HashMap;

use crate::spec::format::Text;
use crate::spec::limits::NAME_LENGTH;
use crate::spec::report::Report;
use crate::spec::yaml::Span;
use crate::verilog::Ident;

pub(super) fn check(kind: &str, name: &Text, report: &mut Report) {
    let rule = if !Ident::is_simple(name) {
        "must be letters, digits and `_`, and not start with a digit".into()
    } else if name.len() > NAME_LENGTH {
        format!("has more than {NAME_LENGTH} characters")
    } else {
        return;
    };
    let message = format!("{kind} name `{name}` {rule}");
    report.error(name.span, "invalid_name", message, format!("call it `{}`", mend(kind, name)));
}

/// A valid name that is like `name`.
pub(in crate::spec) fn mend(kind: &str, name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let mut words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let kind = kind.to_lowercase();
    if !words.first().is_some_and(|word| Ident::is_simple(word)) {
        words.insert(0, &kind);
    }
    words.join("_").chars().take(NAME_LENGTH).collect()
}

/// Names that must differ whatever their case, as some file systems ignore it.
#[derive(Default)]
pub(super) struct Scope(HashMap<String, (&'static str, String)>);

impl Scope {
    /// Whether the name was still free.
    pub fn claim(&mut self, kind: &'static str, name: &str, at: Span, report: &mut Report) -> bool {
        let key = name.to_lowercase();
        let Some((other_kind, other)) = self.0.get(&key) else {
            self.0.insert(key, (kind, name.to_owned()));
            return true;
        };
        let message = if other != name {
            format!("{kind} `{name}` differs from {other_kind} `{other}` only in case")
        } else if kind == *other_kind {
            format!("there are two {}s named `{name}`", kind.replace("memory", "memorie"))
        } else {
            format!("{kind} `{name}` has the name of {other_kind} `{other}`")
        };
        report.error(at, "duplicate_name", message, "rename one of them");
        false
    }
}
