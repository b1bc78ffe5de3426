//! The user's Verilog. All of it is read once, as the one compilation that a simulator will see.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use indexmap::IndexMap;
use itertools::Itertools;

use super::instances::Instances;
use super::{all, cells, constant, module_names, select};
use crate::diagnostic::{Diagnostic, Result};
use crate::import::verilog::{HeaderPort, Library};
use crate::soc::{Rtl, RtlSources};
use crate::spec::format::{self, Spec, Text};
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml;
use crate::verilog::{Ident, ParameterValue, Range};

#[derive(Default)]
pub(super) struct Sources {
    /// `None` if there is nothing to read, or if it is at fault.
    library: Option<Library>,
    modules: HashSet<String>,
    /// The path for each file and folder that exists, by its text in the spec.
    paths: HashMap<String, PathBuf>,
    /// The first spelling of each real path, so that no file is compiled twice.
    spellings: HashMap<PathBuf, PathBuf>,
    files: HashSet<PathBuf>,
    defines: IndexMap<String, String>,
}

impl Sources {
    /// `rtl` is that of all cores.
    pub fn read(
        spec: &Spec,
        rtl: &[&format::Rtl],
        instances: &Instances<'_>,
        report: &mut Report,
    ) -> Self {
        let mut sources = Self::default();

        let of_cells = cells::listed(&spec.cells).map(|(_, cell)| (&cell.files, &[][..]));
        let of_cores = rtl.iter().map(|rtl| (&rtl.files, &rtl.include_dirs[..]));
        let black_boxes = spec.cores.iter().flatten().filter_map(|core| core.black_boxes.as_ref());
        let (mut files, mut folders) = (Vec::new(), Vec::new());
        for (own_files, own_folders) in
            of_cells.chain(of_cores).chain(black_boxes.map(|files| (&**files, &[][..])))
        {
            let own_files = all(own_files.iter().map(|file| sources.locate(file, false, report)));
            let own_folders = all(own_folders.iter().map(|dir| sources.locate(dir, true, report)));
            // What is left of a core with a file missing would only give misleading errors.
            if let (Some::<Vec<_>>(own_files), Some::<Vec<_>>(own_folders)) =
                (own_files, own_folders)
            {
                files.extend(own_files.into_iter().filter(|f| sources.files.insert(f.clone())));
                folders.extend(own_folders);
            }
        }
        for (name, text) in rtl.iter().flat_map(|rtl| &rtl.defines) {
            sources.define(name, text, report);
        }
        if !files.is_empty() {
            let folders = folders.into_iter().unique().collect_vec();
            let defines = sources.defines.clone().into_iter().collect_vec();
            sources.library = relay(Library::read(&files, &folders, &defines), report);
        }
        let modules = sources.library.iter().flat_map(Library::modules).collect_vec();
        module_names::check(spec, instances, &modules, report);
        sources.modules = modules.into_iter().map(str::to_owned).collect();
        sources
    }

    fn locate(&mut self, text: &Text, folder: bool, report: &mut Report) -> Option<PathBuf> {
        let path = report.source.path.parent()?.join(&text.value);
        let path = if path.as_os_str().is_empty() { ".".into() } else { path };
        let fault = match path.canonicalize() {
            Ok(real) if if folder { real.is_dir() } else { real.is_file() } => {
                let path = self.spellings.entry(real).or_insert(path);
                self.paths.insert(text.value.clone(), path.clone());
                return Some(path.clone());
            }
            Ok(_) => format!("it is not a {}", if folder { "folder" } else { "file" }),
            Err(error) => error.to_string(),
        };
        let message = format!("cannot read `{}`: {fault}", path.display());
        report.refuse(text.span, "io", message, "check the path, which is relative to the spec")
    }

