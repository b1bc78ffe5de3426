//! The logic self-test of a core with a netlist.
