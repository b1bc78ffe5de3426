//! The functional wiring, bit by bit.

use std::collections::HashMap;

use itertools::Itertools;

use super::{Driver, InstanceId, Link, Soc, Tap, Terminal};

pub(crate) struct Nets<'a> {
    pub soc: &'a Soc,
    by_sink: HashMap<Terminal, Vec<&'a Link>>,
    by_source: HashMap<Terminal, Vec<(u32, &'a Link)>>,
}

impl<'a> Nets<'a> {
    pub fn of(soc: &'a Soc) -> Self {
        let from_taps = soc.wiring.links.iter().filter_map(|link| match link.from {
            Driver::Tap(tap) => Some((tap.terminal, (tap.offset, link))),
            Driver::Constant(_) => None,
        });
        Self { soc, by_sink: soc.wiring.links_by_sink(), by_source: from_taps.into_group_map() }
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
        let wrapped = |tap: &Tap| match tap.terminal {
            Terminal::Port(id, port) => self.soc.core_of(id).ports[port].has_cells().then_some(id),
            _ => None,
        };
        let pairs = self.soc.wiring.links.iter().filter_map(move |link| {
            let Driver::Tap(from) = &link.from else { return None };
            wrapped(from).zip(wrapped(&link.to))
        });
        pairs.filter(|(from, to)| from != to).unique()
    }
}
