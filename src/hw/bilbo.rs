//! Built-in logic block observers: registers that also generate patterns and compact responses.

use askama::Template;

use super::Module;
use super::lfsr::describe;
use super::lfsr::xor::Assignments;
use crate::gf2::{Feedback, SymbolicRegister};
use crate::verilog::{Comment, Ident, Literal, PortList, Range};

#[derive(Clone, Debug)]
pub(crate) struct Bilbo {
    pub feedback: Feedback,
    /// Whether a second rank compacts while the first generates.
    pub concurrent: bool,
}

#[derive(Template)]
#[template(path = "bilbo.v")]
struct View {
    name: Ident,
    concurrent: bool,
    feedback: [Comment; 2],
    ports: PortList,
    range: Range,
    /// What a shift keeps.
    upper: Range,
    zero: Literal,
    stepped: Assignments,
    divided: Assignments,
}

impl Bilbo {
    pub fn module(&self, name: &str) -> Module {
        let width = self.feedback.width();
        let mut register = SymbolicRegister::new(&self.feedback);
        register.step();
        let mut ports = PortList::default();
        ports.input("clk").input("rst_n").heading("Mode").input("b1").input("b2").input("compact");
        ports.heading("Serial load and unload").input("scan_in").output("scan_out");
        ports.heading("The register").input_vector("d", width).output_vector("q", width);
        if self.concurrent {
            ports.heading("The second rank").input_vector("response", width);
            ports.output_vector("signature", width);
        }
        let range = Range::of_width(width);
        let view = View {
            name: Ident::own(name),
            concurrent: self.concurrent,
            feedback: describe(&self.feedback),
            ports,
            range,
            upper: range.part(1, width - 1),
            zero: Literal::decimal(width, 0),
            stepped: Assignments::new("stepped", &register.stages, &[("state_q", width)]),
            divided: Assignments::new("divided", &register.stages, &[("signature_q", width)]),
        };
        Module::render(name, &view)
    }
}
