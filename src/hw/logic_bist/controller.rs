//! The counters of a self-test.

use askama::Template;

use super::{Naming, Widths, adopt, port_list};
use crate::bist::Design;
use crate::hw::Module;
use crate::hw::structure::Structure;
use crate::verilog::{Literal, Net, PortList, Range};

#[derive(Template)]
#[template(path = "logic_bist_controller.v")]
struct View<'a> {
    name: &'a str,
    ports: PortList,
    cycles: u64,
    constants: Vec<(String, Range, Literal)>,
    counters: Vec<Counter>,
    first_session: Literal,
    is_falling: bool,
    has_sessions: bool,
    has_steps: bool,
    has_waits: bool,
    has_chains: bool,
    has_launch: bool,
    launches_by_shift: bool,
}

/// With the conditions on which it returns to zero and counts. The first may be never, the second always.
struct Counter {
    name: &'static str,
    range: Range,
    zero: Literal,
    wraps: &'static str,
    counts: &'static str,
}

/// Places the controller. Its ports have the names of the nets.
pub(super) fn place<'n>(
    module: &mut Structure,
    naming: Naming,
    design: &Design,
    inputs: Vec<&'n Net>,
    outputs: Vec<&'n Net>,
) {
    let (hookup, widths) = (&design.hookup, Widths::of(design));
    let (has_chains, has_launch) = (hookup.shifts > 0, !hookup.launch.is_empty());
    let launch_shift = hookup.launch.iter().position(|&is_shift| is_shift);
    let sessions = design.program.sessions.len();
    let constants = [
        ("LastSession", widths.session, Some(sessions - 1)),
        ("LastShift", widths.step, Some(hookup.shifts.saturating_sub(1))),
        ("FirstLaunch", widths.step, (has_chains && has_launch).then_some(hookup.shifts)),
        ("LaunchShift", widths.step, launch_shift.map(|place| hookup.shifts + place)),
        ("Capture", widths.step, Some(hookup.period() - 1)),
    ];
    let constant = |(name, width, value): (&str, u32, Option<usize>)| {
        Some((format!("{name:11}"), Range::of_width(width), Literal::decimal(width, value? as u64)))
    };
    let (has_sessions, has_steps) = (sessions > 1, hookup.period() > 1);
    let counters = [
        ("session", has_sessions.then_some(widths.session), "", "session_ends"),
        ("round", Some(widths.round), "session_ends", "round_ends"),
        ("step", has_steps.then_some(widths.step), "round_ends", "advance"),
        ("waited", widths.wait, "advance", ""),
    ];
    let counter = |(name, width, wraps, counts): (_, Option<u32>, _, _)| {
        let width = width?;
        Some(Counter {
            name,
            range: Range::of_width(width),
            zero: Literal::decimal(width, 0),
            wraps,
            counts,
        })
    };
    let name = &naming.part("controller");
    let view = View {
        name,
        ports: port_list(inputs.clone(), outputs.clone()),
        cycles: design.cycles,
        constants: constants.into_iter().filter_map(constant).collect(),
        counters: counters.into_iter().filter_map(counter).collect(),
        first_session: Literal::decimal(widths.session, 0),
        is_falling: hookup.has_falling_edge,
        has_sessions,
        has_steps,
        has_waits: widths.wait.is_some(),
        has_chains,
        has_launch,
        launches_by_shift: launch_shift.is_some(),
    };
    let instance = adopt(module, Module::render(name, &view), "controller");
    module.add(instance.inputs(inputs).outputs(outputs));
}
