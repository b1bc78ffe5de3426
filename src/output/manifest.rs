//! `manifest.json`: what a script must know to compile the hardware and drive its wrappers.

use indexmap::IndexMap;
use serde::Serialize;

use super::file_lists::FileLists;
use crate::hw::Rtl;
use crate::soc::Soc;

#[derive(Serialize)]
struct Manifest<'a> {
    version: u32,
    name: &'a str,
    top: Option<&'a str>,
    include_dirs: &'a [String],
    defines: IndexMap<&'a str, &'a str>,
    wrappers: Vec<Wrapper<'a>>,
}

#[derive(Serialize)]
struct Wrapper<'a> {
    core: &'a str,
    module: &'a str,
    wir_width: u32,
    instructions: IndexMap<&'static str, u8>,
    wbr_length: u32,
    parallel_width: u32,
    input_cells: u32,
    output_cells: u32,
    bidir_cells: u32,
    scan_chains: usize,
    scan_flip_flops: u64,
    /// From the name on the core to the name on the wrapper.
    renamed_ports: IndexMap<&'a str, &'a str>,
}

pub(super) fn to_json(soc: &Soc, rtl: &Rtl, lists: &FileLists) -> String {
    let wrappers = rtl.wrappers.iter().map(|wrapper| {
        let core = soc.core_of(wrapper.instance);
        let cells = core.cell_counts();
        let renamed = core.ports.iter().filter(|it| it.is_outer() && it.name != it.outer_name);
        Wrapper {
            core: &soc.instances[wrapper.instance].name,
            module: &wrapper.module,
            wir_width: wrapper.wir_width,
            instructions: wrapper.instructions.iter().copied().collect(),
            wbr_length: wrapper.wbr_length,
            parallel_width: wrapper.parallel_width,
            input_cells: cells.inputs,
            output_cells: cells.outputs,
            bidir_cells: cells.bidirs,
            scan_chains: core.chains.len(),
            scan_flip_flops: core.chains.iter().map(|chain| u64::from(chain.length)).sum(),
            renamed_ports: renamed.map(|it| (it.name.as_str(), it.outer_name.as_str())).collect(),
        }
    });
    let manifest = Manifest {
        version: 1,
        name: &soc.name,
        top: rtl.top.as_deref(),
        include_dirs: &lists.include_dirs,
        defines: lists.defines.iter().map(|(name, text)| (&**name, &**text)).collect(),
        wrappers: wrappers.collect(),
    };
    serde_json::to_string_pretty(&manifest).expect("every key is a string") + "\n"
}
