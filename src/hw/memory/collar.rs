//! What stands around one macro: its checker, its repair, and the multiplexers on its pins.

use itertools::Itertools;

use super::stand_in::{self, enabled_bits};
use super::{Orders, net, step};
use crate::hw::library::Block;
use crate::hw::structure::{Instance, Structure};
use crate::soc::memory::{Array, Engine, MacroPort, Pin, Purpose};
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

    /// The widths of the repair register's rows and of its columns.
    fn repair_bits(&self) -> (u32, u32) {
        let array = self.array;
        (array.spare_rows * (array.row_bits() + 1), array.spare_columns * (array.column_bits() + 1))
    }

    /// Gives the analyser's verdict and the repair register.
    fn repair(
        &self,
        module: &mut Structure,
        checker: &Checker,
        scan_in: Expr,
        ([clock, reset, shift, ..], fused): (&[Net; 5], Expr),
    ) -> (Net, Net) {
        let (array, (rows, columns)) = (self.array, self.repair_bits());
        let [repair, next] =
            ["repair", "repair_next"].map(|it| module.bus(&self.name(it), rows + columns));
        let [load, unrepaired] =
            ["repair_load", "unrepaired"].map(|it| module.wire(&self.name(it)));
        let in_test = |value: Expr| [(net("taken_over").all(), value)];
        let register = self.block(module, Block::RepairRegister, "repair");
        let register = (register.number("BITS", rows + columns).input("clk", clock))
            .input("rst_n", reset)
            .input("shift", Expr::select(in_test(net("shift").all()), shift.all()))
            .input("scan_in", Expr::select(in_test(scan_in), fused))
            .input("load", &load)
            .input("value", &next)
            .output("repair", &repair);
        module.add(register);
        let analyser = self.block(module, Block::RepairAnalyser, "analyser");
        let analyser =
            (analyser.number("ROWS", array.spare_rows).number("COLUMNS", array.spare_columns))
                .number("WIDTH", array.width)
                .number("ROW_BITS", array.row_bits())
                .number("COLUMN_BITS", array.column_bits())
                .input("wrck", &net("clk"))
                .input("wrstn", &net("rst_n"))
                .input("begins", &self.orders.begins)
                .input("tests", step(&["tests"]))
                .input("analyses", step(&["analyses"]))
                .input("retests", step(&["retests"]))
                .input("wrong_bits", &checker.wrong_bits)
                .input(
                    "wrong_row",
                    checker.wrong_address.part(array.words_per_row.ilog2(), array.row_bits()),
                )
                .input("failed", &checker.failed)
                .input("repair", &repair)
                .output("repair_next", &next)
                .output("repair_load", &load)
                .output("unrepaired", &unrepaired)
                .input("shift", &net("shift"))
                .input("scan_in", repair.bit(0));
        module.add(analyser);
        (unrepaired, repair)
    }

    /// High while the test uses this port in the way that `can` tells of.
    fn uses(&self, number: usize, can: fn(&MacroPort) -> bool, wanted: &Net) -> Option<Expr> {
        let second = self.orders.second_port.all();
        let is_shared = self.array.ports.iter().all(can) && self.array.ports.len() > 1;
        let turn = is_shared.then(|| if number == 0 { !second } else { second });
        can(&self.array.ports[number]).then(|| Expr::every([wanted.all()].into_iter().chain(turn)))
    }

    /// What is on each pin of one port.
    fn steer(
        &self,
        module: &mut Structure,
        checker: &Checker,
        number: usize,
        repair: Option<&Net>,
    ) -> Vec<Expr> {
        let (array, port) = (self.array, &self.array.ports[number]);
        let name = |hint: &str| self.name(&format!("port_{number}_{hint}"));
        let either = |pin: &Pin, of_test: Expr| {
            let of_test = at_level(pin.active, of_test);
            Expr::select([(self.orders.in_test.all(), of_test)], self.functional(pin).all())
        };
        let mut chosen = |purpose, hint: &str, of_test: Expr| {
            let pin = port.pin(purpose)?;
            let net = module.bus(&name(hint), array.port_width(purpose));
            module.assign(&net, either(pin, of_test));
            Some(net)
        };
        let lanes = Expr::concat((0..array.lanes()).map(|lane| self.orders.lanes.bit(lane % 2)));
        let mask = chosen(Purpose::Mask, "mask", lanes);
        let data = chosen(Purpose::DataIn, "data", checker.write_data.all());
        let address = chosen(Purpose::Address, "address", checker.address.clone());
        let address = address.expect("a port has an address");
        let output = port.pin(Purpose::DataOut).map(|pin| self.functional(pin));

        let (rows, columns) = self.repair_bits();
        let address = match repair.filter(|_| rows > 0) {
            Some(repair) => self.remap_rows(module, &name, &address, repair.part(0, rows)),
            None => address.all(),
        };
        let spares = repair.filter(|_| columns > 0).map(|repair| {
            let [spare_data, spare_write] =
                ["spare_data", "spare_write"].map(|it| module.bus(&name(it), array.spare_columns));
            let raw = output
                .as_ref()
                .map(|_| module.bus(&name("macro_data"), array.pin_width(Purpose::DataOut)));
            let read =
                output.clone().unwrap_or_else(|| module.bus(&name("unused_data"), array.width));
            [&spare_data, &spare_write].into_iter().for_each(|net| module.optional(net));
            let level = port.pin(Purpose::Mask).map(|pin| pin.active);
            let remap = module.block(Block::ColumnRemap, &format!("u_{}", name("columns")));
            let remap = (remap.number("SPARES", array.spare_columns).number("WIDTH", array.width))
                .number("COLUMN_BITS", array.column_bits())
                .input("repair", repair.part(rows, columns))
                .input("write_data", data.as_ref().map_or(Expr::zeros(array.width), Net::all))
                .input("write_bits", enabled_bits(array, mask.as_ref().zip(level)))
                .output("spare_data", &spare_data)
                .output("spare_write", &spare_write)
                .input(
                    "macro_data",
                    raw.as_ref().map_or(Expr::zeros(array.pin_width(Purpose::DataOut)), Net::all),
                )
                .output("read_data", &read);
            module.add(remap);
            (spare_data, spare_write, raw)
        });

        let writes = self.uses(number, |it| it.writes, &checker.writes);
        let reads = self.uses(number, |it| it.reads, &checker.reads);
        let value = |pin: &Pin| match pin.purpose {
            Purpose::Clock => Some(self.functional(pin).all()),
            Purpose::Select => Some(either(pin, Expr::any(writes.iter().chain(&reads).cloned()))),
            Purpose::Write => Some(either(pin, writes.clone()?)),
            Purpose::Mask => mask.as_ref().map(Net::all),
            Purpose::SpareWrite => Some(at_level(pin.active, spares.as_ref()?.1.all())),
            Purpose::Address => {
                let more = pin.width - array.pin_width(Purpose::Address);
                Some(Expr::concat(
                    [address.clone()].into_iter().chain((more > 0).then(|| Expr::zeros(more))),
                ))
            }
            Purpose::DataIn => {
                Some(Expr::concat(data.iter().chain(spares.iter().map(|it| &it.0)).map(Net::all)))
            }
            Purpose::DataOut => spares.as_ref().map_or(&output, |it| &it.2).as_ref().map(Net::all),
        };
        port.pins
            .iter()
            .map(|pin| value(pin).expect("a port has only the pins that it needs"))
            .collect()
    }

    fn remap_rows(
        &self,
        module: &mut Structure,
        name: &dyn Fn(&str) -> String,
        address: &Net,
        repair: Expr,
    ) -> Expr {
        let (array, within) = (self.array, self.array.words_per_row.ilog2());
        let row = module.bus(&name("macro_row"), array.pin_width(Purpose::Address) - within);
        let remap = module.block(Block::RowRemap, &format!("u_{}", name("rows")));
        let remap = (remap.number("SPARES", array.spare_rows).number("ROW_BITS", array.row_bits()))
            .number("MACRO_BITS", row.width())
            .literal("FIRST_SPARE", Literal::decimal(row.width(), array.rows()))
            .input("repair", repair)
            .input("row", address.part(within, array.row_bits()))
            .output("macro_row", &row);
        module.add(remap);
        Expr::concat((within > 0).then(|| address.part(0, within)).into_iter().chain([row.all()]))
    }
}
