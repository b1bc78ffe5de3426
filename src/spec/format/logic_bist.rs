//! The keys of a logic self-test.
