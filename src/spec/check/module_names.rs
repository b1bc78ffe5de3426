//! Keeps the user's modules apart from the generated ones, since both compile together.

use std::collections::HashSet;

use super::cells;
use super::instances::Instances;
use crate::self_testing;
use crate::soc::Gates;
use crate::soc::memory::Memory;
use crate::spec::format::Spec;
use crate::spec::report::Report;

/// What follows `<name>_` in a generated module's name.
const OF_CHIP: &[&str] = &[
    "top",
    "tap",
    "tap_controller",
    "tap_segment",
    "tap_word",
    "tap_input_cells",
    "tap_output_cells",
    "test_access",
    "tam",
    "sequencer",
    "schedule",
    "scan_timer",
    "local_control",
    "abort_control",
    "retime",
    "wir",
    "wrapper_control",
    "boundary_cells",
    "update_cells",
    "bidir_cells",
    "launch_cells",
    "launch_control",
    "select_delay",
    "slice_decoder",
    "bist_control",
    "self_test_monitor",
    "clock_gate",
    "clock_mux",
    "lockup_latch",
    "synchronizer",
    "capture_guard",
    "step_counter",
    "phase_counter",
    "pulse_counter",
    "window",
    "tam_diu",
    "tam_miu",
    "serializer",
    "mega_control",
    "gearbox",
    "packet_control",
    "packet_slots",
    "crossing_queue",
    "ahb_port",
    "axi_port",
    "ahb_test_interface",
    "axi_test_interface",
    "march_controller",
    "memory_checker",
    "repair_analyzer",
    "repair_register",
    "repair_monitor",
    "row_remap",
    "column_remap",
];
/// What follows `<name>_<core>`.
const OF_CORE: [&str; 4] = ["_wrapper", "_stand_in", "_lfsr", "_misr"];
/// What follows `<name>_<instance>`.
const OF_INSTANCE: &str = "_packet_port";
/// What follows `<name>_<core or instance>` in the names of a wrapper's own blocks, whatever is next.
const OF_WRAPPER: &str = "_wrapper_";

pub(super) fn check(spec: &Spec, instances: &Instances<'_>, modules: &[&str], report: &mut Report) {
    let Some(soc) = &spec.name else { return };
    let prefix = format!("{soc}_");
    let mut cores: HashSet<&str> =
        spec.cores.iter().flatten().map(|core| core.name.as_str()).collect();
    let memories = spec.memories.iter().flat_map(|it| it.controller.iter().chain([&it.name]));
    let memories: HashSet<&str> = memories.map(|name| name.as_str()).collect();
    cores.extend(&memories);
    let of_cells = cells::listed(&spec.cells).map(|(_, cell)| cell.module.as_str());
    for module in modules.iter().copied().chain(of_cells) {
        let Some(rest) = module.strip_prefix(&prefix) else { continue };
        let replaced = cells::listed(&spec.cells).any(|(kind, _)| kind.name() == rest);
        let mut owners = OF_CORE.iter().filter_map(|suffix| rest.strip_suffix(suffix));
        let mut stems =
            rest.match_indices('_').filter(|&(at, _)| rest[at..].starts_with(OF_WRAPPER));
        if OF_CHIP.contains(&rest) && !replaced
            || owners.any(|core| cores.contains(core))
            || [Gates::SUFFIX, self_testing::Block::SUFFIX].iter().any(|suffix| {
                rest.match_indices(suffix).any(|(at, _)| instances.knows(&rest[..at]))
            })
            || rest.strip_suffix(Memory::SUFFIX).is_some_and(|name| memories.contains(name))
            || rest.strip_suffix(OF_INSTANCE).is_some_and(|name| instances.knows(name))
            || stems.any(|(at, _)| instances.knows(&rest[..at]))
        {
            let message = format!("your module `{module}` has the name of a generated one");
            let help = format!("give the SoC another name, such as `{soc}_dft`");
            report.error(soc.span, "module_clash", message, help);
        }
    }
}
