//! A stretch of a circular self-test path: in test, each cell adds the one before it to its input.

use askama::Template;

use super::Module;
use crate::verilog::{Ident, Literal, PortList, Range};

#[derive(Template)]
#[template(path = "circular_path.v")]
struct View {
    name: Ident,
    ports: PortList,
    range: Range,
    /// The cells that have a successor here.
    lower: Range,
    zero: Literal,
}

/// `width` is at least two.
pub(crate) fn module(name: &str, width: u32) -> Module {
    let mut ports = PortList::default();
    ports.input("clk").input("rst_n").input("test").input("previous");
    ports.input_vector("d", width).output_vector("q", width);
    let (range, lower) = (Range::of_width(width), Range::of_width(width - 1));
    let zero = Literal::decimal(width, 0);
    Module::render(name, &View { name: Ident::own(name), ports, range, lower, zero })
}
