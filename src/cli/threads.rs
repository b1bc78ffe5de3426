//! `--threads`, for the commands that work on a netlist.

use crate::diagnostic::{Diagnostic, Result};

#[derive(clap::Args)]
pub(super) struct Threads {
    /// How many threads; the result is the same with any number [default: all processors]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    pub fn start(&self) -> Result<()> {
        let Some(threads) = self.threads else { return Ok(()) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        Ok(pool.use_current_thread().build_global().map_err(|error| {
            Diagnostic::error("threads", format!("cannot start {threads} threads: {error}"))
                .help("ask for fewer")
        })?)
    }
}
