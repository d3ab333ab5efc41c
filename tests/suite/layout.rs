//! The direction of imports between the folders of `src`.

use crate::common::*;
use std::collections::BTreeSet;

/// A folder imports only from those in the rows above its own, so there can be no circle. CONTRIBUTING.md draws this.
const LAYERS: [&[&str]; 11] = [
    &["base"],
    &["files", "hdl"],
    &["code", "estimate"],
    &["params"],
    &["channel", "model", "rtl"],
    &["cores", "llrs"],
    &["design"],
    &["study", "export", "blocks"],
    &["cosim"],
    &["commands"],
    &["cli"],
];

fn layer(folder: &str) -> Option<usize> {
    LAYERS.iter().position(|folders| folders.contains(&folder))
}

/// Every source file in a folder of `src`, as its path from there and its code without comments.
fn sources() -> Vec<(String, String)> {
    let paths = Sandbox::new().sh(&format!("cd '{ROOT}/src' && find */ -name '*.rs'"));
    let read = |path: &str| {
        let text = std::fs::read_to_string(format!("{ROOT}/src/{path}")).unwrap();
        (path.into(), Vec::from_iter(text.lines().filter(|line| !line.trim_start().starts_with("//"))).join("\n"))
    };
    paths.lines().map(read).collect()
}

/// The name that follows each `prefix` in `code`. It is empty where a brace follows.
fn names_after<'a>(code: &'a str, prefix: &str) -> impl Iterator<Item = &'a str> {
    code.split(prefix).skip(1).map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap())
}

#[test]
fn a_folder_imports_only_from_the_layers_above_it() {
    let mut folders = BTreeSet::new();
    for (path, code) in sources() {
        let own = path.split('/').next().unwrap();
        let own_layer = layer(own).unwrap_or_else(|| panic!("{own} has no layer"));
        for used in names_after(&code, "crate::").filter(|&used| used != own) {
            assert!(layer(used).is_some_and(|used| used < own_layer), "{path} imports from `crate::{used}`");
        }
        // This many steps up would reach the other folders without naming the crate.
        let depth = path.trim_end_matches("/mod.rs").split('/').count();
        assert!(!code.contains(&"super::".repeat(depth)), "{path} leaves its folder through `super`");
        folders.insert(own.to_owned());
    }
    assert_eq!(folders.len(), LAYERS.concat().len());
}

#[test]
fn the_model_and_the_rtl_of_a_core_never_import_each_other() {
    let sources = sources();
    for (own, other) in [("/model/", "rtl"), ("/rtl/", "model")] {
        let files = Vec::from_iter(sources.iter().filter(|(path, _)| path.starts_with("cores/") && path.contains(own)));
        assert!(files.len() > 10);
        for (path, code) in files {
            let names_it = code.contains(&format!("{other}::")) || names_after(code, "::").any(|name| name == other);
            assert!(!names_it, "{path} imports from the {other}");
        }
    }
}
