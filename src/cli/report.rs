//! `socdft report`.

use std::path::PathBuf;

use super::spec_args::LockedSpecArgs;
use super::{Outcome, terminal};
use crate::diagnostic::{Diagnostic, Result};
use crate::output::{self, Content, OutputFile};
use crate::report::{self, Areas};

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
    let inputs = output::inputs(&soc);
    let page = OutputFile::new(&page, Content::Page, &inputs)?;
    let svg = OutputFile::given(args.svg.as_deref(), Content::Picture, &inputs)?;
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
    svg.iter().try_for_each(|file| write(file, &report::schedule(&soc, &plan)))?;
    Ok(Outcome::Success)
}

fn write(file: &OutputFile, text: &str) -> Result<()> {
    file.write(text)?;
    terminal::status(format!("wrote {}", file.path().display()));
    Ok(())
}
