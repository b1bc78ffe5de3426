//! serial_port
