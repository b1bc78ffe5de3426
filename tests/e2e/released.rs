//! What users stored with a release still opens, and still gives the fields and names that it did.
//!
//! Each folder of `tests/released` has that release's examples, and is never edited. A line of
//! `ports.txt` is a module and its ports.

use std::fs;

use itertools::Itertools;
use serde_json::Value;

use crate::harness::{Sandbox, repository};

#[test]
fn the_examples_of_every_release_keep_their_plans_and_names() {
    let releases = fs::read_dir(repository("tests/released")).unwrap();
    for release in releases.map(|entry| entry.unwrap().path()) {
        let sandbox = Sandbox::new();
        sandbox.tool("cp", &["-R", release.join(".").to_str().unwrap(), "."]).exits(0);
        let examples = fs::read_dir(release.join("generated")).unwrap();
        let names = examples.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        // An inner chip comes before the one that holds it.
        let holds_a_chip =
            |name: &String| sandbox.read(&format!("specs/{name}.yaml")).contains("manifest:");
        let names = names.sorted_by_key(holds_a_chip).collect_vec();
        assert!(!names.is_empty());
        names.iter().for_each(|name| check(&sandbox, name));
    }
}

fn check(sandbox: &Sandbox, name: &str) {
    let read = |file: &str| sandbox.read(&format!("generated/{name}/{file}"));
    let documents =
        || ["plan.json", "manifest.json"].map(|file| read(file).parse::<Value>().unwrap());
    let stored = documents();
    sandbox.socdft(&["generate", &format!("specs/{name}.yaml"), "--force"]).exits(0);

    // A later release may find better patterns and self-tests, which move the times.
    let spec = sandbox.read(&format!("specs/{name}.yaml"));
    let is_fixed = !spec.contains("netlist:") && !spec.contains("self_testing:");
    for (old, new) in stored.iter().zip(documents()) {
        assert_kept(old, &new, is_fixed, name);
    }
    for line in read("ports.txt").lines() {
        let (module, ports) = line.split_once(' ').unwrap();
        let text = read(&format!("rtl/{module}.v"));
        let words = text.split_once(");").unwrap().0.split([' ', ',', '\n']).collect_vec();
        assert_eq!(ports.split(' ').find(|port| !words.contains(port)), None, "{module}");
    }
}

/// `new` may have more fields than `old`.
fn assert_kept(old: &Value, new: &Value, with_values: bool, place: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, value) in old {
                let kept = new.get(key).unwrap_or_else(|| panic!("{place} has lost `{key}`"));
                assert_kept(value, kept, with_values, &format!("{place}.{key}"));
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            assert!(!with_values || old.len() == new.len(), "{place}");
            old.iter().zip(new).for_each(|(old, new)| assert_kept(old, new, with_values, place));
        }
        _ => assert!(!with_values || old == new, "{place}: {old} became {new}"),
    }
}
