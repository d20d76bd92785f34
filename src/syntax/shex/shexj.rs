//! The ShExJ reader. It takes declarations both as `ShapeDecl` objects and as expressions with an `id`.

use super::ast::*;
use super::base::Base;
use super::scanner::{language_at, number_at};
use crate::graph::Direction;
use crate::schema::Cardinality;
use crate::support::error::{Error, Result};
use crate::support::source::Source;
use crate::support::stack::{MAX_NESTING, deep};
use crate::syntax::json::{Json, Tree};
use oxrdf::{BlankNode, Literal, NamedNode, Term};
use std::sync::Arc;

/// Adds the schema of a ShExJ text to the document.
pub(super) fn read(source: &Arc<Source>, base: Base, document: &mut Document) -> Result<()> {
    let tree = Tree::parse(source)?;
    Reader { document, base, depth: 0 }.schema(tree.root())
}

struct Reader<'a> {
    document: &'a mut Document,
    base: Base,
    depth: usize,
}

fn type_of(json: Json<'_>) -> Result<String> {
    Ok(json.require("type")?.string()?.into_owned())
}

/// The items of a list that may be left out.
fn list<T>(object: Json<'_>, name: &str, item: impl FnMut(Json<'_>) -> Result<T>) -> Result<Vec<T>> {
    object.get(name).map_or(Ok(Vec::new()), |list| list.items()?.map(item).collect())
}

fn non_empty<T>(object: Json<'_>, name: &str, item: impl FnMut(Json<'_>) -> Result<T>) -> Result<Vec<T>> {
    let items = list(object, name, item)?;
    if items.is_empty() { Err(object.expected(&format!("a list \"{name}\" that is not empty"))) } else { Ok(items) }
}

fn flag(object: Json<'_>, name: &str) -> Result<bool> {
    object.get(name).map_or(Ok(false), Json::boolean)
}

/// Checks the members of a shape expression. One with an `id` is a declaration, so it may be abstract.
fn allow_members(json: Json<'_>, own: &[&str]) -> Result<()> {
    let common: &[&str] = if json.get("id").is_some() { &["type", "id", "abstract"] } else { &["type", "id"] };
    json.allow_only(&[common, own].concat())
}

fn natural(json: Json<'_>) -> Result<u64> {
    json.token().parse().map_err(|_| json.expected("a whole number from 0 to 2^64 - 1"))
}

/// A language tag in lower case.
pub(crate) fn language(json: Json<'_>) -> Result<String> {
    let tag = json.string()?.to_ascii_lowercase();
    if language_at(&format!("@{tag}")) == Some(&tag) { Ok(tag) } else { Err(json.expected("a language tag")) }
}

pub(crate) fn iri(base: &Base, json: Json<'_>) -> Result<NamedNode> {
    base.resolve(&json.string()?).map_err(|error| error.at(&json.origin()))
}

/// A string that holds an IRI, or `_:` and the label of a blank node.
pub(crate) fn label(base: &Base, json: Json<'_>) -> Result<Label> {
    match json.string()?.strip_prefix("_:") {
        Some(label) => Ok(BlankNode::new(label).map_err(|_| json.expected("the label of a blank node"))?.into()),
        None => Ok(iri(base, json)?.into()),
    }
}

/// An object with the members that `keys` names: the lexical form, the datatype and the language.
pub(crate) fn literal(base: &Base, json: Json<'_>, keys: [&str; 3]) -> Result<Literal> {
    json.allow_only(&keys)?;
    let lexical = json.require(keys[0])?.string()?;
    Ok(match (json.get(keys[1]), json.get(keys[2])) {
        (_, Some(tag)) => Literal::new_language_tagged_literal_unchecked(lexical, language(tag)?),
        (Some(datatype), None) => Literal::new_typed_literal(lexical, iri(base, datatype)?),
        (None, None) => Literal::new_simple_literal(lexical),
    })
}

