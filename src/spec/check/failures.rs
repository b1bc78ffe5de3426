//! The chance that a test fails, and how soon.

use crate::diagnostic::Diagnostic;
use crate::soc::TestKind;
use crate::spec::format::{Decimal, Detection};
use crate::spec::report::Report;
use crate::spec::yaml::At;

/// The curve of [`Test::failures`](crate::soc::Test::failures).
pub(super) fn curve(
    kind: TestKind,
    probability: Option<&At<Decimal>>,
    detection: Option<&At<Vec<At<Detection>>>>,
    report: &mut Report,
) -> Option<Vec<(u64, f64)>> {
    let Some(written) = probability else {
        let Some(detection) = detection else { return Some(Vec::new()) };
        let message = "`detection` shares out a `defect_probability`, but the test has none";
        return report.refuse(
            detection.span,
            "missing_key",
            message,
            "add one, or remove `detection`",
        );
    };
    let (probability, units) = (fraction("probability", written, report), kind.units());
    let mut shares = vec![(0, 0.0)];
    match (kind, detection) {
        (TestKind::Random { .. }, _) => {
            let message =
                "a signature is read after the last test, so this one cannot end the test early";
            report.add(written.span, Diagnostic::note("late_verdict", message));
            return Some(Vec::new());
        }
        (TestKind::SelfTest { .. }, Some(detection)) => {
            let message = "a self-test has one verdict, at its end";
            return report.refuse(
                detection.span,
                "conflicting_keys",
                message,
                "remove `detection`",
            );
        }
        (TestKind::SelfTest { .. }, None) => shares.extend((units > 1).then_some((units - 1, 0.0))),
        (_, detection) => {
            for point in detection.into_iter().flat_map(|points| points.iter()) {
                let (share, last) =
                    (fraction("share", &point.share, report)?, shares[shares.len() - 1]);
                if point.patterns <= last.0 || point.patterns >= units || share < last.1 {
                    let message = format!(
                        "{} patterns with a share of {share} do not fit here",
                        point.patterns
                    );
                    let help = format!(
                        "list rising counts below the test's {units}, with shares that do not fall"
                    );
                    return report.refuse(point.span, "out_of_range", message, help);
                }
                shares.push((point.patterns, share));
            }
        }
    }
    let probability = probability?;
    let curve =
        shares.into_iter().chain([(units, 1.0)]).map(|(at, share)| (at, share * probability));
    Some(curve.filter(|_| probability > 0.0).collect())
}

pub(super) fn fraction(what: &str, written: &At<Decimal>, report: &mut Report) -> Option<f64> {
    let text = &written.0;
    text.replace('_', "").parse().ok().filter(|it| (0.0..=1.0).contains(it)).or_else(|| {
        let message = format!("`{text}` is not a {what}");
        report.refuse(written.span, "out_of_range", message, "use a number from 0 to 1")
    })
}
