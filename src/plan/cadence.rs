//! The rhythm of shifts and captures in a test.

use super::{CaptureWindow, PlannedTest, ScanLengths, VirtualCore, WrapperChain};
use crate::soc::{Core, Edge, Soc, Test};

/// In steps: `load` shifts and `captures`, then `shifts` and `captures` for each further pattern, and
/// `unload` shifts at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cadence {
    pub load: u64,
    pub shifts: u64,
    pub captures: u64,
    pub unload: u64,
}

/// Where a step falls in a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Beat {
    /// The patterns whose capture is over.
    pub captured: u64,
    /// The steps since then.
    pub shifted: u64,
    pub is_capture: bool,
}

impl Cadence {
    /// Of a test that has chains. A piece unloads what the one before has left, and leaves its own
    /// last response to the next.
    pub fn of(soc: &Soc, core: &Core, test: &Test, planned: &PlannedTest) -> Self {
        let whole = Self::of_whole(soc, core, test, planned);
        planned.part.map_or(whole, |part| Self {
            load: if part.first > 0 { whole.shifts } else { whole.load },
            unload: if part.is_last { whole.unload } else { 0 },
            ..whole
        })
    }

    /// If the whole test had these chains.
    pub fn of_whole(soc: &Soc, core: &Core, test: &Test, planned: &PlannedTest) -> Self {
        if planned.virtual_cores.is_empty() {
            return Self::of_lengths(core, test, ScanLengths::of(core, &planned.chains));
        }
        let domains =
            planned.lines().map(|(domain, chains)| (domain, ScanLengths::of(core, chains)));
        Self::of_domains(domains, CaptureWindow::of(soc, core).cycles)
    }

    /// Of a whole test on a core with no domains.
    pub fn of_lengths(core: &Core, test: &Test, lengths: ScanLengths) -> Self {
        Self {
            load: lengths.scan_in,
            shifts: lengths.overlapped(),
            captures: Self::capture_steps(core, test),
            unload: lengths.scan_out,
        }
    }

    /// The steps between two loads of a core with no domains. With chains on the falling edge, the scan
    /// enable has no edge to change on while they are clocked, so it gets an idle step on either side.
    pub fn capture_steps(core: &Core, test: &Test) -> u64 {
        if Self::guards_captures(core) { 3 } else { 1 + u64::from(test.is_two_pattern) }
    }

    pub fn guards_captures(core: &Core) -> bool {
        core.chains.iter().any(|chain| chain.edge == Edge::Falling)
    }

    /// Of a multi-frequency test. The wrapper's counter paces every load and unload alike.
    pub fn of_domains(
        domains: impl Iterator<Item = (VirtualCore, ScanLengths)>,
        captures: u64,
    ) -> Self {
        let busy = domains.filter(|(_, lengths)| lengths.overlapped() > 0);
        let ends = busy.map(|(domain, lengths)| {
            u64::from(domain.offset) + lengths.overlapped() * u64::from(domain.divider)
        });
        let shifts = ends.fold(1, u64::max);
        Self { load: shifts, shifts, captures, unload: shifts }
    }

    pub fn steps(self, patterns: u64) -> u64 {
        self.load + (patterns - 1) * self.shifts + patterns * self.captures + self.unload
    }

    pub fn beat(self, step: u64) -> Beat {
        let Some(later) = step.checked_sub(self.load + self.captures) else {
            return Beat { captured: 0, shifted: step, is_capture: step >= self.load };
        };
        let period = self.shifts + self.captures;
        Beat {
            captured: 1 + later / period,
            shifted: later % period,
            is_capture: later % period >= self.shifts,
        }
    }
}

impl PlannedTest {
    /// Each domain of a multi-frequency test, with its wrapper chains.
    pub fn lines(&self) -> impl Iterator<Item = (VirtualCore, &[WrapperChain])> {
        self.virtual_cores.iter().scan(&self.chains[..], |rest, &domain| {
            Some((domain, rest.split_off(..domain.lines as usize)?))
        })
    }
}
