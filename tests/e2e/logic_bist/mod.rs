//! Logic self-test.
