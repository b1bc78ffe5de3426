//! ITC'02 `.soc` files.
