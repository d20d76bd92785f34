//! A certificate is made and verified in a draft folder, and only then put in place.

use super::{FILES, FORMAT, Judgement, MANIFEST, make, verify};
use crate::engine::solve::{Outcome, Semantics, Settings};
use crate::schema::Instance;
use crate::support::draft;
use crate::support::error::{Error, ErrorKind, Result};
use std::path::{Path, PathBuf};
use std::{fs, io};
use tempfile::TempDir;

pub(crate) struct Draft {
    folder: TempDir,
    destination: PathBuf,
}

fn cannot_write(destination: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write the certificate {}: {}", destination.display(), error.kind()))
}

impl Draft {
    /// Fails at once if the destination cannot be written, or if a file that is not a certificate's would be lost.
    pub(crate) fn open(destination: &Path) -> Result<Self> {
        let taken = FILES.iter().map(|name| destination.join(name)).find(|path| path.exists());
        let is_ours = || fs::read_to_string(destination.join(MANIFEST)).is_ok_and(|it| it.contains(FORMAT));
        if let Some(path) = taken.filter(|_| !is_ours()) {
            return Err(Error::refused(format!("{} exists, and is not part of a certificate", path.display()))
                .help("name a new or empty folder"));
        }
        let open = || {
            let destination = std::path::absolute(destination)?;
            let nearest = destination.ancestors().find(|folder| folder.exists()).unwrap_or(&destination);
            Ok(Self { folder: draft::folder(nearest)?, destination })
        };
        open().map_err(|error| cannot_write(destination, &error))
    }

    pub(crate) fn finish(
        self,
        instance: &Instance<'_>,
        semantics: Semantics,
        outcome: &mut Outcome<'_>,
        settings: &Settings,
    ) -> Result<()> {
        make(instance, semantics, outcome, settings, self.folder.path())?;
        match verify(instance, Some(semantics), self.folder.path(), &settings.cancel)? {
            Judgement::Rejected(reason) => {
                Err(Error::new(ErrorKind::Io, format!("the new certificate fails its own check: {reason}"))
                    .help("this is a bug in shapesat, and the verdict is not to be relied on"))
            }
            Judgement::Accepted(..) => {
                draft::without_exit(|| self.put_in_place()).map_err(|error| cannot_write(&self.destination, &error))
            }
        }
    }

    /// A new folder appears in one step. In an old one the file that makes a certificate whole goes first and comes last.
    fn put_in_place(&self) -> io::Result<()> {
        if !self.destination.exists() {
            self.destination.parent().map_or(Ok(()), fs::create_dir_all)?;
            return fs::rename(self.folder.path(), &self.destination);
        }
        let old = FILES.iter().rev().map(|name| self.destination.join(name));
        old.filter(|path| path.exists()).try_for_each(fs::remove_file)?;
        let mut new = FILES.iter().filter(|name| self.folder.path().join(name).exists());
        new.try_for_each(|name| fs::rename(self.folder.path().join(name), self.destination.join(name)))
    }
}
