//! The two readers and the writer agree: on the public suite, and on what it leaves out.

use super::ast::*;
use super::base::Base;
use super::{files, write};
use crate::support::source::Source;
use crate::support::stack::MAX_NESTING;
use crate::syntax::text;
use std::io::Write as _;
use std::path::PathBuf;

const BASE: &str = "http://example.org/schemas/";

fn parse(text: &str) -> crate::Result<Document> {
    let mut document = Document::default();
    files::parse(&Source::new("schema", text), Base::new(BASE, false)?, &mut document).map(|()| document)
}

/// All that a document says, free of ids, positions, the order of facets and the spelling of numbers.
fn outline(document: &Document) -> String {
    let declarations = document.declarations.iter().map(|declaration| {
        (&declaration.label, declaration.is_abstract, declaration.body.map(|body| expr_outline(document, body)))
    });
    let imports: Vec<_> = document.imports.iter().map(|import| &import.iri).collect();
    let start = document.start.map(|start| expr_outline(document, start));
    format!("{imports:?} {:?} {start:?} {:#?}", document.start_actions, declarations.collect::<Vec<_>>())
}

fn expr_outline(document: &Document, expr: ExprId) -> String {
    let all =
        |operands: &[ExprId]| operands.iter().map(|&each| expr_outline(document, each)).collect::<Vec<_>>().join(", ");
    match &document[expr] {
        ShapeExpr::Or(operands) => format!("Or({})", all(operands)),
        ShapeExpr::And(operands) => format!("And({})", all(operands)),
        ShapeExpr::Not(operand) => format!("Not({})", all(&[*operand])),
        ShapeExpr::Ref(label) | ShapeExpr::External(label) => format!("@{label}"),
        ShapeExpr::Node(node) => {
            let facet = |facet: &Facet| match facet {
                Facet::Bound(bound, limit) => format!("{bound:?} {}", limit.value().parse::<f64>().unwrap()),
                other => format!("{other:?}"),
            };
            let mut facets: Vec<String> = node.facets.iter().map(facet).collect();
            facets.sort();
            format!("{:?} {facets:?}", NodeConstraint { facets: Vec::new(), ..node.clone() })
        }
        ShapeExpr::Shape(shape) => {
            let inside = shape.expression.map(|triples| triples_outline(document, triples)).unwrap_or_default();
            format!("{:?} {{{inside}}}", ShapeDef { expression: None, ..shape.clone() })
        }
    }
}

fn triples_outline(document: &Document, triples: TriplesId) -> String {
    let all =
        |parts: &[TriplesId]| parts.iter().map(|&part| triples_outline(document, part)).collect::<Vec<_>>().join(", ");
    let Triples { form, cardinality, label, notes } = &document[triples];
    let form = match form {
        Form::EachOf(parts) => format!("EachOf({})", all(parts)),
        Form::OneOf(parts) => format!("OneOf({})", all(parts)),
        Form::Include(label) => format!("&{label}"),
        Form::Constraint { direction, predicate, value } => {
            format!(
                "{direction:?} {predicate} {}",
                value.map(|value| expr_outline(document, value)).unwrap_or_default()
            )
        }
    };
    format!("({label:?} {form} {cardinality:?} {notes:?})")
}

fn survives_writing(document: &Document) -> bool {
    parse(&write(document)).is_ok_and(|again| outline(&again) == outline(document))
}

