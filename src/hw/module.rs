//! A generated module, and the file that holds it.

use askama::Template;

use crate::verilog::{Comment, Timescale};

#[derive(Clone, Debug)]
pub(crate) struct Module {
    /// A simple identifier. The file is `<name>.v`.
    pub name: String,
    /// The block's description, then the module.
    text: String,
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
        Self { name: name.into(), text: print(view) }
    }

    pub fn file_text(&self, banner: &Banner) -> String {
        let regenerate = Comment::new(&format!("Regenerate with: {}", banner.command), 0);
        print(&File { regenerate, timescale: banner.timescale, text: &self.text }) + "\n"
    }
}

fn print(view: &impl Template) -> String {
    view.render().expect("views hold only values that always print")
}
