//! Puts a wrapper's module together. Its parts are in the files beside this one.

use index_vec::IndexVec;
use itertools::Itertools;

use super::cells::WbrNets;
use super::clocking::Clocking;
use super::control::Control;
use super::{Path, Segment, Wrapper, cells, core_side, mega, routing};
use crate::hw::side_band::{self, LendPort, ParallelPort, SerialControl, SideBand};
use crate::hw::structure::{Built, Structure};
use crate::soc::{Core, PortBit, PortId, Role, Soc};
use crate::verilog::{Direction, Expr, Net};

/// A wrapper's module, and the inner nets that a bench may watch, or inject a fault at.
pub(crate) struct WrapperRtl {
    pub(in crate::hw) built: Built,
    /// The net on each port of the core.
    pub core_nets: IndexVec<PortId, Net>,
    pub wbr: WbrNets,
    /// Makes the input cells drive rather than observe.
    pub drive_inputs: Net,
    /// High in the capture window of a core with domains.
    pub in_window: Option<Net>,
    /// The verdict of a memory's stage.
    pub memory_pass: Option<Net>,
}

/// What every part of a wrapper works on.
pub(super) struct Frame<'a> {
    pub soc: &'a Soc,
    pub core: &'a Core,
    pub wrapper: &'a Wrapper,
    pub serial: SerialControl,
    pub wsi: Net,
    pub wso: Net,
    pub parallel: ParallelPort,
    pub hold: Net,
    pub side_band: SideBand,
    pub failing: Option<Net>,
    pub failed: Option<Net>,
    pub lend: Option<LendPort>,
    pub pending: Option<Net>,
    /// The net on each port of the core.
    pub inner: IndexVec<PortId, Net>,
    pub wbr: WbrNets,
}

impl Frame<'_> {
    /// The wrapper's port for a port of the core.
    pub fn outer(&self, port: PortId) -> Net {
        outer(self.core, port)
    }

    pub fn inner_bit(&self, bit: PortBit) -> Expr {
        self.inner[bit.port].bit(bit.offset)
    }
}

fn outer(core: &Core, port: PortId) -> Net {
    Net { name: core.ports[port].outer_name.clone(), range: core.ports[port].range }
}

impl WrapperRtl {
    pub fn new(soc: &Soc, wrapper: &Wrapper) -> Self {
        let mut module = Structure::new(soc, &wrapper.suffix);
        describe(&mut module, &soc.cores[wrapper.core], wrapper);
        let frame = frame(&mut module, soc, wrapper);
        let control = Control::build(&mut module, &frame);
        let clocking = Clocking::build(&mut module, &frame, &control);
        core_side::take_over(&mut module, &frame, &control);
        cells::build(&mut module, &frame, &control, &clocking);
        let mega = mega::build(&mut module, &frame);
        routing::build(&mut module, &frame, &control, &clocking, mega);
        core_side::instantiate(&mut module, &frame, &control);
        Self {
            built: module.finish(),
            core_nets: frame.inner,
            wbr: frame.wbr,
            in_window: clocking.in_window,
            memory_pass: control.memory.as_ref().map(|nets| nets.pass.clone()),
            drive_inputs: control.signal("drive_inputs").clone(),
        }
    }
}

