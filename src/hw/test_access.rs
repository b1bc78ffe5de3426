//! The TAM and the sequencer as one module, for a chip that has a top of its own.

use itertools::Itertools;

use super::design::Design;
use super::library::Block;
use super::side_band::{self, LendPort, SerialControl, SideBand};
use super::structure::{Built, Structure};
use super::{packet, sequencer, tam};
use crate::soc::{CellKind, InstanceId};
use crate::verilog::{Direction, Net};

pub(super) const NAME: &str = "test_access";

/// The ports that go to the chip's pins.
pub(super) fn pins(design: &Design) -> Vec<(Direction, Net)> {
    let [tam_in, tam_out] = tam::pins(design);
    let fast = design.rates.is_fast().then(|| (Direction::Input, Net::scalar("tam_clock")));
    let always = [
        (Direction::Input, Net::scalar("test_run")),
        (Direction::Output, Net::scalar("test_done")),
        (Direction::Input, tam_in),
        (Direction::Output, tam_out),
    ];
    let of_master = design.soc.tam.packet.iter().flat_map(packet::master_pins);
    let fail = fail_pin(design).map(|net| (Direction::Output, net));
    always.into_iter().chain(fail).chain(fast).chain(of_master).collect()
}

pub(super) fn fail_pin(design: &Design) -> Option<Net> {
    design.soc.has_fail_pin().then(|| Net::scalar("test_fail"))
}

/// The output of an instance's wrapper that tells of a failure, as this module and its parent name it.
pub(super) fn failing(design: &Design, instance: InstanceId) -> Option<Net> {
    side_band::failing(design.soc, design.soc.core_of(instance), &design.prefix(instance))
}

/// The same for the output that tells of it before the test has ended.
pub(super) fn failed(design: &Design, instance: InstanceId) -> Option<Net> {
    side_band::failed(design.soc, design.soc.core_of(instance), &design.prefix(instance))
}

/// The same for the output that asks for a repair.
pub(super) fn pending(design: &Design, instance: InstanceId) -> Option<Net> {
    side_band::pending(design.soc.core_of(instance), &design.prefix(instance))
}

/// The side-band inputs of an instance's wrapper, as this module and its parent name them.
pub(super) fn side_band(design: &Design, instance: InstanceId) -> SideBand {
    SideBand::of(
        design.soc.core_of(instance),
        design.wrapper(instance).pacing,
        &design.prefix(instance),
    )
}

/// Those through which it lends its cells.
pub(super) fn lend_port(design: &Design, instance: InstanceId) -> Option<LendPort> {
    LendPort::of(&design.wrapper(instance).duties, &design.prefix(instance))
}

/// The ports that go to one wrapper, with their directions here. Each is named `<instance>_<port>`.
pub(super) fn wrapper_ports(design: &Design, instance: InstanceId) -> Vec<(Direction, Net)> {
    let (parallel, side_band) = (tam::parallel_port(design, instance), side_band(design, instance));
    let hold = design
        .soc
        .has_packet_port(instance)
        .then(|| Net::scalar(&format!("{}_seq_hold", design.soc.instances[instance].name)));
    let parallel = parallel.nets().map(|(direction, net)| (direction.opposite(), net.clone()));
    let lend = lend_port(design, instance);
    let lend = lend
        .iter()
        .flat_map(LendPort::nets)
        .map(|(direction, net)| (direction.opposite(), net.clone()));
    parallel
        .into_iter()
        .chain(hold.iter().chain(side_band.nets()).map(|net| (Direction::Output, net.clone())))
        .chain(lend)
        .chain(failing(design, instance).map(|net| (Direction::Input, net)))
        .chain(failed(design, instance).map(|net| (Direction::Input, net)))
        .chain(pending(design, instance).map(|net| (Direction::Input, net)))
        .collect()
}

