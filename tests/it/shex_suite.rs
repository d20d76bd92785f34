//! The ShEx test suite (`shexSpec/shexTest`), run from its manifests through the binary.

use crate::common::{Folder, Run, shapesat, suite};
use crate::translate::Survey;
use serde_json::{Value, json};
use std::io::Write;
use std::path::Path;

fn read_json(path: &Path) -> Value {
    let text = std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    serde_json::from_str(&text).expect("the file is JSON")
}

/// Runs `check` on every entry of one folder's manifest. It returns what is wrong, if anything is.
fn run_manifest(part: &str, check: impl Fn(&Path, &Value, &Folder) -> Option<String>) {
    let Some(folder) = suite("SHAPESAT_SHEX_SUITE").map(|root| root.join(part)) else { return };
    let (manifest, scratch) = (read_json(&folder.join("manifest.jsonld")), Folder::new());
    let entries = manifest["@graph"][0]["entries"].as_array().expect("a list of entries");
    let fault = |entry: &Value| Some(format!("{}: {}", entry["name"], check(&folder, entry, &scratch)?));
    let failures: Vec<String> = entries.iter().filter_map(fault).collect();
    let _ = writeln!(std::io::stderr(), "ShEx {part}: {} of {} pass", entries.len() - failures.len(), entries.len());
    assert!(!entries.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}

/// The flags that name the files of a validation test.
fn inputs(folder: &Path, action: &Value, scratch: &Folder) -> Vec<String> {
    let file = |key: &str| action[key].as_str().map(|name| folder.join(name).display().to_string());
    let association = || {
        let shape = action.get("shape").cloned().unwrap_or(json!("START"));
        scratch.write("map.json", json!([{"node": action["focus"], "shape": shape}]).to_string()).display().to_string()
    };
    let mut arguments = Vec::new();
    arguments.extend(
        ["schema", "shapeExterns", "semActs"].into_iter().filter_map(file).map(|path| format!("--schema={path}")),
    );
    arguments.extend(file("data").map(|path| format!("--data={path}")));
    arguments.push(format!("--map={}", file("map").unwrap_or_else(association)));
    // A relative focus or shape means what it means in the data and the schema, which lie beside the manifest.
    if [&action["focus"], &action["shape"]].iter().filter_map(|term| term.as_str()).any(|iri| !iri.contains(':')) {
        arguments.push("--base=http://example.org/validation/manifest".to_owned());
    }
    arguments
}

fn validate(folder: &Path, action: &Value, scratch: &Folder) -> Run {
    shapesat(["validate", "--format=json"].map(String::from).into_iter().chain(inputs(folder, action, scratch)))
}

/// The failing pairs of a results file, as a report gives them.
fn expected_violations(results: &Value) -> Vec<(Value, Value)> {
    let bracketed = |iri: &str| json!(format!("<{iri}>"));
    let mut pairs = Vec::new();
    for (node, verdicts) in results.as_object().expect("results by node") {
        let failing = verdicts.as_array().expect("a list").iter().filter(|verdict| verdict["result"] == false);
        pairs.extend(failing.map(|verdict| (bracketed(verdict["shape"].as_str().expect("an IRI")), bracketed(node))));
    }
    pairs
}

#[test]
fn validation() {
    run_manifest("validation", |folder, entry, scratch| {
        let run = validate(folder, &entry["action"], scratch);
        if run.status != i32::from(entry["@type"] == "sht:ValidationFailure") {
            return Some(format!("{run:?}"));
        }
        let report = run.json();
        let violations = report["violations"].as_array().expect("a list");
        let listed =
            |(shape, node): &(Value, Value)| violations.iter().any(|v| v["shape"] == *shape && v["node"] == *node);
        let results = entry["result"].as_str().filter(|_| entry["action"].get("map").is_some());
        let expected = results.map(|results| expected_violations(&read_json(&folder.join(results))));
        let agrees = expected.is_none_or(|pairs| pairs.len() == violations.len() && pairs.iter().all(listed));
        let explained = violations.iter().all(|violation| violation["reasons"][0].is_string());
        (!agrees || !explained || report["targets"] == 0).then_some(run.stdout)
    });
}

/// Each schema is refused with a message that points into it.
fn refuses_all(part: &str, flags: fn(&str) -> &'static str) {
    run_manifest(part, |folder, entry, scratch| {
        let name = entry["shex"].as_str().expect("a file name");
        scratch.write("empty.nt", "");
        let mut command = scratch.command(&format!("validate --data empty.nt {} --schema", flags(name)));
        let run = Run::from(command.arg(folder.join(name)).output().expect("the binary runs"));
        (run.status != 2 || !run.stderr.contains(&format!("{name}:"))).then(|| format!("{run:?}"))
    });
}

/// `\b` in a pattern is read as a word boundary, with a warning.
#[test]
fn negative_syntax() {
    refuses_all(
        "negativeSyntax",
        |name| if name == "1literalPattern_with_ECHAR_escape_b.shex" { "--strict" } else { "" },
    );
}

#[test]
fn negative_structure() {
    refuses_all("negativeStructure", |_| "--strict");
}

#[test]
fn translations_keep_their_verdicts() {
    let Some(folder) = suite("SHAPESAT_SHEX_SUITE").map(|root| root.join("validation")) else { return };
    let (manifest, scratch, mut survey) =
        (read_json(&folder.join("manifest.jsonld")), Folder::new(), Survey::default());
    for entry in manifest["@graph"][0]["entries"].as_array().expect("a list of entries") {
        let inputs = inputs(&folder, &entry["action"], &scratch);
        let only = |flags: &[&str]| -> Vec<String> {
            inputs.iter().filter(|input| flags.iter().any(|flag| input.starts_with(flag))).cloned().collect()
        };
        let status = i32::from(entry["@type"] == "sht:ValidationFailure");
        survey.add("shacl", &only(&["--schema", "--map", "--base"]), &only(&["--data", "--base"]), status);
    }
    survey.finish("ShEx tests");
}
