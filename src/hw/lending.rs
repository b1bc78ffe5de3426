//! Splices the cells that tests borrow into their wrapper chains. A chain runs through its producers, the
//! core's own wrapper and its consumers in turn, and goes round every cell that it does not need.

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::wrapper::{Boundary, Path, Segment};
use crate::plan::{Access, Leg, Plan};
use crate::soc::{InstanceId, Loan, Soc, TestRef};

pub(crate) struct Lending {
    pub duties: IndexVec<InstanceId, Vec<Duty>>,
    /// One for each chain of each test that borrows.
    pub splices: HashMap<TestRef, Vec<Splice>>,
}

#[derive(Clone)]
pub(crate) struct Duty {
    /// `None` for the routes that pass through: each lane has a path of one cell. That is an only duty.
    pub user: Option<TestRef>,
    /// None is empty.
    pub paths: Vec<Path>,
}

/// What a chain passes before its own wrapper, and after it.
pub(crate) struct Splice {
    pub before: Vec<Lent>,
    pub after: Vec<Lent>,
}

/// One path of a lender.
#[derive(Clone)]
pub(crate) struct Lent {
    pub lender: InstanceId,
    /// Of its `lend_in` and `lend_out`.
    pub bit: u32,
    pub path: Path,
}

impl Lending {
    pub fn of(soc: &Soc, plan: &Plan, access: Option<&Access>) -> Self {
        let duties = index_vec![Vec::new(); soc.instances.len()];
        let mut lending = Self { duties, splices: HashMap::new() };
        let boundaries =
            soc.cores.iter().map(|core| core.lends().then(|| Boundary::of(core))).collect_vec();
        let cell = |&(lender, bit): &Loan| {
            let boundary = boundaries[soc.instances[lender].core.index()].as_ref();
            (lender, boundary.expect("a lender's core lends").cell_of(bit))
        };
        for (user @ (id, test), planned) in plan.pieces() {
            let (core, neighbours) = (soc.core_of(id), &soc.instances[id].neighbours);
            if !core.borrows(&core.tests[test]) {
                continue;
            }
            let mut producers = neighbours.producers.iter().map(cell);
            let own = (0..core.own_cells().outputs).map(|_| None);
            let mut consumers = own.chain(neighbours.consumers.iter().map(cell).map(Some));
            let splices = planned.chains.iter().map(|chain| Splice {
                before: lending.lend(user, producers.by_ref().take(chain.inputs as usize)),
                after: lending
                    .lend(user, consumers.by_ref().take(chain.outputs as usize).flatten()),
            });
            let splices = splices.collect();
            lending.splices.insert(user, splices);
        }
        for (&leg, &lanes) in access.iter().flat_map(|access| &access.lanes) {
            if let Leg::Through(id) = leg {
                let paths = (0..lanes).map(|cell| vec![Segment::Cells(cell..cell + 1)]).collect();
                lending.duties[id].push(Duty { user: None, paths });
            }
        }
        lending
    }

    /// Gives each run of one lender's `cells` a path.
    fn lend(&mut self, user: TestRef, cells: impl Iterator<Item = (InstanceId, u32)>) -> Vec<Lent> {
        let runs = cells.chunk_by(|&(lender, _)| lender);
        let runs = runs.into_iter().map(|(lender, cells)| {
            let cells = cells.map(|(_, cell)| cell).collect_vec();
            let runs = cells.chunk_by(|a, b| a + 1 == *b);
            let path: Path =
                runs.map(|run| Segment::Cells(run[0]..run[0] + run.len() as u32)).collect();
            let duties = &mut self.duties[lender];
            let bit = duties.iter().map(|duty| duty.paths.len() as u32).sum();
            match duties.last_mut().filter(|duty| duty.user == Some(user)) {
                Some(duty) => duty.paths.push(path.clone()),
                None => duties.push(Duty { user: Some(user), paths: vec![path.clone()] }),
            }
            Lent { lender, bit, path }
        });
        runs.collect()
    }

    /// Those of an instance's tests, with their tests.
    pub fn splices_of(&self, soc: &Soc, id: InstanceId) -> Vec<(TestRef, &[Splice])> {
        let tests = soc.core_of(id).tests.indices().map(|test| (id, test));
        tests.filter_map(|test| Some((test, &self.splices.get(&test)?[..]))).collect()
    }
}
