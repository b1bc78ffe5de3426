//! Puts a simulated chip behind OpenOCD's remote_bitbang protocol.
//!
//! The bench reads the protocol's letters from a pipe, and this passes them on from one client at a time.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::process::{ChildStdin, ChildStdout, Stdio};

use askama::Template;
use itertools::Itertools;

use super::fault::Fault;
use super::monitors::half_period;
use super::workspace::Workspace;
use super::{Simulator, run};
use crate::diagnostic::{Diagnostic, Result};
use crate::hw::{Module, Rtl, packet};
use crate::output::Folder;
use crate::plan::{self, Plan};
use crate::program::{self, Control, PinBit, Program, Signal, Target};
use crate::scratch;
use crate::soc::{InstanceId, Level, Soc};
use crate::verilog::{Direction, Expr, Ident, Literal, Net};

pub(crate) struct Options {
    pub port: u16,
    pub simulator: Simulator,
    pub inject: Option<InstanceId>,
}

pub(crate) enum Event<'a> {
    Injected(&'a str),
    Compiling,
    Listening(SocketAddr),
    /// A line that a core has printed.
    Said(&'a str),
}

type Tell<'a> = &'a mut dyn FnMut(Event) -> Result<()>;

/// Ends only with an error.
pub(crate) fn run(soc: &Soc, plan: &Plan, options: &Options, tell: Tell) -> Result<()> {
    let unusable = |error: io::Error| {
        Diagnostic::error("listen", format!("cannot listen on port {}: {error}", options.port))
            .help("give --port another, or 0 for any")
    };
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, options.port)).map_err(unusable)?;
    let (soc, plan) = plan::harden(soc, plan);
    let target = program::target(&soc, &plan)?;
    Program::Jtag.check(&target.design)?;
    let fault = options.inject.map(|id| Fault::in_core(&target.design, id)).transpose()?;
    if let Some(Fault { instance, net, offset, .. }) = &fault {
        let bit = net.name.bit_name(net.range, *offset);
        tell(Event::Injected(&format!(
            "{bit} in the wrapper of {}",
            soc.instances[*instance].name
        )))?;
    }
    let workspace = Workspace::with_bench(&target, fault.as_ref(), module)?;
    let scratch = scratch::folder()?;
    workspace.tree.write(&Folder::new(scratch.path())?, false)?;
    tell(Event::Compiling)?;
    run::compile(&workspace, options.simulator, false, scratch.path())?;

    // The simulator ends when its input does, so it never outlives this process.
    let words = options.simulator.run_command();
    let mut command = run::command(&words, scratch.path());
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut child =
        child.map_err(|error| run::cannot_start(options.simulator, &words[0], &error))?;
    let (letters, answers) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
    let mut chip = Simulation { letters, answers: BufReader::new(answers) };
    let served = chip.exchange(&[], tell).and_then(|_| {
        // It runs now, and an interrupt would leave the folder behind.
        drop(scratch);
        tell(Event::Listening(listener.local_addr().map_err(unusable)?))?;
        listener.incoming().try_for_each(|client| chip.serve(client.map_err(unusable)?, tell))
    });
    drop(chip);
    let _ = child.wait();
    served
}

struct Simulation {
    letters: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl Simulation {
    /// Until the client quits or is lost.
    fn serve(&mut self, mut client: TcpStream, tell: Tell) -> Result<()> {
        let _ = client.set_nodelay(true);
        // Less than a pipe holds, so that a write never waits for a simulator that waits for a read.
        let mut buffer = [0; 2048];
        while let Ok(count @ 1..) = client.read(&mut buffer) {
            let letters = buffer[..count].iter().copied().take_while(|&letter| letter != b'Q');
            let known = letters.filter(|letter| matches!(letter, b'0'..=b'7' | b'R' | b'r'..=b'u'));
            let levels = self.exchange(&known.collect_vec(), tell)?;
            if client.write_all(&levels).is_err() || buffer[..count].contains(&b'Q') {
                break;
            }
        }
        Ok(())
    }

    /// Gives a `0` or a `1` for each `R`.
    fn exchange(&mut self, letters: &[u8], tell: Tell) -> Result<Vec<u8>> {
        let (mut levels, mut line) = (Vec::new(), Vec::new());
        let sent = self.letters.write_all(&[letters, b"."].concat());
        while sent.is_ok() && matches!(self.answers.read_until(b'\n', &mut line), Ok(1..)) {
            let text = String::from_utf8_lossy(&line);
            match text.trim_end().rsplit_once("socdft: ").map(|(_, answer)| answer) {
                Some("done") => return Ok(levels),
                Some(level) => levels.push(if level == "1" { b'1' } else { b'0' }),
                None => tell(Event::Said(text.trim_end()))?,
            }
            line.clear();
        }
        let error = Diagnostic::error("simulation", "the simulation has ended");
        Err(error.help("look for a `$finish` or `$stop` in a core").into())
    }
}

#[derive(Template)]
#[template(path = "bitbang_bench.v")]
struct View<'a> {
    name: &'a str,
    top: &'a str,
    period: u64,
    /// Half the period of each free-running clock.
    clocks: Vec<u64>,
    connections: Vec<(&'a Ident, Expr)>,
    /// The net, its width, and the bit to invert.
    fault: Option<(String, u32, Literal)>,
}

fn module(target: &Target, rtl: &Rtl, fault: Option<&Fault>) -> Module {
    let Target { design, pins, .. } = target;
    let (mut connections, mut clocks) = (Vec::new(), Vec::new());
    let wire = |name: &str| Net::scalar(name).all();
    for (signal, net) in &pins.inputs {
        let bit = |offset| match pins.controls.get(&PinBit { signal: *signal, offset }) {
            Some(Control::Clock(Some(frequency))) => {
                clocks.push(half_period(*frequency));
                wire(&format!("clock_{}", clocks.len() - 1))
            }
            Some(Control::Clock(None)) => wire("functional_clock"),
            Some(Control::Reset(Level::High)) => wire("in_reset"),
            Some(Control::Reset(Level::Low)) => !wire("in_reset"),
            // High, where `sim` has them low: the test must pass with either.
            None => Expr::constant(true),
        };
        match signal {
            Signal::Functional(_) => {
                connections.push((&net.name, Expr::concat((0..net.width()).map(bit))))
            }
            Signal::TamIn => connections.push((&net.name, Expr::zeros(net.width()))),
            _ => connections.push((&net.name, net.all())),
        }
    }
    let others = design.soc.tam.packet.iter().flat_map(packet::master_pins).collect_vec();
    for (_, pin) in others.iter().filter(|(direction, _)| *direction == Direction::Input) {
        let is_clock = pin.name.as_str().ends_with("_clock");
        let level = if is_clock { wire("functional_clock") } else { Expr::zeros(pin.width()) };
        connections.push((&pin.name, level));
    }
    let fault = fault.map(|Fault { instance, net, offset, .. }| {
        let flipped = Literal::bits(&(0..net.width()).map(|bit| bit == *offset).collect_vec());
        (format!("dut.{}.{}", rtl.instance_names[*instance], net.name), net.width(), flipped)
    });
    let (name, top) =
        (&format!("{}_bench", design.soc.name), rtl.top.as_deref().unwrap_or_default());
    Module::render(
        name,
        &View { name, top, period: program::period(design.soc), clocks, connections, fault },
    )
}
