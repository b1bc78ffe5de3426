//! Puts the flip-flops into scan chains that shift correctly under clock skew.
//!
//! A clock pulse rises and then falls, so a falling-edge flip-flop behind a rising-edge one would
//! take the same bit in one cycle. The falling-edge ones therefore come first.

use itertools::Itertools;

use super::{Controls, FlipFlopId, Netlist};
use crate::diagnostic::Diagnostic;

/// Each chain, from its scan input on. Every flip-flop is in one, and none is empty.
#[derive(Clone, Debug)]
pub(crate) struct Chains(pub Vec<Vec<FlipFlopId>>);

impl Chains {
    /// `lengths` are not zero, and add up to the number of flip-flops.
    fn of_lengths(netlist: &Netlist, lengths: &[usize]) -> Self {
        assert_eq!(lengths.iter().sum::<usize>(), netlist.flip_flops.len());
        let domains = Controls::of(netlist).domains;
        let mut order = netlist.flip_flops.indices().sorted_by_key(|&id| {
            (domains[id].active, domains[id].net, netlist.flip_flops[id].clock.net)
        });
        Self(lengths.iter().map(|&length| order.by_ref().take(length).collect()).collect())
    }

    /// `count` chains, or one for each flip-flop if that is fewer, that differ by one at most.
    pub fn balanced(netlist: &Netlist, count: usize) -> Self {
        let cells = netlist.flip_flops.len();
        let count = count.min(cells);
        let length = |chain| cells / count + usize::from(chain < cells % count);
        Self::of_lengths(netlist, &(0..count).map(length).collect_vec())
    }
}

/// The names of the ports that the chains add. The last two have a bit for each chain.
#[derive(Clone, Debug)]
pub(crate) struct ScanPorts {
    pub enable: String,
    pub input: String,
    pub output: String,
}

impl ScanPorts {
    pub fn of(netlist: &Netlist) -> Self {
        let mut names = netlist.port_names();
        let [enable, input, output] =
            ["scan_enable", "scan_in", "scan_out"].map(|it| names.fresh(it));
        Self { enable, input, output }
    }
}

impl Netlist {
    /// Refuses what could not be written as a scanned core.
    pub fn check_writable(&self) -> Result<(), Diagnostic> {
        if let Some(memory) = self.black_boxes.iter().find(|it| it.module.starts_with('$')) {
            let message = format!("the memory `{}` has no module to instantiate", memory.name);
            let cure = "turn it into flip-flops with Yosys's `memory_map`, or make it a black box";
            return Err(Diagnostic::error("memory", message)
                .help(cure)
                .at(self.locate(&memory.span)));
        }
        Ok(())
    }

    /// Whether scan data must pass a lock-up latch between two flip-flops. From a falling edge to a
    /// rising one it has half a cycle to spare anyway.
    pub fn needs_lockup(&self, from: FlipFlopId, to: FlipFlopId) -> bool {
        let (from, to) = (self.flip_flops[from].clock, self.flip_flops[to].clock);
        from.net != to.net && from.active == to.active
    }
}
