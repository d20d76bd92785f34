//! Which symmetries are found, and how large the clauses are.

use super::*;
use crate::engine::circuit::{Clauses, Signal};
use crate::engine::fixpoint::{Program, Unfolder};
use crate::schema::Instance;
use crate::support::control::Cancel;
use crate::testing;
use std::sync::Arc;

const TRIANGLE_WITH_TAIL: &str = ":a :e :b, :c . :b :e :c . :c :e :d . :top :spy :a, :b, :c, :d .
    :a :self :a . :b :self :b . :c :self :c . :d :self :d .";

/// Grounds the targets. `#` in a line of `each` stands for each of three colours.
fn grounded<T>(each: &str, rest: &str, ask: impl FnOnce(Formula, Vec<Signal>) -> T) -> T {
    let text = ["1", "2", "3"].map(|colour| each.replace('#', colour)).join("\n") + "\n" + rest;
    let (schema, graph, cancel) = (testing::schema(&text), testing::graph(TRIANGLE_WITH_TAIL), Cancel::new());
    let instance = Instance::new(&schema, &graph, &cancel).unwrap();
    let mut unfolder = Unfolder::new(Arc::new(Program::new(&instance).unwrap()), &cancel);
    let targets = unfolder.targets().unwrap();
    let goals = unfolder.pairs(targets).unwrap();
    let bounds = unfolder.finish().unwrap().bounds;
    let mut grounder = Grounder::new(&bounds, true, 0, &cancel);
    let formula = grounder.ground(&Part::whole(&bounds, &goals)).unwrap();
    ask(formula, goals.iter().map(|&goal| grounder.signal(goal)).collect())
}

/// The number of columns and of rows of each class.
fn classes(each: &str, rest: &str) -> Vec<(usize, usize)> {
    grounded(each, rest, |formula, goals| {
        formula.interchangeable(&goals).iter().map(|class| (class.len(), class[0].len())).collect()
    })
}

const FREE: &str = "shape C# = exists :self . C#";
const CLASH: &str = "\nshape Clash# = C# and exists :e . C#";
const COLOURED: &str = "shape Ok = forall :spy . ((C3 or C1 or C2) and not (Clash2 or Clash3) and not Clash1)
    target Ok on test(:top)\n";

#[test]
fn a_colouring_becomes_the_textbook_clauses() {
    let sizes = grounded(&[FREE, CLASH].concat(), COLOURED, |mut formula, goals| {
        let mut clauses = formula.foundation(Clauses::new(true, true), false);
        clauses.assert(&mut formula.circuit, goals[0]);
        (clauses.cnf.variable_count(), clauses.cnf.clause_count())
    });
    assert_eq!(sizes, (4 * 3, 4 + 4 * 3));
}

#[test]
fn colours_are_interchangeable_however_they_are_guessed() {
    for guess in [
        FREE,
        "shape C# = C#",
        "shape C# = not N# shape N# = not C#",
        "shape C# = { :self . C# ; other(:self)* ; ^other()* }",
    ] {
        assert_eq!(classes(&[guess, CLASH].concat(), COLOURED), [(3, 4)], "{guess}");
    }
}

#[test]
fn a_target_takes_its_name_out_of_the_class() {
    assert_eq!(classes(&[FREE, CLASH].concat(), &[COLOURED, "target C2 on test(:a)"].concat()), [(2, 4)]);
}

#[test]
fn names_with_different_definitions_are_not_interchangeable() {
    let guesses = "shape C1 = C1 shape C2 = C2 and not C1 shape C3 = C3 or exists :e . C1\n";
    assert_eq!(classes(CLASH, &[guesses, COLOURED].concat()), []);
}

#[test]
fn recursive_helpers_are_swapped_along() {
    let each = ["shape C# = C# and H# shape H# = H# or forall :e . not C#", CLASH].concat();
    assert!(matches!(classes(&each, COLOURED)[..], [(3, rows)] if rows > 4));
}
