//! The blocks whose text is the same in every design, but for the SoC's name. Instances size them
//! through Verilog parameters, so a change to one core leaves their files alone.

use askama::Template;

use super::instruction::Instruction;
use super::module::Module;
use crate::soc::{CellKind, Soc, TapInstruction};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Block {
    Cell(CellKind),
    Retime,
    TapController,
    TapSegment,
    TapWord,
    TapInputCells,
    TapOutputCells,
    Wir,
    WrapperControl,
    BoundaryCells,
    UpdateCells,
    BidirCells,
    LaunchCells,
    LaunchControl,
    SelectDelay,
    SliceDecoder,
    SelfTestMonitor,
    BistControl,
    MarchController,
    MemoryChecker,
    RepairAnalyzer,
    RepairRegister,
    RepairMonitor,
    RowRemap,
    ColumnRemap,
    ScanTimer,
    LocalControl,
    AbortControl,
    CaptureGuard,
    StepCounter,
    PhaseCounter,
    PulseCounter,
    Window,
    Serializer,
    MegaControl,
    Gearbox,
    PacketControl,
    PacketSlots,
    CrossingQueue,
    AhbPort,
    AxiPort,
    AhbTestInterface,
    AxiTestInterface,
}

/// Prints the template at `$path`, which sees the module's `name`.
macro_rules! render {
    ($path:literal, $name:expr) => {{
        #[derive(Template)]
        #[template(path = $path)]
        struct View<'a> {
            name: &'a str,
        }
        Module::render($name, &View { name: $name })
    }};
}

impl Block {
    /// The end of its module's name, and the name of its template.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cell(kind) => kind.name(),
            Self::Retime => "retime",
            Self::TapController => "tap_controller",
            Self::TapSegment => "tap_segment",
            Self::TapWord => "tap_word",
            Self::TapInputCells => "tap_input_cells",
            Self::TapOutputCells => "tap_output_cells",
            Self::Wir => "wir",
            Self::WrapperControl => "wrapper_control",
            Self::BoundaryCells => "boundary_cells",
            Self::UpdateCells => "update_cells",
            Self::BidirCells => "bidir_cells",
            Self::LaunchCells => "launch_cells",
            Self::LaunchControl => "launch_control",
            Self::SelectDelay => "select_delay",
            Self::SliceDecoder => "slice_decoder",
            Self::SelfTestMonitor => "self_test_monitor",
            Self::BistControl => "bist_control",
            Self::MarchController => "march_controller",
            Self::MemoryChecker => "memory_checker",
            Self::RepairAnalyzer => "repair_analyzer",
            Self::RepairRegister => "repair_register",
            Self::RepairMonitor => "repair_monitor",
            Self::RowRemap => "row_remap",
            Self::ColumnRemap => "column_remap",
            Self::ScanTimer => "scan_timer",
            Self::LocalControl => "local_control",
            Self::AbortControl => "abort_control",
            Self::CaptureGuard => "capture_guard",
            Self::StepCounter => "step_counter",
            Self::PhaseCounter => "phase_counter",
            Self::PulseCounter => "pulse_counter",
            Self::Window => "window",
            Self::Serializer => "serializer",
            Self::MegaControl => "mega_control",
            Self::Gearbox => "gearbox",
            Self::PacketControl => "packet_control",
            Self::PacketSlots => "packet_slots",
            Self::CrossingQueue => "crossing_queue",
            Self::AhbPort => "ahb_port",
            Self::AxiPort => "axi_port",
            Self::AhbTestInterface => "ahb_test_interface",
            Self::AxiTestInterface => "axi_test_interface",
        }
    }

    pub fn module(self, soc: &Soc) -> Module {
        self.named(&soc.name)
    }

    /// The module `<prefix>_<name>`.
    pub fn named(self, prefix: &str) -> Module {
        let name = &format!("{prefix}_{}", self.name());
        match self {
            Self::Cell(CellKind::ClockGate) => render!("clock_gate.v", name),
            Self::Cell(CellKind::ClockMux) => render!("clock_mux.v", name),
            Self::Cell(CellKind::LockupLatch) => render!("lockup_latch.v", name),
            Self::Cell(CellKind::Synchronizer) => render!("synchronizer.v", name),
            Self::Cell(CellKind::ScanFlipFlop { .. }) => {
                unreachable!("a scanned core brings its own")
            }
            Self::Retime => render!("retime.v", name),
            Self::TapController => render!("tap_controller.v", name),
            Self::TapSegment => render!("tap_segment.v", name),
            Self::TapWord => render!("tap_word.v", name),
            Self::TapInputCells => render!("tap_input_cells.v", name),
            Self::TapOutputCells => render!("tap_output_cells.v", name),
            Self::Wir => render!("wir.v", name),
            Self::WrapperControl => render!("wrapper_control.v", name),
            Self::BoundaryCells => render!("boundary_cells.v", name),
            Self::UpdateCells => render!("update_cells.v", name),
            Self::BidirCells => render!("bidir_cells.v", name),
            Self::LaunchCells => render!("launch_cells.v", name),
            Self::LaunchControl => render!("launch_control.v", name),
            Self::SelectDelay => render!("select_delay.v", name),
            Self::SliceDecoder => render!("slice_decoder.v", name),
            Self::SelfTestMonitor => render!("self_test_monitor.v", name),
            Self::BistControl => render!("bist_control.v", name),
            Self::MarchController => render!("march_controller.v", name),
            Self::MemoryChecker => render!("memory_checker.v", name),
            Self::RepairAnalyzer => render!("repair_analyzer.v", name),
            Self::RepairRegister => render!("repair_register.v", name),
            Self::RepairMonitor => render!("repair_monitor.v", name),
            Self::RowRemap => render!("row_remap.v", name),
            Self::ColumnRemap => render!("column_remap.v", name),
            Self::ScanTimer => render!("scan_timer.v", name),
            Self::LocalControl => render!("local_control.v", name),
            Self::AbortControl => render!("abort_control.v", name),
            Self::CaptureGuard => render!("capture_guard.v", name),
            Self::StepCounter => render!("step_counter.v", name),
            Self::PhaseCounter => render!("phase_counter.v", name),
            Self::PulseCounter => render!("pulse_counter.v", name),
            Self::Window => render!("window.v", name),
            Self::Serializer => render!("serializer.v", name),
            Self::MegaControl => render!("mega_control.v", name),
            Self::Gearbox => render!("gearbox.v", name),
            Self::PacketControl => render!("packet_control.v", name),
            Self::PacketSlots => render!("packet_slots.v", name),
            Self::CrossingQueue => render!("crossing_queue.v", name),
            Self::AhbPort => render!("ahb_port.v", name),
            Self::AxiPort => render!("axi_port.v", name),
            Self::AhbTestInterface => render!("ahb_test_interface.v", name),
            Self::AxiTestInterface => render!("axi_test_interface.v", name),
        }
    }
}
