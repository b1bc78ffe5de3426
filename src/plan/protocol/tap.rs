//! The phases of the set-up and the read-out, as scans of a test access port.
//!
//! Every step starts and ends in Run-Test/Idle.

use std::sync::Arc;

use index_vec::IndexVec;

use super::{Phase, Protocol, Register, SerialPath, WIR_WIDTH};
use crate::soc::{InstanceId, Jtag, Soc, TapInstruction};

#[derive(Clone, Debug)]
pub(crate) enum TapStep {
    /// As [`Phase::Reset`], by `trst_n`, and a cycle to leave Test-Logic-Reset.
    Reset,
    /// Reads IDCODE, which the reset has selected.
    Identify,
    Instruct(TapInstruction),
    Scan(Scan),
    /// Preloads the boundary register, and then scans it under EXTEST once for each pattern.
    Pins {
        cells: u64,
        patterns: u32,
    },
}

/// A scan through the segment insertion bits, and the wrappers behind those that are open.
#[derive(Clone, Debug)]
pub(crate) struct Scan {
    /// What it would be at the pins of the serial port.
    pub phase: Arc<Phase>,
    /// Of an interconnect test: the one that goes in.
    pub pattern: u32,
    pub open: IndexVec<InstanceId, bool>,
    pub open_after: IndexVec<InstanceId, bool>,
}

impl TapStep {
    /// Run-Test/Idle, Select-DR and Capture-DR.
    pub const BEFORE_SHIFT: u64 = 3;

    pub fn cycles(&self) -> u64 {
        match self {
            Self::Reset => Protocol::RESET_CYCLES + 1,
            Self::Identify => Self::scan_cycles(Jtag::IDCODE_WIDTH.into()),
            Self::Instruct(_) => Self::instruct_cycles(),
            Self::Scan(scan) => Self::scan_cycles(scan.length()),
            Self::Pins { cells, patterns } => {
                2 * Self::instruct_cycles() + u64::from(patterns + 1) * Self::scan_cycles(*cells)
            }
        }
    }

    /// Exit1 and Update follow the shifts.
    pub fn scan_cycles(bits: u64) -> u64 {
        Self::BEFORE_SHIFT + bits + 2
    }

    pub fn instruct_cycles() -> u64 {
        1 + Self::scan_cycles(TapInstruction::WIDTH.into())
    }
}

impl Scan {
    /// The bits of an instance's register, whether or not its segment is open.
    pub fn register_length(&self, instance: InstanceId) -> u32 {
        match &*self.phase {
            Phase::Interconnect { path, .. }
            | Phase::LoadSeeds(path)
            | Phase::UnloadSignatures(path) => path.0[instance].1,
            _ => WIR_WIDTH,
        }
    }

    pub fn length(&self) -> u64 {
        let part = |id| 1 + u64::from(self.open[id]) * u64::from(self.register_length(id));
        self.open.indices().map(part).sum()
    }

    /// Each bit in the order of shifting, with its place among the phase's own bits. A segment insertion
    /// bit has none.
    pub fn bits(&self) -> impl Iterator<Item = (InstanceId, Option<u64>)> {
        let starts = self.open.indices().rev().scan(0, |end, id| {
            let length = u64::from(self.register_length(id));
            *end += length;
            Some((id, *end - length..*end))
        });
        starts.flat_map(|(id, places)| {
            let inside = self.open[id].then_some(places).into_iter().flatten().map(Some);
            [None].into_iter().chain(inside).map(move |place| (id, place))
        })
    }
}

/// Follows the TAP and the wrappers from phase to phase.
struct Translator {
    instruction: TapInstruction,
    selected: SerialPath,
    open: IndexVec<InstanceId, bool>,
    phases: Vec<Phase>,
}

pub(super) fn translate(soc: &Soc, plain: Protocol) -> Protocol {
    let mut tap = Translator {
        instruction: TapInstruction::Idcode,
        selected: SerialPath::bypass(soc),
        open: soc.instances.iter().map(|_| false).collect(),
        phases: Vec::new(),
    };
    // The interconnect test leaves known values at the output pins for their cells to capture.
    let pins_follow = plain.before.iter().rposition(|it| matches!(it, Phase::Interconnect { .. }));
    let cells = soc.pin_cells().count() as u64;
    for (index, phase) in plain.before.into_iter().enumerate() {
        tap.add(phase, false);
        if cells > 0 && index == pins_follow.unwrap_or(0) {
            let patterns = (cells + 2).next_power_of_two().ilog2();
            tap.step(TapStep::Pins { cells, patterns });
            tap.instruction = TapInstruction::Extest;
        }
    }
    let before = std::mem::take(&mut tap.phases);
    plain.after.into_iter().for_each(|phase| tap.add(phase, true));
    Protocol { before, after: tap.phases }
}

impl Translator {
    fn add(&mut self, phase: Phase, reads_status: bool) {
        match &phase {
            Phase::Reset => {
                self.step(TapStep::Reset);
                self.step(TapStep::Identify);
            }
            Phase::Select(path) => self.select(path, reads_status),
            Phase::Interconnect { patterns, .. } => self.scan_data(*patterns + 1, phase),
            Phase::LoadSeeds(_) | Phase::UnloadSignatures(_) => self.scan_data(1, phase),
            Phase::Start => self.instruct(TapInstruction::Run),
            // The next instruction does that.
            Phase::Stop => {}
            Phase::Wait(_) | Phase::Tap(_) => self.phases.push(phase),
        }
    }

    /// Opens the wrappers whose WIRs matter, and leaves those open whose data registers do.
    fn select(&mut self, path: &SerialPath, reads_status: bool) {
        self.instruct(TapInstruction::Wir);
        let changes = path.0.iter().zip(&self.selected.0).map(|(new, old)| new.0 != old.0);
        let wanted = changes.map(|changes| changes || reads_status).collect();
        if wanted != self.open {
            self.scan(Arc::new(Phase::Select(self.selected.clone())), 0, wanted);
        }
        let has_data = path.0.iter().map(|it| !matches!(it.0, Register::Bypass | Register::Safe));
        self.scan(Arc::new(Phase::Select(path.clone())), 0, has_data.collect());
        self.selected = path.clone();
    }

    fn scan_data(&mut self, scans: u32, phase: Phase) {
        self.instruct(TapInstruction::Wdr);
        let phase = Arc::new(phase);
        (0..scans).for_each(|pattern| self.scan(phase.clone(), pattern, self.open.clone()));
    }

    fn scan(&mut self, phase: Arc<Phase>, pattern: u32, open_after: IndexVec<InstanceId, bool>) {
        let open = std::mem::replace(&mut self.open, open_after.clone());
        self.step(TapStep::Scan(Scan { phase, pattern, open, open_after }));
    }

    fn instruct(&mut self, instruction: TapInstruction) {
        if std::mem::replace(&mut self.instruction, instruction) != instruction {
            self.step(TapStep::Instruct(instruction));
        }
    }

    fn step(&mut self, step: TapStep) {
        self.phases.push(Phase::Tap(step));
    }
}
