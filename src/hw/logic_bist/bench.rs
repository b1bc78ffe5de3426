//! A bench for the cores of one self-test, with no chip around them.

use askama::Template;
use itertools::Itertools;

use super::core::BuiltCore;
use super::{Pins, Shell};
use crate::hw::Module;
use crate::netlist::Controls;
use crate::verilog::{Direction, Expr, Ident, Literal, Net, Range};

#[derive(Template)]
#[template(path = "logic_bist_bench.v")]
struct View<'a> {
    name: &'a str,
    cycles: Literal,
    signature: Range,
    broadcast: Option<Range>,
    has_checks: bool,
    cores: Vec<Core>,
}

struct Core {
    module: String,
    compactor: Ident,
    connections: Vec<String>,
    expected: Literal,
}

/// `cores` are what `shells` have built: one for each member.
pub(crate) fn bench(name: &str, shells: &[Shell], cores: &[BuiltCore]) -> Module {
    let design = shells[0].design;
    let width = design.misr.width();
    let core = |(shell, core): (&Shell, &BuiltCore)| {
        let (controls, index) = (Controls::of(shell.netlist), shell.member);
        let level = |port: usize, offset: u32| match shell
            .netlist
            .ports
            .get(port)
            .map(|port| port.bits[offset as usize])
        {
            Some(net) if controls.clocks.contains(&net) => Net::scalar("clk").all(),
            Some(net) if controls.held.contains_key(&net) => Expr::constant(controls.held[&net]),
            _ => Net::scalar("unknown").all(),
        };
        let own = core.ports.iter().enumerate().map(|(port, (direction, net))| {
            let runs = (0..net.width()).map(|offset| level(port, offset)).dedup_with_count();
            let value = Expr::concat(runs.map(|(count, bit)| bit.repeat(count as u32)));
            (
                net.name.clone(),
                if *direction == Direction::Input { value.to_string() } else { String::new() },
            )
        });
        let pins = Pins::new(shell.netlist, design, index);
        let numbered = ["out", "pass", "fail"].map(|net| format!("{net}_{index}"));
        let outputs = numbered.into_iter().take(2 + usize::from(pins.fail.is_some()));
        let nets = ["clk", "rst_n", "start", "shift", "1'b0"].map(String::from).into_iter();
        let tested = pins
            .all()
            .map(|(_, net)| net.name.clone())
            .zip(nets.chain(outputs).chain(["broadcast".into()]));
        Core {
            module: shell.naming.top(),
            compactor: core.compactor.clone(),
            connections: own.chain(tested).map(|(port, net)| format!(".{port} ({net})")).collect(),
            expected: Literal::bits(
                &design.results[index].signatures[design.checks.len()].to_vec(width as usize),
            ),
        }
    };
    let view = View {
        name,
        cycles: Literal::decimal(64, design.cycles),
        signature: Range::of_width(width),
        broadcast: Pins::new(shells[0].netlist, design, 0).broadcast.and_then(|(_, net)| net.range),
        has_checks: !design.checks.is_empty(),
        cores: shells.iter().zip(cores).map(core).collect(),
    };
    Module::render(name, &view)
}
