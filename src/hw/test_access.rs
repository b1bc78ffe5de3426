//! The TAM and the sequencer as one module, for a chip that has a top of its own.

use super::design::Design;
use super::side_band::SerialControl;
use super::structure::{Built, Structure};
use super::{sequencer, tam};
use crate::soc::InstanceId;
use crate::verilog::{Direction, Net};

pub(super) const NAME: &str = "test_access";

/// The ports that go to the chip's pins.
pub(super) fn pins(design: &Design) -> [(Direction, Net); 4] {
    let [tam_in, tam_out] = tam::pins(design);
    [
        (Direction::Input, Net::scalar("test_run")),
        (Direction::Output, Net::scalar("test_done")),
        (Direction::Input, tam_in),
        (Direction::Output, tam_out),
    ]
}

/// The ports that go to one wrapper, with their directions here. Each is named `<instance>_<port>`.
pub(super) fn wrapper_ports(design: &Design, instance: InstanceId) -> Vec<(Direction, Net)> {
    let (parallel, side_band) =
        (tam::parallel_port(design, instance), sequencer::side_band(design.soc, instance));
    let parallel = parallel.nets().map(|(direction, net)| (direction.opposite(), net.clone()));
    parallel
        .into_iter()
        .chain(side_band.nets().map(|net| (Direction::Output, net.clone())))
        .collect()
}

pub(super) fn build(design: &Design) -> Built {
    let soc = design.soc;
    let mut module = Structure::new(soc, NAME);
    module.describe(
        "The test access mechanism and the sequencer. In a top of your own, connect each <core>_<port> to that \
         port of the core's wrapper, seq_hold to every wrapper, and the rest to the chip's test pins.",
    );
    let serial = SerialControl::new();
    module.port_heading("The chip's test pins.");
    module.inputs(serial.clock_and_reset());
    let [run, done, tam_in, tam_out] =
        pins(design).map(|(direction, net)| module.port(direction, net, false));
    module.port_heading("To every wrapper.");
    let hold = module.output(Net::scalar("seq_hold"));
    for (id, instance) in soc.instances.iter_enumerated() {
        module.port_heading(format!("To and from {}.", instance.name));
        for (direction, net) in wrapper_ports(design, id) {
            module.port(direction, net, false);
        }
    }

    module.section("When each core is tested, and over which wires.");
    let mut sequencer = (module.generated(sequencer::NAME, "u_sequencer"))
        .inputs([&serial.wrck, &serial.wrstn, &run])
        .outputs([&done, &hold]);
    let mut tam =
        module.generated(tam::NAME, "u_tam").inputs([&serial.wrck, &tam_in]).outputs([&tam_out]);
    for id in soc.instances.indices() {
        let (port, side_band) = (tam::parallel_port(design, id), sequencer::side_band(soc, id));
        sequencer = sequencer.outputs(side_band.nets());
        tam =
            tam.outputs([&port.wpi]).inputs([&port.wpo, &port.selected]).inputs(&side_band.select);
    }
    module.add(sequencer);
    module.add(tam);
    module.finish()
}
