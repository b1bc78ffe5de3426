//! Checks what one test shifts, and counts its steps.

use itertools::Itertools;

use super::{PARTS, Verdict};
use crate::plan::{Cadence, CaptureWindow, Codec, Converter, PlannedTest, Selective, WrapperChain};
use crate::soc::{CellStyle, Core, DomainId, Port, Role, Soc, Test, TestKind, TestRef};
use crate::verilog::Direction;

pub(in crate::plan) fn check_codec(
    soc: &Soc,
    (id, test): TestRef,
    planned: &PlannedTest,
) -> Verdict {
    let (codec, allowed) = (planned.codec, Codec::allowed(soc, soc.instances[id].core, test));
    let is_allowed = codec.selective <= allowed.selective && codec.repeat <= allowed.repeat;
    require!(is_allowed, "is compressed in a way that the spec does not allow");
    let (wires, chains) = (planned.wires.len() as u32, planned.chains.len() as u32);
    let fits = Selective::WIRES.contains(&wires) && chains <= Selective::on(wires).most_chains();
    require!(fits || !codec.selective, "has no decoder from {wires} wires to {chains} chains");
    Ok(())
}

/// Its codec has been checked. Checks the chains and the virtual cores against the number of wires. Returns the test's steps.
pub(in crate::plan) fn check_shifts(
    soc: &Soc,
    core: &Core,
    test: &Test,
    planned: &PlannedTest,
) -> Verdict<u128> {
    let (wires, chains) = (planned.wires.len(), &planned.chains);
    let has_domains = matches!(test.kind, TestKind::MultiFrequency { .. });
    let domains = if has_domains { core.domains.len() } else { 0 };
    require!(planned.virtual_cores.len() == domains, "needs {domains} clock domains");
    require!(test.kind.patterns().is_some() || chains.is_empty(), "has chains but needs none");
    let (patterns, uses_chains) = match test.kind {
        TestKind::SelfTest { cycles, .. } => {
            return Ok(planned.part.map_or(cycles.0, |part| part.count).into());
        }
        TestKind::Mega { cycles } => {
            let inner = core.mega.as_ref().map_or(0, |mega| mega.width);
            require!(wires <= inner as usize, "has more wires than the {inner} of its mega-core");
            return Ok(Converter { wires: wires as u32, inner }.steps(cycles.0).into());
        }
        TestKind::MultiFrequency { patterns, .. } => {
            let shifts = check_domains(core, planned)?;
            let window = u128::from(CaptureWindow::of(soc, core).cycles);
            return Ok((shifts + window) * u128::from(patterns) + shifts);
        }
        TestKind::Scan { patterns, uses_chains } => {
            let is_fed =
                wires == chains.len() || planned.packets.is_some() || planned.codec.selective;
            require!(is_fed, "does not have one chain for each wire");
            (patterns, uses_chains)
        }
        TestKind::Random { patterns } => {
            let needed = core.bist.as_ref().map_or(0, |bist| bist.chains);
            require!(chains.len() == needed as usize, "needs {needed} chains");
            (patterns, true)
        }
    };
    let (scan_in, scan_out) = check_chains(core, None, uses_chains, test.is_two_pattern, chains)?;
    if let Some(stimuli) = planned.codec.selective.then(|| planned.stimuli(core, test)).flatten() {
        return Ok(stimuli.steps().into());
    }
    let captures = u128::from(Cadence::capture_steps(core, test));
    let Some(part) = planned.part else {
        return Ok(
            (captures + scan_in.max(scan_out)) * u128::from(patterns) + scan_in.min(scan_out)
        );
    };
    // The very first load has nothing to unload, and only the very last unload stands alone.
    let saved = if part.first == 0 { scan_out.saturating_sub(scan_in) } else { 0 };
    let added = if part.is_last { scan_out } else { 0 };
    Ok((captures + scan_in.max(scan_out)) * u128::from(part.count) - saved + added)
}

