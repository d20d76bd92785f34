//! Two exact ways to decide triple constraints that compete for the same edges.
//!
//! Neither guesses a split of the edges, since each guess would be an answer set of its own and a
//! failed match could not be stated. One counts; the other derives every subset that matches.

use super::neighbourhood::{KeySet, key, overlapping};
use super::shapes::Translator;
use crate::check::bag::bucket;
use crate::graph::{Direction, NodeId};
use crate::schema::{Cardinality, Restriction, TripleExpr, TripleExprId};
use crate::support::error::{Error, Result};
use crate::support::stack::deep;
use foldhash::HashMap;

/// The most constraints, or edges at one node, all of whose subsets are written out.
const MAX_SET: usize = 10;

/// A constraint on single edges, with how many edges it takes.
struct Bin {
    keys: KeySet,
    cardinality: Cardinality,
    /// The predicate of the arcs that fit.
    fits: String,
}

/// The non-empty subsets of each group of overlapping bins, among the bins that are `bounded`.
fn subsets(bins: &[Bin], bounded: impl Fn(&Bin) -> bool) -> Option<Vec<Vec<usize>>> {
    let chosen: Vec<usize> = (0..bins.len()).filter(|&bin| bounded(&bins[bin])).collect();
    let keys: Vec<KeySet> = chosen.iter().map(|&bin| bins[bin].keys.clone()).collect();
    let mut subsets = Vec::new();
    for group in overlapping(&keys) {
        (group.len() <= MAX_SET).then_some(())?;
        let members = |bits: usize| (0..group.len()).filter(|i| bits >> i & 1 == 1).map(|i| chosen[group[i]]).collect();
        subsets.extend((1..1 << group.len()).map(members));
    }
    Some(subsets)
}

impl Translator<'_> {
    /// For a group of repeated single edges. It matches exactly when, for every set of its bins, enough
    /// edges fit one of them to fill them all, and the edges that fit no other bin fit into them.
    pub(super) fn by_counting(&mut self, parts: &[TripleExprId]) -> Option<String> {
        let repeated: Vec<_> = parts.iter().map(|&part| bucket(self.instance.schema, part)).collect::<Option<_>>()?;
        let bin = |(options, cardinality): (Vec<TripleExprId>, Cardinality)| {
            let fits = self.program.helper("fits", 3);
            for &option in &options {
                let condition = self.edge_condition(option);
                self.program.line(format!("{fits}(X,K,Y) :- arc(X,K,Y), {condition}."));
            }
            Bin { keys: self.keys_of_all(&options), cardinality, fits }
        };
        let bins: Vec<Bin> = repeated.into_iter().map(bin).collect();
        let (lower, upper) =
            (subsets(&bins, |b| b.cardinality.min > 0)?, subsets(&bins, |b| b.cardinality.max.is_some())?);
        let most = 2 * self.instance.domain.graph.triple_count() as u64 + 1;
        let total = |set: &[usize], bound: fn(Cardinality) -> u64| {
            set.iter().fold(0_u64, |sum, &bin| sum.saturating_add(bound(bins[bin].cardinality))).min(most)
        };
        // No condition denies that an edge fits, so a name can be derived through them.
        let mut conditions = vec![String::from("node(X)")];
        for set in lower {
            let fitting: Vec<_> = set.iter().map(|&bin| format!("K,Y : {}(X,K,Y)", bins[bin].fits)).collect();
            conditions.push(format!("#count {{ {} }} >= {}", fitting.join(" ; "), total(&set, |c| c.min)));
        }
        for set in upper.iter().chain([&Vec::new()]) {
            let mut keys = self.keys_of_all(if set.is_empty() { parts } else { &[] });
            set.iter().for_each(|&bin| keys.union_with(&bins[bin].keys));
            let others = (0..bins.len()).filter(|bin| !set.contains(bin) && !bins[*bin].keys.is_disjoint(&keys));
            let (listed, room) = (self.key_predicate(&keys), total(set, |c| c.max.unwrap_or(u64::MAX)));
            let elsewhere: Vec<_> = others.map(|bin| format!("K,Y : {}(X,K,Y), {listed}(K)", bins[bin].fits)).collect();
            let all = format!("node(X), N = #count {{ K,Y : arc(X,K,Y), {listed}(K) }}");
            let placed =
                self.program.define("placed", format!("{all}, #count {{ {} }} >= N-{room}", elsewhere.join(" ; ")));
            conditions.push(format!("{placed}(X)"));
        }
        if bins.iter().any(|bin| is_impossible(bin.cardinality)) {
            conditions.push("#false".into());
        }
        Some(self.program.define("covers", conditions.join(", ")))
    }

    /// What a constraint on one edge asks of the key `K` and the far end `Y`.
    fn edge_condition(&mut self, edge: TripleExprId) -> String {
        let keys = self.keys_of(edge);
        let keys = self.key_predicate(&keys);
        match self.instance.schema[edge] {
            TripleExpr::Edge(_, _, shape) => format!("{keys}(K), {}(Y)", self.positive(shape)),
            _ => format!("{keys}(K)"),
        }
    }

    /// For any expressions, on few edges. Each edge at a node is a bit, and a set of edges their sum.
    pub(super) fn by_subsets(&mut self, parts: &[TripleExprId], restrictions: &[Restriction]) -> Result<String> {
        let keys = self.keys_of_all(parts);
        self.require_few_edges(&keys)?;
        let (keys, bit) = (self.key_predicate(&keys), self.program.helper("bit", 4));
        let earlier = format!("#count {{ L,Z : arc(X,L,Z), {keys}(L), (L,Z) < (K,Y) }}");
        self.program.line(format!("{bit}(X,K,Y,2**I) :- arc(X,K,Y), {keys}(K), I = {earlier}."));
        let mut subsets = Subsets { translator: self, bit, known: HashMap::default() };
        let mut body = format!("node(X), N = #count {{ K,Y : arc(X,K,Y), {keys}(K) }}");
        if restrictions.is_empty() {
            body += &format!(", {}(X,2**N-1)", subsets.of_group(parts));
        } else {
            for (i, &part) in parts.iter().enumerate() {
                body += &format!(", {}(X,A{i}), ({}) & A{i} = 0", subsets.of(part), union(0..i));
            }
            body += &format!(", {} = 2**N-1", union(0..parts.len()));
            for restriction in restrictions {
                body += &format!(", {}(X,{})", subsets.of(restriction.expr), union(restriction.parts.iter().copied()));
            }
        }
        Ok(self.program.define("covers", body))
    }

    fn require_few_edges(&self, keys: &KeySet) -> Result<()> {
        let (domain, graph) = (&self.instance.domain, self.instance.domain.graph);
        let mut degrees = vec![0; domain.len()];
        for (subject, predicate, object) in graph.triples() {
            degrees[subject.index()] += usize::from(keys.contains(key(predicate, Direction::Forward)));
            degrees[object.index()] += usize::from(keys.contains(key(predicate, Direction::Backward)));
        }
        let Some(node) = degrees.iter().position(|&degree| degree > MAX_SET) else { return Ok(()) };
        Err(Error::refused(format!(
            "this triple expression can be exported only for nodes with at most {MAX_SET} of its edges, but {} has {}",
            self.instance.schema.prefixes.term(domain.text(NodeId::new(node))),
            degrees[node]
        ))
        .help("the limit is on repeated groups, and on choices that share a predicate with another part"))
    }
}

