//! real_cores
