//! Traces a tester's failures back to their places in the chip.

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;

use super::verdict::Mismatch;
use crate::diagnostic::{Diagnostic, Result};
use crate::plan::{self, Plan};
use crate::program::{self, Locator, Pins, Program, Signal};
use crate::soc::Soc;
use crate::source::{Location, Source};
use crate::units::Cycles;

/// In the order of time.
pub(crate) fn run(soc: &Soc, plan: &Plan, log: &Arc<Source>) -> Result<Vec<Mismatch>> {
    let (soc, plan) = plan::harden(soc, plan);
    let target = program::target(&soc, &plan)?;
    let outputs = Pins::bits(&target.pins.outputs);
    let outputs =
        outputs.map(|(bit, net)| (bit, net.name.bit_name(net.range, bit.offset))).collect_vec();
    let names = outputs.iter().map(|(_, name)| name.as_str()).collect_vec();
    let mut failures = read(log, &names, plan.total_cycles)?.into_iter().peekable();

    let (mut locator, mut cycle) = (Locator::new(&target.design), Cycles(0));
    let (mut found, mut errors) = (Vec::new(), Vec::new());
    // The program stops at the last failure.
    let _ = Program::Production.stream(&target, &mut |vector| {
        while let Some((_, place, at)) = failures.next_if(|failure| failure.0 == cycle) {
            let (bit, pin) = outputs[place].clone();
            let Some(level) = vector.expect[place].known() else {
                let message = format!("the program does not compare `{pin}` in cycle {cycle}");
                let help = "count cycles from 0, with loops unrolled, and use the plan of the STIL";
                errors.push(Diagnostic::error("masked", message).help(help).at(at));
                continue;
            };
            let mut site = locator.site(cycle, bit);
            if bit.signal == Signal::TestFail {
                // It tells the test's row next. A chip that has stopped fails all else, so that is dropped.
                let (told, others): (Vec<_>, Vec<_>) =
                    failures.by_ref().partition(|it| it.1 == place);
                let places = told.iter().map(|later| (later.0 - cycle).0 - 1);
                let row = places.filter(|&it| it < usize::BITS.into()).map(|it| 1 << it).sum();
                let condemned = (others.iter().map(|later| (later.0, outputs[later.1].0)))
                    .filter(|(_, bit)| bit.signal == Signal::Wso)
                    .filter_map(|(cycle, bit)| locator.site(cycle, bit).instance)
                    .collect_vec();
                site = locator.stop(cycle, row, &condemned);
            }
            let core = site.instance.map(|instance| soc.instances[instance].name.clone());
            let [expected, got] = [level, !level].map(|level| u8::from(level).to_string());
            found.push(Mismatch { cycle, pin, expected, got, core, site });
        }
        cycle += Cycles(1);
        failures.peek().map(drop).ok_or(())
    });
    if errors.is_empty() { Ok(found) } else { Err(errors.into()) }
}

/// What a spreadsheet writes in place of a number. They look like comments.
const CELL_ERRORS: [&str; 6] = ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!"];

/// Each failure once, with its pin as an index into `pins`.
///
/// A line is a cycle and a pin, typed or saved from a table; `#` starts a comment.
fn read(
    log: &Arc<Source>,
    pins: &[&str],
    cycles: Cycles,
) -> Result<Vec<(Cycles, usize, Location)>> {
    let places: HashMap<&str, usize> = pins.iter().copied().zip(0..).collect();
    let (mut failures, mut errors, mut end) = (Vec::new(), Vec::new(), 0);
    for line in log.text.split_inclusive('\n') {
        let at = log.at(end..end + line.trim_end().len());
        end += line.len();
        let words = line.split(|c: char| c.is_whitespace() || c == ',' || c == ';');
        let words = words.map(|word| word.trim_matches('"')).filter(|word| !word.is_empty());
        let mut words = words.take_while(|it| !it.starts_with('#') || CELL_ERRORS.contains(it));
        let Some(first) = words.next() else { continue };
        let is_heading = ["cycle", "sep="].iter().any(|it| first.eq_ignore_ascii_case(it));
        if is_heading && failures.is_empty() {
            continue;
        }
        let error = match (first.parse().map(Cycles), words.next()) {
            (Ok(cycle), Some(_)) if cycle >= cycles => {
                Diagnostic::error("out_of_range", format!("the program has no cycle {cycle}"))
                    .help(format!("it has {cycles}, counted from 0"))
            }
            (Ok(cycle), Some(pin)) => match places.get(pin) {
                Some(_) if words.any(|word| word != pin && places.contains_key(word)) => {
                    Diagnostic::error("syntax", "this names several pins")
                        .help("give each failure a line of its own")
                }
                Some(&place) => {
                    failures.push((cycle, place, at));
                    continue;
                }
                None => Diagnostic::error("unknown_pin", format!("the chip has no output `{pin}`"))
                    .suggest(pin, pins.iter().copied()),
            },
            (cycle, _) => {
                let fault =
                    if cycle.is_ok() { "has no pin" } else { "is no number in plain digits" };
                let message = format!("this is not a cycle and a pin: `{first}` {fault}");
                Diagnostic::error("syntax", message)
                    .help("write lines such as `1042 tam_out[3]`, and `#` before any other")
            }
        };
        errors.push(error.at(at));
        if errors.len() > crate::diagnostic::SHOWN {
            break;
        }
    }
    failures.sort_by_key(|failure| (failure.0, failure.1));
    failures.dedup_by_key(|failure| (failure.0, failure.1));
    if errors.is_empty() { Ok(failures) } else { Err(errors.into()) }
}
