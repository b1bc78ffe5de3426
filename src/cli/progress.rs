//! How far a simulation has come.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::terminal;
use crate::units::Cycles;

/// A bar on a terminal; elsewhere, a line now and then.
pub(super) struct Progress {
    bar: ProgressBar,
    total: Option<Cycles>,
    last_line: Option<Instant>,
}

impl Progress {
    const LINE_INTERVAL: Duration = Duration::from_secs(10);

    pub fn new(total: Option<Cycles>) -> Self {
        let (bar, template) = match total {
            Some(total) => (
                ProgressBar::new(total.0),
                "{wide_bar} cycle {human_pos} of {human_len}, {eta} left",
            ),
            None => (ProgressBar::no_length(), "cycle {human_pos}"),
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        Self {
            bar: bar.with_style(style),
            total,
            last_line: (!std::io::stderr().is_terminal()).then(Instant::now),
        }
    }

    pub fn reach(&mut self, cycle: Cycles) {
        if self.bar.position() == 0 {
            // The compiler's time is no part of the run.
            self.bar.reset_eta();
            self.last_line = self.last_line.map(|_| Instant::now());
        }
        self.bar.set_position(cycle.0);
        if let Some(last) =
            self.last_line.as_mut().filter(|last| last.elapsed() >= Self::LINE_INTERVAL)
        {
            *last = Instant::now();
            terminal::status(format!(
                "cycle {cycle}{}",
                self.total.map_or(String::new(), |total| format!(" of {total}"))
            ));
        }
    }

    pub fn finish(self) {
        self.bar.finish_and_clear();
    }
}
