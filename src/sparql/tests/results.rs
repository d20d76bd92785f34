//! The formats in which the W3C suite gives expected results, and their comparison up to blank node labels.

use crate::graph::{Direction, Graph, NodeId, TermView, term_text};
use crate::syntax::load::{self, Request};
use oxrdf::{Literal, NamedNode};
use quick_xml::events::Event;
use std::collections::BTreeMap;
use std::path::Path;

const RESULT_SET: &str = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#";

/// Terms in N-Triples syntax, by variable. The answer yes is one empty row, and a triple is a row too.
pub(super) type Row = BTreeMap<String, String>;

pub(super) fn read_graph(path: &Path) -> Graph {
    load::data_alone(&Request { data: vec![path.to_owned()], ..Request::default() })
        .unwrap_or_else(|error| panic!("{error}"))
        .graph
}

pub(super) fn objects<'g>(graph: &'g Graph, node: NodeId, namespace: &str, local: &str) -> &'g [NodeId] {
    graph
        .predicate(&[namespace, local].concat())
        .map_or(&[], |predicate| graph.ends(node, predicate, Direction::Forward))
}

pub(super) fn triple_row(texts: [&str; 3]) -> Row {
    ["s", "p", "o"].into_iter().zip(texts).map(|(name, text)| (name.to_owned(), text.to_owned())).collect()
}

pub(super) fn expected(path: &Path) -> Vec<Row> {
    let text = std::fs::read_to_string(path).unwrap();
    match path.extension().unwrap().to_str().unwrap() {
        "srx" => from_xml(&text),
        "srj" => from_json(&serde_json::from_str(&text).unwrap()),
        _ => from_rdf(&read_graph(path)),
    }
}

fn answer(is_yes: bool) -> Vec<Row> {
    Vec::from_iter(is_yes.then(Row::new))
}

fn term(kind: &str, value: &str, language: Option<&str>, datatype: Option<&str>) -> String {
    let literal = match (kind, language, datatype) {
        ("uri", ..) => return format!("<{value}>"),
        ("bnode", ..) => return format!("_:{value}"),
        (_, Some(language), _) => Literal::new_language_tagged_literal_unchecked(value, language),
        (_, _, Some(datatype)) => Literal::new_typed_literal(value, NamedNode::new_unchecked(datatype)),
        _ => Literal::from(value),
    };
    term_text(literal.as_ref().into())
}

fn from_xml(text: &str) -> Vec<Row> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut rows, mut variable) = (Vec::<Row>::new(), String::new());
    loop {
        let start = match reader.read_event().unwrap() {
            Event::Start(start) => start,
            Event::Eof => return rows,
            _ => continue,
        };
        let attribute =
            |name: &str| Some(start.try_get_attribute(name).unwrap()?.unescape_value().unwrap().into_owned());
        let mut content =
            || quick_xml::escape::unescape(&reader.read_text(start.name()).unwrap()).unwrap().into_owned();
        match std::str::from_utf8(start.local_name().into_inner()).unwrap() {
            "boolean" => return answer(content().trim() == "true"),
            "result" => rows.push(Row::new()),
            "binding" => variable = attribute("name").unwrap(),
            kind @ ("uri" | "bnode" | "literal") => {
                let term = term(kind, &content(), attribute("xml:lang").as_deref(), attribute("datatype").as_deref());
                rows.last_mut().unwrap().insert(variable.clone(), term);
            }
            _ => {}
        }
    }
}

fn from_json(json: &serde_json::Value) -> Vec<Row> {
    let Some(rows) = json["results"]["bindings"].as_array() else { return answer(json["boolean"] == true) };
    let cell = |(name, cell): (&String, &serde_json::Value)| {
        let field = |key: &str| cell[key].as_str();
        (name.clone(), term(field("type").unwrap(), field("value").unwrap(), field("xml:lang"), field("datatype")))
    };
    rows.iter().map(|row| row.as_object().unwrap().iter().map(cell).collect()).collect()
}

fn from_rdf(graph: &Graph) -> Vec<Row> {
    let class = graph.node_by_text(&format!("<{RESULT_SET}ResultSet>"));
    let Some((set, ..)) = graph.triples().find(|&(.., object)| Some(object) == class) else {
        return graph
            .triples()
            .map(|(s, p, o)| triple_row([graph.text(s), &graph.predicate_iri(p).to_string(), graph.text(o)]))
            .collect();
    };
    let values = |node, local: &str| objects(graph, node, RESULT_SET, local);
    let lexical = |node, local: &str| match graph.view(*values(node, local).first()?) {
        TermView::Literal(literal) => Some(literal.lexical.into_owned()),
        _ => None,
    };
    let mut solutions = values(set, "solution").to_vec();
    solutions.sort_by_key(|&solution| lexical(solution, "index").map(|index| index.parse::<usize>().unwrap()));
    let cell =
        |&binding: &NodeId| (lexical(binding, "variable").unwrap(), graph.text(values(binding, "value")[0]).to_owned());
    let rows = solutions.iter().map(|&solution| values(solution, "binding").iter().map(cell).collect());
    lexical(set, "boolean").map_or_else(|| rows.collect(), |truth| answer(truth == "true"))
}

/// Whether one renaming of blank nodes makes the bags equal, or under `in_order` the sequences.
pub(super) fn are_alike(one: &[Row], other: &[Row], in_order: bool) -> bool {
    one.len() == other.len() && can_pair(one, &Vec::from_iter(other), &[], in_order)
}

fn can_pair(rows: &[Row], others: &[&Row], renaming: &[(&String, &String)], in_order: bool) -> bool {
    let Some((row, rest)) = rows.split_first() else { return true };
    let candidates = others.iter().enumerate().take(if in_order { 1 } else { usize::MAX });
    candidates.filter(|&(place, other)| row.keys().eq(other.keys()) && !others[..place].contains(other)).any(
        |(place, other)| {
            let mut renaming = renaming.to_vec();
            let fits = row.values().zip(other.values()).all(|(one, other)| {
                if !one.starts_with('_') || !other.starts_with('_') {
                    return one == other;
                }
                renaming.push((one, other));
                renaming.iter().all(|pair| (pair.0 == one) == (pair.1 == other))
            });
            fits && can_pair(rest, &[&others[..place], &others[place + 1..]].concat(), &renaming, in_order)
        },
    )
}
