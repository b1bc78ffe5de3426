//! Chooses the plan for an output folder: the one in its lock file, as far as that is still valid.

use std::path::Path;

use super::Folder;
use crate::diagnostic::{Diagnostic, Result};
use crate::plan::{self, Document, Plan};
use crate::soc::Soc;

/// Repairs the folder's plan. Plans afresh if there is none to repair, or if asked to `replan`.
pub(crate) fn plan_for(
    soc: &Soc,
    folder: &Folder,
    replan: bool,
) -> Result<(Plan, Vec<Diagnostic>)> {
    let Some(file) = folder.plan_file().filter(|_| !replan) else {
        return Ok((plan::fresh(soc)?, Vec::new()));
    };
    let lock = Document::read(&file)?;
    if let Some(note) = other_overrides(soc, &lock, &file) {
        return Ok((plan::fresh(soc)?, vec![note]));
    }
    let plan = plan::repair(soc, &lock)?;
    let notes = gain(soc, &plan, &file).into_iter().collect();
    Ok((plan, notes))
}

/// Says that a lock is passed over, if it was made with other overrides than the SoC has.
pub(crate) fn other_overrides(soc: &Soc, lock: &Document, file: &Path) -> Option<Diagnostic> {
    let flags = lock.overrides().flags();
    let made = if flags.is_empty() { "no overrides".into() } else { format!("`{}`", flags.trim()) };
    let message = format!("planning afresh, since `{}` was made with {made}", file.display());
    (lock.overrides() != soc.origin.overrides).then(|| Diagnostic::note("other_overrides", message))
}

fn gain(soc: &Soc, kept: &Plan, file: &Path) -> Option<Diagnostic> {
    if kept.test_cycles <= kept.lower_bound {
        return None;
    }
    let (kept, fresh) = (kept.test_cycles, plan::fresh(soc).ok()?.test_cycles);
    (fresh < kept).then(|| {
        let (gain, file) = (kept - fresh, file.display());
        let message = format!("--replan would save {gain} cycles: {fresh} instead of {kept}");
        Diagnostic::note("replan", message)
            .help(format!("the decisions in `{file}` were kept; a new plan may change any wrapper"))
    })
}
