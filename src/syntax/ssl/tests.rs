use super::{read, write};
use crate::ErrorKind;
use crate::schema::{Schema, Shape, ShapeName};
use crate::support::source::{Origin, Source};
use crate::support::stack::MAX_NESTING;
use crate::testing::{self, Dialect, PREFIX, Size};

/// What the writer makes of some statements, without the prefix.
fn rewritten(statements: &str) -> String {
    write(&testing::schema(statements)).unwrap().strip_prefix(PREFIX).unwrap().trim().to_owned()
}

fn failure(files: &[&str]) -> String {
    let named = files.iter().enumerate().map(|(at, text)| (Source::new(format!("{at}.ssl"), *text), "file:///"));
    read(&named.collect::<Vec<_>>(), &mut Schema::default()).unwrap_err().to_string()
}

#[test]
fn every_constructor_is_written_as_it_was_read() {
    for shape in [
        "not test(:a) and forall :p . S or exists a . true",
        "(S or false) and not (S and iri) and (blank and literal)",
        "atleast 2 :p/(:q|^:r)*/id|(^:p)+ . atmost 0 (:p/:q)? . datatype(:t)",
        "closed() or closed(:p, :q) or eq(id, :p) or disj(:p/:q, :p) or less(:p, :q) or lesseq(:p, :q)",
        "mininclusive(1) and minexclusive(1.5) and maxinclusive(\"z\") and maxexclusive(1e9) and is(:c)",
        r#"minlength(1) and maxlength(2, labels) and pattern("\\d") and pattern("a", "i", labels)"#,
        r#"lang("en") or langrange("*") or iristem("a") or literalstem("b") or totaldigits(3) or fractiondigits(1)"#,
        "xone(S or S, true) and xone() and uniquelang(^:p)",
        "{ (:child . S | :child . literal)+ ; other(:child)* ; ^other()* }",
        "{ (^a . { any }){2} ; ((:p . S){2,}){0,3} | empty ; (:p . (S or S))? }",
        r#"test(1) or test(-1.50) or test(1e3) or test(true) or test("a\"\n"@en-gb) or test("x"^^:t)"#,
    ] {
        let text = format!("shape S = {shape}");
        assert_eq!(rewritten(&text), text);
    }
}

