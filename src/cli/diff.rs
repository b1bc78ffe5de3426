//! `socdft diff`.

use std::fmt::Write;
use std::ops::Range;

use anstyle::{AnsiColor, Style};
use similar::algorithms::{Capture, Compact, Replace, myers};
use similar::{ChangeTag, DiffOp, group_diff_ops};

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
    let [old, new] = [&old, &new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    for hunk in hunks(&old, &new) {
        let [from, to] = [DiffOp::old_range, DiffOp::new_range].map(|side| extent(&hunk, side));
        line(AnsiColor::Cyan.on_default(), "", &format!("@@ -{from} +{to} @@"));
        for edit in hunk.iter().flat_map(|op| op.iter_changes(&old, &new)) {
            let (style, sign) = match edit.tag() {
                ChangeTag::Equal => (Style::new(), " "),
                ChangeTag::Delete => (AnsiColor::Red.on_default(), "-"),
                ChangeTag::Insert => (AnsiColor::Green.on_default(), "+"),
            };
            line(style, sign, edit.value().trim_end_matches('\n'));
            if !edit.value().ends_with('\n') {
                line(Style::new(), "\\ ", "No newline at end of file");
            }
        }
    }
    text
}

/// The crate's `text` feature would do this too, but takes a minute to compile all its algorithms.
fn hunks(old: &[&str], new: &[&str]) -> Vec<Vec<DiffOp>> {
    const CONTEXT_LINES: usize = 3;
    let mut edits = Compact::new(Replace::new(Capture::new()), old, new);
    let Ok(()) = myers::diff(&mut edits, old, 0..old.len(), new, 0..new.len());
    group_diff_ops(edits.into_inner().into_inner().into_ops(), CONTEXT_LINES)
}

/// The first line of one side of a hunk, and its length. An empty side names the line before it.
fn extent(hunk: &[DiffOp], side: fn(&DiffOp) -> Range<usize>) -> String {
    let before = hunk.first().map_or(0, |op| side(op).start);
    match hunk.iter().map(|op| side(op).len()).sum::<usize>() {
        0 => format!("{before},0"),
        1 => format!("{}", before + 1),
        lines => format!("{},{lines}", before + 1),
    }
}
