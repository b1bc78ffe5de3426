//! The LFSR and the MISR of a core's wrapper.

use super::constant::Constant;
use crate::diagnostic::Diagnostic;
use crate::gf2::{Feedback, Polynomial};
use crate::soc::Bist;
use crate::spec::format::{self, Text};
use crate::spec::report::Report;
use crate::spec::yaml::Span;

const DEFAULT_WIDTH: u32 = 32;
/// The golden ratio's bits, repeated. A seed with few ones would start with a run of poor patterns.
const DEFAULT_SEED: u64 = 0x9e37_79b9_7f4a_7c15;

/// `None` also for a core that needs none.
pub(super) fn check(core: &format::Core, scan_chains: usize, report: &mut Report) -> Option<Bist> {
    if core.tests.iter().all(|test| test.random_patterns.is_none()) {
        let unused = core.wrapper_bist.as_ref().filter(|_| core.tests.flaws == 0)?;
        let message = format!("core `{}` has no test that uses its `wrapper_bist`", core.name);
        let help = "add a test with `random_patterns`";
        report.add(unused.span, Diagnostic::warning("unused_bist", message).help(help));
        return None;
    }
    let default = format::Bist::default();
    let written = match &core.wrapper_bist {
        Some(bist) if bist.flaws > 0 => return None,
        bist => bist.as_deref().unwrap_or(&default),
    };
    let format::Bist { chains, lfsr, misr } = written;
    let generator = polynomial(lfsr.width, &lfsr.polynomial, core.name.span, report);
    let divisor = polynomial(misr.width, &misr.polynomial, core.name.span, report);
    let seed = generator.as_ref().and_then(|generator| seed(lfsr, generator.degree(), report));
    let most = divisor.as_ref()?.degree();
    if let Some(chains) = chains.as_ref().filter(|chains| chains.value > most) {
        let message = format!("a MISR of width {most} cannot observe {chains} chains");
        return report.refuse(chains.span, "out_of_range", message, "use fewer, or widen the MISR");
    }
    Some(Bist {
        chains: chains.as_deref().copied().unwrap_or(most.min(scan_chains as u32 + 1)),
        lfsr: Feedback { polynomial: generator?, form: lfsr.form },
        seed: seed?,
        misr: Feedback { polynomial: divisor?, form: misr.form },
    })
}

fn polynomial(
    width: Option<u32>,
    written: &Option<Text>,
    core: Span,
    report: &mut Report,
) -> Option<Polynomial> {
    let Some(text) = written else {
        let width = width.unwrap_or(DEFAULT_WIDTH);
        return Polynomial::primitive(width).or_else(|| {
            let message = format!("there is no default polynomial of degree {width}");
            report.refuse(core, "invalid_polynomial", message, "give a `polynomial`")
        });
    };
    let polynomial: Polynomial = text.parse().map(Some).unwrap_or_else(|help: String| {
        let message = format!("`{text}` is not a feedback polynomial");
        report.refuse(text.span, "invalid_polynomial", message, help)
    })?;
    let degree = polynomial.degree();
    if let Some(width) = width.filter(|&width| width != degree) {
        let message = format!("the polynomial has degree {degree}, but `width` is {width}");
        return report.refuse(text.span, "width_mismatch", message, "leave one of them out");
    }
    if !polynomial.is_primitive() {
        let message = format!("`{text}` is not primitive, so its period is not the longest");
        let help = format!("give `width: {degree}` in its place for one that is");
        report.add(text.span, Diagnostic::warning("not_primitive", message).help(help));
    }
    Some(polynomial)
}

fn seed(lfsr: &format::Lfsr, width: u32, report: &mut Report) -> Option<Vec<bool>> {
    let Some(written) = &lfsr.seed else {
        return Some((0..width).map(|bit| DEFAULT_SEED >> (bit % u64::BITS) & 1 == 1).collect());
    };
    let seed = Constant::read(written, report)?.bits(width, "the LFSR", report)?;
    if !seed.contains(&true) {
        let message = "an LFSR never leaves a seed of zero";
        return report.refuse(written.span, "out_of_range", message, "set at least one bit");
    }
    Some(seed)
}
