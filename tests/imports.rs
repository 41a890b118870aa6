//! The shape of the source: no files import each other in a ring, and imports point one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A folder of the library may import only those before it.
const ORDER: &str = "error format storage arch integers bits::dense bits::compressed bits::view \
    bits::builder bits::sets bits file arrays symbols text verify input export";

type Module = Vec<String>;

/// The code of each module under `folder`, without comments and unit tests.
fn modules(folder: &Path, parent: &[String], found: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.to_vec();
        module.extend((!["mod", "lib", "main"].contains(&stem)).then(|| stem.to_owned()));
        if path.extension().is_some_and(|ending| ending == "md") {
            continue;
        }
        if path.is_file() {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|&line| line != "mod tests {");
            let (mut code, mut is_nested) = (String::new(), false);
            for line in lines.filter(|line| !line.trim_start().starts_with("//")) {
                // In a module inside the file, `super` is the file.
                is_nested =
                    line.starts_with("mod ") && line.ends_with('{') || is_nested && line != "}";
                // `pub(in path)` imports nothing.
                let line = line.replace("pub(in crate::", "pub(in ");
                code += &line.replace("super::", if is_nested { "self::" } else { "super::" });
                code += "\n";
            }
            found.insert(module, code);
        } else if stem != "bin" {
            modules(&path, &module, found);
        }
    }
}

/// Every path in `code`, with the braces of imports spelled out.
fn paths(code: &str) -> Vec<Vec<&str>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut all, mut groups, mut path) = (Vec::new(), Vec::<Vec<&str>>::new(), Vec::new());
    let mut rest = code;
    while let Some(first) = rest.chars().next() {
        let len = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
        let (word, after) = rest.split_at(len.max(first.len_utf8()));
        rest = after;
        if len > 0 {
            path.push(word);
            if let Some(after) = rest.strip_prefix("::{") {
                groups.push(path.clone());
                rest = after;
            } else if let Some(after) = rest.strip_prefix("::") {
                rest = after;
            } else {
                all.push(path.clone());
            }
        } else {
            groups.truncate(groups.len().saturating_sub((first == '}').into()));
            path = groups.last().cloned().unwrap_or_default();
        }
    }
    all.retain(|path| path.len() > 1);
    all
}

fn imports(root: &str) -> BTreeMap<Module, BTreeSet<Module>> {
    let mut found = BTreeMap::new();
    modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root), &[], &mut found);
    let target = |module: &Module, path: Vec<&str>| {
        let mut full = module.clone();
        for part in path {
            match part {
                "crate" => full.clear(),
                "super" => drop(full.pop()),
                "self" => {}
                name => full.push(name.into()),
            }
        }
        (0..=full.len())
            .rev()
            .map(|len| full[..len].to_vec())
            .find(|start| found.contains_key(start))
    };
    let targets = |(module, code): (&Module, &String)| {
        let all = paths(code).into_iter().filter_map(|path| target(module, path));
        (module.clone(), all.filter(|other| other != module).collect())
    };
    found.iter().map(targets).collect()
}

#[test]
fn no_files_import_each_other_in_a_ring() {
    for root in ["src", "src/bin/spider-index", "tools/bench/src"] {
        let mut left = imports(root);
        assert!(left.values().any(|targets| targets.len() > 3), "no imports found in {root}");
        loop {
            let before = left.clone();
            left.retain(|module, targets| {
                targets.iter().any(|target| before.contains_key(target))
                    && before.values().any(|others| others.contains(module))
            });
            if left.len() == before.len() {
                break;
            }
        }
        let ring: Vec<String> = left.keys().map(|module| module.join("::")).collect();
        assert!(ring.is_empty(), "a ring in {root}: {ring:?}");
    }
}

#[test]
fn imports_point_one_way() {
    let level = |module: &Module| {
        let is_inside =
            |folder: &str| folder.split("::").eq(module.iter().take(folder.split("::").count()));
        ORDER.split(' ').position(is_inside).unwrap()
    };
    for (module, targets) in imports("src").iter().filter(|(module, _)| !module.is_empty()) {
        // The crate's root only passes on public names.
        for target in targets.iter().filter(|target| !target.is_empty()) {
            assert!(level(target) <= level(module), "{module:?} imports {target:?}");
        }
    }
}