#[test]
fn other_spellings_read_alike() {
    for (given, plain) in [
        ("¬⊤∧∃:p.S∨∀a.⊥ # comment\r and S", "not true and exists :p . S or forall a . false and S"),
        ("atleast 1:p.:S shape :S = ((S))", "exists :p . :S\nshape :S = S"),
        ("{:p.S{2,2};:q.exists:p.S*}".replace("exists", "∃").as_str(), "{ (:p . S){2} ; (:q . exists :p . S)* }"),
        ("test('''a'b\n''') or test('\\u0041'@EN)", r#"test("a'b\n") or test("A"@en)"#),
        (r"test(:a\.b%20c:d) or test(<\u0078>)", "test(<http://example.org/a.b%20c:d>) or test(:x)"),
        ("true base <sub/> shape T = test(<../y>)", "true\nshape T = test(:y)"),
    ] {
        assert_eq!(rewritten(&format!("shape S = {given}")), format!("shape S = {plain}"));
    }
}

#[test]
fn a_word_that_is_not_reserved_can_name_a_shape() {
    for name in ["a", "id", "any", "test", "closed", "xone", "less", "shape", "target", "base", "on", "É_1'", "_:b"] {
        let text = format!("shape {name} = {name} or exists a . {name}\nshape T = {name}\n\ntarget {name} on true");
        assert_eq!(rewritten(&text), text);
    }
}

#[test]
fn an_error_gives_its_place_and_cause() {
    let shown = failure(&["shape Safe = true\r\nshape T = not Saef"]);
    let expected = "0.ssl:2:15: the shape `Saef` is not declared\n  | shape T = not Saef\n  |               ^";
    assert_eq!(shown, format!("{expected}\n  help: did you mean `Safe`?"));
    for (text, cause) in [
        ("shape S = true shape S = S", "1:22: the shape `S` is declared twice"),
        ("shape S = true target S on not S", "1:32: a target selects its nodes without shape names"),
        ("target S on true", "1:8: the shape `S` is not declared"),
        ("shape S =\nshape T = true", "2:1: expected a shape, found `shape`"),
        ("shape S = (true # open\n", "1:16: expected `)`"),
        ("shape not = true", "`not` is a keyword"),
        ("shape S = tset(1)", "did you mean `test`?"),
        ("shpe S = true", "did you mean `shape`?"),
        ("shape S = test(ex:a)", "the prefix `ex:` is not declared"),
        ("shape S = test(_:a)", "a blank node cannot be a constant"),
        ("shape S = test(\"é\\é\")", "1:18: this is not a valid escape"),
        ("shape S = test(\"a\\", "never closed"),
        ("shape S = test(<a b>)", "no closing `>`"),
        ("shape S = atmost 99999999999999999999 a . S", "this number is above"),
        ("shape S = { }", "expected a predicate"),
    ] {
        assert!(failure(&[text]).contains(cause), "{text}: {}", failure(&[text]));
    }
}

#[test]
fn no_cut_of_a_file_panics() {
    let text =
        "prefix é.x: <a> shape é.x:S = ¬{ (^a . test('''é\\u00e9'''@en)){1,} } or test(-.5e+1) or test(é.x:\\-é)";
    let reads = |text: &str| read(&[(Source::new("cut.ssl", text), "file:///")], &mut Schema::default()).is_ok();
    assert!(reads(text));
    assert!(text.char_indices().filter(|&(at, _)| !reads(&text[..at])).count() > 80);
}

#[test]
fn files_share_names_but_not_prefixes() {
    let files = ["prefix : <a/> shape S = T and test(:x)", "prefix : <b/> shape T = test(:x) target S on true"];
    let mut schema = Schema::default();
    read(&files.map(|text| (Source::new("f.ssl", text), "file:///")), &mut schema).unwrap();
    assert_eq!(schema.constants().map(ToString::to_string).collect::<Vec<_>>(), ["<file:///a/x>", "<file:///b/x>"]);
    assert!(failure(&["shape S = true", "shape S = true"]).contains("first declared at 0.ssl:1:7"));
    assert!(failure(&["prefix : <a>", "shape :S = true"]).starts_with("1.ssl:1:7: the prefix `:`"));
}

#[test]
fn nesting_is_deep_but_bounded() {
    let nest = |open: &str, core: &str, close: &str| format!("{}{core}{}", open.repeat(10_000), close.repeat(10_000));
    for shape in [
        nest("not ", "S", ""),
        nest("S and (S or ", "S", ")"),
        nest("{ :p . ", "S", " }"),
        format!("exists {}* . S", nest("(", ":p", "*)")),
        format!("{{ {} }}", nest("(", ":p . S", ")?")),
    ] {
        let text = format!("shape S = {shape}");
        assert!(rewritten(&text).replace("\n  ", " ") == text);
    }
    assert!(failure(&[&format!("shape S = {}", "(".repeat(MAX_NESTING + 1))]).contains("nested more than"));
}

#[test]
fn sharing_that_would_explode_is_refused() {
    let mut schema = Schema::default();
    let name = schema.declare(ShapeName::Bare("S".into()));
    let body = (0..100).fold(schema[name].body, |shared, _| schema.add(Shape::And(vec![shared, shared])));
    schema.define(name, body, Origin::Unknown);
    assert_eq!(write(&schema).unwrap_err().kind(), ErrorKind::Refused);
}

#[test]
fn a_constant_that_nothing_uses_stays_in_the_domain() {
    let mut schema = testing::schema("shape S = true");
    schema.add(Shape::Among(vec![testing::iri("stray").into()]));
    assert!(testing::schema(&write(&schema).unwrap()).constants().eq(schema.constants()));
}

#[test]
fn random_schemas_keep_their_models_and_targets() {
    for dialect in [Dialect::Paths, Dialect::Bags, Dialect::Shex] {
        for seed in 0..20 {
            let case = testing::random(dialect, Size::TINY, seed);
            let again = testing::schema(&write(&case.schema).unwrap());
            assert_eq!(testing::meaning(&again, &case.graph), testing::meaning(&case.schema, &case.graph), "{case}");
        }
    }
}
