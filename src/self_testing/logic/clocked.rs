//! What a netlist must be like, for test registers to take the place of its flip-flops.

use crate::diagnostic::Diagnostic;
use crate::netlist::{Control, Controls, Gate, NetId, Netlist};
use crate::verilog::Direction;

/// The most flip-flops, inputs or outputs.
const MOST_BITS: usize = 4096;

/// A netlist whose flip-flops take the rising edge of one input, and are reset by inputs.
pub(crate) struct Clocked<'a> {
    pub(super) netlist: &'a Netlist,
    pub(super) clock: Option<NetId>,
    /// The input that resets or sets each flip-flop.
    pub(super) resets: Vec<Option<Control>>,
}

impl<'a> Clocked<'a> {
    pub fn new(netlist: &'a Netlist) -> Result<Self, Diagnostic> {
        let refuse = |net: NetId, fault: &str, cure: &str| {
            let message =
                format!("`{}` {fault}, so the netlist cannot test itself", netlist.nets[net].name);
            let help =
                format!("{cure}, or give the netlist as the core's own `netlist`, for a scan test");
            Err(Diagnostic::error("not_self_testing", message)
                .help(help)
                .at(netlist.locate(&netlist.nets[net].span)))
        };
        let controls = Controls::of(netlist);
        let clock = controls.domains.first().map(|domain| domain.net);
        let observable = netlist.fan_in(netlist.observed());
        if let Some(net) =
            netlist.nets.indices().find(|&it| observable[it] && controls.is_unknown(netlist, it))
        {
            return refuse(
                net,
                "is undriven, a clock, or comes from a latch or a black box",
                "drive it from gates and flip-flops",
            );
        }
        let mut resets = Vec::new();
        for (id, it) in netlist.flip_flops.iter_enumerated() {
            if controls.has_loose_clock(id)
                || clock.map(|net| Control { net, active: true }) != Some(controls.domains[id])
            {
                return refuse(
                    it.q,
                    "has a clock of its own",
                    "clock all flip-flops on the rising edge of one input",
                );
            }
            let mut reset = it.reset.or(it.set);
            while let Some(Control { net, active }) = reset
                && let Some(gate @ (Gate::Buffer | Gate::Not)) = netlist.gate(net)
            {
                reset = Some(Control {
                    net: netlist.inputs_of(net)[0],
                    active: active == (gate == Gate::Buffer),
                });
            }
            let is_loose = |reset: Control| controls.held.get(&reset.net) != Some(&!reset.active);
            if it.reset.and(it.set).is_some() || reset.is_some_and(is_loose) {
                return refuse(
                    it.q,
                    "is not reset or set by one input alone",
                    "make that synchronous",
                );
            }
            resets.push(reset);
        }
        let vectors =
            netlist.ports.iter().filter(|it| it.direction == Direction::Input && it.bits.len() > 1);
        if let Some(&net) = vectors.flat_map(|it| &it.bits).find(|it| !controls.data.contains(it)) {
            return refuse(
                net,
                "is a clock or a reset within a vector",
                "give it a port of its own",
            );
        }
        let [inputs, outputs] = [Direction::Input, Direction::Output]
            .map(|it| netlist.port_bits(it).filter(|&it| observable[it]).count());
        let (fault, cure) = match resets.len() {
            _ if !netlist.black_boxes.is_empty() => {
                ("has black boxes".into(), "keep them outside the core")
            }
            0 if inputs == 0 => ("has no input that reaches an output".into(), "check the file"),
            count if count.max(inputs).max(outputs) > MOST_BITS => {
                (format!("has more than {MOST_BITS} flip-flops, inputs or outputs"), "split it")
            }
            _ => return Ok(Self { netlist, clock, resets }),
        };
        Err(Diagnostic::error("not_self_testing", format!("the netlist {fault}")).help(cure))
    }
}
