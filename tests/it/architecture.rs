//! Holds the source to `docs/development/architecture.md`: imports run one way.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the bottom up.
const LAYERS: [&str; 17] = [
    "base",
    "net",
    "rules",
    "saml",
    "scim",
    "model",
    "graphql",
    "store",
    "directory",
    "config",
    "emulator",
    "rehearsal",
    "compare",
    "apply",
    "verify",
    "http",
    "cli",
];

type Module = Vec<String>;
type Imports = BTreeMap<Module, BTreeSet<Module>>;

/// Each file's text, less its comments and its tests.
fn read_modules(path: &Path, module: Module, found: &mut BTreeMap<Module, String>) {
    for entry in std::fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap().to_owned();
        let child = [module.clone(), vec![name.clone()]].concat();
        if entry.is_dir() {
            read_modules(&entry, child, found);
        } else if entry.extension().is_some_and(|kind| kind == "rs") && name != "tests" {
            let text = std::fs::read_to_string(&entry).unwrap();
            let code = text.split("\nmod tests {").next().unwrap().lines();
            let code: Vec<&str> = code.filter(|line| !line.trim().starts_with("//")).collect();
            let is_parent = ["mod", "lib", "main"].contains(&name.as_str());
            *found.entry(if is_parent { module.clone() } else { child }).or_default() +=
                &code.join("\n");
        }
    }
}

/// Every path in the code, with `a::{b, c::d}` spelled out as `a::b` and `a::c::d`.
fn paths(code: &str) -> Vec<Module> {
    let spaced = code.replace("::", " :: ").replace('{', " { ").replace('}', " } ");
    let is_gap = |c: char| !c.is_alphanumeric() && !"_:{}".contains(c);
    let (mut paths, mut prefixes) = (Vec::new(), vec![Module::new()]);
    let (mut path, mut continues) = (Module::new(), false);
    for word in spaced.split(is_gap).filter(|word| !word.is_empty()) {
        if !continues && word != "::" {
            paths.push(std::mem::replace(&mut path, prefixes.last().cloned().unwrap_or_default()));
        }
        match word {
            "::" => {}
            "{" => prefixes.push(path.clone()),
            "}" => drop(prefixes.pop()),
            name => path.push(name.to_owned()),
        }
        if let "{" | "}" = word {
            path.clear();
        }
        continues = word == "::";
    }
    paths.retain(|path| path.len() > 1);
    paths
}

fn imports(folder: &str) -> Imports {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), Module::new(), &mut modules);
    let file_of = |from: &Module, path: Module| {
        let ups = path.iter().take_while(|name| *name == "super").count();
        let whole = match path[0].as_str() {
            "crate" => path[1..].to_vec(),
            _ => [&from[..from.len() - ups], &path[ups..]].concat(),
        };
        (0..=whole.len())
            .rev()
            .map(|length| whole[..length].to_vec())
            .find(|file| modules.contains_key(file))
    };
    let of = |(module, code): (&Module, &String)| {
        let files = paths(code).into_iter().filter_map(|path| file_of(module, path));
        (module.clone(), files.filter(|file| file != module).collect())
    };
    modules.iter().map(of).collect()
}

/// Turns the imports between files into imports between folders that have the same parent.
fn between_sibling_folders(imports: &Imports) -> Imports {
    let is_folder = |path: &[String]| {
        imports.keys().any(|module| module.len() > path.len() && module.starts_with(path))
    };
    let mut folders = Imports::new();
    for (module, used) in imports {
        for file in used {
            let shared = module.iter().zip(file).take_while(|(a, b)| a == b).count();
            if let (Some(from), Some(to)) = (module.get(..=shared), file.get(..=shared))
                && is_folder(from)
                && is_folder(to)
            {
                folders.entry(from.to_vec()).or_default().insert(to.to_vec());
            }
        }
    }
    folders
}

/// Returns the modules that are in a cycle of imports, or that lead to one.
fn cycles(mut imports: Imports) -> Imports {
    while let Some(free) = imports
        .iter()
        .find(|(_, used)| used.iter().all(|file| !imports.contains_key(file)))
        .map(|(module, _)| module.clone())
    {
        imports.remove(&free);
    }
    imports
}

#[test]
fn no_folders_import_each_other() {
    assert_eq!(cycles(between_sibling_folders(&imports("src"))), Imports::new());
}

#[test]
fn no_files_of_verify_import_each_other() {
    let mut imports = imports("src");
    imports.retain(|module, _| module.len() > 1 && module[0] == "verify");
    assert_eq!(cycles(imports), Imports::new());
}

#[test]
fn a_recorded_body_is_only_shown_or_sent_again() {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Module::new(), &mut modules);
    let has_body = |code: &str| {
        ["request.body", "response.body", "message.body"].iter().any(|it| code.contains(it))
    };
    modules.retain(|_, code| code.contains("Exchange") && has_body(code));
    assert_eq!(
        modules.keys().map(|module| module.join("::")).collect::<Vec<_>>(),
        [
            "emulator::journal::exchange",
            "http::control::har",
            "http::control::journal",
            "http::inspector::curl",
            "http::inspector::pages::request",
            "http::middleware::journal",
        ]
    );
}

#[test]
fn a_cycle_would_be_found() {
    let module = |path: &str| path.split("::").map(String::from).collect::<Module>();
    let mut imports = imports("src");
    imports.get_mut(&module("store::db::sql")).unwrap().insert(module("store::queries::users"));
    assert!(cycles(between_sibling_folders(&imports)).contains_key(&module("store::db")));
}

#[test]
fn each_layer_uses_only_those_below_it() {
    let height = |module: &Module| LAYERS.iter().position(|layer| *layer == module[0]).unwrap();
    for (module, used) in imports("src").iter().filter(|(module, _)| !module.is_empty()) {
        for file in used {
            assert!(height(file) <= height(module), "{module:?} imports {file:?}");
            assert!(
                !(module[0] == "http" && *file == ["store"] && module[1] != "error"),
                "{module:?} imports the store"
            );
        }
    }
}
