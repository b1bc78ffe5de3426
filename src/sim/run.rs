//! Starts a simulator's programs, feeds the bench its vectors through a pipe, and reads its report.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use itertools::Itertools;

use super::bench::WAVES;
use super::simulator::{BUILD, Simulator};
use super::verdict::{Reader, Verdict};
use super::workspace::Workspace;
use super::{Event, Options, vectors};
use crate::diagnostic::{Diagnostic, Result};
use crate::output::OutputFile;
use crate::program::Target;

/// The lines of a tool's output that an error shows.
const QUOTED_LINES: usize = 30;

pub(super) fn compile(
    workspace: &Workspace,
    simulator: Simulator,
    waves: bool,
    folder: &Path,
) -> Result<()> {
    let build = folder.join(BUILD);
    fs::create_dir(&build).map_err(|error| Diagnostic::io("create", &build, &error))?;
    let words = simulator.compile_command(&workspace.compilation, waves);
    let output = command(&words, folder).args(&workspace.files).stdin(Stdio::null()).output();
    let output = output.map_err(|error| cannot_start(simulator, &words[0], &error))?;
    if output.status.success() {
        return Ok(());
    }
    let log = String::from_utf8_lossy(&output.stderr);
    let message = format!("{} could not compile the chip", words[0]);
    let help = format!(
        "check that the cores' `files` are complete and that `{}` is installed; `--keep DIR` leaves the \
         sources, and Verilator reads more SystemVerilog than Icarus (`--simulator`). It said:\n{}",
        simulator.packages(),
        log.lines().take(QUOTED_LINES).join("\n")
    );
    Err(Diagnostic::error("compile", message).help(help).into())
}

pub(super) fn execute(
    target: &Target,
    options: &Options,
    folder: &Path,
    tell: &mut dyn FnMut(Event),
) -> Result<Verdict> {
    let words = options.simulator.run_command();
    let failed = |error| cannot_start(options.simulator, &words[0], &error);
    let (report, report_end) = io::pipe().map_err(failed)?;
    let mut child = command(&words, folder)
        .args(["+vectors=/dev/stdin", "+verbose"])
        .arg(format!("+phases={}", options.phases))
        .args(options.vcd.map(|_| "+waves"))
        .stdin(Stdio::piped())
        .stderr(report_end.try_clone().map_err(failed)?)
        .stdout(report_end)
        .spawn()
        .map_err(failed)?;

    let mut reader = Reader::new(target, options.program);
    let mut others = VecDeque::new();
    let stdin = child.stdin.take();
    std::thread::scope(|scope| {
        // This fails only if the bench has ended early, which its report then shows.
        scope.spawn(|| {
            stdin.map(|stdin| {
                vectors::write(stdin, options.program, options.replay.as_ref(), target)
            })
        });
        for line in BufReader::new(report).split(b'\n').map_while(io::Result::ok) {
            let line = String::from_utf8_lossy(&line);
            match reader.read(&line) {
                Some(cycle) => tell(Event::Reached(cycle)),
                None => {
                    others.push_back(line.into_owned());
                    others.drain(..others.len().saturating_sub(QUOTED_LINES));
                }
            }
        }
    });
    let status = child.wait().map_err(failed)?;
    reader.finish().ok_or_else(|| {
        let message = format!("the simulation ended before the test program did ({status})");
        let log = others.iter().join("\n");
        let help = format!("look for a `$finish` or `$stop` in a core. It said:\n{log}");
        Diagnostic::error("simulation", message).help(help).into()
    })
}

pub(super) fn keep_waves(folder: &Path, file: &OutputFile) -> Result<()> {
    file.stream(|copy| io::copy(&mut File::open(folder.join(WAVES))?, copy).map(drop))
}

pub(super) fn command(words: &[String], folder: &Path) -> Command {
    let program =
        if words[0].contains('/') { folder.join(&words[0]) } else { words[0].clone().into() };
    let mut command = Command::new(program);
    command.args(&words[1..]).current_dir(folder);
    command
}

pub(super) fn cannot_start(simulator: Simulator, program: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error("missing_tool", format!("cannot run `{program}`: {error}"))
        .help(format!("install it; on Debian, `apt-get install {}`", simulator.packages()))
}
