//! The reductions against brute force, in every language, and on the public colouring suite.

use crate::common::{Folder, Run, suite};
use std::collections::BTreeSet;
use std::path::Path;

const ALL: &[&str] = &["ssl", "shacl", "shex"];
const WITH_TRIPLE_EXPRESSIONS: &[&str] = &["ssl", "shex"];
const ROUNDS: u64 = 30;

/// A linear congruential generator.
pub(crate) struct Dice(pub(crate) u64);

impl Dice {
    pub(crate) fn below(&mut self, bound: i64) -> i64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as i64 % bound
    }

    /// With repeated and opposite literals, and now and then an empty clause.
    fn clauses(&mut self, variables: i64, most: i64) -> Vec<Vec<i64>> {
        let clause = |dice: &mut Self| {
            let width = if dice.below(80) == 0 { 0 } else { 2 + dice.below(2) };
            (0..width).map(|_| (1 + dice.below(variables)) * (1 - 2 * dice.below(2))).collect()
        };
        (0..self.below(most)).map(|_| clause(self)).collect()
    }
}

fn line(numbers: impl IntoIterator<Item = i64>) -> String {
    numbers.into_iter().map(|number| format!("{number} ")).collect::<String>() + "0\n"
}

fn dimacs(variables: i64, prefix: &str, clauses: &[Vec<i64>]) -> String {
    let body: String = clauses.iter().map(|clause| line(clause.iter().copied())).collect();
    format!("p cnf {variables} {}\n{prefix}{body}", clauses.len())
}

/// Every valuation as its literals, from the lexicographically greatest down.
fn valuations(variables: i64) -> impl Iterator<Item = Vec<i64>> {
    (0..1 << variables)
        .map(move |bits| (1..=variables).map(|x| if bits >> (variables - x) & 1 == 0 { x } else { -x }).collect())
}

fn models(variables: i64, clauses: &[Vec<i64>]) -> Vec<Vec<i64>> {
    let satisfies =
        |valuation: &Vec<i64>| clauses.iter().all(|clause| clause.iter().any(|lit| valuation.contains(lit)));
    valuations(variables).filter(satisfies).collect()
}

fn numbers(run: &Run, field: &str) -> Option<Vec<i64>> {
    serde_json::from_value(run.json()[field].clone()).unwrap()
}

/// Runs a reduction in each language and checks the verdict. Gives what each read back from its witness.
fn solve(reduction: &str, text: &str, languages: &[&str], yes: bool) -> Vec<Option<Vec<i64>>> {
    let folder = Folder::with(&[("problem", text)]);
    let solution = |language| {
        let run = folder.run(&format!("reduce {reduction} problem --to {language} --solve --format json"));
        assert_eq!(run.status, i32::from(!yes), "{language}\n{text}{run:?}");
        numbers(&run, "colouring").or(numbers(&run, "valuation"))
    };
    languages.iter().map(solution).collect()
}

/// Runs the seeded rounds, and checks that both answers came up.
fn rounds(mut round: impl FnMut(&mut Dice) -> bool) {
    let mut dice = Dice(1);
    let yes = (0..ROUNDS).filter(|_| round(&mut dice)).count() as u64;
    assert!((ROUNDS / 6..=ROUNDS * 5 / 6).contains(&yes), "{yes} of {ROUNDS} had the answer yes");
}

fn is_proper(colouring: &[i64], colours: i64, edges: &[(i64, i64)]) -> bool {
    colouring.iter().all(|colour| (1..=colours).contains(colour))
        && edges.iter().all(|&(u, v)| colouring[u as usize - 1] != colouring[v as usize - 1])
}

