//! The functional wiring, bit by bit.

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::{Driver, InstanceId, Link, Soc, Tap, Terminal};

pub(crate) struct Nets<'a> {
    pub soc: &'a Soc,
    by_sink: HashMap<Terminal, Vec<&'a Link>>,
    by_source: HashMap<Terminal, Vec<(u32, &'a Link)>>,
    /// For each instance, those that it drives and those that drive it, by [`Self::neighbours`].
    pub sinks: IndexVec<InstanceId, Vec<InstanceId>>,
    pub sources: IndexVec<InstanceId, Vec<InstanceId>>,
}

impl<'a> Nets<'a> {
    pub fn of(soc: &'a Soc) -> Self {
        let from_taps = soc.wiring.links.iter().filter_map(|link| match link.from {
            Driver::Tap(tap) => Some((tap.terminal, (tap.offset, link))),
            Driver::Constant(_) => None,
        });
        let (by_sink, by_source) = (soc.wiring.links_by_sink(), from_taps.into_group_map());
        let [mut sinks, mut sources] =
            [(); 2].map(|()| index_vec![Vec::new(); soc.instances.len()]);
        for (from, to) in Self::joined(soc) {
            sinks[from].push(to);
            sources[to].push(from);
        }
        Self { soc, by_sink, by_source, sinks, sources }
    }

    /// `None` for a constant.
    pub fn driver(&self, Tap { terminal, offset }: Tap) -> Option<Tap> {
        let links = &self.by_sink[&terminal];
        let link = links[links.partition_point(|link| link.to.offset <= offset) - 1];
        let Driver::Tap(from) = link.from else { return None };
        Some(Tap { offset: from.offset + offset - link.to.offset, ..from })
    }

    pub fn readers(&self, Tap { terminal, offset }: Tap) -> impl Iterator<Item = Tap> {
        self.by_source.get(&terminal).into_iter().flatten().filter_map(move |&(first, link)| {
            let within = offset.checked_sub(first).filter(|&it| it < link.width)?;
            Some(Tap { offset: link.to.offset + within, ..link.to })
        })
    }

    /// The pairs of instances that a connection joins at wrapped ports, from driver to reader.
    pub fn neighbours(&self) -> impl Iterator<Item = (InstanceId, InstanceId)> {
        Self::joined(self.soc)
    }

    fn joined(soc: &Soc) -> impl Iterator<Item = (InstanceId, InstanceId)> {
        let wrapped = |tap: &Tap| match tap.terminal {
            Terminal::Port(id, port) => soc.core_of(id).ports[port].has_cells().then_some(id),
            _ => None,
        };
        let pairs = soc.wiring.links.iter().filter_map(move |link| {
            let Driver::Tap(from) = &link.from else { return None };
            wrapped(from).zip(wrapped(&link.to))
        });
        pairs.filter(|(from, to)| from != to).unique()
    }
}