pub(super) fn build(design: &Design) -> Built {
    let soc = design.soc;
    let mut module = Structure::new(soc, NAME);
    module.describe(
        "The test access mechanism and the sequencer. In a top of your own, connect each <core>_<port> to that \
         port of the core's wrapper, seq_hold to every wrapper that has none of its own, and the rest to the chip's test pins.",
    );
    let serial = SerialControl::new();
    module.port_heading("The chip's test pins.");
    module.inputs(serial.clock_and_reset());
    module.ports(pins(design));
    let ([run, done], [tam_in, tam_out]) =
        (["test_run", "test_done"].map(Net::scalar), tam::pins(design));
    module.port_heading("To every wrapper.");
    let hold = module.output(Net::scalar("seq_hold"));
    let fast = design.rates.is_fast().then(|| module.output(Net::scalar("test_clock")));
    for (id, instance) in soc.instances.iter_enumerated() {
        module.port_heading(format!("To and from {}.", instance.name));
        module.ports(wrapper_ports(design, id));
    }
    for reused in tam::transit::reused(design) {
        let port = &soc.core_of(reused.instance).ports[reused.port];
        let bits = reused.offsets.chunk_by(|a, b| a + 1 == *b).rev();
        let mut bits = bits.map(|run| port.net().part(run[0], run.len() as u32));
        let name = &soc.instances[reused.instance].name;
        module.port_heading(format!("In the wires from {name}'s {}.", bits.join(", ")));
        module.input(reused.core);
        module.output(reused.sent);
        module.input(reused.received);
    }

    if let Some(clock) = &fast {
        module.section(format!(
            "tam_clock runs at {} times the rate of wrck, and falls with it. That is when seq_hold changes, so the \
             switch is clean. Each wrapper takes test_clock as its wrck.",
            design.rates.clock
        ));
        let nets = [&serial.wrck, &Net::scalar("tam_clock"), &hold, clock];
        module.cell(CellKind::ClockMux, "u_test_clock_mux", nets.map(Net::all));
    }
    let clock = fast.as_ref().unwrap_or(&serial.wrck);
    module.section("What paces the buses that are slower than the test clock.");
    let phase = design.rates.phase().map(|phase| {
        let phase = module.wire_like("phase", &phase);
        let counter =
            module.block(Block::PhaseCounter, "u_phase_counter").number("WIDTH", phase.width());
        module.add(
            counter
                .input("clk", clock)
                .inputs([&serial.wrstn])
                .input("hold", &hold)
                .outputs([&phase]),
        );
        phase
    });

    module.section("When each core is tested, and over which wires.");
    let mut sequencer = (module.generated(sequencer::NAME, "u_sequencer"))
        .inputs([&serial.wrck, &serial.wrstn, &run].into_iter().chain(&fast).chain(&phase))
        .outputs([&done, &hold].into_iter().chain(&fail_pin(design)));
    let mut tam = module
        .generated(tam::NAME, "u_tam")
        .input("wrck", clock)
        .inputs([&tam_in])
        .outputs([&tam_out])
        .inputs(&phase);
    for id in soc.instances.indices() {
        let (port, side_band) = (tam::parallel_port(design, id), sequencer::side_band(design, id));
        sequencer = sequencer.outputs(side_band.nets()).inputs(&failing(design, id));
        sequencer = sequencer.outputs(lend_port(design, id).iter().flat_map(LendPort::controls));
        sequencer = sequencer.inputs(&failed(design, id)).inputs(&pending(design, id));
        if soc.tam.packet.is_none() {
            tam = tam
                .outputs([&port.wpi])
                .inputs([&port.wpo, &port.selected])
                .inputs(&side_band.select);
        } else if soc.has_packet_port(id) {
            side_band.nets().for_each(|net| drop(module.wire_like(net.name.as_str(), net)));
        }
    }
    for window in design.slots.iter().filter_map(|slot| tam::transit::window(design, slot)) {
        sequencer = sequencer.outputs([&module.wire_like(window.name.as_str(), &window)]);
    }
    for (direction, net) in tam::neighbour_ports(design) {
        tam = tam.connect(direction, net.name.clone(), &net);
    }
    if let Some(bus) = &soc.tam.packet {
        tam = packet::connect(design, bus, tam);
    }
    module.add(sequencer);
    module.add(tam);
    module.finish()
}
