//! The test files of *Common Foundations for Recursive Shape Languages* (arXiv:2604.20946), in both
//! languages and under all four semantics. The manifest lists, for each semantics, which targets fail
//! in each correct assignment.

use crate::common::{Folder, shapesat, suite};
use std::collections::BTreeSet;
use std::path::Path;
use yaml_rust2::{Yaml, YamlLoader};

/// These do not say what the manifest was written for: one has `:not` for `sh:not`, and the other
/// negates its `sh:hasValue`.
const MISWRITTEN: [&str; 2] = ["reach2.shapes.ttl", "dual2.shapes.ttl"];

/// The manifest's results for these graphs are those with the triple [`LOOP`], which the files lack:
/// without it `:d` has no successor, so its shape cannot depend on the semantics. It is added here.
const WITHOUT_LOOP: [&str; 2] = ["dual1.ttl", "dual2.ttl"];
const LOOP: &str = "<http://example.org/d> <http://example.org/p> <http://example.org/d> .";

/// Shapes with nodes, in N-Triples syntax.
type Pairs = BTreeSet<(String, String)>;

fn items(list: &Yaml) -> &[Yaml] {
    list.as_vec().map_or(&[], Vec::as_slice)
}

fn text(value: &Yaml) -> &str {
    value.as_str().expect("a string")
}

struct Case<'a>(&'a Yaml);

impl Case<'_> {
    fn iri(&self, name: &Yaml) -> String {
        let namespace = self.0["default_prefix"].as_str().expect("a default prefix");
        format!("<{namespace}{}>", text(name).strip_prefix(':').expect("a name with the default prefix"))
    }

    fn pairs(&self, list: &Yaml) -> Pairs {
        items(list).iter().map(|pair| (self.iri(&pair["shape"]), self.iri(&pair["node"]))).collect()
    }

    fn shape_map(&self) -> String {
        let mut targets = self.pairs(&self.0["pairs"]);
        for shape in items(&self.0["shapes"]) {
            targets.extend(items(&self.0["nodes"]).iter().map(|node| (self.iri(shape), self.iri(node))));
        }
        targets.iter().map(|(shape, node)| format!("{node}@{shape}")).collect::<Vec<_>>().join(",\n")
    }

    /// The lists of violations that may be reported, or `None` if the manifest asks only for a rejection.
    fn accepted(&self, semantics: &str) -> Option<Vec<Pairs>> {
        let models = self.0["expected_results"][semantics]["models"].as_vec()?;
        let failing: Vec<Pairs> = models.iter().map(|model| self.pairs(&model["failing"])).collect();
        let is_minimal = |pairs: &&Pairs| !failing.iter().any(|other| other.is_subset(pairs) && other != *pairs);
        Some(match semantics {
            "cautious" => vec![failing.iter().flatten().cloned().collect()],
            _ => failing.iter().filter(is_minimal).cloned().collect(),
        })
    }

    fn check(&self, schema: &Path, data: &Path, semantics: &str) {
        let folder = Folder::new();
        let map = folder.write("targets.sm", self.shape_map());
        let missing = if WITHOUT_LOOP.iter().any(|file| data.ends_with(file)) { LOOP } else { "" };
        let data = &folder.write("data.ttl", format!("{}\n{missing}", std::fs::read_to_string(data).unwrap()));
        let [schema, data, map] = [schema, data, &map].map(|path| path.to_str().unwrap());
        let run =
            shapesat(["validate", "-s", schema, "-d", data, "-m", map, "--semantics", semantics, "--format", "json"]);
        let Some(accepted) = self.accepted(semantics) else {
            let is_refusal = run.status == 2 && semantics.ends_with("fp") && run.stderr.contains("stratified");
            let is_vacuous = run.status == 4 && semantics == "cautious";
            return assert!(run.status == 1 || is_refusal || is_vacuous, "{schema} under {semantics}: {run:?}");
        };
        let field = |entry: &serde_json::Value, name: &str| entry[name].as_str().unwrap().to_owned();
        let report = run.json();
        let violations: Pairs = report["violations"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| (field(entry, "shape"), field(entry, "node")))
            .collect();
        assert!(accepted.contains(&violations), "{schema} under {semantics}: {violations:?} is not among {accepted:?}");
        run.exits(i32::from(!violations.is_empty()));
    }
}

/// Runs the cases that name a schema under `file_key`, in the folder under `folder_key`.
fn run_cases(folder_key: &str, file_key: &str) {
    let Some(root) = suite("SHAPESAT_RECURSION_SUITE") else { return };
    let documents = YamlLoader::load_from_str(&std::fs::read_to_string(root.join("manifest.yaml")).unwrap()).unwrap();
    let (manifest, mut count) = (&documents[0], 0);
    for case in items(&manifest["tests"]) {
        let Some(file) = case[file_key].as_str().filter(|file| !MISWRITTEN.contains(file)) else { continue };
        let schema = root.join(text(&manifest[folder_key])).join(file);
        let data = root.join(text(&manifest["rdf_folder"])).join(text(&case["data_graph"]));
        for semantics in ["lfp", "gfp", "brave", "cautious"] {
            Case(case).check(&schema, &data, semantics);
        }
        count += 1;
    }
    println!("{count} cases pass");
    assert!(count > 0, "the manifest has no case with a {file_key}");
}

#[test]
fn shacl_cases_give_the_results_of_the_manifest() {
    run_cases("shacl_folder", "shapes_graph");
}

#[test]
fn shex_cases_give_the_results_of_the_manifest() {
    run_cases("shex_folder", "shex_file");
}
