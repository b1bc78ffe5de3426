//! The arrays of a group, and the ports that its core gets for them.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::pins::{self, Header};
use super::{Group, named, program};
use crate::soc::memory::{Array, Engine, FUSE_PORTS, Memory, Purpose};
use crate::soc::{CellOptions, Core, Level, Port, PortId, Role, Rtl, RtlSources, WRAPPER_PORTS};
use crate::spec::check::instances::instance_names;
use crate::spec::check::names::Scope;
use crate::spec::check::{Chip, all};
use crate::spec::format;
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::{At, Span};
use crate::verilog::{Direction, Ident, Range};

/// Gives `core` its ports and its RTL.
pub(super) fn engine(
    group: &Group<'_>,
    core: &mut Core,
    chip: &Chip<'_>,
    report: &mut Report,
) -> Option<Engine> {
    let kinds: Vec<_> = all(group.members.iter().map(|member| array(member, chip, report)))?;
    let (mut arrays, mut scope, mut wraps) = (Vec::new(), Scope::default(), false);
    let mut ports = Ports { core, spans: Vec::new() };
    for (member, (kind, others)) in group.members.iter().zip(kinds) {
        let names = match group.is_shared() {
            true => instance_names(&named(member), report)?.into_iter().map(Some).collect(),
            false => vec![None],
        };
        if arrays.len() + names.len() > limits::ARRAYS {
            let message =
                format!("controller `{}` has more than {} memories", group.name, limits::ARRAYS);
            return report.refuse(
                member.name.span,
                "too_large",
                message,
                "give some another controller",
            );
        }
        for name in names {
            if let Some((name, span)) = &name {
                (Ident::is_simple(name) && scope.claim("memory", name, *span, report))
                    .then_some(())?;
            }
            let array = Array { member: name.map(|it| it.0), ..kind.clone() };
            let is_wrapped = member.wrap.as_deref() != Some(&false);
            wraps |= is_wrapped && array.has_spares();
            arrays.push(ports.of_array(array, &others, is_wrapped, member.name.span));
        }
    }
    let fuse_ports = arrays.iter().any(Array::has_spares).then(|| {
        let roles = [Role::Clock, Role::Reset(Level::Low), data(wraps), data(wraps), data(wraps)];
        std::array::from_fn(|at| {
            let direction = if at + 1 < roles.len() { Direction::Input } else { Direction::Output };
            ports.add(FUSE_PORTS[at], direction, None, roles[at].clone(), group.name.span)
        })
    });
    ports.check_names(report)?;

    let macros = || arrays.iter().filter_map(|array| Some(&array.rtl.as_ref()?.sources));
    let files = macros().flat_map(|sources| &sources.files).unique().cloned().collect();
    let sources = RtlSources { files, ..macros().next().cloned().unwrap_or_default() };
    let top = Ident::new(&format!("{}_{}{}", chip.name?, core.name, Memory::SUFFIX))?;
    core.rtl = Some(Rtl { top, parameters: Vec::new(), sources });
    let program = program::check(group, &arrays, report)?;
    Some(Engine { program, arrays, fuse_ports, takes_faults: false })
}

fn data(is_wrapped: bool) -> Role {
    if is_wrapped { Role::Data(CellOptions::default()) } else { Role::Unwrapped }
}

