//! Sorts the attributes of an element by their part in RDF/XML (RDF 1.1 XML Syntax, sections 6.1.4 and 7.2).

use super::element::{Attribute, Element, Name, XML};
use super::text::malformed;
use crate::support::error::Result;
use crate::syntax::rdf::sink::rdf_1_2;
use smallvec::SmallVec;

pub(super) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const ITS: &str = "http://www.w3.org/2005/11/its";

/// The local name, if the name is in RDF's namespace.
pub(super) fn in_rdf(name: Name<'_>) -> Option<&str> {
    (name.namespace == RDF).then_some(name.local)
}

/// Whether a name in RDF's namespace belongs to the syntax, now or once, and so names neither a class nor a property.
pub(super) fn is_syntax(local: &str) -> bool {
    matches!(local, "RDF" | "ID" | "about" | "parseType" | "resource" | "nodeID" | "datatype")
        || matches!(local, "aboutEach" | "aboutEachPrefix" | "bagID")
}

/// Whoever handles an element takes the attributes that it may have, so that any left over are errors.
#[derive(Default)]
pub(super) struct Attributes<'a> {
    pub(super) base: Option<&'a str>,
    pub(super) language: Option<&'a str>,
    /// By their local names.
    syntax: SmallVec<[(&'a str, &'a str); 3]>,
    pub(super) properties: Vec<Attribute<'a>>,
}

impl<'a> Attributes<'a> {
    pub(super) fn of(element: &Element<'a>) -> Result<Self> {
        let mut sorted = Self::default();
        for &Attribute { mut name, value } in element.attributes {
            // The first version of RDF/XML allowed these without a prefix.
            if name.namespace.is_empty() && matches!(name.local, "ID" | "about" | "resource" | "parseType" | "type") {
                name.namespace = RDF;
            }
            match (name.namespace, name.local) {
                (XML, "base") => sorted.base = Some(value),
                (XML, "lang") => sorted.language = Some(value),
                _ if name.written.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml")) => {}
                (RDF, "annotation" | "annotationNodeID" | "version") | (ITS, "dir") => {
                    return Err(rdf_1_2(name.written));
                }
                (RDF, local) if is_syntax(local) || matches!(local, "Description" | "li") => {
                    sorted.syntax.push((local, value));
                }
                _ => sorted.properties.push(Attribute { name, value }),
            }
        }
        Ok(sorted)
    }

    pub(super) fn take(&mut self, local: &str) -> Option<&'a str> {
        let at = self.syntax.iter().position(|&(name, _)| name == local)?;
        Some(self.syntax.remove(at).1)
    }

    /// Fails if an attribute is left. `holder` describes the element.
    pub(super) fn finish(&self, holder: &str) -> Result<()> {
        let name = match (self.syntax.first(), self.properties.first()) {
            (Some((local, _)), _) => format!("rdf:{local}"),
            (_, Some(property)) => property.name.written.to_owned(),
            _ => return Ok(()),
        };
        Err(malformed(format!("the attribute {name} is not allowed on {holder}")))
    }
}
