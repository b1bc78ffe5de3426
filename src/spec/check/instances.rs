//! The instances of the cores, and what a name in the spec refers to.

use std::ops::Range;

use index_vec::IndexVec;
use indexmap::IndexMap;

use super::memories::Group;
use super::names::{self, Scope};
use crate::soc::{CoreId, Instance, InstanceId};
use crate::spec::format::{Core, Text};
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::{At, Span};
use crate::verilog::Ident;

pub(super) struct Instances<'a> {
    pub list: IndexVec<InstanceId, Instance>,
    /// Where each was named.
    pub spans: IndexVec<InstanceId, Span>,
    /// The indices of each core's instances.
    pub of_core: IndexVec<CoreId, Range<usize>>,
    by_name: IndexMap<String, InstanceId>,
    cores: IndexMap<&'a str, CoreId>,
    written: Vec<Named<'a>>,
}

/// The keys that name a core or a memory, and its instances.
#[derive(Clone, Copy)]
pub(super) struct Named<'a> {
    pub kind: &'static str,
    pub name: &'a Text,
    pub count: Option<&'a At<u32>>,
    pub instances: Option<&'a At<Vec<Text>>>,
    pub flaws: u32,
}

impl<'a> Instances<'a> {
    /// The cores of `memories` follow the others.
    pub fn new(cores: &'a [At<Core>], memories: &[Group<'a>], report: &mut Report) -> Option<Self> {
        let named = |core: &'a At<Core>| {
            let (count, instances) = (core.count.as_ref(), core.instances.as_ref());
            Named { kind: "core", name: &core.name, count, instances, flaws: core.flaws }
        };
        let written =
            &Vec::from_iter(cores.iter().map(named).chain(memories.iter().map(Group::named)));
        let (list, spans, of_core, by_name, cores) = Default::default();
        let mut all = Self { list, spans, of_core, by_name, cores, written: written.clone() };
        let mut scope = Scope::default();
        let mut unique = Vec::new();
        for core in written {
            names::check(core.kind, core.name, report);
            unique.push(scope.claim(core.kind, core.name, core.name.span, report));
        }
        // A name that is too long would be copied into every instance and every message.
        if written.iter().any(|core| core.name.len() > limits::NAME_LENGTH) {
            return None;
        }
        for (core, unique) in written.iter().zip(unique) {
            let (id, first) = (all.of_core.next_idx(), all.list.len());
            let mut may_borrow = true;
            for (name, span) in instance_names(core, report)? {
                // One instance may have its own core's name.
                if may_borrow && name == **core.name {
                    may_borrow = false;
                } else if unique {
                    scope.claim("instance", &name, span, report);
                }
                all.by_name.entry(name.clone()).or_insert(all.list.next_idx());
                all.list.push(Instance { name, core: id, neighbours: Default::default() });
                all.spans.push(span);
            }
            all.of_core.push(first..all.list.len());
            all.cores.entry(core.name).or_insert(id);
        }
        Some(all)
    }

    /// Whether an instance's name is valid and its own.
    pub fn is_sound(&self, id: InstanceId) -> bool {
        let name = &self.list[id].name;
        Ident::is_simple(name) && self.by_name[name] == id
    }

    /// Whether a core or an instance has this name.
    pub fn knows(&self, name: &str) -> bool {
        self.cores.contains_key(name) || self.by_name.contains_key(name)
    }

    /// The instance of this name, or the only one of the core of this name.
    pub fn one(&self, name: &str, span: Span, report: &mut Report) -> Option<InstanceId> {
        if let Some(&instance) = self.by_name.get(name) {
            return Some(instance);
        }
        let all = self.group(name, span, report)?;
        if all.len() > 1 {
            let message = format!("core `{name}` has {} instances", all.len());
            let help = format!("name one, such as `{}`", self.list[all.start].name);
            return report.refuse(span, "unknown_core", message, help);
        }
        all.map(InstanceId::new).next()
    }

    /// All instances of the core of this name, or else the instance of this name.
    pub fn group(&self, name: &str, span: Span, report: &mut Report) -> Option<Range<usize>> {
        if let Some(&core) = self.cores.get(name) {
            return Some(self.of_core[core].clone());
        }
        if let Some(instance) = self.by_name.get(name) {
            return Some(instance.index()..instance.index() + 1);
        }
        // A faulty `count` was reported, and might have made this name.
        let counted = name.rsplit_once('_').and_then(|(core, _)| self.cores.get(core));
        if counted.is_some_and(|core| self.written[core.index()].flaws > 0) {
            return None;
        }
        let cores = self.cores.keys().copied();
        let others = self.by_name.keys().filter(|name| !self.cores.contains_key(name.as_str()));
        let message = format!("there is no core or instance `{name}`");
        report.unknown(span, "unknown_core", message, name, cores.chain(others.map(String::as_str)))
    }
}

pub(super) fn instance_names(core: &Named<'_>, report: &mut Report) -> Option<Vec<(String, Span)>> {
    let name = core.name;
    if let Some(listed) = &core.instances {
        if let Some(count) = &core.count {
            let message = format!("{} `{name}` has both `count` and `instances`", core.kind);
            report.error(count.span, "conflicting_keys", message, "keep one of them");
        }
        report.spend(limits::INSTANCES, listed.len() as u64, listed.span)?;
        listed.iter().for_each(|name| names::check("instance", name, report));
        return Some(listed.iter().map(|name| (name.value.clone(), name.span)).collect());
    }
    let (count, span) = core.count.as_ref().map_or((1, name.span), |n| (n.value, n.span));
    report.spend(limits::INSTANCES, count.into(), span)?;
    Some(if count == 1 {
        vec![(name.value.clone(), name.span)]
    } else {
        (0..count).map(|index| (format!("{name}_{index}"), span)).collect()
    })
}
