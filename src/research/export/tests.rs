//! clingo's answer sets against the plain evaluator's correct assignments.

use super::*;
use crate::check::Evaluator;
use crate::testing::{self, Case, Dialect, Pairs, Size};
use std::process::Command;

/// Prints, for a JSON list of programs, the list of each one's answer sets. A message from clingo is a failure.
const SOLVE: &str = "
import clingo, json, sys
def answer_sets(program):
    messages = []
    control = clingo.Control(['0'], logger=lambda _, message: messages.append(message))
    control.add(program)
    control.ground()
    assert not messages, messages
    with control.solve(yield_=True) as models:
        return [[[term.string for term in atom.arguments] for atom in m.symbols(shown=True)] for m in models]
print(json.dumps([answer_sets(program) for program in json.load(open(sys.argv[1], encoding='utf-8'))]))
";

fn program(case: &Case, query: Query) -> Result<String> {
    let mut text = Vec::new();
    write_asp(&case.instance(), query, &Cancel::new(), &mut text)?;
    Ok(String::from_utf8(text).unwrap())
}

fn assignments(case: &Case, query: Query) -> Vec<Pairs> {
    let (mut meaning, instance) = (testing::meaning(&case.schema, &case.graph), case.instance());
    if query.is_stable() {
        let models = Evaluator::new(&instance, &Cancel::new()).stable_models().unwrap();
        meaning.models.retain(|kept| models.iter().any(|model| testing::texts(&instance, model.pairs()) == *kept));
    }
    let wanted = |model: &Pairs| {
        query.semantics().is_none_or(|semantics| meaning.targets.is_subset(model) == semantics.is_brave())
    };
    meaning.models.iter().filter(|model| wanted(model)).cloned().collect()
}

fn compare_with_clingo(cases: &[(Case, Query)]) {
    let python = |script: &str, file: &std::path::Path| Command::new("python3").args(["-c", script]).arg(file).output();
    let file = tempfile::NamedTempFile::new().unwrap();
    if !python("import clingo", file.path()).is_ok_and(|output| output.status.success()) {
        writeln!(std::io::stderr(), "skipped: a test that needs clingo, which python3 cannot import").unwrap();
        return;
    }
    let programs: Vec<String> = cases.iter().map(|(case, query)| program(case, *query).unwrap()).collect();
    std::fs::write(&file, serde_json::to_vec(&programs).unwrap()).unwrap();
    let output = python(SOLVE, file.path()).unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let found: Vec<Vec<Pairs>> = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(found.len(), cases.len());
    for ((case, query), mut answer_sets) in cases.iter().zip(found) {
        answer_sets.sort();
        assert_eq!(answer_sets, assignments(case, *query), "{query:?} {case}");
    }
}

fn case(schema: &str, turtle: &str) -> Case {
    Case { schema: testing::schema(schema), graph: testing::graph(turtle) }
}

fn random_cases(queries: [Query; 4]) -> Vec<(Case, Query)> {
    let of_dialect =
        |dialect| (0..24).map(move |seed| (testing::random(dialect, Size::TINY, seed), queries[seed as usize % 4]));
    Dialect::ALL.into_iter().flat_map(of_dialect).collect()
}

#[test]
fn answer_sets_are_the_correct_assignments() {
    compare_with_clingo(&random_cases([Query::Models, Query::Models, Query::Brave, Query::Cautious]));
}

#[test]
fn answer_sets_are_the_stable_assignments() {
    let (mut cases, all) = (
        random_cases([Query::StableModels, Query::StableModels, Query::StableBrave, Query::StableCautious]),
        24 * Dialect::ALL.len(),
    );
    let is_exported = |error: crate::Error| !error.to_string().contains("negated triple expression");
    cases.retain(|(case, query)| program(case, *query).err().is_none_or(is_exported));
    assert!(cases.len() > all * 3 / 4, "{} of {all}", cases.len());
    let loops = ["forall :p . S", "not not S", "not atmost 0 :p . S", "{ :p . S ; any }", "{ :p . S* ; ^other()* }"];
    cases.extend(loops.map(|shape| (case(&format!("shape S = {shape}"), ":a :p :a ."), Query::StableModels)));
    compare_with_clingo(&cases);
}

#[test]
fn awkward_terms_large_bounds_and_wide_nodes_are_exact() {
    let wide: String = (0..40).map(|i| format!(":hub :p {i} ; :q{i} :hub . ")).collect();
    let cases = [
        case("shape S = literal shape T = exists :p . S", r#":a :p "a\"b\\n\n\t%).", "é😀"@en, [] ."#),
        case("shape S = atmost 99999999999 :p . S shape T = { :p . true{0,99999999999} ; any }", ":a :p :a ."),
        case("shape S = exists :p* . test(:end)", ":a :p :b . :b :p :a ."),
        case(
            "shape S = { :p . literal{10,20} ; :p . test(7) ; :p . true{19} ; (:r . true ; :s . true)? ; any }",
            &wide,
        ),
        case("shape S = true", ""),
    ];
    compare_with_clingo(&cases.map(|case| (case, Query::Models)));
}

#[test]
fn a_repeated_group_on_many_edges_is_refused() {
    let wide: String = (0..6).map(|i| format!(":hub :p {i} ; :q {i} . ")).collect();
    let error = program(&case("shape S = { (:p . true ; :q . true)* }", &wide), Query::Models).unwrap_err();
    assert_eq!(error.kind(), crate::ErrorKind::Refused);
    assert!(error.to_string().contains(":hub has 12"), "{error}");
}
