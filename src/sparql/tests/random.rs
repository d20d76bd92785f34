//! Seeded random queries and graphs, on which the planned evaluation must agree with the naive one.

use super::naive::{Condition, Element, Group, Naive, Path, Solution, THIS, Term, Triples, in_scope, projected};
use crate::graph::{Graph, GraphBuilder, NodeId, PredicateId};
use crate::schema::Prefixes;
use crate::sparql::dataset::{Binding, Overlay};
use crate::support::control::Cancel;
use crate::support::rng::Rng;
use std::collections::BTreeMap;
use std::fmt;

const VARIABLES: [&str; 5] = ["?v", "?w", "?x", "?y", THIS];
/// No graph has `:absent`.
const CONSTANTS: [&str; 9] = [":a", ":b", ":c", ":p", "1", "1.0", "2", ":q", ":absent"];
const PREDICATES: [&str; 2] = [":p", ":q"];
const GRAPHS: [&str; 3] = [":a", ":g", ":absent"];

struct Generator(Rng);

impl Generator {
    fn pick(&mut self, terms: &[&str]) -> Term {
        terms[self.0.below(terms.len())].to_owned()
    }

    fn some<T>(&mut self, least: usize, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..least + self.0.below(most - least + 1)).map(|_| make(self)).collect()
    }

    fn place(&mut self, constants: &[&str], chance: f64) -> Term {
        if self.0.chance(chance) { self.pick(constants) } else { self.pick(&VARIABLES) }
    }

    fn end(&mut self) -> Term {
        self.place(&CONSTANTS, 0.15)
    }

    /// Distinct ones.
    fn variables(&mut self, among: &[&str], chance: f64) -> Vec<Term> {
        among.iter().filter(|_| self.0.chance(chance)).map(|&name| name.to_owned()).collect()
    }

    fn triples(&mut self, most: usize) -> Triples {
        let triple = |this: &mut Self| [this.pick(&CONSTANTS[..4]), this.pick(&PREDICATES), this.pick(&CONSTANTS[..7])];
        self.some(most / 2, most, triple).into_iter().collect()
    }

    fn path(&mut self, depth: usize) -> Path {
        let choice = self.0.below(if depth == 0 { 2 } else { 8 });
        let mut inner = || self.path(depth - 1);
        match choice {
            2 => Path::Inverse(Box::new(inner())),
            3 => Path::Sequence(Box::new([inner(), inner()])),
            4 => Path::Alternative(Box::new([inner(), inner()])),
            5.. => Path::Repeat(Box::new(inner()), ['*', '+', '?'][choice - 5]),
            _ if self.0.chance(0.15) => Path::Not(self.pick(&PREDICATES)),
            _ => Path::Link(self.pick(&PREDICATES)),
        }
    }

    fn condition(&mut self, depth: usize) -> Condition {
        match self.0.below(if depth == 0 { 5 } else { 11 }) {
            choice @ 0..4 => Condition::Compare(['=', '=', '<', '~'][choice], self.end(), self.end()),
            4 => Condition::Bound(self.pick(&VARIABLES)),
            5 | 6 => Condition::Not(Box::new(self.condition(depth))),
            7 => Condition::And(Box::new([self.condition(depth - 1), self.condition(depth - 1)])),
            8 => Condition::Or(Box::new([self.condition(depth - 1), self.condition(depth - 1)])),
            _ => Condition::Exists(self.group(depth - 1)),
        }
    }

    fn group(&mut self, depth: usize) -> Group {
        let mut elements = Vec::new();
        for _ in 0..[0, 1, 1, 1, 2, 2, 2, 3, 3, 4][self.0.below(10)] {
            elements.push(self.element(depth, &elements));
        }
        Group { elements, filters: Vec::from_iter(self.0.chance(0.4).then(|| self.condition(depth))) }
    }

    fn element(&mut self, depth: usize, before: &[Element]) -> Element {
        let target = self.pick(&VARIABLES[..4]);
        match self.0.below(if depth == 0 { 8 } else { 16 }) {
            5 => Element::Path(self.end(), self.path(2), self.end()),
            6 if !in_scope(before).contains(&target) => {
                Element::Bind(self.condition(depth), [self.end(), self.end()], target)
            }
            7 => {
                let variables = self.variables(&VARIABLES[..4], 0.3);
                let cell = |this: &mut Self| this.0.chance(0.8).then(|| this.pick(&CONSTANTS));
                let most = if self.0.chance(0.1) { 20 } else { 3 };
                let rows = self.some(most - 2, most, |this| this.some(variables.len(), variables.len(), cell));
                Element::Values(variables, rows)
            }
            8 | 9 => Element::Union(self.some(1, 2, |this| this.group(depth - 1))),
            10 | 11 => Element::Optional(self.group(depth - 1)),
            12 => Element::Minus(self.group(depth - 1)),
            13 => Element::Graph(self.place(&GRAPHS, 0.4), self.group(depth - 1)),
            14 => {
                let mut variables = self.variables(&VARIABLES, 0.4);
                variables.extend(variables.is_empty().then_some(target));
                let limit = self.0.chance(0.3).then(|| self.0.below(4));
                Element::Select { variables, distinct: self.0.chance(0.5), limit, pattern: self.group(depth - 1) }
            }
            15 => {
                let keys = self.variables(&VARIABLES, 0.25).into_iter().filter(|key| *key != target).collect();
                Element::Count { keys, counted: self.pick(&VARIABLES), result: target, pattern: self.group(depth - 1) }
            }
            _ => Element::Triple([self.end(), self.place(&PREDICATES, 0.85), self.end()]),
        }
    }
}

