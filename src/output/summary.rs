//! Says in hardware terms what a change to the output means.
//!
//! It compares `plan.json` and `manifest.json` before and after. The old ones may be of any age or
//! state, so they are read as plain JSON and whatever is missing counts as empty.

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::Value;

use super::{Changes, MANIFEST, PLAN, Tree};

const PLAN_FIGURES: [(&str, &str); 3] = [
    ("tam_width", "TAM wires"),
    ("test_cycles", "test time in cycles"),
    ("total_cycles", "total time in cycles"),
];

const WRAPPER_FIGURES: [(&str, &str); 7] = [
    ("input_cells", "input cells"),
    ("output_cells", "output cells"),
    ("bidir_cells", "bidirectional cells"),
    ("scan_chains", "scan chains"),
    ("scan_flip_flops", "scan flip-flops"),
    ("parallel_width", "parallel port width"),
    ("wir_width", "WIR bits"),
];

/// One line for the chip's figures, for each core and test that changes, and for the files.
pub(crate) fn summary(tree: &Tree, changes: &Changes) -> Vec<String> {
    let [old_plan, new_plan] = versions(PLAN, tree, changes);
    let [old_manifest, new_manifest] = versions(MANIFEST, tree, changes);
    let mut lines = Vec::new();
    for (key, label) in PLAN_FIGURES {
        let (old, new) = (&old_plan[key], &new_plan[key]);
        lines.push(format!("{label}: {}", step(old, new).unwrap_or(format!("{new}, as before"))));
    }
    lines.extend(cores(&old_manifest, &new_manifest));
    lines.extend(tests(&old_plan, &new_plan));
    lines.push(format!("files: {}", changes.tally()));
    lines
}

/// A JSON file before and after.
fn versions(path: &str, tree: &Tree, changes: &Changes) -> [Value; 2] {
    let new = tree.files.get(path).map(|file| &file.bytes);
    let change = changes.files.iter().find(|change| change.path == path);
    let old = change.map_or(new, |change| change.old.as_ref());
    [old, new].map(|bytes| bytes.and_then(|it| serde_json::from_slice(it).ok()).unwrap_or_default())
}

fn cores(old: &Value, new: &Value) -> Vec<String> {
    let [old, new] = [old, new].map(|it| by_name(&it["wrappers"], &["core"]));
    let mut lines = Vec::new();
    for (name, wrapper) in &new {
        let figures = WRAPPER_FIGURES.iter();
        let details = match old.get(name) {
            Some(old) => figures
                .filter_map(|(key, label)| {
                    Some(format!("{label} {}", step(&old[key], &wrapper[key])?))
                })
                .join(", "),
            None => {
                let (cells, chains) = (&wrapper["wbr_length"], &wrapper["scan_chains"]);
                format!("added, with boundary cells {cells}, scan chains {chains}")
            }
        };
        lines.extend((!details.is_empty()).then(|| format!("{name}: {details}")));
    }
    lines.extend(removed(&old, &new));
    lines
}

