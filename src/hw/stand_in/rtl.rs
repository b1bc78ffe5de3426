//! A stand-in as Verilog.

use askama::Template;

use super::{Part, Response, StandIn, suffix};
use crate::hw::module::Module;
use crate::hw::structure::module_name;
use crate::soc::{ChainId, Core, PortBit, PortId, Role, Soc, TestKind};
use crate::verilog::{Expr, Ident, Literal, Net, PortList, Range};

#[derive(Template)]
#[template(path = "stand_in.v")]
struct View<'a> {
    name: &'a str,
    core: &'a str,
    ports: PortList,
    parts: Vec<PartView<'a>>,
    self_test: Option<SelfTest<'a>>,
    /// The range of a mega-core's TAM.
    mega: Option<Range>,
    unused: Option<Expr>,
}

struct PartView<'a> {
    stimulus: Option<(Net, Range, Expr)>,
    /// The clock and the scan enable, if there are chains.
    control: Option<(&'a Ident, &'a Ident)>,
    chains: Vec<Chain>,
    response: Option<(Expr, String)>,
}

struct Chain {
    register: Net,
    range: Range,
    shifted: Expr,
    captured: String,
    scan_out: (Expr, Expr),
}

struct SelfTest<'a> {
    clock: &'a Ident,
    range: Range,
    zero: Literal,
    one: Literal,
    /// Each test's pass bit, its start bit, and the count in its last cycle.
    verdicts: Vec<(Expr, Expr, Literal)>,
}

impl StandIn {
    pub(super) fn module(&self, soc: &Soc, core: &Core) -> Module {
        let name = module_name(soc, &suffix(core));
        let mut ports = PortList::default();
        for port in &core.ports {
            ports.add(port.direction, port.name.clone(), port.range, false);
        }
        let parts: Vec<_> = self.parts.iter().map(|part| self.view(core, part)).collect();
        let self_test = self_test(core);

        let is_deaf = |part: &Part| {
            part.chains.is_empty()
                && (part.outputs.is_empty() || part.response != Response::Stimulus)
        };
        let stimuli = self.parts.iter().zip(&parts).filter(|(part, _)| is_deaf(part));
        let stimuli = stimuli.filter_map(|(_, view)| Some(view.stimulus.as_ref()?.0.all()));
        let used = parts
            .iter()
            .filter_map(|part| Some(part.control?.0))
            .chain(self_test.as_ref().map(|test| test.clock));
        let clocks = core.ports.iter().filter(|port| {
            port.role == Role::Clock && !used.clone().any(|clock| *clock == port.name)
        });
        let unused: Vec<_> = stimuli.chain(clocks.map(|port| port.net().all())).collect();
        let unused = (!unused.is_empty()).then(|| Expr::concat(unused));
        let mega = core.mega.as_ref().map(|mega| Range::of_width(mega.width));
        Module::render(
            &name,
            &View { name: &name, core: &core.name, ports, parts, self_test, mega, unused },
        )
    }

    fn view<'a>(&self, core: &'a Core, part: &Part) -> PartView<'a> {
        let width =
            |ports: &[PortId]| ports.iter().map(|&port| core.ports[port].width()).sum::<u32>();
        let joined =
            |ports: &[PortId]| Expr::concat(ports.iter().map(|&port| core.ports[port].net().all()));
        let prefix =
            part.domain.map_or(String::new(), |domain| format!("{}_", core.domains[domain].name));
        let stimulus = (!part.inputs.is_empty())
            .then(|| Net::vector(&format!("{prefix}stimulus"), width(&part.inputs)));
        let others = self.parts.iter().filter(|other| other.domain != part.domain);
        let crossing: Vec<_> = others
            .filter_map(|other| Some(register(core, *other.chains.first()?).bit(0)))
            .collect();

        let outputs = width(&part.outputs);
        let response = (outputs > 0).then(|| {
            let value = match (part.response, &stimulus) {
                (Response::FirstChain, _) => spread(&register(core, part.chains[0]), outputs),
                (Response::Stimulus, Some(stimulus)) => fold(stimulus, outputs),
                _ => Expr::zeros(outputs),
            };
            (joined(&part.outputs), (!value).wrapped(40))
        });
        let control = part.chains.first().and_then(|&chain| {
            let own = part.domain.and_then(|domain| core.domains[domain].scan_enable);
            let enable =
                own.or(core.ports.position(|port| matches!(port.role, Role::ScanEnable(_))))?;
            Some((&core.ports[core.chains[chain].clock].name, &core.ports[enable].name))
        });
        PartView {
            chains: chains(core, part, stimulus.as_ref(), &crossing),
            stimulus: stimulus
                .map(|net| (net.clone(), Range::of_width(net.width()), joined(&part.inputs))),
            control,
            response,
        }
    }
}

