//! `encode --cubes`: one formula as several files that can be solved apart.

use super::{folder, output};
use crate::support::draft;
use crate::{Encoding, Error, Result};
use std::fs;
use std::io::Write;
use std::path::Path;

fn file_name(number: usize) -> String {
    format!("cube-{number}.cnf")
}

/// Makes the folder. A cube left from a larger split would be taken for one of this split, so it is refused.
pub(super) fn prepare(folder: &Path, count: usize) -> Result<()> {
    let stale = folder.join(file_name(count + 1));
    if stale.exists() {
        return Err(Error::refused(format!("{} is left from a split into more cubes", stale.display()))
            .help("remove the old cubes, or name another folder"));
    }
    folder::create(folder)
}

/// Writes `cube-1.cnf` to `cube-COUNT.cnf`.
/// None is put in place until all are complete, since cubes of two splits need not cover the formula.
pub(super) fn write(folder: &Path, count: usize, encoding: &Encoding<'_>) -> Result<()> {
    let draft = draft::folder(folder).map_err(|error| output::cannot_write(folder, &error))?;
    for (number, text) in (1..).zip(encoding.cubes(count)?) {
        output::write(Some(&draft.path().join(file_name(number))), |out| Ok(out.write_all(&text?)?))?;
    }
    let put_in_place = |name: String| {
        let destination = folder.join(&name);
        fs::rename(draft.path().join(name), &destination).map_err(|error| output::cannot_write(&destination, &error))
    };
    draft::without_exit(|| (1..=count).map(file_name).try_for_each(put_in_place))
}
