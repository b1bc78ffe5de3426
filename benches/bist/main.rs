//! Measures the self-test schemes.

fn main() {}
