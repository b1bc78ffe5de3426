//! The arguments of every command that takes a spec.

use std::path::PathBuf;

use super::terminal;
use crate::diagnostic::Result;
use crate::soc::{Architecture, Overrides, Soc};
use crate::spec;
use crate::units::Power;

#[derive(clap::Args)]
pub(super) struct SpecArgs {
    /// A YAML spec or an ITC'02 `.soc` file
    spec: PathBuf,
    /// Use this many TAM wires
    #[arg(long, value_name = "N", help_heading = "Overrides")]
    tam_width: Option<u32>,
    /// Use this power limit
    #[arg(long, value_name = "P|none", value_parser = power_limit, help_heading = "Overrides")]
    power_limit: Option<PowerLimit>,
    /// Use this TAM architecture
    #[arg(long, value_name = "KIND", help_heading = "Overrides")]
    tam: Option<Architecture>,
}

#[derive(Clone, Copy)]
struct PowerLimit(Option<Power>);

fn power_limit(text: &str) -> Result<PowerLimit, String> {
    (text != "none").then(|| text.parse()).transpose().map(PowerLimit)
}

impl SpecArgs {
    /// Loads the spec and shows its warnings.
    pub fn load(&self) -> Result<Soc> {
        let overrides = Overrides {
            tam_width: self.tam_width,
            power_limit: self.power_limit.map(|limit| limit.0),
            architecture: self.tam,
        };
        let (soc, remarks) = spec::load(&self.spec, overrides)?;
        terminal::report(&remarks);
        Ok(soc)
    }
}
