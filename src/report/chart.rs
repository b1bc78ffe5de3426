//! The schedule and the power as SVG, over one axis of time.

use std::collections::HashMap;

use askama::Template;
use itertools::Itertools;

use super::grouped;
use crate::plan::packet::SLOTS;
use crate::plan::{Document, Plan, TestEntry};
use crate::soc::Soc;
use crate::units::{Cycles, Power};

const WIDTH: f64 = 900.0;
const LEFT: f64 = 70.0;
const RIGHT: f64 = 40.0;
const TOP: f64 = 12.0;
/// What the axis of time takes below a chart.
const BOTTOM: f64 = 42.0;
const ROW: f64 = 20.0;
/// Rows get lower than [`ROW`] to keep within this.
const ROWS_HEIGHT: f64 = 400.0;
const POWER_HEIGHT: f64 = 130.0;
/// No letter of a label is wider or higher than this.
const LETTER: (f64, f64) = (7.4, 13.0);

#[derive(Clone, Copy)]
pub(super) struct Axis(u64);

/// A text at a place along one axis.
struct Tick {
    at: f64,
    label: String,
}

impl Axis {
    pub fn new(cycles: Cycles) -> Self {
        Self(cycles.0.max(1))
    }

    fn x(self, time: Cycles) -> f64 {
        rounded(LEFT + (WIDTH - LEFT - RIGHT) * time.0 as f64 / self.0 as f64)
    }

    fn ticks(self) -> Vec<Tick> {
        let most =
            ((WIDTH - LEFT - RIGHT) / (LETTER.0 * (grouped(self.0).len() + 5) as f64)) as u64;
        let mut steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
        let step = steps.find(|step| step * most >= self.0).unwrap_or(1);
        (0..=self.0 / step)
            .map(|tick| Tick { at: self.x(Cycles(tick * step)), label: grouped(tick * step) })
            .collect()
    }
}

fn rounded(place: f64) -> f64 {
    (place * 10.0).round() / 10.0
}

/// The frame that both charts have.
struct Frame {
    width: f64,
    height: f64,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    times: Vec<Tick>,
    levels: Vec<Tick>,
}

impl Frame {
    fn new(axis: Axis, bottom: f64, levels: Vec<Tick>) -> Self {
        let bottom = rounded(bottom);
        Self {
            width: WIDTH,
            height: bottom + BOTTOM,
            left: LEFT,
            right: WIDTH - RIGHT,
            top: TOP,
            bottom,
            times: axis.ticks(),
            levels,
        }
    }
}

#[derive(Template)]
#[template(path = "schedule.svg")]
pub(super) struct ScheduleChart {
    title: String,
    frame: Frame,
    bars: Vec<Bar>,
}

/// A test, on a run of neighbouring rows.
struct Bar {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
    hue: usize,
    note: String,
    /// If there is room, with its middle.
    label: Option<(String, f64, f64)>,
}

