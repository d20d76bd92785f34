use super::*;
use std::io::Cursor;

pub(super) const BASE: &str = "http://example.org/";

pub(super) fn try_read(files: &[&str], lenient: bool) -> Result<Document> {
    let mut collector = Collector::for_data();
    for content in files {
        let stream = Stream::new("file".to_owned(), Cursor::new(content.to_string()))?;
        collector.read(stream, None, &Place::of_text(BASE), &Options { lenient, ..Options::default() })?;
    }
    Ok(collector.finish(None))
}

/// The triples, sorted, with the base left out.
pub(super) fn lines(Document { graph, .. }: &Document) -> Vec<String> {
    let line = |(s, p, o)| format!("{} {} {}", graph.text(s), graph.predicate_iri(p), graph.text(o)).replace(BASE, "");
    let mut lines: Vec<String> = graph.triples().map(line).collect();
    lines.sort();
    lines
}

pub(super) fn triples(files: &[&str]) -> Vec<String> {
    lines(&try_read(files, false).unwrap())
}

pub(super) fn error(content: &str) -> String {
    try_read(&[content], false).map(|document| lines(&document)).unwrap_err().to_string()
}

pub(super) fn rdf_xml(body: &str) -> String {
    format!("<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:e='{BASE}'>\n{body}\n</rdf:RDF>")
}

#[test]
fn every_format_is_told_from_its_content_and_graphs_are_merged() {
    let texts = [
        "<a> <p> [ <q> 'é'@EN ] .".to_owned(),
        "<g> { <a> <p> [ <q> 'é'@en ] }".to_owned(),
        format!("<{BASE}a> <{BASE}p> _:b1 .\n_:b1 <{BASE}q> \"é\"@en <{BASE}g> ."),
        rdf_xml(
            "<rdf:Description rdf:about='a'><e:p rdf:parseType='Resource'><e:q xml:lang='en'>é</e:q></e:p></rdf:Description>",
        ),
        format!(
            r#"{{"@context": {{"@vocab": "{BASE}"}}, "@id": "g",
                "@graph": [{{"@id": "a", "p": {{"q": {{"@value": "é", "@language": "EN"}}}}}}]}}"#
        ),
    ];
    for text in &texts {
        let document = try_read(&[text], false).unwrap();
        assert_eq!(lines(&document), ["<a> <p> _:b1", "_:b1 <q> \"é\"@en"], "{text}");
        assert_eq!(document.graph.node_count(), 3, "a graph's name is no node");
    }
}

