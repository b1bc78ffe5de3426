//! `socdft bist`: a self-test for netlists with no chip around them.

mod figures;
mod files;

use std::path::{Path, PathBuf};

use itertools::Itertools;

use self::figures::{Figures, report};
use self::files::Core;
use super::threads::Threads;
use super::{Outcome, terminal};
use crate::bist::{self, Options, Scheme, Task};
use crate::diagnostic::{Diagnostic, Result};
use crate::fault::list;
use crate::netlist::{Controls, Names, Netlist};
use crate::output::{Content, OutputFile};
use crate::source::Source;
use crate::units::Power;
use crate::verilog::Ident;
use crate::{cache, import};

/// The width of a bus that several hybrid tests share, unless it is given.
const BUS_WIDTH: u32 = 32;

/// Try a scheme of `logic_bist` on a netlist
#[derive(clap::Args)]
#[command(after_help = "Examples:
  socdft bist core.json --scheme hybrid -o self_test
  socdft bist core.json --scheme low_power --launch capture --toggles")]
#[command(mut_args = as_flag)]
pub(super) struct Args {
    /// A `.bench` file, or Yosys's JSON. Several share a broadcast, or a bus and a --stored-pattern-limit
    #[arg(required = true, value_name = "NETLIST")]
    netlists: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// What the test draws with all chains clocked
    #[arg(long, value_name = "P", default_value = "100", help_heading = "Power")]
    power: Power,
    /// Top the test up with patterns over a bus of this width, and not from a ROM
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    #[arg(help_heading = "Stored patterns")]
    bus_width: Option<u32>,
    /// Write the RTL, a bench, and the test as C
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Put a stuck-at fault of the --list into that RTL
    #[arg(long, value_name = "FAULT", requires = "output")]
    inject: Option<String>,
    /// Write each fault's name, and the first pattern of the self-test that detects it
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,
    /// Have Yosys count the gates
    #[arg(long)]
    area: bool,
    /// Count the toggles of all nets, with and without gating
    #[arg(long)]
    toggles: bool,
    #[command(flatten)]
    threads: Threads,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
}

/// The keys of `logic_bist` are described for the schema, where a default ends the text as a sentence.
fn as_flag(argument: clap::Arg) -> clap::Arg {
    let help = argument.get_help().map(ToString::to_string).unwrap_or_default();
    match help.split_once(". By default ") {
        Some((meaning, default)) => argument.help(format!("{meaning} [default: {default}]")),
        None => argument,
    }
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    args.options.check()?;
    let bus_width = args.bus_width()?;
    let list = OutputFile::given(args.list.as_deref(), Content::FaultList, &args.netlists)?;
    args.threads.start()?;
    let loaded: Vec<_> = args.netlists.iter().map(|path| load(path)).try_collect()?;
    let each = if args.options.scheme == Scheme::Broadcast { loaded.len() } else { 1 };
    let tasks = loaded.chunks(each).map(|members| Task {
        netlists: members.iter().map(|(netlist, _)| netlist).collect(),
        digest: members.iter().map(|(_, digest)| digest).join(" "),
        options: args.options.clone(),
        power: args.power,
        bus_width,
    });
    let designs = bist::design(&tasks.collect_vec(), None).map_err(|(_, error)| error)?;

    // Names that differ only in case would share files.
    let mut names = Names::default();
    let members = designs.iter().flat_map(|design| (0..each).map(move |member| (design, member)));
    let core = |((netlist, _), (design, member)): ((Netlist, String), _)| {
        let plain = netlist.name.replace(|it: char| !it.is_ascii_alphanumeric(), "_") + "_";
        let stem = Ident::own(plain).hint().to_lowercase();
        Core { name: names.fresh(&stem[..stem.len() - 1]), netlist, design, member }
    };
    let mut cores = loaded.into_iter().zip(members).map(core).collect_vec();
    let figures =
        cores.iter().map(|core| Figures::of(core, args.area, args.toggles)).try_collect()?;
    args.list_and_inject(list, &mut cores)?;
    if let Some(folder) = &args.output {
        files::write_all(folder, &args.netlists, &cores, each)?;
    }
    terminal::print(report(&designs, figures, args.json))?;
    Ok(Outcome::Success)
}

/// The netlist as it is scanned, and the digest of its text.
fn load(path: &Path) -> Result<(Netlist, String)> {
    let source = Source::read(path)?;
    let (netlist, remarks) = import::netlist::parse(&source)?;
    terminal::report(&remarks);
    Ok((netlist.prepared(), cache::digest([&*source.text])))
}

impl Args {
    fn bus_width(&self) -> Result<Option<u32>, Diagnostic> {
        let (options, is_several) = (&self.options, self.netlists.len() > 1);
        let refuse =
            |message, help| Err(Diagnostic::error("conflicting_flags", message).help(help));
        let is_shared = is_several && options.scheme != Scheme::Broadcast;
        if is_shared && (options.scheme != Scheme::Hybrid || options.stored_pattern_limit.is_none())
        {
            let help = "give one netlist, or `--scheme broadcast`, or `--scheme hybrid --stored-pattern-limit BITS`";
            return refuse("these netlists have nothing to share", help);
        }
        let width = self.bus_width.or(is_shared.then_some(BUS_WIDTH));
        if width.is_some() && (options.scheme == Scheme::Broadcast || options.launch.is_some()) {
            return refuse(
                "a bus takes neither a broadcast nor transition faults",
                "let each test have its ROM",
            );
        }
        Ok(width)
    }

    /// With several cores, the name of a fault starts with that of its core and a colon.
    fn list_and_inject(&self, file: Option<OutputFile>, cores: &mut [Core]) -> Result<()> {
        let (mut lines, mut wanted, is_several) =
            (String::new(), self.inject.as_ref(), cores.len() > 1);
        for core in cores.iter_mut().filter(|_| self.list.is_some() || self.inject.is_some()) {
            let faults = list::collapsed(
                &core.netlist,
                &Controls::of(&core.netlist),
                self.options.launch.is_some(),
            );
            let (names, firsts) =
                (list::names(&core.netlist, &faults), &core.design.results[core.member].firsts);
            for (name, fault, first) in itertools::izip!(names, faults, firsts) {
                let name = if is_several { format!("{}:{name}", core.name) } else { name };
                lines += &first
                    .map_or(format!("{name} undetected\n"), |it| format!("{name} detected {it}\n"));
                if wanted.take_if(|wanted| **wanted == name).is_some() {
                    core.netlist = fault.put_into(core.netlist.clone());
                }
            }
        }
        if let Some(name) = wanted {
            let error = Diagnostic::error(
                "unknown_fault",
                format!("the collapsed list has no fault `{name}`"),
            );
            return Err(error.help("`--list FILE` names them all").into());
        }
        file.map_or(Ok(()), |file| file.write(&lines))
    }
}
