//! What is on a macro's pins: the test's values or the core's, steered round what was repaired.

use super::{Checker, Collar, at_level};
use crate::hw::library::Block;
use crate::hw::memory::stand_in::enabled_bits;
use crate::hw::structure::Structure;
use crate::soc::memory::{MacroPort, Pin, Purpose};
use crate::verilog::{Expr, Literal, Net};

impl Collar<'_> {
    /// What is on each pin of one port.
    pub(super) fn steer(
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
            module.all_optional([&spare_data, &spare_write]);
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

    /// High while the test uses this port in the way that `can` tells of.
    fn uses(&self, number: usize, can: fn(&MacroPort) -> bool, wanted: &Net) -> Option<Expr> {
        let second = self.orders.second_port.all();
        let is_shared = self.array.ports.iter().all(can) && self.array.ports.len() > 1;
        let turn = is_shared.then(|| if number == 0 { !second } else { second });
        can(&self.array.ports[number]).then(|| Expr::every([wanted.all()].into_iter().chain(turn)))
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
