//! Gathers the given files and all that they import into one document. Each file is read once,
//! whatever cycles the imports form. The base of an imported file is the IRI that it is imported by.

use super::ast::{Action, Document, Import};
use super::base::Base;
use super::{compact, shexj};
use crate::support::error::{Error, Result, Warning};
use crate::support::source::{Origin, Source};
use crate::syntax::rdf::Options;
use crate::syntax::resolver::{Miss, Place, Reference, file_part, identity};
use crate::syntax::text;
use std::mem::take;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A schema with its imports in it.
#[derive(Default)]
pub(super) struct Gathered {
    pub(super) document: Document,
    /// From `.semact` files: code for the semantic actions that are written without any.
    pub(super) supplied: Vec<Action>,
    pub(super) warnings: Vec<Warning>,
}

/// Adds a ShExC or ShExJ text to the document. No ShExC text starts with a brace.
pub(super) fn parse(source: &Arc<Source>, base: Base, document: &mut Document) -> Result<()> {
    if is_json(source) { shexj::read(source, base, document) } else { compact::read(source, base, document) }
}

fn is_json(source: &Source) -> bool {
    source.text.trim_start().starts_with('{')
}

struct File {
    source: Arc<Source>,
    place: Place,
    identity: PathBuf,
    /// The first file that imports this one.
    importer: Option<usize>,
}

impl File {
    fn new(source: Arc<Source>, place: Place, importer: Option<usize>) -> Self {
        Self { source, identity: identity(&place.path), place, importer }
    }
}

pub(super) fn gather(given: &[(Arc<Source>, Place)], options: &Options) -> Result<Gathered> {
    let mut files: Vec<File> = given.iter().cloned().map(|(source, place)| File::new(source, place, None)).collect();
    // A given file may prove to be an import only after it was read. Each further pass settles at least one base.
    for _ in 1..given.len() {
        if let (gathered, true) = pass(&mut files, given.len(), options)? {
            return Ok(gathered);
        }
    }
    Ok(pass(&mut files, given.len(), options)?.0)
}

/// Reads the first `given` files, and appends and reads those that they import.
/// Also returns whether each was read with its final base.
fn pass(files: &mut Vec<File>, given: usize, options: &Options) -> Result<(Gathered, bool)> {
    files.truncate(given);
    files.iter_mut().for_each(|file| file.importer = None);
    let (mut gathered, mut settled, mut current) = (Gathered::default(), true, 0);
    let mut errors = Vec::new();
    while let Some(File { source, place, .. }) = files.get(current) {
        options.cancel.check()?;
        let imports = gathered.add(source, Base::new(&place.base, options.lenient)?, current >= given);
        for import in imports.map_err(|error| errors.push(error)).unwrap_or_default() {
            let Ok(place) = locate(&import, current, files, given).map_err(|error| errors.push(error)) else {
                continue;
            };
            let identity = identity(&place.path);
            let Some(known) = files.iter().position(|file| file.identity == identity) else {
                files.push(File::new(text::read(&place.path)?, place, Some(current)));
                continue;
            };
            // The file from which a cycle of imports starts keeps its own base.
            let closes_cycle = std::iter::successors(Some(current), |&at| files[at].importer).any(|at| at == known);
            let file = &mut files[known];
            if !closes_cycle && file.importer.is_none() {
                file.importer = Some(current);
                settled &= known > current || file.place.base == place.base;
                file.place.base = place.base;
            }
        }
        current += 1;
    }
    Error::all(errors).map_or(Ok((gathered, settled)), Err)
}

impl Gathered {
    /// Reads one file and returns its imports. The start of an imported schema does not count.
    fn add(&mut self, source: &Arc<Source>, base: Base, imported: bool) -> Result<Vec<Import>> {
        let document = &mut self.document;
        let (start, actions) = (document.start.take(), take(&mut document.start_actions));
        let parsed = parse(source, base, document);
        let own_start = std::mem::replace(&mut document.start, start).filter(|_| !imported);
        let own_actions = std::mem::replace(&mut document.start_actions, actions);
        let imports = take(&mut document.imports);
        parsed?;
        if let (Some(_), Some(second)) = (start, own_start) {
            let warning = Warning::new("this start shape is ignored, since an earlier file gives one");
            self.warnings.push(warning.at(document.origin(second)));
        }
        document.start = start.or(own_start);
        if text::extension(Path::new(&source.name)).as_deref() == Some("semact") {
            self.supplied.extend(own_actions);
        } else if !imported {
            document.start_actions.extend(own_actions);
        } else if !own_actions.is_empty() {
            let warning = Warning::new("the start actions of an imported schema are ignored");
            self.warnings.push(warning.at(&Origin::Described(source.name.as_str().into())));
        }
        Ok(imports)
    }
}

/// The file that the resolver finds, or else another given file of the same name.
fn locate(import: &Import, importer: usize, files: &[File], given: usize) -> Result<Place> {
    let File { source, place, .. } = &files[importer];
    let endings = if is_json(source) { &[".json", ".shexj", ".shex"] } else { &[".shex", ".shexj", ".json"] };
    let iri = import.iri.as_str();
    place.find(Reference { iri, written: &import.written, endings }).or_else(|miss| {
        let mut others = files[..given].iter().filter(|other| !Arc::ptr_eq(&other.source, source));
        let other = others.find(|other| stands_for(&other.source, import)).ok_or_else(|| not_found(import, miss))?;
        Ok(place.leading_to(other.place.path.clone(), iri))
    })
}

/// Whether a given file has the name with which the import ends.
fn stands_for(source: &Source, import: &Import) -> bool {
    let wanted = file_part(import.iri.as_str());
    let path = Path::new(&source.name);
    [path.file_name(), path.file_stem()].contains(&Path::new(&wanted).file_name())
}

fn not_found(import: &Import, miss: Miss) -> Error {
    let cause = match miss {
        Miss::Unknown => "no local file has that name, with or without .shex",
        Miss::OutOfReach => "this schema may read only the files that were named",
    };
    let error = Error::input(format!("cannot import <{}>: {cause}", import.written)).at(&import.origin);
    let advice = format!("nothing is fetched; name a local copy with --resolve {}=FILE", import.iri.as_str());
    if miss == Miss::Unknown && import.iri.as_str().starts_with("file:") { error } else { error.help(advice) }
}
