//! Takes the vectors of a simulation from a STIL file.

use std::collections::HashMap;
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::import::stil::{Stil, Wave};
use crate::model::Logic;
use crate::program::{Control, Pins, Target, Vector};
use crate::source::Source;

/// What a file may take beyond the plan's cycles and its own bytes, counting turns of loops.
const SPARE_STEPS: u64 = 1 << 24;

/// Hands each cycle's vector to `sink`. The bench keeps its own timing, and makes the clocks.
pub(super) fn stream(
    source: &Arc<Source>,
    target: &Target,
    sink: &mut dyn FnMut(&Vector) -> std::io::Result<()>,
) -> Result<(), Diagnostic> {
    let (stil, pins) = (Stil::read(source)?, &target.pins);
    let signals: HashMap<&str, usize> = stil.signals.iter().map(|it| &*it.name).zip(0..).collect();
    let find = |name: &str| {
        signals.get(name).copied().ok_or_else(|| {
            let message = format!("`{}` has no signal `{name}`", source.path.display());
            Diagnostic::error("stil", message)
                .help("replay what `socdft export stil` wrote for this chip")
        })
    };
    let of_pins = |list| -> Result<Vec<Option<usize>>, Diagnostic> {
        let signal = |(bit, net): (_, &crate::verilog::Net)| match pins.controls.get(&bit) {
            Some(Control::Clock(_)) => Ok(None),
            _ => find(&net.name.bit_name(net.range, bit.offset)).map(Some),
        };
        Pins::bits(list).map(signal).collect()
    };
    let (clock, inputs, outputs) =
        (find(pins.clock)?, of_pins(&pins.inputs)?, of_pins(&pins.outputs)?);
    let mut vector = Vector {
        drive: Vec::new(),
        expect: Vec::new(),
        functional_pins_changed: true,
        bus_words: Vec::new(),
    };
    let steps = SPARE_STEPS + source.text.len() as u64;
    stil.run(target.design.plan.total_cycles.0.saturating_mul(4) + steps, &mut |cycle| {
        let refuse = |signal: usize| {
            let what = format!("this waveform on `{}`", stil.signals[signal].name);
            let help = format!(
                "pulse `{}` once in each cycle, drive 0 or 1, and compare with 0 or 1",
                pins.clock
            );
            stil.unsupported(cycle.span, &what, &help)
        };
        if !matches!(cycle.waves[clock], Wave::Pulse { count: 1, .. }) {
            return Err(refuse(clock));
        }
        vector.drive.clear();
        for signal in &inputs {
            vector.drive.push(match signal.map(|signal| (signal, cycle.waves[signal])) {
                Some((_, Wave::Drive(level))) => level,
                None | Some((_, Wave::Free)) => false,
                Some((signal, _)) => return Err(refuse(signal)),
            });
        }
        vector.expect.clear();
        for &signal in outputs.iter().flatten() {
            vector.expect.push(match cycle.waves[signal] {
                Wave::Expect { level, .. } => level.into(),
                Wave::Free => Logic::Unknown,
                _ => return Err(refuse(signal)),
            });
        }
        sink(&vector).map_err(|error| Diagnostic::io("replay", &source.path, &error))
    })
}
