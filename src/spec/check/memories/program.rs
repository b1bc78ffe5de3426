//! What a controller runs: its March test, its backgrounds and its pauses.

use itertools::Itertools;

use super::Group;
use crate::soc::memory::{Array, Background, March, NAMED, Pause, Program};
use crate::spec::check::{Chip, all};
use crate::spec::format::{Memory, Retention, Scalar, Text};
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::{self, At, Span};
use crate::units::parse_decimal;

const BACKGROUNDS: [&str; 5] =
    ["solid", "checkerboard", "row_stripe", "column_stripe", "intra_word"];
/// Each unit of time, and the decimals that make it picoseconds.
const UNITS: [(&str, u32); 5] = [("ns", 3), ("us", 6), ("µs", 6), ("ms", 9), ("s", 12)];

/// What the members that have `key` say, on which they must agree.
fn agreed<'a, T: PartialEq>(
    group: &Group<'a>,
    key: &str,
    read: impl Fn(&'a Memory, &mut Report) -> Option<(Span, Option<T>)>,
    report: &mut Report,
) -> Option<Option<T>> {
    let given = group.members.iter().filter_map(|member| read(member, report)).collect_vec();
    let given: Vec<_> = all(given.into_iter().map(|(span, value)| Some((span, value?))))?;
    if let Some((span, _)) = given.iter().find(|other| other.1 != given[0].1) {
        let message = format!("the memories of controller `{}` differ in `{key}`", group.name);
        return report.refuse(
            *span,
            "conflicting_keys",
            message,
            "give it for one of them: it holds for all",
        );
    }
    Some(given.into_iter().next().map(|(_, value)| value))
}

pub(super) fn check(group: &Group<'_>, arrays: &[Array], report: &mut Report) -> Option<Program> {
    let retention = group.members.iter().any(|member| member.retention.is_some());
    let read = |memory: &Memory, report: &mut Report| {
        memory.march.as_ref().map(|text| (text.span, march(text, retention, report)))
    };
    let march = agreed(group, "march", read, report);
    let width = arrays.iter().map(|array| array.width).fold(0, u32::max);
    let read = |memory: &Memory, report: &mut Report| {
        let list = memory.backgrounds.as_ref()?;
        let each = all::<_, Vec<_>>(list.iter().map(|text| backgrounds(text, width, report)));
        Some((list.span, each.map(|each| each.concat())))
    };
    let backgrounds = agreed(group, "backgrounds", read, report)?.unwrap_or_default();
    let backgrounds =
        backgrounds.iter().enumerate().filter(|&(at, it)| !backgrounds[..at].contains(it));
    let backgrounds = backgrounds.map(|(_, it)| it.clone()).pad_using(1, |_| solid()).collect();
    let masks = arrays.iter().any(|array| array.lane.is_some());
    Some(Program::new(march?.or_else(|| March::named(NAMED[0].0))?, backgrounds, masks, retention))
}

fn march(text: &Text, retention: bool, report: &mut Report) -> Option<March> {
    let march = if text.contains('(') {
        March::parse(text).map(Some).unwrap_or_else(|fault| {
            let help = "write elements such as \"any(w0); up(r0,w1); down(r1,w0)\"";
            report.refuse(
                text.span,
                "invalid_march",
                format!("this is no March test: {fault}"),
                help,
            )
        })?
    } else {
        March::named(text).or_else(|| {
            let names = NAMED.iter().map(|named| named.0).join(", ");
            let help = format!("use one of {names}, or March notation");
            report.refuse(
                text.span,
                "invalid_march",
                format!("no March test is named `{text}`"),
                help,
            )
        })?
    };
    if march.pauses() && !retention {
        let message = "this March test has pauses, but nothing says how long they are";
        return report.refuse(
            text.span,
            "missing_key",
            message,
            "add `retention: { pause: CYCLES }`",
        );
    }
    Some(march)
}

fn solid() -> Background {
    Background::Repeated(vec![false])
}

fn backgrounds(text: &Text, width: u32, report: &mut Report) -> Option<Vec<Background>> {
    let is_bits = (1..=limits::WORD_BITS as usize).contains(&text.len())
        && text.chars().all(|digit| "01".contains(digit));
    Some(match text.as_str() {
        "solid" => vec![solid()],
        "checkerboard" => vec![Background::Checkerboard],
        "row_stripe" => vec![Background::RowStripe],
        "column_stripe" => vec![Background::ColumnStripe],
        "intra_word" => [solid()].into_iter().chain(Background::within_words(width)).collect(),
        _ if is_bits => {
            vec![Background::Repeated(text.chars().rev().map(|it| it == '1').collect())]
        }
        _ => {
            let help = format!("use `{}`, or bits such as \"0011\"", BACKGROUNDS.join("`, `"));
            return report.refuse(
                text.span,
                "invalid_background",
                format!("`{text}` is no background"),
                help,
            );
        }
    })
}

pub(super) fn pause(group: &Group<'_>, chip: &Chip<'_>, report: &mut Report) -> Option<Pause> {
    let read = |memory: &Memory, report: &mut Report| {
        memory.retention.as_ref().map(|it| (it.span, retention(it, chip, report)))
    };
    agreed(group, "retention", read, report).map(Option::unwrap_or_default)
}

fn retention(written: &Retention, chip: &Chip<'_>, report: &mut Report) -> Option<Pause> {
    let least = cycles(&written.pause, chip, report)?;
    let is_fixed = written.fixed.as_deref() == Some(&true);
    let Some(longest) = &written.longest else {
        return Some(Pause { least, most: is_fixed.then_some(least) });
    };
    if is_fixed {
        let message = "a fixed pause has only one length";
        return report.refuse(
            longest.span,
            "conflicting_keys",
            message,
            "remove `longest` or `fixed`",
        );
    }
    let most = cycles(longest, chip, report)?;
    if most < least {
        let message = format!("the longest pause has {most} cycles, but the shortest has {least}");
        return report.refuse(longest.span, "out_of_range", message, "swap them");
    }
    Some(Pause { least, most: Some(most) })
}

/// A count, or a time that is rounded up to whole cycles.
fn cycles(written: &At<Scalar>, chip: &Chip<'_>, report: &mut Report) -> Option<u64> {
    let text = written.0.as_str();
    let time = UNITS
        .iter()
        .find_map(|&(unit, decimals)| parse_decimal(text.strip_suffix(unit)?.trim_end(), decimals));
    let count = match (time, chip.tester) {
        (Some(time), Some(tester)) => {
            i128::try_from((u128::from(time) * u128::from(tester.0)).div_ceil(1_000_000_000_000))
                .ok()
        }
        (Some(_), None) => {
            let message = "this time means nothing without the tester's frequency";
            let help = "add `tester: { frequency: 100 MHz }` to the spec, or give cycles";
            return report.refuse(written.span, "missing_key", message, help);
        }
        (None, _) => yaml::integer(text),
    };
    let count = count.and_then(|count| u64::try_from(count).ok());
    count.filter(|count| (1..=limits::CYCLES.most).contains(count)).or_else(|| {
        let help =
            format!("use from 1 to {} cycles, or a time such as `10 ms`", limits::CYCLES.most);
        report.refuse(written.span, "out_of_range", format!("`{text}` is not a pause"), help)
    })
}
