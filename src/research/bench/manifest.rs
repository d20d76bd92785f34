//! The manifest: which instances there are, how to get each, and what its answers are.

use super::record::Answer;
use crate::engine::solve::Semantics;
use crate::support::error::{Error, Result};
use crate::support::source::{Location, Source};
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

const VERSION: u32 = 1;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Manifest {
    #[serde(rename = "version")]
    _version: u32,
    pub(crate) instances: Vec<Entry>,
}

/// Has exactly one of `generate`, `reduce`, `folder` and `schema`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Entry {
    /// Distinct, and fit to name a folder.
    pub(crate) name: String,
    #[serde(default)]
    pub(crate) sets: Vec<String>,
    /// The arguments of the command of that name, without `--output`.
    pub(super) generate: Option<String>,
    pub(super) reduce: Option<String>,
    /// A folder such as those commands write.
    pub(super) folder: Option<PathBuf>,
    pub(super) schema: Option<PathBuf>,
    pub(super) data: Option<PathBuf>,
    pub(super) map: Option<PathBuf>,
    /// By semantics. `None` asks for a run whose answer is not known.
    expected: BTreeMap<String, Option<Answer>>,
    /// How the answers are known, for people.
    #[serde(default, rename = "known")]
    _known: String,
}

impl Manifest {
    pub(crate) fn read(source: &Source) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let fault = |message: String| Error::input(message).located(Location::file(&source.name));
        let manifest: Self = match serde_json::from_str::<Versioned>(&source.text) {
            Ok(Versioned { version }) if version != VERSION => {
                return Err(fault(format!("the manifest has version {version}, and this release reads {VERSION}")));
            }
            _ => serde_json::from_str(&source.text).map_err(|error| fault(format!("not a manifest: {error}")))?,
        };
        let mut names = BTreeSet::new();
        for entry in &manifest.instances {
            let problem =
                if names.insert(&entry.name) { entry.problem() } else { Some("its name is used twice".into()) };
            problem.map_or(Ok(()), |problem| Err(fault(format!("instance {:?}: {problem}", entry.name))))?;
        }
        Ok(manifest)
    }

    pub(crate) fn sets(&self) -> BTreeSet<&str> {
        self.instances.iter().flat_map(|entry| &entry.sets).map(String::as_str).collect()
    }
}

impl Entry {
    fn problem(&self) -> Option<String> {
        let plain = |c: char| c.is_alphanumeric() || "_-+.".contains(c);
        let ways = [self.generate.is_some(), self.reduce.is_some(), self.folder.is_some(), self.schema.is_some()];
        let is_semantics = |key: &&String| Semantics::ALL.iter().any(|semantics| semantics.to_string() == **key);
        Some(if !self.name.starts_with(char::is_alphanumeric) || !self.name.chars().all(plain) {
            "a name is a letter or digit, then letters, digits and _ - + .".into()
        } else if ways.iter().filter(|&&given| given).count() != 1 {
            "it needs exactly one of generate, reduce, folder and schema".into()
        } else if self.schema.is_none() && (self.data.is_some() || self.map.is_some()) {
            "data and map go only with schema".into()
        } else if self.expected.is_empty() {
            "expected must list a semantics; use null for an answer that is not known".into()
        } else {
            format!(
                "{:?} is not lfp, gfp, brave or cautious, nor stable-brave, stable-cautious or well-founded",
                self.expected.keys().find(|key| !is_semantics(key))?
            )
        })
    }

    pub(super) fn lists(&self, semantics: Semantics) -> bool {
        self.expected.contains_key(&semantics.to_string())
    }

    pub(super) fn expected(&self, semantics: Semantics) -> Option<Answer> {
        self.expected.get(&semantics.to_string()).copied().flatten()
    }

    /// All that bears on a run under this semantics.
    pub(super) fn definition(&self, semantics: Semantics) -> serde_json::Value {
        let paths = [&self.folder, &self.schema, &self.data, &self.map];
        serde_json::json!([self.generate, self.reduce, paths, self.expected(semantics)])
    }
}
