//! The manual is true: its examples run, and what it names or links to exists.
//!
//! docs/architecture.md says how each kind of code block is treated.

mod examples;
mod page;
mod references;
