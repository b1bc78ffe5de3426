//! The ANSI port list of a module, and the lists of an instance, in aligned columns.

use std::fmt;

use super::{Comment, Ident, Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
    Inout,
}

impl Direction {
    /// The direction of the port at the other end of a wire.
    pub fn opposite(self) -> Self {
        match self {
            Self::Input => Self::Output,
            Self::Output => Self::Input,
            Self::Inout => Self::Inout,
        }
    }

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
            Self::Inout => "inout",
        }
    }
}

/// Every port is a `wire`, said outright so that `` `default_nettype none `` does no harm.
#[derive(Clone, Debug, Default)]
pub(crate) struct PortList {
    ports: Vec<Declaration>,
    next_heading: Option<String>,
}

#[derive(Clone, Debug)]
struct Declaration {
    heading: Option<String>,
    direction: Direction,
    name: Ident,
    range: Option<Range>,
    signed: bool,
}

impl PortList {
    /// A comment above the next port, if one follows.
    pub fn heading(&mut self, text: impl Into<String>) -> &mut Self {
        self.next_heading = Some(text.into());
        self
    }

    pub fn add(
        &mut self,
        direction: Direction,
        name: Ident,
        range: Option<Range>,
        signed: bool,
    ) -> &mut Self {
        self.ports.push(Declaration {
            heading: self.next_heading.take(),
            direction,
            name,
            range,
            signed,
        });
        self
    }

    pub fn input(&mut self, name: &str) -> &mut Self {
        self.add(Direction::Input, Ident::own(name), None, false)
    }

    pub fn output(&mut self, name: &str) -> &mut Self {
        self.add(Direction::Output, Ident::own(name), None, false)
    }

    pub fn input_vector(&mut self, name: &str, width: u32) -> &mut Self {
        self.add(Direction::Input, Ident::own(name), Some(Range::of_width(width)), false)
    }

    pub fn output_vector(&mut self, name: &str, width: u32) -> &mut Self {
        self.add(Direction::Output, Ident::own(name), Some(Range::of_width(width)), false)
    }
}

impl fmt::Display for PortList {
    /// The lines between the parentheses, with no line end after the last.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shape = |port: &Declaration| {
            let sign = if port.signed { " signed" } else { "" };
            port.range.map_or(sign.to_owned(), |range| format!("{sign} {range}"))
        };
        let column = self.ports.iter().map(|port| shape(port).len()).max().unwrap_or(0);
        for (index, port) in self.ports.iter().enumerate() {
            if index > 0 {
                writeln!(f)?;
            }
            if let Some(heading) = &port.heading {
                let gap = if index > 0 { "\n" } else { "" };
                writeln!(f, "{gap}  {}", Comment::new(heading, 2))?;
            }
            let waived = port.range.is_some_and(Range::is_ascending);
            if waived {
                writeln!(
                    f,
                    "  /* verilator lint_off LITENDIAN */  // The range is the core's own."
                )?;
            }
            let comma = if index + 1 < self.ports.len() { "," } else { "" };
            write!(
                f,
                "  {:6} wire{:column$} {}{comma}",
                port.direction.keyword(),
                shape(port),
                port.name
            )?;
            if waived {
                write!(f, "\n  /* verilator lint_on LITENDIAN */")?;
            }
        }
        Ok(())
    }
}

/// An instance's `.name (value)` lines. `print` is told the column in which the value starts.
pub(crate) fn by_name<'a, T: 'a>(
    pairs: impl Iterator<Item = (&'a Ident, &'a T)> + Clone,
    print: impl Fn(&T, usize) -> String,
) -> Vec<String> {
    let width = pairs.clone().map(|(name, _)| name.to_string().len()).max().unwrap_or(0);
    pairs.map(|(name, value)| format!(".{name:width$} ({})", print(value, width + 7))).collect()
}
