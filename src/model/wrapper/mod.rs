//! An IEEE 1500 wrapper with its core.

mod capture;
mod self_test;
mod shift;

use index_vec::IndexVec;
use itertools::Itertools;

use super::Logic;
use super::bist_control::BistControl;
use super::boundary::{Boundary, Facing};
use super::chip::{Inputs, Operation};
use super::core::{Core, Values};
use super::mega::{Mega, Recording};
use super::memory::Register;
use super::paths::Scanned;
use super::scan_control::ScanControl;
use super::sequencer::{Order, Step};
use super::slice_decoder::SliceDecoder;
use super::tap::Segment;
use super::vtb::Vtb;
use super::wir::Wir;
use crate::hw::lending::Lent;
use crate::hw::wrapper::{Feed, Layout, Path, compactor};
use crate::hw::{self, Design, Instruction};
use crate::plan::CaptureWindow;
use crate::soc::{self, InstanceId, PortId, TestId};

pub(super) struct Wrapper<'a> {
    core: &'a soc::Core,
    design: &'a hw::wrapper::Wrapper,
    recording: Option<&'a Recording>,
    ring: Path,
    serial_scan: Path,
    extest: Vec<Path>,
    /// Those of the present instruction, if it lends cells.
    lending: Vec<Path>,
    /// The ports that producers drive in test.
    produced: Vec<PortId>,

    wir: Wir,
    wby: Logic,
    pub wso: Logic,
    bypass: Vec<Logic>,
    pads_ready: bool,
    pub scanned: Scanned<'a>,
    bist: Option<BistControl>,
    memory: Option<Register<'a>>,
    verdicts: IndexVec<TestId, Logic>,
    /// The pattern that each test captures next. The schedule runs once.
    patterns: IndexVec<TestId, u64>,
    /// For each layout.
    vtbs: Vec<Option<Vtb<'a>>>,
    /// For each layout, with the wires that each chain's end is added to.
    decoders: Vec<Option<(SliceDecoder, Vec<Vec<u32>>)>>,
    scan_control: Option<ScanControl>,
    /// While a mega-core is under test.
    mega: Option<Mega<'a>>,

    /// This cycle's inputs.
    pub wpi: Vec<Logic>,
    lend_in: Vec<Logic>,
    pub bypass_steps: bool,
    /// Behind a test access port.
    pub segment: Option<Segment>,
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
    /// What an instruction lends, and what a duty does.
    Lending(Instruction),
    Duty(usize),
    Bist,
    SelfTest,
}

impl<'a> Wrapper<'a> {
    pub fn unknown(
        design: &'a Design,
        instance: InstanceId,
        recording: Option<&'a Recording>,
    ) -> Self {
        let (core, wrapper) = (design.soc.core_of(instance), design.wrapper(instance));
        let unknown = vec![Logic::Unknown; wrapper.width as usize];
        let vtb = |layout: &'a Layout| {
            if let Feed::Vtb(vtb) = &layout.feed { Some(Vtb::unknown(vtb)) } else { None }
        };
        let decoder = |layout: &Layout| {
            let (Feed::Decoded(wires), chains) = (&layout.feed, layout.paths.len()) else {
                return None;
            };
            Some((SliceDecoder::unknown(chains), compactor(*wires, chains)))
        };
        Self {
            core,
            design: wrapper,
            recording,
            ring: wrapper.ring(),
            serial_scan: [wrapper.serial_chains(core), wrapper.ring()].concat(),
            extest: wrapper.extest_paths(),
            lending: Vec::new(),
            produced: core.borrowed_inputs().map(|bit| bit.port).dedup().collect(),
            wir: Wir::reset(),
            wby: Logic::Unknown,
            wso: Logic::Unknown,
            bypass: unknown.clone(),
            pads_ready: false,
            scanned: Scanned {
                boundary: Boundary::unknown(core, &wrapper.boundary),
                core: Core::unknown(core, design.stand_ins[wrapper.core].as_ref()),
            },
            bist: None,
            memory: None,
            verdicts: core.tests.iter().map(|_| Logic::Unknown).collect(),
            patterns: design.plan.tests[instance]
                .iter()
                .map(|it| it.part.map_or(0, |part| part.first))
                .collect(),
            vtbs: wrapper.layouts.iter().map(vtb).collect(),
            decoders: wrapper.layouts.iter().map(decoder).collect(),
            scan_control: (!core.domains.is_empty())
                .then(|| ScanControl::new(CaptureWindow::of(design.soc, core))),
            mega: None,
            wpi: unknown,
            lend_in: vec![Logic::Unknown; wrapper.duties.iter().flatten().count()],
            bypass_steps: true,
            segment: None,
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
        (self.wby, self.wso, self.pads_ready) = (Logic::Zero, Logic::Zero, false);
        self.scanned.boundary.reset();
        self.bist = self.core.bist.as_ref().map(BistControl::reset);
        self.memory = self.core.engine().map(Register::reset);
        self.verdicts.raw.fill(Logic::Zero);
        self.scanned.core.reset_self_test();
    }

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