impl Reader<'_> {
    fn schema(&mut self, json: Json<'_>) -> Result<()> {
        if type_of(json)? != "Schema" {
            return Err(json.expected("an object of the type \"Schema\""));
        }
        json.allow_only(&["@context", "type", "id", "imports", "startActs", "start", "shapes"])?;
        if let Some(context) = json.get("@context") {
            let contexts = context.items().map_or_else(|_| vec![context], Iterator::collect);
            for base in contexts.into_iter().filter_map(|context| context.get("@base")) {
                let base = self.iri(base)?;
                self.base.move_to(base);
            }
        }
        self.document.imports = list(json, "imports", |import| {
            Ok(Import { iri: self.iri(import)?, written: import.string()?.into_owned(), origin: import.origin() })
        })?;
        self.document.start_actions = list(json, "startActs", |action| self.action(action))?;
        self.document.start = json.get("start").map(|start| self.expr(start)).transpose()?;
        list(json, "shapes", |declaration| self.declaration(declaration)).map(drop)
    }

    fn iri(&self, json: Json<'_>) -> Result<NamedNode> {
        iri(&self.base, json)
    }

    fn label(&self, json: Json<'_>) -> Result<Label> {
        label(&self.base, json)
    }

    fn term(&self, json: Json<'_>) -> Result<Term> {
        if json.is_string() {
            return Ok(self.iri(json)?.into());
        }
        Ok(literal(&self.base, json, ["value", "type", "language"])?.into())
    }

    fn nested<T>(&mut self, json: Json<'_>, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(
                Error::refused(format!("expressions are nested more than {MAX_NESTING} deep")).at(&json.origin())
            );
        }
        self.depth += 1;
        let result = deep(|| inside(self));
        self.depth -= 1;
        result
    }

    fn declaration(&mut self, json: Json<'_>) -> Result<Label> {
        let label = self.label(json.require("id")?)?;
        let wrapped = type_of(json)? == "ShapeDecl";
        let expr = if wrapped { json.require("shapeExpr")? } else { json };
        if wrapped {
            json.allow_only(&["type", "id", "abstract", "shapeExpr"])?;
        }
        let is_own = expr.get("id").map(|id| self.label(id)).transpose()?.as_ref() == Some(&label);
        let body_is_abstract = is_own && flag(expr, "abstract")?;
        let body = if expr.is_object() && type_of(expr)? == "ShapeExternal" {
            allow_members(expr, &[])?;
            None
        } else if !is_own {
            Some(self.expr(expr)?)
        } else {
            Some(self.definition(expr)?)
        };
        let (is_abstract, origin) = (flag(json, "abstract")? || body_is_abstract, json.origin());
        self.document.declarations.push(ShapeDecl { label: label.clone(), is_abstract, body, origin });
        Ok(label)
    }

    /// An expression that has an `id` is declared, wherever it stands.
    fn expr(&mut self, json: Json<'_>) -> Result<ExprId> {
        let label = match json.get("id") {
            Some(_) => self.nested(json, |reader| reader.declaration(json))?,
            None if json.is_string() => self.label(json)?,
            None => return self.nested(json, |reader| reader.definition(json)),
        };
        Ok(self.document.add_at(ShapeExpr::Ref(label), json.origin()))
    }

    fn definition(&mut self, json: Json<'_>) -> Result<ExprId> {
        let expr = match type_of(json)?.as_str() {
            kind @ ("ShapeOr" | "ShapeAnd") => {
                allow_members(json, &["shapeExprs"])?;
                let operands = non_empty(json, "shapeExprs", |operand| self.expr(operand))?;
                if kind == "ShapeOr" { ShapeExpr::Or(operands) } else { ShapeExpr::And(operands) }
            }
            "ShapeNot" => {
                allow_members(json, &["shapeExpr"])?;
                ShapeExpr::Not(self.expr(json.require("shapeExpr")?)?)
            }
            "NodeConstraint" => ShapeExpr::Node(self.node_constraint(json)?),
            "Shape" => ShapeExpr::Shape(self.shape(json)?),
            other => return Err(json.expected(&format!("a shape expression, but found the type \"{other}\""))),
        };
        Ok(self.document.add_at(expr, json.origin()))
    }

    fn shape(&mut self, json: Json<'_>) -> Result<ShapeDef> {
        allow_members(json, &["extends", "closed", "extra", "expression", "semActs", "annotations"])?;
        Ok(ShapeDef {
            extends: list(json, "extends", |parent| self.label(parent))?,
            closed: flag(json, "closed")?,
            extra: list(json, "extra", |predicate| self.iri(predicate))?,
            expression: json.get("expression").map(|triples| self.triples(triples)).transpose()?,
            notes: self.notes(json)?,
        })
    }

    fn triples(&mut self, json: Json<'_>) -> Result<TriplesId> {
        let triples = if json.is_string() {
            Triples::new(Form::Include(self.label(json)?), Cardinality::ONE)
        } else {
            let min = json.get("min").map_or(Ok(1), natural)?;
            let max = match json.get("max") {
                Some(max) if max.token() == "-1" => None,
                max => Some(max.map_or(Ok(1), natural)?),
            };
            Triples {
                form: self.form(json)?,
                cardinality: Cardinality { min, max },
                label: json.get("id").map(|id| self.label(id)).transpose()?,
                notes: self.notes(json)?,
            }
        };
        Ok(self.document.add_triples_at(triples, json.origin()))
    }

    fn form(&mut self, json: Json<'_>) -> Result<Form> {
        let allow =
            |own: &[&str]| json.allow_only(&[&["type", "id", "min", "max", "semActs", "annotations"], own].concat());
        match type_of(json)?.as_str() {
            kind @ ("EachOf" | "OneOf") => {
                allow(&["expressions"])?;
                let parts = self.nested(json, |reader| non_empty(json, "expressions", |part| reader.triples(part)))?;
                Ok(if kind == "EachOf" { Form::EachOf(parts) } else { Form::OneOf(parts) })
            }
            "TripleConstraint" => {
                allow(&["inverse", "predicate", "valueExpr"])?;
                Ok(Form::Constraint {
                    direction: if flag(json, "inverse")? { Direction::Backward } else { Direction::Forward },
                    predicate: self.iri(json.require("predicate")?)?,
                    value: json.get("valueExpr").map(|value| self.expr(value)).transpose()?,
                })
            }
            other => Err(json.expected(&format!("a triple expression, but found the type \"{other}\""))),
        }
    }

    fn node_constraint(&self, json: Json<'_>) -> Result<NodeConstraint> {
        let keywords = Count::ALL.map(Count::keyword).into_iter().chain(Bound::ALL.map(Bound::keyword));
        let facet_names: Vec<String> = keywords.map(str::to_ascii_lowercase).collect();
        let mut names = vec!["nodeKind", "datatype", "values", "pattern", "flags", "semActs", "annotations"];
        names.extend(facet_names.iter().map(String::as_str));
        allow_members(json, &names)?;
        let kind = |kind: Json<'_>| {
            let name = kind.string()?;
            let known = NodeKind::ALL.into_iter().find(|known| known.keyword().eq_ignore_ascii_case(&name));
            known.ok_or_else(|| kind.expected("one of iri, bnode, literal and nonliteral"))
        };
        let values = json.get("values").map(|_| list(json, "values", |value| self.set_value(value))).transpose()?;
        let admits_all =
            |value: &SetValue| matches!(value, SetValue::Range { stem: None, exclusions, .. } if exclusions.is_empty());
        Ok(NodeConstraint {
            kind: json.get("nodeKind").map(kind).transpose()?,
            datatype: json.get("datatype").map(|datatype| self.iri(datatype)).transpose()?,
            values: values.filter(|values| !values.iter().any(admits_all)),
            facets: facets(json)?,
            notes: self.notes(json)?,
        })
    }

    fn set_value(&self, json: Json<'_>) -> Result<SetValue> {
        if json.is_string() || json.get("value").is_some() {
            return Ok(SetValue::Term(self.term(json)?));
        }
        let name = type_of(json)?;
        let kind = match name.as_str() {
            "Language" => {
                json.allow_only(&["type", "languageTag"])?;
                return Ok(SetValue::Language(language(json.require("languageTag")?)?));
            }
            "IriStem" | "IriStemRange" => StemKind::Iri,
            "LiteralStem" | "LiteralStemRange" => StemKind::Literal,
            "LanguageStem" | "LanguageStemRange" => StemKind::Language,
            other => return Err(json.expected(&format!("a member of a value set, but found the type \"{other}\""))),
        };
        json.allow_only(&["type", "stem", "exclusions"])?;
        let exclusion = |exclusion: Json<'_>| {
            let is_stem = exclusion.is_object();
            if is_stem && Some(type_of(exclusion)?.as_str()) != name.strip_suffix("Range") {
                return Err(exclusion.error("a range cannot mix IRIs, literals and language tags"));
            }
            let text = if is_stem { exclusion.require("stem")? } else { exclusion };
            Ok(Exclusion { text: self.stem(kind, text)?, is_stem })
        };
        let stem = json.require("stem")?;
        let stem = if stem.is_object() && type_of(stem)? == "Wildcard" { None } else { Some(self.stem(kind, stem)?) };
        Ok(SetValue::Range { kind, stem, exclusions: list(json, "exclusions", exclusion)? })
    }

    fn stem(&self, kind: StemKind, json: Json<'_>) -> Result<String> {
        match kind {
            StemKind::Iri => Ok(self.iri(json)?.into_string()),
            StemKind::Language if json.token() != "\"\"" => language(json),
            _ => Ok(json.string()?.into_owned()),
        }
    }

    fn notes(&self, json: Json<'_>) -> Result<Notes> {
        let annotation = |annotation: Json<'_>| {
            Ok((self.iri(annotation.require("predicate")?)?, self.term(annotation.require("object")?)?))
        };
        let actions = list(json, "semActs", |action| self.action(action))?;
        Ok(Notes { annotations: list(json, "annotations", annotation)?, actions })
    }

    fn action(&self, json: Json<'_>) -> Result<Action> {
        json.allow_only(&["type", "name", "code"])?;
        let code = json.get("code").map(Json::string).transpose()?;
        Ok(Action { extension: self.iri(json.require("name")?)?, code: code.map(Into::into) })
    }
}

fn facets(json: Json<'_>) -> Result<Vec<Facet>> {
    let member = |keyword: &str| json.get(&keyword.to_ascii_lowercase());
    let mut facets = Vec::new();
    for count in Count::ALL {
        facets.extend(member(count.keyword()).map(natural).transpose()?.map(|number| Facet::Count(count, number)));
    }
    for bound in Bound::ALL {
        if let Some(limit) = member(bound.keyword()) {
            facets.push(Facet::Bound(bound, number_at(limit.token()).ok_or_else(|| limit.expected("a number"))?));
        }
    }
    if json.get("pattern").or(json.get("flags")).is_some() {
        let flags = json.get("flags").map(Json::string).transpose()?.unwrap_or_default();
        facets.push(Facet::Pattern { regex: json.require("pattern")?.string()?.into(), flags: flags.into() });
    }
    Ok(facets)
}