#[test]
fn colouring_agrees_with_brute_force() {
    rounds(|dice| {
        let (vertices, colours) = (2 + dice.below(5), dice.below(5));
        let mut edges: Vec<_> =
            (0..dice.below(14)).map(|_| (1 + dice.below(vertices), 1 + dice.below(vertices))).collect();
        edges.retain(|(u, v)| u != v || dice.below(12) == 0);
        let decode = |code: i64| (0..vertices as u32).map(|v| 1 + code / colours.pow(v) % colours).collect::<Vec<_>>();
        let yes = (0..colours.pow(vertices as u32)).any(|code| is_proper(&decode(code), colours, &edges));
        let body: String = edges.iter().map(|(u, v)| format!("e {u} {v}\n")).collect();
        let text = format!("p edge {vertices} {}\n{body}", edges.len());
        for colouring in solve(&format!("colouring --colours {colours}"), &text, ALL, yes) {
            assert_eq!(colouring.is_some_and(|colouring| is_proper(&colouring, colours, &edges)), yes);
        }
        yes
    });
}

#[test]
fn sat_agrees_with_brute_force() {
    rounds(|dice| {
        let variables = 1 + dice.below(5);
        let clauses = dice.clauses(variables, 25);
        let models = models(variables, &clauses);
        for valuation in solve("sat", &dimacs(variables, "", &clauses), ALL, !models.is_empty()) {
            assert!(valuation.map_or(models.is_empty(), |valuation| models.contains(&valuation)));
        }
        !models.is_empty()
    });
}

#[test]
fn exists_forall_agrees_with_brute_force() {
    rounds(|dice| {
        let universal = dice.below(4);
        let variables = (universal + dice.below(4)).max(1);
        let clauses = dice.clauses(variables, 10);
        let models = models(variables, &clauses);
        let refuting: Vec<_> =
            valuations(universal).filter(|outer| !models.iter().any(|model| model.starts_with(outer))).collect();
        let text =
            dimacs(variables, &format!("a {}e {}", line(1..=universal), line(universal + 1..=variables)), &clauses);
        for valuation in solve("exists-forall", &text, WITH_TRIPLE_EXPRESSIONS, !refuting.is_empty()) {
            assert!(valuation.map_or(refuting.is_empty(), |valuation| refuting.contains(&valuation)), "{text}");
        }
        !refuting.is_empty()
    });
}

#[test]
fn lexmax_agrees_with_brute_force() {
    rounds(|dice| {
        let variables = 1 + dice.below(6);
        let clauses = dice.clauses(variables, 14);
        let greatest = models(variables, &clauses).into_iter().next();
        let yes = greatest.as_ref().is_some_and(|model| model.contains(&variables));
        for valuation in solve("lexmax", &dimacs(variables, "", &clauses), WITH_TRIPLE_EXPRESSIONS, yes) {
            assert_eq!(valuation, greatest, "{clauses:?}");
        }
        yes
    });
}

const TRIANGLE: &str = "p edge 3 3\ne 1 2\ne 2 3\ne 3 1\n";

#[test]
fn a_model_is_read_back_as_a_colouring() {
    let folder = Folder::with(&[("g.col", TRIANGLE), ("none.json", "{\"assignment\": {}}"), ("empty.json", "")]);
    let written =
        folder.run("reduce colouring g.col --colours 3 --to shacl --output a/b --format json").exits(0).json();
    assert_eq!(written, serde_json::json!({"schema": "a/b/schema.ttl", "data": "a/b/data.nt", "semantics": "brave"}));
    folder.run("models -s a/b/schema.ttl -d a/b/data.nt --conforming --limit 2 --format json -o m.json").exits(0);
    let run = folder.run("reduce colouring g.col --colours 3 --witness m.json --format json").exits(0);
    assert!(is_proper(&numbers(&run, "colouring").unwrap(), 3, &[(1, 2), (2, 3), (3, 1)]));
    folder.run("reduce colouring g.col --colours 3 --witness none.json").exits(1);
    folder.run("reduce colouring g.col --colours 3 --witness empty.json").exits(2).says("no assignment");
}

#[test]
fn a_refusal_writes_nothing() {
    let folder = Folder::with(&[("f.cnf", "p cnf 1 2\n1 0\n"), ("g.col", "p edge 2 1\ne 1 3\n")]);
    folder.run("reduce lexmax f.cnf --to shacl -o out").exits(2).says("SHACL lacks");
    folder.run("reduce sat f.cnf --strict -o out").exits(2).says("declares 2 clauses");
    folder.run("reduce colouring g.col --colours 2 -o out").exits(2).says("g.col:2:5");
    assert!(!folder.path().join("out").exists());
}