    /// Puts `bit` on the input of a path that it lends, and gives its output.
    pub fn lend(&mut self, piece: &Lent, bit: Logic) -> Logic {
        self.lend_in[piece.bit as usize] = bit;
        self.scanned.end_of(&piece.path).expect("a lent path has a cell")
    }

    /// What its producers give the core, if it captures that in this cycle.
    pub fn produced(&self, outside: impl Fn(PortId) -> Vec<Logic>) -> Option<Values> {
        let captures =
            (self.mode.facing, self.mode.operation) == (Facing::Inward, Operation::Capture);
        (captures && !self.produced.is_empty()).then(|| {
            let mut values: Values = self.core.ports.iter().map(|_| Vec::new()).collect();
            self.produced.iter().for_each(|&port| values[port] = outside(port));
            values
        })
    }

    /// The test whose wires the TAM should give this wrapper.
    pub fn routed_test(&self) -> Option<TestId> {
        match (self.mode.order, self.mode.route) {
            (Order::Test(test, _), _) => Some(test),
            (_, Route::Extest | Route::Layout(_) | Route::Lending(_)) => self.design.first_test,
            _ => None,
        }
    }

    pub fn wpo(&self, bit: usize) -> Logic {
        let through = |path: Option<&Path>| {
            path.map(|path| self.scanned.end_of(path).unwrap_or(self.wpi[bit]))
        };
        let value = match self.mode.route {
            Route::Extest => through(self.extest.get(bit)),
            Route::Lending(_) => through(self.lending.get(bit)),
            Route::Layout(index) => {
                let layout = &self.design.layouts[index];
                (bit < layout.wires() as usize).then(|| {
                    if let Some((decoder, columns)) = &self.decoders[index] {
                        let ends = layout.paths.iter().zip(&decoder.slice).zip(columns);
                        let added = ends.filter(|(_, column)| column.contains(&(bit as u32)));
                        let ends = added
                            .map(|((path, &start), _)| self.scanned.end_of(path).unwrap_or(start));
                        return ends.fold(Logic::Zero, |sum, end| sum ^ end);
                    }
                    match &self.vtbs[index] {
                        Some(vtb) => {
                            let due = vtb
                                .design
                                .due(vtb.cycle)
                                .find(|&(_, wire)| wire == bit && !self.is_in_window());
                            through(due.map(|(line, _)| &layout.paths[line]))
                        }
                        None => through(layout.paths.get(bit)),
                    }
                    .unwrap_or(Logic::Zero)
                })
            }
            _ => self.mega.as_ref().map(|mega| mega.wpo(bit)),
        };
        value.unwrap_or(self.bypass[bit])
    }

    /// The value on one of the wrapper's functional outputs.
    pub fn output(&self, port: PortId) -> Vec<Logic> {
        if self.is_in_window() {
            return vec![Logic::Unknown; self.core.ports[port].width() as usize];
        }
        let pads_ready = self.pads_ready && !self.shifts_cells();
        let response =
            match self.given_response().filter(|_| self.mode.operation == Operation::Capture) {
                Some(response) => self.scanned.given_outputs(response),
                None if self.tests_itself() => self.scanned.core.outputs(None),
                None => self.scanned.core_outputs(self.mode.facing),
            };
        self.scanned.boundary.output(port, self.mode.facing, pads_ready, &response)
    }

    /// What the boundary cells will hold, if they capture the chip's wiring in this cycle.
    pub fn capturing(&self, outside: impl Fn(PortId) -> Vec<Logic>) -> Option<Vec<Logic>> {
        let Mode { facing, operation, .. } = self.mode;
        (operation == Operation::Capture && facing != Facing::Inward && self.selects_cells()).then(
            || {
                self.scanned.boundary.captured(
                    facing,
                    &self.scanned.core_outputs(facing),
                    &|_| true,
                    outside,
                )
            },
        )
    }

