//! The signals of a self-test: the ports that it adds to a core, and what its source tells the cores.

use super::Design;
use super::terms::Variable;
use crate::netlist::Netlist;
use crate::verilog::{Direction, Literal, Net};

/// The ports that a self-test adds to a core's module.
#[derive(Clone, Debug)]
pub(crate) struct Pins {
    pub clock: Net,
    /// Asynchronous, and active low.
    pub reset: Net,
    pub start: Net,
    pub pass: Net,
    /// If there are earlier checks.
    pub fail: Option<Net>,
    /// They shift the signature.
    pub shift: Net,
    pub scan_in: Net,
    pub scan_out: Net,
    /// With several members: an output of the first, and an input of the others.
    pub broadcast: Option<(Direction, Net)>,
}

impl Pins {
    pub fn new(netlist: &Netlist, design: &Design, member: usize) -> Self {
        let mut names = netlist.port_names();
        let mut name = |hint: &str| names.fresh(&format!("self_test_{hint}"));
        let [clock, reset, start, pass, fail, shift, scan_in, scan_out] =
            ["clk", "rst_n", "start", "pass", "fail", "shift", "si", "so"]
                .map(|it| Net::scalar(&name(it)));
        let direction = if member == 0 { Direction::Output } else { Direction::Input };
        let width = Bus::of(design).nets().map(Net::width).sum();
        let broadcast =
            (design.results.len() > 1).then(|| (direction, Net::vector(&name("broadcast"), width)));
        let fail = (!design.checks.is_empty()).then_some(fail);
        Self { clock, reset, start, pass, fail, shift, scan_in, scan_out, broadcast }
    }

    pub fn all(&self) -> impl Iterator<Item = (Direction, &Net)> {
        let inputs = [&self.clock, &self.reset, &self.start, &self.shift, &self.scan_in];
        let outputs = [&self.scan_out, &self.pass].into_iter().chain(&self.fail);
        (inputs.into_iter().map(|net| (Direction::Input, net)))
            .chain(outputs.map(|net| (Direction::Output, net)))
            .chain(self.broadcast.iter().map(|(direction, net)| (*direction, net)))
    }
}

/// What the source tells each core.
#[derive(Clone)]
pub(crate) struct Bus {
    /// A bit for each channel.
    pub data: Net,
    pub step: Net,
    /// Which chains take this clock, if they have gates.
    pub chain_enable: Option<Net>,
    /// The number of an earlier check, from one, in the cycle that it compares in.
    pub check: Option<Net>,
    pub busy: Net,
    pub clear: Net,
    pub shift: Net,
    pub unload: Net,
    pub capture: Net,
    pub done: Net,
}

impl Bus {
    pub fn of(design: &Design) -> Self {
        let (hookup, checks) = (&design.hookup, design.checks.len() as u64);
        let [busy, clear, shift, unload, capture, done] =
            ["busy", "clear", "shift", "unload", "capture", "done"].map(Net::scalar);
        Self {
            data: Net::vector("data", hookup.channels as u32),
            step: Net::vector("step", Widths::of(design).step),
            chain_enable: design
                .gates_clocks()
                .then(|| Net::vector("chain_enable", hookup.chains as u32)),
            check: (checks > 0).then(|| Net::vector("check", Literal::width_for(checks))),
            busy,
            clear,
            shift,
            unload,
            capture,
            done,
        }
    }

    pub fn nets(&self) -> impl Iterator<Item = &Net> {
        let Self { data, step, chain_enable, check, busy, clear, shift, unload, capture, done } =
            self;
        [data, step]
            .into_iter()
            .chain(chain_enable)
            .chain(check)
            .chain([busy, clear, shift, unload, capture, done])
    }

    pub fn nets_mut(&mut self) -> impl Iterator<Item = &mut Net> {
        let Self { data, step, chain_enable, check, busy, clear, shift, unload, capture, done } =
            self;
        [data, step]
            .into_iter()
            .chain(chain_enable)
            .chain(check)
            .chain([busy, clear, shift, unload, capture, done])
    }
}

/// Of the controller's counters.
#[derive(Clone, Copy)]
pub(crate) struct Widths {
    pub session: u32,
    pub round: u32,
    pub step: u32,
    /// `None` if no step ever waits.
    pub wait: Option<u32>,
}

impl Widths {
    pub fn of(design: &Design) -> Self {
        let Design { hookup, program, .. } = design;
        let sessions = 0..program.sessions.len();
        let read = program.flips.iter().flatten().flat_map(|term| &term.0).map(|literal| {
            match literal.0 {
                Variable::Round(bit) => 1 << bit,
                Variable::Step(_) | Variable::Stage(_) => 0,
            }
        });
        let counted = program
            .generator
            .recurrences()
            .is_empty()
            .then(|| 1 << (program.generator.width() - 1));
        let rounds = sessions.clone().map(|it| last_round(design, it)).chain(read).chain(counted);
        let waits = program
            .sessions
            .iter()
            .map(|it| it.slowdown)
            .chain([(!hookup.launch.is_empty()).into()]);
        Self {
            session: Literal::width_for(sessions.end as u64 - 1),
            round: Literal::width_for(rounds.max().unwrap_or(0)),
            step: Literal::width_for(hookup.period() as u64 - 1),
            wait: waits.max().filter(|&most| most > 0).map(|most| Literal::width_for(most.into())),
        }
    }
}

pub(crate) fn last_round(design: &Design, session: usize) -> u64 {
    let flush = design.program.flushes(&design.hookup, session);
    design.program.sessions[session].patterns + u64::from(flush) - 1
}
