//! An instance, while its parameters are set and its ports connected.

use std::fmt::Display;

use crate::hw::module::Placed;
use crate::soc::CellKind;
use crate::verilog::{Direction, Expr, Ident, Literal, Net, by_name};

#[derive(Clone)]
pub(crate) struct Instance {
    pub(super) module: Ident,
    pub(super) name: Ident,
    pub(super) cell: Option<CellKind>,
    pub(super) parameters: Vec<(Ident, String)>,
    pub(super) connections: Vec<Connection>,
}

#[derive(Clone)]
pub(super) struct Connection {
    port: Ident,
    value: Expr,
    is_input: bool,
}

impl Instance {
    pub(super) fn new(module: Ident, name: Ident) -> Self {
        Self { module, name, cell: None, parameters: Vec::new(), connections: Vec::new() }
    }

    pub fn parameter(mut self, name: Ident, value: &impl Display) -> Self {
        self.parameters.push((name, value.to_string()));
        self
    }

    pub fn number(self, name: &str, value: u32) -> Self {
        self.parameter(Ident::own(name), &value)
    }

    pub fn literal(self, name: &str, value: Literal) -> Self {
        self.parameter(Ident::own(name), &value)
    }

    pub fn connect(mut self, direction: Direction, port: Ident, value: impl Into<Expr>) -> Self {
        let is_input = direction != Direction::Output;
        self.connections.push(Connection { port, value: value.into(), is_input });
        self
    }

    pub fn input(self, port: &str, value: impl Into<Expr>) -> Self {
        self.connect(Direction::Input, Ident::own(port), value)
    }

    pub fn output(self, port: &str, value: impl Into<Expr>) -> Self {
        self.connect(Direction::Output, Ident::own(port), value)
    }

    /// Connects each net to the input of its own name.
    pub fn inputs<'n>(self, nets: impl IntoIterator<Item = &'n Net>) -> Self {
        nets.into_iter().fold(self, |instance, net| instance.input(net.name.as_str(), net))
    }

    /// Connects each net to the output of its own name.
    pub fn outputs<'n>(self, nets: impl IntoIterator<Item = &'n Net>) -> Self {
        nets.into_iter().fold(self, |instance, net| instance.output(net.name.as_str(), net))
    }

    pub(super) fn placed(&self) -> Placed {
        let bit = |connection: &Connection| match connection.value.reads() {
            [(net, bits)] if bits.len() == 1 => Some((net.as_str().to_owned(), bits.start)),
            _ => None,
        };
        Placed {
            name: self.name.clone(),
            module: self.module.clone(),
            cell: self.cell,
            ports: self.connections.iter().map(|connection| connection.port.clone()).collect(),
            nets: self.connections.iter().map(bit).collect(),
        }
    }

    /// What its inputs take.
    pub(super) fn reads(&self) -> impl Iterator<Item = &Expr> {
        self.connections.iter().filter(|it| it.is_input).map(|it| &it.value)
    }

    pub(super) fn parameter_lines(&self) -> Vec<String> {
        by_name(self.parameters.iter().map(|(name, value)| (name, value)), |value, _| value.clone())
    }

    pub(super) fn connection_lines(&self) -> Vec<String> {
        by_name(self.connections.iter().map(|it| (&it.port, &it.value)), Expr::wrapped)
    }
}
