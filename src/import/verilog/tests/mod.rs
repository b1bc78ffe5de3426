//! Tests of the reader, from text to ports.

mod constants;
mod directives;
mod headers;
mod robustness;

use super::*;

fn library(text: &str) -> Result<Library> {
    Library::of_sources(vec![Source::new("test.v", text)], Preprocessor::new(&[], &[]))
}

fn shown(ports: &[HeaderPort]) -> String {
    let show = |port: &HeaderPort| {
        let sign = if port.signed { " signed" } else { "" };
        let range = port.range.map_or(String::new(), |range| format!(" {range}"));
        format!("{}{sign}{range} {}", port.direction.keyword(), port.name.as_str())
    };
    ports.iter().map(show).join(", ")
}

/// The ports of module `m`.
#[track_caller]
fn ports(text: &str) -> String {
    match library(text).and_then(|library| library.ports("m", &[])) {
        Ok(ports) => shown(&ports),
        Err(error) => panic!("{error}in: {text:.300}"),
    }
}

/// Checks that module `m` has one error: with these `words`, at the text `place`, and with a cure.
#[track_caller]
fn assert_refused(text: &str, words: &str, place: &str) {
    let error = library(text).and_then(|library| library.ports("m", &[])).unwrap_err();
    let [only] = &error.diagnostics[..] else { panic!("{error}") };
    let Location { source, span } = only.location.as_ref().unwrap();
    assert!(only.message.contains(words) && only.help.is_some(), "{error}");
    assert_eq!(source.path.to_str(), Some("test.v"));
    assert!(source.text[span.start..].starts_with(place), "{error}");
}
