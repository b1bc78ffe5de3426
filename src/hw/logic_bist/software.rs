//! The same self-test as C for an embedded processor: one routine, and a record for each core.

use askama::Template;
use itertools::Itertools;

use crate::bist::Design;
use crate::bist::compactor::columns;
use crate::bist::generator::Generator;
use crate::bits::number_of;
use crate::gf2::linear::Bits;
use crate::gf2::{Feedback, Form};
use crate::netlist::{Controls, Netlist};
use crate::verilog::{Comment, Direction};

/// The name and the text of the files that all records share.
pub(crate) const ROUTINE: [(&str, &str); 2] = [
    ("socdft_bist.h", include_str!("../../../templates/logic_bist.h")),
    ("socdft_bist.c", include_str!("../../../templates/logic_bist.c")),
];

#[derive(Template)]
#[template(path = "logic_bist_record.c")]
struct Record<'a> {
    name: &'a str,
    legend: Vec<String>,
    /// The type, the name and the lines of each.
    arrays: Vec<(&'static str, String, Vec<String>)>,
    kind: &'static str,
    width: usize,
    steps: usize,
    slots: usize,
    taps: usize,
    sessions: usize,
    signature_width: usize,
}

/// What the bits of a stimulus and of a response are called: the flip-flops, and then the inputs or outputs.
pub(crate) fn bit_names(netlist: &Netlist) -> [Vec<String>; 2] {
    let state = || netlist.flip_flops.iter().map(|it| netlist.nets[it.q].name.clone());
    let data = netlist.marks(Controls::of(netlist).data);
    let inputs = netlist.port_bits(Direction::Input).zip(netlist.port_bit_names(Direction::Input));
    let inputs = inputs.filter(|(net, _)| data[*net]).map(|(_, name)| name);
    [
        state().chain(inputs).collect(),
        state().chain(netlist.port_bit_names(Direction::Output)).collect(),
    ]
}

/// The record `name` of one member. Software has no weights, flips, gated chains or launch at speed.
pub(crate) fn record(
    name: &str,
    netlist: &Netlist,
    design: &Design,
    index: usize,
) -> Option<String> {
    let Design { hookup, program, misr, .. } = design;
    if program.has_weights()
        || !program.flips.is_empty()
        || design.quiets_inputs()
        || !hookup.launch.is_empty()
    {
        return None;
    }
    let (member, width, signature_width) =
        (&hookup.members[index], program.generator.width(), misr.width() as usize);
    let (kind, feedbacks) = match &program.generator {
        Generator::Lfsr(all) if all[0].form == Form::External => {
            ("EXTERNAL", all.iter().map(taps).collect())
        }
        Generator::Lfsr(all) => ("INTERNAL", all.iter().map(taps).collect()),
        Generator::Cellular(rules) => {
            ("CELLULAR", vec![rules.iter().positions(|&it| it).collect()])
        }
        Generator::Counter(_) => ("COUNTER", vec![Bits::default()]),
    };
    let slots = hookup.stimulus(member).into_iter().zip(0..).sorted().collect_vec();
    let slot = |&(place, bit): &(usize, usize)| {
        format!("{{{}, {}, {bit}}}", hookup.slots[place].step, hookup.slots[place].channel)
    };
    let columns = columns(member, signature_width);
    let chained = member.chains.iter().zip(&columns);
    let chained = chained
        .flat_map(|(chain, column)| (1..).zip(chain.iter().rev()).map(move |it| (it, column)));
    let direct = member.seen.iter().map(|cell| (0, cell)).zip(&columns[member.chains.len()..]);
    let entries = chained
        .chain(direct)
        .filter_map(|((step, &cell), column)| Some((step, member.response(cell)?, column)));
    let entries = entries
        .sorted()
        .map(|(step, bit, [a, b, c])| format!("{{{step}, {bit}, {{{a}, {b}, {c}}}}}"));
    let entries = entries.collect_vec();

    let channels =
        program.shifter[..hookup.channels].iter().map(|stages| stages.iter().copied().collect());
    let mut arrays = vec![
        words("channels", channels.collect(), width),
        words("feedbacks", feedbacks, width),
        words("seeds", program.sessions.iter().map(|it| it.seed).collect(), width),
        words("signature_feedback", vec![taps(misr)], signature_width),
        words(
            "signature",
            vec![design.results[index].signatures[design.checks.len()]],
            signature_width,
        ),
        ("struct socdft_bist_slot", "slots".into(), lines(slots.iter().map(slot), 6)),
        ("struct socdft_bist_tap", "taps".into(), lines(entries.iter().cloned(), 4)),
    ];
    let mut sessions = Vec::new();
    for (number, session) in program.sessions.iter().enumerate() {
        let stored = session.stored.as_ref().map_or("0, 0".into(), |stored| {
            let own = || {
                slots.iter().map(|it| it.0).filter(|&it| hookup.slots[it].channel < stored.channels)
            };
            let bits = stored
                .patterns
                .iter()
                .flat_map(|bits| own().map(|it| bits[it]))
                .chain([false])
                .collect_vec();
            let bytes = bits.chunks(8).map(|bits| format!("{:#04x}", number_of(bits)));
            arrays.push(("uint8_t", format!("stored_{number}"), lines(bytes, 15)));
            format!("{}, stored_{number}", stored.channels)
        });
        let [seed, feedback] = [number, session.polynomial].map(|place| place * width.div_ceil(32));
        sessions.push(format!(
            "{{{}, seeds + {seed}, feedbacks + {feedback}, {stored}}}",
            session.patterns
        ));
    }
    arrays.push(("struct socdft_bist_session", "sessions".into(), sessions));
    // No line of a comment may end in a backslash, or in the trigraph for one.
    let legend =
        ["Stimulus", "Response"].into_iter().zip(bit_names(netlist)).map(|(what, names)| {
            Comment::new(&format!("- {what}: {}", names.join(", ")), 0).to_string()
        });
    let record = Record {
        name,
        legend: legend.collect(),
        arrays,
        kind,
        width,
        steps: hookup.period(),
        slots: slots.len(),
        taps: entries.len(),
        sessions: program.sessions.len(),
        signature_width,
    };
    Some(record.render().ok()?.replace('\\', "/").replace("??/", "?_/") + "\n")
}

/// The stages that the feedback enters, or that it is the XOR of.
fn taps(feedback: &Feedback) -> Bits {
    let is_external = feedback.form == Form::External;
    let stage = |&tap: &u32| if is_external { feedback.width() - 1 - tap } else { tap } as usize;
    feedback.polynomial.taps().iter().map(stage).collect()
}

fn words(name: &str, values: Vec<Bits>, width: usize) -> (&'static str, String, Vec<String>) {
    let words = |value: Bits| {
        value.to_vec(width).chunks(32).map(|it| format!("{:#010x}", number_of(it))).collect_vec()
    };
    ("uint32_t", name.into(), lines(values.into_iter().flat_map(words), 8))
}

fn lines(items: impl Iterator<Item = String>, each: usize) -> Vec<String> {
    items.collect_vec().chunks(each).map(|line| line.join(", ")).collect()
}