/// Returns the cycles of each load, which the last unload takes too.
fn check_domains(core: &Core, planned: &PlannedTest) -> Verdict<u128> {
    let lines: u64 = planned.virtual_cores.iter().map(|it| u64::from(it.lines)).sum();
    require!(lines == planned.chains.len() as u64, "does not have one chain for each line");
    let (mut shifts, mut bandwidth) = (1, 0);
    for ((id, domain), (it, chains)) in core.domains.iter_enumerated().zip(planned.lines()) {
        let name = &domain.name;
        let allowed = it.divider.is_power_of_two() && domain.dividers.contains(&it.divider);
        require!(allowed, "has a divider of {}, which domain `{name}` does not allow", it.divider);
        require!(it.offset < it.divider, "staggers domain `{name}` by a whole shift or more");
        let (scan_in, scan_out) = check_chains(core, Some(id), true, false, chains)
            .map_err(|broken| format!("{broken}, in domain `{name}`"))?;
        let longest = scan_in.max(scan_out);
        require!(longest > 0 || it.lines == 0, "has lines for domain `{name}`, which needs none");
        let end = longest.min(1) * u128::from(it.offset) + longest * u128::from(it.divider);
        shifts = end.max(shifts);
        bandwidth += PARTS * u128::from(it.lines) / u128::from(it.divider);
    }
    require!(bandwidth <= PARTS * planned.wires.len() as u128, "has too few wires for its lines");
    Ok(shifts)
}

/// Checks that `chains` hold all of a core or of one `domain`, once. Returns the longest scan-in and
/// scan-out.
fn check_chains(
    core: &Core,
    domain: Option<DomainId>,
    uses_chains: bool,
    is_two_pattern: bool,
    chains: &[WrapperChain],
) -> Verdict<(u128, u128)> {
    let shifted = core.chains.indices().filter(|&id| uses_chains && core.domain_of(id) == domain);
    let (soft, hard): (Vec<_>, Vec<_>) = shifted.partition(|_| core.is_soft);
    let used = chains.iter().flat_map(|chain| &chain.scan);
    require!(used.sorted().eq(&hard), "does not shift each of {} scan chains once", hard.len());

    let bits = |port: &Port| if port.domain == domain { port.width() } else { 0 };
    let one_way = |direction| -> u32 {
        let is_data = |it: &&Port| matches!(it.role, Role::Data(_)) && it.direction == direction;
        core.ports.iter().filter(is_data).map(bits).sum()
    };
    let held_twice = |it| is_two_pattern && matches!(it, CellStyle::Switched | CellStyle::Enhanced);
    let seconds =
        core.cell_runs(Direction::Input).filter(|run| held_twice(run.2)).flat_map(|run| run.1);
    let inputs = one_way(Direction::Input) + seconds.count() as u32;
    let outputs = one_way(Direction::Output) + core.sharing.responses.len() as u32
        - core.count_of(Direction::Output, CellStyle::Bare);
    let bidirs = core.bidirs.iter().map(|bidir| bits(&core.ports[bidir.input])).sum();
    let flip_flops = soft.iter().map(|&id| core.chains[id].length).sum();
    let total = |count: fn(&WrapperChain) -> u32| chains.iter().map(count).map(u64::from).sum();
    let totals: [(&str, u64, u32); 4] = [
        ("input cells", total(|chain| chain.inputs), inputs),
        ("output cells", total(|chain| chain.outputs), outputs),
        ("bidirectional cells", total(|chain| chain.bidirs), bidirs),
        ("loose flip-flops", total(|chain| chain.flip_flops), flip_flops),
    ];
    for (kind, given, needed) in totals {
        require!(given == u64::from(needed), "has {given} {kind}, but its core has {needed}");
    }
    Ok(chains.iter().fold((0, 0), |(scan_in, scan_out), chain| {
        let scan: u128 = chain.scan.iter().map(|&id| u128::from(core.chains[id].length)).sum();
        let both = scan + u128::from(chain.flip_flops) + u128::from(chain.bidirs);
        let with = |cells: u32| both + u128::from(cells);
        (scan_in.max(with(chain.inputs)), scan_out.max(with(chain.outputs)))
    }))
}
