//! Applies stimuli to the golden model, and turns each cycle into a vector.

use super::pins::{PinBit, Pins, Signal};
use super::{Place, Target, tap};
use crate::bits::bits_of;
use crate::hw::Design;
use crate::model::{BusWord, Chip, Inputs, Logic, Operation, TestAccessPort};
use crate::plan::{Protocol, WIR_WIDTH};
use crate::random::Random;
use crate::soc::Terminal;

/// One tester cycle. The inputs are applied while `wrck` is low, the outputs are compared, and then
/// `wrck` pulses. The functional clocks pulse in every cycle too, a little later, but those of clock
/// domains run at their own frequencies.
pub(crate) struct Vector {
    /// A level for each bit of [`Pins::inputs`]. A functional clock's is its level at rest.
    pub drive: Vec<bool>,
    /// A value for each bit of [`Pins::outputs`]. An unknown one is masked.
    pub expect: Vec<Logic>,
    /// Unless this is set, the functional pins are as in the cycle before.
    pub functional_pins_changed: bool,
    /// What crossed a packet bus in the cycle before.
    pub bus_words: Vec<BusWord>,
}

pub(super) struct Tester<'a, E> {
    pub target: &'a Target<'a>,
    pub design: &'a Design<'a>,
    pub pins: &'a Pins,
    pub inputs: Inputs,
    pub random: Random,
    /// Whether the functional outputs are compared.
    pub observes_pins: bool,
    /// While the words of `tam_in` go in at `tdi`: how many the open scan has had.
    pub words_in_scan: Option<usize>,
    place: Place,
    tap: Option<TestAccessPort<'a>>,
    chip: Chip<'a>,
    vector: Vector,
    sink: &'a mut dyn FnMut(&Vector) -> Result<(), E>,
}

impl<'a, E> Tester<'a, E> {
    pub fn new(
        target: &'a Target<'a>,
        place: Place,
        sink: &'a mut dyn FnMut(&Vector) -> Result<(), E>,
    ) -> Self {
        let Target { design, pins, recordings, .. } = target;
        let soc = design.soc;
        let at_rest = if place == Place::OnTester { Logic::Zero } else { Logic::Unknown };
        let inputs = Inputs {
            wrstn: false,
            select_wir: false,
            operation: Operation::None,
            wsi: false,
            tms: false,
            test_run: false,
            tam_in: vec![false; soc.tam.pins() as usize],
            pins: soc.wiring.pins.iter().map(|pin| vec![at_rest; pin.width() as usize]).collect(),
        };
        let vector = Vector {
            drive: vec![false; Pins::bits(&pins.inputs).count()],
            expect: vec![Logic::Unknown; Pins::bits(&pins.outputs).count()],
            functional_pins_changed: true,
            bus_words: Vec::new(),
        };
        let (random, chip) = (Random::new(1500), Chip::new(design, recordings));
        let tap = TestAccessPort::of(soc, &inputs);
        Self {
            target,
            design,
            pins,
            inputs,
            random,
            observes_pins: false,
            words_in_scan: None,
            place,
            tap,
            chip,
            vector,
            sink,
        }
    }

    /// One cycle with the inputs as they stand.
    pub fn cycle(&mut self) -> Result<(), E> {
        if let Some(words) = self.words_in_scan.take() {
            self.words_in_scan = Some(tap::send_word(self, words, false)?);
            return Ok(());
        }
        match &mut self.tap {
            Some(tap) => tap.settle(&mut self.chip, &self.inputs),
            None => self.chip.settle(&self.inputs),
        }
        self.vector.functional_pins_changed |= self.observes_pins;
        self.record();
        if matches!(self.place, Place::Embedded { .. }) && self.inputs.test_run {
            self.mask_feedthroughs();
        }
        (self.sink)(&self.vector)?;
        // Pins that were compared in this cycle must be masked again in the next.
        self.vector.functional_pins_changed = self.observes_pins;
        match &mut self.tap {
            Some(tap) => tap.clock(&mut self.chip, &self.inputs),
            None => self.chip.clock(&self.inputs),
        }
        self.vector.bus_words.clear();
        self.vector.bus_words.extend(self.chip.bus_words());
        Ok(())
    }

    /// One cycle of an operation of the serial port.
    pub fn operate(&mut self, operation: Operation) -> Result<(), E> {
        self.inputs.operation = operation;
        self.cycle()?;
        self.inputs.operation = Operation::None;
        Ok(())
    }

    pub fn wait(&mut self, cycles: u64) -> Result<(), E> {
        (0..cycles).try_for_each(|_| self.cycle())
    }

    /// Shifts `bits` in at `wsi`, so that the first ends up nearest `wso`.
    pub fn shift(&mut self, bits: impl IntoIterator<Item = bool>) -> Result<(), E> {
        for bit in bits {
            self.inputs.wsi = bit;
            self.operate(Operation::Shift)?;
        }
        self.inputs.wsi = false;
        Ok(())
    }

