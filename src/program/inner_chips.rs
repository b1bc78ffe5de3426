//! Finds the test programs of the generated chips that are mega-cores of the one under test.

use super::{Pins, Place, Target, recording};
use crate::diagnostic::{Diagnostic, Result};
use crate::hw::Design;
use crate::model::Recording;
use crate::plan::{self, Document, Plan};
use crate::soc::{Core, CoreId, Driver, GeneratedChip, Link, Role, Soc, Tap, Terminal, TestKind};
use crate::spec;

/// The most chips within chips.
const MAX_DEPTH: u32 = 16;

/// The chip on a tester. `soc` has no soft core.
pub(crate) fn target<'a>(soc: &'a Soc, plan: &'a Plan) -> Result<Target<'a>> {
    target_at(soc, plan, Place::OnTester, 0)
}

/// `soc` lies `depth` chips deep.
fn target_at<'a>(soc: &'a Soc, plan: &'a Plan, place: Place, depth: u32) -> Result<Target<'a>> {
    let recordings = soc.cores.iter_enumerated().map(|(id, core)| {
        let chip = core.mega.as_ref().and_then(|mega| mega.chip.as_ref());
        let is_reset = place != Place::Embedded { is_reset: false } && pins_reset(soc, id);
        chip.map(|chip| record(core, chip, Place::Embedded { is_reset }, depth + 1)).transpose()
    });
    Ok(Target {
        recordings: recordings.collect::<Result<_>>()?,
        design: Design::new(soc, plan),
        pins: Pins::of(soc),
        place,
    })
}

/// Whether the tester reaches every reset of every instance of a core.
fn pins_reset(soc: &Soc, core: CoreId) -> bool {
    let is_reset = |link: &&Link| match link.to.terminal {
        Terminal::Port(instance, port) => {
            soc.instances[instance].core == core
                && matches!(soc.cores[core].ports[port].role, Role::Reset(_))
        }
        _ => false,
    };
    soc.wiring
        .links
        .iter()
        .filter(is_reset)
        .all(|link| matches!(link.from, Driver::Tap(Tap { terminal: Terminal::Pin(_), .. })))
}

fn record(core: &Core, chip: &GeneratedChip, place: Place, depth: u32) -> Result<Recording> {
    let refuse = |why: String, help: &str| {
        Err(Diagnostic::error(
            "inner_chip",
            format!("cannot simulate mega-core `{}`: {why}", core.name),
        )
        .help(help)
        .into())
    };
    if depth > MAX_DEPTH {
        return refuse(
            format!("it lies more than {MAX_DEPTH} chips deep"),
            "check that no chip holds itself",
        );
    }
    if !chip.spec.exists() {
        return refuse(
            format!("there is no spec `{}`", chip.spec.display()),
            "name its `spec` beside its `manifest`",
        );
    }
    let lock = Document::read(&chip.manifest.with_file_name("plan.json"))?;
    let (soc, _) = spec::load(&chip.spec, lock.overrides())?;
    let is_whole_test = |plan: &Plan| matches!(core.tests[0].kind, TestKind::Mega { cycles } if cycles == plan.total_cycles);
    let Some(plan) = plan::follow(&soc, &lock).ok().filter(is_whole_test) else {
        let why = format!(
            "`{}` was not generated from `{}` as it is now",
            chip.manifest.display(),
            chip.spec.display()
        );
        return refuse(why, "run `socdft generate` on that spec first");
    };
    let (soc, plan) = plan::harden(&soc, &plan);
    Ok(recording::record(&target_at(&soc, &plan, place, depth)?))
}
