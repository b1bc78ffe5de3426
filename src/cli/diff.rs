//! `socdft diff`.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use similar::{ChangeTag, TextDiff};

use super::generate::TargetArgs;
use super::{Outcome, terminal};
use crate::diagnostic::Result;
use crate::output::{self, Change};

/// Show what `generate` would change: a summary, then a unified diff
#[derive(clap::Args)]
#[command(after_help = "Examples:
  socdft diff soc.yaml
  socdft diff soc.yaml --summary --replan -o build/dft")]
pub(super) struct Args {
    /// Leave out the unified diff
    #[arg(long)]
    summary: bool,
    #[command(flatten)]
    target: TargetArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let target = args.target.render()?;
    let changes = target.tree.compare(&target.folder)?;
    if !changes.is_empty() {
        terminal::print(output::summary(&target.tree, &changes).join("\n") + "\n")?;
    }
    if !changes.is_empty() && !args.summary {
        terminal::print("\n")?;
        changes.files.iter().try_for_each(|change| terminal::print(unified(change)))?;
    }
    Ok(target.verdict(&changes))
}

/// The change as `patch -p1` reads it in the output folder.
fn unified(change: &Change) -> String {
    let mut text = String::new();
    let mut line = |style: Style, sign: &str, line: &str| {
        let _ = writeln!(text, "{style}{sign}{line}{style:#}");
    };
    let sides = [("--- ", "a", change.old.as_deref()), ("+++ ", "b", change.new)];
    let [old, new] = sides.map(|(sign, side, bytes)| {
        let name = bytes.map_or("/dev/null".into(), |_| format!("{side}/{}", change.path));
        line(Style::new().bold(), sign, &name);
        String::from_utf8_lossy(bytes.unwrap_or_default())
    });
    let diff = TextDiff::from_lines(&*old, &*new);
    for hunk in diff.unified_diff().iter_hunks() {
        line(AnsiColor::Cyan.on_default(), "", &hunk.header().to_string());
        for edit in hunk.iter_changes() {
            let (style, sign) = match edit.tag() {
                ChangeTag::Equal => (Style::new(), " "),
                ChangeTag::Delete => (AnsiColor::Red.on_default(), "-"),
                ChangeTag::Insert => (AnsiColor::Green.on_default(), "+"),
            };
            line(style, sign, edit.value().trim_end_matches('\n'));
            if edit.missing_newline() {
                line(Style::new(), "\\ ", "No newline at end of file");
            }
        }
    }
    text
}
