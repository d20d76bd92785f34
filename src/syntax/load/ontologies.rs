//! The RDF files under some folders, by the ontology IRI and version IRI that each declares.

use crate::support::error::{Error, ErrorKind, Result, Warning};
use crate::support::source::Location;
use crate::syntax::rdf::{Collector, Options, RdfFormat};
use crate::syntax::resolver::{Place, Reach, Resolver, document_key, identity};
use crate::syntax::text::{self, Stream};
use foldhash::HashSet;
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) struct Ontologies {
    /// In the order of the folders, and within each by name.
    files: Vec<(PathBuf, Vec<String>)>,
    /// Why some files could not be read. That matters only if an import is not found.
    pub(super) failures: Vec<Error>,
}

impl Ontologies {
    /// Reads every RDF file under the resolver's folders, but for those with an identity in `known`.
    pub(super) fn survey(resolver: &Arc<Resolver>, options: &Options, known: &HashSet<PathBuf>) -> Result<Self> {
        let options = Options { lenient: true, progress: Default::default(), ..options.clone() };
        let paths = rdf_files(resolver, &options, known.clone())?;
        let read: Vec<Result<Vec<String>>> =
            paths.par_iter().map(|path| declared_names(path, resolver, &options)).collect();
        options.cancel.check()?;
        let mut survey = Self { files: Vec::new(), failures: Vec::new() };
        for (path, names) in paths.into_iter().zip(read) {
            match names {
                Ok(names) => survey.files.push((path, names)),
                // Other extensions are not for RDF alone.
                Err(error) => survey.failures.extend(options.format_of(&path).map(|_| error)),
            }
        }
        Ok(survey)
    }

    /// The first file that declares the IRI. If there is another, that gets a warning.
    pub(super) fn find(&self, iri: &str, warnings: &mut Vec<Warning>) -> Option<PathBuf> {
        let mut files =
            self.files.iter().filter(|(_, names)| names.iter().any(|name| document_key(name) == document_key(iri)));
        let (first, _) = files.next()?;
        warnings.extend(files.next().map(|(second, _)| {
            let (first, second) = (first.display(), second.display());
            Warning::new(format!("both {first} and {second} declare <{iri}>; the first is imported"))
                .help(format!("choose one with --resolve {iri}=FILE"))
        }));
        Some(first.clone())
    }
}

fn declared_names(path: &Path, resolver: &Arc<Resolver>, options: &Options) -> Result<Vec<String>> {
    let (base, reach) = (text::file_url(path), Reach::of_data(path));
    let place = Place { path: path.to_owned(), base, reach, resolver: Arc::clone(resolver) };
    let mut collector = Collector::for_data();
    collector.read(Stream::open(path)?, options.format_of(path), &place, options)?;
    Ok(collector.ontology_header(0..collector.triple_count()).names)
}

/// Hidden files and folders are passed over, and so is a second way to the same one.
fn rdf_files(resolver: &Resolver, options: &Options, mut seen: HashSet<PathBuf>) -> Result<Vec<PathBuf>> {
    let mut pending: Vec<PathBuf> = resolver.ontology_folders.iter().rev().cloned().collect();
    let mut files = Vec::new();
    while let Some(path) = pending.pop() {
        options.cancel.check()?;
        if !seen.insert(identity(&path)) {
            continue;
        }
        if path.is_dir() {
            let listed = path.read_dir().and_then(|entries| entries.collect::<Result<Vec<_>, _>>());
            let mut entries = listed.map_err(|error| {
                Error::new(ErrorKind::Io, format!("cannot list the folder: {error}"))
                    .located(Location::file(text::name(&path)))
            })?;
            entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
            entries.sort_by_key(|entry| std::cmp::Reverse(entry.file_name()));
            pending.extend(entries.iter().map(std::fs::DirEntry::path));
        } else if path.is_file() && text::extension(&path).is_some_and(|extension| may_be_rdf(&extension)) {
            files.push(path);
        }
    }
    Ok(files)
}

fn may_be_rdf(extension: &str) -> bool {
    RdfFormat::from_extension(extension).is_some()
        || matches!(extension, "rdf" | "rdfs" | "owl" | "xml" | "json" | "shacl")
}
