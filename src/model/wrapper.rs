//! An IEEE 1500 wrapper with its core.

use index_vec::IndexVec;

use super::Logic;
use super::bist_control::BistControl;
use super::boundary::{Boundary, Facing};
use super::chip::{Inputs, Operation};
use super::core::Core;
use super::logic::shift;
use super::sequencer::{Order, Step};
use super::wir::Wir;
use crate::hw::wrapper::{Path, Segment};
use crate::hw::{self, Design, Instruction};
use crate::soc::{self, InstanceId, PortId, TestId};

pub(super) struct Wrapper<'a> {
    core: &'a soc::Core,
    design: &'a hw::wrapper::Wrapper,
    ring: Path,
    serial_scan: Path,
    extest: Vec<Path>,

    wir: Wir,
    wby: Logic,
    pub wso: Logic,
    bypass: Vec<Logic>,
    boundary: Boundary<'a>,
    pub inside: Core,
    bist: Option<BistControl>,
    verdicts: IndexVec<TestId, Logic>,

    /// This cycle's inputs.
    pub wpi: Vec<Logic>,
    mode: Mode,
}

/// What the wrapper does in this cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Mode {
    order: Order,
    facing: Facing,
    /// The paths that `operation` acts on.
    route: Route,
    operation: Operation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Route {
    None,
    Ring,
    SerialScan,
    Extest,
    Layout(usize),
    Bist,
}

impl<'a> Wrapper<'a> {
    pub fn unknown(design: &'a Design, instance: InstanceId) -> Self {
        let (core, wrapper) = (design.soc.core_of(instance), design.wrapper(instance));
        let unknown = vec![Logic::Unknown; wrapper.width as usize];
        Self {
            core,
            design: wrapper,
            ring: wrapper.ring(),
            serial_scan: [wrapper.serial_chains(core), wrapper.ring()].concat(),
            extest: wrapper.extest_paths(),
            wir: Wir::reset(),
            wby: Logic::Unknown,
            wso: Logic::Unknown,
            bypass: unknown.clone(),
            boundary: Boundary::unknown(core, &wrapper.boundary),
            inside: Core::unknown(core, design.stand_ins[wrapper.core]),
            bist: None,
            verdicts: core.tests.iter().map(|_| Logic::Unknown).collect(),
            wpi: unknown,
            mode: Mode {
                order: Order::Released,
                facing: Facing::Transparent,
                route: Route::None,
                operation: Operation::None,
            },
        }
    }

    pub fn reset(&mut self) {
        self.wir = Wir::reset();
        (self.wby, self.wso) = (Logic::Zero, Logic::Zero);
        self.boundary.reset();
        self.bist = self.core.bist.as_ref().map(BistControl::reset);
        self.verdicts.raw.fill(Logic::Zero);
    }

    /// Takes this cycle's control inputs.
    pub fn settle(&mut self, inputs: &Inputs, order: Order) {
        let on_data = if inputs.select_wir { Operation::None } else { inputs.operation };
        let (facing, route, operation) = match order {
            Order::Idle => (Facing::Safe, Route::None, Operation::None),
            Order::Test(test, step) => {
                let operation = match step {
                    Step::Shift | Step::LastShift => Operation::Shift,
                    Step::Capture => Operation::Capture,
                    Step::SelfTest => Operation::None,
                };
                (
                    Facing::Inward,
                    self.design.layout_of[test].map_or(Route::None, Route::Layout),
                    operation,
                )
            }
            Order::Released => match self.wir.instruction {
                Instruction::WsBypass => (Facing::Transparent, Route::None, on_data),
                Instruction::WsPreload => (Facing::Transparent, Route::Ring, on_data),
                Instruction::WsBist => (Facing::Transparent, Route::Bist, on_data),
                Instruction::WsExtest => (Facing::Outward, Route::Ring, on_data),
                Instruction::WpExtest => (Facing::Outward, Route::Extest, on_data),
                Instruction::WsIntestRing => (Facing::Inward, Route::Ring, on_data),
                Instruction::WsIntestScan => (Facing::Inward, Route::SerialScan, on_data),
                Instruction::WpIntest => (Facing::Inward, Route::Layout(0), on_data),
                Instruction::WsSafe => (Facing::Safe, Route::None, on_data),
                Instruction::WsClamp => (Facing::Clamped, Route::None, on_data),
            },
        };
        if facing == Facing::Transparent && self.mode.facing != facing {
            // From here on the core runs on its functional clocks.
            self.inside.forget();
        }
        self.mode = Mode { order, facing, route, operation };
    }

    /// The test whose wires the TAM should give this wrapper.
    pub fn routed_test(&self) -> Option<TestId> {
        match (self.mode.order, self.mode.route) {
            (Order::Test(test, _), _) => Some(test),
            (_, Route::Extest | Route::Layout(_)) => self.design.first_test,
            _ => None,
        }
    }

    pub fn wpo(&self, bit: usize) -> Logic {
        let path = match self.mode.route {
            Route::Extest => self.extest.get(bit),
            Route::Layout(layout) if !self.design.layouts[layout].is_random => {
                self.design.layouts[layout].paths.get(bit)
            }
            _ => None,
        };
        path.map_or(self.bypass[bit], |path| self.end_of(path).unwrap_or(self.wpi[bit]))
    }

    /// The value on one of the wrapper's functional outputs.
    pub fn output(&self, port: PortId) -> Vec<Logic> {
        let is_shifting = self.mode.operation == Operation::Shift;
        self.boundary.output(port, self.mode.facing, is_shifting, &self.response())
    }

