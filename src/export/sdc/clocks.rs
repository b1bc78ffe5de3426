//! Follows the clocks from the pins through the gates and multiplexers of the generated modules.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use itertools::Itertools;

use super::Mode;
use crate::export::wrapped;
use crate::hw::Placed;
use crate::soc::{CellKind, Driver, InstanceId, PortId, Soc, Terminal};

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
pub(super) type Carried = HashMap<(String, u32), String>;

pub(super) struct ClockTree<'a> {
    pub soc: &'a Soc,
    pub mode: Mode,
    pub modules: HashMap<&'a str, &'a [Placed]>,
    /// Each clock, with the pin's clock that it comes from.
    pub roots: BTreeMap<String, String>,
    pub lines: Vec<String>,
}

impl ClockTree<'_> {
    /// Adds the clocks of a module's nets to those of its ports.
    pub(super) fn follow(&mut self, module: &str, prefix: &str, carried: &mut Carried) {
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

    pub(super) fn crossings(
        &self,
        out: &mut dyn Write,
        top: &str,
        test_clock: &str,
    ) -> io::Result<()> {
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
                let clocks = wrapped(clocks.into_iter().cloned(), " ", "    ");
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
        Some(clock_name(&pin.name.bit_name(pin.range, from.offset)))
    }
}

/// The name of the clock at a pin, or at a bit of one.
pub(super) fn clock_name(pin: &str) -> String {
    pin.replace('[', "_").replace(']', "")
}
