//! What a file says of itself as an OWL ontology.

use super::Collector;
use crate::graph::{NodeId, PredicateId, TermView};
use oxrdf::vocab::rdf;
use std::ops::Range;

pub(crate) const OWL_IMPORTS: &str = "http://www.w3.org/2002/07/owl#imports";
pub(crate) const OWL_VERSION_IRI: &str = "http://www.w3.org/2002/07/owl#versionIRI";
const OWL_ONTOLOGY: &str = "<http://www.w3.org/2002/07/owl#Ontology>";

#[derive(Debug, Default)]
pub(crate) struct OntologyHeader {
    /// The ontology IRIs and version IRIs. An ontology that the file also imports is only mentioned, so it is left out.
    pub(crate) names: Vec<String>,
    pub(crate) imports: Vec<String>,
}

impl Collector {
    /// The header among the triples of one file.
    pub(crate) fn ontology_header(&self, triples: Range<usize>) -> OntologyHeader {
        let builder = &self.builder;
        let [imports, version, kind] =
            [OWL_IMPORTS, OWL_VERSION_IRI, rdf::TYPE.as_str()].map(|iri| builder.predicates.find(iri).map(PredicateId));
        let ontology = builder.nodes.find(OWL_ONTOLOGY).map(NodeId);
        // A node past the table is a blank node that has no label yet.
        let iri = |node: NodeId| match (node.index() < builder.nodes.len()).then(|| builder.nodes.get(node.0)) {
            Some(text) => {
                if let TermView::Iri(iri) = TermView::of(text) {
                    Some(iri.to_owned())
                } else {
                    None
                }
            }
            None => None,
        };
        let mut header = OntologyHeader::default();
        for &(subject, predicate, object) in &builder.triples[triples] {
            if Some(predicate) == imports {
                header.imports.extend(iri(object));
            } else if Some(predicate) == version {
                header.names.extend(iri(object));
            } else if Some(predicate) == kind && Some(object) == ontology {
                header.names.extend(iri(subject));
            }
        }
        let imported: foldhash::HashSet<&String> = header.imports.iter().collect();
        header.names.retain(|name| !imported.contains(name));
        header
    }
}
