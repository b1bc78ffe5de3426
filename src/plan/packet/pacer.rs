//! What the tester does with the slots of one test. It never makes a transfer that would have to wait.
//!
//! ```text
//! bus cycle    u         u + 1               u + 2
//!              address   the word moves      a response is in the test interface's register
//! ```

use std::collections::HashMap;

use super::flow::{Flow, Levels};
use super::{SLOTS, Stream};
use crate::units::Cycles;

/// The transfers of a test, in the order of time.
#[derive(Clone, Debug)]
pub(crate) struct Pacer {
    flow: Flow,
    /// The bus cycle of the next address.
    cycle: u64,
    /// With the header.
    to_write: u64,
    to_read: u64,
    words: (u64, u64),
}

/// A slot that is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Turn {
    /// The bus cycle of its address.
    pub cycle: u64,
    /// The number of the word that is written, where 0 is the header.
    pub write: Option<u64>,
    /// The number of the word that is read.
    pub read: Option<u64>,
}

/// The cycle within the packet set, and the levels. The words in a queue are part of those, so equal
/// phases have equal futures.
type Phase = (u64, Levels);

/// A moment in a stretch of like shifts, with which later ones are compared.
struct Mark {
    phase: Phase,
    counts: [u64; 6],
    /// The position at which the stretch ends.
    end: u64,
    /// It moves on after so many shifts, twice as many each time, and so finds a repeat of any length.
    patience: u64,
}

impl Pacer {
    /// The test's slots are its own from tester cycle `start` on.
    pub fn new(stream: Stream, start: Cycles) -> Self {
        let words @ (to_write, to_read) = (1 + stream.stimulus_words(), stream.response_words());
        let cycle = start.0 * stream.bus.rate.multiplier();
        Self { flow: Flow::new(stream), cycle, to_write, to_read, words }
    }

    /// The tester cycle by which the port is idle and the last response has left the test interface.
    pub fn end(mut self) -> Cycles {
        let (mut seen, mut has_jumped) = (HashMap::new(), false);
        // The port still waits for its header, so nothing will be like this moment.
        let mut mark = Mark { end: 0, ..self.mark(1) };
        while !self.is_over() {
            let (pattern, position) = (self.flow.pattern, self.flow.position);
            self.advance();
            if self.flow.pattern > pattern {
                if !has_jumped && let Some(then) = seen.insert(self.phase(), self.counts()) {
                    self.repeat(then, 0);
                    has_jumped = true;
                }
                mark = self.mark(1);
            } else if self.flow.position == position {
                if !(self.to_write > 0 && self.flow.can_write() || self.flow.can_read()) {
                    self.cycle += self.flow.wait_for_divider();
                }
            } else if self.flow.position >= mark.end {
                mark = self.mark(1);
            } else if self.phase() == mark.phase {
                self.repeat(mark.counts, mark.end);
                mark = self.mark(mark.patience);
            } else if self.flow.position - mark.counts[2] >= mark.patience {
                mark = self.mark(2 * mark.patience);
            }
        }
        Cycles((self.cycle + 1) / self.flow.stream.bus.rate.multiplier() + 1)
    }

    fn phase(&self) -> Phase {
        let period = u64::from(SLOTS) * self.flow.stream.bus.protocol.slot_cycles();
        (self.cycle % period, self.flow.levels)
    }

    fn counts(&self) -> [u64; 6] {
        let Flow { pattern, position, awaited, .. } = self.flow;
        [self.cycle, pattern, position, awaited, self.to_write, self.to_read]
    }

    fn mark(&self, patience: u64) -> Mark {
        Mark {
            phase: self.phase(),
            counts: self.counts(),
            end: self.flow.end_of_stretch(),
            patience,
        }
    }

    /// Skips as many repeats of what has happened since `then` as stay clear of the test's end, and
    /// within a pattern of the position `end`.
    fn repeat(&mut self, then: [u64; 6], end: u64) {
        let now = self.counts();
        let [cycles, patterns, shifts, taken, written, read] =
            std::array::from_fn(|i| now[i].abs_diff(then[i]));
        let left = [
            (self.flow.stream.patterns - self.flow.pattern, patterns),
            (end - self.flow.position, shifts),
            (self.to_write, written),
        ];
        let repeats =
            left.into_iter().filter_map(|(left, each)| left.saturating_sub(1).checked_div(each));
        let repeats = repeats.min().unwrap_or(0);
        self.cycle += repeats * cycles;
        self.flow.pattern += repeats * patterns;
        self.flow.position += repeats * shifts;
        self.flow.awaited -= repeats * taken;
        self.to_write -= repeats * written;
        self.to_read -= repeats * read;
    }

    fn is_over(&self) -> bool {
        self.flow.is_over() && self.to_read == 0
    }

    #[inline]
    fn advance(&mut self) -> Option<Turn> {
        let (flow, cycle) = (&self.flow, self.cycle);
        let (mut write, mut read) = (false, false);
        if flow.stream.owns(cycle) {
            (write, read) = (self.to_write > 0 && flow.can_write(), flow.can_read());
            if write && read && flow.stream.bus.is_shared {
                // Serve the buffer that would stall the core first.
                write = flow.levels.stimuli + flow.levels.responses < flow.stream.packets.buffer;
                read = !write;
            }
        }
        let turn = Turn {
            cycle,
            write: write.then(|| self.words.0 - self.to_write),
            read: read.then(|| self.words.1 - self.to_read),
        };
        self.flow.advance(write, read);
        self.cycle += 1;
        self.to_write -= u64::from(write);
        self.to_read -= u64::from(read);
        (write || read).then_some(turn)
    }
}

impl Iterator for Pacer {
    type Item = Turn;

    fn next(&mut self) -> Option<Turn> {
        while !self.is_over() {
            if let turn @ Some(_) = self.advance() {
                return turn;
            }
        }
        None
    }
}
