//! Timing constraints for one mode of the chip, on a netlist that has kept its hierarchy.

mod clocks;

use std::collections::BTreeMap;
use std::io::{self, Write};

use self::clocks::{Carried, ClockTree, clock_name};
use super::{banner, nanoseconds, wrapped};
use crate::diagnostic::Diagnostic;
use crate::hw::{Rtl, Scope, packet};
use crate::program::{Control, Pins, Signal, Target, period};
use crate::soc::Soc;
use crate::verilog::Direction;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Mode {
    /// The test logic is in reset
    #[default]
    Functional,
    /// The scan chains shift
    Shift,
    /// The cores capture, clock domains at speed
    Capture,
}

pub(super) fn check(soc: &Soc) -> Result<(), Diagnostic> {
    let mut names = soc.wiring.pins.iter().map(|pin| pin.name.as_str());
    names.find(|name| name.contains(['{', '}', '\\', '*', '?', '/', '[', ']'])).map_or(
        Ok(()),
        |name| {
            let message = format!("SDC would read the name of pin `{name}` as a pattern or a path");
            Err(Diagnostic::error("unexportable_name", message).help("rename it in `connections`"))
        },
    )
}

pub(super) fn write(out: &mut dyn Write, target: &Target, mode: Mode) -> io::Result<()> {
    let Target { design, pins, .. } = target;
    let (soc, rtl) = (design.soc, Rtl::new(design.soc, design.plan, Scope::Chip));
    let top = rtl.top.as_deref().unwrap_or_default();
    let mode_name = format!("{mode:?}").to_lowercase();
    banner(out, "#", soc, &format!("sdc --mode {mode_name}"))?;
    writeln!(out, "# For {top} with its hierarchy kept. Times are in nanoseconds.\n")?;
    let modules = rtl.hardware.iter().map(|it| (it.name.as_str(), &it.instances[..])).collect();
    let mut tree = ClockTree { soc, mode, modules, roots: BTreeMap::new(), lines: Vec::new() };
    let (mut carried, period) = (Carried::new(), period(soc));

    // Name and offset of the net, the pin, and the period.
    let mut clocks = Vec::new();
    let is_test = mode != Mode::Functional;
    if is_test {
        clocks.push((pins.clock.to_owned(), 0, pins.clock.to_owned(), nanoseconds(period)));
    }
    let mut data = Vec::new();
    for (bit, net) in Pins::bits(&pins.inputs) {
        let pin = net.name.bit_name(net.range, bit.offset);
        let period = match pins.controls.get(&bit) {
            Some(Control::Clock(Some(frequency))) => nanoseconds(frequency.picoseconds(1) as u64),
            Some(Control::Clock(None)) if !is_test => "$functional_period".into(),
            Some(Control::Clock(None)) => continue,
            _ => {
                data.push((bit.signal, pin));
                continue;
            }
        };
        clocks.push((net.name.as_str().to_owned(), bit.offset, pin, period));
    }
    if clocks.iter().any(|clock| clock.3.starts_with('$')) {
        writeln!(
            out,
            "# The spec gives these clocks no frequency: set this before you read the file."
        )?;
        let default = nanoseconds(period);
        writeln!(
            out,
            "if {{![info exists functional_period]}} {{ set functional_period {default} }}"
        )?;
    }
    for (net, offset, pin, period) in clocks {
        let name = clock_name(&pin);
        writeln!(out, "create_clock -name {{{name}}} -period {period} [get_ports {{{pin}}}]")?;
        tree.roots.insert(name.clone(), name.clone());
        carried.insert((net, offset), name);
    }
    if is_test && design.rates.is_fast() {
        let half = period / 2 / design.rates.clock.multiplier();
        let [rise, fall] = [half, 2 * half].map(nanoseconds);
        writeln!(out, "# It falls whenever {} does.", pins.clock)?;
        writeln!(
            out,
            "create_clock -name tam_clock -period {fall} -waveform {{{rise} {fall}}} [get_ports tam_clock]"
        )?;
        tree.roots.insert("tam_clock".into(), pins.clock.into());
        carried.insert(("tam_clock".into(), 0), "tam_clock".into());
    }

    let reset = &data[0].1;
    writeln!(out, "\nset_case_analysis {} [get_ports {{{reset}}}]", u8::from(is_test))?;
    if is_test {
        // The tester drives just after the clock falls, and compares just before it rises.
        let tenth = nanoseconds(period / 10);
        let ports = |names: Vec<String>| format!("[get_ports {{{}}}]", wrapped(names, " ", "  "));
        let is_test_pin = |signal| !matches!(signal, Signal::Functional(_));
        let inputs = data[1..].iter().filter(|it| is_test_pin(it.0)).map(|it| it.1.clone());
        let outputs = Pins::bits(&pins.outputs).filter(|(bit, _)| is_test_pin(bit.signal));
        let outputs = outputs.map(|(bit, net)| net.name.bit_name(net.range, bit.offset));
        writeln!(
            out,
            "set_input_delay {tenth} -clock {} -clock_fall {}",
            pins.clock,
            ports(inputs.collect())
        )?;
        writeln!(
            out,
            "set_output_delay {tenth} -clock {} {}",
            pins.clock,
            ports(outputs.collect())
        )?;
        let mut master = soc.tam.packet.iter().flat_map(packet::master_pins);
        if let Some((_, net)) =
            master.find(|it| it.0 == Direction::Input && it.1.name.as_str().ends_with("resetn"))
        {
            writeln!(out, "set_case_analysis 0 [get_ports {{{}}}]", net.name)?;
        }
    }

    writeln!(out, "\n# Which way each clock multiplexer stands, and the clocks behind the gates.")?;
    tree.follow(top, "", &mut carried);
    tree.lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
    tree.crossings(out, top, pins.clock)
}
