//! The values that `explore` tries.

use clap::ValueEnum;
use itertools::Itertools;

use crate::soc::{Control, Overrides};
use crate::units::Power;

const MAX_POINTS: usize = 1000;
/// The widths that are tried if none is given.
const USUAL_POINTS: u32 = 8;

/// At least one value, in rising order.
#[derive(Clone)]
pub(super) enum Sweep {
    Widths(Vec<u32>),
    Powers(Vec<Power>),
    Controls,
}

impl Sweep {
    pub fn around(width: u32) -> Self {
        let widths = (1..=USUAL_POINTS).map(|step| (2 * width * step).div_ceil(USUAL_POINTS));
        Self::Widths(widths.dedup().collect())
    }

    pub fn key(&self) -> &'static str {
        match self {
            Self::Widths(_) => "tam_width",
            Self::Powers(_) => "power_limit",
            Self::Controls => "control",
        }
    }

    /// Each value as text, as a number, and together with the `given` overrides.
    pub fn settings(&self, given: Overrides) -> Vec<(String, f64, Overrides)> {
        let of_width =
            |&it: &u32| (it.to_string(), it.into(), Overrides { tam_width: Some(it), ..given });
        let of_power = |&it: &Power| {
            (
                it.to_string(),
                it.millionths() as f64,
                Overrides { power_limit: Some(Some(it)), ..given },
            )
        };
        let of_control = |(&it, place): (&Control, u32)| {
            (it.name().into(), place.into(), Overrides { control: Some(it), ..given })
        };
        match self {
            Self::Widths(widths) => widths.iter().map(of_width).collect(),
            Self::Powers(powers) => powers.iter().map(of_power).collect(),
            Self::Controls => (Control::value_variants().iter().zip(0..)).map(of_control).collect(),
        }
    }
}

pub(super) fn widths(text: &str) -> Result<Sweep, String> {
    let width = |text: &str| text.parse::<u32>().map_err(|_| format!("`{text}` is not a width"));
    let values = list(text, |text| width(text).map(u64::from))?;
    Ok(Sweep::Widths(values.into_iter().map(|it| it as u32).collect()))
}

pub(super) fn powers(text: &str) -> Result<Sweep, String> {
    let values = list(text, |text| text.parse().map(Power::millionths))?;
    Ok(Sweep::Powers(values.into_iter().map(|it| Power::from_millionths(it.into())).collect()))
}

/// Reads `4,6,8..64:8`. A range includes its end, and its step is 1 by default.
fn list(text: &str, number: impl Fn(&str) -> Result<u64, String>) -> Result<Vec<u64>, String> {
    let mut values = Vec::new();
    for item in text.split(',').map(str::trim) {
        let (range, step) = item.split_once(':').unwrap_or((item, "1"));
        let (from, to) = range.split_once("..").unwrap_or((range, range));
        let (from, to, step) = (number(from)?, number(to)?, number(step)?);
        if from > to || step == 0 {
            return Err(format!("`{item}` holds no value: a range rises, by a step above zero"));
        }
        let range = std::iter::successors(Some(from), |value| Some(value + step));
        values.extend(range.take_while(|&value| value <= to).take(MAX_POINTS + 1));
        if values.len() > MAX_POINTS {
            return Err(format!(
                "that is more than {MAX_POINTS} values: use a step, as in 8..64:8"
            ));
        }
    }
    Ok(values.into_iter().sorted().dedup().collect())
}
