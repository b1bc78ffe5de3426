//! Imports flow one way: a top-level module of `src/` may use only those before it in [`LAYERS`].

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: &str = "
    bits random sat_budget units location diagnostic source replace scratch cache yosys gf2 verilog
    netlist fault bist self_testing
    soc import spec plan hw model program
    output export sim report
    facade cli";

fn rank(module: &str) -> Option<usize> {
    LAYERS.split_whitespace().position(|layer| layer == module)
}

/// The top-level modules that `text` names, outside comments and its closing module of tests.
fn imports(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: Vec<_> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let first_word = |path: &str| -> String {
        path.trim_start().chars().take_while(|&it| it.is_alphanumeric() || it == '_').collect()
    };
    let mut modules = Vec::new();
    for path in code.join("\n").split("crate::").skip(1) {
        let Some(group) = path.strip_prefix('{') else {
            modules.push(first_word(path));
            continue;
        };
        let mut depth = 0;
        for member in group.split(';').next().unwrap().split(',') {
            modules.extend((depth == 0).then(|| first_word(member)));
            depth += member.matches('{').count() as i32 - member.matches('}').count() as i32;
        }
    }
    modules
}

/// Unit tests may use any layer.
fn product_files(path: &Path) -> Vec<PathBuf> {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        Vec::new()
    } else if path.is_dir() {
        fs::read_dir(path).unwrap().flat_map(|it| product_files(&it.unwrap().path())).collect()
    } else {
        Vec::from_iter(path.extension().is_some_and(|it| it == "rs").then(|| path.to_owned()))
    }
}

#[test]
fn no_module_imports_a_later_one() {
    let mut faults = Vec::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main"].contains(&module) {
            continue;
        }
        for file in product_files(&path) {
            let own = rank(module).unwrap_or_else(|| panic!("give `{module}` a place in LAYERS"));
            let imports = imports(&fs::read_to_string(&file).unwrap());
            let later = imports.iter().filter(|it| rank(it) > Some(own));
            faults.extend(later.map(|it| format!("{} uses `{it}`", file.display())));
        }
    }
    assert!(faults.is_empty(), "imports against the flow:\n{}", faults.join("\n"));
}

#[test]
fn every_form_of_import_is_seen() {
    let text = "/// See [`crate::cli`].\n\
                use crate::hw::{Design, sim};\n\
                use crate::{plan::{self, model}, spec};\n\
                fn f() { crate::output::replace() }\n\
                #[cfg(test)]\nmod tests { use crate::report; }";
    assert_eq!(imports(text), ["hw", "plan", "spec", "output"]);
}
