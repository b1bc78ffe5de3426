//! The planner's results beside published ones, and its speed.
//!
//! `cargo bench --bench plan` prints every table, and `-- NAME...` only those named. All but `large`,
//! `repair` and `retention` need `SOCDFT_BENCHMARKS`.

mod compression;
mod control;
mod disciplines;
mod domains;
mod hierarchy;
mod itc02;
mod large;
mod memories;
mod neighbours;
mod rates;
mod run;
mod scale;
mod transparent;

use std::env;
use std::path::Path;

type Table = (&'static str, fn(&Path));

const NEED_BENCHMARKS: &[Table] = &[
    ("scale", scale::table),
    ("itc02", itc02::table),
    ("sessions", disciplines::sessions),
    ("preemption", disciplines::preemption),
    ("control", control::table),
    ("domains", domains::table),
    ("rates", rates::tables),
    ("hierarchy", hierarchy::table),
    ("compression", compression::table),
    ("two_pattern", neighbours::two_pattern),
    ("light", neighbours::light),
    ("transparent", transparent::table),
];

fn main() {
    let names: Vec<String> = env::args().skip(1).filter(|name| !name.starts_with('-')).collect();
    let is_wanted = |name: &str| names.is_empty() || names.iter().any(|it| it == name);
    for (name, table) in NEED_BENCHMARKS.iter().filter(|(name, _)| is_wanted(name)) {
        match env::var_os("SOCDFT_BENCHMARKS") {
            Some(folder) => table(Path::new(&folder)),
            None => eprintln!("skipped: `{name}` needs SOCDFT_BENCHMARKS"),
        }
    }
    if is_wanted("large") {
        large::table();
    }
    if is_wanted("repair") {
        memories::repair();
    }
    if is_wanted("retention") {
        memories::retention();
    }
}
