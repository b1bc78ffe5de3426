//! Timing constraints for one mode of the chip, on a netlist that has kept its hierarchy.
//!
//! Clocks are followed from the pins through the gates and multiplexers of the generated modules.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use itertools::Itertools;

use super::{banner, nanoseconds};
use crate::diagnostic::Diagnostic;
use crate::hw::{Placed, Rtl, Scope, packet};
use crate::program::{Control, Pins, Signal, Target, period};
use crate::soc::{CellKind, Driver, InstanceId, PortId, Soc, Terminal};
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

/// A clock cell, or the control of a wrapper, somewhere below the top.
struct Found<'a> {
    path: String,
    placed: &'a Placed,
}

impl Found<'_> {
    /// `port` counts as in [`CellKind::ports`].
    fn pin(&self, port: usize) -> String {
        format!("[get_pins {{{}/{}}}]", self.path, self.placed.ports[port].as_str())
    }
}

fn find<'a>(
    modules: &HashMap<&str, &'a [Placed]>,
    module: &str,
    prefix: &str,
    found: &mut Vec<Found<'a>>,
) {
    for placed in modules.get(module).copied().unwrap_or_default() {
        let path = format!("{prefix}{}", placed.name.as_str());
        find(modules, placed.module.as_str(), &format!("{path}/"), found);
        found.push(Found { path, placed });
    }
}

/// Says of each bit of a net which clock it carries.
type Carried = HashMap<(String, u32), String>;

struct Writer<'a> {
    soc: &'a Soc,
    mode: Mode,
    modules: HashMap<&'a str, &'a [Placed]>,
    /// Each clock, with the pin's clock that it comes from.
    roots: BTreeMap<String, String>,
    lines: Vec<String>,
}

pub(super) fn write(out: &mut dyn Write, target: &Target, mode: Mode) -> io::Result<()> {
    let Target { design, pins, .. } = target;
    let (soc, rtl) = (design.soc, Rtl::new(design.soc, design.plan, Scope::Chip));
    let top = rtl.top.as_deref().unwrap_or_default();
    let mode_name = format!("{mode:?}").to_lowercase();
    banner(out, "#", soc, &format!("sdc --mode {mode_name}"))?;
    writeln!(out, "# For {top} with its hierarchy kept. Times are in nanoseconds.\n")?;
    let modules = rtl.hardware.iter().map(|it| (it.name.as_str(), &it.instances[..])).collect();
    let mut writer = Writer { soc, mode, modules, roots: BTreeMap::new(), lines: Vec::new() };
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
        let name = pin.replace('[', "_").replace(']', "");
        writeln!(out, "create_clock -name {{{name}}} -period {period} [get_ports {{{pin}}}]")?;
        writer.roots.insert(name.clone(), name.clone());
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
        writer.roots.insert("tam_clock".into(), pins.clock.into());
        carried.insert(("tam_clock".into(), 0), "tam_clock".into());
    }

    let reset = &data[0].1;
    writeln!(out, "\nset_case_analysis {} [get_ports {{{reset}}}]", u8::from(is_test))?;
    if is_test {
        // The tester drives just after the clock falls, and compares just before it rises.
        let tenth = nanoseconds(period / 10);
        let ports =
            |names: Vec<String>| format!("[get_ports {{{}}}]", super::wrapped(names, " ", "  "));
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
    writer.follow(top, "", &mut carried);
    writer.lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
    writer.crossings(out, top, pins.clock)
}

