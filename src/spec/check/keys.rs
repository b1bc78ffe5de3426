//! Which keys of a core go together: it has counts or RTL, and may be soft, multi-frequency or mega.

use crate::spec::format::Core;
use crate::spec::report::Report;
use crate::spec::yaml::Span;

/// The keys of `$map` that are given, each with its span.
macro_rules! given {
    ($map:expr; $($key:ident),+) => {
        [$((stringify!($key), $map.$key.as_ref().map(|value| value.span))),+]
            .into_iter()
            .filter_map(|(key, span)| Some((key, span?)))
            .collect::<Vec<(&str, Span)>>()
    };
}

/// Refuses the keys that this kind of core cannot have.
pub(super) fn check(core: &Core, report: &mut Report) -> Option<()> {
    let mut refused = Vec::new();
    let mut refuse = |owner: &str, keys: Vec<(&str, Span)>, fault: &str, help: &str| {
        // One reason is enough for a key.
        for (key, span) in keys {
            if !refused.contains(&span) {
                refused.push(span);
                report.error(
                    span,
                    "conflicting_keys",
                    format!("{owner} has `{key}` {fault}"),
                    help,
                );
            }
        }
    };
    let owner = &format!("core `{}`", core.name);
    let counts = given!(core; inputs, outputs, bidirs, scan_chains, scan_flip_flops);
    let of_rtl = given!(core; clocks, resets, test_mode, scan, bidir_ports);

    if core.self_testing.is_some() {
        let mut keys = given!(core; rtl, netlist, clock_domains, mega_core, wrapper_bist);
        keys.extend(core.tests.first().map(|_| ("tests", core.tests.span)));
        let help = "remove it: the block's ports, Verilog and test are generated";
        refuse(owner, [keys, counts.clone(), of_rtl].concat(), "and `self_testing`", help);
    } else if let Some(mega) = &core.mega_core {
        let mut keys =
            given!(core; scan_chains, scan_flip_flops, clock_domains, rtl, netlist, wrapper_bist);
        keys.extend(core.tests.first().map(|_| ("tests", core.tests.span)));
        // The triples among the pins of a generated chip are only a guess from their names.
        keys.extend(of_rtl.iter().filter(|it| it.0 != "bidir_ports" || mega.manifest.is_none()));
        let help = "remove it: a mega-core's insides and its test are its own";
        refuse(owner, keys, "and `mega_core`", help);
        if mega.manifest.is_some() {
            let keys = [given!(mega; width, cycles), counts.clone()].concat();
            refuse(owner, keys, "and a `manifest`", "remove it: the generated chip says that");
        } else {
            refuse(owner, given!(mega; spec), "but no `manifest`", "add `manifest`, or remove it");
        }
    } else if core.has_gates() {
        let with = if core.netlist.is_some() { "and a `netlist`" } else { "and `synthesize`" };
        let both = given!(core; rtl, synthesize).into_iter().filter(|_| core.netlist.is_some());
        refuse(owner, both.collect(), with, "keep the netlist, or `rtl` with `synthesize`");
        let help = "remove it: its ports and what they are for are found in the netlist";
        refuse(owner, [counts.clone(), given!(core; test_mode)].concat(), with, help);
        refuse(owner, given!(core; scan), with, "remove it: the chains are inserted for you");
        let help = "remove it: patterns need a cell on every port. Give an enable a `safe` value";
        refuse(owner, given!(core; bidir_ports), with, help);
        let help = "remove it: all clocks of a netlist shift and capture together";
        refuse(owner, given!(core; clock_domains), with, help);
    } else if core.rtl.is_some() {
        let help = "remove it: ports are read from the RTL, and chains go under `scan`";
        refuse(owner, counts.clone(), "and `rtl`", help);
    } else {
        let help = "add `rtl`, or remove it: a core by counts has fixed ports";
        refuse(owner, of_rtl, "but no `rtl`", help);
    }
    if !core.has_gates() {
        let idle = given!(core; synthesize).into_iter().filter(|_| core.rtl.is_none());
        refuse(owner, idle.collect(), "but no `rtl`", "add `rtl`, or remove it");
        let help = "add `synthesize: true` or a `netlist`, or move them to `files`";
        refuse(owner, given!(core; black_boxes), "but no netlist", help);
    }
    if core.clock_domains.is_none() {
        let help = "add `clock_domains`, or remove it";
        refuse(owner, given!(core; hazards, slowest_shift), "but no `clock_domains`", help);
    } else if core.mega_core.is_none() {
        let help = "give each domain its `scan_chains`: a core with domains cannot be soft";
        refuse(owner, given!(core; scan_flip_flops), "and `clock_domains`", help);
        refuse(owner, counts, "and `clock_domains`", "move it into the domain that it belongs to");
    }
    if core.scan_chains.is_some() {
        let help = "keep `scan_chains` for a hard core, or `scan_flip_flops` for a soft one";
        refuse(owner, given!(core; scan_flip_flops), "and `scan_chains`", help);
    }
    for domain in core.clock_domains.iter().flat_map(|domains| domains.iter()) {
        let owner = &format!("domain `{}`", domain.name);
        if core.rtl.is_some() {
            let keys = given!(domain; inputs, outputs, bidirs, scan_chains);
            let help = "remove it: name its `ports`, and give its `clock` to its chains";
            refuse(owner, keys, "but its core has `rtl`", help);
        } else {
            let help = "add `rtl`, or remove it: a domain by counts has fixed ports";
            refuse(
                owner,
                given!(domain; clock, scan_enable, ports),
                "but its core has no `rtl`",
                help,
            );
        }
    }
    refused.is_empty().then_some(())
}
