//! An order and a digest for the parts of an instance, neither of which depends on how they were numbered.
//! The digest is a Merkle hash (Merkle, "A Digital Signature Based on a Conventional Encryption Function").
//!
//! Nodes and names go by their text. An expression goes by a hash of its constructor and operands, in which
//! the order of commuting operands does not count. Certificates of format 1 rest on every byte that is hashed.

use super::{Assignment, Evaluator};
use crate::graph::{Direction, NodeId, PredicateId, term_text};
use crate::schema::*;
use crate::support::error::Result;
use crate::support::stack::deep;
use crate::syntax::ssl;
use foldhash::HashMap;
use oxrdf::NamedNode;
use sha2::{Digest, Sha256};

/// Equal keys mean equal expressions. Those without names sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key {
    pub(super) has_names: bool,
    hash: [u8; 32],
}

impl Key {
    fn of(head: &str, operands: impl IntoIterator<Item = Self>) -> Self {
        let mut hasher = Sha256::new_with_prefix(format!("{}:{head}", head.len()));
        let mut has_names = false;
        for operand in operands {
            hasher.update(operand.hash);
            has_names |= operand.has_names;
        }
        Self { has_names, hash: hasher.finalize().into() }
    }

    fn commuting(head: &str, operands: impl IntoIterator<Item = Self>) -> Self {
        let mut operands = Vec::from_iter(operands);
        operands.sort_unstable();
        Self::of(head, operands)
    }

    fn listing(head: &str, texts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self::commuting(head, texts.into_iter().map(|text| Self::of(text.as_ref(), [])))
    }
}

pub(crate) struct Canon<'a> {
    pub(crate) evaluator: &'a Evaluator<'a>,
    /// The domain, sorted.
    pub(crate) nodes: Vec<NodeId>,
    /// The catalogue, sorted.
    pub(crate) names: Vec<NameId>,
    node_ranks: Vec<usize>,
    predicate_ranks: Vec<usize>,
    shapes: Vec<Key>,
    /// For each shape, the first with its key.
    twins: Vec<ShapeId>,
    paths: HashMap<PathId, Key>,
    exprs: HashMap<TripleExprId, Key>,
}

