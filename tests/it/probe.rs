//! `probe`, with shapesat itself and small scripts as the validators.

use crate::common::{BINARY, Folder};
use serde_json::{Value, json};

fn results(column: &Value) -> String {
    let tests = column["tests"].as_object().unwrap().values();
    tests.map(|test| test["result"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

fn probe(command: &str, flags: &str) -> Value {
    let run =
        Folder::new().run(&format!("probe --format json --command {} {flags}", shlex::try_quote(command).unwrap()));
    run.exits(0).json()["validators"][0].take()
}

#[test]
fn the_four_columns_are_the_papers() {
    let run = Folder::new().run("probe --format json").exits(0);
    let columns: Vec<_> = run.json()["semantics"].as_array().unwrap().iter().map(results).collect();
    assert_eq!(
        columns,
        [
            "yes yes yes yes yes no yes yes - - pass - -",
            "no no no no no yes no no - - pass - -",
            "yes yes yes yes yes yes yes yes pass pass pass pass pass",
            "no no no no no no no no pass pass pass pass pass",
        ]
    );
    assert!(Folder::new().run("probe").exits(0).stdout.contains("| reach2  | no   | yes  | yes   | no       |"));
}

#[test]
fn each_semantics_is_recognised_in_each_language() {
    for semantics in ["lfp", "gfp", "brave", "cautious"] {
        for schema in ["-s {shacl}", "-s {shex} -m {map}"] {
            let command = format!("'{BINARY}' validate {schema} -d {{data}} --semantics {semantics}");
            let column = probe(&command, "--time-limit 60 --violates-status 1,4");
            assert_eq!(column["fits"], json!([semantics]), "{column}");
            assert!(!results(&column).contains('X'), "{column}");
        }
    }
}

#[test]
fn the_semantics_that_extend_lfp_are_recognised_as_far_as_the_tests_allow() {
    let also_fits = |semantics: &str| {
        let command = format!("'{BINARY}' validate -s {{shacl}} -d {{data}} --semantics {semantics}");
        let mut column = probe(&command, "--time-limit 60 --violates-status 1,4");
        assert_eq!(column["fits"], json!(["lfp"]), "{column}");
        column["also_fits"].take()
    };
    assert_eq!(also_fits("lfp"), json!([]));
    assert_eq!(also_fits("well-founded"), json!(["stable-brave", "stable-cautious", "well-founded"]));
}

#[test]
fn each_test_has_the_same_assignments_and_targets_in_each_language() {
    let folder = Folder::new();
    for language in ["ssl", "shacl", "shex"] {
        folder.run(&format!("probe --keep tests --to {language}")).exits(0);
    }
    let tests: Vec<_> =
        std::fs::read_dir(folder.path().join("tests")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(tests.len(), 13);
    for test in tests {
        let meanings = ["schema.ssl", "schema.ttl", "schema.shex -m targets.sm"].map(|schema| {
            ["models", "validate --semantics cautious"].map(|command| {
                let output = folder
                    .command(&format!("{command} -s {schema} -d data.nt --format json"))
                    .current_dir(&test)
                    .output();
                let text = String::from_utf8(output.unwrap().stdout).unwrap();
                let answers = serde_json::Deserializer::from_str(&text).into_iter::<Value>().map(Result::unwrap);
                let pairs = |answer: &Value| -> Vec<_> {
                    answer["violations"]
                        .as_array()
                        .into_iter()
                        .flatten()
                        .map(|v| json!([v["shape"], v["node"]]))
                        .collect()
                };
                let mut lines: Vec<_> =
                    answers.map(|a| json!([a["assignment"], a["verdict"], pairs(&a)]).to_string()).collect();
                lines.sort();
                lines
            })
        });
        assert!(
            !meanings[0][1].is_empty() && meanings.iter().all(|meaning| *meaning == meanings[0]),
            "{test:?}: {meanings:?}"
        );
    }
}

#[test]
#[cfg(unix)]
fn verdicts_are_read_from_patterns_and_failures_are_not_verdicts() {
    let patterns = "--conforms-pattern '^valid' --violates-pattern '^invalid'";
    let always = probe("echo valid {data}", patterns);
    assert_eq!((&always["name"], &always["fits"]), (&json!("echo"), &json!(["brave"])));
    assert!(results(&always).ends_with("pass pass pass fail fail"));
    assert!(results(&probe("echo invalid {data}", patterns)).ends_with("no pass pass fail pass pass"));
    let crash = "sh -c 'echo \"Traceback (most recent call last):\" >&2; exit 1' {data}";
    for (command, flags) in
        [("echo what {data}", patterns), (crash, ""), ("sh -c 'sleep 9' {data}", "--time-limit 0.02")]
    {
        let column = probe(command, flags);
        assert_eq!(
            (results(&column).as_str(), &column["fits"]),
            ("X X X X X X X X fail* fail* fail* fail* fail*", &json!([]))
        );
    }
    Folder::new().run("probe --command './absent {data}'").exits(2).says("cannot run ./absent");
}
