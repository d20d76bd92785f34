//! Boolean networks and argumentation frameworks: their solutions against brute force, and their counts against Ganak.

use crate::common::{Folder, skip};
use crate::reduce::Dice;
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::process::Command;

const LANGUAGES: [(&str, &str); 3] = [("ssl", "schema.ssl"), ("shacl", "schema.ttl"), ("shex", "schema.shex")];
/// With a keyword of `.ssl`, a leading digit and a dot, none of which a bare shape name may have.
const VARIABLES: [&str; 6] = ["p53", "not", "14_3_3", "IL.6", "cell", "Aβ"];

/// A formula's text, and its truth table over all states of [`VARIABLES`].
fn formula(dice: &mut Dice, depth: u32) -> (String, u64) {
    let kind = if depth == 0 { dice.below(8) } else { dice.below(24) };
    let mut operand = || formula(dice, depth - 1);
    match kind {
        0..6 => (VARIABLES[kind as usize].to_owned(), (0..64).map(|state| (state >> kind & 1) << state).sum()),
        6 => ("0".to_owned(), 0),
        7 => ("True".to_owned(), u64::MAX),
        8..14 => {
            let (text, table) = operand();
            (format!("!{text}"), !table)
        }
        14..19 => {
            let [(a, x), (b, y)] = [operand(), operand()];
            (format!("({a}&{b})"), x & y)
        }
        _ => {
            let [(a, x), (b, y), (c, z)] = [operand(), operand(), operand()];
            (format!("( {a} | {b} & {c} )"), x | y & z)
        }
    }
}

/// The lines of `models` for a reduced problem, in each language, with the solution that `--solve` prints.
fn solutions(kind: &str, text: &str, check: impl Fn(Vec<Value>, Value)) {
    let folder = Folder::with(&[("problem", text)]);
    for (language, schema) in LANGUAGES {
        let solved = folder.run(&format!("reduce {kind} problem --to {language} --solve --format json --output ."));
        let models = format!("models -s {schema} -d data.nt");
        let lines = folder.run(&format!("{models} --format json")).exits(0).stdout;
        let lines: Vec<Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!(folder.run(&format!("{models} --count")).stdout, format!("{}\n", lines.len()), "{text}");
        check(
            lines.iter().map(|line| line["assignment"].clone()).collect(),
            solved.exits(lines.is_empty().into()).json(),
        );
    }
}

fn field<'v>(assignment: &'v Value, name: &str) -> &'v Vec<Value> {
    assignment[name].as_array().or(assignment[format!("<http://example.org/{name}>")].as_array()).unwrap()
}

#[test]
fn the_models_of_a_network_are_its_fixed_points() {
    let dice = &mut Dice(1);
    for _ in 0..12 {
        // The last variable is an input.
        let mut updates: Vec<(String, u64)> = (0..5).map(|_| formula(dice, 3)).collect();
        updates[0].0 += " | 0 & Aβ";
        let lines = VARIABLES.iter().zip(&updates).map(|(name, (text, _))| format!("{name},\t{text} # why\r\n"));
        let text = format!("# A network\nTargets, Factors\n\n{}", lines.collect::<String>());
        let is_fixed = |state: &u64| (0..5).all(|at| updates[at].1 >> state & 1 == state >> at & 1);
        let expected: Vec<u64> = (0..64).filter(is_fixed).collect();
        let state = |is_on: &dyn Fn(&str) -> bool| (0..6).map(|at| u64::from(is_on(VARIABLES[at])) << at).sum::<u64>();
        solutions("network", &text, |models, solved| {
            let mut found: Vec<u64> = models.iter().map(|it| state(&|name| !field(it, name).is_empty())).collect();
            found.sort();
            assert_eq!(found, expected, "{text}");
            assert!(expected.is_empty() || expected.contains(&state(&|name| solved["state"][name] == true)), "{text}");
        });
    }
}

