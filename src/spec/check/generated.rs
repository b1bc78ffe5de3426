//! The generated chips that are mega-cores of this one. Each is read as a core with RTL.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use index_vec::IndexVec;

use super::ports::Ports;
use crate::diagnostic::Diagnostic;
use crate::import::manifest::{self, Active, Chip, Generated};
use crate::soc::{CoreId, GeneratedChip, Level, PortId, Role, TEST_PINS};
use crate::spec::format::{self, MegaCore, Scalar, Spec, Text};
use crate::spec::report::Report;
use crate::spec::yaml::{At, Span};
use crate::verilog::Direction::{Inout, Input, Output};

/// A generated chip, partly in the spec's own terms. All of it is written where its manifest is named.
pub(super) struct Inner {
    pub rtl: format::Rtl,
    pub bidirs: Vec<format::Bidir>,
    pub paths: GeneratedChip,
    pub chip: Chip,
    span: Span,
}

/// `None` for a core that is no generated chip, or is at fault.
pub(super) fn read(spec: &Spec, report: &mut Report) -> IndexVec<CoreId, Option<Inner>> {
    let folder = report.source.path.parent().unwrap_or(Path::new("")).to_owned();
    // The manifest of the first chip of each name.
    let mut known: HashMap<String, PathBuf> = HashMap::new();
    let inner = |core: &At<format::Core>| {
        let mega = core.mega_core.as_ref()?;
        let written = mega.manifest.as_ref()?;
        let path = folder.join(&written.value);
        let generated = manifest::read(&path).map_err(|it| report.add(written.span, it)).ok()?;
        let name = &generated.name;
        let first = known.entry(name.clone()).or_insert(path.clone());
        let rival = if spec.name.as_deref() == Some(name) {
            "this one".into()
        } else if !is_same(first, &path) {
            format!("that of `{}`", first.display())
        } else {
            return Some(Inner::new(generated, mega, written, &folder, report));
        };
        let message = format!("two chips are named `{name}`: that of `{written}`, and {rival}");
        let help = "rename one and generate it again: a chip's name starts those of its modules";
        report.refuse(written.span, "duplicate_name", message, help)
    };
    spec.cores.iter().flatten().map(inner).collect()
}

fn is_same(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

impl Inner {
    /// `folder` is the outer spec's.
    fn new(
        generated: Generated,
        mega: &MegaCore,
        written: &Text,
        folder: &Path,
        report: &mut Report,
    ) -> Self {
        let Generated { name, top, files, include_dirs, defines, chip } = generated;
        let span = written.span;
        let text = |text: &str| At::quoted(text.to_owned(), span);
        let home = Path::new(&written.value).parent().unwrap_or(Path::new(""));
        let paths = |list: Vec<String>| {
            list.iter().map(|it| text(&home.join(it).to_string_lossy())).collect()
        };
        let define =
            |(name, value): (String, String)| (text(&name), At::quoted(Scalar(value), span));
        let rtl = format::Rtl {
            files: paths(files),
            top: text(&top),
            parameters: Default::default(),
            defines: defines.into_iter().map(define).collect(),
            include_dirs: paths(include_dirs),
        };
        let bidirs = chip.bidir_ports.iter().map(|bidir| format::Bidir {
            input: text(&bidir.input),
            output: text(&bidir.output),
            enable: text(&bidir.enable),
            active: match bidir.active {
                Active::High => format::Level::High,
                Active::Low => format::Level::Low,
            },
        });
        let spec = folder.join(mega.spec.as_deref().unwrap_or(&chip.spec));
        if is_same(&spec, &report.source.path) {
            let message =
                format!("the spec of chip `{name}` would be this one, so `sim` will fail");
            let warning = Diagnostic::warning("own_spec", message).help("set `spec` to its own");
            report.add(mega.spec.as_ref().map_or(span, |spec| spec.span), warning);
        }
        let paths = GeneratedChip { manifest: folder.join(&written.value), spec };
        Self { rtl, bidirs: bidirs.collect(), paths, chip, span }
    }

    /// Gives their roles to its test pins, clocks, resets and inouts.
    pub fn controls(&self, ports: &mut Ports<'_>, report: &mut Report) -> Option<()> {
        for name in TEST_PINS {
            let expected = match name {
                "tam_clock" | "test_fail" => None,
                "tam_in" => Some((Input, self.chip.tam_width)),
                "tam_out" => Some((Output, self.chip.tam_width)),
                "wso" | "test_done" => Some((Output, 1)),
                _ => Some((Input, 1)),
            };
            let id = ports.id(name);
            if id.map(|id| (ports[id].direction, ports[id].width())) != expected {
                let fault = format!("it does not fit `{name}` of module `{}`", self.rtl.top);
                report.add(self.span, manifest::damaged(&self.paths.manifest, &fault));
                return None;
            }
            id.into_iter().for_each(|id| ports.set_role(id, Role::MegaTest));
        }
        let clocks = self.chip.clocks.iter().map(|pin| (pin, Role::Clock));
        let resets = self.chip.resets.iter().map(|reset| match reset.active {
            Active::High => (&reset.pin, Role::Reset(Level::High)),
            Active::Low => (&reset.pin, Role::Reset(Level::Low)),
        });
        for (pin, role) in clocks.chain(resets) {
            ports.claim(&At::quoted(pin.clone(), self.span), Input, role, report)?;
        }
        for id in (0..ports.len()).map(PortId::new) {
            if ports[id].direction == Inout {
                ports.set_role(id, Role::Unwrapped);
            }
        }
        Some(())
    }
}
