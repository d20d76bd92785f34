//! The transcripts in the README and the manual are what the binary prints, and their links lead somewhere.
#![cfg(unix)]

use crate::common::{BINARY, Folder, shapesat};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const TESTED_PAGES: [&str; 6] =
    ["README.md", "docs/tutorial.md", "docs/cli.md", "docs/rules.md", "docs/counting.md", "docs/reductions.md"];

/// Each command of a page's `console` blocks, with the output that the page shows.
fn transcript(page: &str) -> Vec<(&str, String)> {
    let mut steps: Vec<(&str, String)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|&line| line != "```") {
            match line.strip_prefix("$ ") {
                Some(command) => steps.push((command, String::new())),
                None => steps.last_mut().expect("a command before any output").1.extend([line, "\n"]),
            }
        }
    }
    steps
}

fn copy_into(folder: &Folder, source: &Path) {
    for path in source.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            copy_into(folder, &path);
        } else {
            folder.write(path.to_str().unwrap(), fs::read(&path).unwrap());
        }
    }
}

#[test]
fn transcripts_are_true() {
    let search_path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    for name in TESTED_PAGES {
        let (page, folder) = (fs::read_to_string(name).unwrap(), Folder::new());
        ["examples", "bench-instances"].iter().for_each(|source| copy_into(&folder, Path::new(source)));
        let (steps, mut here) = (transcript(&page), folder.path().to_owned());
        assert!(steps.len() > 2, "{name}");
        for (command, shown) in steps {
            if let Some(inner) = command.strip_prefix("cd ") {
                here.push(inner);
                continue;
            }
            let mut shell = Command::new("sh");
            shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(&here);
            let printed = shell.env("PATH", &search_path).env("LC_ALL", "C").env("NO_COLOR", "1").output().unwrap();
            assert_eq!(String::from_utf8_lossy(&printed.stdout), shown, "{name}: {command}");
        }
    }
}

#[test]
fn the_first_command_of_the_readme_finds_a_colouring() {
    let readme = fs::read_to_string("README.md").unwrap();
    let arguments = readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    let answer = shapesat(arguments.split(' ')).exits(0).stdout;
    assert!(answer.starts_with("conforms") && answer.contains("search"), "{answer}");
}

fn pages_in(folder: &str) -> impl Iterator<Item = PathBuf> {
    let files = Path::new(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|ending| ending == "md"))
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.trim_start_matches('#').trim().chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().replace(' ', "-").to_lowercase()
}

#[test]
fn links_lead_somewhere() {
    for page in [".", "docs", "encodings", "bench-instances"].into_iter().flat_map(pages_in) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", page.display());
            if !wanted.is_empty() {
                let linked = fs::read_to_string(target).unwrap();
                let mut headings = linked.lines().filter(|line| line.starts_with('#'));
                assert!(headings.any(|heading| anchor(heading) == wanted), "{}: {link}", page.display());
            }
        }
    }
}

#[test]
fn the_readme_lists_every_page() {
    let readme = fs::read_to_string("README.md").unwrap();
    for page in pages_in("docs") {
        assert!(readme.contains(&format!("]({}) |", page.display())), "{}", page.display());
    }
}
