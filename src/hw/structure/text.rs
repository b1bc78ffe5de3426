//! The view that the template of a structure prints.

use askama::Template;

use super::Instance;
use crate::verilog::{Comment, Expr, Net, PortList};

/// Its wires are declared first, so a section can use those of any section before it.
pub(super) struct Section {
    pub heading: Comment,
    pub wires: Vec<Net>,
    pub statements: Vec<Statement>,
}

pub(super) enum Statement {
    Assign { target: Expr, value: String },
    Instance(Instance),
}

impl Section {
    fn wire_lines(&self) -> Vec<String> {
        let range = |net: &Net| net.range.map_or(String::new(), |range| format!("{range} "));
        let width = self.wires.iter().map(|net| range(net).len()).max().unwrap_or(0);
        self.wires.iter().map(|net| format!("{:width$}{}", range(net), net.name)).collect()
    }

    /// Each statement, and whether an empty line sets it off from what is above.
    fn spaced(&self) -> Vec<(bool, &Statement)> {
        let is_instance = |statement: &Statement| matches!(statement, Statement::Instance(_));
        let gap = |index: usize| match index.checked_sub(1) {
            Some(above) => {
                is_instance(&self.statements[above]) || is_instance(&self.statements[index])
            }
            None => !self.wires.is_empty(),
        };
        self.statements
            .iter()
            .enumerate()
            .map(|(index, statement)| (gap(index), statement))
            .collect()
    }
}

#[derive(Template)]
#[template(path = "structure.v")]
pub(super) struct View<'a> {
    pub name: &'a str,
    pub description: &'a [Comment],
    pub ports: &'a PortList,
    pub sections: &'a [Section],
}