fn listed<T>(items: impl IntoIterator<Item = T>, between: &str, show: impl Fn(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(between)
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let filters = listed(&self.filters, " ", |filter| format!("FILTER ({filter})"));
        write!(f, "{{ {filters} {} }}", listed(&self.elements, " . ", Element::to_string))
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Triple(terms) => f.write_str(&terms.join(" ")),
            Self::Path(start, path, end) => write!(f, "{start} {path} {end}"),
            Self::Union(groups) => f.write_str(&listed(groups, " UNION ", Group::to_string)),
            Self::Optional(group) => write!(f, "OPTIONAL {group}"),
            Self::Minus(group) => write!(f, "MINUS {group}"),
            Self::Bind(condition, [one, other], variable) => {
                write!(f, "BIND (IF({condition}, {one}, {other}) AS {variable})")
            }
            Self::Values(variables, rows) => {
                let row = |row: &Vec<Option<Term>>| {
                    format!("({})", listed(row, " ", |cell| cell.clone().unwrap_or("UNDEF".into())))
                };
                write!(f, "VALUES ({}) {{ {} }}", variables.join(" "), listed(rows, " ", row))
            }
            Self::Graph(name, group) => write!(f, "GRAPH {name} {group}"),
            Self::Select { variables, distinct, limit, pattern } => {
                let order = listed(variables, " ", |name| format!("STR({name})"));
                let slice = listed(limit, "", |limit| format!("ORDER BY {order} LIMIT {limit}"));
                write!(
                    f,
                    "{{ SELECT {} {} {pattern} {slice} }}",
                    if *distinct { "DISTINCT" } else { "" },
                    variables.join(" ")
                )
            }
            Self::Count { keys, counted, result, pattern } => {
                let (clause, keys) = (if keys.is_empty() { "" } else { "GROUP BY" }, keys.join(" "));
                write!(f, "{{ SELECT {keys} (COUNT({counted}) AS {result}) {pattern} {clause} {keys} }}")
            }
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Link(predicate) => f.write_str(predicate),
            Self::Not(predicate) => write!(f, "!{predicate}"),
            Self::Inverse(inner) => write!(f, "(^{inner})"),
            Self::Sequence(steps) => write!(f, "({}/{})", steps[0], steps[1]),
            Self::Alternative(options) => write!(f, "({}|{})", options[0], options[1]),
            Self::Repeat(inner, mark) => write!(f, "({inner}{mark})"),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Compare('~', one, other) => write!(f, "sameTerm({one}, {other})"),
            Self::Compare(mark, one, other) => write!(f, "{one} {mark} {other}"),
            Self::Bound(variable) => write!(f, "BOUND({variable})"),
            Self::Not(inner) => write!(f, "!({inner})"),
            Self::And(parts) => write!(f, "({} && {})", parts[0], parts[1]),
            Self::Or(parts) => write!(f, "({} || {})", parts[0], parts[1]),
            Self::Exists(group) => write!(f, "EXISTS {group}"),
        }
    }
}

/// In N-Triples syntax.
fn spelt(term: &str) -> String {
    match term.strip_prefix(':') {
        Some(local) => format!("<http://example.org/{local}>"),
        None => format!(
            "\"{term}\"^^<http://www.w3.org/2001/XMLSchema#{}>",
            if term.contains('.') { "decimal" } else { "integer" }
        ),
    }
}

/// The triples that are not `stored` go into the overlay.
fn dataset(naive: Naive<'_>, stored: usize) -> (Graph, Overlay) {
    let (mut builder, mut overlay) = (GraphBuilder::default(), Overlay::default());
    let ids = |builder: &mut GraphBuilder, [s, p, o]: &[Term; 3]| {
        let [s, o] = [s, o].map(|node| NodeId(builder.nodes.intern(&spelt(node))));
        (s, PredicateId(builder.predicates.intern(spelt(p).trim_matches(['<', '>']))), o)
    };
    builder.triples = naive.active.iter().take(stored).map(|triple| ids(&mut builder, triple)).collect();
    let named = Vec::from_iter(
        naive
            .named
            .iter()
            .map(|(name, triples)| (name, Vec::from_iter(triples.iter().map(|triple| ids(&mut builder, triple))))),
    );
    let mut graph = builder.build();
    for (name, triples) in named {
        let name = graph.named.names.intern(&spelt(name));
        graph.named.quads.extend(triples.into_iter().map(|triple| (name, triple)));
    }
    for triple in naive.active {
        let triple = triple.each_ref().map(|term| overlay.intern(&graph, &Binding::Text(spelt(term).into())));
        overlay.insert(&graph, triple);
    }
    (graph, overlay)
}