fn ranks(sorted: impl ExactSizeIterator<Item = usize>) -> Vec<usize> {
    let mut ranks = vec![0; sorted.len()];
    sorted.enumerate().for_each(|(rank, index)| ranks[index] = rank);
    ranks
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

impl<'a> Canon<'a> {
    pub(crate) fn new(evaluator: &'a Evaluator<'a>) -> Result<Self> {
        let Instance { schema, domain, .. } = evaluator.instance;
        let (mut nodes, mut names) = (Vec::from_iter(domain.nodes()), Vec::from_iter(schema.names()));
        let mut predicates = Vec::from_iter(domain.graph.predicates());
        nodes.sort_by_cached_key(|&node| domain.text(node));
        names.sort_by_cached_key(|&name| schema[name].name.to_string());
        predicates.sort_by_cached_key(|&predicate| domain.graph.predicate_iri(predicate).to_string());
        let mut canon = Self {
            evaluator,
            node_ranks: ranks(nodes.iter().map(|node| node.index())),
            predicate_ranks: ranks(predicates.iter().map(|predicate| predicate.index())),
            nodes,
            names,
            shapes: Vec::new(),
            twins: Vec::new(),
            paths: HashMap::default(),
            exprs: HashMap::default(),
        };
        let (mut first, nothing) = (HashMap::default(), Assignment::new(evaluator.instance, []));
        for shape in schema.shapes() {
            let key = canon.hash_shape(shape, &nothing)?;
            canon.shapes.push(key);
            canon.twins.push(*first.entry(key).or_insert(shape));
        }
        Ok(canon)
    }

    pub(crate) fn instance(&self) -> &'a Instance<'a> {
        self.evaluator.instance
    }

    pub(super) fn rank(&self, node: NodeId) -> usize {
        self.node_ranks[node.index()]
    }

    pub(super) fn shape(&self, shape: ShapeId) -> Key {
        self.shapes[shape.index()]
    }

    /// The one shape that stands for all with this one's key.
    pub(super) fn twin(&self, shape: ShapeId) -> ShapeId {
        self.twins[shape.index()]
    }

    pub(super) fn expr(&self, expr: TripleExprId) -> Key {
        self.exprs[&expr]
    }

    /// The edges at a node, sorted.
    pub(super) fn edges(&self, node: NodeId, direction: Direction) -> Vec<(PredicateId, NodeId)> {
        let mut edges = Vec::from_iter(self.instance().domain.graph.edges(node, direction).iter());
        edges.sort_unstable_by_key(|&(predicate, far)| (self.predicate_ranks[predicate.index()], self.rank(far)));
        edges
    }

    /// The SHA-256 of the graph as sorted lines of canonical N-Triples.
    pub(crate) fn graph_digest(&self) -> String {
        let (graph, mut hasher) = (self.instance().domain.graph, Sha256::new());
        for &subject in &self.nodes {
            for (predicate, object) in self.edges(subject, Direction::Forward) {
                let predicate = graph.predicate_iri(predicate).as_str();
                let line = [graph.text(subject), " <", predicate, "> ", graph.text(object), " .\n"];
                line.iter().for_each(|part| hasher.update(part));
            }
        }
        hex(&hasher.finalize())
    }

    /// A hash of the declarations, the targets, and the constants that the graph lacks.
    pub(crate) fn schema_digest(&self) -> String {
        let Instance { schema, domain, queried } = self.instance();
        let named = |name: NameId, key| Key::of(&schema[name].name.to_string(), [key]);
        let selected = schema.targets.iter().filter_map(|target| match target.selector {
            Selector::Shape(selector) => Some(named(target.name, self.shape(selector))),
            Selector::Query(_) => None,
        });
        let queried = queried.iter().map(|pair| named(pair.name, Key::of(domain.text(pair.node), [])));
        let parts = [
            Key::commuting("catalogue", schema.names().map(|name| named(name, self.shape(schema[name].body)))),
            Key::commuting("targets", selected.chain(queried)),
            Key::listing("constants", domain.nodes().skip(domain.graph.node_count()).map(|node| domain.text(node))),
        ];
        hex(&Key::of("schema", parts).hash)
    }

    fn hash_shape(&mut self, shape: ShapeId, nothing: &Assignment) -> Result<Key> {
        let Instance { schema, domain, .. } = self.instance();
        let all = |operands: &[ShapeId]| Vec::from_iter(operands.iter().map(|&operand| self.shape(operand)));
        Ok(match &schema[shape] {
            Shape::True => Key::of("true", []),
            Shape::False => Key::of("false", []),
            Shape::Among(terms) => Key::listing("among", terms.iter().map(|term| term_text(term.as_ref()))),
            // The way in which `.ssl` writes a test is thus part of the format.
            Shape::Value(test) => Key::listing("value", [ssl::value_text(&Prefixes::default(), test)]),
            Shape::Ref(name) => Key { has_names: true, ..Key::listing("name", [schema[*name].name.to_string()]) },
            Shape::Not(inner) => Key::of("not", [self.shape(*inner)]),
            Shape::And(operands) => Key::commuting("and", all(operands)),
            Shape::Or(operands) => Key::commuting("or", all(operands)),
            Shape::ExactlyOne(operands) => Key::commuting("xone", all(operands)),
            Shape::AtLeast(count, path, inner) => self.hash_quantifier(&format!("atleast {count}"), *path, *inner),
            Shape::AtMost(count, path, inner) => self.hash_quantifier(&format!("atmost {count}"), *path, *inner),
            Shape::Forall(path, inner) => self.hash_quantifier("forall", *path, *inner),
            Shape::Closed(allowed) => Key::listing("closed", allowed.iter().map(NamedNode::as_str)),
            Shape::Compare(comparison, path, predicate) => {
                let relation = match comparison {
                    Comparison::Equal => "eq",
                    Comparison::Disjoint => "disj",
                    Comparison::Less => "less",
                    Comparison::LessOrEqual => "lesseq",
                };
                Key::of(&format!("{relation} {predicate}"), [self.hash_path(*path)])
            }
            Shape::UniqueLanguages(path) => Key::of("uniquelang", [self.hash_path(*path)]),
            Shape::Neighbourhood(expr) => Key::of("neighbourhood", [self.hash_expr(*expr)]),
            Shape::Split(split) => {
                let shares = Vec::from_iter(split.restrictions.iter().map(|restriction| &restriction.parts));
                let head = format!("split {}", serde_json::json!(shares));
                Key::of(&head, split.expressions().map(|expr| self.hash_expr(expr)))
            }
            // A test from outside the algebra goes by the nodes that pass it.
            Shape::Opaque(_) => {
                let passing = self.evaluator.extension(shape, nothing)?;
                Key::listing("opaque", passing.ones().map(|node| domain.text(NodeId::new(node))))
            }
        })
    }

    fn hash_quantifier(&mut self, head: &str, path: PathId, inner: ShapeId) -> Key {
        Key::of(head, [self.hash_path(path), self.shape(inner)])
    }

    fn hash_path(&mut self, path: PathId) -> Key {
        if let Some(&known) = self.paths.get(&path) {
            return known;
        }
        let one = std::slice::from_ref;
        let (head, operands) = match &self.instance().schema[path] {
            Path::Identity => ("id", &[][..]),
            Path::Predicate(predicate) => (predicate.as_str(), &[][..]),
            Path::Inverse(inner) => ("^", one(inner)),
            Path::Sequence(steps) => ("/", &steps[..]),
            Path::Alternative(choices) => ("|", &choices[..]),
            Path::ZeroOrMore(inner) => ("*", one(inner)),
            Path::OneOrMore(inner) => ("+", one(inner)),
            Path::ZeroOrOne(inner) => ("?", one(inner)),
        };
        let key = Key::of(head, operands.iter().map(|&operand| deep(|| self.hash_path(operand))));
        *self.paths.entry(path).or_insert(key)
    }

    fn hash_expr(&mut self, expr: TripleExprId) -> Key {
        if let Some(&known) = self.exprs.get(&expr) {
            return known;
        }
        let caret = |direction: &Direction| if *direction == Direction::Backward { "^" } else { "" };
        let key = deep(|| match &self.instance().schema[expr] {
            TripleExpr::Edge(direction, predicate, far) => {
                Key::of(&format!("{}{predicate}", caret(direction)), [self.shape(*far)])
            }
            TripleExpr::Other(direction, listed) => {
                Key::listing(&format!("{}other", caret(direction)), listed.iter().map(NamedNode::as_str))
            }
            TripleExpr::EachOf(parts) => Key::commuting(";", parts.iter().map(|&part| self.hash_expr(part))),
            TripleExpr::OneOf(parts) => Key::commuting("|", parts.iter().map(|&part| self.hash_expr(part))),
            TripleExpr::Repeat(inner, Cardinality { min, max }) => {
                let max = max.map_or(String::new(), |max| max.to_string());
                Key::of(&format!("{{{min},{max}}}"), [self.hash_expr(*inner)])
            }
        });
        *self.exprs.entry(expr).or_insert(key)
    }
}
