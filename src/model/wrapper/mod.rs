//! An IEEE 1500 wrapper with its core.

mod capture;
mod mode;
mod outputs;
mod self_test;
mod shift;

use index_vec::IndexVec;
use itertools::Itertools;

use self::mode::{Mode, Route};
use super::Logic;
use super::bist_control::BistControl;
use super::boundary::{Boundary, Facing};
use super::chip::{Inputs, Operation};
use super::core::Core;
use super::mega::{Mega, Recording};
use super::memory::Register;
use super::paths::Scanned;
use super::scan_control::ScanControl;
use super::sequencer::{Order, Step};
use super::slice_decoder::SliceDecoder;
use super::tap::Segment;
use super::vtb::Vtb;
use super::wir::Wir;
use crate::hw::wrapper::{Feed, Layout, Path, compactor};
use crate::hw::{self, Design};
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
}
