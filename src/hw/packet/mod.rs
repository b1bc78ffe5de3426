//! The hardware of a packet TAM: a bus with a test interface controller, and a port for each core.

mod fabric;
mod port;
mod protocol;

pub(super) use self::fabric::{build, connect};
pub(crate) use self::port::header;
pub(crate) use self::protocol::master_pins;
