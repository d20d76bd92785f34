//! `encode --cubes`: one formula as several files that can be solved apart.

use super::{folder, output};
use crate::sat::{Cnf, cubes};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use std::fs;
use std::io::Write;
use std::path::Path;

/// Stands in for a cube when the formula has fewer valuations than files are wanted.
const UNSATISFIABLE: &str = "c no cube is left for this file\np cnf 1 2\n1 0\n-1 0\n";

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

/// Writes `cube-1.cnf` to `cube-COUNT.cnf`: the comments, the clauses, and the cube as unit clauses.
/// None is put in place until all are complete, since cubes of two splits need not cover the formula.
pub(super) fn write(folder: &Path, count: usize, comments: &[u8], cnf: &Cnf, cancel: &Cancel) -> Result<()> {
    let cubes = cubes::split(cnf, count, cancel)?;
    let draft = output::draft_folder(folder).map_err(|error| output::cannot_write(folder, &error))?;
    (1..=count).try_for_each(|number| {
        cancel.check()?;
        output::write(Some(&draft.path().join(file_name(number))), |out| {
            let Some(cube) = cubes.get(number - 1) else { return Ok(out.write_all(UNSATISFIABLE.as_bytes())?) };
            let literals: String = cube.iter().map(|lit| format!("{} ", lit.to_ipasir())).collect();
            writeln!(out, "c cube {number} of {count}: {literals}0")?;
            out.write_all(comments)?;
            Ok(cnf.write_dimacs(cube, out)?)
        })
    })?;
    let put_in_place = |name: String| {
        let destination = folder.join(&name);
        fs::rename(draft.path().join(name), &destination).map_err(|error| output::cannot_write(&destination, &error))
    };
    output::without_exit(|| (1..=count).map(file_name).try_for_each(put_in_place))
}
