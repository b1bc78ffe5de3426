//! The hardware of a logic self-test.
