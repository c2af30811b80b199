//! What docs/architecture.md promises of the source itself.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use rktstep::internals::Rule;

use crate::common::root;

/// The Rust files under a path within `src`, each with its text.
fn sources(under: &str) -> Vec<(PathBuf, String)> {
    let path = root().join("src").join(under);
    let path = if path.is_dir() { path } else { path.with_extension("rs") };
    let files = walkdir::WalkDir::new(path).into_iter().map(|entry| entry.unwrap().into_path());
    let rust = files.filter(|file| file.extension().is_some_and(|extension| extension == "rs"));
    rust.map(|file| (file.clone(), fs::read_to_string(file).unwrap())).collect()
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_in_word(c)).filter(|word| !word.is_empty())
}

/// The paths after `crate::` in a text, with slashes.
fn crate_paths(text: &str) -> impl Iterator<Item = String> {
    let path =
        |rest: &str| rest.split(|c| !is_in_word(c) && c != ':').next().unwrap().replace("::", "/") + "/";
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    code.flat_map(|line| line.split("crate::").skip(1)).map(path)
}

#[test]
fn each_module_imports_only_those_above_it_in_the_architecture() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| module")).skip(2);
    let order: Vec<_> = rows.map_while(|row| row.split('`').nth(1)).collect();
    for (index, module) in order.iter().enumerate() {
        for (file, text) in sources(module) {
            for imported in crate_paths(&text) {
                let is_above = order[..=index].iter().any(|above| imported.starts_with(&format!("{above}/")));
                assert!(is_above, "{} imports {imported}", file.display());
            }
        }
    }
    assert!(order.ends_with(&["cli"]));
}

#[test]
fn no_folder_is_a_flat_heap() {
    let folders =
        walkdir::WalkDir::new(root().join("src")).into_iter().map(|entry| entry.unwrap().into_path());
    for folder in folders.filter(|path| path.is_dir()) {
        assert!(fs::read_dir(&folder).unwrap().count() <= 25, "{}", folder.display());
    }
}

#[test]
fn nothing_below_the_fronts_touches_the_outside() {
    let outside = [
        "std::fs",
        "std::env",
        "std::process",
        "std::thread",
        "Instant",
        "SystemTime",
        "stdin()",
        "stdout()",
        "println!",
    ];
    for (file, text) in ["engine", "debugger", "course", "api"].into_iter().flat_map(sources) {
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<String>();
        assert_eq!(outside.iter().find(|name| code.contains(*name)), None, "in {}", file.display());
    }
}

#[test]
fn each_template_that_a_rule_uses_says_so() {
    let templates = fs::read_to_string(root().join("src/engine/racket/templates.rkt")).unwrap();
    for (file, text) in sources("engine/machine") {
        for name in text.split("Template::").skip(1).filter_map(|rest| words(rest).next()) {
            let definition =
                templates.split("(define-template ").find(|rest| words(rest).next() == Some(name)).unwrap();
            assert!(definition.contains("#:for (machine"), "{} uses {name}", file.display());
        }
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap()
}

/// The files that one imports, of those in its own top-level module. A name that a `mod.rs` passes on counts as
/// that of the file that it comes from.
fn imports(file: &Path, text: &str) -> BTreeSet<PathBuf> {
    let mut found = BTreeSet::new();
    for statement in text.split("\nuse ").skip(1).filter_map(|rest| rest.split(';').next()) {
        let mut names = words(statement);
        let mut folder = match names.next() {
            Some("super") => folder_of(file).to_owned(),
            Some("crate") => root().join("src"),
            _ => continue,
        };
        for name in names {
            let named = folder.join(name).with_extension("rs");
            if named.is_file() {
                found.insert(named);
                if statement.contains(&format!("::{name}::")) {
                    break;
                }
            } else if folder.join(name).is_dir() {
                folder.push(name);
            } else {
                found.extend(passed_on(&folder, name));
            }
        }
    }
    found.remove(file);
    found
}

fn passed_on(folder: &Path, name: &str) -> Option<PathBuf> {
    let index = fs::read_to_string(folder.join("mod.rs")).ok()?;
    let mut exports = index.split("\npub use ").skip(1).filter_map(|rest| rest.split(';').next());
    let export = exports.find(|export| words(export).skip(1).any(|word| word == name))?;
    Some(folder.join(words(export).next()?).with_extension("rs"))
}

#[test]
fn no_files_import_one_another_in_a_circle() {
    let files = sources("").into_iter().filter(|(file, _)| !file.ends_with("mod.rs"));
    let mut graph: BTreeMap<_, _> = files.map(|(file, text)| (file.clone(), imports(&file, &text))).collect();
    assert!(graph[&root().join("src/tui/stepper.rs")].contains(&root().join("src/tui/view.rs")));
    while let Some(leaf) = graph.iter().find(|(_, used)| used.iter().all(|file| !graph.contains_key(file))) {
        graph.remove(&leaf.0.clone());
    }
    assert!(graph.is_empty(), "there is a circle among {:#?}", graph.keys());
}

#[test]
fn only_its_description_names_a_language() {
    let descriptions = root().join("src/engine/language");
    for (file, text) in sources("").into_iter().filter(|(file, _)| !file.starts_with(&descriptions)) {
        let code =
            text.lines().filter(|line| !line.contains("\"Examples:") && !line.trim_start().starts_with("//"));
        let lower = code.collect::<Vec<_>>().join("\n").to_lowercase();
        let named =
            words(&lower).find(|word| ["sicp", "htdp", "bsl", "isl", "asl", "beginner"].contains(word));
        assert_eq!(named, None, "in {}", file.display());
    }
}

#[test]
fn each_rule_has_a_function_under_its_rewrite_and_its_source() {
    let rules: String = sources("engine/machine/rules").into_iter().map(|(_, text)| text).collect();
    for rule in Rule::ALL {
        let name = rule.name().replace('*', "_star").replace('-', "_").replace('!', "");
        let (before, _) =
            rules.split_once(&format!("fn rule_{name}(")).unwrap_or_else(|| panic!("{rule} has none"));
        let comment = before.rsplit("\n\n").next().unwrap();
        assert!(comment.contains('→') && comment.contains("Reference"), "{rule}: {comment}");
    }
}
