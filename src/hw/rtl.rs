//! All the Verilog of a design.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use itertools::Itertools;
use rayon::prelude::*;

use super::design::Design;
use super::instruction::Instruction;
use super::logic_bist::Shell;
use super::structure::module_name;
use super::wrapper::WrapperRtl;
use super::{Banner, Module, scanned, self_testing, sequencer, stand_in, tam, test_access, top};
use crate::netlist::Chains;
use crate::plan::{self, Plan, WIR_WIDTH};
use crate::soc::{Core, CoreId, InstanceId, Soc};
use crate::verilog::Ident;

/// How much of a design to generate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Chip,
    /// The wrappers of one core and the blocks that they use.
    Core(CoreId),
}

#[derive(Clone, Debug)]
pub(crate) struct Rtl {
    pub banner: Banner,
    /// `None` when only a core's wrappers were asked for.
    pub top: Option<String>,
    /// The hardware for the chip.
    pub hardware: Vec<Module>,
    /// In place of the cores that are described by counts.
    pub stand_ins: Vec<Module>,
    /// The cores into which scan was inserted, and their cells.
    pub scanned: Vec<Module>,
    pub wrappers: Vec<WrapperSummary>,
    /// The name of each wrapper's instance in the top, if there is one.
    pub instance_names: IndexVec<InstanceId, Ident>,
}

/// What a user must know to drive the wrapper of one instance.
#[derive(Clone, Debug)]
pub(crate) struct WrapperSummary {
    pub instance: InstanceId,
    pub module: String,
    pub wir_width: u32,
    pub instructions: Vec<(&'static str, u8)>,
    /// The bits between `wsi` and `wso` under WS_EXTEST.
    pub wbr_length: u32,
    /// The width of `wpi` and `wpo`.
    pub parallel_width: u32,
}

impl Rtl {
    pub fn new(soc: &Soc, plan: &Plan, scope: Scope) -> Self {
        let given = soc;
        let (soc, plan) = &plan::harden(soc, plan);
        let design = Design::new(soc, plan);
        // `harden` may have made copies of the core that was asked for.
        let cores: BTreeSet<_> = (given.instances.iter().zip(&soc.instances))
            .filter(|(before, _)| scope == Scope::Chip || scope == Scope::Core(before.core))
            .map(|(_, after)| after.core)
            .collect();
        let in_scope = |core| cores.contains(&core);

        let wrappers = design.wrappers.raw.par_iter().filter(|wrapper| in_scope(wrapper.core));
        let mut parts: Vec<_> =
            wrappers.map(|wrapper| WrapperRtl::new(soc, wrapper).built).collect();
        let mut instance_names = IndexVec::new();
        if scope == Scope::Chip {
            let top;
            (top, instance_names) = top::build(&design);
            parts.extend([
                sequencer::build(&design),
                tam::build(&design),
                test_access::build(&design),
                top,
            ]);
        }
        let blocks: BTreeSet<_> = parts.iter().flat_map(|part| &part.blocks).copied().collect();
        let made =
            parts.into_iter().flat_map(|part| part.submodules.into_iter().chain([part.module]));
        let hardware = blocks.into_iter().map(|block| block.module(soc)).chain(made);

        let stand_ins = design.stand_ins.iter_enumerated().filter(|(core, _)| in_scope(*core));
        let instances = soc.instances.indices().filter(|&id| in_scope(soc.instances[id].core));
        Self {
            banner: banner(soc, scope),
            top: (scope == Scope::Chip).then(|| module_name(soc, top::NAME)),
            // The wrappers of one core share its LFSR and MISR.
            hardware: hardware.unique_by(|module| module.name.clone()).collect(),
            stand_ins: stand_ins
                .flat_map(|(core, one)| stand_in::modules(soc, &soc.cores[core], one.as_ref()))
                .collect(),
            // The copies that `harden` makes of a self-testing block share its modules.
            scanned: (soc.cores.iter_enumerated().filter(|(core, _)| in_scope(*core)))
                .flat_map(|(_, core)| scanned(soc, core))
                .unique_by(|module| module.name.clone())
                .collect(),
            wrappers: instances.map(|instance| summary(&design, instance)).collect(),
            instance_names,
        }
    }
}

fn scanned(soc: &Soc, core: &Core) -> Vec<Module> {
    if let Some(block) = &core.self_testing {
        return self_testing::modules(block, soc);
    }
    if let Some(shell) = Shell::in_chip(soc, core) {
        // The wrapper has a clock gate too, which is the only library block that it may need.
        let built = shell.build().built;
        return [built.module].into_iter().chain(built.submodules).collect();
    }
    let (Some(gates), Some(rtl)) = (&core.gates, &core.rtl) else { return Vec::new() };
    let mut order = gates.order.iter().copied();
    let chains =
        core.chains.iter().map(|chain| order.by_ref().take(chain.length as usize).collect());
    scanned::modules(&gates.netlist, rtl.top.as_str(), &Chains(chains.collect()), &soc.cells)
}

/// The spec and its overrides as words of a shell, for a command that makes a file again. They fit
/// in a comment of one line.
pub(crate) fn spec_arguments(soc: &Soc) -> String {
    // The file's name alone, so that the bytes do not depend on the folder that the command ran in.
    let name = soc.origin.spec.file_name().unwrap_or_default().to_string_lossy();
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "._-+".contains(c));
    let folder = if name.starts_with('-') { "./" } else { "" };
    let name = name.replace(char::is_control, "?").replace('\'', r"'\''");
    let quote = if is_plain { "" } else { "'" };
    format!("{folder}{quote}{name}{quote}{}", soc.origin.overrides.flags())
}

fn banner(soc: &Soc, scope: Scope) -> Banner {
    let core = match scope {
        Scope::Chip => String::new(),
        Scope::Core(core) => format!(" --core {}", soc.cores[core].name),
    };
    Banner {
        command: format!("socdft generate {}{core}", spec_arguments(soc)),
        timescale: soc.sources_of(&soc.cores).timescale,
    }
}

fn summary(design: &Design, instance: InstanceId) -> WrapperSummary {
    let wrapper = design.wrapper(instance);
    let instructions = Instruction::of(design.soc.core_of(instance));
    WrapperSummary {
        instance,
        module: module_name(design.soc, &wrapper.suffix),
        wir_width: WIR_WIDTH,
        instructions: instructions
            .map(|instruction| (instruction.name(), instruction.opcode()))
            .collect(),
        wbr_length: wrapper.boundary.length().max(1),
        parallel_width: wrapper.width,
    }
}
