//! The schedule as a text chart: wires down, time across.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::ranges;
use crate::plan::{Document, TestEntry};

const COLUMNS: usize = 80;
const IDLE: char = '.';

/// Neighbouring wires that look alike share a line. Tests without wires, as all are in a packet TAM,
/// get as few lines as hold them.
pub(super) fn chart(plan: &Document) -> String {
    let mut wires: BTreeMap<u32, Vec<&TestEntry>> = BTreeMap::new();
    let mut unwired: Vec<Vec<&TestEntry>> = Vec::new();
    for test in plan.tests.iter().sorted_by_key(|test| test.start) {
        test.wires.iter().for_each(|&wire| wires.entry(wire).or_default().push(test));
        if test.wires.is_empty() {
            match unwired.iter_mut().find(|lane| lane[lane.len() - 1].end <= test.start) {
                Some(lane) => lane.push(test),
                None => unwired.push(vec![test]),
            }
        }
    }
    let tests_of = plan.tests.iter().map(|it| (&it.core, &it.test)).unique().counts_by(|it| it.0);
    let name = |test: &TestEntry| match tests_of[&test.core] {
        1 => test.core.clone(),
        _ => format!("{}.{}", test.core, test.test),
    };
    let draw = |tests: &[&TestEntry]| line(tests, plan.test_cycles.0, &name);

    let wired = wires.iter().map(|(&wire, tests)| (wire, draw(tests))).collect_vec();
    let alike = wired.chunk_by(|a, b| a.0 + 1 == b.0 && a.1 == b.1);
    let alike = alike.map(|it| (ranges(&it.iter().map(|it| it.0).collect_vec()), it[0].1.clone()));
    let mut rows = alike.chain(unwired.iter().map(|tests| ("-".into(), draw(tests)))).collect_vec();
    rows.insert(0, ("wires".into(), format!("0{:>1$}", plan.test_cycles.0, COLUMNS - 1)));
    let width = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    rows.iter().map(|(wires, line)| format!("{wires:>width$}  {line}")).join("\n")
}

/// A test reads `[name===]`, with as much of that as it has room for. One that is far shorter than a
/// column may not show.
fn line(tests: &[&TestEntry], cycles: u64, name: &impl Fn(&TestEntry) -> String) -> String {
    let column = |time: u64| ((2 * COLUMNS as u64 * time + cycles) / (2 * cycles)) as usize;
    let mut line = String::new();
    for test in tests {
        let (from, to) = (column(test.start.0), column(test.end.0));
        line.extend(std::iter::repeat_n(IDLE, from - line.len()));
        match to - from {
            0 => {}
            1 => line.push('|'),
            columns => {
                let (name, room) = (name(test), columns - 2);
                let name = if name.len() <= room { &name } else { "" };
                line += &format!("[{name:=<room$}]");
            }
        }
    }
    line.extend(std::iter::repeat_n(IDLE, COLUMNS - line.len()));
    line
}
