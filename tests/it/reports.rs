//! The reports of `validate`, and the severities that it can allow.

use crate::shacl::{column, run};

const SEMANTICS: [&str; 4] = ["lfp", "gfp", "brave", "cautious"];

/// The exit status, which must be the same with and without `--quiet`.
#[track_caller]
fn status(flags: &str, shapes: &str, data: &str) -> i32 {
    let [full, quiet] = ["", "--quiet"].map(|quiet| run(&format!("validate {flags} {quiet}"), shapes, data));
    assert_eq!(full.status, quiet.status, "{flags}: {full:?}");
    full.status
}

fn parse_turtle(text: &str) -> oxrdf::Graph {
    oxttl::TurtleParser::new().for_slice(text).map(Result::unwrap).collect()
}

#[test]
fn text_groups_shortens_and_caps() {
    let shapes = ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:minInclusive 0 ] .";
    let data: String = (10..35).map(|node| format!(":n{node} :p -1 .\n")).collect();
    let text = run("validate", shapes, &data).exits(1).stdout;
    assert!(text.starts_with("violates: 25 of 25 targets fail\n\n"));
    assert!(text.contains(":S fails at 25 nodes:\n  :n10\n    path :p, value -1: must be at least 0\n"), "{text}");
    assert!(text.contains("... and 5 more") && !text.contains(":n30"));
    assert!(run("validate --show-all", shapes, &data).stdout.contains(":n34"));
}

#[test]
fn a_schema_without_targets_says_so() {
    let text = run("validate", ":S sh:nodeKind sh:IRI .", ":a :p 1 .").exits(0).stdout;
    assert!(text.contains("no targets") && text.contains("--map") && text.contains(":S sh:targetNode"), "{text}");
}

#[test]
fn no_form_calls_a_contradiction_conformance() {
    for (semantics, exit) in [("brave", 1), ("cautious", 4)] {
        for format in ["text", "json", "turtle"] {
            let command = format!("validate --allow-warnings --semantics {semantics} --format {format}");
            let report = run(&command, ":S sh:not :S ; sh:severity sh:Warning .", ":a :p :b .").exits(exit).stdout;
            assert!(report.contains("no correct assignment exists"), "{report}");
            assert_eq!(report.contains("sh:conforms false"), format == "turtle");
        }
    }
}

#[test]
fn awkward_text_stays_text() {
    let shapes = r#":S sh:targetObjectsOf :p ; sh:nodeKind sh:IRI ; sh:message "a\"b\n\u001B[0m\\", "c"@de ."#;
    let (data, message) = (r#":a :p "x\"\n\u0007" ."#, "a\"b\n\u{1b}[0m\\");
    let json = run("validate --format json", shapes, data).json();
    assert_eq!(json["violations"][0]["results"][0]["message"], message);
    assert_eq!(json["violations"][0]["results"][0]["messages"].as_array().unwrap().len(), 2);
    let turtle = parse_turtle(&run("validate --format turtle", shapes, data).stdout);
    assert_eq!(turtle.triples_for_object(&oxrdf::Literal::from(message)).count(), 1);
    assert!(run("validate", shapes, data).stdout.chars().all(|c| c == '\n' || !c.is_control()));
}

#[test]
fn a_property_shape_that_nests_itself_gives_a_finite_report() {
    let shapes = ":P sh:targetNode :a ; sh:path :p ; sh:property :P ; sh:nodeKind sh:IRI .";
    let results = |semantics: &str, data| {
        let report = run(&format!("validate --format json --semantics {semantics}"), shapes, data).exits(1).json();
        column(&report["violations"][0]["results"], "focus")
    };
    assert_eq!(results("gfp", ":a :p :b . :b :p :a, :c . :c :p 1 ."), [":c"]);
    assert_eq!(results("lfp", ":a :p :b . :b :p :a ."), [":b"]);
}

#[test]
fn results_are_those_of_an_assignment_that_fails_the_target() {
    let shapes = ":A sh:not :B ; sh:targetNode :a . :B sh:not :A ; sh:targetNode :a .";
    for (semantics, count) in [("brave", 1), ("cautious", 2)] {
        let report = run(&format!("validate --format json --semantics {semantics}"), shapes, "").exits(1).json();
        let violations = report["violations"].as_array().unwrap();
        assert_eq!(violations.len(), count);
        assert!(violations.iter().all(|entry| entry["results"][0]["source_shape"] == entry["shape"]), "{report}");
    }
}

#[test]
fn allowed_results_are_reported_but_do_not_count() {
    let shapes = ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:minInclusive 1 ; sh:severity sh:Info ],
        [ sh:path :p ; sh:minInclusive 0 ; sh:severity sh:Warning ], [ sh:path :p ; sh:minInclusive -1 ] .";
    for (value, statuses) in [(1, [0, 0, 0]), (0, [1, 0, 0]), (-1, [1, 1, 0]), (-2, [1, 1, 1])] {
        let data = format!(":a :p {value} .");
        assert_eq!(["", "--allow-infos", "--allow-warnings"].map(|flag| status(flag, shapes, &data)), statuses);
    }
    let turtle = run("validate --allow-warnings --format turtle", shapes, ":a :p -1 .").stdout;
    assert!(turtle.contains("sh:conforms true") && turtle.contains("sh:Warning"));
    let json = run("validate --allow-warnings --format json", shapes, ":a :p -1 . :b :p -2 .").json();
    assert_eq!([column(&json["allowed"], "node"), column(&json["violations"], "node")], [[":a"], [":b"]]);
}

