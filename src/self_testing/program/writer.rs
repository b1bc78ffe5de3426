//! Chooses the rows of each session, by running them on the model and simulating the faults.

use itertools::{Itertools, izip};

use super::Row;
use crate::bits::number_of;
use crate::random::Random;
use crate::self_testing::Options;
use crate::self_testing::circuit::{Bus, Circuit, LEAST_WIDTH, Role, Session, ones};
use crate::self_testing::coverage::Faults;
use crate::self_testing::model::Model;

/// The seeds that functional self-test tries for each one that it keeps.
const CANDIDATES: usize = 4;
/// A narrow signature is compared after so many cycles, so that an error has less time to vanish.
const CHECK_INTERVAL: u32 = 8;

pub(super) struct Unit<'a> {
    pub node: usize,
    pub inputs: &'a Bus,
    pub faults: &'a Faults<'a>,
    pub detected: Vec<bool>,
    /// The faults that some session so far could have detected.
    pub judged: Vec<bool>,
    /// How many of its sessions have ended.
    pub turn: usize,
    pub stored: usize,
}

pub(super) struct Writer<'a> {
    pub circuit: &'a Circuit,
    pub options: &'a Options,
    pub units: Vec<Unit<'a>>,
    pub model: Model<'a>,
    pub random: Random,
    /// The present session, the unit of each of its probes, and its rows so far.
    pub number: usize,
    pub tested: Vec<usize>,
    pub rows: Vec<Row>,
}

