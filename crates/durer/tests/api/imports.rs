//! The modules of `durer-render` use each other in one direction only.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

type Imports = BTreeMap<String, BTreeSet<String>>;

/// The names that follow `prefix::` in some code, alone or in braces.
fn names_after(prefix: &str, code: &str) -> Vec<String> {
    let mut names = Vec::new();
    for rest in code.split(&format!("{prefix}::")).skip(1) {
        let (mut depth, mut starts_path) = (0, true);
        for token in rest.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_') {
            let name = token.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
            names.extend((!name.is_empty() && std::mem::take(&mut starts_path)).then(|| name.to_owned()));
            depth += i32::from(token.ends_with('{')) - i32::from(token.ends_with('}'));
            starts_path |= depth == 1 && token.ends_with(',');
            if depth <= 0 {
                break;
            }
        }
    }
    names
}

/// A module's code with that of the modules inside it, and without comments and tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines =
        text.lines().take_while(|line| *line != "mod tests {").filter(|line| !line.trim().starts_with("//"));
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// Which of the modules in a folder each one names, itself or through what the folder's `root` file exports.
fn imports(folder: &Path, root: &str, prefix: &str) -> Imports {
    let paths =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with(root));
    let modules = BTreeMap::from_iter(
        paths.map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), code(&path))),
    );
    let exports = code(&folder.join(root));
    let home = |name: String| {
        let has_it = |module: &&String| {
            **module == name || names_after(&format!(" {module}"), &exports).contains(&name)
        };
        modules.keys().find(has_it).cloned()
    };
    let used = |(module, code): (&String, &String)| {
        (
            module.clone(),
            names_after(prefix, code).into_iter().filter_map(home).filter(|other| other != module).collect(),
        )
    };
    modules.iter().map(used).collect()
}

/// What is left when the modules that lead to no circle are taken away.
fn circles(mut imports: Imports) -> Vec<String> {
    while let Some(leaf) =
        imports.iter().find(|(_, used)| used.iter().all(|other| !imports.contains_key(other)))
    {
        imports.remove(&leaf.0.clone());
    }
    imports.into_keys().collect()
}

#[test]
fn no_modules_of_the_renderer_import_each_other_in_a_circle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../durer-render/src");
    let mut top = imports(&source, "lib.rs", "crate");
    assert!(
        top["record"].contains("prepare")
            && top["prepare"].contains("sync")
            && top["sync"].contains("device")
    );
    assert_eq!(circles(top.clone()), [""; 0]);
    for folder in top.keys().map(|module| source.join(module)).filter(|path| path.is_dir()) {
        assert_eq!(circles(imports(&folder, "mod.rs", "super")), [""; 0], "in {}", folder.display());
    }
    top.get_mut("sync").unwrap().insert("record".into());
    assert!(circles(top).contains(&"prepare".into()));
}
