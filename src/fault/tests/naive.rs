//! The witness: one pattern and one fault at a time, in three values, straight on the netlist.

use crate::fault::{Fault, FaultModel, Response, ScanTest, Site};
use crate::netlist::{Driver, FlipFlopId, Gate, NetId};
use crate::verilog::Direction;

type Value = Option<bool>;

fn not(a: Value) -> Value {
    a.map(|a| !a)
}

fn and(a: Value, b: Value) -> Value {
    if a == Some(false) || b == Some(false) { Some(false) } else { a.and(b) }
}

fn or(a: Value, b: Value) -> Value {
    not(and(not(a), not(b)))
}

fn xor(a: Value, b: Value) -> Value {
    Some(a? != b?)
}

fn apply(fault: Option<Fault>, site: Site, value: Value) -> Value {
    fault.filter(|fault| fault.site == site).map_or(value, |fault| Some(fault.level))
}

/// The value of every net.
fn settle(test: &ScanTest, state: &[Value], inputs: &[bool], fault: Option<Fault>) -> Vec<Value> {
    let netlist = test.netlist;
    let mut values = vec![None; netlist.nets.len()];
    for (id, net) in netlist.nets.iter_enumerated() {
        let value = match net.driver {
            Driver::Constant(level) => Some(level),
            Driver::FlipFlop => {
                state[netlist.flip_flops.position(|it| it.q == id).unwrap().index()]
            }
            Driver::Input => match test.controls.data.iter().position(|&data| data == id) {
                Some(place) => Some(inputs[place]),
                None => test.controls.held.get(&id).copied(),
            },
            _ => None,
        };
        values[id.index()] = apply(fault, Site::Stem(id), value);
    }
    for &net in &netlist.gates {
        let inputs = netlist.inputs_of(net);
        let pin =
            |pin: usize| apply(fault, Site::Pin(net, pin as u32), values[inputs[pin].index()]);
        let all =
            |join: fn(Value, Value) -> Value| (0..inputs.len()).map(pin).reduce(join).unwrap();
        let value = match netlist.gate(net).unwrap() {
            Gate::Buffer => pin(0),
            Gate::Not => not(pin(0)),
            Gate::And => all(and),
            Gate::Nand => not(all(and)),
            Gate::Or => all(or),
            Gate::Nor => not(all(or)),
            Gate::Xor => all(xor),
            Gate::Xnor => not(all(xor)),
            Gate::AndNot => and(pin(0), not(pin(1))),
            Gate::OrNot => or(pin(0), not(pin(1))),
            Gate::Mux | Gate::ClockMux => or(and(pin(0), not(pin(2))), and(pin(1), pin(2))),
        };
        values[net.index()] = apply(fault, Site::Stem(net), value);
    }
    values
}

fn cycle(
    test: &ScanTest,
    mut state: Vec<Value>,
    inputs: &[bool],
    fault: Option<Fault>,
) -> Response {
    let mut values = settle(test, &state, inputs, fault);
    let output = |(net, bit): (NetId, u32)| apply(fault, Site::Output(bit), values[net.index()]);
    let outputs = test.netlist.port_bits(Direction::Output).zip(0..).map(output).collect();
    for edge in [true, false] {
        let registers = test.netlist.flip_flops.iter_enumerated();
        for (id, register) in registers.filter(|(_, register)| register.clock.active == edge) {
            state[id.index()] = apply(fault, Site::Data(id), values[register.d.index()]);
        }
        if edge && test.netlist.flip_flops.iter().any(|register| !register.clock.active) {
            values = settle(test, &state, inputs, fault);
        }
    }
    Response { state, outputs }
}

/// One pattern, applied to the fault-free core.
pub(in crate::fault) struct Applied<'a> {
    test: &'a ScanTest<'a>,
    /// The nets before the launch of a transition.
    before: Option<Vec<Value>>,
    state: Vec<Value>,
    inputs: &'a [bool],
    pub response: Response,
}

impl<'a> Applied<'a> {
    pub fn new(test: &'a ScanTest, model: FaultModel, bits: &'a [bool]) -> Self {
        let layout = &test.layout;
        let loaded: Vec<Value> = bits[layout.state.clone()].iter().copied().map(Some).collect();
        let (launch, inputs) = (&bits[layout.launch_inputs.clone()], &bits[layout.inputs.clone()]);
        let shifted = |id: FlipFlopId| {
            let chain = test.chains.0.iter().position(|chain| chain.contains(&id)).unwrap();
            match test.chains.0[chain].iter().take_while(|&&cell| cell != id).last() {
                Some(previous) => loaded[previous.index()],
                None => Some(bits[layout.scan_in.start + chain]),
            }
        };
        let state = match model {
            FaultModel::StuckAt => loaded.clone(),
            FaultModel::LaunchOnCapture => cycle(test, loaded.clone(), launch, None).state,
            FaultModel::LaunchOnShift => test.netlist.flip_flops.indices().map(shifted).collect(),
        };
        let before = (model != FaultModel::StuckAt).then(|| settle(test, &loaded, launch, None));
        Self { test, before, response: cycle(test, state.clone(), inputs, None), state, inputs }
    }

    pub fn detects(&self, fault: Fault) -> bool {
        let netlist = self.test.netlist;
        let net = match fault.site {
            Site::Stem(net) => net,
            Site::Pin(gate, pin) => netlist.inputs_of(gate)[pin as usize],
            Site::Data(id) => netlist.flip_flops[id].d,
            Site::Output(bit) => netlist.port_bits(Direction::Output).nth(bit as usize).unwrap(),
        };
        if self.before.as_ref().is_some_and(|before| before[net.index()] != Some(fault.level)) {
            return false;
        }
        let faulty = cycle(self.test, self.state.clone(), self.inputs, Some(fault));
        let good = self.response.state.iter().chain(&self.response.outputs);
        let mut pairs = good.zip(faulty.state.iter().chain(&faulty.outputs));
        pairs.any(|(&good, &faulty)| xor(good, faulty) == Some(true))
    }
}
