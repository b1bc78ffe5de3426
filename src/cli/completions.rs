//! `socdft completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Outcome, terminal};
use crate::diagnostic::Result;

/// Print a script with which a shell completes these commands
#[derive(clap::Args)]
#[command(after_help = "Examples:
  socdft completions bash > ~/.local/share/bash-completion/completions/socdft
  socdft completions fish > ~/.config/fish/completions/socdft.fish
  socdft completions zsh > ~/.zfunc/_socdft")]
pub(super) struct Args {
    /// The shell that will read it
    shell: Shell,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "socdft", &mut script);
    terminal::print(String::from_utf8_lossy(&script))?;
    Ok(Outcome::Success)
}
