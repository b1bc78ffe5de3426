//! Errors, warnings and notes for the user: what is wrong, where, and the cure.

use std::fmt;
use std::io;
use std::ops::Range;
use std::path::Path;

use anstyle::{AnsiColor, Style};
use itertools::Itertools;
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents,
    SourceCode, SourceSpan, SpanContents,
};

use crate::location::Location;

/// The most diagnostics that are shown at once.
pub(crate) const SHOWN: usize = 100;
const LONGEST_WORD: usize = 240;
const LONGEST_LINE: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub severity: Severity,
    /// Shown as `socdft::<code>`.
    pub code: &'static str,
    /// Shown as one line.
    pub message: String,
    /// May have several lines.
    pub help: Option<String>,
    pub location: Option<Location>,
}

impl Diagnostic {
    fn new(severity: Severity, code: &'static str, message: String) -> Self {
        Self { severity, code, message, help: None, location: None }
    }

    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message.into())
    }

    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message.into())
    }

    pub fn note(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, code, message.into())
    }

    /// A failure to `action` (read, write, remove) a file.
    pub fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        let help = match error.kind() {
            io::ErrorKind::NotFound => "check the path",
            io::ErrorKind::IsADirectory => "name a file",
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                "free some disk space and run the command again"
            }
            io::ErrorKind::FileTooLarge => "raise the limit on a file's size, or use another disk",
            _ => "check the path and its permissions",
        };
        Self::error("io", format!("cannot {action} `{}`: {error}", path.display())).help(help)
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn at(mut self, location: Location) -> Self {
        self.location = Some(location);
        self
    }

    /// Helps with the nearest of the `known` names, or lists them when none is near.
    pub fn suggest<'a>(self, given: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        const LISTED: usize = 20;
        let known: Vec<&str> = known.into_iter().collect();
        if let Some(name) = nearest(given, known.iter().copied()) {
            return self.help(format!("did you mean `{name}`?"));
        }
        if known.is_empty() {
            return self.help("there are none to choose from");
        }
        let more = if known.len() > LISTED { ", ..." } else { "" };
        let listed = known[..known.len().min(LISTED)].join("`, `");
        self.help(format!("choose from `{listed}`{more}"))
    }
}

/// The one of the `known` names that `given` is most likely a slip for.
pub(crate) fn nearest<'a>(
    given: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // The comparison takes quadratic time, so only the start of a huge name is looked at.
    let start = |name: &str| name.chars().take(LONGEST_WORD).collect::<String>().to_lowercase();
    let given = start(given);
    let likeness = |name: &str| {
        // Jaro-Winkler misses one slip in a name of three letters.
        let one_slip = given.len() == 3 && strsim::osa_distance(&given, name) == 1;
        strsim::jaro_winkler(&given, name).max(if one_slip { 0.81 } else { 0.0 })
    };
    let scored = known.into_iter().map(|name| (likeness(&start(name)), name));
    let near = scored.filter(|(likeness, _)| *likeness > 0.8);
    near.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, name)| name)
}

/// Everything that went wrong in one step.
#[derive(Clone)]
pub struct Error {
    pub(crate) diagnostics: Vec<Diagnostic>,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![diagnostic] }
    }
}

impl From<Vec<Diagnostic>> for Error {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics }
    }
}

impl std::error::Error for Error {}

/// As `Display`, since this is what a `build.rs` shows when its `main` fails.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Listing(&self.diagnostics).fmt(f)
    }
}

/// The first [`SHOWN`] of some diagnostics, and a count of the rest. `{:#}` adds colour.
pub(crate) struct Listing<'a>(pub &'a [Diagnostic]);

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for diagnostic in self.0.iter().take(SHOWN) {
            diagnostic.fmt(f)?;
            f.write_str(if diagnostic.location.is_some() { "\n\n" } else { "\n" })?;
        }
        match self.0.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            hidden => writeln!(f, "... and {hidden} more"),
        }
    }
}

impl fmt::Display for Diagnostic {
    /// With no line end after the last line. `{:#}` adds colour.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (label, colour) = match self.severity {
            Severity::Error => ("error", AnsiColor::Red),
            Severity::Warning => ("warning", AnsiColor::Yellow),
            Severity::Note => ("note", AnsiColor::Cyan),
        };
        let style = if f.alternate() { colour.on_default().bold() } else { Style::new() };
        write!(f, "{style}{label}[socdft::{}]{style:#}: {}", self.code, tame(&self.message))?;
        let excerpt = self.location.as_ref().map(Excerpt::of);
        excerpt.iter().try_for_each(|excerpt| excerpt.draw(f))?;
        let hint = excerpt.and_then(|it| look_alike(&it.text)).map(|(_, what)| {
            format!("this line holds {what}, as text from a web page or a document may; retype it")
        });
        for (index, line) in hint.iter().chain(&self.help).flat_map(|it| it.lines()).enumerate() {
            write!(f, "\n  {} {}", if index == 0 { "help:" } else { "     " }, tame(line))?;
        }
        Ok(())
    }
}

