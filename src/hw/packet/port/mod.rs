//! The packet port of one core: a bus slave, a gearbox each way, and the controller of the wrapper.
//!
//! ```text
//! bus ─> slave ─> (crossing) ─> gearbox ─> wpi        control ─> latches ─> seq_shift, seq_capture, ...
//! bus <─ slave <─ (crossing) <─ gearbox <─ wpo
//! ```

mod control;

use itertools::Itertools;

use super::protocol::{self, slave_ports};
use crate::hw::Design;
use crate::hw::library::Block;
use crate::hw::side_band::{SerialControl, SideBand};
use crate::hw::structure::{Built, Structure};
use crate::plan::packet::Stream;
use crate::soc::{CellKind, InstanceId, PacketBus, TestId};
use crate::verilog::{Expr, Net};

/// The outputs to the wrapper, beside `wpi`.
pub(super) fn side_band(design: &Design, id: InstanceId) -> Vec<Net> {
    let band = SideBand::of(design.soc.core_of(id), design.wrapper(id).pacing, "");
    let nets = [Some(Net::scalar("seq_hold")), band.select, band.shift, band.capture, band.update];
    nets.into_iter().flatten().collect()
}

/// Words with a handshake: one moves when both are high.
struct Channel {
    valid: Net,
    ready: Net,
    data: Net,
}

struct Builder<'a> {
    module: Structure<'a>,
    bus: PacketBus,
    serial: SerialControl,
    tests: Vec<(TestId, Stream)>,
}

pub(super) fn build(design: &Design, bus: PacketBus, id: InstanceId) -> Built {
    let (name, core) = (&design.soc.instances[id].name, design.soc.core_of(id));
    let tests = core
        .tests
        .indices()
        .filter_map(|test| Some((test, design.stream(id, test)?)))
        .collect_vec();
    let mut module = Structure::new(design.soc, &format!("{name}_packet_port"));
    module.describe(format!(
        "The {} test port of {name}. Write a header to DATA, then the test's stimulus words, and read its \
         response words from there. Bit 0 of a header skips the captures, which tests the chains alone.",
        bus.protocol.name()
    ));
    module.describe("");
    for (test, stream) in &tests {
        module.describe(format!(
            "- {}: header {}, then {} words in and {} out",
            core.tests[*test].name,
            header(*test, false),
            stream.stimulus_words(),
            stream.response_words()
        ));
    }
    let serial = SerialControl::new();
    module.inputs(serial.clock_and_reset());
    module.port_heading(if bus.is_asynchronous {
        "The bus."
    } else {
        "The bus, which runs on wrck."
    });
    let clock = if bus.is_asynchronous {
        module.input(Net::scalar("bus_clock"))
    } else {
        serial.wrck.clone()
    };
    let resetn = module.input(Net::scalar("bus_resetn"));
    module.ports(slave_ports(&bus));
    module.port_heading("To and from the wrapper.");
    let chains = tests[0].1.chains;
    let (wpi, wpo) =
        (module.output(Net::vector("wpi", chains)), module.input(Net::vector("wpo", chains)));
    let side_band = side_band(design, id).into_iter().map(|net| module.output(net)).collect_vec();

    let mut builder = Builder { module, bus, serial, tests };
    builder.module.section("The words on their way to the core and back.");
    let (mut words, mut answers) = (builder.channel("word"), builder.channel("answer"));
    let mut flags = ["busy", "refused"].map(|name| builder.module.wire(name));
    let steps = builder.control(&words, &answers, &flags, [&wpi, &wpo], core.tests.len() as u32);
    builder.module.section("As the sequencer's do, these change only while wrck is low.");
    for (output, value) in side_band.iter().zip(steps) {
        builder.latch(output, value);
    }
    if bus.is_asynchronous {
        builder.module.section("The crossings between the bus's clock and wrck.");
        let (from_bus, to_bus) = (builder.channel("bus_word"), builder.channel("bus_answer"));
        let wrck = builder.serial.wrck.clone();
        builder.cross("stimulus", [&clock, &wrck], [&from_bus, &words]);
        builder.cross("response", [&wrck, &clock], [&answers, &to_bus]);
        flags = flags.map(|flag| builder.synchronize(&flag, &clock));
        (words, answers) = (from_bus, to_bus);
    }

    let Builder { mut module, serial, .. } = builder;
    module.section("The bus slave. It refuses data while wrstn is low.");
    let slave =
        protocol::slave(&mut module, &bus, "u_slave").input("clk", &clock).input("resetn", &resetn);
    let slave = (slave_ports(&bus).into_iter())
        .fold(slave, |slave, (direction, net)| slave.connect(direction, net.name.clone(), &net))
        .output("write", &words.valid)
        .output("write_data", &words.data)
        .input("can_write", words.ready.all().and(serial.wrstn.all()))
        .output("read", &answers.ready)
        .input("read_data", &answers.data)
        .input("can_read", answers.valid.all().and(serial.wrstn.all()))
        .input("busy", &flags[0])
        .input("refused", &flags[1]);
    module.add(slave);
    module.finish()
}