#[test]
fn a_comment_may_be_in_an_old_encoding() {
    let folder = Folder::new();
    folder.write("f.cnf", b"c G\xf6del\np cnf 2 2\n-1 0 2 0\n");
    assert_eq!(folder.run("reduce sat f.cnf --solve").exits(0).stdout, "c the formula is satisfiable\nv -1 2 0\n");
}

#[test]
fn the_encodings_folder_has_what_the_tool_writes() {
    let folder = Folder::with(&[("g.col", TRIANGLE), ("f.cnf", "p cnf 0 0\n")]);
    let commands = [
        ("colouring", "reduce colouring g.col --colours 3"),
        ("sat", "reduce sat f.cnf"),
        ("kernel", "generate kernel"),
        ("threshold", "generate threshold"),
        ("reach", "generate chain"),
        ("hub", "generate hub"),
        ("hamilton", "generate hamilton"),
        ("game", "generate game"),
    ];
    for (stem, command) in commands {
        ALL.iter().for_each(|language| drop(folder.run(&format!("{command} --to {language} -o .")).exits(0)));
        for file in ["schema.ssl", "schema.ttl", "schema.shex", "targets.sm"] {
            let kept = Path::new("encodings").join(stem).with_extension(Path::new(file).extension().unwrap());
            assert_eq!(folder.read(file), std::fs::read_to_string(&kept).unwrap(), "{}", kept.display());
        }
    }
}

#[test]
fn the_dimacs_graphs_have_their_chromatic_numbers() {
    let Some(graphs) = suite("SHAPESAT_COLOURING_SUITE") else { return };
    let questions = [
        ("myciel4", 4, false),
        ("myciel4", 5, true),
        ("queen5_5", 4, false),
        ("queen5_5", 5, true),
        ("le450_5a", 5, true),
    ];
    for (graph, colours, yes) in questions {
        let text = std::fs::read_to_string(graphs.join(graph).with_extension("col")).unwrap();
        let ends = text.lines().filter_map(|line| line.strip_prefix("e ")?.trim().split_once(' '));
        let edges: Vec<_> = ends.map(|(u, v)| (u.parse().unwrap(), v.parse().unwrap())).collect();
        let folder = Folder::with(&[("g.col", &text)]);
        let reduce = format!("reduce colouring g.col --colours {colours} --strict --output .");
        folder.run(&reduce).exits(0);
        folder.run("validate --schema schema.ssl --data data.nt").exits(i32::from(!yes));
        if yes {
            let colouring =
                numbers(&folder.run(&format!("{reduce} --solve --format json")).exits(0), "colouring").unwrap();
            assert!(!edges.is_empty() && is_proper(&colouring, colours, &edges), "{graph}");
        }
    }
}

#[test]
fn the_worked_example_has_the_four_textbook_clauses() {
    let folder = Folder::with(&[("edge.col", "p edge 2 1\ne 1 2\n")]);
    folder.run("reduce colouring edge.col --colours 2 --output .").exits(0);
    let encode = "encode -s schema.ssl -d data.nt --query brave --disable symmetry,stripping --format json";
    let encoding = folder.run(encode).exits(0).json();
    let variable = |shape: &str, vertex: &str| {
        let mut atoms = encoding["atoms"].as_array().unwrap().iter();
        let atom =
            atoms.find(|atom| atom["shape"] == shape && atom["node"] == format!("<http://example.org/{vertex}>"));
        atom.unwrap()["variable"].as_i64().unwrap()
    };
    let [[a, b], [c, d]] = ["v1", "v2"].map(|vertex| ["Colour1", "Colour2"].map(|shape| variable(shape, vertex)));
    let clauses: BTreeSet<BTreeSet<i64>> = serde_json::from_value(encoding["clauses"].clone()).unwrap();
    assert_eq!(clauses, [[a, b], [-a, -c], [-b, -d], [c, d]].map(BTreeSet::from).into());
}
