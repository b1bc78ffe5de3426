//! The virtual test bus (VTB) of a multi-frequency wrapper: the TAM's wires, shared among lines that
//! shift at each domain's own rate.

use std::ops::Range;

use index_vec::IndexVec;

use super::rtl::Frame;
use crate::hw::side_band::SerialControl;
use crate::hw::structure::{Built, Structure};
use crate::hw::time_division::{self, Lane};
use crate::plan::{Cadence, PlannedTest, ScanLengths};
use crate::soc::{Core, DomainId, Soc, Test};
use crate::units::Rate;
use crate::verilog::{Expr, Literal, Net};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Vtb {
    pub wires: u32,
    /// The tester cycles of one load.
    pub cycles: u64,
    pub domains: IndexVec<DomainId, Shifting>,
    /// One for each line.
    pub lanes: Vec<Lane>,
}

/// When a domain shifts during a load.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shifting {
    pub lines: Range<usize>,
    pub divider: u64,
    /// It shifts in the last of every `divider` of these cycles.
    pub cycles: Range<u64>,
}

/// The ends of a VTB inside its wrapper.
pub(super) struct VtbNets {
    /// A bit per line; `None` if there is none.
    pub lines: Option<(Net, Net)>,
    /// The responses, as the wires carry them.
    pub wpo: Net,
    /// A bit per domain: it shifts in this cycle.
    pub shifts: Net,
}

/// What steps a VTB.
pub(super) struct VtbControl<'a> {
    pub selected: &'a Net,
    pub shift: &'a Net,
    pub capture: &'a Net,
    pub last_shift: &'a Net,
    pub in_window: &'a Net,
}

impl Vtb {
    pub fn new(soc: &Soc, core: &Core, about: &Test, test: &PlannedTest) -> Self {
        let mut rates = Vec::new();
        let domains = test.lines().map(|(domain, chains)| {
            let (divider, offset) = (u64::from(domain.divider), u64::from(domain.offset));
            let first = rates.len();
            rates.extend(chains.iter().map(|_| Rate(-(divider.ilog2() as i8))));
            let cycles = offset..offset + ScanLengths::of(core, chains).overlapped() * divider;
            Shifting { lines: first..rates.len(), divider, cycles }
        });
        let domains = domains.collect();
        Self {
            wires: test.wires.len() as u32,
            cycles: Cadence::of(soc, core, about, test).shifts,
            domains,
            lanes: Lane::deal(&rates),
        }
    }

    /// The lines that have a wire in a cycle of the load, each with that wire.
    pub fn due(&self, cycle: u64) -> impl Iterator<Item = (usize, usize)> {
        let live = self.domains.iter().filter(move |domain| domain.cycles.contains(&cycle));
        let due = live
            .flat_map(|domain| domain.lines.clone())
            .filter(move |&line| self.lanes[line].is_due(cycle));
        due.map(|line| (line, self.lanes[line].pin as usize))
    }

