//! Which cell at the far end of a bit can serve a test.

use crate::soc::{BusId, InstanceId, Loan, Nets, PortBit, Role, Soc, Tap, Terminal};

/// Why a bit keeps a cell of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hindrance {
    Pin,
    Constant,
    Options,
    OwnCore,
    /// The neighbour has no cells either.
    Light(InstanceId),
    Unsuited(InstanceId),
    /// Its producer's cell drives another input of the core too.
    Fanout(InstanceId),
    Bus(BusId),
}

impl Hindrance {
    /// Follows the name of the bit.
    pub fn describe(self, soc: &Soc) -> String {
        let name = |id: InstanceId| &soc.instances[id].name;
        match self {
            Self::Pin => "is wired to a pin of the chip".into(),
            Self::Constant => "is tied to a constant".into(),
            Self::Options => "has a safe value or an update stage".into(),
            Self::OwnCore => "is wired to the same instance".into(),
            Self::Light(id) => format!("is wired to `{}`, which is light too", name(id)),
            Self::Unsuited(id) => format!(
                "is wired to `{}`, which lends only plain one-way cells, and none if it has clock domains \
                 or is a mega-core",
                name(id)
            ),
            Self::Fanout(id) => format!("shares an output of `{}` with another input", name(id)),
            Self::Bus(bus) => format!(
                "is on bus `{}`, which carries one driver's data to or from a fully wrapped core",
                soc.wiring.buses[bus].name
            ),
        }
    }
}

/// The search for the cells that one instance can borrow.
pub(super) struct Borrower<'a> {
    pub nets: &'a Nets<'a>,
    pub instance: InstanceId,
    pub is_light: &'a dyn Fn(InstanceId) -> bool,
    /// The driver that it needs each bus to follow.
    pub grants: Vec<(BusId, u32)>,
}

impl Borrower<'_> {
    /// The cell that drives an input.
    pub fn producer(&mut self, bit: PortBit) -> Result<Loan, Hindrance> {
        let nets = self.nets;
        let from = nets.driver(self.tap(bit)).ok_or(Hindrance::Constant)?;
        let Terminal::Bus(bus) = from.terminal else { return self.cell(from) };
        let drivers = (0..nets.soc.wiring.buses[bus].drivers).filter(|&it| self.may_grant(bus, it));
        let cells = drivers.filter_map(|driver| {
            let from = nets.driver(Tap { terminal: Terminal::BusDriver(bus, driver), ..from })?;
            Some((driver, self.cell(from).ok()?))
        });
        let (driver, loan) =
            cells.min_by_key(|(_, loan)| self.burden(loan.0)).ok_or(Hindrance::Bus(bus))?;
        self.grant(bus, driver);
        Ok(loan)
    }

    /// The cells that read an output: all of them, since nothing else can test those connections, but
    /// only one behind a bus.
    pub fn consumers(&mut self, bit: PortBit) -> Result<Vec<Loan>, Hindrance> {
        let (nets, granted) = (self.nets, self.grants.len());
        let cells = nets.readers(self.tap(bit)).map(|to| {
            let Terminal::BusDriver(bus, driver) = to.terminal else { return self.cell(to) };
            let readers = nets.readers(Tap { terminal: Terminal::Bus(bus), ..to });
            let cell =
                readers.filter_map(|it| self.cell(it).ok()).min_by_key(|it| self.burden(it.0));
            let cell = cell.filter(|_| self.may_grant(bus, driver)).ok_or(Hindrance::Bus(bus))?;
            self.grant(bus, driver);
            Ok(cell)
        });
        cells.collect::<Result<_, _>>().inspect_err(|_| self.grants.truncate(granted))
    }

    fn tap(&self, bit: PortBit) -> Tap {
        Tap { terminal: Terminal::Port(self.instance, bit.port), offset: bit.offset }
    }

    fn cell(&self, Tap { terminal, offset }: Tap) -> Result<Loan, Hindrance> {
        let Terminal::Port(id, port) = terminal else { return Err(Hindrance::Pin) };
        let core = self.nets.soc.core_of(id);
        let is_plain =
            matches!(&core.ports[port].role, Role::Data(it) if it.safe.is_none() && !it.update);
        if id == self.instance {
            Err(Hindrance::OwnCore)
        } else if !is_plain || core.mega.is_some() || !core.domains.is_empty() {
            Err(Hindrance::Unsuited(id))
        } else if (self.is_light)(id) {
            Err(Hindrance::Light(id))
        } else {
            Ok((id, PortBit { port, offset }))
        }
    }

    fn may_grant(&self, bus: BusId, driver: u32) -> bool {
        self.grants.iter().all(|&it| it.0 != bus || it.1 == driver)
    }

    fn grant(&mut self, bus: BusId, driver: u32) {
        if !self.grants.contains(&(bus, driver)) {
            self.grants.push((bus, driver));
        }
    }

    /// About the least time for which a lender's cells are needed by other tests. None, if a connection
    /// makes it a lender to this instance anyway.
    fn burden(&self, lender: InstanceId) -> u128 {
        let (nets, soc) = (self.nets, self.nets.soc);
        let launches = |id: &&InstanceId| soc.core_of(**id).has_two_pattern_test();
        let is_light =
            |id: &&InstanceId| (self.is_light)(**id) || (**id == self.instance && !launches(id));
        let sinks = nets.sinks[lender].iter().filter(|id| is_light(id) || launches(id));
        let borrowers = sinks.chain(nets.sources[lender].iter().filter(is_light));
        let time = |&id: &InstanceId| {
            let core = soc.core_of(id);
            let longest = core.chains.iter().map(|chain| chain.length).max().unwrap_or(0);
            let units = core.tests.iter().map(|test| u128::from(test.kind.units())).sum::<u128>();
            units * (u128::from(longest) + 1)
        };
        match borrowers.clone().any(|&id| id == self.instance) {
            true => 0,
            false => borrowers.chain([&lender]).map(time).sum(),
        }
    }
}