fn is_impossible(cardinality: Cardinality) -> bool {
    cardinality.max.is_some_and(|max| max < cardinality.min)
}

/// The union of the disjoint shares `A0`, `A1`, ... at these positions.
fn union(positions: impl Iterator<Item = usize>) -> String {
    positions.fold("0".into(), |sum, i| format!("{sum}+A{i}"))
}

/// Writes, for an expression, the predicate of the pairs of a node and a set of its edges that matches.
struct Subsets<'t, 'a> {
    translator: &'t mut Translator<'a>,
    bit: String,
    known: HashMap<TripleExprId, String>,
}

impl Subsets<'_, '_> {
    fn with_rules(&mut self, rules: impl FnOnce(&str) -> String) -> String {
        let name = self.translator.program.helper("takes", 2);
        self.translator.program.line(rules(&name));
        name
    }

    fn of(&mut self, expr: TripleExprId) -> String {
        if let Some(known) = self.known.get(&expr) {
            return known.clone();
        }
        let schema = self.translator.instance.schema;
        let name = deep(|| match &schema[expr] {
            TripleExpr::Edge(..) | TripleExpr::Other(..) => {
                let body = format!("{}(X,K,Y,B), {}", self.bit, self.translator.edge_condition(expr));
                self.with_rules(|takes| format!("{takes}(X,B) :- {body}."))
            }
            TripleExpr::EachOf(parts) => self.of_group(parts),
            TripleExpr::OneOf(options) => {
                let options: Vec<String> = options.iter().map(|&option| self.of(option)).collect();
                self.with_rules(|takes| {
                    options.iter().map(|option| format!("{takes}(X,A) :- {option}(X,A). ")).collect()
                })
            }
            TripleExpr::Repeat(inner, cardinality) => self.of_repeat(*inner, *cardinality),
        });
        self.known.insert(expr, name.clone());
        name
    }

    fn of_group(&mut self, parts: &[TripleExprId]) -> String {
        let empty = self.with_rules(|takes| format!("{takes}(X,0) :- node(X)."));
        parts.iter().fold(empty, |earlier, &part| {
            let next = self.of(part);
            self.with_rules(|takes| format!("{takes}(X,A+B) :- {earlier}(X,A), {next}(X,B), A & B = 0."))
        })
    }

    /// Counts the rounds that take an edge, in ascending order. Empty rounds make up the minimum.
    fn of_repeat(&mut self, inner: TripleExprId, cardinality: Cardinality) -> String {
        if is_impossible(cardinality) {
            return self.translator.program.helper("takes", 2);
        }
        let (round, rounds) = (self.of(inner), self.translator.program.helper("rounds", 3));
        let [min, max] = [cardinality.min, cardinality.max.unwrap_or(u64::MAX)].map(|n| n.min(MAX_SET as u64 + 1));
        self.with_rules(|takes| {
            format!(
                "{rounds}(X,0,0) :- node(X).\n\
                 {rounds}(X,N+1,A+B) :- {rounds}(X,N,A), N < {max}, {round}(X,B), B > A, A & B = 0.\n\
                 {takes}(X,A) :- {rounds}(X,N,A), N >= {min}.\n\
                 {takes}(X,A) :- {rounds}(X,_,A), {round}(X,0)."
            )
        })
    }
}
