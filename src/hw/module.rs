//! A generated module, and the file that holds it.

use askama::Template;

use crate::soc::CellKind;
use crate::verilog::{Comment, Ident, Timescale};

#[derive(Clone, Debug)]
pub(crate) struct Module {
    /// A simple identifier. The file is `<name>.v`.
    pub name: String,
    /// The block's description, then the module.
    text: String,
    /// Of a module that only wires others together.
    pub instances: Vec<Placed>,
}

/// An instance, as far as timing constraints must know it.
#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub name: Ident,
    pub module: Ident,
    /// Of a replaceable cell, whose first ports then follow [`CellKind::ports`].
    pub cell: Option<CellKind>,
    pub ports: Vec<Ident>,
    /// The net and the offset at each port, if that is one bit.
    pub nets: Vec<Option<(String, u32)>>,
}

/// What every file of a design opens with.
#[derive(Clone, Debug)]
pub(crate) struct Banner {
    /// The command that generates the file again.
    pub command: String,
    pub timescale: Option<Timescale>,
}

#[derive(Template)]
#[template(path = "file.v")]
struct File<'a> {
    regenerate: Comment,
    timescale: Option<Timescale>,
    text: &'a str,
}

impl Module {
    pub fn render(name: impl Into<String>, view: &impl Template) -> Self {
        Self { name: name.into(), text: print(view), instances: Vec::new() }
    }

    pub fn file_text(&self, banner: &Banner) -> String {
        let regenerate = Comment::new(&format!("Regenerate with: {}", banner.command), 0);
        print(&File { regenerate, timescale: banner.timescale, text: &self.text }) + "\n"
    }
}

fn print(view: &impl Template) -> String {
    view.render().expect("views hold only values that always print")
}
