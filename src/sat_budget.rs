//! Stops a SAT solver after a count of conflicts, so that its result does not depend on the machine.

use batsat::{Callbacks, ClauseKind, Lit};

/// The conflicts that are left.
pub(crate) struct Budget(pub u32);

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.0 = self.0.saturating_sub(u32::from(matches!(kind, ClauseKind::Learnt)));
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}