fn tests(old: &Value, new: &Value) -> Vec<String> {
    let [old, new] = [old, new].map(|it| by_name(&it["tests"], &["core", "test"]));
    let duration = |test: &Value| -> Value {
        let (start, end) = (test["start"].as_u64(), test["end"].as_u64());
        start.zip(end).and_then(|(start, end)| end.checked_sub(start)).into()
    };
    let chains = |test: &Value| Value::from(items(&test["chains"]).len());
    let (mut lines, mut moved) = (Vec::new(), 0);
    for (name, test) in &new {
        let Some(old) = old.get(name) else {
            lines.push(format!(
                "{name}: added, with wires {}, cycles {}",
                wires(test),
                duration(test)
            ));
            continue;
        };
        let rebuilt = (old["chains"] != test["chains"]).then(|| "rearranged".to_owned());
        let rewired = wires(old) != wires(test);
        let details = [
            step(&chains(old), &chains(test)).or(rebuilt).map(|it| format!("wrapper chains {it}")),
            rewired.then(|| format!("wires {} -> {}", wires(old), wires(test))),
            step(&old["patterns"], &test["patterns"]).map(|it| format!("patterns {it}")),
            step(&old["coverage"]["detected"], &test["coverage"]["detected"])
                .map(|it| format!("detected faults {it}")),
            change(old, test, rate).map(|it| format!("rate {it}")),
            change(old, test, converter).map(|it| format!("converter {it}")),
            (old["domains"] != test["domains"]).then(|| "clock domains shift differently".into()),
            change(old, test, packets).map(|it| format!("packets {it}")),
            change(old, test, shift_time).map(|it| format!("shift time per pattern {it}")),
            step(&duration(old), &duration(test)).map(|it| format!("cycles {it}")),
        ];
        match details.iter().flatten().join(", ") {
            details if details.is_empty() => moved += usize::from(old["start"] != test["start"]),
            details => lines.push(format!("{name}: {details}")),
        }
    }
    lines.extend(removed(&old, &new));
    lines.extend((moved > 0).then(|| format!("tests that only move in time: {moved}")));
    lines
}

type Named<'a> = IndexMap<String, &'a Value>;

/// The items of a list under names such as "core dsp, test stuck_at".
fn by_name<'a>(list: &'a Value, keys: &[&str]) -> Named<'a> {
    let part = |item: &Value, key| Some(format!("{key} {}", item[key].as_str()?.escape_debug()));
    let name = |item| keys.iter().filter_map(|&key| part(item, key)).join(", ");
    items(list).iter().map(|item| (name(item), item)).collect()
}

fn removed(old: &Named, new: &Named) -> impl Iterator<Item = String> {
    old.keys().filter(|name| !new.contains_key(*name)).map(|name| format!("{name}: removed"))
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// How a number changed, if it did.
fn step(old: &Value, new: &Value) -> Option<String> {
    match (old.as_u64(), new.as_u64()?) {
        (None, new) => Some(new.to_string()),
        (Some(old), new) if old == new => None,
        (Some(old), new) => {
            Some(format!("{old} -> {new} ({:+})", i128::from(new) - i128::from(old)))
        }
    }
}

/// How what `show` tells of a test changed, if it did.
fn change(old: &Value, new: &Value, show: fn(&Value) -> String) -> Option<String> {
    let (old, new) = (show(old), show(new));
    (old != new).then(|| format!("{old} -> {new}"))
}

fn rate(test: &Value) -> String {
    test["rate"].as_f64().unwrap_or(1.0).to_string()
}

fn converter(test: &Value) -> String {
    let converter = &test["converter"];
    match converter["type"].as_str().zip(converter["flip_flops"].as_u64()) {
        Some((kind, count @ 1..)) => format!("type {} of {count} flip-flops", kind.escape_debug()),
        _ => "none".into(),
    }
}

fn packets(test: &Value) -> String {
    let packets = &test["packets"];
    match packets["pace"].as_u64().zip(packets["buffer_bits"].as_u64()) {
        Some((pace, bits)) => format!(
            "in {} slots at pace {pace} through {bits} bits",
            items(&packets["slots"]).len()
        ),
        None => "none".into(),
    }
}

fn shift_time(test: &Value) -> String {
    test["shift_ns_per_pattern"].as_f64().map_or("none".into(), |time| format!("{time} ns"))
}

/// A test's wires, such as `[0-3, 7]`.
fn wires(test: &Value) -> String {
    let wires = items(&test["wires"]).iter().filter_map(Value::as_u64).map(|wire| (wire, wire));
    let runs = wires.coalesce(|a, b| match a.1.checked_add(1) == Some(b.0) {
        true => Ok((a.0, b.1)),
        false => Err((a, b)),
    });
    let run =
        |(first, last)| if first == last { format!("{first}") } else { format!("{first}-{last}") };
    format!("[{}]", runs.map(run).join(", "))
}
