//! States an SoC in the scheduling model: a segment for each test of each instance, with a mode for
//! each width that is worth having, at each rate that it allows.

mod cliques;
mod constraints;
mod cut;
mod explain;
mod meter;

use std::collections::HashMap;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;
use rayon::prelude::*;

use self::meter::{Divide, Meter};
use super::compression::Decoders;
use super::packet::{SLOTS, Streams};
use super::schedule::{self, GroupId, Mode, Model, Pace, Segment, SegmentId, Topology};
use super::ways::{self, Way};
use super::{Codec, Part, PlannedTest, expected, lockstep, transparent};
use crate::soc::{Architecture, Core, CoreId, Discipline, InstanceId, Soc, Test, TestId, TestKind};
use crate::units::{Cycles, Rate};

#[derive(Clone)]
pub(super) struct Problem<'a> {
    pub soc: &'a Soc,
    pub model: Model,
    /// For bounds, which have to hold for any chains, even better ones than ours in an edited lock file.
    ideal: Model,
    /// The test that each segment is, in the order of the SoC.
    pub tests: IndexVec<SegmentId, (InstanceId, TestId)>,
    /// The part of its test that each segment is, once the problem has been cut.
    pub parts: IndexVec<SegmentId, Option<Part>>,
    /// The instance that each group is: those with a test over the TAM.
    pub instances: IndexVec<GroupId, InstanceId>,
    pub lower_bound: Cycles,
    /// Of a packet TAM.
    pub streams: Option<Streams>,
    decoders: Arc<Decoders>,
    /// The chains of a test on so many wires, where its mode has a decoder.
    pub decoded: HashMap<(CoreId, TestId, u32), u32>,
}

impl<'a> Problem<'a> {
    pub fn new(soc: &'a Soc) -> Self {
        Self::with(soc, Arc::new(Decoders::of(soc)), None)
    }

    /// Without the modes that store more than `slack` bits beyond the least of their test.
    pub fn with_slack(&self, slack: u64) -> Self {
        Self::with(self.soc, self.decoders.clone(), Some(slack))
    }

    /// With a tighter model of the same segments.
    pub fn with_model(&self, model: Model) -> Self {
        Self { model, ..self.clone() }
    }

    fn with(soc: &'a Soc, decoders: Arc<Decoders>, slack: Option<u64>) -> Self {
        let model = Model {
            internal_wires: soc.tam.packet.map_or(soc.tam.internal_wires, |_| SLOTS),
            lead: soc.tam.pipeline.into(),
            budget: soc.tam.converter_flip_flops,
            topology: match soc.tam.architecture {
                Architecture::Flexible | Architecture::Packet | Architecture::Transparent => {
                    Topology::Free
                }
                Architecture::Bus => Topology::Buses { neighbour_delay: 0 },
                Architecture::Rail => Topology::Buses { neighbour_delay: 1 },
            },
            resources: Meter::of(soc).map(|meter| meter.resource()).into_iter().collect(),
            ..Model::new(soc.tam.packet.map_or(soc.tam.width, |_| SLOTS))
        };
        let (tests, instances, ideal) = (IndexVec::new(), IndexVec::new(), model.clone());
        let mut problem = Self {
            soc,
            model,
            ideal,
            parts: IndexVec::new(),
            tests,
            instances,
            lower_bound: Cycles(0),
            streams: Streams::of(soc),
            decoders,
            decoded: HashMap::new(),
        };
        let choices: Vec<_> = (0..soc.cores.len())
            .into_par_iter()
            .map(|core| problem.choices(core.into(), slack))
            .collect();
        let choices = IndexVec::<CoreId, _>::from_vec(choices);
        problem.add_segments(|core, test| choices[core][test].ideal.clone());
        constraints::add(soc, &problem.tests, &mut problem.model);
        problem.ideal = problem.model.clone();
        soc.transparent.iter().for_each(|it| transparent::restrict(it, &mut problem.ideal));
        lockstep::fold(soc, &problem.tests, &mut problem.ideal);
        let of_bus = problem.streams.as_ref().map_or(Cycles(0), |streams| streams.lower_bound);
        problem.lower_bound = Cycles(schedule::lower_bound(&problem.ideal)).max(of_bus);
        for (segment, &(instance, test)) in problem.model.segments.iter_mut().zip(&problem.tests) {
            segment.modes.clone_from(&choices[soc.instances[instance].core][test].real);
        }
        soc.transparent.iter().for_each(|it| transparent::restrict(it, &mut problem.model));
        lockstep::fold(soc, &problem.tests, &mut problem.model);
        for (core, tests) in choices.iter_enumerated() {
            for (test, choices) in tests.iter_enumerated() {
                problem.decoded.extend(
                    choices.decoded.iter().map(|&(wires, chains)| ((core, test, wires), chains)),
                );
            }
        }
        problem
    }

    /// As high as can be proved, given that some plan takes `known`.
    pub fn proved_bound(&self, known: Cycles) -> Cycles {
        Cycles(schedule::proved_bound(&self.ideal, self.lower_bound.0, known.0))
    }

