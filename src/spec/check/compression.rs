//! Which tests may be compressed, how, and to what end.

use itertools::Itertools;

use super::references::References;
use crate::diagnostic::Diagnostic;
use crate::soc::{Architecture, Compression, TestRef};
use crate::spec::format::{Scheme, Spec};
use crate::spec::report::Report;
use crate::units::Power;

/// `Some(None)` if the spec asks for none.
pub(super) fn check(
    spec: &Spec,
    references: &References<'_>,
    report: &mut Report,
) -> Option<Option<Compression>> {
    let Some(written) = &spec.compression else { return Some(None) };
    if spec.tam.as_ref()?.architecture == Architecture::Packet {
        let message = "a packet port takes a fixed number of bits for each shift";
        let help = "remove `compression`, or use another architecture";
        return report.refuse(written.span, "not_on_packets", message, help);
    }
    let time_weight = written.time_weight.as_ref().map_or(Some(Compression::WHOLE), |weight| {
        let millionths = weight.0.parse().ok().map(Power::millionths);
        millionths.filter(|&it| it <= Compression::WHOLE).or_else(|| {
            let message = format!("`time_weight` cannot be {}", weight.0);
            report.refuse(weight.span, "out_of_range", message, "use 0 to 1, with up to 6 decimals")
        })
    });
    let named = written.only.as_ref().map(|names| references.of_list(names, report));
    let generated = references.written().filter(|(_, test)| test.faults.is_some());
    let generated = generated.map(|(id, _)| id).collect_vec();
    let tests: Vec<_> = match named {
        Some(named) => {
            named?.into_iter().filter(|id| generated.binary_search(id).is_ok()).collect()
        }
        None => generated,
    };
    if tests.is_empty() {
        let message = "no test has free bits to compress";
        let warning = Diagnostic::warning("no_compression", message);
        report.add(
            written.span,
            warning.help("only tests with `faults` do, on a core with a netlist"),
        );
    }
    let allows = |scheme| written.schemes.as_ref().is_none_or(|schemes| schemes.contains(&scheme));
    let of_core = |(id, test): TestRef| (references.instances.list[id].core, test);
    Some(Some(Compression {
        selective: allows(Scheme::SelectiveEncoding),
        repeat: allows(Scheme::VectorRepeat),
        time_weight: time_weight?,
        tests: tests.into_iter().map(of_core).sorted().dedup().collect(),
    }))
}
