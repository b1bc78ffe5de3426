//! Verilog's lexical rules. Names, ranges, literals and comments are printed by these types alone.

mod comment;
mod expr;
mod ident;
mod keywords;
mod literal;
mod ports;
mod range;

pub(crate) use comment::Comment;
pub(crate) use expr::{Expr, Net};
pub(crate) use ident::Ident;
pub(crate) use literal::{Literal, ParameterValue, Timescale};
pub(crate) use ports::{Direction, PortList, by_name};
pub(crate) use range::Range;
