//! The rule check: what stands in the way of a scan test. Loops are refused on reading.

use itertools::Itertools;

use super::{Controls, Driver, FlipFlopId, NetId, Netlist};
use crate::diagnostic::Diagnostic;

const BOUNDED: &str = "scan insertion bounds such unknowns; otherwise what they reach is masked";

impl Netlist {
    /// A warning for each rule that is broken, with the nets that break it.
    pub fn check_rules(&self) -> Vec<Diagnostic> {
        let controls = Controls::of(self);
        let mut warnings = Vec::new();
        let mut warn = |code, what: &str, nets: Vec<NetId>, help: &str| {
            if let Some(&first) = nets.first() {
                let warning = Diagnostic::warning(code, format!("{what}: {}", self.list(&nets)));
                warnings.push(warning.help(help).at(self.locate(&self.nets[first].span)));
            }
        };

        let read =
            self.marks(self.pins.iter().copied().chain(self.observed()).chain(self.unobserved()));
        let undriven = self.nets.indices().filter(|&net| self.nets[net].driver == Driver::Nothing);
        warn(
            "undriven_net",
            "nothing drives these nets",
            undriven.filter(|&net| read[net]).collect(),
            "drive them; until then they are unknown, and scan insertion ties them low",
        );
        warn(
            "latch",
            "these latches cannot be scanned, so their values are unknown",
            self.latches.iter().map(|latch| latch.q).collect(),
            &format!("use flip-flops if you can\n{BOUNDED}"),
        );
        let observable = self.fan_in(self.observed());
        warn(
            "clock_as_data",
            "these clocks also reach an output or a flip-flop's data, where they are unknown",
            controls.clocks.iter().copied().filter(|&clock| observable[clock]).collect(),
            BOUNDED,
        );

        let flip_flops = || self.flip_flops.iter_enumerated();
        warn(
            "loose_clock",
            "the clock of these flip-flops is made inside the core, so a test cannot control it",
            flip_flops()
                .filter(|(id, _)| controls.has_loose_clock(*id))
                .map(|(_, it)| it.q)
                .collect(),
            "clock them from an input; scan insertion switches them to `test_clk` in test mode",
        );
        let reset_loosely = self.flip_flops.iter().filter(|register| {
            [register.reset, register.set].into_iter().flatten().any(|it| controls.is_loose(it))
        });
        warn(
            "loose_reset",
            "a test cannot hold off the asynchronous reset or set of these flip-flops",
            reset_loosely.map(|register| register.q).collect(),
            "take it straight from an input; scan insertion blocks it in test mode",
        );
        warn(
            "clock_crossing",
            "these flip-flops capture data from another clock",
            self.crossings(&controls),
            "a test pulses all clocks at once, so meet hold time on these paths in test mode",
        );

        for (module, boxes) in self
            .black_boxes
            .iter()
            .into_group_map_by(|it| &it.module)
            .iter()
            .sorted_by_key(|(module, _)| **module)
        {
            let others = match boxes.len() - 1 {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            let kind = if module.starts_with("$mem") {
                "a memory".into()
            } else {
                format!("the black box `{module}`")
            };
            let message = format!("the outputs of {kind} are unknown: `{}`{others}", boxes[0].name);
            let warning = Diagnostic::warning("black_box", message).help(BOUNDED);
            warnings.push(warning.at(self.locate(&boxes[0].span)));
        }
        warnings
    }

    /// The flip-flops whose data depends on one with another clock input.
    fn crossings(&self, controls: &Controls) -> Vec<NetId> {
        // The lowest and the highest clock that reach a net are enough to tell.
        let mut clocks = self.per_net((usize::MAX, 0));
        let clock = |id: FlipFlopId| {
            1 + controls
                .clocks
                .get_index_of(&controls.domains[id].net)
                .unwrap_or(controls.clocks.len())
        };
        if self.flip_flops.indices().map(clock).all_equal() {
            return Vec::new();
        }
        for (id, register) in self.flip_flops.iter_enumerated() {
            clocks[register.q] = (clock(id), clock(id));
        }
        for &gate in &self.gates {
            let inputs = self.inputs_of(gate).iter().map(|&input| clocks[input]);
            clocks[gate] = inputs.fold(clocks[gate], |a, b| (a.0.min(b.0), a.1.max(b.1)));
        }
        let crossing = self.flip_flops.iter_enumerated().filter(|&(id, register)| {
            let (lowest, highest) = clocks[register.d];
            lowest < clock(id) || highest > clock(id)
        });
        crossing.map(|(_, register)| register.q).collect()
    }
}
