//! `socdft atpg`: a short set of patterns for every fault that has a test.

use std::ops::Range;
use std::path::PathBuf;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::netlist_args::{NetlistArgs, describe, share, words, write_list};
use super::{Outcome, terminal};
use crate::diagnostic::Result;
use crate::fault::{FaultModel, Fill, ScanTest, Status, TestSet};
use crate::netlist::{FlipFlopId, NetId, ScanPorts};
use crate::output::Content;
use crate::verilog::Direction;

/// Generate test patterns for a full-scan netlist
#[derive(clap::Args)]
#[command(after_help = "Example:\n  socdft atpg core.json --chains 8 -o patterns.json")]
pub(super) struct Args {
    /// Write the patterns and their responses, as JSON
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What goes into the bits that no fault needs
    #[arg(long, value_enum, default_value_t)]
    fill: Fill,
    /// Search N times as long, for fewer patterns and fewer aborted faults
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    effort: u32,
    #[command(flatten)]
    netlist: NetlistArgs,
}

pub(super) fn run(Args { output, fill, effort, netlist: args }: Args) -> Result<Outcome> {
    let model = args.model()?;
    let (output, list) = (args.output(output.as_deref(), Content::Patterns)?, args.list_file()?);
    let (netlist, chains) = args.load()?;
    let test = ScanTest::new(&netlist, &chains, model);
    let set = test.generate_with_effort(fill, args.seed, effort);
    if let Some(file) = output {
        file.write(&format!("{:#}\n", document(&args, model, &test, &set)))?;
    }
    write_list(list, &test, set.statuses.iter().copied().map(Some))?;

    let count = |status| set.statuses.iter().filter(|&&it| it == status).count();
    let (faults, patterns) = (set.statuses.len(), set.patterns.len());
    let (blocked, aborted) = (count(Status::Blocked), count(Status::Aborted));
    let redundant = count(Status::Redundant) + blocked;
    let detected = faults - redundant - aborted;
    terminal::print(if args.json {
        let counts = json!({
            "faults": faults, "detected": detected, "redundant": redundant, "aborted": aborted,
            "patterns": patterns, "blocked": blocked,
        });
        format!("{counts:#}\n")
    } else {
        let (of_all, of_rest) = (share(detected, faults), share(detected, faults - redundant));
        let remark = match blocked {
            0 => String::new(),
            _ => format!(" ({blocked} perhaps only blocked by what a test cannot set or see)"),
        };
        format!(
            "faults     {faults} ({})\n\
             detected   {detected} ({of_all}; {of_rest} of those not redundant)\n\
             redundant  {redundant}{remark}\n\
             aborted    {aborted}\n\
             patterns   {patterns}\n",
            describe(model)
        )
    })?;
    Ok(Outcome::Success)
}

fn document(args: &NetlistArgs, model: FaultModel, test: &ScanTest, set: &TestSet) -> Value {
    let ScanTest { netlist, chains, controls, layout, .. } = test;
    let mut port_names = netlist.per_net(String::new());
    let inputs = netlist.port_bits(Direction::Input).zip(netlist.port_bit_names(Direction::Input));
    inputs.for_each(|(net, name)| port_names[net] = name);
    let port = |net: &NetId| port_names[*net].clone();
    let held = controls.held.iter().map(|(net, &level)| (port(net), u8::from(level).into()));
    let cell = |id: &FlipFlopId| &netlist.nets[netlist.flip_flops[*id].q].name;

    let by_chain = |state: &[Option<bool>]| {
        let chain = |cells: &Vec<FlipFlopId>| digits(cells.iter().map(|id| state[id.index()]));
        chains.0.iter().map(chain).collect_vec()
    };
    let stimulus = |bits: &[Option<bool>]| {
        let part = |range: &Range<usize>| digits(bits[range.clone()].iter().copied());
        let mut parts = json!({ "load": by_chain(&bits[layout.state.clone()]) });
        for (key, range) in
            [("launch_inputs", &layout.launch_inputs), ("launch_scan_in", &layout.scan_in)]
        {
            if !range.is_empty() {
                parts[key] = part(range).into();
            }
        }
        parts["inputs"] = part(&layout.inputs).into();
        parts
    };
    let patterns = itertools::izip!(&set.patterns, &set.cubes, test.responses(&set.patterns));
    let patterns = patterns.map(|(bits, cube, response)| {
        let mut pattern = stimulus(&bits.iter().copied().map(Some).collect_vec());
        pattern["outputs"] = digits(response.outputs.into_iter()).into();
        pattern["unload"] = by_chain(&response.state).into();
        pattern["cube"] = stimulus(cube);
        pattern
    });
    let scan = args.chains.filter(|_| !chains.0.is_empty()).map(|_| {
        let ScanPorts { enable, input, output } = ScanPorts::of(netlist);
        json!({ "enable": enable, "in": input, "out": output })
    });
    let (faults, launch) = words(model);
    json!({
        "version": 1,
        "faults": faults,
        "launch": launch,
        "clocks": controls.clocks.iter().map(port).collect_vec(),
        "held": held.collect::<Map<String, Value>>(),
        "inputs": controls.data.iter().map(port).collect_vec(),
        "outputs": netlist.port_bit_names(Direction::Output).collect_vec(),
        "scan": scan,
        "chains": chains.0.iter().map(|chain| chain.iter().map(cell).collect_vec()).collect_vec(),
        "patterns": patterns.collect_vec(),
    })
}

fn digits(bits: impl Iterator<Item = Option<bool>>) -> String {
    bits.map(|bit| bit.map_or('X', |level| if level { '1' } else { '0' })).collect()
}
