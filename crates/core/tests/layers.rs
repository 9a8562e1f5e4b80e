//! Each of the crate's modules uses only those that `lib.rs` declares before it.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// The first name of each path from `root`: both `a` and `c` for `ROOT{a::{b, x}, c}`.
fn names_after<'a>(root: &str, code: &'a str) -> Vec<&'a str> {
    let name = |text: &'a str| {
        text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
    };
    let mut names = Vec::new();
    for path in code.split(root).skip(1) {
        names.push(name(path));
        let mut depth = 0;
        for (at, c) in path.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (..=0, _) => break,
                (1, '{' | ',') => names.push(name(&path[at + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[test]
fn grouped_imports_are_seen() {
    let code = "use crate::{\n    a::{b, x},\n    c,\n};\nuse crate::d::{e, f};\nfn g() { crate::h::i(j, k) }";
    assert_eq!(names_after("crate::", code), ["a", "c", "d", "h"]);
}

#[test]
fn the_modules_form_no_cycle() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let lib = fs::read_to_string(root.join("lib.rs")).unwrap();
    let modules =
        Vec::from_iter(lib.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')));
    assert!(modules.len() > 5);
    for (at, module) in modules.iter().enumerate() {
        for file in sources(&root.join(module)) {
            let text = fs::read_to_string(&file).unwrap();
            let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code = Vec::from_iter(lines.filter(|line| !line.trim_start().starts_with("//")));
            let depth = file.strip_prefix(&root).unwrap().iter().count();
            let up_to_root = "super::".repeat(depth - usize::from(file.ends_with("mod.rs")));
            for prefix in ["crate::", &up_to_root] {
                let code = code.join("\n");
                let is_later = |name: &&str| modules[at + 1..].contains(name);
                let upward = names_after(prefix, &code).into_iter().find(is_later);
                assert_eq!(upward, None, "in {}", file.display());
            }
        }
    }
}
