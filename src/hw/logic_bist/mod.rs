//! A core with a logic self-test: its scanned logic, a compactor and, unless another core has it, the source.
//!
//! ```text
//! start ─> controller ─> generator ─> phase shifter ─> weights, flips, ROM ─> logic ─> XOR ─> MISR ─> pass
//!          └───────────────────────── source ────────────────────────────┘             └ compactor ┘
//! ```

mod bench;
mod chains;
mod compactor;
mod controller;
mod core;
mod generator;
mod mapping;
pub(crate) mod software;
mod source;
mod table;

pub(crate) use self::bench::bench;
pub(crate) use self::core::Shell;
use super::Module;
use super::structure::{Instance, Structure};
use crate::bist::signals::{Bus, Pins, Widths, last_round};
use crate::soc::LibraryCells;
use crate::verilog::{Direction, Ident, Net, PortList};

impl Bus {
    /// The same signals as wires of `module`, which need not read them all.
    fn wires(&self, module: &mut Structure) -> Self {
        let mut wires = self.clone();
        for net in wires.nets_mut() {
            *net = module.wire_like(&format!("test_{}", net.name), net);
            module.optional(net);
        }
        wires
    }
}

/// Names the modules of one core: `<prefix>_<stem>`, and its parts with more behind that.
#[derive(Clone, Copy)]
pub(crate) struct Naming<'a> {
    pub prefix: &'a str,
    pub stem: &'a str,
    pub cells: &'a LibraryCells,
}

impl<'a> Naming<'a> {
    pub fn top(&self) -> String {
        format!("{}_{}", self.prefix, self.stem)
    }

    pub fn part(&self, part: &str) -> String {
        format!("{}_{part}", self.top())
    }

    fn structure(&self, part: &str) -> Structure<'a> {
        Structure::within(self.prefix, self.cells, &format!("{}_{part}", self.stem))
    }
}

/// A module, with an instance of it for `parent` to connect.
fn adopt(parent: &mut Structure, module: Module, part: &str) -> Instance {
    let instance = parent.instance(Ident::own(&module.name), &format!("u_{part}"));
    parent.needs(module);
    instance
}

fn port_list<'n>(
    inputs: impl IntoIterator<Item = &'n Net>,
    outputs: impl IntoIterator<Item = &'n Net>,
) -> PortList {
    let mut ports = PortList::default();
    let inputs = inputs.into_iter().map(|net| (Direction::Input, net));
    for (direction, net) in inputs.chain(outputs.into_iter().map(|net| (Direction::Output, net))) {
        ports.add(direction, net.name.clone(), net.range, false);
    }
    ports
}
