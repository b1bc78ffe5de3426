//! The scan control block of a multi-frequency wrapper: each domain's clocks and scan enable, and the
//! state machine of the capture window.

use std::ops::Range;

use crate::hw::library::Block;
use crate::hw::side_band::SerialControl;
use crate::hw::structure::{Built, Structure};
use crate::plan::{CaptureWindow, Pulses};
use crate::soc::{CellKind, Core, Soc};
use crate::verilog::{Expr, Literal, Net};

/// The inputs that come from the wrapper's decoder, under its names.
pub(super) const FROM_DECODER: [&str; 6] =
    ["take_over", "shift", "capture", "scan_enable", "cell_clock_enable", "core_clock_enable"];
/// Each domain has the input `clock` and these outputs, named by [`port`].
pub(super) const TO_DOMAIN: [&str; 4] = ["to_core", "to_cells", "shifts_core", "shifts_cells"];

struct Builder<'a> {
    module: Structure<'a>,
    core: &'a Core,
    wrck: Net,
}

pub(super) fn build(soc: &Soc, core: &Core, suffix: &str) -> Built {
    let window = CaptureWindow::of(soc, core);
    let mut module = Structure::new(soc, suffix);
    describe(&mut module, core, &window);
    let serial = SerialControl::new();
    module.inputs(serial.clock_and_reset());
    module.port_heading(
        "From the wrapper's decoder. They rule unless a multi-frequency layout is selected.",
    );
    module.scalar_inputs(FROM_DECODER);
    module.port_heading("From the virtual test bus, and how its test launches.");
    module.scalar_inputs(["selected", "last_shift", "broadside"]);
    module.input(Net::vector("shifts", core.domains.len() as u32));
    let in_window = module.output(Net::scalar("in_window"));
    for domain in &core.domains {
        module.port_heading(format!(
            "Domain {}: its clock, then the clock and scan enable of the core and the cells.",
            domain.name
        ));
        module.input(port(&domain.name, "clock"));
        TO_DOMAIN.iter().for_each(|name| drop(module.output(port(&domain.name, name))));
    }

    module.section("The capture window.");
    let clear = Expr::any([!signal("selected"), signal("shift")]);
    let step = module.counter(
        "step",
        Literal::width_for(window.cycles),
        window.cycles,
        false,
        clear,
        signal("capture"),
    );
    let mut builder = Builder { module, core, wrck: serial.wrck };
    builder.window(&step, 0..window.cycles - 1, &in_window);
    for sub_window in &window.sub_windows {
        let source = &core.domains[sub_window.source].name;
        builder.module.section(format!("The sub-window of the physical clock of {source}."));
        let request = builder.module.wire(&format!("{source}_request"));
        builder.window(&step, sub_window.cycles.clone(), &request);
        let last = sub_window.pulses.iter().map(|pulses| pulses.capture + 1).fold(1, u64::max);
        let count = builder.pulse_counter(source, &request, last);
        sub_window.pulses.iter().for_each(|pulses| builder.domain(*pulses, &request, &count));
    }
    builder.module.finish()
}

fn describe(module: &mut Structure, core: &Core, window: &CaptureWindow) {
    module.describe(format!(
        "Scan control of core {}. A domain shifts on a gated wrck, and launches and captures on pulses of its \
         physical clock. Every clock multiplexer switches while both of its inputs are low.",
        core.name
    ));
    module.describe("");
    module.describe(format!("The capture window takes {} steps of capture:", window.cycles));
    for sub_window in &window.sub_windows {
        for Pulses { domain, launch, capture } in &sub_window.pulses {
            module.describe(format!(
                "- steps {} to {}: {} launches in period {launch} and captures in period {capture} of {}",
                sub_window.cycles.start,
                sub_window.cycles.end,
                core.domains[*domain].name,
                core.domains[sub_window.source].frequency
            ));
        }
    }
}

/// A port of one domain. No other port starts alike.
pub(super) fn port(domain: &str, name: &str) -> Net {
    Net::scalar(&format!("domain_{domain}_{name}"))
}

