//! A self-testing block as registers, units and multiplexers, with the sessions that test it.
//! Data paths, netlists and state tables all come down to this.

use std::ops::Range;

use itertools::Itertools;

use super::Operator;
use crate::netlist::Netlist;
use crate::verilog::{self, Direction};

/// A narrower signature would hide too many faults, so a register that may be widened is.
pub(super) const LEAST_WIDTH: usize = 8;
/// Of a register whose width is ours to choose.
pub(super) const MOST_WIDTH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bit {
    Level(bool),
    /// A node, and a bit of it.
    Of(usize, u32),
}

/// Bit 0 first.
pub(crate) type Bus = Vec<Bit>;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// What the user calls it.
    pub label: String,
    /// Its wire, which no other has.
    pub name: String,
    pub width: u32,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Input,
    /// High while the generators take their seeds.
    Seeding,
    /// A column of the session controller's table.
    Column,
    /// A field of the microprogram.
    Field,
    /// The bus with the number `by`, or the first if there is none.
    Select {
        by: Bus,
        of: Vec<Bus>,
    },
    Xor(Bus, Bus),
    /// `inputs` has the bits of all the input ports of that [`Logic`].
    Unit {
        logic: usize,
        inputs: Bus,
    },
    Register(Register),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RegisterKind {
    #[default]
    Plain,
    Generator,
    Signature,
    Bilbo,
    Cbilbo,
    Circular,
}

/// It has 2 to 64 bits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Register {
    pub kind: RegisterKind,
    pub d: Bus,
    /// High when it takes `d` in functional mode. `None` for a register that only the test needs.
    pub load: Option<Bit>,
    /// With its active level. Asynchronous, to `preset`, which only a generator may have.
    pub reset: Option<(Bit, bool)>,
    pub preset: u64,
    /// The column from which it is seeded.
    pub seed: Option<usize>,
    /// A field that has it take its seed in every cycle.
    pub hold: Option<Bit>,
    /// Whether it steps or compacts, in functional mode too, whenever it does not load.
    pub always_runs: bool,
    /// Whether a generator or signature register adds, in place of dividing.
    pub accumulates: bool,
    /// The cell before its bit 0 in a circular path.
    pub previous: Option<Bit>,
}

/// Combinational gates, which several units may have alike.
#[derive(Clone, Debug)]
pub(crate) struct Logic {
    pub netlist: Netlist,
    /// What it computes, if that is known on numbers.
    pub operators: Vec<Operator>,
}

#[derive(Clone, Debug)]
pub(crate) struct Port {
    pub name: String,
    pub direction: Direction,
    pub range: Option<verilog::Range>,
    pub signed: bool,
    /// `None` for data.
    pub duty: Option<Duty>,
    /// An input's own node, or what drives an output. Empty for the verdict.
    pub bits: Bus,
}

/// What a port that carries no data is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Duty {
    Clock,
    Reset {
        active: bool,
    },
    /// The clock of a block that has none of its own.
    TestClock,
    TestReset,
    /// The self-test's start or its verdict.
    SelfTest,
}

/// Values of columns or of fields. The others are zero.
pub(crate) type Word = Vec<(usize, u64)>;

#[derive(Clone, Debug)]
pub(crate) struct Microprogram {
    pub start: Bit,
    /// Each with a comment.
    pub steps: Vec<(String, Word)>,
    /// The column with the session's number, and the word of each. Without them, the steps run in
    /// test too.
    pub sessions: Option<(usize, Vec<Word>)>,
}

/// What a register does in a session. The second rank of a CBILBO compacts in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Generate,
    Compact,
    /// It is seeded, and then compacts, and its signatures are the patterns.
    Circulate,
    /// It works as in functional mode, or holds a constant.
    Work,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Session {
    /// Of the registers that matter to it.
    pub roles: Vec<(usize, Role)>,
    /// The registers that are compared.
    pub signatures: Vec<usize>,
    /// Columns that are the same throughout.
    pub fixed: Word,
    /// Columns that may have any seed.
    pub seeds: Vec<usize>,
    /// Columns that pick the operator of a unit under test, each with the number of them.
    pub operators: Vec<(usize, usize)>,
    pub probes: Vec<Probe>,
    /// At most so many registers lie between a source and a unit, or a unit and its signature.
    pub depth: u32,
}

/// A unit under test in a session.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub unit: usize,
    /// The ranges of its output bits that reach a signature, if it is tested in several sessions.
    pub observed: Vec<Range<usize>>,
    pub feeds: Vec<Feed>,
    /// The cycles for which a stored pattern must be held, so that its parts meet at the unit.
    pub hold: u32,
}

/// How to set some input bits of a unit.
#[derive(Clone, Debug)]
pub(crate) struct Feed {
    pub bits: Range<usize>,
    pub column: usize,
    /// Applied in turn, they give the seed for a wanted value.
    pub undo: Vec<Operator>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Circuit {
    /// What is combinational comes after all that it reads.
    pub nodes: Vec<Node>,
    pub logic: Vec<Logic>,
    /// The last three are the self-test's reset, start and verdict.
    pub ports: Vec<Port>,
    pub microprogram: Option<Microprogram>,
    pub sessions: Vec<Session>,
    /// The input that is high while the self-test runs.
    pub testing: usize,
}

impl Port {
    pub(super) fn data(name: &str, direction: Direction, width: Option<u32>, bits: Bus) -> Self {
        let (name, range) = (name.to_owned(), width.map(verilog::Range::of_width));
        Self { name, direction, range, signed: false, duty: None, bits }
    }
}

impl Circuit {
    pub fn bus(&self, node: usize) -> Bus {
        (0..self.nodes[node].width).map(|offset| Bit::Of(node, offset)).collect()
    }

    pub fn registers(&self) -> impl Iterator<Item = (usize, &Register)> {
        self.nodes.iter().enumerate().filter_map(|(index, node)| match &node.kind {
            Kind::Register(register) => Some((index, register)),
            _ => None,
        })
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().positions(|node| matches!(node.kind, Kind::Column))
    }

    pub fn fields(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().positions(|node| matches!(node.kind, Kind::Field))
    }

    pub fn signatures(&self) -> impl Iterator<Item = usize> {
        self.sessions.iter().flat_map(|session| &session.signatures).copied().sorted().dedup()
    }
}

impl Session {
    pub fn role(&self, register: usize) -> Option<Role> {
        self.roles.iter().find(|it| it.0 == register).map(|it| it.1)
    }
}

pub(super) fn ones(width: u32) -> u64 {
    u64::MAX >> (u64::BITS - width)
}

/// The bits that tell `count` things apart: none for one.
pub(super) fn width_to_count(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}
