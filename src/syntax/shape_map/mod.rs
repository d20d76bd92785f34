//! ShEx shape maps, compact and JSON, as targets for a schema in any language.
//!
//! The fixed nodes of one shape become one target, so a long map adds few shapes to the schema.

mod compact;
mod json;

use super::shex::base::Base;
use crate::graph::Direction;
use crate::schema::{NameId, Path, Prefixes, Schema, Selector, Shape, ShapeName, Target};
use crate::support::error::{Error, Result, nearest};
use crate::support::source::{Origin, Source};
use foldhash::HashMap;
use oxrdf::{NamedNode, Term};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Adds the targets of a map. Where the map declares no prefix, a node takes the data's before the
/// schema's, and a shape the schema's.
pub(crate) fn read(
    source: &Arc<Source>,
    base: &str,
    lenient: bool,
    data_prefixes: &Prefixes,
    schema: &mut Schema,
) -> Result<()> {
    let base = Base::new(base, lenient)?;
    let schema_prefixes = schema.prefixes.clone();
    let mut targets =
        Targets { schema, fixed: BTreeMap::new(), negations: HashMap::default(), relative: HashMap::default() };
    let text = source.text.trim_start();
    if text.starts_with('[') || text.strip_prefix('{').is_some_and(|inside| inside.trim_start().starts_with('"')) {
        json::read(source, base, &mut targets)?;
    } else {
        compact::read(source, base, [data_prefixes, &schema_prefixes], &mut targets)?;
    }
    for (name, (terms, origin)) in std::mem::take(&mut targets.fixed) {
        targets.select(name, Shape::Among(terms), origin);
    }
    schema.refuse_skipped(schema.targets.iter().map(|target| target.name))
}

/// The left side of an association.
enum Nodes {
    Fixed(Term),
    /// The nodes with such an edge. No far end stands for any.
    Pattern(Direction, NamedNode, Option<Term>),
    Query(Selector),
}

/// The right side of an association.
enum Label {
    Name(ShapeName),
    /// An IRI as it resolves in the map, and as it was written.
    Reference(NamedNode, String),
}

struct Targets<'a> {
    schema: &'a mut Schema,
    fixed: BTreeMap<NameId, (Vec<Term>, Origin)>,
    negations: HashMap<NameId, NameId>,
    /// The names that relative references were found to mean.
    relative: HashMap<String, NameId>,
}

impl Targets<'_> {
    fn add(&mut self, nodes: Nodes, name: NameId, origin: Origin) {
        match nodes {
            Nodes::Fixed(term) => self.fixed.entry(name).or_insert((Vec::new(), origin)).0.push(term),
            Nodes::Query(selector) => self.schema.targets.push(Target { name, selector, origin }),
            Nodes::Pattern(direction, predicate, far_end) => {
                let mut path = self.schema.add_path(Path::Predicate(predicate));
                if direction == Direction::Backward {
                    path = self.schema.add_path(Path::Inverse(path));
                }
                let far_end = far_end.map_or(Shape::True, |term| Shape::Among(vec![term]));
                let far_end = self.schema.add_at(far_end, origin.clone());
                self.select(name, Shape::AtLeast(1, path, far_end), origin);
            }
        }
    }

    fn select(&mut self, name: NameId, nodes: Shape, origin: Origin) {
        let selector = Selector::Shape(self.schema.add_at(nodes, origin.clone()));
        self.schema.targets.push(Target { name, selector, origin });
    }

    fn name(&mut self, label: Label, origin: &Origin) -> Result<NameId> {
        let (name, written) = match label {
            Label::Name(name) => (name, None),
            Label::Reference(iri, written) => (ShapeName::Iri(iri), Some(written)),
        };
        let known = self.schema.find(&name).or_else(|| self.by_reference(written?));
        match &name {
            ShapeName::Bare(word) if known.is_none() && word.eq_ignore_ascii_case("START") => {
                self.schema.start.ok_or_else(|| {
                    let advice = "name a shape in the map or, in ShExC, declare one: start = @<Shape>";
                    Error::input("the map asks for START, but the schema has no start shape").at(origin).help(advice)
                })
            }
            _ => known.ok_or_else(|| self.unknown(&name).at(origin)),
        }
    }

    /// A schema's own `BASE` is not the map's, so a relative label may mean the one name that it is relative to.
    fn by_reference(&mut self, written: String) -> Option<NameId> {
        if let Some(&known) = self.relative.get(&written) {
            return Some(known);
        }
        let means = |name: &NameId| match &self.schema[*name].name {
            ShapeName::Iri(iri) if iri.as_str().ends_with(&written) => {
                let stem = &iri.as_str()[..iri.as_str().len() - written.len()];
                Base::new(stem, true).and_then(|base| base.resolve(&written)).is_ok_and(|resolved| resolved == *iri)
            }
            _ => false,
        };
        let [only] = self.schema.names().filter(means).collect::<Vec<_>>()[..] else { return None };
        self.relative.insert(written, only);
        Some(only)
    }

    fn unknown(&self, name: &ShapeName) -> Error {
        let schema = &*self.schema;
        let known: Vec<String> = schema.names().map(|name| schema.prefixes.name(&schema[name].name)).collect();
        let shown = schema.prefixes.name(name);
        let error = Error::input(format!("the schema has no shape {shown}"));
        match nearest(&shown, known.iter().map(String::as_str)) {
            Some(similar) => error.help(format!("did you mean {similar}?")),
            None if known.is_empty() => error,
            None => error.help(format!("its shapes include {}", known[..known.len().min(5)].join(", "))),
        }
    }

    /// A name for the nodes that do not have this shape. Nothing refers to it, so it adds no models.
    fn negation(&mut self, name: NameId, origin: &Origin) -> NameId {
        let schema = &mut *self.schema;
        *self.negations.entry(name).or_insert_with(|| {
            let text = schema[name].name.to_string();
            let local = text.rsplit(|c: char| !c.is_alphanumeric() && c != '_').find(|part| !part.is_empty());
            let mut word = format!("not_{}", local.unwrap_or_default());
            while schema.find(&ShapeName::Bare(word.clone())).is_some() {
                word.push('_');
            }
            let (negation, operand) =
                (schema.declare(ShapeName::Bare(word)), schema.add_at(Shape::Ref(name), origin.clone()));
            schema.denials.insert(negation, name);
            let body = schema.add_at(Shape::Not(operand), origin.clone());
            schema.define(negation, body, origin.clone());
            negation
        })
    }
}
