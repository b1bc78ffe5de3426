//! rtl_cores
