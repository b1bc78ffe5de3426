//! What a wrapper does in a cycle, given its instruction and the sequencer's order.

use super::Wrapper;
use crate::hw::Instruction;
use crate::model::boundary::Facing;
use crate::model::chip::{Inputs, Operation};
use crate::model::mega::Mega;
use crate::model::scan_control::ScanControl;
use crate::model::sequencer::{Order, Step};
use crate::soc::TestId;

/// What the wrapper does in this cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mode {
    pub order: Order,
    pub facing: Facing,
    /// The paths that `operation` acts on.
    pub route: Route,
    pub operation: Operation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    None,
    Ring,
    SerialScan,
    Extest,
    Layout(usize),
    /// What an instruction lends, and what a duty does.
    Lending(Instruction),
    Duty(usize),
    Bist,
    SelfTest,
}

impl Wrapper<'_> {
    /// Takes this cycle's control inputs.
    pub fn settle(&mut self, inputs: &Inputs, order: Order) {
        let on_data = if inputs.select_wir { Operation::None } else { self.operation(inputs) };
        let of_step = |step| match step {
            Step::Shift | Step::LastShift => Operation::Shift,
            Step::Capture => Operation::Capture,
            Step::Wait | Step::Run => Operation::None,
        };
        let (facing, route, operation) = match order {
            Order::Idle => (Facing::Safe, Route::None, Operation::None),
            Order::Test(test, step) => (
                Facing::Inward,
                self.design.layout_of[test].map_or(Route::None, Route::Layout),
                of_step(step),
            ),
            Order::Lend(duty, step) => (Facing::Lending, Route::Duty(duty), of_step(step)),
            Order::Released => match self.wir.instruction {
                Instruction::WsBypass => (Facing::Transparent, Route::None, on_data),
                Instruction::WsPreload => (Facing::Transparent, Route::Ring, on_data),
                Instruction::WsBist => (Facing::Transparent, Route::Bist, on_data),
                Instruction::WsExtest => (Facing::Outward, Route::Ring, on_data),
                Instruction::WpExtest => (Facing::Outward, Route::Extest, on_data),
                Instruction::WsIntestRing => (Facing::Inward, Route::Ring, on_data),
                Instruction::WsIntestScan => (Facing::Inward, Route::SerialScan, on_data),
                Instruction::WpIntest | Instruction::WpTwoPattern => {
                    (Facing::Inward, Route::Layout(0), on_data)
                }
                lends @ (Instruction::WpLoadProducer
                | Instruction::WpUnloadConsumer
                | Instruction::WpLoadUnload) => (Facing::Lending, Route::Lending(lends), on_data),
                Instruction::WsSelfTest => (Facing::Inward, Route::SelfTest, Operation::None),
                Instruction::WsSafe => (Facing::Safe, Route::None, on_data),
                Instruction::WsClamp => (Facing::Clamped, Route::None, on_data),
            },
        };
        if facing == Facing::Transparent && self.mode.facing != facing {
            // From here on the core runs on its functional clocks.
            self.scanned.core.forget();
        }
        self.scanned.boundary.outside.clear();
        if let Order::Lend(_, Step::Run) = order {
            self.scanned.boundary.forget_all_but(&[]);
        }
        if route != self.mode.route {
            // What one core's test leaves in lent cells is not compared in another's, which a fault
            // in the first would then fail.
            if [route, self.mode.route].iter().any(|it| matches!(it, Route::Duty(_))) {
                self.scanned.boundary.forget_all_but(&[]);
            }
            if let Route::Lending(instruction) = route {
                self.lending = self.design.lending_paths(instruction);
            }
            self.vtbs.iter_mut().flatten().for_each(|vtb| vtb.cycle = 0);
            assert!(!self.is_in_window(), "the program lets a capture window close");
            self.scan_control.iter_mut().for_each(|control| control.steps = 0);
        }
        match (self.design.converter, order) {
            (Some(converter), Order::Test(..)) => {
                self.mega.get_or_insert_with(|| Mega::new(converter, self.recording));
            }
            _ => self.mega = None,
        }
        self.mode = Mode { order, facing, route, operation };
        self.scanned.boundary.is_launched &= self.is_two_pattern();
    }

    pub fn order(&self) -> Order {
        self.mode.order
    }

    /// The test whose wires the TAM should give this wrapper.
    pub fn routed_test(&self) -> Option<TestId> {
        match (self.mode.order, self.mode.route) {
            (Order::Test(test, _), _) => Some(test),
            (_, Route::Extest | Route::Layout(_) | Route::Lending(_)) => self.design.first_test,
            _ => None,
        }
    }

    /// What reaches its serial port.
    pub(super) fn operation(&self, inputs: &Inputs) -> Operation {
        if self.segment.is_none_or(|it| it.is_selected) {
            inputs.operation
        } else {
            Operation::None
        }
    }

    pub(super) fn is_in_window(&self) -> bool {
        self.scan_control.as_ref().is_some_and(ScanControl::is_open)
    }

    pub(super) fn is_random(&self) -> bool {
        matches!(self.mode.route, Route::Layout(index) if self.design.layouts[index].is_random())
    }

    pub(super) fn selects_cells(&self) -> bool {
        !matches!(self.mode.route, Route::None | Route::Bist | Route::SelfTest)
    }

    pub(super) fn shifts_cells(&self) -> bool {
        self.mode.operation == Operation::Shift && self.selects_cells()
    }
}
