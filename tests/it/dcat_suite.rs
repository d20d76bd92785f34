//! The DCAT-AP examples against each of its shapes files, compared with pySHACL.

use crate::common::{Folder, Run, has_tool, shapesat, suite};
use crate::shacl_suite::{Document, SH, iri};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.is_file() && !file.ends_with("context.jsonld"));
    files.sort();
    files
}

/// Most JSON-LD examples name the suite's own context by its URL. Neither tool is to fetch it, so it is put in.
///
/// pySHACL's parser applies the scoped context of only one type of a node, where JSON-LD 1.1 applies them
/// all (step 11 of its expansion algorithm). So its copy is `pooled`: such a node embeds those contexts.
fn self_contained(example: &Path, scratch: &Folder, pooled: bool) -> PathBuf {
    let json = |path: &Path| serde_json::from_slice::<Value>(&std::fs::read(path).unwrap()).unwrap();
    if example.extension().is_none_or(|extension| extension != "jsonld") {
        return example.to_owned();
    }
    let mut document = json(example);
    if !document["@context"].is_object() {
        document["@context"] = json(&example.with_file_name("context.jsonld"))["@context"].take();
    }
    if pooled {
        let context = document["@context"].clone();
        let nodes = document.get_mut("@graph").and_then(Value::as_array_mut).into_iter().flatten();
        for node in nodes.filter(|node| node["@type"].is_array()) {
            let types = node["@type"].as_array().unwrap().iter();
            node["@context"] = types.filter_map(|class| context[class.as_str()?].get("@context").cloned()).collect();
        }
    }
    scratch.write(&format!("{pooled}/{}", example.file_name().unwrap().display()), document.to_string())
}

/// Every field of every result but the message, with blank nodes unlabelled.
fn results(run: &Run) -> Vec<Vec<String>> {
    let report = Document::parse(&run.stdout, "http://report.invalid/").unwrap();
    let field = |result: &_, name: &str| {
        let shown = |value: &oxrdf::Term| {
            if name == "resultPath" || !value.is_blank_node() { report.unfolded(value) } else { "[]".into() }
        };
        report.objects(result, &iri(SH, name)).iter().map(shown).collect::<String>()
    };
    let names = ["focusNode", "resultPath", "value", "resultSeverity", "sourceConstraintComponent", "sourceShape"];
    // Results that are only details of other results do not count.
    let listed = report.objects(&report.instances(&iri(SH, "ValidationReport"))[0], &iri(SH, "result"));
    let mut results: Vec<Vec<String>> =
        listed.iter().map(|result| names.map(|name| field(result, name)).into()).collect();
    results.sort();
    results
}

#[test]
fn results_equal_those_of_pyshacl() {
    let Some(root) = suite("SHAPESAT_DCAT_SUITE").filter(|_| has_tool("pyshacl")) else { return };
    let (scratch, mut compared, mut differences) = (Folder::new(), Vec::new(), Vec::new());
    for example in files(&root.join("examples")) {
        let [data, their_data] = [false, true].map(|pooled| self_contained(&example, &scratch, pooled));
        for shapes in files(&root) {
            let (shapes, data) = (shapes.to_str().unwrap(), data.to_str().unwrap());
            let ours = shapesat(["validate", "--format", "turtle", "-s", shapes, "-d", data]);
            let format = if data.ends_with(".jsonld") { "json-ld" } else { "turtle" };
            let theirs: Run = Command::new("pyshacl")
                .args(["-f", "turtle", "-df", format, "-s", shapes])
                .arg(&their_data)
                .output()
                .unwrap()
                .into();
            if ours.status == 2 && theirs.status != 0 && theirs.stdout.is_empty() {
                let position = regex::Regex::new(&format!(r"{}:\d+:\d+: ", regex::escape(data))).unwrap();
                assert!(position.is_match(&ours.stderr), "{}", ours.stderr);
            } else if ours.status == theirs.status && results(&ours) == results(&theirs) {
                compared.push(results(&ours).len());
            } else {
                differences.push(format!("{shapes} on {data}: exit statuses {} and {}", ours.status, theirs.status));
            }
        }
    }
    println!("{} reports with {} results are equal", compared.len(), compared.iter().sum::<usize>());
    assert!(!compared.is_empty() && differences.is_empty(), "{}", differences.join("\n"));
}
