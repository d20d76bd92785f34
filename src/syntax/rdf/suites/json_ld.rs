//! `w3c/json-ld-api`: the tests of conversion to RDF. An error must have the expected code.
//!
//! The tests that fail must be exactly those that the manual lists.

use super::{compare, read, say, suite};
use crate::syntax::rdf::RdfFormat;
use crate::syntax::resolver::Resolver;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;

#[test]
fn the_manual_lists_the_tests_of_json_ld_that_fail() {
    let Some(folder) = suite("SHAPESAT_JSON_LD_SUITE") else { return };
    let manifest: Value =
        serde_json::from_slice(&std::fs::read(folder.join("toRdf-manifest.jsonld")).unwrap()).unwrap();
    let (tests, published_at) = (manifest["sequence"].as_array().unwrap(), manifest["baseIri"].as_str().unwrap());
    let name = |test: &Value| test["@id"].as_str().unwrap().trim_start_matches('#').to_owned();
    let failures: BTreeMap<String, String> =
        tests.iter().filter_map(|test| Some((name(test), run(test, &folder, published_at).err()?))).collect();
    let count = format!("{} of {}", tests.len() - failures.len(), tests.len());
    say(&format!("JSON-LD suite: {count} pass"));

    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/input.md")).unwrap();
    let surprises: Vec<String> = tests
        .iter()
        .map(name)
        .filter(|name| failures.contains_key(name) != manual.contains(&format!("`{name}`")))
        .map(|name| format!("{name}: {}", failures.get(&name).map_or("it passes, but is listed", String::as_str)))
        .collect();
    assert!(surprises.is_empty(), "{}", surprises.join("\n\n"));
    assert!(manual.contains(&count), "the manual should say {count}");
}

fn run(test: &Value, folder: &Path, published_at: &str) -> Result<(), String> {
    let input = test["input"].as_str().unwrap();
    let base = test["option"]["base"].as_str().map_or(format!("{published_at}{input}"), str::to_owned);
    let resolver = Resolver { mappings: vec![(published_at.to_owned(), folder.to_owned())], ..Resolver::default() };
    match (read(&folder.join(input), RdfFormat::JsonLd, &base, resolver), test["expectErrorCode"].as_str()) {
        (Err(error), Some(code)) if error.to_string().contains(&format!("JSON-LD error \"{code}\"")) => Ok(()),
        (Err(error), _) => Err(error.to_string()),
        (Ok(_), Some(code)) => Err(format!("it is accepted, but has the error {code:?}")),
        (Ok(document), None) => {
            test["expect"].as_str().map_or(Ok(()), |file| compare(&document.graph, &folder.join(file)))
        }
    }
}
