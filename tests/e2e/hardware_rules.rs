//! hardware_rules
