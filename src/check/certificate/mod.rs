//! Certificates: a folder from which a verdict can be confirmed without the engine.
//!
//! The claim alone fixes which evidence is needed. `SHA256SUMS` tells of damage, but no verdict rests on it.

mod draft;
mod make;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use draft::Draft;
pub(crate) use make::make;
pub(crate) use verify::{Judgement, verify};

use crate::check::{Canon, Formula, Symmetry, hex};
use crate::engine::solve::{Semantics, Verdict};
use crate::sat::Lit;
use crate::support::error::Result;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

pub(crate) const FORMAT: &str = "shapesat-certificate";
const PLAIN_VERSION: u64 = 1;
/// Written only where the refutation needs symmetry breaking.
const SYMMETRIC_VERSION: u64 = 2;
const MAX_MATCH_STEPS: usize = 1_000_000;

pub(crate) const MANIFEST: &str = "certificate.json";
const ASSIGNMENT: &str = "assignment.json";
const FORMULA: &str = "formula.cnf";
const SYMMETRIES: &str = "symmetries.json";
const PROOF: &str = "proof.lrat";
pub(crate) const SUMS: &str = "SHA256SUMS";
/// Every file that a certificate can have. It is not whole without the last.
pub(crate) const FILES: [&str; 6] = [MANIFEST, ASSIGNMENT, FORMULA, PROOF, SYMMETRIES, SUMS];

#[derive(Debug, Serialize, Deserialize)]
struct Manifest {
    format: String,
    version: u64,
    semantics: String,
    verdict: String,
    schema_digest: String,
    graph_digest: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    formula: Option<Recipe>,
}

/// What it takes, besides the inputs, to rebuild the formula.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Recipe {
    match_steps: usize,
    /// How many of the last clauses are lemmas.
    lemmas: usize,
}

#[derive(Serialize, Deserialize)]
struct SymmetryFile {
    symmetries: Vec<ListedSymmetry>,
}

/// A [`Symmetry`] with its literals numbered as in DIMACS.
#[derive(Serialize, Deserialize)]
struct ListedSymmetry {
    columns: Vec<Vec<i32>>,
    leaders: Vec<i32>,
}

impl SymmetryFile {
    fn new(symmetries: &[Symmetry]) -> Self {
        let numbers = |lits: &Vec<Lit>| lits.iter().map(|lit| lit.to_ipasir()).collect();
        let listed = |Symmetry { columns, leaders }: &Symmetry| ListedSymmetry {
            columns: columns.iter().map(numbers).collect(),
            leaders: numbers(leaders),
        };
        Self { symmetries: symmetries.iter().map(listed).collect() }
    }
}

/// The nodes of every name, all as text.
#[derive(Serialize, Deserialize)]
struct AssignmentFile<T> {
    assignment: BTreeMap<String, Vec<T>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Claim {
    pub(crate) semantics: Semantics,
    pub(crate) verdict: Verdict,
}

/// What a refutation shows that no correct assignment does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Refuted {
    Exists,
    MeetsAllTargets,
    FailsSomeTarget,
}

impl Claim {
    /// Under `cautious`, conformance needs one too, or it might be vacuous.
    fn needs_assignment(self) -> bool {
        matches!(self.refuted(), None | Some(Refuted::FailsSomeTarget))
    }

    fn refuted(self) -> Option<Refuted> {
        match (self.semantics, self.verdict) {
            (_, Verdict::Vacuous) => Some(Refuted::Exists),
            (Semantics::Brave, Verdict::Violates) => Some(Refuted::MeetsAllTargets),
            (Semantics::Cautious, Verdict::Conforms) => Some(Refuted::FailsSomeTarget),
            _ => None,
        }
    }

    /// The files that [`SUMS`] lists.
    fn files(self, version: u64) -> Vec<&'static str> {
        let refutes = self.refuted().is_some();
        let files = [(ASSIGNMENT, self.needs_assignment()), (MANIFEST, true), (FORMULA, refutes), (PROOF, refutes)];
        let symmetries = (SYMMETRIES, refutes && version == SYMMETRIC_VERSION);
        files.into_iter().chain([symmetries]).filter(|&(_, needed)| needed).map(|(file, _)| file).collect()
    }
}

/// The formula without its symmetry breaking and its lemmas.
fn formula<'a>(canon: &'a Canon<'a>, refuted: Refuted, match_steps: usize) -> Result<Formula<'a>> {
    let targets = if refuted == Refuted::Exists { Vec::new() } else { canon.evaluator.targets()? };
    let mut formula = Formula::new(canon, &targets, match_steps)?;
    formula.definitions.clone().into_iter().for_each(|definition| formula.require(definition, None));
    let atoms = formula.targets.clone().into_iter().map(|(_, atom)| atom);
    match refuted {
        Refuted::FailsSomeTarget => formula.add(atoms.map(|atom| !atom)),
        Refuted::MeetsAllTargets | Refuted::Exists => atoms.for_each(|atom| formula.add([atom])),
    }
    Ok(formula)
}

/// A file's line in [`SUMS`], as `sha256sum` writes it.
fn sum_line(folder: &Path, name: &str) -> io::Result<String> {
    let (mut file, mut hasher) = (BufReader::new(std::fs::File::open(folder.join(name))?), Sha256::new());
    while let chunk @ [_, ..] = file.fill_buf()? {
        let length = chunk.len();
        hasher.update(chunk);
        file.consume(length);
    }
    Ok(format!("{}  {name}\n", hex(&hasher.finalize())))
}

pub(crate) fn seal(folder: &Path, files: &[&str]) -> io::Result<()> {
    let lines: io::Result<String> = files.iter().map(|name| sum_line(folder, name)).collect();
    std::fs::write(folder.join(SUMS), lines?)
}
