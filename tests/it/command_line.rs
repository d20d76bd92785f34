//! What all commands share: help, exit statuses, output files and stopping.

use crate::common::{Folder, shapesat};

/// The subcommands that a help text lists.
fn subcommands(help: &str) -> Vec<&str> {
    let sections = help.split("\n\n").filter_map(|section| section.split_once(":\n"));
    let groups = ["Commands", "Check data", "Study a schema", "Convert", "Run experiments", "Set up a shell"];
    let lists = sections.filter(|(heading, _)| groups.contains(heading)).map(|(_, list)| list);
    let entries = lists.flat_map(str::lines).filter(|line| !line.starts_with("   "));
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

#[test]
fn completions_and_the_manual_page_cover_the_commands() {
    let help = shapesat(["--help"]).stdout;
    let (script, page) = (shapesat(["completions", "bash"]).exits(0).stdout, shapesat(["man"]).exits(0).stdout);
    for command in subcommands(&help) {
        assert!(script.contains(command), "{command}");
        assert!(page.contains(&format!(".SH \"SHAPESAT {}\"", command.to_uppercase())), "{command}");
    }
    assert!(script.contains("--semantics") && page.contains("\\-\\-semantics"));
}

#[test]
fn colour_needs_a_terminal_or_a_request_and_yields_to_no_color() {
    let is_coloured = |variables: &[&str]| {
        let mut command = Folder::new().command("validate -s absent.ttl");
        command.current_dir(".").env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command.envs(variables.iter().map(|name| (name, "1"))).output().unwrap().stderr.contains(&0x1B)
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

const LOOP: &str = "<urn:a> <urn:p> <urn:a> .\n";

#[test]
fn models_are_listed_counted_and_cut_off() {
    let schema = "shape S = exists <urn:p> . S  shape Never = false  target S on test(<urn:a>)";
    let folder = Folder::with(&[("s.ssl", schema), ("odd.ssl", "shape S = not S"), ("d.nt", LOOP)]);
    let models = |flags: &str| folder.run(&format!("models -d d.nt {flags}")).exits(0).stdout;
    assert_eq!(
        models("-s s.ssl --conforming --format json"),
        "{\"assignment\": {\"Never\": [], \"S\": [\"<urn:a>\"]}}\n"
    );
    assert_eq!(models("-s s.ssl --conforming"), "model 1: Never = {}; S = {<urn:a>}\n");
    for (limit, count) in [(0, 0), (1, 1), (5, 2)] {
        assert_eq!(models(&format!("-s s.ssl --limit {limit}")).lines().count(), count);
        assert_eq!(models(&format!("-s s.ssl --limit {limit} --count")), format!("{count}\n"));
    }
    assert_eq!((models("-s odd.ssl"), models("-s odd.ssl --count")), (String::new(), "0\n".to_owned()));
    assert_eq!(folder.run("consequences -s odd.ssl -d d.nt --format json").exits(4).json()["verdict"], "vacuous");
}

#[test]
fn statistics_go_to_standard_error_and_quiet_prints_nothing() {
    let folder = Folder::with(&[("s.ssl", "shape S = false  target S on true"), ("d.nt", LOOP)]);
    let run =
        folder.run("validate -s s.ssl -d d.nt --stats --format json").exits(1).says("time read").says("size triples");
    assert_eq!(run.json()["verdict"], "violates");
    let quiet = folder.run("validate -s s.ssl -d d.nt --quiet").exits(1);
    assert_eq!(quiet.stdout + &quiet.stderr, "");
}

#[test]
fn awkward_literals_stay_text() {
    let written = r#""q\" \\ \n\r\u0000\u001B[31m\u0085\u009B\u2028 <b>&amp;""#;
    let schema = "shape S = literal  shape T = false  target T on literal";
    let folder = Folder::with(&[("s.ssl", schema), ("d.nt", &format!("<urn:a> <urn:p> {written} .\n"))]);
    let output = |command: &str| folder.run(&format!("{command} -s s.ssl -d d.nt")).stdout;
    let parse = |term: &str| term.parse::<shapesat::oxrdf::Term>().unwrap();
    for command in ["models --format json", "consequences --format json"] {
        let answer: serde_json::Value = serde_json::from_str(&output(command)).unwrap();
        assert_eq!(parse(answer["assignment"]["S"][0].as_str().unwrap()), parse(written));
    }
    let dimacs = output("encode --query models");
    let atoms = dimacs.lines().filter_map(|line| line.strip_prefix("c atom ")?.splitn(3, ' ').nth(2));
    assert_eq!(atoms.filter(|node| parse(node) == parse(written)).count(), 2);
    assert!(!dimacs.contains('\u{2028}'));
    for command in ["models", "consequences", "validate", "encode"] {
        let text = output(command);
        assert!(text.contains("<b>&amp;") && !text.contains(|c: char| c.is_control() && c != '\n'), "{text}");
    }
}

#[test]
fn an_output_file_is_replaced_whole_or_not_at_all() {
    let files = [("s.ssl", "shape S = not S  target S on true"), ("d.nt", LOOP), ("out", "before")];
    let folder = Folder::with(&files);
    folder.run("validate -s s.ssl -d d.nt --semantics lfp -o out").exits(2);
    assert_eq!(folder.read("out"), "before");
    assert_eq!(folder.run("models -s s.ssl -d d.nt --count -o out").exits(0).stdout, "");
    assert_eq!(folder.read("out"), "0\n");
    assert_eq!(folder.path().read_dir().unwrap().count(), files.len());
    folder.run("models -s s.ssl -d d.nt -o absent/out").exits(2).says("cannot write absent/out");
}