    /// Places the FSM, the DIU and the MIU of layout `index`.
    pub(super) fn place(
        &self,
        module: &mut Structure,
        frame: &Frame,
        index: usize,
        control: &VtbControl,
    ) -> VtbNets {
        module.section(format!("The virtual test bus of layout {index}."));
        let name = |part: &str| format!("vtb_{index}_{part}");
        let suffix = |part: &str| format!("{}_{}", frame.wrapper.suffix, name(part));
        let width = self.lanes.len() as u32;
        let shifts = module.bus(&name("shifts"), self.domains.len() as u32);
        let wpo = module.bus(&name("wpo"), self.wires);
        let fsm = (module.adopt(self.fsm(frame, &suffix("fsm")), &format!("u_{}", name("fsm"))))
            .inputs(frame.serial.clock_and_reset())
            .input("selected", control.selected)
            .input("shift", control.shift)
            .input("capture", control.capture)
            .input("last_shift", control.last_shift)
            .input("in_window", control.in_window)
            .output("shifts", &shifts);
        if width == 0 {
            module.add(fsm);
            module.assign(&wpo, Expr::zeros(self.wires));
            return VtbNets { lines: None, wpo, shifts };
        }

        let [due, stimuli, responses] =
            ["due", "stimuli", "responses"].map(|part| module.bus(&name(part), width));
        module.add(fsm.output("due", &due));
        let diu = time_division::diu(frame.soc, &suffix("diu"), &self.lanes, self.wires);
        let diu = module.adopt(diu, &format!("u_{}", name("diu"))).inputs([&frame.serial.wrck]);
        module.add(
            (diu.input("step", control.selected.all().and(control.shift.all())).input("due", &due))
                .input("pins", frame.parallel.wpi.part(0, self.wires))
                .output("lines", &stimuli),
        );
        let miu = time_division::miu(frame.soc, &suffix("miu"), &self.lanes, self.wires);
        let miu = module.adopt(miu, &format!("u_{}", name("miu")));
        module.add(miu.input("due", &due).input("lines", &responses).output("pins", &wpo));
        VtbNets { lines: Some((stimuli, responses)), wpo, shifts }
    }

    fn fsm(&self, frame: &Frame, suffix: &str) -> Built {
        let mut module = Structure::new(frame.soc, suffix);
        module.describe(format!(
            "State machine and dividers of a virtual test bus. It counts the {} cycles of a load, and says when \
             each line is due on its wire and when each domain shifts. With last_shift, a domain's last shift is \
             left for the capture window.",
            self.cycles
        ));
        module.inputs(SerialControl::new().clock_and_reset());
        let inputs =
            module.scalar_inputs(["selected", "shift", "capture", "last_shift", "in_window"]);
        module.all_optional(&inputs);
        let [selected, shift, capture, last_shift, in_window] = inputs;
        let shifts = module.output(Net::vector("shifts", self.domains.len() as u32));
        let due = (!self.lanes.is_empty())
            .then(|| module.output(Net::vector("due", self.lanes.len() as u32)));

        module.section("The cycle of the load.");
        let longest = self.domains.iter().map(|domain| domain.divider).fold(self.cycles, u64::max);
        let clear = Expr::any([!selected.all(), capture.all()]);
        let cycle = module.counter(
            "cycle",
            Literal::width_for(longest - 1),
            self.cycles - 1,
            true,
            clear,
            shift.all(),
        );

        for (id, domain) in self.domains.iter_enumerated() {
            let (name, Range { start, end }) =
                (&frame.core.domains[id].name, domain.cycles.clone());
            let count = (end - start) / domain.divider;
            module.section(format!(
                "Domain {name}: {count} shifts at 1/{} of the tester's rate.",
                domain.divider
            ));
            let from = (start > 0).then(|| cycle.all().compare(">=", start));
            let until = (end < self.cycles).then(|| cycle.all().compare("<", end));
            let live = if count == 0 {
                Expr::constant(false)
            } else {
                Expr::every([!in_window.all()].into_iter().chain(from).chain(until))
            };
            let live = module.named(&format!("{name}_live"), live);
            let rate = Rate(-(domain.divider.ilog2() as i8));
            let tick = Lane { rate, pin: 0, phase: (start + domain.divider - 1) % domain.divider }
                .due(&cycle, 0);
            let withheld =
                (count > 0).then(|| !last_shift.all().and(cycle.all().compare("==", end - 1)));
            let terms =
                [selected.all(), shift.all(), live.all()].into_iter().chain(tick).chain(withheld);
            module.assign(shifts.bit(id.raw()), Expr::every(terms));
            for (line, due) in domain.lines.clone().zip(due.iter().cycle()) {
                let is_due = [live.all()].into_iter().chain(self.lanes[line].due(&cycle, 0));
                module.assign(due.bit(line as u32), Expr::every(is_due));
            }
        }
        module.finish()
    }
}
