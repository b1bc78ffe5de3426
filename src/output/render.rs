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
use crate::source::MAX_FILE_BYTES;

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
    let lock = lock_text(soc, plan)?;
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
    tree.add_editable(PLAN, lock);
    tree.add(MANIFEST, manifest::to_json(soc, plan, &rtl, &lists));
    if scope == Scope::Chip {
        driver::add_to(&mut tree, soc, plan, &rtl.banner);
    }
    let warnings = lists.add_to(&mut tree);
    Ok((tree, warnings))
}

/// Refuses a lock file that the next run could not read.
fn lock_text(soc: &Soc, plan: &Plan) -> Result<String, Diagnostic> {
    let text = Document::of(soc, plan).to_json();
    if text.len() as u64 <= MAX_FILE_BYTES {
        return Ok(text);
    }
    let message = format!("`{PLAN}` would be larger than {} MiB", MAX_FILE_BYTES >> 20);
    Err(Diagnostic::error("too_large", message).help("use fewer wires or tests, or split the SoC"))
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
