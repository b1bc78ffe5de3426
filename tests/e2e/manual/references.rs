//! What the manual's text links to or names must exist.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::page::{Page, pages};
use crate::harness::{Sandbox, repository};

/// Fails with everything that `is_known` rejects.
fn all_known(names: fn(&Page) -> Vec<&str>, is_known: impl Fn(&Page, &str) -> bool) {
    let (pages, mut count, mut unknown) = (pages(), 0, Vec::new());
    for (page, name) in pages.iter().flat_map(|it| names(it).into_iter().map(move |n| (it, n))) {
        count += 1;
        unknown.extend((!is_known(page, name)).then(|| format!("{}: {name}", page.path)));
    }
    assert!(count > 10 && unknown.is_empty(), "of {count}, not found:\n{}", unknown.join("\n"));
}

fn resolve(path: &str) -> Option<PathBuf> {
    Path::new(&repository(path)).canonicalize().ok()
}

#[test]
fn every_link_leads_somewhere() {
    let anchors = pages().into_iter().map(|it| (resolve(&it.path), Vec::from_iter(it.anchors())));
    let anchors = BTreeMap::from_iter(anchors);
    all_known(
        |page| page.links().filter(|link| !link.starts_with("https://")).collect(),
        |page, link| {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let beside = Path::new(&page.path).with_file_name(file);
            let target =
                resolve(if file.is_empty() { &page.path } else { beside.to_str().unwrap() });
            let has_anchor = anchors.get(&target).is_some_and(|all| all.contains(&anchor.into()));
            target.is_some() && (anchor.is_empty() || has_anchor)
        },
    );
}

#[test]
fn the_readme_links_to_every_page() {
    let pages = pages();
    let readme = pages.iter().find(|page| page.path == "README.md").unwrap();
    for page in pages.iter().filter(|page| page.path != readme.path) {
        assert!(readme.links().any(|link| link == page.path), "{}", page.path);
    }
}

#[test]
fn every_file_of_the_repository_that_is_named_exists() {
    all_known(
        |page| {
            let folders = ["specs/", "src/", "tests/", "benches/", "scripts/", "flows/", "sim/"];
            let paths = page.code_spans().filter_map(|span| span.split(' ').next());
            paths.filter(|path| folders.iter().any(|it| path.starts_with(it))).collect()
        },
        |_, path| resolve(path).is_some(),
    );
}

/// The `--help` of a command and of those under it.
fn help(sandbox: &Sandbox, command: &[&str]) -> String {
    let own = sandbox.socdft(&[command, &["--help"]].concat()).exits(0).stdout;
    let inner = commands(&own).map(|name| help(sandbox, &[command, &[name]].concat()));
    inner.collect::<String>() + &own
}

fn commands(help: &str) -> impl Iterator<Item = &str> {
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let lines = lines.take_while(|line| !line.is_empty());
    lines.filter_map(|line| line[2..].split(' ').next()).filter(|it| !["", "help"].contains(it))
}

#[test]
fn every_command_is_listed_and_every_flag_in_the_text_exists() {
    let sandbox = Sandbox::new();
    let top = sandbox.socdft(&["--help"]).exits(0).stdout;
    let helps = BTreeMap::from_iter(commands(&top).map(|name| (name, help(&sandbox, &[name]))));
    let listed = fs::read_to_string(repository("docs/commands.md")).unwrap();
    for name in helps.keys() {
        assert!(listed.contains(&format!("`{name}`")), "docs/commands.md lacks `{name}`");
    }
    all_known(
        |page| page.code_spans().collect(),
        |_, span| {
            let mut words = span.strip_prefix("socdft ").unwrap_or(span).split_whitespace();
            let owners = match words.clone().next() {
                Some(first) if helps.contains_key(first) => vec![&helps[first]],
                Some(first) if first.starts_with("--") || first == "COMMAND" => {
                    helps.values().collect()
                }
                _ => return !span.starts_with("socdft "),
            };
            let has = |help: &&String, flag| help.split_whitespace().any(|word| word == flag);
            words.all(|word| !word.starts_with("--") || owners.iter().any(|it| has(it, word)))
        },
    );
}

/// All Rust text in a folder, or in the file of its name.
fn source(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(files) => files.map(|file| source(&file.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path.with_extension("rs")).unwrap_or_default(),
    }
}

#[test]
fn every_error_code_and_benchmark_in_the_text_exists() {
    let quotes = |text: &str, word: &str| text.contains(&format!("\"{word}\""));
    let product = source(repository("src").as_ref());
    all_known(
        |page| page.code_spans().filter_map(|span| span.strip_prefix("socdft::")).collect(),
        |_, code| quotes(&product, code),
    );
    all_known(
        |page| page.code_spans().filter_map(|it| it.strip_prefix("cargo bench --bench ")).collect(),
        |_, rest| {
            let (name, tables) = rest.split_once(" -- ").unwrap_or((rest, ""));
            let text = source(repository(&format!("benches/{name}")).as_ref());
            !text.is_empty() && tables.split_whitespace().all(|table| quotes(&text, table))
        },
    );
}
