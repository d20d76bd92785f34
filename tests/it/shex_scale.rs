//! Schemas on which a backtracking validator takes exponential time. Each is checked both ways, since
//! a failure is what forces the whole search. A slow method would not finish at these sizes.

use crate::shex;

/// `:yes` satisfies `:S0` and `:no` does not.
#[track_caller]
fn tells_apart(schema: &str, data: &str) {
    let report = shex::run("validate --format json", schema, data, ":yes@:S0, :no@:S0").exits(1).json();
    let failing: Vec<_> = report["violations"].as_array().unwrap().iter().map(|violation| &violation["node"]).collect();
    assert_eq!(failing, ["<http://example.org/no>"]);
}

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// Paths of `:p` from both nodes. That of `:yes` has this length, and that of `:no` is one shorter.
fn chains(length: usize) -> String {
    format!(":yes :p :no . :no :p :n0 . {}", each(length - 2, "\n", |i| format!(":n{i} :p :n{} .", i + 1)))
}

#[test]
fn a_closed_shape_with_many_optional_properties() {
    let all = each(26, " ; ", |i| format!(":p{i} 1"));
    let schema = format!(":S0 CLOSED {{ {} }}", each(26, " ; ", |i| format!(":p{i} . ?")));
    tells_apart(&schema, &format!(":yes {all} . :no {all}, 2 ."));
}

#[test]
fn nested_shapes() {
    tells_apart(&format!(":S0 {}.{}", "{ :p ".repeat(1024), " }".repeat(1024)), &chains(1024));
}

#[test]
fn chained_shapes() {
    let schema = each(1024, "\n", |i| format!(":S{i} {{ :p @:S{0} }} AND {{ :p @:S{0} + }}", i + 1));
    tells_apart(&(schema + " :S1024 {}"), &chains(1024));
}

#[test]
fn deep_parentheses() {
    let (open, data) = ("(".repeat(10_000), ":yes :p 1 . :no :p 2 .");
    tells_apart(&format!(":S0 {open}{{ {open}:p [1]{0} }}{0}", ")".repeat(10_000)), data);
    tells_apart(&format!(":S0 {{ {open}:p [1]{} }}", ")+".repeat(10_000)), data);
    tells_apart(&format!(":S0 {{ {open}:p [1]{} }}", each(10_000, "", |i| format!(" ; :q{i} . ?)"))), data);
}

#[test]
fn extra_with_hundreds_of_values() {
    let values = each(500, ", ", |i| i.to_string());
    tells_apart(":S0 EXTRA :p { :p [0] ; :p [1 -1] }", &format!(":yes :p {values} . :no :p {values}, -1 ."));
    let schema = format!(":S0 EXTRA :p {{ {} }}", each(300, " ; ", |i| format!(":p [{i} -1]")));
    tells_apart(&schema, &format!(":yes :p {values} . :no :p {values}, -1 ."));
}

#[test]
fn a_choice_nested_in_a_long_group() {
    let (group, all) = (each(500, " ; ", |i| format!(":p{i} .")), each(500, " ; ", |i| format!(":p{i} 1")));
    let schema = format!(":S0 {{ {group} ; (:a . | :b . ; (:c . | :d . +)) }}");
    tells_apart(&schema, &format!(":yes {all} ; :b 1 ; :d 1, 2 . :no {all} ; :b 1 ; :c 1 ; :d 1 ."));
}

#[test]
fn a_thousand_mutually_recursive_shapes() {
    let schema =
        each(1000, "\n", |i| format!(":S{i} {{ :p @:S{} + ; :q @:S{} * }}", (i + 1) % 1000, (7 * i + 3) % 1000));
    let ring = each(10, "\n", |i| format!(":n{i} :p :n{} ; :q :n{} .", (i + 1) % 10, (3 * i) % 10));
    tells_apart(&schema, &format!("{ring} :yes :p :n0 . :no :p :n0, :end ."));
}

#[test]
fn a_hub_that_three_overlapping_constraints_share() {
    let bounds =
        ["MAXINCLUSIVE 59999 {40000}", "MININCLUSIVE 20000 MAXINCLUSIVE 79999 {30000}", "MININCLUSIVE 40000 {30000}"];
    let schema = format!(":S0 {{ :p {} }}", bounds.join(" ; :p "));
    let values = |shift: usize| each(100_000, ", ", |i| (i + shift).to_string());
    tells_apart(&schema, &format!(":yes :p {} . :no :p {} .", values(0), values(10_001)));
}

#[test]
fn inclusions_that_double_at_each_level() {
    let levels = each(60, "\n", |i| format!(":L{i} {{ $:e{i} (&:e{0} ; &:e{0}) }}", i + 1));
    tells_apart(&format!(":S0 {{ &:e0 }} {levels} :L60 {{ $:e60 :p [1 2] ? }}"), ":yes :p 1, 2 . :no :p 1, 3 .");
}

#[test]
fn a_ladder_of_inheritance_diamonds() {
    let rung = |i: usize| {
        format!(
            ":S{i} EXTENDS @:L{i} EXTENDS @:R{i} {{ :p{i} . ? }} :L{i} EXTENDS @:S{0} {{}} :R{i} EXTENDS @:S{0} {{}}",
            i + 1
        )
    };
    tells_apart(&(each(100, "\n", rung) + " :S100 { :p . }"), ":yes :p 1 ; :p7 1 . :no :p 1, 2 .");
}

#[test]
fn restrictions_at_every_level_of_inheritance() {
    let level = |i: usize| format!(":S{i} EXTENDS @:S{} {{ :p [{i}] }} AND {{ :p . {{{}}} }}", i + 1, 24 - i);
    let values = each(24, ", ", |i| i.to_string());
    tells_apart(&(each(24, "\n", level) + " :S24 {}"), &format!(":yes :p {values} . :no :p {values}, 24 ."));
}
