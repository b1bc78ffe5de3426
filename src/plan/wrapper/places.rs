//! Which bit of a pattern each flip-flop of a test's wrapper chains is loaded with.

use index_vec::IndexVec;

use crate::plan::WrapperChain;
use crate::soc::{CellStyle, ChainId, Core, Pattern, PortBit, Test};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    State(usize),
    Input(PortBit),
    /// An input's bit of the second vector.
    Second(PortBit),
}

impl Place {
    pub fn read(self, pattern: &Pattern) -> bool {
        let (ports, bit) = match self {
            Self::State(place) => return pattern.state[place],
            Self::Input(bit) => (&pattern.inputs, bit),
            Self::Second(bit) => (&pattern.second, bit),
        };
        ports.get(bit.port).and_then(|bits| bits.get(bit.offset as usize)) == Some(&true)
    }
}

/// Each chain from its scan input on, up to its output cells. The core has no domains.
pub(crate) fn places(core: &Core, test: &Test, chains: &[WrapperChain]) -> Vec<Vec<Place>> {
    let seconds = (core.inputs_where(|it| it == CellStyle::Switched))
        .chain(core.inputs_where(|it| it == CellStyle::Enhanced))
        .filter(|_| test.is_two_pattern);
    let firsts = (core.inputs_where(|it| it == CellStyle::Bare))
        .chain(core.inputs_where(|it| it != CellStyle::Bare));
    let mut inputs = seconds.map(Place::Second).chain(firsts.map(Place::Input));
    let mut bidirs = core.bidirs.iter().flat_map(|bidir| {
        let port = bidir.input;
        (0..core.ports[port].width()).map(move |offset| Place::Input(PortBit { port, offset }))
    });
    let starts = core
        .chains
        .iter()
        .scan(0, |end, chain| Some(std::mem::replace(end, *end + chain.length as usize)));
    let starts: IndexVec<ChainId, _> = starts.collect();
    let mut loose = 0..;
    let of_chain = |chain: &WrapperChain| {
        let hard =
            chain.scan.iter().flat_map(|&id| (starts[id]..).take(core.chains[id].length as usize));
        let state = hard.chain(loose.by_ref().take(chain.flip_flops as usize));
        (inputs.by_ref().take(chain.inputs as usize))
            .chain(bidirs.by_ref().take(chain.bidirs as usize))
            .chain(state.map(Place::State))
            .collect()
    };
    chains.iter().map(of_chain).collect()
}
