//! Soft cores, and the scan chains that they are given for the hardware.

use super::load;
use crate::plan::check::check;
use crate::plan::{ScanLengths, fresh, harden};

#[test]
fn flip_flops_are_spread_as_evenly_as_cells() {
    for width in 1..12u64 {
        let soc = load(&format!(
            "version: 1\nname: chip\ntam: {{ width: 12 }}\ncores: [{{ name: c, width: {width}, \
             inputs: 9, outputs: 4, scan_flip_flops: 50, tests: [{{ name: t, patterns: 3 }}] }}]"
        ));
        let lengths = ScanLengths::of(&soc.cores[0], &fresh(&soc).unwrap().tests[0][0].chains);
        assert_eq!([lengths.scan_in, lengths.scan_out], [59, 54].map(|it: u64| it.div_ceil(width)));
    }
}

#[test]
fn a_hardened_core_serves_tests_of_different_widths_in_the_same_time() {
    let soc = load(
        "version: 1\nname: chip\ntam: { width: 5 }\ncores:
  - { name: c, count: 2, inputs: 3, scan_flip_flops: 61, tests: [{ name: t, patterns: 20 }] }
  - { name: untested, scan_flip_flops: 7 }
  - { name: wide, width: 5, scan_flip_flops: 3, tests: [{ name: t, patterns: 1 }] }",
    );
    let mut plan = fresh(&soc).unwrap();
    for (instance, width) in [(0, 2), (1, 3)] {
        plan.tests[instance][0].chains =
            crate::plan::Shifted::of(&soc.cores[0], true).chains(width);
    }
    let (hard, hardened) = harden(&soc, &plan);
    for (soft, core) in soc.cores.iter().zip(&hard.cores) {
        let flip_flops: u32 = core.chains.iter().map(|chain| chain.length).sum();
        assert!(!core.is_soft && flip_flops == soft.chains[0].length);
    }
    for instance in [0, 1] {
        let [was, is] = [&plan, &hardened].map(|plan| &plan.tests[instance][0].chains);
        for (was, is) in was.iter().zip(is) {
            assert_eq!(was.lengths(&soc.cores[0]), is.lengths(&hard.cores[0]));
        }
    }
    let plan = fresh(&soc).unwrap();
    let (hard, hardened) = harden(&soc, &plan);
    assert_eq!(check(&hard, &hardened), Ok(()));
}
