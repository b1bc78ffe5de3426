//! The output folder: what goes in it, and writing and comparing it.
