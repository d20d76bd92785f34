//! `bench`: the project's own manifest, resuming, and outside commands.

use crate::common::{Folder, has_tool, shapesat};
use serde_json::{Value, json};

/// Three instances, with four runs in all.
pub(crate) fn three_instances() -> Folder {
    let manifest = json!({"version": 1, "instances": [
        {"name": "odd-cycle", "generate": "mycielski --order 2 --colours 2", "expected": {"brave": "violates"}},
        {"name": "edge", "reduce": "colouring edge.col --colours 2", "expected": {"brave": "conforms", "cautious": "violates"}},
        {"name": "liar", "schema": "liar.ssl", "data": "liar.nt", "expected": {"cautious": "vacuous"}},
    ]});
    Folder::with(&[
        ("m.json", &manifest.to_string()),
        ("edge.col", "p edge 2 1\ne 1 2\n"),
        ("liar.ssl", "shape S = not S target S on true"),
        ("liar.nt", "<a:a> <a:p> <a:a> .\n"),
    ])
}

fn records(folder: &Folder, file: &str) -> Vec<Value> {
    folder.read(file).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_quick_set_has_its_expected_answers() {
    let summary = shapesat(["bench", "--format", "json"]).exits(0).json();
    let score = &summary["contenders"][0];
    assert!(score["solved"] == score["runs"] && score["runs"].as_u64() > Some(30), "{score}");
}

#[test]
fn an_interrupted_run_resumes() {
    for file in ["r.csv", "r.jsonl"] {
        let folder = three_instances();
        let command = format!("bench m.json --output {file}");
        folder.run(&command).exits(0);
        let complete = folder.read(file);
        let kept = &complete[..=complete.trim_end().rfind('\n').unwrap()];
        folder.write(file, &complete[..kept.len() + 20]);
        let run = folder.run(&command).exits(0);
        assert_eq!(run.stderr.matches("from the results file").count(), 3);
        assert!(folder.read(file).starts_with(kept) && run.stdout.contains(" 4/4 "), "{run:?}");
        assert_eq!(folder.run(&command).exits(0).stderr.matches("from the results file").count(), 4);
        folder.run(&format!("{command} --time-limit 7")).exits(2).says("other limits");
    }
}

#[test]
fn results_of_version_1_stay_readable() {
    let csv = "version,instance,semantics,contender,status,answer,expected,seconds,cpu_seconds,megabytes,time_limit,\
               memory_limit,fingerprint,message\n1,i,brave,a<b,solved,conforms,,1.5,1.4,9,10.0,4096,00,\n";
    let jsonl = r#"{"version":1,"instance":"j","semantics":"gfp","contender":"a<b","status":"timeout","answer":null,"expected":"violates","seconds":10.1,"cpu_seconds":10,"megabytes":9,"time_limit":10,"memory_limit":4096,"fingerprint":"00","message":""}"#;
    let folder = Folder::with(&[("a.csv", csv), ("b.jsonl", &format!("{jsonl}\n")), ("c.jsonl", "{\"version\":2}\n")]);
    let run = folder.run("bench --merge a.csv b.jsonl a.csv --format json --plot p.svg").exits(0);
    assert_eq!(run.json()["contenders"][0]["par2"], json!(10.75));
    assert!(folder.read("p.svg").contains(">a&lt;b (1/2)<"));
    folder.run("bench --merge c.jsonl").exits(2).says("c.jsonl:1: these results have version 2");
}

#[test]
fn another_file_is_not_taken_for_results() {
    let folder = three_instances();
    for (file, content) in [("x.csv", "a,b\n1,2"), ("x.csv", "a,b\n"), ("x.jsonl", "notes"), ("x.jsonl", "{}\n{")] {
        folder.write(file, content);
        folder.run(&format!("bench m.json -o {file}")).exits(2).says(file);
        assert_eq!(folder.read(file), content);
    }
}

#[test]
#[cfg(unix)]
fn outside_commands_are_checked_limited_and_skipped() {
    let folder = three_instances();
    let commands = r#"--command 'yes=true {data}' --command "slow=sh -c 'sleep 9' {data}" --command "bad=sh -c 'exit 9' {data}"
                      --command 'shex=true {shex}'"#;
    let run = folder.run(&format!("bench m.json --only odd --time-limit 1 -o r.jsonl {commands}")).exits(1);
    let statuses: Vec<_> = records(&folder, "r.jsonl").iter().skip(1).map(|record| record["status"].clone()).collect();
    assert_eq!(statuses, ["wrong", "timeout", "error", "skipped"]);
    assert!(run.stdout.contains("odd-cycle brave yes: WRONG: conforms, but violates is expected"), "{run:?}");
}

#[test]
fn a_sat_solver_answers_the_encoded_questions() {
    if has_tool("cadical") {
        let folder = three_instances();
        folder.run("bench m.json --config 'plain=--disable symmetry' --command 'cadical -q {cnf}' -o r.jsonl").exits(0);
        let records = records(&folder, "r.jsonl");
        assert!(records.len() == 8 && records.iter().all(|record| record["status"] == "solved"), "{records:?}");
    }
}

#[test]
fn mistakes_are_refused_before_any_run() {
    let folder = three_instances();
    folder.run("bench m.json --set full").exits(2).says("no set \"full\"");
    folder.run("bench m.json --config 'x=--no-such'").exits(2).says("--no-such");
    folder.run("bench m.json --config a= --config a=").exits(2).says("used twice");
    folder.run("bench m.json --shard 0/2").exits(2).says("from 1 to N");
    for (entry, cause) in [
        (json!({"name": "../up", "folder": ".", "expected": {"gfp": null}}), "a name is"),
        (json!({"name": "a", "expected": {"gfp": null}}), "exactly one of"),
        (json!({"name": "a", "folder": ".", "expected": {"bold": null}}), "\"bold\" is not"),
        (json!({"name": "a", "generate": "nothing", "expected": {"gfp": null}}), "nothing"),
    ] {
        folder.write("m.json", json!({"version": 1, "instances": [entry]}).to_string());
        folder.run("bench m.json").exits(2).says(cause);
    }
}
