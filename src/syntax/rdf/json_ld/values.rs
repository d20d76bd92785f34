//! Scalars and value objects as RDF terms (JSON-LD 1.1 Processing Algorithms and API, sections 5.3 and 8.2).

use super::canonical;
use super::context::{Against, Context, Definition, Keyword};
use super::fault::invalid;
use super::object::Object;
use super::site::Kind;
use crate::support::error::{Error, Result};
use crate::syntax::json::Json;
use crate::syntax::rdf::iri;
use crate::syntax::rdf::sink::{Sink, Term};
use oxrdf::vocab::xsd;

const RDF_JSON: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#JSON";

fn at(json: Json<'_>) -> impl Fn(Error) -> Error {
    move |error| error.at(&json.origin())
}

/// The IRI or blank node that a string names, if any.
pub(super) fn resource(context: &Context, json: Json<'_>, against: Against, sink: &Sink<'_>) -> Result<Option<Term>> {
    let written = json.string()?;
    let Some(text) = context.expand(&written, against) else { return Ok(None) };
    text.strip_prefix("_:").map_or_else(|| sink.iri(&text), |label| Ok(Term::blank(label))).map(Some).map_err(at(json))
}

/// A string, number or boolean as the value of a term. `None` if it names a node that has no IRI.
pub(super) fn scalar(
    context: &Context,
    definition: Option<&Definition>,
    json: Json<'_>,
    sink: &Sink<'_>,
) -> Result<Option<(Term, Kind)>> {
    let datatype = match definition.and_then(|definition| definition.coercion.as_deref()) {
        Some(coercion @ ("@id" | "@vocab")) if json.is_string() => {
            let against = if coercion == "@id" { Against::Base } else { Against::Both };
            return Ok(resource(context, json, against, sink)?.map(|node| (node, Kind::Node)));
        }
        Some("@json") => return Ok(Some((json_literal(json, sink)?, Kind::Value))),
        coercion => coercion.filter(|coercion| !coercion.starts_with('@')),
    };
    let language = definition.and_then(|it| it.language.as_ref()).map_or(context.language.as_deref(), Option::as_deref);
    Ok(Some((literal(json, datatype, language, sink)?, Kind::Value)))
}

pub(super) fn json_literal(json: Json<'_>, sink: &Sink<'_>) -> Result<Term> {
    sink.typed(&canonical::text(json)?, RDF_JSON)
}

/// The language counts only for a string without a datatype.
pub(super) fn literal(json: Json<'_>, datatype: Option<&str>, language: Option<&str>, sink: &Sink<'_>) -> Result<Term> {
    let term = match (json.token(), datatype) {
        (_, None) if json.is_string() => sink.string(&json.string()?, language),
        (_, Some(datatype)) if json.is_string() => sink.typed(&json.string()?, datatype),
        (constant @ ("true" | "false"), _) => sink.typed(constant, datatype.unwrap_or(xsd::BOOLEAN.as_str())),
        (number, _) => {
            let (lexical, natural) = canonical::number(number, datatype == Some(xsd::DOUBLE.as_str()));
            sink.typed(&lexical, datatype.unwrap_or(natural.as_str()))
        }
    };
    term.map_err(at(json))
}

/// The literal of an object with a `@value`, unless that is `null`.
pub(super) fn value_object(object: &Object<'_>, value: Json<'_>, sink: &Sink<'_>) -> Result<Option<Term>> {
    use Keyword::{Direction, Index, Language, Type, Value};
    if !object.has_only(&[Value, Index, Type]) && !object.has_only(&[Value, Index, Language, Direction]) {
        let cause = "@value goes only with @index, and with either @type or @language and @direction";
        return Err(invalid(object.json, "invalid value object", cause));
    }
    let written = object.get(Type).map(|entry| entry.value);
    let name = written.filter(|json| json.is_string()).map(Json::string).transpose()?;
    let datatype = name.as_ref().and_then(|name| object.untyped.expand(name, Against::Both));
    let language = object.get(Language).map(|entry| entry.value.string()).transpose()?;
    if datatype.as_deref() == Some("@json") {
        return json_literal(value, sink).map(Some);
    } else if value.is_null() {
        return Ok(None);
    } else if value.is_object() || value.is_array() {
        return Err(invalid(value, "invalid value object value", "expected a string, a number or a boolean"));
    } else if language.is_some() && !value.is_string() {
        return Err(invalid(value, "invalid language-tagged value", "only a string can have a language"));
    }
    if let Some(written) = written {
        const CODE: &str = "invalid typed value";
        let datatype = datatype.as_deref().filter(|datatype| iri::has_scheme(datatype));
        let datatype = datatype.ok_or_else(|| invalid(written, CODE, "expected the IRI of one datatype"))?;
        iri::check(datatype, sink.lenient)
            .map_err(|error| at(written)(error.within(&format!("JSON-LD error \"{CODE}\""))))?;
    }
    literal(value, datatype.as_deref(), language.as_deref(), sink).map(Some)
}
