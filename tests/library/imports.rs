//! Imports run one way: no files import each other in a circle.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

/// A module's path from its crate's root.
type Name = Vec<String>;

#[derive(Default)]
struct Module {
    /// Every path that it uses, from the root.
    uses: Vec<Name>,
    /// What its `use` lines bring in, by the name that they give it.
    names: BTreeMap<String, Name>,
}

/// Every path in `text` that starts with one of `roots`, with braces multiplied out.
fn paths(text: &str, roots: &[&str]) -> Vec<Name> {
    let spaced =
        text.replace("::", " :: ").replace('{', " { ").replace('}', " } ").replace(',', " , ");
    let is_part = |c: char| c.is_alphanumeric() || "_:{},".contains(c);
    let mut tokens = spaced.split(|c| !is_part(c)).filter(|token| !token.is_empty()).peekable();
    let (mut found, mut open, mut path) = (Vec::new(), Vec::<Name>::new(), Name::new());
    while let Some(token) = tokens.next() {
        match token {
            "{" if !path.is_empty() => open.push(path.clone()),
            "}" => drop(open.pop()),
            "," | "{" | "::" => {}
            word => {
                let goes_on = tokens.peek() == Some(&"::");
                if path.is_empty() && open.is_empty() && !(goes_on && roots.contains(&word)) {
                    continue;
                }
                path =
                    if path.is_empty() { open.last().cloned().unwrap_or_default() } else { path };
                path.extend((word != "self").then(|| word.to_owned()));
                if !goes_on {
                    found.push(std::mem::take(&mut path));
                }
                continue;
            }
        }
        if token != "::" {
            path.clear();
        }
    }
    found
}

fn read_modules(file: &Path, name: Name, modules: &mut BTreeMap<Name, Module>) {
    let text = fs::read_to_string(file).unwrap();
    // A file's own tests come last, and may use anything.
    let text = text
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap()
        .split("#[cfg(test)]\npub mod tests")
        .next()
        .unwrap();
    let code: Vec<_> = text.lines().map(|line| line.split("//").next().unwrap()).collect();
    let children: Vec<_> = code
        .iter()
        .filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';'))
        .filter(|child| *child != "tests" && !child.contains(' '))
        .collect();
    let roots = [&["crate", "super"], &children[..]].concat();

    let mut module = Module::default();
    for statement in code.join("\n").split(';') {
        for path in paths(statement, &roots) {
            let supers = path.iter().take_while(|part| *part == "super").count();
            let whole = match &*path[0] {
                "crate" => path[1..].to_vec(),
                _ => [&name[..name.len() - supers], &path[supers..]].concat(),
            };
            module.names.extend(
                whole
                    .last()
                    .filter(|_| statement.contains("use "))
                    .map(|last| (last.clone(), whole.clone())),
            );
            // Passing a name on is no use of it.
            if !statement.contains("pub use ") && !statement.contains(") use ") {
                module.uses.push(whole);
            }
        }
    }
    modules.insert(name.clone(), module);
    for child in children {
        let places = [format!("{child}.rs"), format!("{child}/mod.rs")]
            .map(|place| file.with_file_name(place));
        read_modules(
            places.iter().find(|place| place.exists()).unwrap(),
            [&name[..], &[child.into()]].concat(),
            modules,
        );
    }
}

/// The module in which the item at `path` is defined.
fn home(path: &[String], modules: &BTreeMap<Name, Module>) -> Name {
    let length = (0..=path.len()).rfind(|&length| modules.contains_key(&path[..length])).unwrap();
    match path.get(length).and_then(|item| modules[&path[..length]].names.get(item)) {
        Some(origin) if origin != path => home(origin, modules),
        _ => path[..length].to_vec(),
    }
}

/// The modules that lie on a circle, or between two.
fn circles(root: &Path) -> Vec<String> {
    let mut modules = BTreeMap::new();
    read_modules(root, Name::new(), &mut modules);
    let imports = |name: &Name| -> BTreeSet<_> {
        modules[name]
            .uses
            .iter()
            .map(|path| home(path, &modules))
            .filter(|home| home != name)
            .collect()
    };
    let mut left: BTreeMap<_, _> =
        modules.keys().map(|name| (name.clone(), imports(name))).collect();
    loop {
        let before = left.clone();
        left.retain(|name, imports| {
            imports.iter().any(|other| before.contains_key(other))
                && before.values().any(|others| others.contains(name))
        });
        if left.len() == before.len() {
            return left.keys().map(|name| name.join("::")).collect();
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for root in ["src/lib.rs", "tools/src/lib.rs", "tools/host/src/lib.rs", "tools/mock/src/lib.rs"]
    {
        assert_eq!(
            circles(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root)),
            [""; 0],
            "in {root}"
        );
    }
}

#[test]
fn a_circle_is_found_even_through_a_reexport() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("circle");
    fs::create_dir_all(&folder).unwrap();
    for (file, text) in [
        ("lib.rs", "mod a;\nmod b;\nmod c;\npub use a::A;"),
        ("a.rs", "use crate::{c, b::{self, B}};"),
        ("b.rs", "fn make() -> super::A {}"),
        ("c.rs", "// use crate::A;"),
    ] {
        fs::write(folder.join(file), text).unwrap();
    }
    assert_eq!(circles(&folder.join("lib.rs")), ["a", "b"]);
}