    /// Captures the WIRs' status, and shifts it out while an opcode for each instance goes in.
    pub fn instruct(&mut self, opcodes: impl DoubleEndedIterator<Item = u8>) -> Result<(), E> {
        self.inputs.select_wir = true;
        self.operate(Operation::Capture)?;
        self.shift(opcodes.rev().flat_map(|opcode| bits_of(opcode.into(), WIR_WIDTH)))?;
        self.operate(Operation::Update)?;
        self.inputs.select_wir = false;
        Ok(())
    }

    /// Resets the wrappers, then asserts the cores' resets. Those stay asserted: a core in functional
    /// mode keeps still, and one under test shows that its wrapper has taken the reset over.
    pub fn reset(&mut self) -> Result<(), E> {
        self.inputs.wrstn = false;
        for cycle in 0..Protocol::RESET_CYCLES {
            let pins = self.pins;
            self.set_pins(|bit| pins.reset_level(bit).map(|level| level == (cycle > 0)));
            self.cycle()?;
        }
        self.inputs.wrstn = true;
        Ok(())
    }

    /// Drives each functional input that is no clock and no reset with the next of `levels`.
    pub fn drive_pins(&mut self, mut levels: impl Iterator<Item = bool>) {
        let pins = self.pins;
        self.set_pins(|bit| if pins.controls.contains_key(&bit) { None } else { levels.next() });
    }

    fn set_pins(&mut self, mut level_of: impl FnMut(PinBit) -> Option<bool>) {
        for (bit, _) in Pins::bits(&self.pins.inputs) {
            if let Signal::Functional(pin) = bit.signal
                && let Some(level) = level_of(bit)
            {
                let is_driven = match self.place {
                    Place::OnTester => true,
                    Place::OnBoard => self.pins.reset_level(bit).is_some(),
                    Place::Embedded { is_reset } => {
                        is_reset && self.pins.reset_level(bit).is_some()
                    }
                };
                self.inputs.pins[pin][bit.offset as usize] =
                    if is_driven { level.into() } else { Logic::Unknown };
            }
        }
        self.vector.functional_pins_changed = true;
    }

    /// An empty wrapper chain leads from `tam_in` straight to `tam_out`. An outer converter reads the
    /// answer while the word is still arriving, so such bits cannot be compared.
    fn mask_feedthroughs(&mut self) {
        let mut other = self.inputs.clone();
        other.tam_in.iter_mut().for_each(|bit| *bit = !*bit);
        self.chip.settle(&other);
        let first = Pins::position(&self.pins.outputs, Signal::TamOut);
        for (expected, level) in self.vector.expect[first..].iter_mut().zip(self.chip.tam_out()) {
            if expected != level {
                *expected = Logic::Unknown;
            }
        }
        self.chip.settle(&self.inputs);
    }

    fn record(&mut self) {
        let (inputs, chip, tap) = (&self.inputs, &self.chip, self.tap.as_ref());
        let Vector { drive, expect, functional_pins_changed, .. } = &mut self.vector;
        let mut rest = &mut drive[..];
        for (signal, _) in &self.pins.inputs {
            let levels: &[bool] = match signal {
                Signal::Wrstn => &[inputs.wrstn],
                Signal::SelectWir => &[inputs.select_wir],
                Signal::CaptureWr => &[inputs.operation == Operation::Capture],
                Signal::ShiftWr => &[inputs.operation == Operation::Shift],
                Signal::UpdateWr => &[inputs.operation == Operation::Update],
                Signal::Wsi => &[inputs.wsi],
                Signal::Tms => &[inputs.tms],
                Signal::TestRun => &[inputs.test_run],
                Signal::TamIn => &inputs.tam_in,
                Signal::Functional(pin) if *functional_pins_changed => {
                    &inputs.pins[*pin].iter().map(|&level| level == Logic::One).collect::<Vec<_>>()
                }
                _ => break,
            };
            rest = put(rest, levels);
        }
        let mut rest = &mut expect[..];
        for (signal, _) in &self.pins.outputs {
            rest = match signal {
                Signal::Wso => put(rest, &[tap.map_or_else(|| chip.wso(), TestAccessPort::tdo)]),
                Signal::TdoOe => put(rest, &[tap.map_or(Logic::Unknown, TestAccessPort::tdo_oe)]),
                Signal::TamOut if self.place == Place::OnBoard => break,
                Signal::TestDone => put(rest, &[chip.test_done()]),
                // The model is a good chip.
                Signal::TestFail => put(rest, &[Logic::Zero]),
                Signal::TamOut => put(rest, chip.tam_out()),
                Signal::Functional(pin) if self.observes_pins => {
                    let scanned = tap.and_then(|tap| tap.drives(*pin));
                    put(rest, &scanned.unwrap_or_else(|| chip.value(inputs, Terminal::Pin(*pin))))
                }
                _ => break,
            };
        }
        if *functional_pins_changed {
            rest.fill(Logic::Unknown);
        }
    }
}

/// Writes `values` at the start of `places`, and gives the places that are left.
fn put<'a, T: Copy>(places: &'a mut [T], values: &[T]) -> &'a mut [T] {
    let (filled, rest) = places.split_at_mut(values.len());
    filled.copy_from_slice(values);
    rest
}
