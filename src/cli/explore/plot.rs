//! Test time against the swept value, as text and as SVG.

use itertools::Itertools;

use super::{Figures, Point};
use crate::units::Cycles;

const BAR: u64 = 72;
/// The picture, and the margins around its axes.
const SIZE: (f64, f64) = (640.0, 400.0);
const LEFT: f64 = 100.0;
const RIGHT: f64 = 30.0;
const TOP: f64 = 50.0;
const BOTTOM: f64 = 50.0;
/// The most labels on an axis.
const TICKS: u64 = 8;

fn planned(points: &[Point]) -> Vec<(&Point, &Figures)> {
    points.iter().filter_map(|point| Some((point, point.figures.as_ref().ok()?))).collect()
}

fn longest(points: &[Point]) -> u64 {
    planned(points).iter().map(|(_, it)| it.test_cycles.0).fold(1, u64::max)
}

/// A bar for each point: `#` up to the lower bound, and `+` beyond it.
pub(super) fn text(points: &[Point]) -> String {
    let longest = longest(points);
    let width = points.iter().map(|point| point.label.len()).max().unwrap_or(0);
    let columns = |cycles: Cycles| ((2 * BAR * cycles.0 + longest) / (2 * longest)) as usize;
    let bar = |it: &Figures| {
        let (bound, all) = (columns(it.lower_bound), columns(it.test_cycles));
        format!("{}{} {}", "#".repeat(bound), "+".repeat(all - bound), it.test_cycles)
    };
    let line = |point: &Point| {
        format!(
            "{:>width$} |{}",
            point.label,
            point.figures.as_ref().map_or(" no plan".into(), bar)
        )
    };
    points.iter().map(line).join("\n")
}

/// At least one point has a plan.
pub(super) fn svg(key: &str, points: &[Point]) -> String {
    let (planned, (width, height)) = (planned(points), SIZE);
    let (right, bottom) = (width - RIGHT, height - BOTTOM);
    let steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
    let step = steps.into_iter().find(|step| step * TICKS >= longest(points)).unwrap_or(1);
    let top = longest(points).next_multiple_of(step);
    let (first, last) = (points[0].place, points[points.len() - 1].place);
    let x = |it: &Point| LEFT + (right - LEFT) * (it.place - first) / (last - first).max(1.0);
    let y = |cycles: u64| bottom - (bottom - TOP) * cycles as f64 / top as f64;
    let label = |x: f64, y: f64, anchor: &str, text: &str| {
        format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
    };
    let curve = |cycles: fn(&Figures) -> Cycles, style: &str| {
        let corners = planned.iter().map(|(at, it)| format!("{:.1},{:.1}", x(at), y(cycles(it).0)));
        format!(r#"<polyline points="{}" fill="none" {style}/>"#, corners.format(" "))
    };

    let title = format!("{}: test cycles, and their lower bound (dashed)", planned[0].1.name);
    let mut parts = vec![
        format!(r#"<rect width="{width}" height="{height}" fill="white"/>"#),
        label(width / 2.0, TOP / 2.0, "middle", &title),
        label((LEFT + right) / 2.0, height - 10.0, "middle", &key.replace('_', " ")),
    ];
    for cycles in (0..=top / step).map(|tick| tick * step) {
        parts.push(format!(r##"<path d="M{LEFT} {:.1}H{right}" stroke="#ddd"/>"##, y(cycles)));
        parts.push(label(LEFT - 8.0, y(cycles) + 4.0, "end", &cycles.to_string()));
    }
    let mut labelled = f64::MIN;
    for point in points {
        if x(point) - labelled >= (right - LEFT) / (2 * TICKS) as f64 {
            labelled = x(point);
            parts.push(label(labelled, bottom + 18.0, "middle", &point.label));
        }
    }
    parts.push(curve(|it| it.lower_bound, r##"stroke="#777" stroke-dasharray="5 4""##));
    parts.push(curve(|it| it.test_cycles, r##"stroke="#1f5fa8" stroke-width="2""##));
    parts.extend(planned.iter().map(|(point, it)| {
        let (x, y, note) = (x(point), y(it.test_cycles.0), format!("{}: {}", point.label, it.test_cycles));
        format!(r##"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="#1f5fa8"><title>{note}</title></circle>"##)
    }));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"sans-serif\" font-size=\"12\">\n{}\n</svg>\n",
        parts.join("\n")
    )
}
