//! The module that a memory's wrapper holds: a March controller, and each array in its collar.

mod collar;
mod stand_in;

use itertools::Itertools;

use self::collar::Collar;
pub(super) use self::stand_in::stand_ins;
use super::library::Block;
use super::structure::{Built, Structure};
use crate::soc::memory::{Element, Engine, Memory, Operation, Sweep};
use crate::soc::{Core, Soc};
use crate::verilog::{Expr, Ident, Literal, Net};

/// The inputs that the wrapper gives the module, besides the core's own ports. A stage takes a step in
/// each cycle with a `tick`.
pub(super) const FROM_WRAPPER: [&str; 10] = [
    "clk",
    "rst_n",
    "taken_over",
    "run",
    "tests",
    "analyses",
    "retests",
    "tick",
    "shift",
    "scan_in",
];
pub(super) const TO_WRAPPER: [&str; 2] = ["pass", "scan_out"];

/// The name of one of these on the module.
pub(super) fn port(name: &str) -> String {
    format!("{}{name}", Memory::PORT_PREFIX)
}

fn net(name: &str) -> Net {
    Net::scalar(&port(name))
}

/// High in a step of one of these stages.
fn step(stages: &[&str]) -> Expr {
    Expr::any(stages.iter().map(|name| net(name).all())).and(net("tick").all())
}

/// What the controller tells all collars.
struct Orders {
    /// The arrays' pins are the test's.
    in_test: Net,
    step: Net,
    begins: Net,
    ends: Net,
    operates: Net,
    writes: Net,
    value: Net,
    lanes: Net,
    second_port: Net,
    pass: Net,
    address: Net,
}

/// The module, and the name of each macro's instance in it.
pub(crate) fn build(soc: &Soc, core: &Core, engine: &Engine) -> (Built, Vec<Ident>) {
    let mut module = Structure::new(soc, &format!("{}{}", core.name, Memory::SUFFIX));
    describe(&mut module, core, engine);
    module.port_heading("Functional ports.");
    for port in &core.ports {
        module.port(port.direction, port.net(), port.signed);
    }
    module.port_heading("From and to the wrapper.");
    module.inputs(&FROM_WRAPPER.map(net));
    let [pass, scan_out] = TO_WRAPPER.map(|name| module.output(net(name)));
    module.optional(&net("analyses"));

    let orders = control(&mut module, engine);
    let fuse = engine.fuse_ports.map(|ports| ports.map(|id| core.ports[id].net()));
    let (mut serial, mut fused) = (net("scan_in").all(), fuse.as_ref().map(|it| it[3].all()));
    let (mut macros, mut cleans, mut goods) = (Vec::new(), Vec::new(), Vec::new());
    // The first array is the nearest to `wso`.
    for array in engine.arrays.iter().rev() {
        let collar = Collar { core, engine, array, orders: &orders };
        let ends = collar.build(&mut module, serial, fuse.as_ref().zip(fused.clone()));
        (serial, fused) = (ends.failed.all(), ends.repair_out.or(fused));
        cleans.insert(0, !ends.failed.all());
        goods.insert(0, !ends.unrepaired.unwrap_or(ends.failed).all());
        macros.insert(0, ends.instance);
    }
    module.section("The verdict of the stage that runs, and the ends of the registers.");
    let repairs = fuse.as_ref().map(|_| {
        (Expr::any(["analyses", "retests"].map(|name| net(name).all())), Expr::every(goods))
    });
    // A test that is cut short has not passed.
    let is_over = Expr::any(
        [orders.ends.all()].into_iter().chain(fuse.as_ref().map(|_| net("analyses").all())),
    );
    module.assign(&pass, is_over.and(Expr::select(repairs, Expr::every(cleans))));
    module.assign(&scan_out, serial);
    if let Some(([.., repair_out], end)) = fuse.zip(fused) {
        module.assign(&repair_out, end);
    }
    (module.finish(), macros)
}

