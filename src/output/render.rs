//! Lays a design out as files.

use std::path::PathBuf;

use itertools::{Itertools, chain};

use super::file_lists::FileLists;
use super::{Folder, MANIFEST, PLAN, Tree, driver, manifest};
use crate::diagnostic::{Diagnostic, Result};
use crate::hw::{Module, Rtl, Scope};
use crate::import;
use crate::plan::{Document, Plan};
use crate::soc::Soc;

/// The files of a design that is to live in `folder`, and warnings.
pub(crate) fn render(
    soc: &Soc,
    plan: &Plan,
    scope: Scope,
    folder: &Folder,
) -> Result<(Tree, Vec<Diagnostic>)> {
    let (kind, sources) = match scope {
        Scope::Chip => ("a whole chip".to_owned(), soc.sources_of(&soc.cores)),
        Scope::Core(core) => {
            let core = &soc.cores[core];
            (format!("the wrapper of core {}", core.name), soc.sources_of([core]))
        }
    };
    let rtl = Rtl::new(soc, plan, scope);
    let mut tree = Tree::new(kind, inputs(soc));
    let mut lists = FileLists::of(&sources, folder)?;
    let mut add = |subfolder: &str, module: &Module| {
        let path = format!("{subfolder}/{}.v", module.name);
        tree.add(&path, module.file_text(&rtl.banner));
        path
    };
    lists.rtl.extend(rtl.hardware.iter().map(|module| add("rtl", module)));
    lists.cores.extend(rtl.scanned.iter().map(|module| add("cores", module)));
    lists.cores.extend(rtl.stand_ins.iter().map(|module| add("stand_ins", module)));
    tree.add_editable(PLAN, Document::of(soc, plan).to_json());
    tree.add(MANIFEST, manifest::to_json(soc, plan, &rtl, &lists));
    if scope == Scope::Chip {
        driver::add_to(&mut tree, soc, plan, &rtl.banner);
    }
    let warnings = lists.add_to(&mut tree);
    Ok((tree, warnings))
}

/// Every file that the SoC was read from: the spec, the manifests and lists of inner chips, netlists, the
/// Verilog and what that includes.
pub(crate) fn inputs(soc: &Soc) -> Vec<PathBuf> {
    let sources = soc.sources_of(&soc.cores);
    let chips = soc.cores.iter().filter_map(|core| core.mega.as_ref()?.chip.as_ref());
    let of_chips = chips.flat_map(|chip| import::manifest::inputs(&chip.manifest));
    let of_netlists =
        soc.cores.iter().flat_map(|core| &core.gates).flat_map(|gates| gates.inputs.clone());
    let blocks = soc.cores.iter().flat_map(|core| &core.self_testing);
    let of_blocks = blocks.flat_map(|block| block.inputs.clone());
    let tests = soc.cores.iter().flat_map(|core| &core.tests);
    let of_tests = tests.filter_map(|test| Some(test.imported()?.file.clone()));
    chain!(
        [soc.origin.spec.clone()],
        of_chips,
        of_netlists,
        of_blocks,
        of_tests,
        sources.files,
        sources.included
    )
    .unique()
    .collect()
}