/// The word that starts a test.
pub(crate) fn header(test: TestId, chains_only: bool) -> u32 {
    test.raw() << 1 | u32::from(chains_only)
}

impl Builder<'_> {
    fn channel(&mut self, name: &str) -> Channel {
        let [valid, ready] =
            ["valid", "ready"].map(|part| self.module.wire(&format!("{name}_{part}")));
        Channel { valid, ready, data: self.module.bus(name, self.bus.width) }
    }

    /// Drives each bit of `output` through a latch, or with zero.
    fn latch(&mut self, output: &Net, bits: Vec<Option<Expr>>) {
        for (bit, value) in (0..).zip(bits) {
            let Some(value) = value else {
                self.module.assign(output.bit(bit), Expr::constant(false));
                continue;
            };
            // A wrstn that is tied low has no edge, so a simulator never resets the flip-flops.
            let nets = [
                self.serial.wrck.all(),
                value,
                self.module.wire(&numbered(output, bit, "q")).all(),
            ];
            self.module.assign(output.bit(bit), nets[2].clone().and(self.serial.wrstn.all()));
            self.module.cell(
                CellKind::LockupLatch,
                &format!("u_{}", numbered(output, bit, "latch")),
                nets,
            );
        }
    }

    /// Each pair is the writer's, then the reader's.
    fn cross(&mut self, name: &str, clocks: [&Net; 2], [from, to]: [&Channel; 2]) {
        let [written, taken] =
            ["written", "taken"].map(|part| self.module.bus(&format!("{name}_{part}"), 2));
        let (written_seen, taken_seen) =
            (self.synchronize(&written, clocks[1]), self.synchronize(&taken, clocks[0]));
        let queue = (self.module.block(Block::CrossingQueue, &format!("u_{name}_queue")))
            .number("WIDTH", self.bus.width)
            .inputs([&self.serial.wrstn])
            .input("in_clk", clocks[0])
            .input("in_valid", &from.valid)
            .output("in_ready", &from.ready)
            .input("in", &from.data)
            .output("written", &written)
            .input("taken_seen", &taken_seen)
            .input("out_clk", clocks[1])
            .output("out_valid", &to.valid)
            .input("out_ready", &to.ready)
            .output("out", &to.data)
            .output("taken", &taken)
            .input("written_seen", &written_seen);
        self.module.add(queue);
    }

    fn synchronize(&mut self, net: &Net, clock: &Net) -> Net {
        let seen = self.module.wire_like(&format!("{}_seen", net.name), net);
        for bit in 0..net.width() {
            let name = format!("u_{}", numbered(net, bit, "synchronizer"));
            self.module.cell(
                CellKind::Synchronizer,
                &name,
                [clock.all(), net.bit(bit), seen.bit(bit)],
            );
        }
        seen
    }
}

fn numbered(net: &Net, bit: u32, suffix: &str) -> String {
    if net.width() > 1 {
        format!("{}_{bit}_{suffix}", net.name)
    } else {
        format!("{}_{suffix}", net.name)
    }
}