fn describe(module: &mut Structure, core: &Core, wrapper: &Wrapper) {
    let counts = core.own_cells();
    module.describe(format!("IEEE 1500 wrapper of core {}.", core.name));
    module.describe("");
    module.describe(format!(
        "Boundary cells: {} for inputs, {} for bidirectional bits, {} for outputs, {} for enables.",
        counts.inputs,
        counts.bidirs,
        counts.outputs,
        core.bidirs.len()
    ));
    if let bits @ 1.. = core.bare_bits() {
        module.describe(format!(
            "It is light: {bits} more bits are tested through the cells of its neighbours."
        ));
    }
    let parts = |path: &Path| {
        let part = |segment: &Segment| match segment {
            Segment::Cells(cells) => {
                let ends = [cells.start, cells.end - 1].into_iter().dedup();
                ends.map(|cell| wrapper.boundary.cell_name(core, cell)).join(" to ")
            }
            Segment::Chain(chain) => format!("chain {}", chain.index()),
        };
        if path.is_empty() { "empty".to_owned() } else { path.iter().map(part).join(", ") }
    };
    for (index, layout) in wrapper.layouts.iter().enumerate() {
        let tests = core.tests.iter().zip(&wrapper.layout_of).filter(|(_, of)| **of == Some(index));
        let mut users = (index == 0)
            .then_some("WP_INTEST")
            .into_iter()
            .chain(tests.map(|(test, _)| &*test.name).dedup());
        module.describe("");
        module.describe(format!("The wrapper chains of layout {index}, for {}:", users.join(", ")));
        for (number, path) in layout.paths.iter().enumerate() {
            module.describe(format!("- {number}: {}", parts(path)));
        }
    }
    let mut bits = 0..;
    for (index, paths) in wrapper.duties.iter().enumerate() {
        module.describe("");
        module.describe(format!(
            "The cells that seq_lend[{index}] lends, by bit of lend_in and lend_out:"
        ));
        for (path, bit) in paths.iter().zip(&mut bits) {
            module.describe(format!("- {bit}: {}", parts(path)));
        }
    }
}

fn frame<'a>(module: &mut Structure, soc: &'a Soc, wrapper: &'a Wrapper) -> Frame<'a> {
    let core = &soc.cores[wrapper.core];
    module.port_heading("The core's own ports.");
    for (id, port) in core.ports.iter_enumerated().filter(|(_, port)| port.is_outer()) {
        module.port(port.direction, outer(core, id), port.signed);
    }

    module.port_heading("Serial port.");
    let serial = SerialControl::new();
    module.inputs(serial.nets());
    let wsi = module.input(Net::scalar("wsi"));
    let wso = module.output(Net::scalar("wso"));

    module.port_heading("Parallel port.");
    let parallel = ParallelPort::of(wrapper.width, "");
    for (direction, net) in parallel.nets() {
        module.port(direction, net.clone(), false);
    }

    module.port_heading("From the sequencer. Tie these low to use the instructions alone.");
    let hold = module.input(Net::scalar("seq_hold"));
    let side_band = SideBand::of(core, wrapper.pacing, "");
    module.inputs(side_band.nets());
    let lend = LendPort::of(&wrapper.duties, "");
    if let Some(lend) = &lend {
        module.port_heading("For the tests of other cores. Tie the inputs low likewise.");
        lend.nets()
            .into_iter()
            .for_each(|(direction, net)| _ = module.port(direction, net.clone(), false));
    }
    let failing = side_band::failing(soc, core, "").map(|net| {
        module.port_heading("To the sequencer.");
        module.output(net)
    });
    let failed = side_band::failed(soc, core, "").map(|net| module.output(net));
    let pending = side_band::pending(core, "").map(|net| {
        module
            .port_heading("To the sequencer: the memory has failed, and needs its further stages.");
        module.output(net)
    });

    module.section("The nets on the core's ports.");
    let inner = core.ports.iter_enumerated().map(|(id, port)| {
        if port.role == Role::Unwrapped {
            return outer(core, id);
        }
        let net = module.wire_like(&format!("core_{}", port.name.hint()), &outer(core, id));
        if port.direction == Direction::Output && !port.is_outer() {
            module.optional(&net);
        }
        net
    });
    let inner = inner.collect();
    let wbr = WbrNets::declare(module, core, &wrapper.boundary);
    Frame {
        soc,
        core,
        wrapper,
        serial,
        wsi,
        wso,
        parallel,
        hold,
        side_band,
        failing,
        failed,
        lend,
        pending,
        inner,
        wbr,
    }
}
