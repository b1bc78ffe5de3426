//! `socdft report`.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use super::spec_args::LockedSpecArgs;
use super::{Outcome, terminal};
use crate::diagnostic::{Diagnostic, Result};
use crate::output::replace;
use crate::report::{self, Areas, MARK};

/// Write an HTML page with the schedule, the power, the bottleneck and the area
#[derive(clap::Args)]
#[command(after_help = "Example:\n  socdft report soc.yaml -o soc.html --svg schedule.svg")]
pub(super) struct Args {
    /// The page [default: <name>.html]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write the schedule as a picture
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Do not have Yosys count flip-flops and gates
    #[arg(long)]
    no_area: bool,
    #[command(flatten)]
    spec: LockedSpecArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let (soc, plan) = args.spec.load()?;
    let page = args.output.unwrap_or_else(|| format!("{}.html", soc.name).into());
    [&page].into_iter().chain(&args.svg).try_for_each(|file| check_target(file))?;
    let measured = (!args.no_area).then(|| {
        terminal::status("counting flip-flops and gates");
        Areas::measure(&soc, &plan)
    });
    let areas = measured.and_then(|areas| {
        let told = |error: &Diagnostic| {
            let warning =
                Diagnostic::warning("no_area", format!("the page has no area: {}", error.message));
            terminal::report(&[warning.help("install Yosys, or pass --no-area")]);
        };
        areas.inspect_err(told).ok()
    });
    write(&page, &report::page(&soc, &plan, areas.as_ref()))?;
    args.svg.iter().try_for_each(|file| write(file, &report::schedule(&soc, &plan)))?;
    Ok(Outcome::Success)
}

/// Refuses a file that holds something other than an earlier report.
fn check_target(file: &Path) -> Result<()> {
    let mut start = Vec::new();
    let _ = File::open(file).and_then(|old| old.take(1024).read_to_end(&mut start));
    if !file.exists()
        || (file.is_file() && start.is_empty())
        || String::from_utf8_lossy(&start).contains(&format!("<!-- {MARK}"))
    {
        return Ok(());
    }
    let message = format!("`{}` is in the way, and holds no report", file.display());
    Err(Diagnostic::error("foreign_file", message).help("move it, or name another file").into())
}

fn write(file: &Path, text: &str) -> Result<()> {
    replace(file, |draft| draft.write_all(text.as_bytes()))
        .map_err(|error| Diagnostic::io("write", file, &error))?;
    terminal::status(format!("wrote {}", file.display()));
    Ok(())
}
