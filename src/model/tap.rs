//! The test access port, between the chip's pins and what they would be without it.

use index_vec::IndexVec;

use super::Logic;
use super::chip::{Chip, Inputs, Operation};
use super::logic::shift;
use super::tap_state::{Column, Row, TapState};
use crate::soc::{Driver, InstanceId, Jtag, PinId, Role, Soc, TapInstruction, Terminal};
use crate::verilog::Direction::{Input, Output};

/// A wrapper's place in the network of segment insertion bits.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    /// Whether it gets the serial port's operations.
    pub is_selected: bool,
    pub wsi: Logic,
}

/// Place 0 of each register is nearest `tdi`.
pub(crate) struct TestAccessPort<'a> {
    soc: &'a Soc,
    jtag: Jtag,
    state: TapState,
    instruction: TapInstruction,
    opcode: Vec<Logic>,
    /// IDCODE or the bypass bit, whichever was captured last.
    fixed: Vec<Logic>,
    insertion_bits: IndexVec<InstanceId, Logic>,
    open: IndexVec<InstanceId, bool>,
    word: Vec<Logic>,
    /// Of this scan.
    shifts: usize,
    cells: Vec<Logic>,
    updated: Vec<Logic>,
    /// What the rest of the chip sees in this cycle.
    inside: Inputs,
    is_clocked: bool,
}

/// The most significant bit first.
fn bits_of(value: u32, width: u32) -> Vec<Logic> {
    (0..width).rev().map(|bit| (value >> bit & 1 == 1).into()).collect()
}

impl<'a> TestAccessPort<'a> {
    /// `None` for a chip that has none. The first cycle must hold `trst_n` low.
    pub fn of(soc: &'a Soc, inputs: &Inputs) -> Option<Self> {
        let cells = vec![Logic::Unknown; soc.pin_cells().count()];
        Some(Self {
            soc,
            jtag: soc.jtag?,
            state: TapState::Reset,
            instruction: TapInstruction::Idcode,
            opcode: Vec::new(),
            fixed: Vec::new(),
            insertion_bits: soc.instances.iter().map(|_| Logic::Zero).collect(),
            open: soc.instances.iter().map(|_| false).collect(),
            word: vec![Logic::Zero; inputs.tam_in.len()],
            shifts: 0,
            updated: cells.clone(),
            cells,
            inside: inputs.clone(),
            is_clocked: true,
        })
    }

    /// Applies a cycle's inputs.
    pub fn settle(&mut self, chip: &mut Chip, pins: &Inputs) {
        if !pins.wrstn || self.state == TapState::Reset {
            (self.state, self.instruction) = (TapState::Reset, TapInstruction::Idcode);
            self.open.raw.fill(false);
            self.word.fill(Logic::Zero);
        }
        let is_serial = self.instruction == TapInstruction::Tam;
        self.is_clocked = !is_serial
            || self.completes_word()
            || self.state == TapState::Scan(Column::Instruction, Row::Update);
        if !self.is_clocked {
            return;
        }
        self.inside.tam_in.clone_from(&pins.tam_in);
        if self.completes_word() {
            let word = self.word.iter().rev().skip(1).map(|&bit| bit == Logic::One);
            self.inside.tam_in = word.chain([pins.wsi]).collect();
        } else if is_serial {
            self.inside.tam_in.fill(false);
        }
        self.inside.pins.raw.clone_from(&pins.pins.raw);
        self.inside.wrstn = self.state != TapState::Reset;
        self.inside.select_wir = self.instruction == TapInstruction::Wir;
        self.inside.test_run = is_serial || self.instruction == TapInstruction::Run;
        self.inside.operation = self.operation();
        let (mut wsi, selects_segments) = (pins.wsi.into(), self.selects_segments());
        for (id, wrapper) in chip.wrappers.iter_mut_enumerated() {
            wrapper.segment = Some(Segment { is_selected: selects_segments && self.open[id], wsi });
            wsi = self.insertion_bits[id];
        }
        chip.settle(&self.inside);
    }

    pub fn tdo(&self) -> Logic {
        let register = match (self.state, self.instruction) {
            (TapState::Scan(Column::Instruction, Row::Shift), _) => &self.opcode,
            _ if self.operation() != Operation::Shift => return Logic::Zero,
            (_, TapInstruction::Wir | TapInstruction::Wdr) => &self.insertion_bits.raw,
            (_, TapInstruction::Sample | TapInstruction::Extest) => &self.cells,
            (_, TapInstruction::Tam) => &self.word,
            _ => &self.fixed,
        };
        register.last().copied().unwrap_or(Logic::Unknown)
    }

    pub fn tdo_oe(&self) -> Logic {
        matches!(self.state, TapState::Scan(_, Row::Shift)).into()
    }