    fn define(&mut self, name: &Text, written: &yaml::At<format::Scalar>, report: &mut Report) {
        let bare = !written.quoted && yaml::is_null(&written.0);
        let text = if bare { "1" } else { &written.0 };
        if !Ident::is_simple(name) {
            let message = format!("`{name}` cannot name a macro");
            report.error(name.span, "invalid_name", message, "use letters, digits and `_`");
        } else if text.contains(char::is_control) || text.ends_with('\\') {
            let message = format!("the text of macro `{name}` is not one line");
            report.error(written.span, "invalid_define", message, "move it to an included file");
        } else {
            let first = self.defines.entry(name.value.clone()).or_insert(text.into());
            if first != text {
                let message = format!("macro `{name}` is `{text}` here, but `{first}` before");
                let help = "all cores compile together: give it one value, or use a parameter";
                report.error(name.span, "conflicting_define", message, help);
            }
        }
    }

    /// A core's RTL, and the ports of its top module.
    pub fn core(&self, rtl: &format::Rtl, report: &mut Report) -> Option<(Rtl, Vec<HeaderPort>)> {
        let sources = self.of(&rtl.files, &rtl.include_dirs)?;
        let top = self.module(&rtl.top, report)?;
        let known = self.library.as_ref()?.parameters(top.as_str());
        let parameters: Vec<_> = all(rtl.parameters.iter().map(|(name, value)| {
            let value = constant::parameter(value, report);
            let Some(name) = Ident::new(name).filter(|_| known.contains(&name.as_str())) else {
                let message = format!("module `{}` has no parameter `{name}`", rtl.top);
                return report.unknown(
                    name.span,
                    "unknown_parameter",
                    message,
                    name,
                    known.clone(),
                );
            };
            Some((name, value?))
        }))?;
        let ports = self.ports(&rtl.top, &top, &parameters, &sources, report)?;
        Some((Rtl { top, parameters, sources }, ports))
    }

    /// Some of the files, with all the macros and include folders that they were read with.
    pub fn of(&self, files: &[Text], folders: &[Text]) -> Option<RtlSources> {
        let library = self.library.as_ref()?;
        let path = |text: &Text| self.paths.get(&text.value).cloned();
        folders.iter().try_for_each(|folder| path(folder).map(drop))?;
        let read = |file| path(file).filter(|path| self.files.contains(path));
        let files: Vec<_> = all(files.iter().map(read))?;
        Some(RtlSources {
            files: files.into_iter().unique().collect(),
            include_dirs: library.include_dirs.clone(),
            defines: self.defines.clone().into_iter().collect(),
            included: library.included.clone(),
            timescale: library.timescale,
        })
    }

    pub fn module(&self, written: &Text, report: &mut Report) -> Option<Ident> {
        let name = select::unescaped(written);
        Ident::new(name).filter(|_| self.modules.contains(name)).or_else(|| {
            let message = format!("the files have no module `{name}`");
            let known = self.library.as_ref()?.modules();
            report.unknown(written.span, "unknown_module", message, name, known)
        })
    }

    pub fn ports(
        &self,
        written: &Text,
        module: &Ident,
        parameters: &[(Ident, ParameterValue)],
        own: &RtlSources,
        report: &mut Report,
    ) -> Option<Vec<HeaderPort>> {
        let ports = relay(self.library.as_ref()?.ports(module.as_str(), parameters), report)?;
        if let Some(file) = ports.first().map(|port| &port.location.source.path)
            && self.files.contains(file)
            && !own.files.contains(file)
            && !own.included.contains(file)
        {
            let message = format!("module `{written}` is in `{}`", file.display());
            report.error(written.span, "unknown_module", message, "add that file to `files`");
        }
        let too_wide = |port: &&HeaderPort| port.range.map_or(1, Range::width) > limits::PORT_WIDTH;
        if let Some(port) = ports.iter().find(too_wide) {
            let (name, most) = (port.name.as_str(), limits::PORT_WIDTH);
            let error =
                Diagnostic::error("too_large", format!("`{name}` has more than {most} bits"));
            report.push(error.at(port.location.clone()).help("check its range and the parameters"));
            return None;
        }
        Some(ports)
    }
}

pub(super) fn relay<T>(result: Result<T>, report: &mut Report) -> Option<T> {
    result.map_err(|error| error.diagnostics.into_iter().for_each(|each| report.push(each))).ok()
}
