//! The JSON syntax: a list of objects with a `node` and a `shape`.
//!
//! A string holds a bare IRI, or a term as N-Triples writes it, so the entries of a JSON report can be read back.

use super::{Label, Nodes, Targets};
use crate::graph::Direction;
use crate::schema::ShapeName;
use crate::support::error::Result;
use crate::support::source::Source;
use crate::syntax::json::{Json, Tree};
use crate::syntax::shex::base::Base;
use crate::syntax::shex::scanner::number_at;
use crate::syntax::shex::{shape_name, shexj};
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, Term};
use std::sync::Arc;

pub(super) fn read(source: &Arc<Source>, base: Base, targets: &mut Targets<'_>) -> Result<()> {
    let (tree, mut reader) = (Tree::parse(source)?, Reader { base, targets });
    if tree.root().is_object() {
        return reader.association(tree.root());
    }
    tree.root().items()?.try_for_each(|association| reader.association(association))
}

struct Reader<'a, 's> {
    base: Base,
    targets: &'a mut Targets<'s>,
}

/// Whether the value is this keyword, as a string or as `{"term": ...}`.
fn is_keyword(json: Json<'_>, keyword: &str) -> bool {
    json.get("term").unwrap_or(json).string().is_ok_and(|word| word == keyword)
}

fn unbracketed(text: &str) -> &str {
    text.strip_prefix('<').and_then(|inside| inside.strip_suffix('>')).unwrap_or(text)
}

impl Reader<'_, '_> {
    fn association(&mut self, json: Json<'_>) -> Result<()> {
        let member = |name: &str, older: &str| json.get(older).map_or_else(|| json.require(name), Ok);
        let (nodes, shape) = (self.nodes(member("node", "nodeSelector")?)?, member("shape", "shapeLabel")?);
        let mut name = self.targets.name(self.label(shape)?, &shape.origin())?;
        if let Some(status) = json.get("status") {
            match status.string()?.as_ref() {
                "conformant" | "unknown" => {}
                "nonconformant" => name = self.targets.negation(name, &status.origin()),
                _ => return Err(status.expected("\"conformant\" or \"nonconformant\"")),
            }
        }
        self.targets.add(nodes, name, json.origin());
        Ok(())
    }

    fn nodes(&self, json: Json<'_>) -> Result<Nodes> {
        let Some(predicate) = json.get("predicate") else { return self.term(json).map(Nodes::Fixed) };
        json.allow_only(&["type", "subject", "predicate", "object"])?;
        let is_focus = |end: Option<Json<'_>>| end.is_some_and(|end| is_keyword(end, "FOCUS"));
        let (direction, far_end) = match (json.get("subject"), json.get("object")) {
            (subject, object) if is_focus(subject) && !is_focus(object) => (Direction::Forward, object),
            (subject, object) if is_focus(object) && !is_focus(subject) => (Direction::Backward, subject),
            _ => return Err(json.expected("FOCUS as either the subject or the object")),
        };
        let far_end = far_end.filter(|&end| !is_keyword(end, "_")).map(|end| self.term(end)).transpose()?;
        let predicate = if is_keyword(predicate, "a") { rdf::TYPE.into_owned() } else { self.iri(predicate)? };
        Ok(Nodes::Pattern(direction, predicate, far_end))
    }

    fn iri(&self, json: Json<'_>) -> Result<NamedNode> {
        self.base.resolve(unbracketed(&json.string()?)).map_err(|error| error.at(&json.origin()))
    }

    fn term(&self, json: Json<'_>) -> Result<Term> {
        if let Some(id) = json.get("@id") {
            return Ok(shexj::label(&self.base, id)?.into());
        }
        if json.is_object() {
            let in_json_ld = json.get("@value").is_some();
            let keys = if in_json_ld { ["@value", "@type", "@language"] } else { ["value", "type", "language"] };
            return Ok(shexj::literal(&self.base, json, keys)?.into());
        }
        if let Some(literal) = number_at(json.token()).or_else(|| json.token().parse::<bool>().ok().map(Literal::from))
        {
            return Ok(literal.into());
        }
        match json.string()? {
            text if text.starts_with('"') => text.parse().map_err(|_| json.expected("a literal in N-Triples syntax")),
            text if text.starts_with("_:") => Ok(shexj::label(&self.base, json)?.into()),
            _ => Ok(self.iri(json)?.into()),
        }
    }

    fn label(&self, json: Json<'_>) -> Result<Label> {
        let json = json.get("term").unwrap_or(json);
        let text = json.string()?;
        let bare = ShapeName::Bare(text.to_string());
        Ok(if text == "START" || self.targets.schema.find(&bare).is_some() {
            Label::Name(bare)
        } else if text.starts_with("_:") {
            Label::Name(shape_name(&shexj::label(&self.base, json)?))
        } else {
            Label::Reference(self.iri(json)?, unbracketed(&text).to_owned())
        })
    }
}
