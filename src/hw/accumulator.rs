//! An accumulator, as a source of patterns or as a compactor of responses.

use askama::Template;

use super::Module;
use crate::verilog::{Ident, Literal, PortList, Range};

#[derive(Clone, Debug)]
pub(crate) struct Accumulator {
    pub width: u32,
    /// What a source adds, bit 0 first. A compactor adds its input.
    pub increment: Option<Vec<bool>>,
}

#[derive(Template)]
#[template(path = "accumulator.v")]
struct View {
    name: Ident,
    ports: PortList,
    width: u32,
    range: Range,
    increment: Option<Literal>,
    zero: Literal,
    /// What widens a carry to a word.
    padding: Literal,
}

impl Accumulator {
    /// The width is at least two.
    pub fn module(&self, name: &str) -> Module {
        let width = self.width;
        let mut ports = PortList::default();
        ports.input("clk").input("rst_n").input("load").input_vector("seed", width).input("enable");
        match self.increment {
            Some(_) => ports.output_vector("state", width),
            None => ports.input_vector("data", width).output_vector("signature", width),
        };
        let view = View {
            name: Ident::own(name),
            ports,
            width,
            range: Range::of_width(width),
            increment: self.increment.as_deref().map(Literal::bits),
            zero: Literal::decimal(width, 0),
            padding: Literal::decimal(width - 1, 0),
        };
        Module::render(name, &view)
    }
}
