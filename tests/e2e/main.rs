//! End-to-end tests, through the binary.

mod blocks;
mod generate;
mod harness;
mod library;
mod plan;
mod spec;
