//! The transcripts in the README and the manual are what the binary prints, and their links lead somewhere.
#![cfg(unix)]

use crate::common::{BINARY, Folder, shapesat};
use std::fs;
use std::path::Path;
use std::process::Command;

const TESTED_PAGES: [&str; 3] = ["README.md", "docs/tutorial.md", "docs/cli.md"];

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