/// Without the core's ports. The macro's other pins come with it.
fn array(
    written: &format::Memory,
    chip: &Chip<'_>,
    report: &mut Report,
) -> Option<(Array, Header)> {
    let or = |value: &Option<At<u32>>, default| value.as_deref().copied().unwrap_or(default);
    let mut array = Array {
        memory: written.name.value.clone(),
        member: None,
        words: **written.words.as_ref()?,
        width: **written.width.as_ref()?,
        latency: or(&written.read_latency, 1),
        words_per_row: or(&written.words_per_row, 1),
        lane: written.write_mask.as_deref().copied(),
        spare_rows: or(&written.spare_rows, 0),
        spare_columns: or(&written.spare_columns, 0),
        ports: Vec::new(),
        rtl: None,
        others: Vec::new(),
    };
    let Array { words, width, words_per_row, .. } = array;
    let divides = words_per_row.is_power_of_two() && words.is_multiple_of(words_per_row.into());
    if let Some(given) =
        written.words_per_row.as_ref().filter(|it| it.value > 1 && (!divides || array.rows() < 2))
    {
        let message = format!("{words} words do not make rows of {given}");
        let help = "use a power of two that divides `words` into two rows or more";
        return report.refuse(given.span, "out_of_range", message, help);
    }
    for (spares, count, what) in [
        (&written.spare_rows, array.rows(), "rows"),
        (&written.spare_columns, width.into(), "columns"),
    ] {
        if let Some(spares) = spares.as_ref().filter(|it| u64::from(it.value) >= count) {
            let message =
                format!("memory `{}` has {count} {what}, and {spares} spare ones", written.name);
            return report.refuse(
                spares.span,
                "out_of_range",
                message,
                format!("use fewer spares than {what}"),
            );
        }
    }
    let (rtl, mut header) = match &written.rtl {
        Some(rtl) => Some(chip.sources.core(rtl, report)?).unzip(),
        None => (None, None),
    };
    array.ports = pins::check(written, &array, header.as_mut(), report)?;
    Some((Array { rtl, ..array }, header.unwrap_or_default()))
}

struct Ports<'a> {
    core: &'a mut Core,
    /// The memory that each is for.
    spans: Vec<Span>,
}

impl Ports<'_> {
    fn add(
        &mut self,
        name: &str,
        direction: Direction,
        range: Option<Range>,
        role: Role,
        span: Span,
    ) -> PortId {
        let ident = |name: &str| Ident::new(name).expect("a prefix leaves a name valid");
        let outer =
            if WRAPPER_PORTS.contains(&name) { format!("core_{name}") } else { name.into() };
        let (name, outer_name) = (ident(name), ident(&outer));
        self.spans.push(span);
        self.core.ports.push(Port { outer_name, ..Port::new(name, direction, range, role) })
    }

    fn of_array(
        &mut self,
        mut array: Array,
        others: &Header,
        is_wrapped: bool,
        span: Span,
    ) -> Array {
        let (prefix, mut ports, mut added) = (array.prefix(), array.ports.clone(), HashMap::new());
        let pins = ports.iter_mut().flat_map(|port| &mut port.pins);
        for pin in pins.filter(|pin| pin.purpose != Purpose::SpareWrite) {
            let (purpose, name) = (pin.purpose, format!("{prefix}{}", pin.name.as_str()));
            let range = (!purpose.is_scalar()).then(|| Range::of_width(array.port_width(purpose)));
            let role = if purpose == Purpose::Clock { Role::Clock } else { data(is_wrapped) };
            let add = || self.add(&name, purpose.direction(), range, role, span);
            pin.port = Some(*added.entry(pin.name.clone()).or_insert_with(add));
        }
        for pin in others {
            let name = format!("{prefix}{}", pin.name.as_str());
            let port = self.add(&name, pin.direction, pin.range, Role::Unwrapped, span);
            array.others.push((pin.name.clone(), port));
        }
        Array { ports, ..array }
    }

    fn check_names(&self, report: &mut Report) -> Option<()> {
        let mut taken = HashSet::new();
        for (port, &span) in self.core.ports.iter().zip(&self.spans) {
            let name = port.outer_name.as_str();
            if !taken.insert(name) || name.starts_with(Memory::PORT_PREFIX) {
                let message = format!(
                    "`{}` cannot have a port `{name}`, since that name is taken",
                    self.core.name
                );
                return report.refuse(
                    span,
                    "duplicate_name",
                    message,
                    "rename the memory, or the macro's pin",
                );
            }
        }
        Some(())
    }
}
