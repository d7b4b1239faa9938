//! Within every folder of every crate, imports run one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Module = Vec<String>;
/// The paths that each module names, in full.
type Imports = BTreeMap<Module, Vec<Module>>;

/// Spells out the path that `text` begins with, and those in its braces.
fn expand(text: &mut &str, mut path: Module, paths: &mut Vec<Module>) {
    loop {
        *text = text.trim_start();
        if let Some(rest) = text.strip_prefix('{') {
            *text = rest;
            while !text.trim_start().starts_with('}') {
                expand(text, path.clone(), paths);
                *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',');
            }
            *text = &text.trim_start()[1..];
            return;
        }
        let (name, rest) =
            text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap());
        match name {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" | "" => (),
            _ => path.push(name.to_owned()),
        }
        *text = rest.strip_prefix("::").unwrap_or(rest);
        if text.len() == rest.len() {
            return paths.push(path);
        }
    }
}

fn read(folder: &Path, module: &Module, imports: &mut Imports) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let (name, mut own) = (path.file_stem().unwrap().to_str().unwrap(), module.clone());
        if !["mod", "lib", "main"].contains(&name) {
            own.push(name.to_owned());
        }
        if path.is_dir() {
            read(&path, &own, imports);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
            let code: String =
                lines.flat_map(|line| [line.split("//").next().unwrap(), "\n"]).collect();
            // A visibility imports nothing.
            let code = code.replace("(in crate::", "(");
            let starts = [" crate::", "(crate::", "&crate::", " super::", "(super::", "use "];
            for (at, start) in starts.into_iter().flat_map(|start| code.match_indices(start)) {
                let mut text = &code[at + if start == "use " { 4 } else { 1 }..];
                expand(&mut text, own.clone(), imports.entry(own.clone()).or_default());
            }
            imports.entry(own).or_default();
        }
    }
}

/// The module that defines what a path names, through any re-exports.
fn resolve(path: &Module, imports: &Imports) -> Option<Module> {
    let length = (0..=path.len()).rev().find(|&length| imports.contains_key(&path[..length]))?;
    let (module, item) = (&path[..length], path.get(length));
    let is_passed_on =
        |other: &&Module| item.is_some() && other.last() == item && other.len() > length + 1;
    match imports[module].iter().find(is_passed_on) {
        Some(origin) if origin != path => resolve(origin, imports),
        _ => Some(module.to_vec()),
    }
}

/// What is left of a crate's imports when those that lead nowhere are taken away.
fn circles(source: &Path) -> BTreeSet<[Module; 2]> {
    let mut imports = Imports::new();
    read(source, &Module::new(), &mut imports);
    let mut edges = BTreeSet::new();
    for (from, paths) in &imports {
        for to in paths.iter().filter_map(|path| resolve(path, &imports)).filter(|to| to != from) {
            // Between two folders, each counts as one.
            let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            edges.insert([from, &to].map(|module| module[..module.len().min(shared + 1)].to_vec()));
        }
    }
    loop {
        let before = edges.clone();
        edges.retain(|[from, to]| {
            before.iter().any(|edge| edge[0] == *to) && before.iter().any(|edge| edge[1] == *from)
        });
        if edges == before {
            return edges;
        }
    }
}

#[test]
fn no_crate_has_a_circle_of_imports() {
    let crates = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates")).unwrap();
    let found: Vec<_> = crates
        .map(|entry| entry.unwrap().path())
        .map(|folder| (circles(&folder.join("src")), folder))
        .filter(|(circles, _)| !circles.is_empty())
        .collect();
    assert!(found.is_empty(), "{found:?}");
}

#[test]
fn a_circle_through_a_re_export_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("lib", "pub use a::A;\n"),
        ("a", "use crate::{b::B, c};\n"),
        ("b", "use crate::A;\n"),
        ("c", ""),
    ];
    for (name, text) in files {
        fs::write(folder.path().join(format!("{name}.rs")), text).unwrap();
    }
    assert_eq!(circles(folder.path()).len(), 2);
}
