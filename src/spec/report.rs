//! Collects what is wrong with one spec, so that all of it is told at once.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::limits::Total;
use super::yaml::Span;
use crate::diagnostic::{Diagnostic, Result, SHOWN, Severity};
use crate::source::Source;

pub(super) struct Report {
    pub source: Arc<Source>,
    diagnostics: Vec<Diagnostic>,
    /// An alias or a second instance would tell the same fault again.
    told: HashSet<(Span, String)>,
    errors: usize,
    totals: HashMap<Total, u64>,
}

impl Report {
    pub fn new(source: Arc<Source>) -> Self {
        let (diagnostics, told, totals) = Default::default();
        Self { source, diagnostics, told, errors: 0, totals }
    }

    /// Adds a diagnostic that has its own place, or none.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        self.diagnostics.push(diagnostic);
    }

    pub fn add(&mut self, span: Span, diagnostic: Diagnostic) {
        if self.told.insert((span, diagnostic.message.clone())) {
            self.push(diagnostic.at(self.source.at(span.into())));
        }
    }

    /// Returns `None`, so that `?` leaves the part that is at fault.
    pub fn refuse<T>(
        &mut self,
        span: Span,
        code: &'static str,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Option<T> {
        self.error(span, code, message, help);
        None
    }

    pub fn error(
        &mut self,
        span: Span,
        code: &'static str,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.add(span, Diagnostic::error(code, message).help(help));
    }

    /// Refuses a name that is not among the `known`, and suggests the nearest.
    pub fn unknown<'a, T>(
        &mut self,
        span: Span,
        code: &'static str,
        message: String,
        given: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Option<T> {
        let error = Diagnostic::error(code, message);
        // A search for each of thousands of errors would be slow, and nobody would see its result.
        self.add(span, if self.errors < SHOWN { error.suggest(given, known) } else { error });
        None
    }

    /// Counts towards a total. Only the amount that breaks the limit is reported.
    pub fn spend(&mut self, total: Total, amount: u64, span: Span) -> Option<()> {
        let spent = self.totals.entry(total).or_default();
        let before = std::mem::replace(spent, spent.saturating_add(amount));
        if *spent <= total.most {
            return Some(());
        }
        if before <= total.most {
            let message = format!("the SoC has more than {} {}", total.most, total.what);
            self.error(span, "too_large", message, "check the numbers here, or split the SoC");
        }
        None
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// The value with its warnings and notes, or the errors and then the warnings.
    pub fn finish<T>(mut self, value: Option<T>) -> Result<(T, Vec<Diagnostic>)> {
        // Those that will be shown are put in the order of the file.
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.severity as u8);
        let shown = self.diagnostics.len().min(SHOWN);
        self.diagnostics[..shown].sort_by_key(|diagnostic| {
            let place = diagnostic.location.as_ref().map(|at| {
                if Arc::ptr_eq(&at.source, &self.source) { at.span.start } else { usize::MAX }
            });
            (diagnostic.severity as u8, place)
        });
        match value {
            Some(value) if self.errors == 0 => Ok((value, self.diagnostics)),
            _ => {
                assert!(self.errors > 0, "a part was left out in silence");
                self.diagnostics.retain(|diagnostic| diagnostic.severity != Severity::Note);
                Err(self.diagnostics.into())
            }
        }
    }
}
