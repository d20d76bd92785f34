//! Gathers the given files and all that they import into one document. Each file is read once,
//! whatever cycles the imports form, and only local files are read.

use super::ast::{Action, Document, Import};
use super::{compact, shexj};
use crate::support::error::{Error, Result, Warning};
use crate::support::source::{Origin, Source};
use crate::syntax::text;
use foldhash::HashSet;
use std::collections::VecDeque;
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
pub(super) fn parse(source: &Arc<Source>, base: &str, document: &mut Document) -> Result<()> {
    if is_json(source) { shexj::read(source, base, document) } else { compact::read(source, base, document) }
}

fn is_json(source: &Source) -> bool {
    source.text.trim_start().starts_with('{')
}

/// `base_of` gives the base IRI of an imported file.
pub(super) fn gather(given: &[(Arc<Source>, String)], base_of: &dyn Fn(&Path) -> String) -> Result<Gathered> {
    let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let mut seen: HashSet<PathBuf> = given.iter().map(|(source, _)| identity(Path::new(&source.name))).collect();
    let mut pending: VecDeque<_> = given.iter().cloned().map(|(source, base)| (source, base, false)).collect();
    let mut gathered = Gathered::default();
    while let Some((source, base, imported)) = pending.pop_front() {
        for import in gathered.add(&source, &base, imported)? {
            match locate(&import, &source, &base) {
                Some(path) if seen.insert(identity(&path)) => {
                    pending.push_back((text::read(&path)?, base_of(&path), true))
                }
                Some(_) => {}
                None if given.iter().any(|(other, _)| !Arc::ptr_eq(other, &source) && stands_for(other, &import)) => {}
                None => return Err(not_found(&import)),
            }
        }
    }
    Ok(gathered)
}

impl Gathered {
    /// Reads one file and returns its imports. The start of an imported schema does not count.
    fn add(&mut self, source: &Arc<Source>, base: &str, imported: bool) -> Result<Vec<Import>> {
        let document = &mut self.document;
        let (start, actions) = (document.start.take(), take(&mut document.start_actions));
        parse(source, base, document)?;
        let own_start = std::mem::replace(&mut document.start, start).filter(|_| !imported);
        let own_actions = std::mem::replace(&mut document.start_actions, actions);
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
        Ok(take(&mut document.imports))
    }
}

/// The file that an import names. A reference that is relative, or lies under the importer's base,
/// is followed from the importer's folder, so a copy of a published schema finds its neighbours.
fn locate(import: &Import, importer: &Source, base: &str) -> Option<PathBuf> {
    let folder = Path::new(&importer.name).parent().unwrap_or(Path::new(""));
    let iri = import.iri.as_str();
    let relative = oxiri::Iri::parse(import.written.as_str()).is_err() && !import.written.starts_with("//");
    let absolute = iri.strip_prefix("file://").map(|path| path.strip_prefix("localhost").unwrap_or(path));
    let references = [
        relative.then_some(import.written.as_str()),
        absolute.or(iri.strip_prefix("file:")).filter(|path| path.starts_with('/')),
        base.rfind('/').and_then(|slash| iri.strip_prefix(&base[..=slash])),
    ];
    let endings = if is_json(importer) { ["", ".json", ".shexj", ".shex"] } else { ["", ".shex", ".shexj", ".json"] };
    let paths = references.into_iter().flatten().map(file_part);
    paths.flat_map(|path| endings.map(|ending| folder.join(format!("{path}{ending}")))).find(|path| path.is_file())
}

/// The path of a reference, with its percent escapes decoded.
fn file_part(reference: &str) -> String {
    let mut rest = reference.split(['?', '#']).next().unwrap_or_default().as_bytes();
    let mut bytes = Vec::new();
    while let Some((&byte, after)) = rest.split_first() {
        let hex = after.get(..2).filter(|_| byte == b'%').and_then(|hex| str::from_utf8(hex).ok());
        let escaped = hex.and_then(|hex| u8::from_str_radix(hex, 16).ok());
        bytes.push(escaped.unwrap_or(byte));
        rest = if escaped.is_some() { &after[2..] } else { after };
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Whether a given file has the name with which the import ends.
fn stands_for(source: &Source, import: &Import) -> bool {
    let wanted = file_part(import.iri.as_str());
    let path = Path::new(&source.name);
    [path.file_name(), path.file_stem()].contains(&Path::new(&wanted).file_name())
}

fn not_found(import: &Import) -> Error {
    let cause = format!("cannot import <{}>: no local file has that name, with or without .shex", import.written);
    let advice = "nothing is fetched from the network: save the file under the last part of its IRI, \
        and give it as a further --schema";
    let error = Error::input(cause).at(&import.origin);
    if import.iri.as_str().starts_with("file:") { error } else { error.help(advice) }
}
