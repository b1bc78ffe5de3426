//! `socdft explore`: the test time over a range of TAM widths or power limits.

mod plot;
mod sweep;

use std::path::PathBuf;

use itertools::Itertools;

use self::sweep::Sweep;
use super::spec_args::SpecArgs;
use super::{Outcome, table, terminal};
use crate::diagnostic::Result;
use crate::output::{Content, OutputFile};
use crate::plan::{self, Distribution, Expected};
use crate::soc::{Overrides, Soc};
use crate::units::{Cycles, Power};

/// Plan for a range of TAM widths or power limits, and show the trade-off
#[derive(clap::Args)]
#[command(
    after_help = "A LIST has values and ranges with a step, as in 4,6,8..64:8. With nothing \
    to try, the widths go up to twice the spec's.\n\n\
    Example:\n  socdft explore soc.yaml --tam-widths 2..16:2 --svg widths.svg"
)]
pub(super) struct Args {
    /// Try these TAM widths
    #[arg(long, value_name = "LIST", value_parser = sweep::widths, group = "swept")]
    #[arg(conflicts_with = "tam_width")]
    tam_widths: Option<Sweep>,
    /// Try these power limits
    #[arg(long, value_name = "LIST", value_parser = sweep::powers, group = "swept")]
    #[arg(conflicts_with = "power_limit")]
    power_limits: Option<Sweep>,
    /// Try each kind of control
    #[arg(long, group = "swept", conflicts_with = "control")]
    controls: bool,
    /// Print comma-separated values in place of the table and the plot
    #[arg(long)]
    csv: bool,
    /// Also draw the plot in this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    spec: SpecArgs,
}

/// One value of the sweep.
struct Point {
    label: String,
    /// Along the plot's axis.
    place: f64,
    figures: Result<Figures>,
}

struct Figures {
    name: String,
    test_cycles: Cycles,
    lower_bound: Cycles,
    total_cycles: Cycles,
    peak_power: Power,
    expected_cycles: Option<Expected>,
    control: Distribution,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let svg = OutputFile::given(args.svg.as_deref(), Content::Picture, &[])?;
    let sweep =
        match args.tam_widths.or(args.power_limits).or(args.controls.then_some(Sweep::Controls)) {
            Some(sweep) => sweep,
            None => Sweep::around(args.spec.load_quietly(args.spec.overrides())?.0.tam.width),
        };
    let mut remarks = None;
    let mut load = |overrides: Overrides| {
        let (soc, own) = args.spec.load_quietly(overrides)?;
        remarks.get_or_insert_with(|| terminal::report(&own));
        Ok(soc)
    };
    let points =
        sweep.settings(args.spec.overrides()).into_iter().map(|(label, place, overrides)| Point {
            label,
            place,
            figures: load(overrides).and_then(|soc| Figures::of(&soc)),
        });
    let mut points = points.collect_vec();
    if points.iter().all(|point| point.figures.is_err()) {
        return points.remove(points.len() - 1).figures.map(|_| Outcome::Success);
    }
    for Point { label, figures, .. } in &points {
        if let Some(reason) = figures.as_ref().err().and_then(|error| error.diagnostics.first()) {
            terminal::status(format!("no plan at {label}: {}", reason.message));
        }
    }
    svg.iter().try_for_each(|file| file.write(&plot::svg(sweep.key(), &points)))?;
    let mut rows = rows(&sweep, &points);
    if args.csv {
        terminal::print(rows.iter().map(|row| row.join(",") + "\n").join(""))?;
    } else {
        rows[0].iter_mut().for_each(|key| {
            *key = key.replace('_', " ").replace("percent", "%").replace("p f", "p-f")
        });
        let table = table::columns(&rows, 0..rows[0].len());
        terminal::print(format!("{table}\n\n{}\n", plot::text(&points)))?;
    }
    Ok(Outcome::Success)
}

impl Figures {
    fn of(soc: &Soc) -> Result<Self> {
        let plan = plan::fresh(soc)?;
        Ok(Self {
            name: soc.name.clone(),
            test_cycles: plan.test_cycles,
            lower_bound: plan.lower_bound,
            total_cycles: plan.total_cycles,
            peak_power: plan.peak_power(soc),
            expected_cycles: plan.expected_cycles,
            control: Distribution::of(soc, &plan),
        })
    }
}

/// The keys, and then a row for each point. Where there is no plan its figures are empty.
fn rows(sweep: &Sweep, points: &[Point]) -> Vec<Vec<String>> {
    type Column = (&'static str, fn(&Figures) -> String);
    let mut columns: Vec<Column> = vec![
        ("test_cycles", |it| it.test_cycles.to_string()),
        ("lower_bound", |it| it.lower_bound.to_string()),
        ("gap_percent", |it| it.test_cycles.percent_above(it.lower_bound)),
        ("total_cycles", |it| it.total_cycles.to_string()),
        ("peak_power", |it| it.peak_power.to_string()),
    ];
    if points.iter().flat_map(|point| &point.figures).any(|it| it.expected_cycles.is_some()) {
        columns.push(("expected_cycles", |it| {
            it.expected_cycles.iter().map(|it| it.cycles()).join("")
        }));
    }
    if matches!(sweep, Sweep::Controls) {
        columns.push(("lines", |it| it.control.lines().to_string()));
        columns.push(("flip_flops", |it| it.control.flip_flops().to_string()));
    }
    let head = [sweep.key()].into_iter().chain(columns.iter().map(|it| it.0)).map(String::from);
    let row = |point: &Point| {
        let cells = columns.iter().map(|it| point.figures.as_ref().map(it.1).unwrap_or_default());
        [point.label.clone()].into_iter().chain(cells).collect()
    };
    [head.collect()].into_iter().chain(points.iter().map(row)).collect()
}
