//! The repair register of a macro, and the analyzer that fills it.

use super::{Checker, Collar};
use crate::hw::library::Block;
use crate::hw::memory::{net, step};
use crate::hw::structure::Structure;
use crate::verilog::{Expr, Net};

impl Collar<'_> {
    /// The widths of the repair register's rows and of its columns.
    pub(super) fn repair_bits(&self) -> (u32, u32) {
        let array = self.array;
        (array.spare_rows * (array.row_bits() + 1), array.spare_columns * (array.column_bits() + 1))
    }

    /// Gives the analyser's verdict and the repair register.
    pub(super) fn repair(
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
        let analyzer = self.block(module, Block::RepairAnalyzer, "analyzer");
        let analyzer =
            (analyzer.number("ROWS", array.spare_rows).number("COLUMNS", array.spare_columns))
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
        module.add(analyzer);
        (unrepaired, repair)
    }
}
