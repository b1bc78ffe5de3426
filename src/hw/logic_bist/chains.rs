//! The chains of a scan test and those of the self-test cut the same row of flip-flops in different
//! places. The logic has a piece between any two cuts, and multiplexers join the pieces either way.

use std::collections::HashMap;

use askama::Template;
use itertools::Itertools;

use super::core::{Inside, Shell, ends_of, gather};
use crate::bist::hookup::Cell;
use crate::hw::Module;
use crate::hw::scanned::Scanned;
use crate::hw::structure::Structure;
use crate::verilog::{Direction, Expr, Net};

#[derive(Template)]
#[template(path = "logic_bist_cells.v")]
struct PortCells<'a> {
    name: &'a str,
}

impl Shell<'_> {
    /// Gives what the logic's scan ports are connected to, and what leaves each chain of the self-test.
    /// `ends` are those of the logic's pieces, and `scan` the module's own scan ports.
    pub(super) fn join_chains<'l>(
        &self,
        module: &mut Structure,
        inside: &mut Inside,
        (logic, ends): (&'l Scanned, &[usize]),
        scan: Option<[Net; 3]>,
    ) -> (Vec<(Direction, &'l Net, Expr)>, Vec<Expr>) {
        module.section("The chains.");
        let mut connections = Vec::new();
        let pieces = logic.scan.as_ref().map(|[_, input, output]| {
            let nets = [module.wire_like("piece_in", input), module.wire_like("piece_out", output)];
            connections.extend([
                (Direction::Input, input, nets[0].all()),
                (Direction::Output, output, nets[1].all()),
            ]);
            nets
        });
        let (mut heads, mut tails, mut enables) = (HashMap::new(), Vec::new(), Vec::new());
        for (index, (&start, end)) in
            [0].iter().chain(&self.tested_ends()).zip(self.tested_ends()).enumerate()
        {
            let enable = inside.bus.chain_enable.as_ref().map(|it| it.bit(index as u32));
            let last = pieces
                .as_ref()
                .filter(|_| start < end)
                .map(|[_, out]| out.bit(ends.partition_point(|&it| it < end) as u32));
            let (head, tail) = self.port_cells(module, inside, index, enable.clone(), last);
            if start < end {
                heads.insert(start, head);
                enables.extend(enable);
            }
            tails.push(tail);
        }
        if let (Some([input, output]), Some([enable, scan_in, scan_out]), Some([port, ..])) =
            (&pieces, &scan, &logic.scan)
        {
            let mut chain = 0;
            let cuts = ends_of(self.chains.iter().copied());
            for ((start, end), piece) in [&0].into_iter().chain(ends).tuple_windows().zip(0_u32..) {
                let before = output.bit(piece.saturating_sub(1));
                let scanned = if *start == 0 || cuts.contains(start) {
                    scan_in.bit(chain)
                } else {
                    before.clone()
                };
                let tested = heads.remove(start).unwrap_or(if self.member().chains.is_empty() {
                    scanned.clone()
                } else {
                    before
                });
                module.assign(input.bit(piece), inside.either(tested, scanned));
                if cuts.contains(end) {
                    module.assign(scan_out.bit(chain), output.bit(piece));
                    chain += 1;
                }
            }
            connections.push((
                Direction::Input,
                port,
                inside.either(inside.bus.shift.all(), enable.all()),
            ));
        }
        if let Some(port) = &logic.clock_enable {
            let others = (!inside.testing.all()).repeat(port.width());
            connections.push((Direction::Input, port, Expr::any([Expr::concat(enables), others])));
        }
        (connections, tails)
    }

    /// Places the cells that a chain has at ports. Gives what its flip-flops shift in, and what leaves it.
    /// `last` is what leaves those flip-flops.
    fn port_cells(
        &self,
        module: &mut Structure,
        inside: &mut Inside,
        index: usize,
        enable: Option<Expr>,
        last: Option<Expr>,
    ) -> (Expr, Expr) {
        let (chain, name) = (&self.member().chains[index], &self.naming.part("port_cells"));
        let inputs = &chain[..chain.partition_point(|it| matches!(it, Cell::Input(_)))];
        let outputs = &chain[chain.partition_point(|it| !matches!(it, Cell::Output(_)))..];
        let clock = match enable.filter(|_| inputs.len() + outputs.len() > 0) {
            Some(enable) => module.gate(&format!("cell_clock_{index}"), &inside.pins.clock, enable),
            None => inside.pins.clock.clone(),
        };
        let channel = inside.bus.data.bit(index as u32);
        let mut through = |cells: &[Cell], side: &str, scan_in: Expr| {
            let Some(first) = cells.first() else { return scan_in };
            let q = module.bus(&format!("{side}_{index}"), cells.len() as u32);
            let scan_out = module.wire(&format!("{side}_{index}_so"));
            module.optional(&q);
            let d = match first {
                Cell::Output(_) => gather(&inside.responses, cells.iter().copied()),
                _ => q.all(),
            };
            inside.stimuli.extend(cells.iter().copied().zip((0..).map(|bit| (q.clone(), bit))));
            let module_text = Module::render(name, &PortCells { name });
            let instance = (super::adopt(module, module_text, &format!("{side}_{index}")))
                .number("WIDTH", q.width())
                .input("clk", &clock)
                .input("shift", &inside.bus.shift)
                .input("scan_in", scan_in)
                .input("d", d);
            module.add(instance.output("q", &q).output("scan_out", &scan_out));
            scan_out.all()
        };
        let head = through(inputs, "inputs", channel);
        (head.clone(), through(outputs, "outputs", last.unwrap_or(head)))
    }
}
