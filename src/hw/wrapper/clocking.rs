//! The clocks and scan enables of a wrapper's cells and of its core, with or without clock domains.

use index_vec::{IndexVec, index_vec};

use super::Feed;
use super::control::{Control, selects};
use super::rtl::Frame;
use super::scan_control::{self, FROM_DECODER, TO_DOMAIN};
use super::vtb::{VtbControl, VtbNets};
use crate::hw::structure::Structure;
use crate::soc::{CellKind, DomainId, Launch, Level, PortId, Role, TestId, TestKind};
use crate::verilog::{Expr, Net};

pub(super) struct Clocking {
    /// One for each domain, or one for a core that has none.
    groups: IndexVec<DomainId, Group>,
    /// For each layout.
    pub vtbs: Vec<Option<VtbNets>>,
    /// High in the capture window of a core with domains.
    pub in_window: Option<Net>,
}

/// What shifts together.
pub(super) struct Group {
    /// `None` if there are no cells.
    pub cell_clock: Option<Net>,
    pub cell_shift: Net,
    /// Pulses whenever the core's chains shift. `None` if the core has no clock.
    pub core_clock: Option<Net>,
}

impl Clocking {
    pub fn group(&self, domain: Option<DomainId>) -> &Group {
        &self.groups[domain.unwrap_or(DomainId::new(0))]
    }

    pub fn build(module: &mut Structure, frame: &Frame, control: &Control) -> Self {
        if frame.core.domains.is_empty() {
            Self::single(module, frame, control)
        } else {
            Self::per_domain(module, frame, control)
        }
    }

    fn single(module: &mut Structure, frame: &Frame, control: &Control) -> Self {
        module.section("In test the cells and the core run on a gated wrck.");
        let wrck = &frame.serial.wrck;
        let has_cells = !frame.wbr.0.is_empty();
        let cell_clock = has_cells
            .then(|| module.gate("cell_clock", wrck, control.signal("cell_clock_enable").all()));
        let mut core_clock = None;
        for (id, port) in frame
            .core
            .ports
            .iter_enumerated()
            .filter(|(_, port)| matches!(port.role, Role::Clock | Role::TestClock))
        {
            let gated = core_clock.get_or_insert_with(|| {
                module.gate("test_clock", wrck, control.signal("core_clock_enable").all())
            });
            if port.role == Role::TestClock {
                module.assign(&frame.inner[id], &*gated);
                continue;
            }
            let nets = [&frame.outer(id), gated, control.signal("take_over"), &frame.inner[id]];
            module.cell(
                CellKind::ClockMux,
                &format!("u_{}_mux", port.name.hint()),
                nets.map(Net::all),
            );
        }
        drive_scan_enables(module, frame, |_| control.scan_enable.clone());
        let group = Group { cell_clock, cell_shift: control.signal("shift").clone(), core_clock };
        Self {
            groups: index_vec![group],
            vtbs: frame.wrapper.layouts.iter().map(|_| None).collect(),
            in_window: None,
        }
    }

    fn per_domain(module: &mut Structure, frame: &Frame, control: &Control) -> Self {
        let (core, wrapper) = (frame.core, frame.wrapper);
        module.section("How the selected test launches.");
        let mut launch = |name: &str, wanted: Launch| {
            let launches = |test: TestId| matches!(core.tests[test].kind, TestKind::MultiFrequency { launch, .. } if launch == wanted);
            let by_tester = wrapper
                .first_test
                .filter(|&test| launches(test))
                .map(|_| control.signal("parallel_intest").all());
            module.named(name, Expr::any(by_tester.into_iter().chain(selects(frame, launches))))
        };
        let (last_shift, broadside) =
            (launch("last_shift", Launch::LastShift), launch("broadside", Launch::Broadside));
        let in_window = module.wire("in_window");
        module.optional(&in_window);

        let (shift, capture) = (control.signal("shift"), control.signal("capture"));
        let vtbs = wrapper.layouts.iter().zip(&control.layouts).enumerate().map(
            |(index, (layout, selected))| {
                let Feed::Vtb(vtb) = &layout.feed else { return None };
                let control = VtbControl {
                    selected,
                    shift,
                    capture,
                    last_shift: &last_shift,
                    in_window: &in_window,
                };
                Some(vtb.place(module, frame, index, &control))
            },
        );
        let vtbs: Vec<_> = vtbs.collect();

        module.section("Scan control.");
        let selected = vtbs
            .iter()
            .zip(&control.layouts)
            .filter(|(vtb, _)| vtb.is_some())
            .map(|(_, selected)| selected.all());
        let shifts: Vec<_> = vtbs.iter().flatten().map(|vtb| vtb.shifts.all()).collect();
        let block =
            scan_control::build(frame.soc, core, &format!("{}_scan_control", wrapper.suffix));
        let mut instance =
            module.adopt(block, "u_scan_control").inputs(frame.serial.clock_and_reset());
        for name in FROM_DECODER {
            instance = instance.input(name, control.signal(name));
        }
        instance = (instance.input("selected", Expr::any(selected)))
            .input("last_shift", &last_shift)
            .input("broadside", &broadside)
            .input(
                "shifts",
                if shifts.is_empty() {
                    Expr::zeros(core.domains.len() as u32)
                } else {
                    Expr::any(shifts)
                },
            )
            .output("in_window", &in_window);
        let (mut groups, mut scan_enables) = (IndexVec::new(), IndexVec::<DomainId, _>::new());
        for domain in &core.domains {
            let [cell_clock, scan_enable, cell_shift] =
                ["cell_clock", "scan_enable", "shift"].map(|name| {
                    let net = module.wire(&format!("{}_{name}", domain.name));
                    module.optional(&net);
                    net
                });
            let port = |name| scan_control::port(&domain.name, name).name;
            instance = instance.input(port("clock").as_str(), &frame.outer(domain.clock));
            for (name, net) in TO_DOMAIN.into_iter().zip([
                &frame.inner[domain.clock],
                &cell_clock,
                &scan_enable,
                &cell_shift,
            ]) {
                instance = instance.output(port(name).as_str(), net);
            }
            let clock = Some(cell_clock);
            groups.push(Group { cell_clock: clock.clone(), cell_shift, core_clock: clock });
            scan_enables.push(scan_enable);
        }
        module.add(instance);
        drive_scan_enables(module, frame, |port| {
            let domain = core.domains.position(|domain| domain.scan_enable == Some(port));
            scan_enables[domain.unwrap_or(DomainId::new(0))].all()
        });
        Self { groups, vtbs, in_window: Some(in_window) }
    }
}

fn drive_scan_enables(module: &mut Structure, frame: &Frame, shifts: impl Fn(PortId) -> Expr) {
    for (id, port) in frame.core.ports.iter_enumerated() {
        match port.role {
            Role::ScanEnable(Level::High) => module.assign(&frame.inner[id], shifts(id)),
            Role::ScanEnable(Level::Low) => module.assign(&frame.inner[id], !shifts(id)),
            _ => {}
        }
    }
}
