//! How full the buffers of a packet port are, and what its core does, from one bus cycle to the next.

use super::Stream;
use crate::soc::PacketBus;

/// A port that waits for the header of one test, runs that test, and is then over.
#[derive(Clone, Debug)]
pub(crate) struct Flow {
    pub stream: Stream,
    state: State,
    /// The stimulus words that have yet to reach the gearbox.
    pub(super) awaited: u64,
    /// The captures that are over, and the steps since the last.
    pub(super) pattern: u64,
    pub(super) position: u64,
    pub(super) levels: Levels,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Waiting,
    Running,
    Over,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Levels {
    /// What the divider has added up towards the next step.
    credit: u32,
    /// The bits in each gearbox.
    pub stimuli: u32,
    pub responses: u32,
    inward: Crossing,
    outward: Crossing,
}

/// A step of the core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ScanStep {
    Shift {
        takes_slice: bool,
        gives_slice: bool,
        /// Whether a capture is next.
        ends_load: bool,
    },
    /// One of the steps between two loads, counted from 0.
    Capture(u64),
}

impl Flow {
    pub fn new(stream: Stream) -> Self {
        let awaited = stream.stimulus_words();
        Self {
            stream,
            state: State::Waiting,
            awaited,
            pattern: 0,
            position: 0,
            levels: Levels::default(),
        }
    }

    pub fn is_running(&self) -> bool {
        self.state == State::Running
    }

    pub fn is_over(&self) -> bool {
        self.state == State::Over
    }

    /// Whether the bus can hand the port a word in this cycle.
    pub fn can_write(&self) -> bool {
        if self.stream.bus.is_asynchronous {
            self.levels.inward.has_room()
        } else {
            self.takes_word()
        }
    }

    pub fn can_read(&self) -> bool {
        if self.stream.bus.is_asynchronous {
            self.levels.outward.has_word()
        } else {
            self.gives_word()
        }
    }

    /// What the core does in this cycle, unless the divider or a buffer stalls it.
    #[inline]
    pub fn step(&self) -> Option<ScanStep> {
        if !self.is_running() || self.has_unloaded() || !self.is_due() {
            return None;
        }
        let (Stream { cadence, chains, packets, .. }, at) = (&self.stream, self.position);
        let (is_first, is_last) = (self.pattern == 0, self.pattern == self.stream.patterns);
        let shifts = self.shifts();
        if at >= shifts {
            return Some(ScanStep::Capture(at - shifts));
        }
        // A load that is shorter than the unload takes the last shifts, and an unload the first.
        let takes_slice = !is_last && shifts - at <= cadence.load;
        let gives_slice = !is_first && at < cadence.unload;
        let is_stalled = (takes_slice && self.levels.stimuli < *chains)
            || (gives_slice && self.levels.responses + chains > packets.buffer);
        let ends_load = !is_last && at + 1 == shifts;
        (!is_stalled).then_some(ScanStep::Shift { takes_slice, gives_slice, ends_load })
    }

    /// One bus cycle, with the transfers that [`Self::can_write`] and [`Self::can_read`] allow.
    #[inline]
    pub fn advance(&mut self, mut write: bool, mut read: bool) {
        let (step, is_due) = (self.step(), self.is_due());
        if self.stream.bus.is_asynchronous {
            let push = self.levels.inward.has_word() && self.takes_word();
            let pop = self.levels.outward.has_room() && self.gives_word();
            self.levels.inward.advance(write, push);
            self.levels.outward.advance(pop, read);
            (write, read) = (push, pop);
        }
        match self.state {
            State::Waiting if write => return self.state = State::Running,
            State::Waiting | State::Over => return,
            State::Running if self.has_unloaded() && self.levels.responses == 0 => {
                return self.state = State::Over;
            }
            State::Running => {}
        }
        let (width, chains) = (self.stream.bus.width, self.stream.chains);
        if write {
            (self.levels.stimuli, self.awaited) = (self.levels.stimuli + width, self.awaited - 1);
        }
        if read {
            self.levels.responses = self.levels.responses.saturating_sub(width);
        }
        if step.is_some() || !is_due {
            self.levels.credit =
                (self.levels.credit + self.stream.packets.pace) & (self.price() - 1);
        }
        match step {
            Some(ScanStep::Shift { takes_slice, gives_slice, .. }) => {
                self.levels.stimuli -= u32::from(takes_slice) * chains;
                self.levels.responses += u32::from(gives_slice) * chains;
                self.position += 1;
            }
            Some(ScanStep::Capture(step)) if step + 1 == self.stream.cadence.captures => {
                (self.pattern, self.position) = (self.pattern + 1, 0);
            }
            Some(ScanStep::Capture(_)) => self.position += 1,
            None => {}
        }
    }

    /// The position up to which this pattern's shifts all take and give slices alike.
    pub(super) fn end_of_stretch(&self) -> u64 {
        let (cadence, shifts) = (self.stream.cadence, self.shifts());
        let ends = [shifts.saturating_sub(cadence.load), cadence.unload.min(shifts), shifts];
        ends.into_iter().filter(|&end| end > self.position).min().unwrap_or(self.position)
    }

    /// Lets the cycles pass in which, with no transfer, only the divider would count. Gives their number.
    pub(super) fn wait_for_divider(&mut self) -> u64 {
        let Levels { credit, inward, outward, .. } = self.levels;
        let moves = self.stream.bus.is_asynchronous
            && ((inward.has_word() && self.takes_word())
                || (outward.has_room() && self.gives_word()));
        let is_settled = [inward, outward].iter().all(|it| it.writes | it.reads == 0);
        if !self.is_running() || self.has_unloaded() || moves || !is_settled {
            return 0;
        }
        let cycles = (self.price() - 1 - credit) / self.stream.packets.pace;
        self.levels.credit += cycles * self.stream.packets.pace;
        cycles.into()
    }

    fn takes_word(&self) -> bool {
        let has_room = self.levels.stimuli + self.stream.bus.width <= self.stream.packets.buffer;
        !self.is_running() || (has_room && self.awaited > 0)
    }

    fn gives_word(&self) -> bool {
        self.levels.responses >= if self.has_unloaded() { 1 } else { self.stream.bus.width }
    }

    /// Those before the next capture, or before the end.
    fn shifts(&self) -> u64 {
        match self.pattern {
            0 => self.stream.cadence.load,
            pattern if pattern == self.stream.patterns => self.stream.cadence.unload,
            _ => self.stream.cadence.shifts,
        }
    }

    fn has_unloaded(&self) -> bool {
        self.pattern == self.stream.patterns && self.position == self.stream.cadence.unload
    }

    /// The credit that a step costs: a power of two.
    fn price(&self) -> u32 {
        self.stream.bus.full_pace() << self.stream.bus.rate.0
    }

    fn is_due(&self) -> bool {
        self.levels.credit + self.stream.packets.pace >= self.price()
    }
}

/// A queue between two clocks, while both are the test clock. Each side learns of the other's moves two
/// cycles late.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Crossing {
    words: u8,
    /// A bit for each of the last two cycles.
    writes: u8,
    reads: u8,
}

impl Crossing {
    fn has_room(self) -> bool {
        u32::from(self.words) + self.reads.count_ones() < PacketBus::CROSSING_WORDS
    }

    fn has_word(self) -> bool {
        u32::from(self.words) > self.writes.count_ones()
    }

    fn advance(&mut self, write: bool, read: bool) {
        self.words = self.words + u8::from(write) - u8::from(read);
        self.writes = (self.writes << 1 | u8::from(write)) & 0b11;
        self.reads = (self.reads << 1 | u8::from(read)) & 0b11;
    }
}
