//! A core's ports while they are given their roles. Each gets one; those left over are data.

use index_vec::IndexVec;
use indexmap::IndexMap;

use super::constant::Constant;
use super::select;
use crate::diagnostic::Diagnostic;
use crate::import::verilog::HeaderPort;
use crate::soc::{CellOptions, Port, PortBit, PortId, Role, WRAPPER_PORTS};
use crate::spec::format::{self, PortOptions, Text};
use crate::spec::guess;
use crate::spec::report::Report;
use crate::spec::yaml::Span;
use crate::verilog::{Direction, Ident, Range};

pub(super) struct Ports<'a> {
    core: &'a Text,
    /// A port's index is its id.
    by_name: IndexMap<String, Draft>,
}

pub(super) struct Draft {
    pub name: Ident,
    pub direction: Direction,
    pub role: Option<Role>,
    range: Option<Range>,
    signed: bool,
}

impl Draft {
    pub fn width(&self) -> u32 {
        self.range.map_or(1, Range::width)
    }
}

impl std::ops::Index<PortId> for Ports<'_> {
    type Output = Draft;
    fn index(&self, id: PortId) -> &Draft {
        &self.by_name[id.index()]
    }
}

impl<'a> Ports<'a> {
    pub fn new(core: &'a Text, header: Vec<HeaderPort>) -> Self {
        let mut ports = Self { core, by_name: IndexMap::new() };
        for port in header {
            ports.add(port.name, port.direction, port.range, port.signed, None);
        }
        ports
    }

    pub fn add(
        &mut self,
        name: Ident,
        direction: Direction,
        range: Option<Range>,
        signed: bool,
        role: Option<Role>,
    ) {
        self.by_name.insert(name.as_str().into(), Draft { name, direction, role, range, signed });
    }

    pub fn len(&self) -> usize {
        self.by_name.len()
    }

    pub fn bits(&self) -> u64 {
        self.by_name.values().map(|port| u64::from(port.width())).sum()
    }

    pub fn id(&self, name: &str) -> Option<PortId> {
        self.by_name.get_index_of(name).map(PortId::new)
    }

    /// A bit of a port that we have added ourselves.
    pub fn own_bit(&self, name: &str, offset: u32) -> Option<PortBit> {
        Some(PortBit { port: self.id(name)?, offset })
    }

    pub fn set_role(&mut self, id: PortId, role: Role) {
        self.by_name[id.index()].role = Some(role);
    }

    fn select(&self, text: &Text, report: &mut Report) -> Option<(PortId, Option<Range>)> {
        let (name, select) =
            select::split(text, |name| self.id(name).is_some(), text.span, report)?;
        let id = self.id(name).or_else(|| {
            let message = format!("core `{}` has no port `{name}`", self.core);
            let known = self.by_name.keys().map(String::as_str);
            report.unknown(text.span, "unknown_port", message, name, known)
        })?;
        Some((id, select))
    }

    /// A whole port.
    pub fn find(&self, text: &Text, report: &mut Report) -> Option<PortId> {
        match self.select(text, report)? {
            (id, None) => Some(id),
            (id, Some(_)) => {
                let help = format!("name all of `{}`, or split the port", self[id].name.as_str());
                report.refuse(text.span, "invalid_select", "only a whole port fits here", help)
            }
        }
    }

    /// Gives a whole port a role.
    pub fn claim(
        &mut self,
        text: &Text,
        direction: Direction,
        role: Role,
        report: &mut Report,
    ) -> Option<PortId> {
        let id = self.find(text, report)?;
        self.assign(id, direction, role, text.span, report).map(|()| id)
    }

    /// Names one bit, and gives its port a role that other bits may share.
    pub fn claim_bit(
        &mut self,
        text: &Text,
        direction: Direction,
        role: Role,
        report: &mut Report,
    ) -> Option<PortBit> {
        let (id, select) = self.select(text, report)?;
        self.assign(id, direction, role, text.span, report)?;
        let Draft { name, range, .. } = &self[id];
        let part = select::part(name.as_str(), *range, select, text.span, report)?;
        if let Some(range) = range.filter(|_| part.width > 1) {
            let message = format!("`{text}` has {} bits, where one is needed", part.width);
            let help = format!("pick one, as in \"{}[{}]\"", name.as_str(), range.right);
            return report.refuse(text.span, "width_mismatch", message, help);
        }
        Some(PortBit { port: id, offset: part.offset })
    }

    fn assign(
        &mut self,
        id: PortId,
        direction: Direction,
        role: Role,
        span: Span,
        report: &mut Report,
    ) -> Option<()> {
        let port = &self[id];
        let (name, wanted) = (port.name.as_str(), describe(&role));
        let shared = matches!(role, Role::ScanData | Role::SelfTest);
        if port.direction != direction {
            let message = format!("port `{name}` is an {}", port.direction.keyword());
            let help = format!("name an {} here", direction.keyword());
            return report.refuse(span, "wrong_direction", message, help);
        }
        if let Some(held) = port.role.as_ref().filter(|&held| !shared || *held != role) {
            let message = format!("port `{name}` is already {}", describe(held));
            let help = "a port has one role: keep one mention, or add a port to the core";
            return report.refuse(span, "role_conflict", message, help);
        }
        if !shared && role != Role::Bidir && port.width() > 1 {
            let message = format!("port `{name}` has {} bits, but {wanted} has one", port.width());
            return report.refuse(
                span,
                "width_mismatch",
                message,
                "split it into ports of one bit",
            );
        }
        self.set_role(id, role);
        Some(())
    }