#[test]
fn the_suite_reads_alike_in_both_syntaxes_and_survives_writing() {
    let Some(suite) = std::env::var_os("SHAPESAT_SHEX_SUITE") else {
        let _ = writeln!(
            std::io::stderr(),
            "skipped: the ShEx representation tests, because SHAPESAT_SHEX_SUITE is not set"
        );
        return;
    };
    let folder = PathBuf::from(suite).join("schemas");
    let read = |name: &str| text::read(&folder.join(name)).unwrap().text.clone();
    let manifest: serde_json::Value = serde_json::from_str(&read("manifest.jsonld")).unwrap();
    let entries = manifest["@graph"][0]["entries"].as_array().unwrap().iter();
    // A copy of the suite may lack the folders of documentation that some entries reach into.
    let has_folder =
        |entry: &&serde_json::Value| folder.join(entry["shex"].as_str().unwrap()).parent().unwrap().is_dir();
    let (entries, absent): (Vec<_>, Vec<_>) = entries.partition(has_folder);
    for entry in absent {
        let _ = writeln!(std::io::stderr(), "skipped: {}, because its folder is not there", entry["shex"]);
    }
    let mut failures = Vec::new();
    for entry in &entries {
        let fault = match ["shex", "json"].map(|syntax| parse(&read(entry[syntax].as_str().unwrap()))) {
            [Err(error), _] | [_, Err(error)] => error.to_string(),
            [Ok(compact), Ok(json)] if outline(&compact) != outline(&json) => "the twins differ".to_owned(),
            [Ok(compact), Ok(json)] if survives_writing(&compact) && survives_writing(&json) => continue,
            _ => "writing changes it".to_owned(),
        };
        failures.push(format!("{}: {fault}", entry["name"]));
    }
    let _ = writeln!(
        std::io::stderr(),
        "ShEx representation: {} of {} pass",
        entries.len() - failures.len(),
        entries.len()
    );
    assert!(!entries.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn awkward_constructs_survive_writing() {
    for text in [
        r"<S> { (<p> .{2}){3} ; ($<l> <q> .)? ; (&<l>)+ ; $<m> ($<n> <r> .) ; (<s> .*) %<x>% }",
        r#"<S> { <p> ({ } // <a> "b" %<x>{ \% \\ %}) // <c> <d> ; <q> (IRI // <a> 1) {0} }"#,
        r"<S> /\u002Aa\/\d\u005C1\u000A/iq AND NOT (NOT (@<S> OR .)) AND (. AND .)",
        r#"<S> [-1 .5 "a\"\n"~ - "ab"~ -1 . - @en~ @~ - @fr <a>~ - <ab> "x"@EN-gb 1.e3 true]"#,
        "PREFIX : <http://example.org/> start = EXTENDS @:A CLOSED EXTRA a :b { ^a . {2,} } ABSTRACT :A EXTERNAL",
    ] {
        let document = parse(text).unwrap();
        assert!(survives_writing(&document), "{text}\n{}", write(&document));
    }
}

#[test]
fn a_constraint_that_only_shexj_can_say_is_written_as_a_conjunction() {
    let json = r#"{"type": "Schema", "shapes": [{"id": "S", "type": "NodeConstraint", "nodeKind": "iri",
        "datatype": "dt", "length": 2, "mininclusive": 1}]}"#;
    let written = parse(&write(&parse(json).unwrap())).unwrap();
    assert_eq!(outline(&written), outline(&parse("<S> IRI AND <dt> LENGTH 2 AND MININCLUSIVE 1").unwrap()));
}

#[test]
fn no_prefix_of_a_schema_panics() {
    let compact = r#"PREFIX é: <é#> %é:x{ \u00e9é %} é:S\.é CLOSED { $_:é é:p%41 ["é\té"@en~ - '''é''' 1.5e+3] {1,*} | a /é\/\u00e9/i } /* é */"#;
    let json = r#"{"type":"Schema","shapes":[{"id":"é\u00e9","type":"NodeConstraint","values":[{"value":"\\"}]}]}"#;
    for text in [compact, json] {
        assert!(parse(text).is_ok(), "{text}");
        let refused = text.char_indices().filter_map(|(cut, _)| parse(&text[..cut]).err());
        assert!(refused.filter(|error| error.to_string().starts_with("schema:1:")).count() > text.len() / 2);
    }
}

#[test]
fn nesting_is_deep_but_bounded() {
    let compact = |depth: usize| format!("<S> {}.{}", "{ <p> ".repeat(depth), " }".repeat(depth));
    let json = |depth: usize| {
        let (open, close) = (r#"{"type":"ShapeNot","shapeExpr":"#.repeat(depth), "}".repeat(depth));
        format!(r#"{{"type":"Schema","start":{open}"S"{close}}}"#)
    };
    for text in [&compact as &dyn Fn(usize) -> String, &json] {
        let written = write(&parse(&text(10_000)).unwrap());
        assert_eq!(write(&parse(&written).unwrap()), written);
        assert!(parse(&text(MAX_NESTING + 1)).unwrap_err().to_string().contains("nested more than"));
    }
}
