//! Counts the flip-flops and gates of the generated hardware, by having Yosys synthesise it.

use std::collections::{BTreeMap, HashMap};

use index_vec::IndexVec;
use itertools::Itertools;
use rayon::prelude::*;

use super::grouped;
use crate::diagnostic::Diagnostic;
use crate::hw::{Banner, Rtl, Scope};
use crate::plan::Plan;
use crate::soc::{InstanceId, Soc};
use crate::yosys::Job;

const STATISTICS: &str = "statistics.txt";

/// Without the cores, and without library cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Area {
    pub flip_flops: u64,
    pub latches: u64,
    /// Of two inputs, and inverters and multiplexers.
    pub gates: u64,
}

pub(crate) struct Areas {
    pub(super) wrappers: IndexVec<InstanceId, Area>,
    /// All that is outside the wrappers: the TAM and the sequencer.
    pub(super) access: Area,
}

impl Area {
    pub(super) fn columns(&self) -> [String; 3] {
        [self.flip_flops, self.latches, self.gates].map(grouped)
    }

    fn plus(self, other: &Self) -> Self {
        Self {
            flip_flops: self.flip_flops + other.flip_flops,
            latches: self.latches + other.latches,
            gates: self.gates + other.gates,
        }
    }

    /// From the lines of Yosys's `stat` that count a kind of its own cells.
    pub fn read(statistics: &str) -> Self {
        let kinds = statistics.lines().filter_map(|line| {
            // The count comes after the name or, in later versions, before it.
            let (a, b) = line.split_whitespace().collect_tuple()?;
            let (kind, count) = b
                .parse()
                .map(|count| (a, count))
                .or_else(|_| a.parse().map(|count| (b, count)))
                .ok()?;
            Some(match kind.strip_prefix("$_")? {
                kind if kind.contains("DFF") => Self { flip_flops: count, ..Self::default() },
                kind if kind.contains("LATCH") => Self { latches: count, ..Self::default() },
                _ => Self { gates: count, ..Self::default() },
            })
        });
        kinds.fold(Self::default(), |sum, kind| sum.plus(&kind))
    }
}

impl Areas {
    pub fn measure(soc: &Soc, plan: &Plan) -> Result<Self, Diagnostic> {
        let rtl = Rtl::new(soc, plan, Scope::Chip);
        let banner = Banner { command: String::new(), timescale: None };
        let texts: HashMap<&str, String> =
            rtl.hardware.iter().map(|module| (&*module.name, module.file_text(&banner))).collect();
        let wrappers = rtl.wrappers.iter().map(|wrapper| &*wrapper.module).unique().collect_vec();
        let top = rtl.top.as_deref().unwrap_or_default();
        let measured = wrappers
            .par_iter()
            .chain([&top])
            .map(|&name| Ok((name, measure(name, &texts, &wrappers)?)));
        let measured: HashMap<_, _> = measured.collect::<Result<_, Diagnostic>>()?;
        Ok(Self {
            wrappers: rtl.wrappers.iter().map(|wrapper| measured[&*wrapper.module]).collect(),
            access: measured[top],
        })
    }

    pub(super) fn total(&self) -> Area {
        self.wrappers.iter().fold(self.access, Area::plus)
    }
}

/// Of `top` and the modules below it, short of any wrapper.
fn measure(
    top: &str,
    texts: &HashMap<&str, String>,
    wrappers: &[&str],
) -> Result<Area, Diagnostic> {
    let (mut needed, mut open) = (BTreeMap::new(), vec![top]);
    while let Some(name) = open.pop() {
        if needed.insert(name, &texts[name]).is_none() {
            let first_words = texts[name].lines().filter_map(|line| line.split_whitespace().next());
            open.extend(
                first_words.filter(|word| texts.contains_key(word) && !wrappers.contains(word)),
            );
        }
    }
    let script = format!(
        "read_verilog hardware.v\nhierarchy -top {top}\nproc\nflatten\nopt\ntechmap\nopt -fast\n\
         abc -g AND,NAND,OR,NOR,XOR,XNOR,MUX\nopt_clean\ntee -o {STATISTICS} stat\n"
    );
    let files = vec![("hardware.v".into(), needed.into_values().join(""))];
    let job = Job { files, folders: Vec::new(), script, result: STATISTICS };
    Ok(Area::read(&job.run("count the gates")?.text))
}
