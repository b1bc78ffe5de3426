//! Plans the test: wrapper chains, wires and times.
//!
//! `problem` states the `ways` to run each test in the model of `schedule`, whose search finds widths,
//! rates and times; `assemble` adds chains and wires. `follow` and `repair` start from a lock file
//! instead. Every plan leaves through `check`.

mod assemble;
mod bottleneck;
mod cadence;
mod check;
mod compression;
mod control;
mod converter;
mod document;
mod domains;
mod expected;
mod follow;
mod harden;
mod json;
mod lockstep;
mod memories;
pub(crate) mod packet;
mod planned;
mod power;
mod problem;
mod protocol;
mod repair;
mod schedule;
#[cfg(test)]
mod tests;
mod transparent;
mod ways;
mod wrapper;

pub(crate) use bottleneck::{Limit, bottleneck};
pub(crate) use cadence::*;
pub(crate) use compression::{Codec, Selective, Stimuli};
pub(crate) use control::{Distribution, Row, Trigger};
pub(crate) use converter::Converter;
pub(crate) use document::{Document, TestEntry};
pub(crate) use domains::*;
pub(crate) use expected::Expected;
pub(crate) use harden::harden;
pub(crate) use planned::*;
pub(crate) use protocol::{Phase, Protocol, Register, Scan, SerialPath, TapStep, WIR_WIDTH};
pub(crate) use transparent::{Access, AccessEntry, Leg, Route};
pub(crate) use wrapper::{Place, Shifted, places};

use self::assemble::Layouts;
use self::problem::Problem;
use crate::diagnostic::{Diagnostic, Result};
use crate::soc::Soc;
use crate::units::Cycles;

/// The latest time in a plan: the largest count that every reader of JSON keeps exact.
pub(crate) const MAX_CYCLES: Cycles = Cycles(1 << 53);

/// A new plan.
pub(crate) fn fresh(soc: &Soc) -> Result<Plan> {
    checked(soc, search(&Problem::new(soc))?)
}

/// Exactly the plan of a lock file, or an error that says what no longer fits.
pub(crate) fn follow(soc: &Soc, lock: &Document) -> Result<Plan> {
    follow::follow(&Problem::new(soc), lock).map_err(|misfit| {
        Diagnostic::error("stale_plan", format!("the plan does not fit the spec: {misfit}"))
            .help("run `socdft generate` to bring the plan and the RTL up to date")
            .into()
    })
}

/// A plan that keeps every decision of a lock file that is still valid.
pub(crate) fn repair(soc: &Soc, lock: &Document) -> Result<Plan> {
    let problem = Problem::new(soc);
    let kept = follow::follow(&problem, lock).ok().or_else(|| {
        // The old order may need more wires than a budget has.
        repair::repair(&problem, lock).filter(|plan| transparent::check_routes(soc, plan).is_ok())
    });
    checked(soc, kept.map_or_else(|| search(&problem), Ok)?)
}

fn search(problem: &Problem) -> Result<Plan> {
    compression::trade(problem, |problem| transparent::within_budget(problem, search_model))
}

fn search_model(problem: &Problem) -> Result<Plan> {
    let schedule = schedule::search(&problem.model).map_err(|it| problem.explain(it))?;
    if let Some(streams) = &problem.streams {
        return Ok(packet::from_schedule(problem, streams, &schedule));
    }
    let (mut layouts, (problem, schedule)) = (Layouts::default(), problem.cut_as(&schedule));
    Ok(assemble::from_schedule(&problem, &schedule, |id, wires| layouts.get(&problem, id, wires)))
}

fn checked(soc: &Soc, plan: Plan) -> Result<Plan> {
    let verdict = check::check(soc, &plan);
    verdict.map(|()| Plan { expected_cycles: expected::of(soc, &plan), ..plan }).map_err(|broken| {
        Diagnostic::error("internal", format!("the planner made an invalid plan: {broken}"))
            .help("this is a bug in socdft; please report it with the spec")
            .into()
    })
}
