//! Files and folders that are not finished yet. Each is listed here, so that an exit that runs no
//! destructors can still remove it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::{TempDir, TempPath};

const PREFIX: &str = ".shapesat-";

static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    let mut drafts = DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
    // Forgetting finished drafts only when the list is full keeps the cost of each constant.
    if drafts.len() == drafts.capacity() {
        drafts.retain(|draft| draft.exists());
        let kept = drafts.len();
        drafts.reserve(kept);
    }
    drafts
}

/// A temporary folder, which goes when it is dropped or the run is cut short.
pub(crate) fn folder(within: &Path) -> io::Result<TempDir> {
    let mut drafts = drafts();
    let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(within)?;
    drafts.push(folder.path().to_owned());
    Ok(folder)
}

/// A temporary file, likewise.
pub(crate) fn file(within: &Path) -> io::Result<(File, TempPath)> {
    let mut drafts = drafts();
    let (file, path) =
        tempfile::Builder::new().prefix(PREFIX).make_in(within, |path| File::create_new(path))?.into_parts();
    drafts.push(path.to_path_buf());
    Ok((file, path))
}

/// Runs a short action that [`discard_and_exit`] may not cut in two.
pub(crate) fn without_exit<T>(action: impl FnOnce() -> T) -> T {
    let _drafts = drafts();
    action()
}

/// Removes the drafts and ends the process, before any other can be made or finished.
pub(crate) fn discard_and_exit(status: u8) -> ! {
    let drafts = DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
    for draft in drafts.iter() {
        let _ = fs::remove_file(draft).or_else(|_| fs::remove_dir_all(draft));
    }
    std::process::exit(status.into())
}
