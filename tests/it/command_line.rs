//! What all commands share: help, exit statuses, output files and stopping.

use crate::common::{Folder, shapesat};

/// The subcommands that a help text lists.
fn subcommands(help: &str) -> Vec<&str> {
    let list = help.split("\n\n").find_map(|section| section.strip_prefix("Commands:\n")).unwrap_or("");
    let entries = list.lines().filter(|line| !line.starts_with("   "));
    entries.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help").collect()
}

#[test]
fn every_help_ends_with_an_example() {
    let (mut pending, mut seen) = (vec![Vec::<String>::new()], 0);
    while let Some(command) = pending.pop() {
        let help = shapesat(command.iter().map(String::as_str).chain(["--help"])).exits(0).stdout;
        let ending = help.trim_end().rsplit("\n\n").next().unwrap();
        let invocation = format!("shapesat {}", command.join(" "));
        assert!(ending.starts_with("Example") && ending.contains(&invocation), "{command:?} ends with: {ending}");
        pending.extend(subcommands(&help).iter().map(|name| [command.clone(), vec![name.to_string()]].concat()));
        seen += 1;
    }
    assert!(seen > 6);
}

#[test]
fn a_missing_file_is_named() {
    Folder::new().run("validate -s absent.ttl").exits(2).says("absent.ttl: cannot read");
}
