//! Finds the local file for an IRI that a document refers to: an `owl:imports`, a ShEx `IMPORT` or a JSON-LD context.
//!
//! Nothing is fetched. A file is either one that the user mapped to the IRI, or lies within the [`Reach`] of the
//! document that was given. A file that is found inherits that reach, so no chain of references widens it.

use super::text;
use crate::support::error::{Error, ErrorKind, Result};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// The files that the user has offered for IRIs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Resolver {
    /// A URL with its file, or a prefix of URLs with their folder.
    pub(crate) mappings: Vec<(String, PathBuf)>,
    /// Where to look for an ontology by the IRI that it declares.
    pub(crate) ontology_folders: Vec<PathBuf>,
}

/// What a document may make us read, besides what the user mapped.
#[derive(Clone, Debug)]
pub(crate) enum Reach {
    Nothing,
    /// What lies in or under this folder, once symbolic links are followed.
    Folder(PathBuf),
    Anywhere,
}

/// A document as the source of references.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) path: PathBuf,
    pub(crate) base: String,
    pub(crate) reach: Reach,
    pub(crate) resolver: Arc<Resolver>,
}

#[derive(Clone, Copy)]
pub(crate) struct Reference<'a> {
    pub(crate) iri: &'a str,
    /// The IRI before it was resolved against a base.
    pub(crate) written: &'a str,
    /// What the file's name may have in addition, most likely first.
    pub(crate) endings: &'a [&'a str],
}

/// Why no file was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Miss {
    Unknown,
    /// The reference names a local file that the document may not read, whether it exists or not.
    OutOfReach,
}

impl Reach {
    /// The reach of a data file. A pipe or a device has no folder of its own.
    pub(crate) fn of_data(path: &Path) -> Self {
        let folder = folder_of(path);
        if path.is_file() && !text::is_stdin(path) && folder != Path::new("/dev") {
            Self::Folder(folder.join("."))
        } else {
            Self::Nothing
        }
    }

    fn admits(&self, path: &Path) -> bool {
        match self {
            Self::Nothing => false,
            Self::Folder(folder) => {
                let escapes = path.canonicalize().is_ok_and(|real| !real.starts_with(identity(folder)));
                text::file_url(path).starts_with(&format!("{}/", text::file_url(folder))) && !escapes
            }
            Self::Anywhere => true,
        }
    }
}

impl Resolver {
    /// Fails if something that the user named is not there, whether it is needed or not.
    pub(crate) fn check(&self) -> Result<()> {
        let missing = |what: String| Err(Error::new(ErrorKind::Io, what));
        if let Some((url, path)) = self.mappings.iter().find(|(_, path)| !path.exists()) {
            return missing(format!("{}, which is to stand for <{url}>, does not exist", path.display()));
        }
        match self.ontology_folders.iter().find(|folder| !folder.is_dir()) {
            Some(folder) => missing(format!("{}, which is to hold imports, is not a folder", folder.display())),
            None => Ok(()),
        }
    }

    /// A mapping of the very URL comes first, and then the longest prefix.
    fn mapped(&self, reference: Reference<'_>, reach: &Reach) -> Option<PathBuf> {
        let (mut folders, files): (Vec<_>, Vec<_>) = self.mappings.iter().partition(|(_, path)| path.is_dir());
        let exact = files.iter().find(|(url, _)| url == reference.iri || url == reference.written);
        if let Some((_, path)) =
            exact.or_else(|| files.iter().find(|(url, _)| document_key(url) == document_key(reference.iri)))
        {
            return Some(path.clone());
        }
        folders.sort_by_key(|(prefix, _)| std::cmp::Reverse(prefix.len()));
        folders.into_iter().find_map(|(prefix, folder)| {
            let rest = file_part(reference.iri.strip_prefix(prefix.as_str())?);
            let rest = rest.trim_start_matches('/');
            let descends = Path::new(rest).components().all(|part| matches!(part, Component::Normal(_)));
            let stays = |path: &Path| matches!(reach, Reach::Anywhere) || Reach::Folder(folder.clone()).admits(path);
            candidates(folder, rest, reference.endings).find(|path| descends && stays(path) && path.is_file())
        })
    }
}

impl Place {
    #[cfg(test)]
    pub(crate) fn of_text(base: &str) -> Self {
        Self { path: PathBuf::new(), base: base.to_owned(), reach: Reach::Nothing, resolver: Arc::default() }
    }

    /// The file that a reference in this document stands for. Its base is the IRI of the reference.
    pub(crate) fn find(&self, reference: Reference<'_>) -> Result<Self, Miss> {
        let path = self.resolver.mapped(reference, &self.reach).map_or_else(|| local(self, reference), Ok)?;
        Ok(self.leading_to(path, reference.iri))
    }

    /// The place of a file that this document refers to by an IRI.
    pub(crate) fn leading_to(&self, path: PathBuf, iri: &str) -> Self {
        Self { path, base: without_fragment(iri).to_owned(), ..self.clone() }
    }
}

/// A reference that is relative, or lies under the document's base, is followed from the document's
/// folder, so a copy of published files finds its neighbours.
fn local(from: &Place, Reference { iri, written, endings }: Reference<'_>) -> Result<PathBuf, Miss> {
    let relative = oxiri::Iri::parse(written).is_err() && !written.starts_with("//");
    let absolute = iri.strip_prefix("file://").map(|path| path.strip_prefix("localhost").unwrap_or(path));
    let base_folder = from.base.rfind('/').map(|slash| &from.base[..=slash]).filter(|url| !url.ends_with("//"));
    let names = [
        relative.then_some(written),
        base_folder.and_then(|url| iri.strip_prefix(url)),
        absolute.or(iri.strip_prefix("file:")).filter(|path| path.starts_with('/')),
    ];
    let (mut admitted, mut barred) = (false, false);
    for name in names.into_iter().flatten().map(file_part) {
        for path in candidates(folder_of(&from.path), &name, endings) {
            match from.reach.admits(&path) {
                true if path.is_file() => return Ok(path),
                true => admitted = true,
                false => barred = true,
            }
        }
    }
    Err(if barred && !admitted { Miss::OutOfReach } else { Miss::Unknown })
}

fn candidates<'a>(folder: &'a Path, name: &'a str, endings: &'a [&str]) -> impl Iterator<Item = PathBuf> + 'a {
    let endings = || std::iter::once("").chain(endings.iter().copied());
    ["", ".gz"].into_iter().flat_map(move |zip| endings().map(move |end| folder.join(format!("{name}{end}{zip}"))))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// Equal for all the paths of one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn without_fragment(iri: &str) -> &str {
    iri.split('#').next().unwrap_or_default()
}

/// People write the IRI of one vocabulary with and without a final `/` or `#`.
pub(crate) fn document_key(iri: &str) -> &str {
    iri.trim_end_matches(['/', '#'])
}

/// The path of a reference, with its percent escapes decoded.
pub(crate) fn file_part(reference: &str) -> String {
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
