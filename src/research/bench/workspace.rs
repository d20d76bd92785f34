//! The files of one instance. Making them is a process of its own, and no part of any run's time.

use super::manifest::Entry;
use crate::engine::solve::Semantics;
use crate::research::reduce::{DATA_FILE, MAP_FILE, schema_file};
use crate::schema::Language;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use crate::support::process::{self, End, Finished, Limits};
use foldhash::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use tempfile::TempDir;

pub(super) struct Workspace {
    pub(super) schema: PathBuf,
    pub(super) data: Option<PathBuf>,
    pub(super) map: Option<PathBuf>,
    /// Holds what is made.
    folder: PathBuf,
    /// The files that were converted, or why they could not be.
    converted: HashMap<PathBuf, Result<(), String>>,
    _scratch: TempDir,
}

/// The file that starts this program, where that is not the running executable.
pub(crate) static PROGRAM: OnceLock<PathBuf> = OnceLock::new();

/// This program.
pub(super) fn shapesat() -> Result<Command> {
    Ok(Command::new(PROGRAM.get().cloned().map_or_else(std::env::current_exe, Ok)?))
}

fn succeeded(finished: &Finished) -> Result<(), String> {
    if finished.end == End::Exited(0) { Ok(()) } else { Err(finished.complaint()) }
}

impl Workspace {
    pub(super) fn prepare(entry: &Entry, root: &Path, keep: Option<&Path>, cancel: &Cancel) -> Result<Self> {
        let fault = |cause: String| Error::input(format!("instance {:?}: {cause}", entry.name));
        let scratch = tempfile::Builder::new().prefix("shapesat-bench-").tempdir()?;
        let folder = std::path::absolute(keep.map_or(scratch.path().to_owned(), |keep| keep.join(&entry.name)))?;
        std::fs::create_dir_all(&folder)?;
        for (maker, arguments) in [("generate", &entry.generate), ("reduce", &entry.reduce)] {
            let Some(arguments) = arguments else { continue };
            let arguments = shlex::split(arguments).ok_or_else(|| fault("a quote is not closed".into()))?;
            let mut command = shapesat()?;
            command.current_dir(root).arg(maker).args(arguments).arg("--output").arg(&folder);
            succeeded(&process::run(command, Limits::NONE, cancel)?)
                .map_err(|cause| fault(format!("{maker}: {cause}")))?;
        }
        let in_root = |path: &Option<PathBuf>| path.as_ref().map(|path| root.join(path));
        let (schema, data, map) = match in_root(&entry.schema) {
            Some(schema) => (schema, in_root(&entry.data), in_root(&entry.map)),
            None => files_of(&in_root(&entry.folder).unwrap_or(folder.clone())).map_err(fault)?,
        };
        if let Some(missing) =
            [Some(&schema), data.as_ref(), map.as_ref()].into_iter().flatten().find(|path| !path.is_file())
        {
            return Err(fault(format!("there is no file {}", missing.display())));
        }
        Ok(Self { schema, data, map, folder, converted: HashMap::default(), _scratch: scratch })
    }

    /// The flags that name the files.
    pub(super) fn flags(&self) -> impl Iterator<Item = OsString> {
        let files = [("--schema", Some(&self.schema)), ("--data", self.data.as_ref()), ("--map", self.map.as_ref())];
        files.into_iter().filter_map(|(flag, path)| Some([flag.into(), path?.into()])).flatten()
    }

    /// The question as written by `export` or `encode`, or why it cannot be.
    pub(super) fn convert(
        &mut self,
        by: &str,
        semantics: Semantics,
        cancel: &Cancel,
    ) -> Result<Result<PathBuf, String>> {
        if !semantics.is_brave() && !semantics.is_cautious() {
            return Ok(Err(format!("{by} has no query for {semantics}")));
        }
        let path = self.folder.join(format!("{semantics}.{}", if by == "export" { "lp" } else { "cnf" }));
        if !self.converted.contains_key(&path) {
            let mut command = shapesat()?;
            command.arg(by).args(self.flags()).args(["--query", &semantics.to_string(), "--output"]).arg(&path);
            self.converted.insert(path.clone(), succeeded(&process::run(command, Limits::NONE, cancel)?));
        }
        Ok(self.converted[&path].clone().map(|()| path).map_err(|cause| format!("{by}: {cause}")))
    }
}

/// The schema, data and shape map in an instance's folder.
fn files_of(folder: &Path) -> Result<(PathBuf, Option<PathBuf>, Option<PathBuf>), String> {
    let mut languages = vec![Language::Ssl, Language::Shacl, Language::Shex];
    languages.retain(|&language| folder.join(schema_file(language)).is_file());
    let [language] = languages[..] else {
        return Err(format!("{} must have exactly one of schema.ssl, schema.ttl and schema.shex", folder.display()));
    };
    let map = Some(folder.join(MAP_FILE)).filter(|map| map.is_file());
    Ok((folder.join(schema_file(language)), Some(folder.join(DATA_FILE)), map))
}
