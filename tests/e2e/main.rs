//! End-to-end tests, through the binary.

mod blocks;
mod clock_domains;
mod export;
mod faults;
mod figures;
mod flows;
mod generate;
mod hardware_rules;
mod harness;
mod hierarchy;
mod jtag;
mod library;
mod netlists;
mod packets;
mod plan;
mod random_socs;
mod real_cores;
mod report;
mod rtl_cores;
mod serial_port;
mod sim;
mod spec;
mod stil_patterns;
mod timing;
