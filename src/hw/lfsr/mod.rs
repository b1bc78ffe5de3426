//! A linear feedback shift register: a source of pseudorandom patterns.
//!
//! Its serial sequence is what leaves the top bit, step after step. `data` shows the next `bits`
//! of them, and an enabled clock takes as many steps.

pub(super) mod xor;

use askama::Template;

use super::Module;
use crate::gf2::{Feedback, Form, Sum, SymbolicRegister};
use crate::verilog::{Comment, Ident, Literal, PortList, Range};
use xor::Assignments;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lfsr {
    pub feedback: Feedback,
    /// The bits of the sequence that one clock gives: at least one.
    pub bits: u32,
    /// The state after reset, bit 0 first, as wide as the register.
    pub seed: Vec<bool>,
}

#[derive(Template)]
#[template(path = "lfsr.v")]
struct View {
    name: Ident,
    feedback: [Comment; 2],
    bits: u32,
    ports: PortList,
    range: Range,
    /// What a shift keeps.
    upper: Range,
    seed: Literal,
    stepped: Assignments,
    data: Assignments,
}

impl Lfsr {
    pub fn module(&self, name: &str) -> Module {
        let width = self.feedback.width();
        assert_eq!(self.seed.len(), width as usize);
        let mut register = SymbolicRegister::new(&self.feedback);
        let sequence: Vec<Sum> = (0..self.bits).map(|_| register.step()).collect();
        let mut ports = control_ports(width);
        ports.heading("Pattern generation").input("enable");
        ports.output_vector("state", width).output_vector("data", self.bits);
        let (range, sources) = (Range::of_width(width), [("state_q", width)]);
        let view = View {
            name: Ident::own(name),
            feedback: describe(&self.feedback),
            bits: self.bits,
            ports,
            range,
            upper: range.part(1, width - 1),
            seed: Literal::bits(&self.seed),
            stepped: Assignments::new("stepped", &register.stages, &sources),
            data: Assignments::new("data", &sequence, &sources),
        };
        Module::render(name, &view)
    }
}

/// The ports that an LFSR and a MISR share.
pub(super) fn control_ports(width: u32) -> PortList {
    let mut ports = PortList::default();
    ports.input("clk").input("rst_n");
    ports.heading("Parallel load").input("load").input_vector("seed", width);
    ports.heading("Serial load and unload").input("shift").input("scan_in").output("scan_out");
    ports
}

/// The header's lines on the polynomial and on a step.
pub(super) fn describe(feedback: &Feedback) -> [Comment; 2] {
    let (width, polynomial) = (feedback.width(), &feedback.polynomial);
    let verdict = if polynomial.is_primitive() {
        format!("primitive: x is proved to have order 2^{width} - 1")
    } else {
        format!("NOT primitive: every period is shorter than 2^{width} - 1")
    };
    let top = width - 1;
    let step = match feedback.form {
        Form::Internal => format!(
            "Internal XOR (Galois): a step moves every bit up by one, and XORs the old bit {top} \
             into bit i for each lower term x^i."
        ),
        Form::External => format!(
            "External XOR (Fibonacci): a step moves every bit up by one, and bit 0 takes the XOR \
             of the old bits {top}-i for each lower term x^i."
        ),
    };
    [format!("The polynomial {polynomial} is {verdict}."), step].map(|text| Comment::new(&text, 0))
}
