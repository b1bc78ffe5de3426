//! Constants that counters select: a module with a row for each address that is not all zeros.

use askama::Template;
use itertools::Itertools;

use super::{Naming, adopt, port_list};
use crate::hw::Module;
use crate::hw::structure::Structure;
use crate::verilog::{Comment, Expr, Literal, Net, PortList, Range};

pub(super) struct Table<'a> {
    pub inputs: Vec<&'a Net>,
    pub outputs: Vec<&'a Net>,
    /// A number for each input, and a value for each output.
    pub rows: Vec<(Vec<u64>, Vec<Literal>)>,
    /// Whether no other address matters.
    pub is_total: bool,
}

#[derive(Template)]
#[template(path = "logic_bist_table.v")]
struct View<'a> {
    name: &'a str,
    description: Comment,
    ports: PortList,
    address: Range,
    word: Range,
    zero: Literal,
    inputs: Expr,
    outputs: Expr,
    rows: Vec<(Expr, Expr)>,
}

impl<'a> Table<'a> {
    /// With a row for each number that `input` reaches. A row may have values to spare.
    pub fn by_number(input: &'a Net, outputs: Vec<&'a Net>, rows: Vec<Vec<Literal>>) -> Self {
        let rows = (0..).zip(rows).map(|(number, row)| (vec![number], row)).collect();
        Self { inputs: vec![input], outputs, rows, is_total: true }
    }

    /// Drives the outputs. One that never changes needs no table.
    pub fn place(self, module: &mut Structure, naming: Naming, part: &str, description: &str) {
        let mut columns = Vec::new();
        for (column, &output) in self.outputs.iter().enumerate() {
            match self.rows.iter().map(|(_, row)| &row[column]).all_equal_value() {
                Ok(value) if self.is_total => module.assign(output, value.clone()),
                _ => columns.push(column),
            }
        }
        if columns.is_empty() {
            return;
        }
        let outputs = columns.iter().map(|&column| self.outputs[column]).collect_vec();
        let width = |nets: &[&Net]| nets.iter().map(|net| net.width()).sum();
        let joined = |nets: &[&Net]| Expr::concat(nets.iter().rev().map(|net| net.all()));
        let row = |(address, values): &(Vec<u64>, Vec<Literal>)| {
            let numbers =
                self.inputs.iter().zip(address).map(|(net, &it)| Literal::decimal(net.width(), it));
            let values = columns.iter().rev().map(|&column| values[column].clone().into());
            (Expr::concat(numbers.rev().map(Expr::from)), Expr::concat(values))
        };
        let name = &naming.part(part);
        let view = View {
            name,
            description: Comment::new(description, 0),
            ports: port_list(self.inputs.clone(), outputs.clone()),
            address: Range::of_width(width(&self.inputs)),
            word: Range::of_width(width(&outputs)),
            zero: Literal::decimal(width(&outputs), 0),
            inputs: joined(&self.inputs),
            outputs: joined(&outputs),
            rows: self.rows.iter().map(row).collect(),
        };
        let instance = adopt(module, Module::render(name, &view), part);
        module.add(instance.inputs(self.inputs).outputs(outputs));
    }
}
