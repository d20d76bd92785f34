//! Follows `owl:imports` from the SHACL files. Each file is read once, whatever cycles the imports form.

use super::ontologies::Ontologies;
use crate::graph::{Direction, Graph, TermView};
use crate::support::error::{Result, Warning};
use crate::support::source::Origin;
use crate::syntax::rdf::{OWL_IMPORTS, OWL_VERSION_IRI, OntologyHeader, Options};
use crate::syntax::resolver::{Place, Reference, document_key, identity};
use crate::syntax::text;
use foldhash::HashSet;
use std::collections::VecDeque;
use std::path::PathBuf;

const ENDINGS: &[&str] = &[".ttl", ".rdf", ".owl", ".jsonld", ".nt"];

pub(super) struct Imports<'a> {
    options: &'a Options,
    /// The identities of the files that have been read.
    files: HashSet<PathBuf>,
    /// The IRIs that those files stand for, without a final `/` or `#`.
    provided: HashSet<String>,
    pending: VecDeque<(String, Place)>,
    /// Surveyed only when an import needs it.
    ontologies: Option<Ontologies>,
    /// Each IRI that was not found, with the name of a file that imports it.
    missing: Vec<(String, String)>,
    warnings: Vec<Warning>,
}

fn key(iri: &str) -> String {
    document_key(iri).to_owned()
}

impl<'a> Imports<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        let (files, provided, pending, missing, warnings) = Default::default();
        Self { options, files, provided, pending, ontologies: None, missing, warnings }
    }

    /// Takes note of a file that has been read.
    pub(super) fn add(&mut self, place: &Place, header: OntologyHeader) {
        self.files.insert(identity(&place.path));
        self.provided.extend(header.names.iter().chain([&place.base]).map(|name| key(name)));
        self.pending.extend(header.imports.into_iter().map(|iri| (iri, place.clone())));
    }

    /// The next file to read.
    pub(super) fn next(&mut self) -> Result<Option<Place>> {
        while let Some((iri, importer)) = self.pending.pop_front() {
            if self.provided.contains(&key(&iri)) {
                continue;
            }
            let Some(place) = self.find(&iri, &importer)? else {
                self.missing.push((iri, text::name(&importer.path)));
                continue;
            };
            self.provided.insert(key(&iri));
            if !self.files.contains(&identity(&place.path)) {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    fn find(&mut self, iri: &str, importer: &Place) -> Result<Option<Place>> {
        let resolver = &importer.resolver;
        let found = importer.find(Reference { iri, written: iri, endings: ENDINGS }).ok();
        if found.is_some() || resolver.ontology_folders.is_empty() {
            return Ok(found);
        }
        let ontologies = match &mut self.ontologies {
            Some(ontologies) => ontologies,
            unread => unread.insert(Ontologies::survey(resolver, self.options, &self.files)?),
        };
        Ok(ontologies.find(iri, &mut self.warnings).map(|path| importer.leading_to(path, iri)))
    }

    /// What to say once the shapes graph is complete.
    pub(super) fn finish(mut self, shapes: &Graph) -> Vec<Warning> {
        self.missing.retain(|(iri, _)| !self.provided.contains(&key(iri)));
        if let Some(warning) = not_followed(self.missing, shapes) {
            let failure = self.ontologies.and_then(|ontologies| ontologies.failures.into_iter().next());
            self.warnings.push(warning);
            self.warnings.extend(
                failure.map(|error| Warning::new(format!("a file that may hold an import could not be read: {error}"))),
            );
        }
        self.warnings
    }
}

/// What to say of a shapes graph that no file holds, and whose imports are therefore not followed.
pub(super) fn none_followed(shapes: &Graph, name: &str) -> Option<Warning> {
    let imports = shapes.predicate(OWL_IMPORTS)?;
    let missing = shapes.triples().filter(|triple| triple.1 == imports).filter_map(|(_, _, import)| {
        let TermView::Iri(iri) = shapes.view(import) else { return None };
        Some((iri.to_owned(), name.to_owned()))
    });
    not_followed(missing.collect(), shapes)
}

/// One warning for all. An import needs no file if it is SHACL's own vocabulary, or if the graph describes it.
fn not_followed(mut missing: Vec<(String, String)>, shapes: &Graph) -> Option<Warning> {
    let is_described = |iri: &str| {
        shapes.node_by_text(&format!("<{iri}>")).is_some_and(|node| {
            let is_version = |version| !shapes.ends(node, version, Direction::Backward).is_empty();
            !shapes.edges(node, Direction::Forward).ends.is_empty()
                || shapes.predicate(OWL_VERSION_IRI).is_some_and(is_version)
        })
    };
    let mut seen = HashSet::default();
    missing.retain(|(iri, _)| key(iri) != "http://www.w3.org/ns/shacl" && !is_described(iri) && seen.insert(key(iri)));
    let ((first, file), others) = missing.split_first()?;
    let mut message = format!("owl:imports <{first}> is not followed");
    if !others.is_empty() {
        let show = |(iri, other): &(String, String)| match other == file {
            true => format!("<{iri}>"),
            false => format!("<{iri}> (in {other})"),
        };
        message += &format!(", nor is {}", others.iter().map(show).collect::<Vec<_>>().join(", "));
    }
    let advice = "nothing is fetched; if it holds shapes, name a local copy with --resolve URL=FILE, \
        or a folder of copies with --imports DIR";
    Some(Warning::new(message).at(&Origin::Described(file.as_str().into())).help(advice))
}