#[test]
fn the_models_of_a_framework_are_its_stable_extensions() {
    let dice = &mut Dice(2);
    for round in 0..12 {
        let mut attacks: Vec<(i64, i64)> = (0..dice.below(9)).map(|_| (1 + dice.below(7), 1 + dice.below(7))).collect();
        attacks.extend(attacks.clone().into_iter().step_by(2).map(|(from, to)| (to, from)));
        let each = |line: fn(i64, i64) -> String| attacks.iter().map(|&(from, to)| line(from, to)).collect::<String>();
        let arguments = |line: fn(i64) -> String| (1..=7).map(line).collect::<String>();
        let text = match round % 3 {
            0 => format!("# ICCMA\np af 7\n{}", each(|from, to| format!("{from} {to}\n"))),
            1 => each(|from, to| format!("att({from}, \"{to}\"). % why\n")) + &arguments(|it| format!("arg({it}).")),
            _ => arguments(|it| format!("{it} a label\n")) + "#\n" + &each(|from, to| format!("{from} {to}\n")),
        };
        let is_attacked = |set: i64, it: i64| attacks.iter().any(|&(from, to)| to == it && set >> from & 1 == 1);
        let is_stable = |&set: &i64| (1..=7).all(|it| is_attacked(set, it) != (set >> it & 1 == 1));
        let expected: Vec<i64> = (0..256).step_by(2).filter(is_stable).collect();
        let number =
            |name: &Value| name.as_str().unwrap().trim_matches(|c: char| !c.is_numeric()).parse::<i64>().unwrap();
        let set = |names: &Vec<Value>| names.iter().map(|name| 1 << number(name)).sum::<i64>();
        solutions("argumentation", &text, |models, solved| {
            let mut found: Vec<i64> = models.iter().map(|model| set(field(model, "In"))).collect();
            found.sort();
            assert_eq!(found, expected, "{text}");
            assert!(expected.is_empty() || expected.contains(&set(field(&solved, "extension"))), "{text}");
        });
    }
}

#[test]
fn an_argument_keeps_any_name() {
    let folder = Folder::with(&[("f.apx", "arg(\"a <b>\"). arg(é%). \n). arg(x.y). att(x.y, é).")]);
    let solved = folder.run("reduce argumentation f.apx --solve --format json").exits(0).json();
    assert_eq!(solved["extension"], json!(["a <b>", "x.y"]));
}

#[test]
fn bad_files_are_refused_with_their_place() {
    let cases = [
        ("network", "f", "a, b\na, c", "f:2:1", "has a formula already"),
        ("network", "f", "a, (b | c", "f:1:10", "found the end of the line"),
        ("network", "f", "a, b c", "f:1:6", "found `c`"),
        ("network", "f", "a = b", "f:1:3", "expected a comma"),
        ("network", "f", "a, maj(b, c, d)", "f:1:4", "not supported"),
        ("network", "f", "targets, factors, probabilities\na, b, 1", "f:1:1", "probabilistic"),
        ("network", "f", "targets, factors\n", "f:1:1", "no line"),
        ("argumentation", "f", "p af 2\n1 3", "f:2:3", "from 1 to 2"),
        ("argumentation", "f", "p af 2\n1 2 1", "f:2:1", "ATTACKER ATTACKED"),
        ("argumentation", "f.af", "1 2", "f.af:1:1", "p af ARGUMENTS"),
        ("argumentation", "f", "arg(a).\natt(a,b).", "f:2:7", "`b` is not declared"),
        ("argumentation", "f", "arg(a).\nsupport(a,a).", "f:2:1", "expected `arg(NAME).`"),
        ("argumentation", "f", "a\n#\na", "f:3:1", "ATTACKER ATTACKED"),
        ("argumentation", "f", "a\nb\na b", "f:1:1", "no argumentation framework"),
    ];
    for (kind, name, text, place, cause) in cases {
        let folder = Folder::with(&[(name, text)]);
        folder.run(&format!("reduce {kind} {name} --output out")).exits(2).says(place).says(cause);
        assert!(!folder.path().join("out").exists());
    }
}