#[test]
fn a_shape_that_is_referred_to_keeps_its_meaning() {
    let shapes = ":W sh:in () ; sh:severity sh:Warning ; sh:targetNode :a .";
    for semantics in SEMANTICS {
        let flags = format!("--allow-warnings --semantics {semantics}");
        assert_eq!(status(&flags, &format!("{shapes} :S sh:targetNode :a ; sh:not :W ."), ""), 0);
        assert_eq!(status(&flags, &format!("{shapes} :S sh:targetNode :a ; sh:node :W ."), ""), 1);
        let cyclic =
            ":P sh:targetNode :a ; sh:path :p ; sh:property :P, [ sh:path :q ; sh:minCount 1 ; sh:severity sh:Info ] .";
        assert_eq!(status(&flags, cyclic, ":a :p :b . :b :p :c ."), 0);
    }
}

#[test]
fn brave_picks_an_assignment_that_fails_only_what_is_allowed() {
    for (warned, other) in [(":A", ":B"), (":B", ":A")] {
        let shapes = format!(
            ":A sh:not :B ; sh:targetNode :a . :B sh:not :A ; sh:targetNode :a . {warned} sh:severity sh:Warning ."
        );
        assert_eq!(status("--allow-warnings", &shapes, ""), 0);
        let report = run("validate --allow-warnings --format json", &shapes, "").json();
        assert_eq!(column(&report["allowed"], "shape"), [warned]);
        let report = run("validate --allow-warnings --format json --semantics cautious", &shapes, "").exits(1).json();
        assert_eq!(column(&report["violations"], "shape"), [other]);
    }
}

#[test]
fn cautious_shows_a_result_that_counts_wherever_some_assignment_has_one() {
    for chosen in [":A", ":B"] {
        let shapes = format!(
            ":A sh:not :B . :B sh:not :A . :S sh:targetNode :a ; sh:node {chosen} ;
                sh:property [ sh:path :p ; sh:minCount 1 ; sh:severity sh:Warning ] ."
        );
        let flags = "--allow-warnings --semantics cautious";
        assert_eq!(status(flags, &shapes, ""), 1);
        let report = run(&format!("validate {flags} --format json"), &shapes, "").json();
        assert_eq!((column(&report["violations"], "shape"), &report["targets"]), (vec![":S".into()], &1.into()));
        assert_eq!(column(&report["violations"][0]["results"], "severity").len(), 2, "{report}");
    }
}

#[test]
fn cautious_does_not_claim_that_its_violations_fail_together() {
    let shapes = ":A sh:not :B ; sh:targetNode :a . :B sh:not :A ; sh:targetNode :a .";
    let text = run("validate --semantics cautious", shapes, "").exits(1).stdout;
    let tally = "2 of 2 targets fail, each in some correct assignment (not necessarily the same one)\n";
    assert!(text.contains(tally), "{text}");
}

#[test]
fn a_long_json_report_is_whole_and_in_order_on_any_number_of_threads() {
    let shapes = ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:minInclusive 0 ] .";
    let data: String = (10_000..14_500).map(|node| format!(":n{node} :p -{node} .\n")).collect();
    let [one, three] = [1, 3].map(|threads| run(&format!("validate --format json --threads {threads}"), shapes, &data));
    assert_eq!(one.stdout, three.stdout);
    let report: serde_json::Value = serde_json::from_str(&three.exits(1).stdout).unwrap();
    let violations = report["violations"].as_array().unwrap();
    assert_eq!(violations.len(), 4500);
    for (violation, node) in violations.iter().zip(10_000..) {
        assert!(violation["node"].as_str().unwrap().ends_with(&format!("n{node}>")), "{violation}");
        assert!(violation["results"][0]["value"].as_str().unwrap().starts_with(&format!("\"-{node}\"")), "{violation}");
    }
}
