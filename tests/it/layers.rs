//! Each folder of `src` uses only those above it.

use std::path::{Path, PathBuf};

const LAYERS: [&str; 13] = [
    "support",
    "graph",
    "sat",
    "schema",
    "sparql",
    "syntax",
    "engine",
    "check",
    "transform",
    "report",
    "research",
    "api",
    "cli",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// Whether a module, or one around it, is declared for tests alone.
fn is_for_tests(file: &Path) -> bool {
    file.ancestors().take_while(|path| *path != Path::new("src")).any(|path| {
        let declaration = format!("mod {};", path.file_stem().unwrap().to_string_lossy());
        let parent = std::fs::read_to_string(path.with_file_name("mod.rs")).unwrap_or_default();
        let lines = Vec::from_iter(parent.lines());
        lines
            .windows(2)
            .any(|it| it[0].starts_with("#[cfg(") && it[0].contains("test") && it[1].ends_with(&declaration))
    })
}

/// Each file of a layer with each word that follows `crate::` in it, leaving out comments and tests.
fn uses(layer: &str) -> Vec<(PathBuf, String)> {
    let mut uses = Vec::new();
    for file in sources(&Path::new("src").join(layer)).into_iter().filter(|file| !is_for_tests(file)) {
        let text = std::fs::read_to_string(&file).unwrap();
        let code = text.lines().take_while(|line| *line != "mod tests {").filter(|line| !line.trim().starts_with("//"));
        for rest in code.flat_map(|line| line.split("crate::").skip(1)) {
            uses.push((file.clone(), rest.chars().take_while(char::is_ascii_alphabetic).collect()));
        }
    }
    uses
}

#[test]
fn the_layers_point_one_way() {
    for (place, layer) in LAYERS.iter().enumerate() {
        for (file, used) in uses(layer) {
            // What the crate's root exports is the library, which stands below the command line alone.
            let is_public = !used.starts_with(char::is_lowercase) && *layer == "cli";
            assert!(is_public || LAYERS[..=place].contains(&used.as_str()), "{} uses crate::{used}", file.display());
        }
    }
}

#[test]
fn every_folder_is_a_layer() {
    for entry in Path::new("src").read_dir().unwrap().map(Result::unwrap).filter(|entry| entry.path().is_dir()) {
        let name = entry.file_name().into_string().unwrap();
        assert!(name == "testing" || LAYERS.contains(&name.as_str()), "{name}");
    }
}

#[test]
fn the_command_line_reaches_the_engine_only_through_the_library() {
    for (file, used) in uses("cli") {
        let behind = ["sat", "sparql", "engine", "check", "transform", "report"];
        assert!(!behind.contains(&used.as_str()), "{} uses crate::{used}", file.display());
    }
}
