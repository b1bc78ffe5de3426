//! One macro: its size, its spares and its pins.

use crate::soc::{Level, PortId, Rtl};
use crate::verilog::{Direction, Ident, Literal};

#[derive(Clone, Debug)]
pub(crate) struct Array {
    /// Its entry in the spec, which names its stand-in.
    pub memory: String,
    /// Under a shared controller, what tells it from the others.
    pub member: Option<String>,
    /// A multiple of `words_per_row`.
    pub words: u64,
    pub width: u32,
    /// A read's data is sampled so many rising edges after its address. At least one.
    pub latency: u32,
    /// A power of two. If it is above 1, there are at least two rows.
    pub words_per_row: u32,
    /// The bits that one bit of the write mask enables. The last lane may have fewer.
    pub lane: Option<u32>,
    /// Fewer than its rows. They follow its words.
    pub spare_rows: u32,
    /// Fewer than its width. They are the high bits of the macro's data.
    pub spare_columns: u32,
    /// One or two. At least one writes, and one reads.
    pub ports: Vec<MacroPort>,
    /// `None` if it gets a stand-in.
    pub rtl: Option<Rtl>,
    /// The macro's other pins, and the core's unwrapped port for each.
    pub others: Vec<(Ident, PortId)>,
}

#[derive(Clone, Debug)]
pub(crate) struct MacroPort {
    pub writes: bool,
    pub reads: bool,
    /// In the order of their purposes. It has a clock and an address, and a select unless it only reads or
    /// has a write pin. Two ports may share their clock.
    pub pins: Vec<Pin>,
}

#[derive(Clone, Debug)]
pub(crate) struct Pin {
    pub purpose: Purpose,
    pub name: Ident,
    pub active: Level,
    /// At the macro. Only an address may be wider than [`Array::pin_width`].
    pub width: u32,
    /// The core's port in its place. The enables of spare columns have none.
    pub port: Option<PortId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Clock,
    Select,
    Write,
    Mask,
    SpareWrite,
    Address,
    DataIn,
    DataOut,
}

impl Purpose {
    pub fn direction(self) -> Direction {
        if self == Self::DataOut { Direction::Output } else { Direction::Input }
    }

    pub fn is_scalar(self) -> bool {
        matches!(self, Self::Clock | Self::Select | Self::Write)
    }
}

impl MacroPort {
    pub fn pin(&self, purpose: Purpose) -> Option<&Pin> {
        self.pins.iter().find(|pin| pin.purpose == purpose)
    }
}

impl Array {
    /// Starts the names of its ports and nets.
    pub fn prefix(&self) -> String {
        self.member.as_ref().map_or(String::new(), |member| format!("{member}_"))
    }

    pub fn has_spares(&self) -> bool {
        self.spare_rows + self.spare_columns > 0
    }

    /// Whether two ports read, so that a test through one leaves the other untested.
    pub fn has_second_route(&self) -> bool {
        self.ports.iter().filter(|port| port.reads).count() > 1
    }

    pub fn rows(&self) -> u64 {
        self.words / u64::from(self.words_per_row)
    }

    pub fn address_bits(&self) -> u32 {
        Literal::width_for(self.words - 1)
    }

    /// The high bits of an address, which number its row.
    pub fn row_bits(&self) -> u32 {
        self.address_bits() - self.words_per_row.ilog2()
    }

    /// Those that number a bit of a word.
    pub fn column_bits(&self) -> u32 {
        Literal::width_for(u64::from(self.width) - 1)
    }

    /// With the spares.
    pub fn macro_words(&self) -> u64 {
        self.words + u64::from(self.spare_rows) * u64::from(self.words_per_row)
    }

    pub fn lanes(&self) -> u32 {
        self.lane.map_or(1, |lane| self.width.div_ceil(lane))
    }

    /// The bits that the macro needs.
    pub fn pin_width(&self, purpose: Purpose) -> u32 {
        match purpose {
            Purpose::Clock | Purpose::Select | Purpose::Write => 1,
            Purpose::Mask => self.lanes(),
            Purpose::SpareWrite => self.spare_columns,
            Purpose::Address => Literal::width_for(self.macro_words() - 1),
            Purpose::DataIn | Purpose::DataOut => self.width + self.spare_columns,
        }
    }

    /// The bits that the rest of the chip sees.
    pub fn port_width(&self, purpose: Purpose) -> u32 {
        match purpose {
            Purpose::Address => self.address_bits(),
            Purpose::DataIn | Purpose::DataOut => self.width,
            _ => self.pin_width(purpose),
        }
    }

    /// The cycles in which its analyser tries every order of spare rows and columns, and gives its verdict.
    pub fn analysis(&self) -> u64 {
        let (rows, columns) = (u64::from(self.spare_rows), u64::from(self.spare_columns));
        let orders = (1..=rows).fold(1, |orders, row| orders * (columns + row) / row);
        orders * (rows + columns + 1) + 2
    }
}
