//! A packet bus: the test interface controller, and the port of each core.
//!
//! The plan's [`Flow`] says when a port moves words and slices; this adds the bits. Whatever the buffers on
//! the way, they are one queue in each direction.

use std::collections::VecDeque;
use std::iter::repeat_n;

use index_vec::IndexVec;

use super::Logic;
use super::sequencer::{Order, Sequencer, Step};
use super::wrapper::Wrapper;
use crate::hw::Design;
use crate::plan::packet::{Flow, ScanStep};
use crate::soc::{InstanceId, TestId};

/// A word that has crossed the bus, other than a header.
#[derive(Clone, Debug)]
pub(crate) struct BusWord {
    pub instance: InstanceId,
    pub test: TestId,
    pub is_response: bool,
    pub bits: Vec<Logic>,
}

pub(super) struct PacketBus<'a> {
    design: &'a Design<'a>,
    width: usize,
    /// Those with a test under way.
    ports: IndexVec<InstanceId, Option<Port>>,
    /// The transfer whose address went out in the cycle before.
    pending: Option<Transfer>,
    /// The test interface's register: the data, `done` and `error`.
    pub responses: Vec<Logic>,
    pub log: Vec<BusWord>,
}

struct Transfer {
    instance: InstanceId,
    write: Option<Vec<Logic>>,
    read: bool,
}

struct Port {
    test: TestId,
    chains_only: Logic,
    flow: Flow,
    stimuli: VecDeque<Logic>,
    responses: VecDeque<Logic>,
    unread: u64,
    /// This cycle's `wpo`, if it is taken.
    slice: Vec<Logic>,
    has_stepped: bool,
}

impl<'a> PacketBus<'a> {
    /// `None` unless the TAM is one.
    pub fn reset(design: &'a Design<'a>) -> Option<Self> {
        let width = design.soc.tam.packet?.width as usize;
        let ports = design.soc.instances.iter().map(|_| None).collect();
        Some(Self {
            design,
            width,
            ports,
            pending: None,
            responses: vec![Logic::Zero; width + 2],
            log: Vec::new(),
        })
    }

    /// What the port of an instance tells its wrapper, while it runs a test.
    pub fn order(&self, instance: InstanceId) -> Option<Order> {
        let port = self.ports[instance].as_ref().filter(|port| port.flow.is_running())?;
        let step = match port.flow.step() {
            Some(ScanStep::Shift { ends_load: true, .. }) => Step::LastShift,
            Some(ScanStep::Shift { .. }) => Step::Shift,
            Some(ScanStep::Capture(step)) if step == port.flow.stream.cadence.captures / 2 => {
                Step::Capture
            }
            Some(ScanStep::Capture(_)) | None => Step::Wait,
        };
        Some(Order::Test(port.test, step))
    }

    /// Gives each wrapper under test its `wpi`, and reads its `wpo`.
    pub fn settle(&mut self, wrappers: &mut IndexVec<InstanceId, Wrapper>) {
        for (port, wrapper) in self.ports.iter_mut().zip(wrappers) {
            wrapper.wpi.fill(Logic::Zero);
            let Some((step, port)) = port.as_mut().and_then(|port| Some((port.flow.step()?, port)))
            else {
                continue;
            };
            if !std::mem::replace(&mut port.has_stepped, true) {
                // With another master the core may have run since its last test. The responses hold for both.
                wrapper.scanned.core.forget();
            }
            match step {
                ScanStep::Capture(_) => wrapper.wpi[0] = port.chains_only,
                ScanStep::Shift { takes_slice, gives_slice, .. } => {
                    if takes_slice {
                        wrapper
                            .wpi
                            .iter_mut()
                            .zip(&port.stimuli)
                            .for_each(|(bit, &value)| *bit = value);
                    }
                    port.slice.clear();
                    port.slice.extend(
                        (0..wrapper.wpi.len()).filter(|_| gives_slice).map(|bit| wrapper.wpo(bit)),
                    );
                }
            }
        }
    }

    /// One bus cycle. `stimuli` are the data, `write` and `read`.
    pub fn clock(&mut self, stimuli: &[Logic], sequencer: &Sequencer) {
        let transfer = self.pending.take();
        self.responses.fill(Logic::Zero);
        self.responses[self.width] = transfer.is_some().into();
        let moved = transfer.map(|transfer| self.complete(transfer));
        for (id, place) in self.ports.iter_mut_enumerated() {
            let Some(port) = place else { continue };
            if let Some(ScanStep::Shift { takes_slice, .. }) = port.flow.step() {
                port.stimuli
                    .drain(..if takes_slice { port.flow.stream.chains as usize } else { 0 });
                port.responses.extend(&port.slice);
            }
            let (_, write, read) =
                moved.filter(|moved| moved.0 == id).unwrap_or((id, false, false));
            port.flow.advance(write, read);
            place.take_if(|port| port.flow.is_over() && port.unread == 0);
        }

        let (data, [write, read]) =
            (&stimuli[..self.width], [0, 1].map(|bit| stimuli[self.width + bit] == Logic::One));
        let owner = (write || read).then(|| sequencer.slot_owner()).flatten();
        self.pending =
            owner.map(|instance| Transfer { instance, write: write.then(|| data.to_vec()), read });
    }

    /// Moves the words of a transfer. Gives its port, and whether it was written and read.
    fn complete(
        &mut self,
        Transfer { instance, write, read }: Transfer,
    ) -> (InstanceId, bool, bool) {
        let moved = (instance, write.is_some(), read);
        let Some(port) = &mut self.ports[instance] else {
            self.ports[instance] = write.map(|header| self.start(instance, &header));
            return moved;
        };
        let is_ready =
            (write.is_none() || port.flow.can_write()) && (!read || port.flow.can_read());
        assert!(is_ready, "the program makes no transfer wait");
        let test = port.test;
        if let Some(bits) = write {
            port.stimuli.extend(&bits);
            self.log.push(BusWord { instance, test, is_response: false, bits });
        }
        if read {
            let count = self.width.min(port.responses.len());
            let bits: Vec<_> = port
                .responses
                .drain(..count)
                .chain(repeat_n(Logic::Zero, self.width - count))
                .collect();
            port.unread -= 1;
            self.responses[..self.width].copy_from_slice(&bits);
            self.log.push(BusWord { instance, test, is_response: true, bits });
        }
        moved
    }

    fn start(&self, instance: InstanceId, header: &[Logic]) -> Port {
        let test =
            header[1..].iter().rev().fold(0, |sum, &bit| 2 * sum + usize::from(bit == Logic::One));
        let test = TestId::new(test);
        let stream = self.design.stream(instance, test).expect("the program's header names a test");
        Port {
            test,
            chains_only: header[0],
            flow: Flow::new(stream),
            stimuli: VecDeque::new(),
            responses: VecDeque::new(),
            unread: stream.response_words(),
            slice: Vec::new(),
            has_stepped: false,
        }
    }
}
