//! The view that the template of a scanned core prints.

use std::fmt::Display;

use askama::Template;

use crate::verilog::{Comment, Expr, Ident, PortList, by_name};

#[derive(Template)]
#[template(path = "scanned_core.v")]
pub(super) struct View<'a> {
    pub name: &'a str,
    pub description: Vec<Comment>,
    pub ports: PortList,
    pub wires: Vec<String>,
    pub sections: Vec<Section>,
}

pub(super) struct Section {
    heading: Comment,
    assignments: Vec<(Expr, String)>,
    instances: Vec<Instance>,
}

struct Instance {
    module: Ident,
    name: Ident,
    parameters: Vec<String>,
    connections: Vec<String>,
}

impl Section {
    pub fn new(heading: &str) -> Self {
        Self { heading: Comment::new(heading, 2), assignments: Vec::new(), instances: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.assignments.is_empty() && self.instances.is_empty()
    }

    pub fn assign(&mut self, target: Expr, value: &Expr) {
        let value = value.wrapped("  assign  = ".len() + target.to_string().len());
        self.assignments.push((target, value));
    }

    pub fn place(
        &mut self,
        module: Ident,
        name: Ident,
        parameters: &[(Ident, impl Display)],
        connections: &[(Ident, Expr)],
    ) {
        self.instances.push(Instance {
            module,
            name,
            parameters: by_name(
                parameters.iter().map(|(name, value)| (name, value)),
                |value, _| value.to_string(),
            ),
            connections: by_name(
                connections.iter().map(|(port, value)| (port, value)),
                Expr::wrapped,
            ),
        });
    }
}
