//! What one core borrows. Its instances share a wrapper, so a bit borrows only if it can in all of them.

use std::collections::HashSet;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::borrower::{Borrower, Hindrance};
use crate::soc::{CellStyle, CoreId, InstanceId, Loan, Neighbours, PortBit, PortId, Role};
use crate::soc::{Nets, SecondVector, Soc};
use crate::verilog::Direction;

pub(super) struct Loans {
    core: CoreId,
    /// Of each bit of the ports that are not all plain.
    styles: IndexVec<PortId, Vec<CellStyle>>,
    responses: Vec<PortBit>,
    instances: Vec<(InstanceId, Neighbours)>,
    /// The bits that could not borrow.
    pub kept: Vec<(PortBit, Hindrance)>,
}

type IsLight<'a> = &'a dyn Fn(InstanceId) -> bool;

impl Loans {
    pub fn light(soc: &Soc, nets: &Nets<'_>, core: CoreId, is_light: IsLight<'_>) -> Self {
        let mut loans = Self::none(soc, core);
        let mut borrowers = loans.borrowers(nets, is_light);
        loans.borrow_inputs(soc, &mut borrowers, CellStyle::Bare, CellStyle::Plain);
        for (bit, has_options) in bits(soc, core, Direction::Output) {
            let found = attempt(&mut borrowers, has_options, |_, it| it.consumers(bit));
            let found = found.and_then(|all| match all.iter().map(Vec::len).all_equal() {
                true => Ok(all),
                false => Err(Hindrance::Fanout(all[0][0].0)),
            });
            let style = if found.is_ok() { CellStyle::Bare } else { CellStyle::Plain };
            loans.styles[bit.port].push(style);
            match found {
                Ok(all) => {
                    loans.responses.extend(all[0].iter().map(|_| bit));
                    let instances = loans.instances.iter_mut().zip(all);
                    instances.for_each(|((_, it), cells)| it.consumers.extend(cells));
                }
                Err(why) => loans.kept.push((bit, why)),
            }
        }
        loans.with_grants(borrowers)
    }

    pub fn two_pattern(
        soc: &Soc,
        nets: &Nets<'_>,
        core: CoreId,
        source: SecondVector,
        is_light: IsLight<'_>,
    ) -> Self {
        let mut loans = Self::none(soc, core);
        let mut borrowers = loans.borrowers(nets, is_light);
        let style = match source {
            SecondVector::Producers => {
                loans.borrow_inputs(soc, &mut borrowers, CellStyle::Switched, CellStyle::Enhanced);
                return loans.with_grants(borrowers);
            }
            SecondVector::Enhanced => CellStyle::Enhanced,
            SecondVector::Held => CellStyle::Plain,
            SecondVector::Shifted => CellStyle::Shifted,
        };
        bits(soc, core, Direction::Input).for_each(|(bit, _)| loans.styles[bit.port].push(style));
        loans
    }

    /// The cells that all its instances go without.
    pub fn saved(&self) -> u64 {
        let bare = self.styles.iter().flatten().filter(|&&style| style == CellStyle::Bare);
        bare.count() as u64 * self.instances.len() as u64
    }

    pub fn apply(self, soc: &mut Soc) {
        let core = &mut soc.cores[self.core];
        core.sharing.responses = self.responses;
        for (port, styles) in core.ports.iter_mut().zip(self.styles) {
            let Role::Data(options) = &mut port.role else { continue };
            let runs = styles.into_iter().dedup_with_count().scan(0, |end, (count, style)| {
                *end += count as u32;
                Some((*end - count as u32..*end, style))
            });
            options.styles = runs.collect();
        }
        for (id, neighbours) in self.instances {
            soc.instances[id].neighbours = neighbours;
        }
    }

    fn none(soc: &Soc, core: CoreId) -> Self {
        let first = soc.instances.raw.partition_point(|instance| instance.core < core);
        let ids = (first..soc.instances.len()).map(InstanceId::new);
        let ids = ids.take_while(|&id| soc.instances[id].core == core);
        Self {
            core,
            styles: index_vec![Vec::new(); soc.cores[core].ports.len()],
            responses: Vec::new(),
            instances: ids.map(|id| (id, Neighbours::default())).collect(),
            kept: Vec::new(),
        }
    }

    fn borrowers<'a>(&self, nets: &'a Nets<'a>, is_light: IsLight<'a>) -> Vec<Borrower<'a>> {
        let borrower =
            |&(instance, _): &_| Borrower { nets, instance, is_light, grants: Vec::new() };
        self.instances.iter().map(borrower).collect()
    }

    fn with_grants(mut self, borrowers: Vec<Borrower<'_>>) -> Self {
        let instances = self.instances.iter_mut().zip(borrowers);
        instances.for_each(|((_, neighbours), borrower)| neighbours.grants = borrower.grants);
        self
    }

    /// Gives each input the style `borrowing` if a cell drives it alone, and else `alone`.
    fn borrow_inputs(
        &mut self,
        soc: &Soc,
        borrowers: &mut [Borrower<'_>],
        borrowing: CellStyle,
        alone: CellStyle,
    ) {
        let mut taken: HashSet<(usize, Loan)> = HashSet::new();
        for (bit, has_options) in bits(soc, self.core, Direction::Input) {
            let must_keep = has_options && borrowing == CellStyle::Bare;
            let found =
                attempt(borrowers, must_keep, |index, borrower| match borrower.producer(bit)? {
                    loan if taken.contains(&(index, loan)) => Err(Hindrance::Fanout(loan.0)),
                    loan => Ok(loan),
                });
            self.styles[bit.port].push(if found.is_ok() { borrowing } else { alone });
            match found {
                Ok(all) => {
                    taken.extend(all.iter().copied().enumerate());
                    let instances = self.instances.iter_mut().zip(all);
                    instances.for_each(|((_, it), loan)| it.producers.push(loan));
                }
                Err(why) => self.kept.push((bit, why)),
            }
        }
    }
}

/// Each one-way bit, and whether its port has options.
fn bits(soc: &Soc, core: CoreId, direction: Direction) -> impl Iterator<Item = (PortBit, bool)> {
    soc.cores[core].data_ports(direction).flat_map(|(id, port, options)| {
        let has_options = options.safe.is_some() || options.update;
        (0..port.width()).map(move |offset| (PortBit { port: id, offset }, has_options))
    })
}

/// What `find` gives in every instance. If it fails in one, no bus stays granted for it.
fn attempt<T>(
    borrowers: &mut [Borrower<'_>],
    must_keep: bool,
    find: impl Fn(usize, &mut Borrower<'_>) -> Result<T, Hindrance>,
) -> Result<Vec<T>, Hindrance> {
    if must_keep {
        return Err(Hindrance::Options);
    }
    let granted = borrowers.iter().map(|it| it.grants.len()).collect_vec();
    let found: Result<Vec<_>, _> =
        borrowers.iter_mut().enumerate().map(|(index, it)| find(index, it)).collect();
    found.inspect_err(|_| {
        borrowers.iter_mut().zip(granted).for_each(|(it, count)| it.grants.truncate(count));
    })
}