    /// Applies the core's `ports`, and makes data of the rest.
    pub fn finish(
        mut self,
        core: &format::Core,
        has_rtl: bool,
        report: &mut Report,
    ) -> IndexVec<PortId, Port> {
        for (name, options) in &core.ports {
            if options.update && core.clock_domains.is_some() {
                let message = format!("port `{name}` of a core with clock domains has `update`");
                let help = "remove it: cells that capture at speed have no update stage";
                report.error(name.span, "conflicting_keys", message, help);
            }
            self.configure(name, options, has_rtl, report);
        }
        // A mega-core's clocks are known from its own spec.
        if core.mega_core.is_none() {
            self.by_name.values().for_each(|port| self.warn_of_clock(port, report));
        }
        self.by_name.values().map(|port| self.port(port, report)).collect()
    }

    fn configure(
        &mut self,
        name: &Text,
        options: &PortOptions,
        has_rtl: bool,
        report: &mut Report,
    ) -> Option<()> {
        let id = self.find(name, report)?;
        let port = &self[id];
        if let Some(role) = &port.role {
            let help = match role {
                Role::Bidir if has_rtl => {
                    "a bidir is safe when undriven; to make its ports plain data, list only the \
                     others under `bidir_ports`"
                }
                _ => "remove the entry: only data ports take options",
            };
            let message = format!("port `{name}` is already {}", describe(role));
            return report.refuse(name.span, "role_conflict", message, help);
        }
        if options.wrap == Some(false) {
            self.set_role(id, Role::Unwrapped);
            let (message, help) = if !has_rtl {
                ("a core by counts has no unwrapped ports", "lower its count of bits instead")
            } else if options.safe.is_some() || options.update {
                ("an unwrapped port has no cells", "remove `safe` and `update`, or wrap the port")
            } else {
                return Some(());
            };
            return report.refuse(name.span, "conflicting_keys", message, help);
        }
        let safe = options.safe.as_ref().and_then(|safe| {
            Constant::read(safe, report)?.bits(port.width(), &format!("port `{name}`"), report)
        });
        self.set_role(
            id,
            Role::Data(CellOptions { safe, update: options.update, styles: Vec::new() }),
        );
        Some(())
    }

    fn warn_of_clock(&self, port: &Draft, report: &mut Report) {
        let (name, core) = (port.name.as_str(), self.core);
        let one_bit_input = port.direction == Direction::Input && port.width() == 1;
        if port.role.is_none() && one_bit_input && guess::is_clock(name) {
            let message = format!("input `{name}` of core `{core}` looks like a clock");
            let help =
                format!("add it to `clocks`, or mark it as data: `ports: {{ {name}: {{}} }}`");
            report.add(core.span, Diagnostic::warning("unlisted_clock", message).help(help));
        }
    }

    fn port(&self, port: &Draft, report: &mut Report) -> Port {
        let (name, core) = (port.name.as_str(), self.core);
        if port.direction == Direction::Inout && port.role != Some(Role::Unwrapped) {
            let message = format!("port `{name}` of core `{core}` is an inout, which has no cell");
            let help = format!(
                "split it into `{name}_i`, `{name}_o` and `{name}_oe`, or leave it unwrapped with \
                 `ports: {{ {name}: {{ wrap: false }} }}`"
            );
            report.error(core.span, "inout_port", message, help);
        }
        let mut finished = Port {
            domain: None,
            name: port.name.clone(),
            outer_name: port.name.clone(),
            direction: port.direction,
            range: port.range,
            signed: port.signed,
            role: port.role.clone().unwrap_or(Role::Data(CellOptions::default())),
        };
        if WRAPPER_PORTS.contains(&name) && finished.role != Role::MegaTest {
            let mut outer = format!("core_{name}");
            while self.id(&outer).is_some() {
                outer.insert_str(0, "core_");
            }
            if finished.is_outer() {
                let message = format!(
                    "port `{name}` of core `{core}` is `{outer}` on its wrapper, which has a \
                     `{name}` of its own"
                );
                report.add(core.span, Diagnostic::note("renamed_port", message));
            }
            finished.outer_name = Ident::own(outer);
        }
        finished
    }
}

pub(super) fn describe(role: &Role) -> &'static str {
    match role {
        Role::MegaTest => "a test pin",
        Role::Data(_) => "a data port",
        Role::Bidir => "part of a bidir",
        Role::Unwrapped => "unwrapped",
        Role::Clock | Role::TestClock => "a clock",
        Role::Reset(_) | Role::TestReset => "a reset",
        Role::ScanEnable(_) => "a scan enable",
        Role::TestMode(_) => "a test mode",
        Role::ScanData => "a scan port",
        Role::SelfTest => "a self-test port",
    }
}
