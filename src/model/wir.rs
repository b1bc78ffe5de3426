//! The wrapper instruction register.

use super::Logic;
use super::chip::Operation;
use crate::hw::Instruction;
use crate::plan::WIR_WIDTH;
use crate::soc::Core;

pub(super) struct Wir {
    /// The least significant bit first, which is the one nearest `wso`.
    bits: [Logic; WIR_WIDTH as usize],
    pub instruction: Instruction,
}

impl Wir {
    pub fn reset() -> Self {
        Self { bits: [Logic::Zero; _], instruction: Instruction::WsBypass }
    }

    pub fn scan_out(&self) -> Logic {
        self.bits[0]
    }

    /// A whole cycle with `select_wir` high.
    pub fn clock(
        &mut self,
        core: &Core,
        operation: Operation,
        wsi: Logic,
        self_test_passed: Logic,
    ) {
        match operation {
            Operation::None => {}
            Operation::Capture => {
                self.bits = [Logic::One, Logic::Zero, self_test_passed, Logic::Zero]
            }
            Operation::Shift => {
                self.bits.rotate_left(1);
                self.bits[WIR_WIDTH as usize - 1] = wsi;
            }
            Operation::Update => {
                let spells = |instruction: &Instruction| {
                    (0..)
                        .zip(self.bits)
                        .all(|(at, bit)| bit == Logic::from(instruction.opcode() >> at & 1 == 1))
                };
                self.instruction =
                    Instruction::of(core).find(spells).unwrap_or(Instruction::WsBypass);
            }
        }
    }
}
