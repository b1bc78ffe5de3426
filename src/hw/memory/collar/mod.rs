//! What stands around one macro: its checker, its repair, and the multiplexers on its pins.

mod pins;
mod repair;

use itertools::Itertools;

use super::{Orders, net, stand_in};
use crate::hw::library::Block;
use crate::hw::structure::{Instance, Structure};
use crate::soc::memory::{Array, Engine, Pin, Purpose};
use crate::soc::{Core, Level};
use crate::verilog::{Expr, Ident, Literal, Net};

pub(super) struct Collar<'a> {
    pub core: &'a Core,
    pub engine: &'a Engine,
    pub array: &'a Array,
    pub orders: &'a Orders,
}

pub(super) struct Ends {
    /// Also the end of its part of the register.
    pub failed: Net,
    pub unrepaired: Option<Net>,
    pub repair_out: Option<Expr>,
    pub instance: Ident,
}

/// The nets between the checker and the rest.
struct Checker {
    writes: Net,
    reads: Net,
    address: Expr,
    write_data: Net,
    from_second: Net,
    read_data: Net,
    wrong_bits: Net,
    wrong_address: Net,
    failed: Net,
}

pub(super) fn at_level(level: Level, active: Expr) -> Expr {
    if level == Level::High { active } else { !active }
}

impl Collar<'_> {
    fn name(&self, hint: &str) -> String {
        self.array.prefix() + hint
    }

    fn block(&self, module: &mut Structure, block: Block, hint: &str) -> Instance {
        module.block(block, &format!("u_{}", self.name(hint)))
    }

    /// `fuse` has the core's fuse ports, and what the arrays before this one send along them.
    pub fn build(
        &self,
        module: &mut Structure,
        scan_in: Expr,
        fuse: Option<(&[Net; 5], Expr)>,
    ) -> Ends {
        let (array, orders) = (self.array, self.orders);
        let title = array.member.as_ref().unwrap_or(&array.memory);
        module.section(format!(
            "The test of {title}: {} words of {} bits.",
            array.words, array.width
        ));
        let is_inside = (array.words < self.engine.words())
            .then(|| orders.address.all().compare("<", array.words));
        let operates = Expr::every([orders.operates.all()].into_iter().chain(is_inside));
        let checker = Checker {
            writes: module
                .named(&self.name("test_writes"), operates.clone().and(orders.writes.all())),
            reads: module.named(&self.name("test_reads"), operates.and(!orders.writes.all())),
            address: orders.address.part(0, array.address_bits()),
            write_data: module.bus(&self.name("test_data"), array.width),
            from_second: module.wire(&self.name("from_second")),
            read_data: module.bus(&self.name("read_data"), array.width),
            wrong_bits: module.bus(&self.name("wrong_bits"), array.width),
            wrong_address: module.bus(&self.name("wrong_address"), array.address_bits()),
            failed: module.wire(&self.name("failed")),
        };
        for net in [&checker.from_second, &checker.wrong_bits, &checker.wrong_address] {
            module.optional(net);
        }
        let fuse = fuse.filter(|_| array.has_spares());
        let repair = fuse.map(|fuse| self.repair(module, &checker, scan_in.clone(), fuse));
        let (unrepaired, repair) = repair.unzip();
        self.check(module, &checker, unrepaired.as_ref().map_or(scan_in, Net::all));

        let mut instance = match array.rtl.as_ref().filter(|_| !self.engine.takes_faults) {
            Some(rtl) => {
                let mut instance =
                    module.instance(rtl.top.clone(), &format!("u_{}", self.name("macro")));
                for (name, value) in &rtl.parameters {
                    instance = instance.parameter(name.clone(), value);
                }
                array.others.iter().fold(instance, |instance, (pin, port)| {
                    let port = &self.core.ports[*port];
                    instance.connect(port.direction, pin.clone(), &port.net())
                })
            }
            None => {
                module.generated(&stand_in::suffix(array), &format!("u_{}", self.name("macro")))
            }
        };
        let mut pins = Vec::new();
        for (number, port) in array.ports.iter().enumerate() {
            module.section(format!("Port {number} of {title}."));
            pins.extend(port.pins.iter().zip(self.steer(
                module,
                &checker,
                number,
                repair.as_ref(),
            )));
        }
        for (pin, value) in pins.into_iter().unique_by(|(pin, _)| &pin.name) {
            instance = instance.connect(pin.purpose.direction(), pin.name.clone(), value);
        }
        module.section(format!("The macro of {title}."));
        let outputs = array.ports.iter().filter_map(|port| port.pin(Purpose::DataOut));
        let outputs = outputs.map(|pin| self.functional(pin).all()).collect_vec();
        let second = outputs.get(1).map(|second| (checker.from_second.all(), second.clone()));
        module.assign(&checker.read_data, Expr::select(second, outputs[0].clone()));
        let (instance, repair_out) = (module.add(instance), repair.map(|repair| repair.bit(0)));
        Ends { failed: checker.failed, unrepaired, repair_out, instance }
    }

    fn functional(&self, pin: &Pin) -> Net {
        self.core.ports[pin.port.expect("only the spares' enables have no port")].net()
    }

    fn check(&self, module: &mut Structure, checker: &Checker, scan_in: Expr) {
        let (array, orders, passes) = (self.array, self.orders, self.engine.passes());
        let backgrounds = self.engine.program.backgrounds.iter().cycle().take(passes);
        let (words, by_row, by_address): (Vec<_>, Vec<_>, Vec<_>) =
            backgrounds.map(|background| background.of(array)).multiunzip();
        let even = (0..array.width).map(|bit| array.lane.is_none_or(|lane| bit / lane % 2 == 0));
        let lanes = array.lane.map_or(Literal::bits(&[true; 2]).into(), |_| orders.lanes.all());
        let instance =
            (self.block(module, Block::MemoryChecker, "checker").number("WIDTH", array.width))
                .number("ADDRESS_BITS", array.address_bits())
                .number("LATENCY", array.latency)
                .number("ROW_BIT", array.words_per_row.ilog2())
                .literal("EVEN_BITS", Literal::bits(&even.collect_vec()))
                .number("PASSES", passes as u32)
                .number("PASS_BITS", orders.pass.width())
                .parameter(
                    Ident::own("BACKGROUNDS"),
                    &Expr::concat(words.iter().map(|it| Literal::bits(it).into())).wrapped(20),
                )
                .literal("BY_ROW", Literal::bits(&by_row))
                .literal("BY_ADDRESS", Literal::bits(&by_address))
                .input("wrck", &net("clk"))
                .input("wrstn", &net("rst_n"))
                .input("step", &orders.step)
                .input("begins", &orders.begins)
                .input("reads", &checker.reads)
                .input("value", &orders.value)
                .input("lanes", lanes)
                .input("second_port", &orders.second_port)
                .input("pass", &orders.pass)
                .input("address", checker.address.clone())
                .output("write_data", &checker.write_data)
                .output("from_second", &checker.from_second)
                .input("read_data", &checker.read_data)
                .output("wrong_bits", &checker.wrong_bits)
                .output("wrong_address", &checker.wrong_address)
                .output("failed", &checker.failed)
                .input("shift", &net("shift"))
                .input("scan_in", scan_in);
        module.add(instance);
    }
}
