//! A test register.
