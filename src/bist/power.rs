//! What a self-test draws: useless patterns are suppressed, and each session shifts as slowly as it must.
//!
//! The power of a session is a base, and the same amount for each cell that it clocks.

use itertools::Itertools;

use super::hookup::Hookup;
use super::program::Session;
use super::terms::{Points, Term, Variable, counting};
use crate::diagnostic::Diagnostic;
use crate::units::Power;
use crate::verilog::Literal;

const MOST_DIVIDER: u128 = 1 << 16;

/// Terms that hold for the `useful` rounds and for no other up to the last of them, which ends the session.
pub(super) fn decoder(useful: &[u64]) -> (u64, Vec<Term>) {
    let count = useful.iter().max().map_or(0, |last| last + 1);
    let bits = 0..Literal::width_for(count.saturating_sub(1)) as usize;
    let firsts = || (0..count).step_by(64);
    let column = |bit| firsts().map(|first| counting(first, bit)).collect();
    let variables = bits.clone().map(Variable::Round).collect_vec();
    let mut on = vec![0; firsts().count()];
    useful.iter().for_each(|&round| on[round as usize / 64] |= 1 << (round % 64));
    let off =
        firsts().zip(&on).map(|(first, on)| !on & u64::MAX >> 64_u64.saturating_sub(count - first));
    let off = off.collect();
    (
        count,
        Points { variables: &variables, columns: bits.map(column).collect() }.cover(on, off, false),
    )
}

/// The cells of all chains, or of those that a session clocks.
pub(super) fn cells(hookup: &Hookup, session: Option<&Session>) -> u64 {
    let chains = hookup.members.iter().flat_map(|member| member.chains.iter().enumerate());
    let clocked = chains.filter(|(chain, _)| session.is_none_or(|it| it.is_clocked(*chain)));
    clocked.map(|(_, chain)| chain.len() as u64).sum()
}

#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// With all chains clocked, at the least divider.
    pub full: Power,
    pub base: Power,
    pub limit: Option<Power>,
    pub least_divider: u32,
}

impl Budget {
    /// The least divider that keeps a session with this share of the cells within the limit, and its power.
    pub fn divider(&self, clocked: u64, cells: u64) -> Result<(u32, Power), Diagnostic> {
        let [full, base] = [self.full, self.base].map(|power| u128::from(power.millionths()));
        let refuse =
            |message: String, help: &str| Diagnostic::error("over_power", message).help(help);
        let Some(dynamic) = full.checked_sub(base) else {
            let message = format!("`base_power` is above the `power` of {}", self.full);
            return Err(refuse(
                message,
                "give as `power` what the test draws with all chains clocked",
            ));
        };
        let (clocked, cells) = if cells == 0 { (1, 1) } else { (clocked, cells) };
        let least = u128::from(self.least_divider);
        let undivided = (least * dynamic * u128::from(clocked)).div_ceil(cells.into());
        let room =
            self.limit.map_or(Some(u128::MAX), |it| u128::from(it.millionths()).checked_sub(base));
        let divider = room
            .filter(|&room| undivided <= room.saturating_mul(MOST_DIVIDER))
            .ok_or_else(|| {
                let message =
                    "no shift rate keeps the self-test within its `power_limit`".to_owned();
                refuse(message, "raise the limit well above `base_power`")
            })?;
        let divider = undivided.div_ceil(divider.max(1)).max(least);
        Ok((divider as u32, Power::from_millionths(base + undivided.div_ceil(divider))))
    }
}