impl ScheduleChart {
    /// The wires or slots from the top down, and then as few rows as hold the tests that take none.
    pub fn of(plan: &Document) -> Self {
        let (unit, count) = match &plan.packet_bus {
            Some(_) => ("slot", SLOTS),
            None => (
                "wire",
                plan.tests
                    .iter()
                    .flat_map(|test| &test.wires)
                    .fold(plan.tam_width, |most, wire| most.max(wire + 1)),
            ),
        };
        let (axis, row) = (Axis::new(plan.test_cycles), ROW.min(ROWS_HEIGHT / f64::from(count)));
        let below = TOP + row * f64::from(count) + ROW / 2.0;
        let hues: HashMap<_, _> = plan
            .instances
            .iter()
            .zip(0..)
            .map(|(it, index)| (&it.name, (210 + 137 * index) % 360))
            .collect();
        let tests_of =
            plan.tests.iter().map(|it| (&it.core, &it.test)).unique().counts_by(|it| it.0);
        let (mut bars, mut lane_ends) = (Vec::new(), Vec::<Cycles>::new());
        for test in plan.tests.iter().sorted_by_key(|test| test.start) {
            let rows = rows(test);
            let mut places = rows
                .chunk_by(|a, b| a + 1 == *b)
                .map(|run| (TOP + row * f64::from(run[0]), row * run.len() as f64))
                .collect_vec();
            if places.is_empty() {
                let lane =
                    lane_ends.iter().position(|&end| end <= test.start).unwrap_or(lane_ends.len());
                lane_ends.resize(lane_ends.len().max(lane + 1), test.end);
                lane_ends[lane] = test.end;
                places.push((below + ROW * lane as f64, ROW));
            }
            let (x, full) = (axis.x(test.start), format!("{}.{}", test.core, test.test));
            let width = rounded(axis.x(test.end) - x).max(0.5);
            let names = (tests_of[&test.core] > 1).then_some(&full).into_iter().chain([&test.core]);
            let name = names.into_iter().find(|name| LETTER.0 * name.len() as f64 + 4.0 <= width);
            let note = format!(
                "{full}: cycles {} to {}, {}",
                grouped(test.start.0),
                grouped(test.end.0),
                super::count(rows.len() as u64, unit)
            );
            bars.extend(places.into_iter().map(|(y, height)| Bar {
                x,
                y: rounded(y),
                width,
                height: rounded(height).max(0.1),
                hue: hues[&test.core],
                note: note.clone(),
                label: name.filter(|_| height >= LETTER.1).map(|name| {
                    (name.clone(), rounded(x + width / 2.0), rounded(y + height / 2.0))
                }),
            }));
        }
        let stride = ((LETTER.1 * 1.5 / row).ceil() as usize).next_power_of_two();
        let levels = (0..count).step_by(stride).map(|index| Tick {
            at: rounded(TOP + row * (f64::from(index) + 0.5)),
            label: format!("{unit} {index}"),
        });
        let unwired = (!lane_ends.is_empty())
            .then(|| Tick { at: rounded(below + ROW / 2.0), label: "on chip".into() });
        let bottom = if lane_ends.is_empty() {
            below - ROW / 2.0
        } else {
            below + ROW * lane_ends.len() as f64
        };
        let title = format!("The test schedule of {}, over {unit}s and time", plan.name);
        Self { title, frame: Frame::new(axis, bottom, levels.chain(unwired).collect()), bars }
    }
}

/// In rising order. Slots are in the order in which they are dealt out, which keeps those of a test together.
fn rows(test: &TestEntry) -> Vec<u32> {
    let slots = test.packets.iter().flat_map(|packets| packets.packets().ranks());
    test.wires.iter().copied().chain(slots).sorted().collect()
}

#[derive(Template)]
#[template(path = "power.svg")]
pub(super) struct PowerChart {
    title: String,
    frame: Frame,
    outline: String,
    /// Its height.
    limit: Option<f64>,
}

impl PowerChart {
    /// `None` if no test draws any.
    pub fn of(soc: &Soc, plan: &Plan, axis: Axis) -> Option<Self> {
        let (peak, bottom) = (plan.peak_power(soc), TOP + POWER_HEIGHT);
        let top = soc.power_limit.unwrap_or(peak).max(peak);
        let y = |power: Power| {
            rounded(bottom - POWER_HEIGHT * power.millionths() as f64 / top.millionths() as f64)
        };
        let mut steps = plan
            .power_profile(soc)
            .into_iter()
            .map(|(time, power)| format!("H{}V{}", axis.x(time), y(power)));
        let outline = format!("M{LEFT} {bottom}{}Z", steps.join(""));
        let of_limit =
            soc.power_limit.map_or(String::new(), |limit| format!(", under a limit of {limit}"));
        let levels = [
            (Power::default(), "0"),
            (top, if soc.power_limit.is_some() { "limit" } else { "peak" }),
        ];
        let levels = levels.map(|(power, label)| Tick { at: y(power), label: label.into() });
        (peak.millionths() > 0).then(|| Self {
            title: format!("The power peaks at {peak}{of_limit}."),
            frame: Frame::new(axis, bottom, levels.into()),
            outline,
            limit: soc.power_limit.map(y),
        })
    }

    pub fn title(&self) -> &str {
        &self.title
    }
}
