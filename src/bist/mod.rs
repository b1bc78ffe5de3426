//! Logic self-test: which patterns it applies, and its hardware.