    /// Both edges of the clock. `captured` is what [`Self::capturing`] gave before them.
    pub fn clock(&mut self, inputs: &Inputs, wsi: Logic, captured: Option<Vec<Logic>>) {
        let Mode { order, facing, route, operation } = self.mode;
        let on_data = if inputs.select_wir { Operation::None } else { self.operation(inputs) };

        if let (Order::Test(_, Step::Run), Route::Layout(index)) = (order, route) {
            self.decode(index);
        }
        let mut wby_input = wsi;
        match (operation, captured) {
            (Operation::Shift, _) => wby_input = self.shift(wsi),
            (Operation::Capture, Some(cells)) => self.scanned.boundary.cells = cells,
            (Operation::Capture, None) if facing == Facing::Inward => self.capture_inward(),
            _ => {}
        }
        match route {
            _ if !matches!(operation, Operation::Shift | Operation::Capture) => {}
            Route::Lending(_) => self.scanned.boundary.forget_all_but(&self.lending),
            Route::Duty(duty) => self.scanned.boundary.forget_all_but(&self.design.duties[duty]),
            _ => self.scanned.boundary.is_launched &= operation == Operation::Capture,
        }
        let updates = operation == Operation::Update && self.selects_cells();
        if updates || matches!(order, Order::Test(_, Step::LastShift)) {
            self.scanned.boundary.update(facing);
        }
        self.pads_ready = updates || (self.pads_ready && !self.shifts_cells());
        let is_random = self.is_random();
        if let Some(bist) = &mut self.bist {
            bist.loads =
                if is_random { bist.loads + u64::from(operation == Operation::Capture) } else { 0 };
        }

        if let Some(register) = self.memory.as_mut().filter(|_| order == Order::Released) {
            register.stop();
            if self.wir.instruction.is_functional(self.core) {
                register.release();
            } else if (route, operation) == (Route::Bist, Operation::Shift) {
                register.shift(wsi);
            }
        }

        if route == Route::SelfTest {
            self.self_test(on_data, wsi);
        }
        match on_data {
            Operation::Shift => self.wby = wby_input,
            Operation::Capture => self.wby = Logic::Zero,
            _ => {}
        }
        if on_data == Operation::Shift || (order != Order::Released && self.bypass_steps) {
            self.bypass.copy_from_slice(&self.wpi);
        }
        if inputs.select_wir {
            self.wir.clock(self.core, self.operation(inputs), wsi, self.self_tests_passed());
        }
        match (order, &mut self.mega) {
            (Order::Test(_, Step::Run), Some(mega)) => mega.step(&self.wpi),
            (Order::Test(test, Step::Run), None) if route == Route::None => {
                let pass = match &mut self.memory {
                    Some(register) => register.test(self.core.tests[test].kind.units()),
                    None => self.scanned.core.self_test(test),
                };
                self.verdicts[test] =
                    if self.core.tests[test].is_paused { Logic::One } else { pass };
                self.scanned.core.forget();
            }
            _ => {}
        }

        self.wso = match (route, &self.bist) {
            _ if inputs.select_wir => self.wir.scan_out(),
            (Route::Ring | Route::SerialScan, _) => {
                self.scanned.end_of(&self.ring).unwrap_or(self.wby)
            }
            (Route::Bist, Some(bist)) => bist.scan_out(),
            (Route::Bist, None) => self.memory.as_ref().map_or(self.wby, Register::scan_out),
            (Route::SelfTest, _) => {
                self.scanned.core.signature.front().copied().unwrap_or(self.wby)
            }
            _ => self.wby,
        };
    }

    /// What reaches its serial port.
    fn operation(&self, inputs: &Inputs) -> Operation {
        if self.segment.is_none_or(|it| it.is_selected) {
            inputs.operation
        } else {
            Operation::None
        }
    }

    fn is_in_window(&self) -> bool {
        self.scan_control.as_ref().is_some_and(ScanControl::is_open)
    }

    fn is_random(&self) -> bool {
        matches!(self.mode.route, Route::Layout(index) if self.design.layouts[index].is_random())
    }

    fn selects_cells(&self) -> bool {
        !matches!(self.mode.route, Route::None | Route::Bist | Route::SelfTest)
    }

    fn shifts_cells(&self) -> bool {
        self.mode.operation == Operation::Shift && self.selects_cells()
    }
}