    /// What an output pin shows, if not what the cores drive.
    pub fn drives(&self, pin: PinId) -> Option<Vec<Logic>> {
        (self.instruction == TapInstruction::Extest).then(|| {
            let cells = self.soc.pin_cells().zip(&self.updated);
            cells.filter(|((id, _), _)| *id == pin).map(|(_, &level)| level).collect()
        })
    }

    /// Both edges of `tck`.
    pub fn clock(&mut self, chip: &mut Chip, pins: &Inputs) {
        let tdi = Logic::from(pins.wsi);
        match self.state {
            TapState::Scan(Column::Instruction, Row::Capture) => {
                self.opcode = vec![Logic::Zero, chip.test_done(), Logic::Zero, Logic::One];
            }
            TapState::Scan(Column::Instruction, Row::Shift) => _ = shift(&mut self.opcode, tdi),
            TapState::Scan(Column::Data, Row::Capture) => self.capture(chip),
            TapState::Scan(Column::Data, Row::Shift) => self.shift(chip, tdi),
            TapState::Scan(Column::Data, Row::Update) if self.selects_segments() => {
                let bits = self.insertion_bits.iter();
                self.open =
                    bits.map(|bit| bit.known().expect("the program fills every scan")).collect();
            }
            _ => {}
        }
        if self.is_clocked {
            chip.clock(&self.inside);
        }
        self.state = self.state.next(pins.tms || !pins.wrstn);
        match (self.state, self.instruction) {
            (TapState::Scan(Column::Instruction, Row::Update), _) => {
                let bits = self.opcode.iter().map(|&bit| u8::from(bit == Logic::One));
                self.instruction = self.jtag.decode(bits.fold(0, |opcode, bit| 2 * opcode + bit));
            }
            (TapState::Scan(_, Row::Update), TapInstruction::Sample | TapInstruction::Extest) => {
                self.updated.clone_from(&self.cells);
            }
            _ => {}
        }
    }

    fn capture(&mut self, chip: &Chip) {
        self.shifts = 0;
        match self.instruction {
            TapInstruction::Idcode => self.fixed = bits_of(self.jtag.idcode, Jtag::IDCODE_WIDTH),
            TapInstruction::Run | TapInstruction::Bypass => self.fixed = vec![Logic::Zero],
            TapInstruction::Wir | TapInstruction::Wdr => {
                self.insertion_bits = self.open.iter().map(|&is_open| is_open.into()).collect();
            }
            TapInstruction::Sample | TapInstruction::Extest => self.cells = self.sample(chip),
            TapInstruction::Tam => {}
        }
    }

    fn sample(&self, chip: &Chip) -> Vec<Logic> {
        let mut levels = self.inside.pins.clone();
        for link in &self.soc.wiring.links {
            if let (Driver::Tap(from), Terminal::Port(id, port)) = (&link.from, link.to.terminal)
                && let Terminal::Pin(pin) = from.terminal
                && self.soc.core_of(id).ports[port].role == Role::Clock
            {
                levels[pin][from.offset as usize] = Logic::Unknown;
            }
        }
        let inputs = self.soc.scanned_pins(Input).flat_map(|(id, _)| levels[id].clone());
        let outputs = self.soc.scanned_pins(Output);
        inputs
            .chain(outputs.flat_map(|(id, _)| chip.value(&self.inside, Terminal::Pin(id))))
            .collect()
    }

    fn shift(&mut self, chip: &Chip, tdi: Logic) {
        match self.instruction {
            TapInstruction::Wir | TapInstruction::Wdr => {
                shift(&mut self.insertion_bits.raw, tdi);
                for (id, wrapper) in chip.wrappers.iter_enumerated().filter(|it| self.open[it.0]) {
                    self.insertion_bits[id] = wrapper.wso;
                }
            }
            TapInstruction::Tam if self.completes_word() => {
                self.word = chip.tam_out().iter().rev().copied().collect();
            }
            TapInstruction::Tam => _ = shift(&mut self.word, tdi),
            TapInstruction::Sample | TapInstruction::Extest => _ = shift(&mut self.cells, tdi),
            _ => _ = shift(&mut self.fixed, tdi),
        }
        self.shifts += 1;
    }

    fn operation(&self) -> Operation {
        match self.state {
            TapState::Scan(Column::Data, Row::Capture) => Operation::Capture,
            TapState::Scan(Column::Data, Row::Shift) => Operation::Shift,
            TapState::Scan(Column::Data, Row::Update) => Operation::Update,
            _ => Operation::None,
        }
    }

    fn selects_segments(&self) -> bool {
        matches!(self.instruction, TapInstruction::Wir | TapInstruction::Wdr)
    }

    fn completes_word(&self) -> bool {
        self.instruction == TapInstruction::Tam
            && self.operation() == Operation::Shift
            && (self.shifts + 1).is_multiple_of(self.word.len())
    }
}
