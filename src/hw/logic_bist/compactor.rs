//! The compactor of one core: an XOR network, a MISR, and the comparison of its signature.

use askama::Template;
use itertools::Itertools;

use super::{Bus, Naming, adopt, port_list};
use crate::bist::Design;
use crate::bist::compactor::columns;
use crate::hw::Module;
use crate::hw::misr::Misr;
use crate::hw::structure::Built;
use crate::verilog::{Expr, Literal, Net, PortList, Range};

#[derive(Template)]
#[template(path = "logic_bist_verdict.v")]
struct Verdict<'a> {
    name: &'a str,
    ports: PortList,
    range: Range,
    expected: Literal,
    checks: Vec<(Literal, Literal)>,
}

/// The signals of the bus that are its ports too.
pub(super) fn orders(bus: &Bus) -> impl Iterator<Item = &Net> {
    [&bus.step, &bus.clear, &bus.unload, &bus.capture, &bus.done].into_iter().chain(&bus.check)
}

/// `response` has the end of each chain, and then the cells that are seen directly.
pub(super) fn build(naming: Naming, design: &Design, index: usize) -> Built {
    let (member, bus, width) =
        (&design.hookup.members[index], Bus::of(design), design.misr.width());
    let columns = columns(member, width as usize);
    let mut module = naming.structure("compactor");
    module.describe(
        "The compactor of a logic self-test. It takes a chain only while a response leaves it, and an \
         output only at a capture, so no unknown gets in. Each enters three stages of the MISR.",
    );
    let [clk, rst_n, shift, scan_in] = module.scalar_inputs(["clk", "rst_n", "shift", "scan_in"]);
    module.inputs(orders(&bus));
    module.optional(&bus.step);
    let response = module.input(Net::vector("response", columns.len() as u32));
    let [scan_out, pass] = ["scan_out", "pass"].map(|name| module.output(Net::scalar(name)));
    let fail = bus.check.as_ref().map(|_| module.output(Net::scalar("fail")));

    module.section("What counts in this cycle.");
    let (taken, mut first) = (module.wire_like("taken", &response), 0);
    let unloads = member.chains.iter().map(|chain| {
        // The cells of inputs leave last, and have captured nothing.
        let early = match chain.iter().filter_map(|&cell| member.response(cell)).count() {
            0 => Some(Expr::constant(false)),
            cells => {
                (cells < design.hookup.shifts).then(|| bus.step.all().compare("<", cells as u64))
            }
        };
        Expr::every([bus.unload.all()].into_iter().chain(early))
    });
    for (count, gate) in
        unloads.chain(member.seen.iter().map(|_| bus.capture.all())).dedup_with_count()
    {
        let count = count as u32;
        module
            .assign(taken.part(first, count), response.part(first, count).and(gate.repeat(count)));
        first += count;
    }

    module.section("The signature.");
    let [spread, signature] = ["spread", "signature"].map(|name| module.bus(name, width));
    for stage in 0..width {
        let entering = columns.iter().positions(|column| column.contains(&(stage as usize)));
        module.assign(spread.bit(stage), Expr::xor(entering.map(|input| taken.bit(input as u32))));
    }
    let misr = Misr::new(design.misr.clone(), width).module(&naming.part("misr"));
    let misr = (adopt(&mut module, misr, "misr").inputs([&clk, &rst_n, &shift, &scan_in]))
        .input("load", &bus.clear)
        .input("seed", Expr::zeros(width))
        .input("enable", Expr::any([bus.unload.all(), bus.capture.all()]))
        .input("data", &spread);
    module.add(misr.outputs([&scan_out, &signature]));

    let signatures = design.results[index].signatures.iter();
    let mut signatures =
        signatures.map(|it| Literal::bits(&it.to_vec(width as usize))).collect_vec();
    let of_checks = bus.check.iter().flat_map(|check| [&clk, &rst_n, &bus.clear, check]);
    let (inputs, outputs) =
        (of_checks.chain([&bus.done, &signature]), [&pass].into_iter().chain(&fail));
    let number = |number| Literal::decimal(bus.check.as_ref().map_or(1, Net::width), number);
    let name = &naming.part("verdict");
    let view = Verdict {
        name,
        ports: port_list(inputs.clone(), outputs.clone()),
        range: Range::of_width(width),
        expected: signatures.remove(design.checks.len()),
        checks: signatures.into_iter().zip(1..).map(|(it, check)| (number(check), it)).collect(),
    };
    let verdict = adopt(&mut module, Module::render(name, &view), "verdict");
    module.add(verdict.inputs(inputs).outputs(outputs));
    module.finish()
}
