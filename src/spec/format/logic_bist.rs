//! The keys of a logic self-test.

pub(in crate::spec) use crate::bist::Options as LogicBist;