    pub fn test(&self, segment: SegmentId) -> &'a Test {
        let (instance, test) = self.tests[segment];
        &self.soc.core_of(instance).tests[test]
    }

    /// Those of a test with the wires and chains of `layout`: one for each rate that it can have.
    pub fn modes_of(&self, segment: SegmentId, layout: &PlannedTest) -> Vec<Mode> {
        if self.soc.rules.lockstep.iter().flatten().contains(&self.tests[segment]) {
            return self.model.segments[segment].modes.to_vec();
        }
        let (core, test) = (self.soc.core_of(self.tests[segment].0), self.test(segment));
        let whole =
            self.modes(core, test, &[Way::of(self.soc, core, test, layout)], u128::div_ceil);
        whole.iter().map(|it| cut::mode_for(it, self.parts[segment], test.kind.units())).collect()
    }

    fn choices(&self, id: CoreId, slack: Option<u64>) -> IndexVec<TestId, Choices> {
        let core = &self.soc.cores[id];
        let widest = self.model.room(&[], self.soc.tam.slowest.max(*core.rates.start()));
        let mut ways = ways::of_core(self.soc, core, widest, |test| {
            self.streams.as_ref()?.ways(self.soc, id, test)
        });
        for (test, ways) in ways.iter_mut_enumerated() {
            self.decoders.add(self.soc, id, test, slack, ways);
        }
        let choices = core.tests.iter().zip(ways).map(|(test, ways)| Choices {
            decoded: (ways.real.iter().dedup_by(|a, b| a.width == b.width))
                .filter_map(|way| Some((way.width, way.decoded?)))
                .collect(),
            real: self.modes(core, test, &ways.real, u128::div_ceil).into(),
            ideal: self.modes(core, test, &ways.ideal, |power, unit| power / unit).into(),
        });
        choices.collect()
    }

    /// At each rate, the `ways` that fit and that beat every narrower one.
    fn modes(&self, core: &Core, test: &Test, ways: &[Way], divide: Divide) -> Vec<Mode> {
        let (tam, meter) = (self.soc.tam, Meter::of(self.soc));
        let rates = match test.kind {
            TestKind::Scan { .. } | TestKind::Mega { .. } if tam.packet.is_none() => {
                tam.slowest.max(*core.rates.start()).0..=tam.fastest.min(*core.rates.end()).0
            }
            _ => Rate::TESTER.0..=Rate::TESTER.0,
        };
        let at_rate = |rate: Rate| {
            let latency = if test.kind.uses_tam() { 2 * stages(self.soc, rate) } else { 0 };
            let widest = self.model.room(&[], rate);
            let modes = ways.iter().filter(move |way| way.width <= widest).filter_map(move |way| {
                let power = way.power * u128::from(rate.multiplier()) / u128::from(rate.divider());
                Some(Mode {
                    width: way.width,
                    rate,
                    duration: rate.cycles(way.steps).0 + latency,
                    pace: Pace { latency, ..way.pace },
                    cost: way.flip_flops,
                    demands: meter.map_or(Some(Vec::new()), |it| it.demands(power, divide))?,
                })
            });
            modes.dedup_by(|kept, wider| (wider.duration, wider.cost) >= (kept.duration, kept.cost))
        };
        rates.map(Rate).flat_map(at_rate).collect()
    }

    fn add_segments(&mut self, modes: impl Fn(CoreId, TestId) -> Arc<[Mode]>) {
        let mut families = index_vec![Vec::new(); self.soc.cores.len()];
        for (id, instance) in self.soc.instances.iter_enumerated() {
            let mut group = Vec::new();
            for (test, details) in self.soc.cores[instance.core].tests.iter_enumerated() {
                self.model.segments.push(Segment {
                    units: details.kind.units(),
                    splits: details.kind.can_pause()
                        && !self.soc.rules.is_in_lockstep(id)
                        && !self.soc.core_of(id).lends()
                        && !self.soc.core_of(id).borrows(details)
                        && Codec::allowed(self.soc, instance.core, test).is_plain()
                        && self.soc.rules.discipline == Discipline::Preemptive,
                    risk: expected::risk(self.soc, details).map(Arc::new),
                    ..Segment::new(modes(instance.core, test))
                });
                self.parts.push(None);
                let segment = self.tests.push((id, test));
                if details.kind.uses_tam() {
                    group.push(segment);
                }
            }
            if !group.is_empty() {
                families[instance.core].extend(&group);
                self.model.groups.push(group);
                self.instances.push(id);
            }
        }
        self.model.families = families.into_iter().filter(|family| family.len() > 1).collect();
    }
}

/// The registers each way between the pins and a bus at `rate`.
pub(super) fn stages(soc: &Soc, rate: Rate) -> u64 {
    u64::from(soc.tam.pipeline) + u64::from(rate > Rate::TESTER)
}

/// The modes of a test.
struct Choices {
    /// With the chains that we build.
    real: Arc<[Mode]>,
    /// With the shortest chains that are not ruled out.
    ideal: Arc<[Mode]>,
    /// The wires and the chains of the real ones that have a decoder.
    decoded: Vec<(u32, u32)>,
}