impl<'a> Writer<'a> {
    fn present(&self) -> &'a Session {
        &self.circuit.sessions[self.number]
    }

    pub(super) fn session(&mut self, number: usize) -> Vec<Row> {
        self.number = number;
        let session = self.present();
        let place = |node| self.units.iter().position(|unit| unit.node == node);
        self.tested = session.probes.iter().filter_map(|probe| place(probe.unit)).collect();
        match &self.circuit.microprogram {
            Some(program) if program.sessions.is_none() => self.iterate(program.steps.len() as u32),
            _ => self.pipeline(),
        }
        // The last responses travel to their registers, which show them a cycle later.
        self.append(self.running("the last responses", session.depth + 1), true);
        self.tested.iter().for_each(|&unit| self.units[unit].turn += 1);
        std::mem::take(&mut self.rows)
    }

    /// A row of one cycle that seeds the generators at random.
    fn seeds(&mut self, comment: &str) -> Row {
        let mut columns = self.present().fixed.clone();
        for &column in &self.present().seeds {
            let most = ones(self.circuit.nodes[column].width);
            columns.push((column, self.random.word() % most + 1));
        }
        Row { comment: comment.into(), cycles: 1, seeding: true, columns, ..Row::default() }
    }

    fn running(&self, comment: &str, cycles: u32) -> Row {
        let columns = self.present().fixed.clone();
        Row { comment: comment.into(), cycles, columns, ..Row::default() }
    }

    /// One pattern a clock.
    fn pipeline(&mut self) {
        let session = self.present();
        let first = Row { clearing: true, cycles: session.depth + 1, ..self.seeds("seeds") };
        self.append(first, false);
        for choice in 0..session.operators.iter().map(|it| it.1).max().unwrap_or(1) {
            let mut row = self.running("random patterns", self.options.patterns);
            row.columns.extend(session.operators.iter().map(|it| (it.0, (choice % it.1) as u64)));
            row.cycles =
                self.gains(&[&row]).iter().flatten().flatten().max().map_or(0, |last| last + 1)
                    as u32;
            self.apply(vec![row]);
        }
        let circulates = session.roles.iter().any(|it| it.1 == Role::Circulate);
        for (probe, unit) in izip!(&session.probes, self.tested.clone()) {
            let mut rows = Vec::new();
            for vector in self.missing_vectors(unit) {
                let name = &self.circuit.nodes[probe.unit].label;
                let mut row =
                    Row { cycles: probe.hold, ..self.seeds(&format!("a vector for {name}")) };
                for feed in &probe.feeds {
                    let width = feed.bits.len() as u32;
                    let wanted = number_of(&vector[feed.bits.clone()]);
                    let seed = feed.undo.iter().fold(wanted, |value, it| it.apply(value, 0, width));
                    row.columns.retain(|it| it.0 != feed.column);
                    row.columns.push((feed.column, seed));
                }
                rows.push(row);
                rows.extend(circulates.then(|| self.running("its response", 1)));
            }
            if !rows.is_empty() && !circulates {
                rows.push(self.running("they reach the unit", session.depth + 1));
            }
            self.apply(rows);
        }
    }

    /// The microprogram runs on its own results, and is seeded again while that finds more faults.
    fn iterate(&mut self, period: u32) {
        let first = self.seeds("seeds");
        // One cycle rewinds the microprogram, and one run gives every register a known value.
        for cycles in [1, period] {
            self.append(Row { clearing: true, cycles, ..first.clone() }, false);
        }
        self.apply(vec![Row { cycles: period, ..first }]);
        for _ in 0..self.options.stored_patterns {
            if self.tested.iter().all(|&unit| self.is_covered(unit)) {
                break;
            }
            let candidates = (0..CANDIDATES).map(|_| {
                let seeds = Row { cycles: period, ..self.seeds("seeds, and one run") };
                let cycles = self.options.patterns.div_ceil(period).saturating_sub(1) * period;
                let comment = "runs on its own results".into();
                let mut rest = Row { comment, cycles, seeding: false, ..seeds.clone() };
                let firsts =
                    self.gains(&[&seeds, &rest]).into_iter().flatten().flatten().collect_vec();
                rest.cycles = firsts.iter().max().map_or(0, |&last| last as u32 / period * period);
                (firsts.len(), vec![seeds, rest])
            });
            let Some((1.., rows)) = candidates.max_by_key(|it| it.0) else { break };
            self.tested.iter().for_each(|&unit| self.units[unit].stored += 1);
            self.apply(rows);
        }
    }

    fn is_covered(&self, unit: usize) -> bool {
        let Unit { faults, detected, .. } = &self.units[unit];
        let count = detected.iter().filter(|&&it| it).count();
        count + self.options.may_miss(faults.detectable(detected)) >= faults.detectable(detected)
    }

    /// Few generated patterns that bring the unit to the wanted coverage, as far as this session can.
    fn missing_vectors(&mut self, unit: usize) -> Vec<Vec<bool>> {
        let Unit { faults, detected, judged, turn, stored, .. } = &mut self.units[unit];
        if detected.iter().all(|&it| it) {
            return Vec::new();
        }
        let mut vectors = faults.vectors();
        let firsts = faults.firsts(*turn, &vectors);
        let reached = firsts.iter().positions(Option::is_some);
        let fresh = reached.filter(|&fault| !std::mem::replace(&mut judged[fault], true));
        let spared = self.options.may_miss(fresh.count());
        // Each pass keeps those that are the first to detect a missing fault, the best in front.
        let mut gains = Vec::new();
        for _ in 0..2 {
            vectors.reverse();
            let mut counts = vec![0; vectors.len()];
            let firsts = izip!(faults.firsts(*turn, &vectors), &*detected);
            firsts
                .filter_map(|(first, &seen)| first.filter(|_| !seen))
                .for_each(|it| counts[it] += 1);
            let kept = izip!(counts, vectors).filter(|it| it.0 > 0);
            (gains, vectors) = kept.sorted_by_key(|it| std::cmp::Reverse(it.0)).unzip();
        }
        let needed = (0..gains.len()).take_while(|&at| gains[at..].iter().sum::<usize>() > spared);
        vectors.truncate(needed.count().min(self.options.stored_patterns as usize - *stored));
        *stored += vectors.len();
        vectors
    }

    /// For each probe and each fault not yet detected, the first cycle of `rows` that would detect it.
    fn gains(&self, rows: &[&Row]) -> Vec<Vec<Option<usize>>> {
        let mut patterns = vec![Vec::new(); self.tested.len()];
        let mut model = self.model.clone();
        // While a register that circulates is seeded, its response is lost.
        let circulates = self.present().roles.iter().any(|it| it.1 == Role::Circulate);
        for row in rows {
            model.run(self.number, row, |model| {
                for (patterns, &unit) in izip!(&mut patterns, &self.tested) {
                    let counts = !(circulates && row.seeding);
                    patterns.extend(counts.then(|| model.read(self.units[unit].inputs)));
                }
            });
        }
        let gains = |(patterns, &unit): (Vec<_>, &usize)| {
            let Unit { faults, detected, turn, .. } = &self.units[unit];
            if patterns.is_empty() || detected.iter().all(|&it| it) {
                return Vec::new();
            }
            let firsts = izip!(faults.firsts(*turn, &patterns), detected);
            firsts.map(|(first, &seen)| first.filter(|_| !seen)).collect()
        };
        izip!(patterns, &self.tested).map(gains).collect()
    }

    /// Appends rows whose patterns count.
    fn apply(&mut self, rows: Vec<Row>) {
        for (gains, &unit) in izip!(self.gains(&rows.iter().collect_vec()), &self.tested) {
            izip!(&mut self.units[unit].detected, gains)
                .for_each(|(it, gain)| *it |= gain.is_some());
        }
        let session = self.present();
        let width = |&node: &usize| self.circuit.nodes[node].width as usize;
        let is_narrow = session.signatures.iter().any(|node| width(node) < LEAST_WIDTH);
        let is_lost =
            session.signatures.iter().any(|&it| session.role(it) == Some(Role::Circulate));
        // A row restarts the microprogram, so it must hold whole runs.
        let working = self.circuit.microprogram.as_ref().filter(|it| it.sessions.is_none());
        let interval =
            CHECK_INTERVAL.next_multiple_of(working.map_or(1, |it| it.steps.len() as u32));
        for row in rows {
            let most = if is_narrow { interval } else { u32::MAX };
            for done in (0..row.cycles).step_by(most as usize) {
                let part = Row { cycles: most.min(row.cycles - done), ..row.clone() };
                self.append(part, is_narrow || is_lost && row.seeding);
            }
        }
    }

    fn append(&mut self, mut row: Row, is_compared: bool) {
        let signatures = self.present().signatures.iter().filter(|_| is_compared);
        let mut expected = Vec::new();
        self.model.run(self.number, &row, |model| {
            expected = signatures.clone().map(|&node| (node, model.signature(node))).collect();
        });
        row.expected = expected;
        self.rows.push(row);
    }
}
