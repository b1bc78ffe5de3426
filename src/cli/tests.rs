//! The help of every command, and the spelling of every flag.

use clap::{CommandFactory, Parser};
use itertools::Itertools;

use super::Cli;
use super::man::commands;

/// The words of each command line in a help text, up to a redirection or a remark.
fn examples(help: &str) -> Vec<Vec<&str>> {
    let lines = help.lines().filter(|line| line.starts_with("  socdft "));
    let words = lines.map(|line| line.split_whitespace());
    words.map(|words| words.take_while(|word| ![">", "|", "#"].contains(word)).collect()).collect()
}

#[test]
fn every_command_has_an_example_of_itself_that_parses() {
    let mut top = Cli::command();
    top.build();
    for command in commands(&top).into_iter().chain([&top]) {
        let name = command.get_bin_name().unwrap();
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let examples = examples(&help);
        assert!(examples.iter().any(|words| words.join(" ").starts_with(name)), "{name}");
        for words in examples {
            if let Err(error) = Cli::try_parse_from(&words) {
                panic!("{}\n{error}", words.join(" "));
            }
        }
    }
}

#[test]
fn the_help_speaks_in_one_voice() {
    for command in commands(&Cli::command()) {
        for argument in command.get_arguments() {
            let (id, help) = (argument.get_id(), argument.get_help().map(ToString::to_string));
            let help = help.unwrap_or_else(|| panic!("`{id}` has no help"));
            assert!(!help.contains("By default"), "{id}: {help}");
        }
    }
    // "Write", not "Writes".
    for command in Cli::command().get_subcommands() {
        let about = command.get_about().unwrap().to_string();
        assert!(!about.split(' ').next().unwrap().ends_with('s'), "{about}");
    }
}

#[test]
fn values_are_spelled_as_in_a_spec_and_taken_with_hyphens_too() {
    let top = Cli::command();
    let arguments = commands(&top).into_iter().flat_map(|command| command.get_arguments());
    let values = arguments.flat_map(|argument| argument.get_possible_values()).collect_vec();
    assert!(values.iter().any(|value| value.get_name() == "stuck_at"));
    for value in values {
        let name = value.get_name();
        assert!(!name.contains('-') && value.matches(&name.replace('_', "-"), false), "{name}");
    }
}