    /// What the boundary cells will hold, if they capture in this cycle.
    pub fn capturing(&self, outside: impl Fn(PortId) -> Vec<Logic>) -> Option<Vec<Logic>> {
        if self.mode.operation != Operation::Capture {
            return None;
        }
        let skips = match (self.mode.order, self.mode.route, &self.bist) {
            (_, Route::None | Route::Bist, _) => return None,
            (Order::Released, ..) => Logic::Zero,
            (_, Route::Layout(layout), Some(bist)) if self.design.layouts[layout].is_random => {
                bist.chains_only
            }
            _ => self.wpi[0],
        };
        assert_ne!(skips, Logic::Unknown, "the program leaves no capture to chance");
        (skips == Logic::Zero)
            .then(|| self.boundary.captured(self.mode.facing, &self.response(), outside))
    }

    /// Both edges of `wrck`. `captured` is what [`Self::capturing`] gave before them.
    pub fn clock(&mut self, inputs: &Inputs, wsi: Logic, captured: Option<Vec<Logic>>) {
        let Mode { order, facing, route, operation } = self.mode;
        let on_data = if inputs.select_wir { Operation::None } else { inputs.operation };

        let mut wby_input = wsi;
        if operation == Operation::Shift {
            wby_input = self.shift(wsi);
        }
        if let Some(cells) = captured {
            if facing == Facing::Inward {
                self.inside.capture(&self.boundary.stimulus());
            }
            self.boundary.cells = cells;
        }
        let updates = operation == Operation::Update && !matches!(route, Route::None | Route::Bist);
        if updates || matches!(order, Order::Test(_, Step::LastShift)) {
            self.boundary.update(facing);
        }
        if let Some(bist) = &mut self.bist {
            let is_random =
                matches!(route, Route::Layout(layout) if self.design.layouts[layout].is_random);
            bist.loads =
                if is_random { bist.loads + u64::from(operation == Operation::Capture) } else { 0 };
        }

        match on_data {
            Operation::Shift => self.wby = wby_input,
            Operation::Capture => self.wby = Logic::Zero,
            _ => {}
        }
        if on_data == Operation::Shift || order != Order::Released {
            self.bypass.copy_from_slice(&self.wpi);
        }
        if inputs.select_wir {
            self.wir.clock(self.core, inputs.operation, wsi, self.self_tests_passed());
        }
        if let Order::Test(test, Step::SelfTest) = order {
            self.verdicts[test] = self.inside.self_test(self.core, test);
            self.inside.forget();
        }

        self.wso = match (route, &self.bist) {
            _ if inputs.select_wir => self.wir.scan_out(),
            (Route::Ring | Route::SerialScan, _) => self.end_of(&self.ring).unwrap_or(self.wby),
            (Route::Bist, Some(bist)) => bist.scan_out(),
            _ => self.wby,
        };
    }

    /// Shifts the selected paths. Gives what the bypass bit takes: it stands in for an empty WBR.
    fn shift(&mut self, wsi: Logic) -> Logic {
        let (boundary, inside) = (&mut self.boundary, &mut self.inside);
        let mut through = |path: &Path, scan_in| {
            path.iter().fold(scan_in, |bit, segment| match segment {
                Segment::Cells(cells) => {
                    shift(&mut boundary.cells[cells.start as usize..cells.end as usize], bit)
                }
                Segment::Chain(chain) => shift(&mut inside.chains[*chain], bit),
            })
        };
        let mut in_parallel = |paths: &[Path], inputs: &[Logic]| -> Vec<Logic> {
            paths.iter().zip(inputs).map(|(path, &bit)| through(path, bit)).collect()
        };
        match (self.mode.route, &mut self.bist) {
            (Route::Ring, _) => drop(in_parallel(std::slice::from_ref(&self.ring), &[wsi])),
            (Route::SerialScan, _) => {
                let fell_out = in_parallel(std::slice::from_ref(&self.serial_scan), &[wsi])[0];
                return if self.ring.is_empty() { fell_out } else { wsi };
            }
            (Route::Extest, _) => drop(in_parallel(&self.extest, &self.wpi)),
            (Route::Layout(layout), bist) => {
                let layout = &self.design.layouts[layout];
                match bist.as_mut().filter(|_| layout.is_random) {
                    Some(bist) => {
                        let responses = in_parallel(&layout.paths, &bist.lfsr.step());
                        bist.compact(&responses);
                    }
                    None => drop(in_parallel(&layout.paths, &self.wpi)),
                }
                self.boundary.forget_enables();
            }
            (Route::Bist, Some(bist)) => bist.shift(wsi),
            (Route::None | Route::Bist, _) => {}
        }
        wsi
    }

    /// The last bit of a path; `None` if it is empty.
    fn end_of(&self, path: &Path) -> Option<Logic> {
        match path.last()? {
            Segment::Cells(cells) => Some(self.boundary.cells[cells.end as usize - 1]),
            Segment::Chain(chain) => self.inside.chains[*chain].last().copied(),
        }
    }

    /// The core's outputs. They are followed only while the cells drive its inputs.
    fn response(&self) -> Vec<Logic> {
        let width = self.boundary.response_width();
        match self.mode.facing {
            Facing::Inward => self.inside.response(&self.boundary.stimulus(), width),
            _ => vec![Logic::Unknown; width],
        }
    }

    /// Low for a core that has none.
    fn self_tests_passed(&self) -> Logic {
        let self_tests = self
            .core
            .tests
            .iter()
            .zip(&self.verdicts)
            .filter(|(test, _)| test.kind.patterns().is_none());
        self_tests.map(|(_, &verdict)| verdict).reduce(|a, b| a & b).unwrap_or(Logic::Zero)
    }
}