fn describe(module: &mut Structure, core: &Core, engine: &Engine) {
    module.describe(format!("Memory {}, with its self-test.", core.name));
    module.describe("");
    let element = |element: &Element| {
        let operation = |it: &Operation| {
            let lanes = match it.lanes {
                [true, false] => " even",
                [false, true] => " odd",
                _ => "",
            };
            format!("{}{}{lanes}", if it.writes { 'w' } else { 'r' }, u8::from(it.value))
        };
        let sweep = match element.sweep {
            Sweep::Up => "up",
            Sweep::Down => "down",
            Sweep::Once => "once",
        };
        let pause = if element.pauses { "; del" } else { "" };
        format!("{sweep}({}){pause}", element.operations.iter().map(operation).join(","))
    };
    module.describe(format!("Test: {}", engine.program.elements.iter().map(element).join("; ")));
    module.describe("");
    module.describe("The register under WS_BIST, in the order in which it comes out:");
    for (array, field, places) in engine.fields() {
        module.describe(format!("- {} to {}: {}", places.start, places.end - 1, field.name(array)));
    }
}

fn control(module: &mut Structure, engine: &Engine) -> Orders {
    module.section(
        "The March controller. A shift of the register clocks the arrays too, so they idle then.",
    );
    let (program, passes) = (&engine.program, engine.passes());
    let rows = program.elements.iter().flat_map(|element| {
        let operations = element.operations.iter().with_position();
        operations.map(move |(position, &operation)| (element, operation, position.is_last()))
    });
    let rows = rows.collect_vec();
    let looped: usize =
        program.elements[..program.looped].iter().map(|it| it.operations.len()).sum();
    let [op_bits, pass_bits, address_bits] = [rows.len() as u64, passes as u64, engine.words()]
        .map(|count| Literal::width_for(count - 1));
    let column = |bit: &dyn Fn(&Element, Operation, bool) -> bool| {
        let bits = rows.iter().map(|&(element, operation, ends)| bit(element, operation, ends));
        Literal::bits(&bits.pad_using(1 << op_bits, |_| false).collect_vec())
    };
    let is_last =
        |element: &Element| program.elements.last().is_some_and(|it| std::ptr::eq(it, element));
    let second =
        (0..1 << pass_bits).map(|pass| (program.backgrounds.len()..passes).contains(&pass));

    let is_busy = Expr::any(["run", "shift"].map(|name| net(name).all()));
    let orders = Orders {
        in_test: module.named("in_test", net("taken_over").all().and(is_busy)),
        step: module.named("step", step(&["tests", "retests"])),
        begins: module.wire("begins"),
        ends: module.wire("ends"),
        operates: module.wire("operates"),
        writes: module.wire("writes"),
        value: module.wire("value"),
        lanes: module.bus("lanes", 2),
        second_port: module.wire("second_port"),
        pass: module.bus("pass", pass_bits),
        address: module.bus("address", address_bits),
    };
    module.optional(&orders.lanes);
    let controller = (module.block(Block::MarchController, "u_march").number("OP_BITS", op_bits))
        .literal("LOOP_OP", Literal::decimal(op_bits, looped as u64 - 1))
        .literal("LAST_OP", Literal::decimal(op_bits, rows.len() as u64 - 1))
        .literal("WRITES", column(&|_, it, _| it.writes))
        .literal("VALUES", column(&|_, it, _| it.value))
        .literal("EVEN_LANES", column(&|_, it, _| it.lanes[0]))
        .literal("ODD_LANES", column(&|_, it, _| it.lanes[1]))
        .literal("DOWN", column(&|it, _, _| it.sweep == Sweep::Down))
        .literal("ONCE", column(&|it, _, _| it.sweep == Sweep::Once))
        .literal("ENDS_ELEMENT", column(&|_, _, ends| ends))
        .literal("ENDS_BLOCK", column(&|it, _, ends| ends && (it.pauses || is_last(it))))
        .number("PASS_BITS", pass_bits)
        .literal("LAST_PASS", Literal::decimal(pass_bits, passes as u64 - 1))
        .literal("SECOND_PORT", Literal::bits(&second.collect_vec()))
        .number("ADDRESS_BITS", address_bits)
        .literal("LAST_ADDRESS", Literal::decimal(address_bits, engine.words() - 1))
        .number("DRAIN", engine.drain())
        .input("wrck", &net("clk"))
        .input("wrstn", &net("rst_n"))
        .input("run", &net("run"))
        .input("step", &orders.step)
        .output("begins", &orders.begins)
        .output("ends", &orders.ends)
        .output("operates", &orders.operates)
        .output("writes", &orders.writes)
        .output("value", &orders.value)
        .output("lanes", &orders.lanes)
        .output("second_port", &orders.second_port)
        .output("pass", &orders.pass)
        .output("address", &orders.address);
    module.add(controller);
    orders
}
