//! The bench's monitors of clock domains. They measure at the core's own clock ports, and take what they
//! expect from the spec, not from the plan.

use crate::hw::wrapper::WrapperRtl;
use crate::hw::{Design, Rtl};
use crate::plan::{Protocol, switching_cycles};
use crate::soc::{DomainId, Soc};
use crate::units::Hertz;

/// Times are in picoseconds.
pub(super) struct Monitors {
    /// Before this cycle, the clocks may still be leaving their state at power-up.
    pub first_cycle: u64,
    pub clocks: Vec<ClockMonitor>,
    pub hazards: Vec<HazardMonitor>,
}

pub(super) struct ClockMonitor {
    pub name: String,
    pub clock: String,
    pub in_window: String,
    /// The shortest phase of any clock that may reach the domain.
    pub shortest: u64,
    pub period: u64,
    /// What rounding, in the spec and to picoseconds, may add to a period.
    pub slack: u64,
}

pub(super) struct HazardMonitor {
    pub name: String,
    /// Indices of clock monitors.
    pub first: usize,
    pub second: usize,
    pub apart: u64,
}

pub(super) fn half_period(clock: Hertz) -> u64 {
    Hertz(2 * clock.0).picoseconds(1) as u64
}

/// The Verilog of the monitors, if the bench has any.
pub(super) fn modules(soc: &Soc) -> &'static str {
    if soc.cores.iter().all(|core| core.domains.is_empty()) {
        ""
    } else {
        include_str!("../../sim/clock_monitors.v")
    }
}

impl Monitors {
    pub fn of(design: &Design, rtl: &Rtl, tester_period: u64) -> Self {
        let soc = design.soc;
        let (mut clocks, mut hazards) = (Vec::new(), Vec::new());
        for (id, instance) in
            soc.instances.iter_enumerated().filter(|(id, _)| !soc.core_of(*id).domains.is_empty())
        {
            let (core, wrapper, first) =
                (soc.core_of(id), WrapperRtl::new(soc, design.wrapper(id)), clocks.len());
            let physical = |domain: DomainId| core.domains[core.domains[domain].source].frequency;
            let name =
                |domain: DomainId| format!("{}.{}", instance.name, core.domains[domain].name);
            let scope = format!("dut.{}", rtl.instance_names[id]);
            clocks.extend(core.domains.iter_enumerated().filter_map(|(index, domain)| {
                Some(ClockMonitor {
                    name: name(index),
                    clock: format!("{scope}.{}", wrapper.core_nets[domain.clock].name),
                    in_window: format!("{scope}.{}", wrapper.in_window.as_ref()?.name),
                    shortest: half_period(physical(index))
                        .min(tester_period / 2 / design.rates.clock.multiplier()),
                    period: domain.frequency.picoseconds(1) as u64,
                    slack: physical(index).over(domain.frequency)
                        + 1
                        + domain.frequency.picoseconds(1) as u64 / 10_000,
                })
            }));
            hazards.extend(core.hazards.iter().map(|&(a, b)| HazardMonitor {
                name: format!("{} and {}", name(a), core.domains[b].name),
                first: first + a.index(),
                second: first + b.index(),
                apart: 2 * half_period(physical(a).max(physical(b))),
            }));
        }
        let switching = soc.cores.iter().map(|core| switching_cycles(soc, core)).fold(0, u64::max);
        Self { first_cycle: Protocol::RESET_CYCLES + switching, clocks, hazards }
    }
}
