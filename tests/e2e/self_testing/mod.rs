//! Blocks that test themselves.