#[test]
fn written_labels_are_kept_and_files_stay_apart() {
    assert_eq!(
        triples(&["[] <p> _:b1 .", "_:b1 <q> _:x, [] ."]),
        ["_:b1_2 <q> _:b3", "_:b1_2 <q> _:x", "_:b2 <p> _:b1"]
    );
    let label = "a1b2c3d4e5f6a7b8c9d0a1b2c3d4e5f6";
    let json = format!(r#"{{"@id": "_:{label}", "{BASE}p": {{}}}}"#);
    let xml =
        rdf_xml(&format!("<rdf:Description rdf:nodeID='{label}'><e:p><rdf:Description/></e:p></rdf:Description>"));
    for text in [json, xml] {
        assert_eq!(triples(&[&text]), [format!("_:{label} <p> _:b1")]);
    }
}

#[test]
fn a_blank_graph_name_is_its_node_and_stays_apart_from_other_files() {
    let container = r#"{"@context": {"in": {"@id": "urn:in", "@container": "@graph"}}, "@id": "a", "in": {"@id": "z", "urn:p": 3}}"#;
    let files =
        ["_:g { <x> <p> 1 } _:b1 { <x> <p> 1 }", "_:g { <y> <p> 2 } <a> <in> _:g . [] { <w> <p> 4 }", container];
    let document = try_read(&files, false).unwrap();
    let Graph { named, .. } = &document.graph;
    let graphs =
        named.quads.iter().map(|&(name, triple)| [named.names.get(name), document.graph.text(triple.0)].join(" "));
    assert_eq!(
        graphs.collect::<Vec<_>>().join(", ").replace(BASE, ""),
        "_:g <x>, _:b1 <x>, _:g_2 <y>, _:g1 <w>, _:b2 <z>"
    );
    assert_eq!(lines(&document)[..2], ["<a> <in> _:g_2", "<a> <urn:in> _:b2"]);
}

#[test]
fn errors_have_their_true_place_far_into_a_file() {
    let start = "<a> <p> 'text' .\n".repeat(100_000);
    assert!(error(&format!("{start}<a> <p> <b> . <a> <p> ; .\n{start}")).starts_with("file:100001:23: syntax error"));
    assert!(error(&rdf_xml("\n\n<e:A></e:B>")).starts_with("file:4:6: syntax error in RDF/XML"));
    assert!(error("{\"@id\": \"a\",\n  oops}").starts_with("file:2:3: this is not JSON"));
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let whole = rdf_xml("<e:A rdf:about='a'/>");
    for text in ["<a> <p> <b>", "<g> { <a> <p> <b> .\n", whole.trim_end_matches("</rdf:RDF>")] {
        assert!(error(text).contains("syntax error"), "{text}");
    }
    assert!(error(r#"{"@id": "a""#).contains("not JSON"));
}

#[test]
fn an_invalid_iri_needs_leniency_in_every_format() {
    let texts = [
        "<a b> <p> <c> .".to_owned(),
        rdf_xml("<rdf:Description rdf:about='a b'><e:p rdf:resource='c'/></rdf:Description>"),
        format!(r#"{{"@id": "a b", "{BASE}p": {{"@id": "c"}}}}"#),
        format!(r#"{{"@id": "{BASE}a b", "{BASE}p": {{"@id": "c"}}, "undefined": 1}}"#),
    ];
    for text in &texts {
        assert!(error(text).contains("--lenient"), "{text}");
        assert_eq!(lines(&try_read(&[text], true).unwrap()), ["<a b> <p> <c>"], "{text}");
    }
    let unclosed = try_read(&["<a> <p> <b .\n<a> <p> <c> .\n"], true).unwrap_err().to_string();
    assert!(unclosed.contains("missing"), "{unclosed}");
}

#[test]
fn a_tag_outside_bcp_47_is_read_by_every_reader() {
    let texts = [
        "<a> <p> 'x'@en-FR-jura .".to_owned(),
        // The scanner leaves a graph named by brackets to the general reader.
        "[] { <a> <p> '''x''' # it's\n @en-FR-jura }".to_owned(),
        format!("<{BASE}a> <{BASE}p> \"x\" @en-FR-jura <{BASE}g> ."),
        rdf_xml("<rdf:Description rdf:about='a'><e:p xml:lang='en-FR-jura'>x</e:p></rdf:Description>"),
        format!(r#"{{"@id": "a", "{BASE}p": {{"@value": "x", "@language": "en-FR-jura"}}}}"#),
    ];
    for (text, lenient) in texts.iter().flat_map(|text| [(text, false), (text, true)]) {
        assert_eq!(lines(&try_read(&[text], lenient).unwrap()), ["<a> <p> \"x\"@en-fr-jura"], "{text}");
    }
    assert_eq!(triples(&["[] { <a'@b> <p> '''\n'x'@a\n'''@a }"]), ["<a'@b> <p> \"\\n'x'@a\\n\"@a"]);
}

#[test]
fn rdf_1_2_is_refused_by_name_in_every_format() {
    let described = |rest: &str| rdf_xml(&format!("<rdf:Description rdf:about='a'>{rest}</rdf:Description>"));
    let texts = [
        "<< <a> <p> <b> >> <q> <c> .".to_owned(),
        "<urn:a> <urn:p> <urn:b> <urn:g> .\n<urn:a> <urn:p> <<( <urn:a> <urn:p> <urn:b> )>> <urn:g> .".to_owned(),
        "<a> <p> <b> {| <q> <c> |} .".to_owned(),
        "PREFIX : <urn:x:> <g> { :a :p :b~:r }".to_owned(),
        "<a> <p> 'x'@ar--rtl .".to_owned(),
        "VERSION \"1.2\"\n<a> <p> <b> .".to_owned(),
        "<a> <p> <b> .\n@version '1.2' .".to_owned(),
        described("<e:p rdf:resource='b' rdf:annotation='r'/>"),
        described("<e:p rdf:parseType='Triple'><e:A/></e:p>"),
        described("<e:p rdf:version='1.2'>x</e:p>"),
        described("<e:p xmlns:i='http://www.w3.org/2005/11/its' i:dir='rtl'>x</e:p>"),
        r#"{"@id": {"@id": "a", "urn:p": 1}, "urn:q": 2}"#.to_owned(),
        r#"{"urn:p": {"@value": 1, "@annotation": {"urn:q": 2}}}"#.to_owned(),
        r#"{"@context": {"@version": 1.2}}"#.to_owned(),
    ];
    for (text, lenient) in texts.iter().flat_map(|text| [(text, false), (text, true)]) {
        let refusal = try_read(&[text], lenient).unwrap_err();
        assert!(refusal.to_string().contains("RDF 1.2"), "{text}: {refusal}");
    }
    let lookalikes = "PREFIX v: <urn:~> [] { <a> v:a.version '<< {| ~'@version ; v:\\~ 1 } # <<";
    assert_eq!(triples(&[lookalikes]).len(), 2);
    assert!(error("<a> <p> .\n<< <a> <p> <b> >> <q> <c> .").starts_with("file:1:9: syntax error"));
}

#[test]
fn escaped_surrogates_need_leniency() {
    let text = r"<a> <p> '\uD83D\uDE00' .";
    assert!(error(text).contains("--lenient"));
    assert_eq!(lines(&try_read(&[text], true).unwrap()), ["<a> <p> \"😀\""]);
}

#[test]
fn many_files_may_use_one_label() {
    let files = vec!["_:x <p> _:x_3 ."; 4];
    assert_eq!(triples(&files), ["_:x <p> _:x_3", "_:x_2 <p> _:x_3_2", "_:x_4 <p> _:x_3_3", "_:x_5 <p> _:x_3_4"]);
}

#[test]
fn deep_nesting_is_read() {
    const DEPTH: usize = 10_000;
    let nest = |open: &str, core: &str, close: &str| format!("{}{core}{}", open.repeat(DEPTH), close.repeat(DEPTH));
    let texts = [
        format!("{} .", nest("[ <p> ", "<a>", " ]")),
        rdf_xml(&nest("<rdf:Description><e:p>", "<rdf:Description/>", "</e:p></rdf:Description>")),
    ];
    for text in &texts {
        assert_eq!(try_read(&[text], false).unwrap().graph.triple_count(), DEPTH);
    }
}