fn signal(name: &str) -> Expr {
    Net::scalar(name).all()
}

impl Builder<'_> {
    fn window(&mut self, step: &Net, steps: Range<u64>, is_open: &Net) {
        let window = (self
            .module
            .block(Block::Window, &format!("u_{}", is_open.name))
            .number("WIDTH", step.width()))
        .literal("OPEN", Literal::decimal(step.width(), steps.start))
        .literal("CLOSE", Literal::decimal(step.width(), steps.end))
        .inputs(SerialControl::new().clock_and_reset())
        .input("selected", signal("selected"))
        .input("capture", signal("capture"))
        .input("step", step)
        .output("is_open", is_open);
        self.module.add(window);
    }

    fn pulse_counter(&mut self, source: &str, request: &Net, last: u64) -> Net {
        let (module, clock) = (&mut self.module, port(source, "clock"));
        let run = module.wire(&format!("{source}_run"));
        module.cell(
            CellKind::Synchronizer,
            &format!("u_{source}_synchronizer"),
            [&clock, request, &run].map(Net::all),
        );
        let count = module.bus(&format!("{source}_period"), Literal::width_for(last));
        let counter = (module
            .block(Block::PulseCounter, &format!("u_{source}_period"))
            .number("WIDTH", count.width()))
        .literal("LAST", Literal::decimal(count.width(), last))
        .input("clk", &clock)
        .input("wrstn", signal("wrstn"))
        .input("run", &run)
        .output("count", &count);
        module.add(counter);
        count
    }

    fn domain(&mut self, pulses: Pulses, request: &Net, count: &Net) {
        let (module, domain) = (&mut self.module, &self.core.domains[pulses.domain]);
        let name = &domain.name;
        let [to_core, to_cells, shifts_core, shifts_cells] =
            TO_DOMAIN.map(|output| port(name, output));
        let (functional, physical) =
            (port(name, "clock"), port(&self.core.domains[domain.source].name, "clock"));
        let if_selected =
            |own: Expr, decoded: &str| Expr::select([(signal("selected"), own)], signal(decoded));
        module.section(format!("Domain {name}."));

        let launched = request.all().and(count.all().compare(">", pulses.launch));
        let shifting = Expr::any([!signal("in_window"), signal("last_shift").and(!launched)]);
        let shifting = module.named(&format!("{name}_shifting"), shifting);
        module.assign(&shifts_core, if_selected(shifting.all(), "scan_enable"));
        module.assign(&shifts_cells, if_selected(shifting.all(), "shift"));

        let launches = Expr::any([signal("last_shift"), signal("broadside")])
            .and(count.all().compare("==", pulses.launch));
        let fast = module.gate(
            &format!("{name}_fast"),
            &physical,
            Expr::any([launches, count.all().compare("==", pulses.capture)]),
        );
        let shifts = Net::vector("shifts", self.core.domains.len() as u32).bit(pulses.domain.raw());
        let in_test = module.wire(&format!("{name}_test_clock"));
        for (part, output) in [("cell", &to_cells), ("core", &in_test)] {
            let enable = if_selected(shifts.clone(), &format!("{part}_clock_enable"));
            let slow = module.gate(&format!("{name}_{part}_slow"), &self.wrck, enable);
            let nets = [slow.all(), fast.all(), signal("in_window"), output.all()];
            module.cell(CellKind::ClockMux, &format!("u_{name}_{part}_mux"), nets);
        }

        // The latch keeps the switch out of the functional clock's high phase.
        let taken = module.wire(&format!("{name}_taken"));
        module.cell(
            CellKind::LockupLatch,
            &format!("u_{name}_taken"),
            [functional.all(), signal("take_over"), taken.all()],
        );
        module.cell(
            CellKind::ClockMux,
            &format!("u_{name}_mux"),
            [&functional, &in_test, &taken, &to_core].map(Net::all),
        );
    }
}
