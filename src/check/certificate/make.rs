//! Writes the evidence for a verdict that the engine has reached. Nothing here is trusted.

use super::*;
use crate::check::Evaluator;
use crate::engine::solve::{Outcome, Settings};
use crate::sat::{self, Request, Solver};
use crate::schema::Instance;
use crate::support::error::{Error, ErrorKind};
use std::fs::File;
use std::io::{BufWriter, Write};

/// Fills an empty folder.
pub(crate) fn make(
    instance: &Instance<'_>,
    semantics: Semantics,
    outcome: &mut Outcome<'_>,
    settings: &Settings,
    folder: &Path,
) -> Result<()> {
    let claim = Claim { semantics, verdict: outcome.verdict };
    let evaluator = Evaluator::new(instance, &settings.cancel);
    let canon = Canon::new(&evaluator)?;
    if claim.needs_assignment() {
        write_assignment(instance, outcome, folder)?;
    }
    let manifest = Manifest {
        format: FORMAT.to_owned(),
        version: VERSION,
        semantics: semantics.to_string(),
        verdict: claim.verdict.to_string(),
        schema_digest: canon.schema_digest(),
        graph_digest: canon.graph_digest(),
        formula: claim.refuted().map(|refuted| write_refutation(&canon, refuted, settings, folder)).transpose()?,
    };
    write_json(&folder.join(MANIFEST), &manifest)?;
    Ok(seal(folder, &claim.files())?)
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

fn write_refutation(canon: &Canon<'_>, refuted: Refuted, settings: &Settings, folder: &Path) -> Result<Recipe> {
    let Settings { backend, seed, cancel, .. } = settings;
    let match_steps = settings.match_steps().min(MAX_MATCH_STEPS);
    let mut formula = formula(canon, refuted, match_steps)?;
    let plain = formula.cnf.clause_count();
    if formula.may_need_lemmas() {
        formula.solve(&mut Solver::new(backend, *seed, cancel)?, &Request::default())?;
    }
    write_file(&folder.join(FORMULA), |file| formula.cnf.write_dimacs(&[], file))?;
    if !sat::refute(&formula.cnf, backend, *seed, cancel, File::create(folder.join(PROOF))?)? {
        return Err(Error::new(ErrorKind::Io, "the verdict has no proof: the plain formula is satisfiable")
            .help("the solver command is wrong, if one was given; otherwise this is a bug in shapesat"));
    }
    Ok(Recipe { match_steps, lemmas: formula.cnf.clause_count() - plain })
}
