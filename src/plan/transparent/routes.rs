//! The way of each wire of a test, and what all routes add to the chip.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{Leg, Network};
use crate::plan::Plan;
use crate::plan::check::Verdict;
use crate::soc::{InstanceId, Soc};

/// Each leg with its lane, in the order in which the data passes them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Route {
    pub inward: Vec<(Leg, u32)>,
    pub outward: Vec<(Leg, u32)>,
}

impl Route {
    /// A response that leaves over a link has a register first, so that no routes close a loop.
    pub fn retimes_response(&self) -> bool {
        matches!(self.outward.first(), Some((Leg::Link(..), _)))
    }

    /// Those on the way in and on the way out.
    pub fn registers(&self) -> (u64, u64) {
        let count =
            |legs: &[(Leg, u32)]| legs.iter().filter(|(leg, _)| leg.is_register()).count() as u64;
        (count(&self.inward), count(&self.outward) + u64::from(self.retimes_response()))
    }

    pub fn lanes(&self) -> impl Iterator<Item = (Leg, u32)> {
        self.inward.iter().chain(&self.outward).copied()
    }
}

/// The hardware of a transparent TAM.
pub(crate) struct Access {
    pub network: Network,
    /// The number of lanes of each leg that is used.
    pub lanes: BTreeMap<Leg, u32>,
    /// For each instance, the bits of `wpo` up to the last that has a register.
    pub retimed: BTreeMap<InstanceId, u32>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, expecting = "the size of a transparent TAM")]
pub(crate) struct AccessEntry {
    pub added_wires: u64,
    pub reused_wires: u64,
    /// On the routes, without those that delay the selects.
    pub flip_flops: u64,
    pub cost: u64,
}

impl Access {
    /// `None` for another architecture.
    pub fn of(soc: &Soc, plan: &Plan) -> Option<Self> {
        let network = Network::of(soc, soc.transparent.as_ref()?);
        let routes = || {
            plan.pieces()
                .flat_map(|((id, _), it)| it.routes.iter().zip(1..).map(move |it| (id, it)))
        };
        let lanes =
            routes().flat_map(|(_, (route, _))| route.lanes().map(|(leg, lane)| (leg, lane + 1)));
        let retimed = routes().filter(|(_, (route, _))| route.retimes_response());
        Some(Self {
            network,
            lanes: lanes.into_grouping_map().max().into_iter().collect(),
            retimed: retimed
                .map(|(id, (_, bits))| (id, bits))
                .into_grouping_map()
                .max()
                .into_iter()
                .collect(),
        })
    }

    /// The lanes of a leg that are bits of connections.
    pub fn reused(&self, leg: Leg) -> u32 {
        self.lanes[&leg].min(self.network.offers[&leg].existing)
    }

    pub fn entry(&self) -> AccessEntry {
        let flip_flops = self.retimed.values().map(|&bits| u64::from(bits)).sum();
        let mut entry = AccessEntry { flip_flops, ..AccessEntry::default() };
        for (&leg, &lanes) in &self.lanes {
            entry.cost += self.network.offers[&leg].cost(lanes);
            entry.reused_wires += u64::from(self.reused(leg));
            match leg {
                Leg::Bypass(_) => entry.flip_flops += u64::from(lanes),
                Leg::Through(_) => {}
                _ => entry.added_wires += u64::from(lanes - self.reused(leg)),
            }
        }
        entry
    }
}

/// Lanes are written as `>a[0]`, `round a[0]`, `through a[0]`, `a>b[0]` and `b>[0]`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a route")]
pub(crate) struct RouteEntry {
    #[serde(rename = "in")]
    pub inward: Vec<String>,
    #[serde(rename = "out")]
    pub outward: Vec<String>,
}

impl RouteEntry {
    pub(in crate::plan) fn of(soc: &Soc, route: &Route) -> Self {
        let name = |id: InstanceId| &soc.instances[id].name;
        let text = |&(leg, lane): &(Leg, u32)| match leg {
            Leg::Entry(id) => format!(">{}[{lane}]", name(id)),
            Leg::Link(from, to) => format!("{}>{}[{lane}]", name(from), name(to)),
            Leg::Bypass(id) => format!("round {}[{lane}]", name(id)),
            Leg::Through(id) => format!("through {}[{lane}]", name(id)),
            Leg::Exit(id) => format!("{}>[{lane}]", name(id)),
        };
        Self {
            inward: route.inward.iter().map(text).collect(),
            outward: route.outward.iter().map(text).collect(),
        }
    }

    pub(in crate::plan) fn route(&self, id: &dyn Fn(&str) -> Option<InstanceId>) -> Verdict<Route> {
        let read = |text: &str| {
            let (leg, lane) = text.strip_suffix(']')?.split_once('[')?;
            let leg = match (leg.split_once(' '), leg.split_once('>')) {
                (Some(("round", name)), _) => Leg::Bypass(id(name)?),
                (Some(("through", name)), _) => Leg::Through(id(name)?),
                (_, Some(("", name))) => Leg::Entry(id(name)?),
                (_, Some((name, ""))) => Leg::Exit(id(name)?),
                (_, Some((from, to))) => Leg::Link(id(from)?, id(to)?),
                _ => return None,
            };
            Some((leg, lane.parse().ok()?))
        };
        let lanes = |texts: &[String]| -> Verdict<_> {
            texts
                .iter()
                .map(|it| read(it).ok_or_else(|| format!("the spec has no lane `{it}`")))
                .collect()
        };
        Ok(Route { inward: lanes(&self.inward)?, outward: lanes(&self.outward)? })
    }
}
