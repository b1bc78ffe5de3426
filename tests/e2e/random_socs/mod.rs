//! Seeded random SoCs that mix all features, through generation, lint and Icarus.
//!
//! A seed draws chips until one is accepted. Each refusal on the way must be among the manual's
//! limits. `SOCDFT_SEEDS=100..2000` runs other seeds than the usual few, and the files of a chip
//! that fails stay in `target/tmp/random_socs/<seed>`.

mod check;
mod chip;
mod core;
pub mod dice;
mod memory;
mod netlist;
mod self_testing;
mod tam;
mod wiring;

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use itertools::Itertools;
use rayon::prelude::*;

use self::chip::Chip;
use self::dice::Dice;
use crate::harness::{Sandbox, repository};

const USUAL_SEEDS: u64 = 48;
/// Seeds from here on draw [`Chip::crowded`].
const CROWDED: u64 = 1_000_000;
const USUAL_CROWDED_SEEDS: u64 = 6;
const MOST_DRAWS: usize = 20;

/// Ranges and single seeds, between commas.
fn seeds() -> Vec<u64> {
    let Ok(list) = std::env::var("SOCDFT_SEEDS") else {
        return (0..USUAL_SEEDS).chain(CROWDED..CROWDED + USUAL_CROWDED_SEEDS).collect();
    };
    let number = |text: &str| text.parse::<u64>().expect("SOCDFT_SEEDS is like 7,100..200");
    let range = |text: &str| match text.split_once("..") {
        Some((first, end)) => number(first)..number(end),
        None => number(text)..number(text) + 1,
    };
    list.split(',').flat_map(range).collect()
}

fn files(chip: &Chip) -> impl Iterator<Item = (String, String)> {
    chip.files.iter().cloned().chain([("chip.yaml".into(), chip.text())])
}

/// The codes of the refusals that the seed met, or `None` if it failed.
fn run(seed: u64, limits: &str) -> Option<Vec<String>> {
    let (mut dice, mut refusals) = (Dice::new(seed), Vec::new());
    for _ in 0..MOST_DRAWS {
        let chip = if seed < CROWDED { Chip::random(&mut dice) } else { Chip::crowded(&mut dice) };
        let sandbox = Sandbox::new();
        files(&chip).for_each(|(name, text)| _ = sandbox.write(&name, text));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let specs = chip.inner_specs.iter().map(String::as_str).chain(["chip.yaml"]);
            let runs = specs.map(|spec| sandbox.socdft(&["generate", spec]));
            let run = runs.find_or_last(|run| run.code != Some(0)).unwrap();
            let (codes, is_accepted) = match check::refusal(&run) {
                Some(code) => (vec![code], false),
                None => {
                    assert_eq!(run.code, Some(0), "{run:?}");
                    (check::generated(&sandbox, &chip, &mut dice, seed), true)
                }
            };
            for code in &codes {
                assert!(
                    limits.contains(&format!("`socdft::{code}`")),
                    "{code} is not among the limits\n{}",
                    run.stderr
                );
            }
            refusals.extend(codes);
            is_accepted
        }));
        match outcome {
            Ok(true) => return Some(refusals),
            Ok(false) => {}
            Err(_) => {
                let folder =
                    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("random_socs/{seed}"));
                fs::create_dir_all(&folder).unwrap();
                files(&chip).for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
                eprintln!("seed {seed} failed; its files are in {}", folder.display());
                return None;
            }
        }
    }
    None
}

#[test]
fn random_socs_pass_and_their_faults_fail() {
    let limits = fs::read_to_string(repository("docs/limits.md")).unwrap();
    let outcomes: Vec<_> = seeds().into_par_iter().map(|seed| (seed, run(seed, &limits))).collect();
    let failed = outcomes.iter().filter(|it| it.1.is_none()).map(|it| it.0).collect_vec();
    println!("{} chips passed", outcomes.len() - failed.len());
    let refusals = outcomes.iter().filter_map(|it| it.1.as_ref()).flatten();
    for (count, code) in refusals.sorted().dedup_with_count() {
        println!("{count} refusals: {code}");
    }
    assert!(failed.is_empty(), "seeds {} failed", failed.iter().join(","));
}