#[test]
fn a_projection_lists_each_of_its_assignments_once() {
    let schema = "prefix : <urn:> shape A = exists :p . A shape B = B shape Both = A and B target A on test(:a)";
    let folder = Folder::with(&[("s.ssl", schema), ("d.nt", "<urn:a> <urn:p> <urn:a> .\n<urn:b> <urn:p> <urn:a> .\n")]);
    let models = |flags: &str| folder.run(&format!("models -s s.ssl -d d.nt {flags}"));
    let listed = models("--shape A").exits(0).stdout;
    let listed: BTreeSet<&str> = listed.lines().map(|line| line.split_once(": ").unwrap().1).collect();
    assert_eq!(listed, ["A = {}", "A = {:a, :b}"].into());
    assert_eq!(
        models("--shape A --conforming --format json").json(),
        json!({"assignment": {"A": ["<urn:a>", "<urn:b>"]}})
    );
    for (flags, count) in [("", 8), ("--shape A", 2), ("--shape Both", 4), ("--shape Both --shape A --shape A", 5)] {
        assert_eq!(models(&format!("{flags} --count")).stdout, format!("{count}\n"), "{flags}");
        assert_eq!(models(flags).stdout.lines().count(), count, "{flags}");
    }
    models("--shape Bath").exits(2).says("did you mean Both?");
}

/// Prints the count for each of a JSON list of clauses with the variables to project on.
const GANAK: &str = "
import json, sys, pyganak
for clauses, shown in json.load(open(sys.argv[1])):
    counter = pyganak.Counter()
    counter.add_clauses(clauses)
    counter.set_sampling_set(shown)
    print('count', counter.count())
";

/// A network in which each variable reads nearby ones, and the same as clauses. Every fourth variable is an input.
fn local_network(dice: &mut Dice, size: i64) -> (String, Vec<Vec<i64>>) {
    let (mut text, mut clauses) = (String::new(), Vec::new());
    for x in 1..=size {
        let mut near = || (1 + (x + dice.below(14) + size - 8) % size) * if dice.below(5) == 0 { -1 } else { 1 };
        let [a, b, c] = if x % 4 == 0 { [x; 3] } else { [near(), near(), near()] };
        let [one, two, three] = [a, b, c].map(|lit| format!("{}x{}", if lit < 0 { "!" } else { "" }, lit.abs()));
        text += &format!("x{x}, {one} | {two} & {three}\n");
        clauses.extend([vec![x, -a], vec![x, -b, -c], vec![-x, a, b], vec![-x, a, c]]);
    }
    (text, clauses)
}

#[test]
fn counts_beyond_listing_are_those_of_ganak() {
    if !Command::new("python3").args(["-c", "import pyganak"]).output().is_ok_and(|it| it.status.success()) {
        return skip("a test that needs Ganak, which python3 cannot import as pyganak");
    }
    let (dice, folder, mut problems, mut ours) = (&mut Dice(3), Folder::new(), Vec::new(), Vec::new());
    for size in [100, 150, 200, 300] {
        let (text, clauses) = local_network(dice, size);
        folder.write("n.bnet", text);
        folder.run("reduce network n.bnet --output .").exits(0);
        for step in [1, 2, 3] {
            let shown: Vec<i64> = (1..=size).step_by(step).collect();
            let flags: String = shown.iter().filter(|_| step > 1).map(|x| format!(" --shape x{x}")).collect();
            ours.push(folder.run(&format!("models -s schema.ssl -d data.nt --count{flags}")).exits(0).stdout);
            problems.push(json!([clauses, shown]));
        }
    }
    let file = folder.write("problems.json", Value::from(problems).to_string());
    let printed =
        String::from_utf8(Command::new("python3").args(["-c", GANAK]).arg(file).output().unwrap().stdout).unwrap();
    let theirs: Vec<&str> = printed.split_inclusive('\n').filter_map(|line| line.strip_prefix("count ")).collect();
    assert_eq!(ours, theirs);
    assert!(ours.iter().filter(|count| count.len() > 10).count() >= 4, "{ours:?}");
}
