//! random_socs
