//! A multiple-input signature register: compacts responses by polynomial division.

use askama::Template;

use super::Module;
use super::lfsr::xor::Assignments;
use super::lfsr::{control_ports, describe};
use crate::gf2::{Feedback, Sum, SymbolicRegister};
use crate::verilog::{Comment, Ident, Literal, PortList, Range};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Misr {
    pub feedback: Feedback,
    /// The width of `data`: at least one and, unless `serial`, at most that of the register.
    pub inputs: u32,
    /// Whether `data` is the next bits of one stream, bit 0 first, with a step for each.
    pub serial: bool,
}

#[derive(Template)]
#[template(path = "misr.v")]
struct View {
    name: Ident,
    feedback: [Comment; 2],
    serial: bool,
    ports: PortList,
    range: Range,
    /// What a shift keeps.
    upper: Range,
    zero: Literal,
    stepped: Assignments,
}

impl Misr {
    /// One step a clock, with input i into bit i.
    pub fn new(feedback: Feedback, inputs: u32) -> Self {
        Self { feedback, inputs, serial: false }
    }

    pub fn module(&self, name: &str) -> Module {
        let width = self.feedback.width();
        assert!(self.serial || self.inputs <= width);
        let data: Vec<Sum> = (width..width + self.inputs).map(Sum::variable).collect();
        let mut register = SymbolicRegister::new(&self.feedback);
        for word in data.chunks(if self.serial { 1 } else { data.len() }) {
            register.step();
            register.stages.iter_mut().zip(word).for_each(|(stage, bit)| *stage ^= bit);
        }
        let mut ports = control_ports(width);
        ports.heading("Compaction").input("enable");
        ports.input_vector("data", self.inputs).output_vector("signature", width);
        let (range, sources) =
            (Range::of_width(width), [("state_q", width), ("data", self.inputs)]);
        let view = View {
            name: Ident::own(name),
            feedback: describe(&self.feedback),
            serial: self.serial,
            ports,
            range,
            upper: range.part(1, width - 1),
            zero: Literal::decimal(width, 0),
            stepped: Assignments::new("stepped", &register.stages, &sources),
        };
        Module::render(name, &view)
    }
}
