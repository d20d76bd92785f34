//! Writes the evidence for a verdict that the engine has reached. Nothing here is trusted.

use super::*;
use crate::check::Evaluator;
use crate::check::pigeonhole::{self, Matrix, Reasoner};
use crate::engine::solve::{Outcome, Settings};
use crate::sat::{self, Answer, Request, Solver};
use crate::schema::{Instance, Strata};
use crate::support::error::{Error, ErrorKind};
use std::fs::File;
use std::io::{BufWriter, Write};

/// Where there are symmetries, a proof without them is given up when it has this many bytes.
const PATIENCE: usize = 16 << 20;
/// The search for lemmas is then allowed one conflict for so many of those bytes.
const BYTES_PER_CONFLICT: usize = 500;
/// With a clique of more rows than this, a proof without symmetry is not tried.
const MAX_PIGEONS: usize = 9;

/// Fills an empty folder.
pub(crate) fn make(
    instance: &Instance<'_>,
    semantics: Semantics,
    outcome: &mut Outcome<'_>,
    settings: &Settings,
    folder: &Path,
) -> Result<()> {
    make_with_patience(instance, semantics, outcome, settings, folder, PATIENCE)
}

pub(super) fn make_with_patience(
    instance: &Instance<'_>,
    semantics: Semantics,
    outcome: &mut Outcome<'_>,
    settings: &Settings,
    folder: &Path,
    patience: usize,
) -> Result<()> {
    let claim = Claim { semantics, verdict: outcome.verdict };
    let evaluator = Evaluator::new(instance, &settings.cancel);
    let canon = Canon::new(&evaluator)?;
    if claim.needs_assignment() {
        write_assignment(instance, outcome, folder)?;
    }
    let refute = |refuted| write_refutation(&canon, refuted, settings, folder, patience);
    let (formula, version) = claim.refuted().map(refute).transpose()?.unzip();
    let version = version.unwrap_or(PLAIN_VERSION);
    let manifest = Manifest {
        format: FORMAT.to_owned(),
        version,
        semantics: semantics.to_string(),
        verdict: claim.verdict.to_string(),
        schema_digest: canon.schema_digest(),
        graph_digest: canon.graph_digest(),
        formula,
    };
    write_json(&folder.join(MANIFEST), &manifest)?;
    Ok(seal(folder, &claim.files(version))?)
}

fn write_file(path: &Path, content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    content(&mut file)?;
    Ok(file.flush()?)
}

pub(super) fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    write_file(path, |file| {
        serde_json::to_writer_pretty(&mut *file, value)?;
        writeln!(file)
    })
}

fn write_assignment(instance: &Instance<'_>, outcome: &mut Outcome<'_>, folder: &Path) -> Result<()> {
    let Instance { schema, domain, .. } = instance;
    let violation = (!outcome.violations.is_empty()).then_some(0);
    let mut nodes = vec![Vec::new(); schema.names().len()];
    for pair in outcome.witness(violation)?.assignment()? {
        nodes[pair.name.index()].push(domain.text(pair.node));
    }
    let assignment = schema.names().map(|name| schema[name].name.to_string()).zip(nodes).collect();
    write_json(&folder.join(ASSIGNMENT), &AssignmentFile { assignment })
}

/// Returns the recipe of the formula, and the version of the format that the proof needs.
fn write_refutation(
    canon: &Canon<'_>,
    refuted: Refuted,
    settings: &Settings,
    folder: &Path,
    patience: usize,
) -> Result<(Recipe, u64)> {
    let (cancel, match_steps) = (&settings.cancel, settings.match_steps().min(MAX_MATCH_STEPS));
    let (mut formula, strata) = (super::formula(canon, refuted, match_steps)?, Strata::new(canon.instance().schema));
    let matrices = pigeonhole::matrices(&formula, &strata, &[], cancel)?;
    let finish = |formula: &Formula<'_>, lemmas: usize, version: u64| {
        write_file(&folder.join(FORMULA), |file| formula.cnf.write_dimacs(&[], file))?;
        Ok((Recipe { match_steps, lemmas }, version))
    };
    if matrices.iter().filter_map(Matrix::pigeons).all(|pigeons| pigeons.len() <= MAX_PIGEONS) {
        if let Some(lemmas) = search(&mut formula, settings, folder, (!matrices.is_empty()).then_some(patience))? {
            return finish(&formula, lemmas, PLAIN_VERSION);
        }
        if formula.may_need_lemmas() {
            formula = super::formula(canon, refuted, match_steps)?;
        }
    }
    let symmetries = Vec::from_iter(matrices.iter().map(Matrix::symmetry));
    formula.break_symmetries(&symmetries, cancel)?;
    write_file(&folder.join(SYMMETRIES), |file| {
        serde_json::to_writer(&mut *file, &SymmetryFile::new(&symmetries))?;
        writeln!(file)
    })?;
    let mut proof = Vec::new();
    if Reasoner::new(&formula, &strata, cancel).refute(&symmetries, &mut proof)? {
        std::fs::write(folder.join(PROOF), proof)?;
        return finish(&formula, 0, SYMMETRIC_VERSION);
    }
    let lemmas = search(&mut formula, settings, folder, None)?.ok_or_else(|| Error::limit("the proof is too long"))?;
    finish(&formula, lemmas, SYMMETRIC_VERSION)
}

/// Has a SAT solver write the proof. Returns how many lemmas it added, or nothing if the proof outgrew `limit` bytes.
fn search(
    formula: &mut Formula<'_>,
    settings: &Settings,
    folder: &Path,
    limit: Option<usize>,
) -> Result<Option<usize>> {
    let Settings { backend, seed, cancel, .. } = settings;
    let before = formula.cnf.clause_count();
    if formula.may_need_lemmas() {
        let request = Request { budget: limit.map(|bytes| (bytes / BYTES_PER_CONFLICT) as u32), ..Request::default() };
        if formula.solve(&mut Solver::new(backend, *seed, cancel)?, &request)? == Answer::Undecided {
            return Ok(None);
        }
    }
    let mut file = Capped { file: File::create(folder.join(PROOF))?, room: Some(limit.unwrap_or(usize::MAX)) };
    match sat::refute(&formula.cnf, backend, *seed, cancel, &mut file) {
        Ok(true) => Ok(Some(formula.cnf.clause_count() - before)),
        Ok(false) => Err(Error::new(ErrorKind::Io, "the verdict has no proof: the plain formula is satisfiable")
            .help("the solver command is wrong, if one was given; otherwise this is a bug in shapesat")),
        Err(_) if file.room.is_none() => Ok(None),
        Err(error) => Err(error),
    }
}

/// A file that fails when it has no room left, which stops the solver that writes to it.
struct Capped {
    file: File,
    room: Option<usize>,
}

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.room = self.room.and_then(|room| room.checked_sub(bytes.len()));
        if self.room.is_some() { self.file.write(bytes) } else { Err(io::ErrorKind::FileTooLarge.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
