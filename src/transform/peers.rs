//! Other validators must read our translations as we do. This test runs pySHACL and rudof where Python has them.

use super::translate;
use crate::Cancel;
use crate::check::Evaluator;
use crate::engine::solve::Semantics;
use crate::schema::{Language, Selector, Shape, Target};
use crate::support::source::Origin;
use crate::testing::{self, Case, Dialect, Size};
use std::io::Write;
use std::path::Path;
use std::process::Command;

/// Prints a line for each schema file: its path, and whether the data beside it conforms.
const SCRIPT: &str = "
import pathlib, sys, pyrudof, pyshacl
for schema in map(pathlib.Path, sys.argv[1:]):
    data = str(schema.with_suffix('.nt'))
    if schema.suffix == '.ttl':
        conforms = pyshacl.validate(data, shacl_graph=str(schema), max_validation_depth=100)[0]
    else:
        rudof = pyrudof.Rudof(pyrudof.RudofConfig())
        rudof.read_data(data)
        rudof.read_shex(str(schema))
        rudof.read_shapemap(str(schema.with_suffix('.sm')))
        conforms = rudof.validate_shex().conforms
    print(schema, conforms)
";

/// A schema without recursion, whose one target is its last name at a node of the graph.
fn sample(dialect: Dialect, seed: u64) -> Case {
    let mut case = testing::random_acyclic(dialect, Size { names: 2, depth: 2, ..Size::TINY }, seed);
    let focus = case.graph.view(case.graph.triples().next().unwrap().0).to_term();
    let selector = Selector::Shape(case.schema.add(Shape::Among(vec![focus])));
    case.schema.targets = vec![Target { name: case.schema.names().last().unwrap(), selector, origin: Origin::Unknown }];
    case
}

/// Writes the translations that exist, and gives the lines that the script should print for them.
fn write(case: &Case, stem: &Path) -> Vec<String> {
    let (instance, graph) = (case.instance(), &case.graph);
    let evaluator = Evaluator::new(&instance, &Cancel::new());
    let conforms = if evaluator.violations(&evaluator.lfp().unwrap()).unwrap().is_empty() { "True" } else { "False" };
    let triples =
        graph.triples().map(|(s, p, o)| format!("{} {} {} .\n", graph.text(s), graph.predicate_iri(p), graph.text(o)));
    std::fs::write(stem.with_extension("nt"), triples.collect::<String>()).unwrap();
    let line = |(to, semantics, extension)| {
        // A closure would make the ShEx recursive.
        let translation =
            translate(&case.schema, to, semantics).ok().filter(|made| !made.schema.contains("_avoids"))?;
        std::fs::write(stem.with_extension(extension), translation.schema).unwrap();
        std::fs::write(stem.with_extension("sm"), translation.map).unwrap();
        Some(format!("{} {conforms}", stem.with_extension(extension).display()))
    };
    [(Language::Shacl, Semantics::Gfp, "ttl"), (Language::Shex, Semantics::Lfp, "shex")]
        .into_iter()
        .filter_map(line)
        .collect()
}

#[test]
fn pyshacl_and_rudof_agree_on_translations_without_recursion() {
    let python = |script: &str| {
        let mut command = Command::new("python3");
        command.args(["-c", script]);
        command
    };
    if !python("import pyrudof, pyshacl").output().is_ok_and(|output| output.status.success()) {
        return writeln!(std::io::stderr(), "skipped: a test that needs the Python packages pyshacl and pyrudof")
            .unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let mut expected = Vec::new();
    for dialect in [Dialect::Simple, Dialect::Paths, Dialect::Shex] {
        for seed in super::tests::seeds(30) {
            expected.extend(write(&sample(dialect, seed), &folder.path().join(format!("{dialect:?}{seed}"))));
        }
    }
    let output = python(SCRIPT).args(expected.iter().map(|line| line.rsplit_once(' ').unwrap().0)).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    let differing: Vec<_> = expected.iter().filter(|&line| !printed.lines().any(|said| said == line)).collect();
    let count = |ending: &str| expected.iter().filter(|line| line.ends_with(ending)).count();
    let counts = [".ttl True", ".ttl False", ".shex True", ".shex False"].map(|ending| (ending, count(ending)));
    println!("{counts:?}");
    assert!(counts.iter().all(|&(_, count)| count > 10), "{counts:?}");
    assert!(
        differing.is_empty(),
        "expected {differing:#?} in {:?}\n{}",
        folder.keep(),
        String::from_utf8_lossy(&output.stderr)
    );
}
