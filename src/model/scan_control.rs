//! The capture window of a multi-frequency wrapper.
//!
//! Its pulses fall between the tester's cycles, and nothing is compared while it is open. So the model
//! applies them all, in their order, when it closes.

use itertools::Itertools;

use crate::plan::CaptureWindow;
use crate::soc::{DomainId, Launch};

pub(super) struct ScanControl {
    window: CaptureWindow,
    /// The steps of capture since the last shift.
    pub steps: u64,
}

/// One edge of a physical clock, and the domains that get it.
pub(super) enum Pulse {
    Shift(Vec<DomainId>),
    Capture(Vec<DomainId>),
}

impl ScanControl {
    pub fn new(window: CaptureWindow) -> Self {
        Self { window, steps: 0 }
    }

    pub fn is_open(&self) -> bool {
        (1..self.window.cycles).contains(&self.steps)
    }

    /// One step of capture. The one that closes the window gives its pulses.
    pub fn capture(&mut self, launch: Launch) -> Vec<Pulse> {
        self.steps += 1;
        if self.steps != self.window.cycles {
            return Vec::new();
        }
        let in_order = self.window.sub_windows.iter().flat_map(|sub_window| {
            let captures =
                sub_window.pulses.iter().map(|pulses| ((pulses.capture, false), pulses.domain));
            let launches = sub_window
                .pulses
                .iter()
                .map(|pulses| ((pulses.launch, launch == Launch::LastShift), pulses.domain));
            let edges =
                captures.chain(launches.filter(|_| launch != Launch::None)).into_group_map();
            edges.into_iter().sorted()
        });
        in_order
            .map(
                |((_, shifts), domains)| {
                    if shifts { Pulse::Shift(domains) } else { Pulse::Capture(domains) }
                },
            )
            .collect()
    }
}