/// Runs one plan on each focus node in turn, or once with nothing pre-bound. Returns how many runs had a solution.
fn compare(naive: Naive<'_>, stored: usize, group: &Group, foci: &[Option<&str>]) -> usize {
    let ((graph, overlay), mut prefixes) = (dataset(naive, stored), Prefixes::default());
    prefixes.insert("", "http://example.org/");
    let (data, text) = (overlay.over(&graph), format!("SELECT {} {group}", VARIABLES.join(" ")));
    let query =
        super::parsed(&text, if foci[0].is_some() { &["this"] } else { &[] }).unwrap_or_else(|error| panic!("{error}"));
    let is_answered = |focus: &&Option<&str>| {
        let given = Solution::from_iter(focus.map(|focus| (THIS.to_owned(), focus.to_owned())));
        let mut expected = Vec::from_iter(
            naive.group(group, &given).iter().map(|found| projected(found, &VARIABLES.map(String::from))),
        );
        let arguments = Vec::from_iter(focus.map(|focus| Binding::Text(spelt(focus).into())));
        let solution = |cells: &[Option<Binding>]| -> Solution {
            let bound = VARIABLES.iter().zip(cells).filter_map(|(&name, cell)| Some((name, cell.as_ref()?)));
            bound.map(|(name, cell)| (name.to_owned(), prefixes.brief(data.text_of(cell)))).collect()
        };
        let mut actual = Vec::from_iter(query.select(data, &arguments, &Cancel::new()).unwrap().iter().map(solution));
        expected.sort();
        actual.sort();
        assert_eq!(actual, expected, "\n{text}\nat {focus:?} on {:?}\nand {:?}", naive.active, naive.named);
        assert_eq!(query.ask(data, &arguments, &Cancel::new()).unwrap(), !expected.is_empty(), "{text}");
        !expected.is_empty()
    };
    foci.iter().filter(is_answered).count()
}

#[test]
fn random_queries_agree_with_section_18() {
    let cases = std::env::var("SHAPESAT_RANDOM_QUERIES").map_or(1500, |count| count.parse().unwrap());
    let mut answered = 0;
    for seed in 0..cases {
        let mut generator = Generator(Rng::new(seed));
        let named = BTreeMap::from_iter(GRAPHS[..2].iter().map(|&name| (name.to_owned(), generator.triples(6))));
        let (active, group) = (generator.triples(12), generator.group(1 + seed as usize % 3));
        let (naive, stored) = (Naive { active: &active, named: &named }, [usize::MAX, 4][seed as usize % 2]);
        answered += compare(naive, stored, &group, &[Some(":a"), Some(":b"), Some("1"), Some(":absent")]).min(1) as u64;
        // The naive evaluator keeps `?this` in every subquery, as pre-binding does.
        if !group.to_string().contains("SELECT") {
            compare(naive, stored, &group, &[None]);
        }
    }
    assert!(answered > cases / 4, "only {answered} queries had a solution");
}

/// Searches that grow long switch to hash tables, to a constant's whole reach, and to strongly connected components.
#[test]
fn long_paths_agree_with_section_18() {
    let nodes: Vec<Term> = (0..44).map(|node| format!(":n{node}")).collect();
    let foci: Vec<Option<&str>> = nodes.iter().map(|node| Some(node.as_str())).chain([Some(":absent")]).collect();
    for seed in 0..12 {
        let mut generator = Generator(Rng::new(seed));
        let mut active: Triples =
            nodes.windows(2).map(|pair| [pair[0].clone(), ":p".into(), pair[1].clone()]).collect();
        for _ in 0..3 {
            let [from, to] = [(); 2].map(|()| nodes[generator.0.below(nodes.len())].clone());
            active.insert([from, generator.pick(&PREDICATES), to]);
        }
        let step = Path::Alternative(Box::new([Path::Link(":p".into()), generator.path(0)]));
        let path = Path::Repeat(Box::new(step), if seed % 4 == 0 { '*' } else { '+' });
        let (start, end) = [(THIS, ":n40"), (":n3", THIS), (THIS, THIS)][seed as usize % 3];
        let group = Group { elements: vec![Element::Path(start.into(), path, end.into())], filters: Vec::new() };
        compare(Naive { active: &active, named: &BTreeMap::new() }, usize::MAX, &group, &foci);
    }
}