/// The first character that passes for plain punctuation or for nothing: its place, and what it is.
pub(crate) fn look_alike(text: &str) -> Option<(Range<usize>, &'static str)> {
    text.char_indices().find_map(|(at, c)| {
        let what = match c {
            '\u{a0}' | '\u{202f}' => "a no-break space",
            '\u{2000}'..='\u{200a}' | '\u{3000}' => "a space that is not ASCII",
            '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' => "an invisible character",
            '\u{2018}' | '\u{2019}' | '\u{201c}' | '\u{201d}' => "a curly quote",
            '\u{2010}'..='\u{2014}' | '\u{2212}' => "a dash that is no `-`",
            '\u{ff01}'..='\u{ff5e}' => "a full-width character",
            _ => return None,
        };
        Some((at..at + c.len_utf8(), what))
    })
}

/// Keeps a character from steering the terminal, or from turning the line around.
fn visible(c: char) -> char {
    match c {
        '\t' | '\n' => ' ',
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// One harmless line of bounded length, whatever the user's text in it.
fn tame(text: &str) -> String {
    let shorten = |text: &str, most: usize| {
        let kept = |skip, take| text.chars().skip(skip).take(take).map(visible).collect::<String>();
        match text.chars().count() {
            length if length <= most => kept(0, most),
            length => format!("{}...{}", kept(0, most / 2), kept(length - most / 2, most)),
        }
    };
    shorten(&text.split(' ').map(|word| shorten(word, LONGEST_WORD)).join(" "), LONGEST_LINE)
}

/// The part of one line around a location: all that miette gets to see of a file.
#[derive(Debug, thiserror::Error)]
#[error("")]
struct Excerpt {
    file: String,
    line: usize,
    column: usize,
    text: String,
    marked: Range<usize>,
}

impl Excerpt {
    /// The characters that are shown before the mark, in it, and after it.
    const REACH: usize = 80;

    fn of(Location { source, span }: &Location) -> Self {
        let text = &source.text;
        // An error at the very end is shown on the last line, not on the empty one after it.
        let last = span.start.min(text.trim_end_matches('\n').len());
        let start = (0..=last).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let (above, below) = text.split_at(start);
        let before = above.rsplit('\n').next().unwrap_or_default();
        let rest = below.split('\n').next().unwrap_or_default();
        let (inside, after) = rest.split_at_checked(span.len()).unwrap_or((rest, ""));

        let column = before.chars().count();
        let skipped = column.saturating_sub(Self::REACH);
        let mut shown = String::from(if skipped > 0 { "..." } else { "" });
        shown.extend(before.chars().skip(skipped).map(visible));
        let from = shown.len();
        shown.extend(inside.chars().take(Self::REACH).map(visible));
        let to = shown.len();
        let mut tail = inside.chars().skip(Self::REACH).chain(after.chars());
        shown.extend(tail.by_ref().take(Self::REACH).map(visible));
        shown.push_str(if tail.next().is_some() { "..." } else { " " });
        Self {
            file: tame(&source.path.display().to_string()),
            line: above.bytes().filter(|&byte| byte == b'\n').count(),
            column,
            text: shown,
            marked: from..to.max(from + usize::from(rest.is_empty())),
        }
    }

    /// Each line follows a line end.
    fn draw(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let theme = if f.alternate() {
            GraphicalTheme::unicode()
        } else {
            GraphicalTheme::unicode_nocolor()
        };
        let mut drawn = String::new();
        GraphicalReportHandler::new_themed(theme).render_report(&mut drawn, self)?;
        // miette's own heading and closing rule give way to our first line and help.
        let mut lines = drawn.lines().dropping_back(1).skip(1);
        lines.try_for_each(|line| {
            write!(f, "\n{}", line.strip_prefix(' ').unwrap_or(line).trim_end())
        })
    }
}

impl miette::Diagnostic for Excerpt {
    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new([LabeledSpan::underline(self.marked.clone())].into_iter()))
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let Self { file, line, column, text, .. } = self;
        let (bytes, all) = (text.as_bytes(), (0..text.len()).into());
        Ok(Box::new(MietteSpanContents::new_named(file.clone(), bytes, all, *line, *column, 1)))
    }
}