impl Writer<'_> {
    /// Adds the clocks of a module's nets to those of its ports.
    fn follow(&mut self, module: &str, prefix: &str, carried: &mut Carried) {
        let instances = self.modules.get(module).copied().unwrap_or_default();
        // The TAP and the test access come before the wrappers, and a cell before its readers.
        for placed in instances {
            let cell = Found { path: format!("{prefix}{}", placed.name.as_str()), placed };
            let clock_at = |port: usize| carried.get(placed.nets[port].as_ref()?).cloned();
            let (port, clock) = match placed.cell {
                Some(CellKind::ClockMux) => {
                    let select = self.select(&cell);
                    self.lines.push(format!("set_case_analysis {select} {}", cell.pin(2)));
                    (3, clock_at(select))
                }
                Some(CellKind::ClockGate) if self.mode == Mode::Functional => continue,
                Some(CellKind::ClockGate) => {
                    (2, clock_at(0).map(|master| self.generate(&cell, &master)))
                }
                Some(_) => continue,
                None => {
                    let ports = || {
                        placed.ports.iter().zip(&placed.nets).filter_map(|(port, net)| {
                            Some(((port.as_str().to_owned(), 0), net.as_ref()?))
                        })
                    };
                    let mut inside: Carried = ports()
                        .filter_map(|(port, net)| Some((port, carried.get(net)?.clone())))
                        .collect();
                    self.follow(placed.module.as_str(), &format!("{}/", cell.path), &mut inside);
                    carried.extend(
                        ports().filter_map(|(port, net)| {
                            Some((net.clone(), inside.get(&port)?.clone()))
                        }),
                    );
                    continue;
                }
            };
            carried.extend(placed.nets[port].clone().zip(clock));
        }
    }

    /// Input 1 of a multiplexer is for the test, or in a domain's scan control for its capture window.
    fn select(&self, mux: &Found) -> usize {
        let is_window = mux.placed.nets[2].as_ref().is_some_and(|(net, _)| net == "in_window");
        usize::from(if is_window {
            self.mode == Mode::Capture
        } else {
            self.mode != Mode::Functional
        })
    }

    fn generate(&mut self, gate: &Found, master: &str) -> String {
        let name = gate.path.replace('/', ".");
        self.lines.push(format!(
            "create_generated_clock -name {{{name}}} -divide_by 1 -add -master_clock {{{master}}} \\\n  \
             -source {} \\\n  {}",
            gate.pin(0),
            gate.pin(2)
        ));
        self.roots.insert(name.clone(), self.roots[master].clone());
        name
    }

    fn crossings(&self, out: &mut dyn Write, top: &str, test_clock: &str) -> io::Result<()> {
        let mut found = Vec::new();
        find(&self.modules, top, "", &mut found);
        if self.mode == Mode::Shift {
            writeln!(
                out,
                "\n# The cores' logic is out of the path. Capture mode times the scan enables."
            )?;
            let control = format!("{}_wrapper_control", self.soc.name);
            for cell in found.iter().filter(|it| it.placed.module.as_str() == control) {
                for port in ["shift", "scan_enable"] {
                    writeln!(out, "set_case_analysis 1 [get_pins {{{}/{port}}}]", cell.path)?;
                }
            }
        }
        let mut synchronizers =
            found.iter().filter(|it| it.placed.cell == Some(CellKind::Synchronizer)).peekable();
        if synchronizers.peek().is_some() {
            writeln!(out, "\n# Into the synchronizers.")?;
        }
        synchronizers
            .try_for_each(|cell| writeln!(out, "set_false_path -through {}", cell.pin(1)))?;

        // The domains of one physical clock are timed together.
        let mut families: BTreeMap<String, String> = BTreeMap::new();
        for id in self.soc.instances.indices() {
            let domains = &self.soc.core_of(id).domains;
            for domain in domains {
                let pins = [domain.clock, domains[domain.source].clock]
                    .map(|port| self.clock_pin(id, port));
                if let [Some(own), Some(source)] = pins {
                    families.insert(own, source);
                }
            }
        }
        if self.mode != Mode::Functional {
            families.insert(test_clock.into(), test_clock.into());
        }
        let members =
            self.roots.iter().filter_map(|(clock, root)| Some((families.get(root)?, clock)));
        let groups = members.into_group_map().into_iter().sorted().collect_vec();
        if groups.len() > 1 {
            writeln!(
                out,
                "\n# Clocks from different sources meet only through synchronizers, or at rest."
            )?;
            write!(out, "set_clock_groups -asynchronous")?;
            for (_, clocks) in groups {
                let clocks = super::wrapped(clocks.into_iter().cloned(), " ", "    ");
                write!(out, " \\\n  -group [get_clocks {{{clocks}}}]")?;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    /// The name of the clock at the pin that feeds a port.
    fn clock_pin(&self, id: InstanceId, port: PortId) -> Option<String> {
        let link = self
            .soc
            .wiring
            .links
            .iter()
            .find(|link| link.to.terminal == Terminal::Port(id, port))?;
        let Driver::Tap(from) = &link.from else { return None };
        let Terminal::Pin(pin) = from.terminal else { return None };
        let pin = &self.soc.wiring.pins[pin];
        Some(pin.name.bit_name(pin.range, from.offset).replace('[', "_").replace(']', ""))
    }
}