/// Bit 0 is nearest the scan input.
fn register(core: &Core, chain: ChainId) -> Net {
    Net::vector(&format!("chain_{}_q", chain.index()), core.chains[chain].length)
}

fn port_bit(core: &Core, bit: PortBit) -> Expr {
    core.ports[bit.port].net().bit(bit.offset)
}

fn chains(core: &Core, part: &Part, stimulus: Option<&Net>, crossing: &[Expr]) -> Vec<Chain> {
    let state: u32 = part.chains.iter().map(|&chain| core.chains[chain].length).sum();
    let mut start = 0;
    let chains = part.chains.iter().map(|&id| {
        let (chain, register) = (core.chains[id], register(core, id));
        let last = chain.length - 1;
        let moved = |first: Expr| {
            Expr::concat([first].into_iter().chain((last > 0).then(|| register.part(0, last))))
        };
        let slices = stimulus.into_iter().flat_map(|stimulus| {
            (start..stimulus.width())
                .step_by(state as usize)
                .map(|offset| padded(stimulus, offset, chain.length))
        });
        let first = Expr::xor([register.bit(last)].into_iter().chain(crossing.iter().cloned()));
        let captured = Expr::xor([!moved(first)].into_iter().chain(slices)).wrapped(20);
        start += chain.length;
        Chain {
            range: Range::of_width(chain.length),
            shifted: moved(port_bit(core, chain.input)),
            captured,
            scan_out: (port_bit(core, chain.output), register.bit(last)),
            register,
        }
    });
    chains.collect()
}

/// `width` bits of `source`, repeated as often as that takes.
fn spread(source: &Net, width: u32) -> Expr {
    let (times, rest) = (width / source.width(), width % source.width());
    let whole = (times > 0).then(|| source.all().repeat(times));
    Expr::concat(whole.into_iter().chain((rest > 0).then(|| source.part(0, rest))))
}

/// `width` bits that depend on every bit of `source`.
fn fold(source: &Net, width: u32) -> Expr {
    if source.width() <= width {
        return spread(source, width);
    }
    let offsets = (0..source.width()).step_by(width as usize);
    Expr::xor(offsets.map(|offset| padded(source, offset, width)))
}

/// `width` bits of `net` from `offset`, with zeros where it has ended.
fn padded(net: &Net, offset: u32, width: u32) -> Expr {
    let present = width.min(net.width() - offset);
    let zeros = (present < width).then(|| Expr::zeros(width - present));
    Expr::concat([net.part(offset, present)].into_iter().chain(zeros))
}

fn self_test(core: &Core) -> Option<SelfTest<'_>> {
    let tests: Vec<_> = (core.tests.iter().filter(|test| !test.is_paused))
        .filter_map(|test| match test.kind {
            TestKind::SelfTest { cycles, start, pass } => Some((cycles.0 - 1, start?, pass?)),
            _ => None,
        })
        .collect();
    let width = Literal::width_for(tests.iter().map(|test| test.0).max()?);
    let verdict = |&(last, start, pass)| {
        (port_bit(core, pass), port_bit(core, start), Literal::decimal(width, last))
    };
    Some(SelfTest {
        clock: &core.ports.iter().find(|port| port.role == Role::Clock)?.name,
        range: Range::of_width(width),
        zero: Literal::decimal(width, 0),
        one: Literal::decimal(width, 1),
        verdicts: tests.iter().map(verdict).collect(),
    })
}
