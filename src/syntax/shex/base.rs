//! Turning what a file writes into absolute IRIs.

use crate::support::error::{Error, Result};
use oxiri::Iri;
use oxrdf::NamedNode;

pub(crate) const LENIENT_IRIS: &str = "--lenient accepts IRIs that are not quite valid";

pub(crate) struct Base {
    iri: Iri<String>,
    /// Whether an IRI that is not quite valid is taken as written, as it is in RDF.
    pub(crate) lenient: bool,
}

impl Base {
    pub(crate) fn new(iri: &str, lenient: bool) -> Result<Self> {
        let iri = Iri::parse(iri.to_owned())
            .map_err(|cause| Error::input(format!("the base <{iri}> is not an absolute IRI: {cause}")))?;
        Ok(Self { iri, lenient })
    }

    pub(crate) fn as_str(&self) -> &str {
        self.iri.as_str()
    }

    pub(crate) fn move_to(&mut self, iri: NamedNode) {
        self.iri = Iri::parse_unchecked(iri.into_string());
    }

    pub(crate) fn resolve(&self, reference: &str) -> Result<NamedNode> {
        // With one of these marks inside, a bracket is missing.
        let is_tolerable = || !reference.contains(['<', '>', '\n', '\r']);
        let resolved = match self.iri.resolve(reference) {
            Ok(resolved) => resolved,
            Err(_) if self.lenient && is_tolerable() => self.iri.resolve_unchecked(reference),
            Err(cause) => {
                let error = Error::input(format!("<{reference}> is not an IRI: {cause}"));
                return Err(error.or_help(is_tolerable().then_some(LENIENT_IRIS)));
            }
        };
        Ok(NamedNode::new_unchecked(resolved.into_inner()))
    }
}
