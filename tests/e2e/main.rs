//! End-to-end tests, through the binary.

mod blocks;
mod generate;
mod harness;
mod plan;
mod spec;
