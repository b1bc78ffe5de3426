//! Memories in a simulation: the faults that go into their arrays, and what is read out of them.

mod faults;
mod readout;

pub(crate) use self::faults::ArrayFault;
pub(super) use self::faults::{Injection, model, take_faults, unrepairable};
pub(crate) use self::readout::Readout;
pub(super) use self::readout::{Watch, watch};
use super::fault::Fault;
use crate::hw::Design;
use crate::hw::wrapper::WrapperRtl;
use crate::plan::Protocol;
use crate::soc::InstanceId;

/// The fault for `--inject` in a memory that is given by its stages: every one of them fails.
pub(super) fn failing_stages(design: &Design, instance: InstanceId) -> Option<Fault> {
    design.soc.core_of(instance).memory.as_ref()?;
    let net = WrapperRtl::new(design.soc, design.wrapper(instance)).memory_pass?;
    let (set_up, name) = (Protocol::of(design.soc).set_up(), &design.soc.instances[instance].name);
    let description = format!("{} in the wrapper of {name} is inverted in all stages", net.name);
    let cycles = set_up..set_up + design.plan.test_cycles;
    Some(Fault { instance, within: "", net, offset: 0, cycles, description })
}
