//! `socdft man`: the help of all commands, as one page.

use std::io::{self, Write};

use clap::{Arg, Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::spec_args::OVERRIDES;
use super::{Cli, EXIT_STATUS, FIRST_STEPS, Outcome, terminal};
use crate::diagnostic::Result;

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Examples:
  socdft man | man -l -
  socdft man > ~/.local/share/man/man1/socdft.1")]
pub(super) struct Args {}

const ENVIRONMENT: [(&str, &str); 2] = [
    (
        "SOCDFT_CACHE",
        "The folder that keeps netlists and patterns between runs, and may be deleted at any time. \
         By default it is socdft in $XDG_CACHE_HOME or in ~/.cache.",
    ),
    ("NO_COLOR", "Turns colour off."),
];

pub(super) fn run(_: Args) -> Result<Outcome> {
    terminal::print(page())?;
    Ok(Outcome::Success)
}

fn page() -> String {
    let mut top = Cli::command().disable_help_subcommand(true);
    top.build();
    let commands = commands(&top);
    let mut page = String::new();
    // An empty date would be left out, and the version would take its place.
    let man = Man::new(top.clone()).title("SOCDFT").date(" ");
    page += &rendered(|out| {
        man.render_title(out)?;
        man.render_name_section(out)?;
        man.render_synopsis_section(out)
    });
    page += &(heading("SH", "GETTING STARTED") + &text(FIRST_STEPS) + &heading("SH", "COMMANDS"));
    page.extend(commands.iter().map(|command| section(command)));

    let has_overrides = commands.iter().find(|command| command.get_arguments().any(is_override));
    page += &heading("SH", "OVERRIDES");
    page += &text("Every command that takes a SPEC takes these.");
    page.extend(has_overrides.map(|command| options(command, is_override)));
    page += &(heading("SH", "EXIT STATUS") + &text(EXIT_STATUS) + &heading("SH", "ENVIRONMENT"));
    for (name, meaning) in ENVIRONMENT {
        page += &Roff::new().control("TP", []).text([bold(name)]).text([roman(meaning)]).to_roff();
    }
    page
}

/// All that lie below `parent`, at any depth.
pub(super) fn commands(parent: &Command) -> Vec<&Command> {
    let own = parent.get_subcommands().filter(|command| command.get_name() != "help");
    own.flat_map(|command| [command].into_iter().chain(commands(command))).collect()
}

fn section(command: &Command) -> String {
    let usage = command.clone().render_usage().to_string();
    let usage = usage.trim_start_matches("Usage: ");
    let [about, examples] = [command.get_about(), command.get_after_help()]
        .map(|part| part.map(ToString::to_string).unwrap_or_default());
    let is_own = |argument: &Arg| !is_override(argument) && argument.get_id() != "help";
    heading("SS", usage)
        + &text(&format!("{about}."))
        + &options(command, is_own)
        + &text(&examples)
}

fn is_override(argument: &Arg) -> bool {
    argument.get_help_heading() == Some(OVERRIDES)
}

/// With no headings, which would end the section.
fn options(command: &Command, is_shown: impl Fn(&Arg) -> bool) -> String {
    let shown = command.clone().mut_args(|argument| {
        let is_hidden = !is_shown(&argument);
        argument.hide(is_hidden)
    });
    let section = rendered(|out| Man::new(shown).render_options_section(out));
    let is_kept = |line: &&str| !line.starts_with(".SH") && !line.contains(".ds Aq");
    section.split_inclusive('\n').filter(is_kept).collect()
}

fn heading(level: &str, title: &str) -> String {
    Roff::new().control(level, [title]).to_roff()
}

/// Paragraphs, in which indented lines stay as they are.
fn text(help: &str) -> String {
    let mut roff = Roff::new();
    for paragraph in help.split("\n\n") {
        roff.control("PP", []);
        for line in paragraph.lines() {
            if line.starts_with(' ') {
                roff.control("nf", []).text([roman(line)]).control("fi", []);
            } else {
                roff.text([roman(line)]);
            }
        }
    }
    roff.to_roff()
}

fn rendered(render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    render(&mut bytes).expect("a vector takes any bytes");
    String::from_utf8_lossy(&bytes).into_owned()
}
