//! Confirms a certificate with `check` alone: no fixpoint engine, no optimised grounding and no SAT solver.
//!
//! Within this file an error of the kind `Input` is a reason to reject.

use super::*;
use crate::check::{self, Assignment, Evaluator, lrat};
use crate::schema::{Instance, Pair, Strata};
use crate::support::control::Cancel;
use crate::support::error::{Error, ErrorKind};
use serde::de::DeserializeOwned;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Judgement {
    /// With what was checked, in words.
    Accepted(Claim, Vec<String>),
    /// With the reason.
    Rejected(String),
}

/// With `asked`, a certificate for another semantics is rejected.
pub(crate) fn verify(
    instance: &Instance<'_>,
    asked: Option<Semantics>,
    folder: &Path,
    cancel: &Cancel,
) -> Result<Judgement> {
    match examine(instance, asked, folder, cancel) {
        Err(error) if error.kind() == ErrorKind::Input => Ok(Judgement::Rejected(error.to_string())),
        other => other,
    }
}

fn require(condition: bool, otherwise: impl Into<String>) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::input(otherwise)) }
}

fn unreadable(name: &str) -> impl Fn(io::Error) -> Error {
    move |error| match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::IsADirectory => Error::input(format!("{name} is missing")),
        _ => Error::new(ErrorKind::Io, format!("cannot read {name} of the certificate: {error}")),
    }
}

fn read(folder: &Path, name: &str) -> Result<Vec<u8>> {
    std::fs::read(folder.join(name)).map_err(unreadable(name))
}

pub(super) fn read_json<T: DeserializeOwned>(folder: &Path, name: &str) -> Result<T> {
    serde_json::from_slice(&read(folder, name)?).map_err(|error| Error::input(format!("{name} is damaged: {error}")))
}

fn examine(instance: &Instance<'_>, asked: Option<Semantics>, folder: &Path, cancel: &Cancel) -> Result<Judgement> {
    let (manifest, claim) = read_manifest(folder)?;
    check_sums(folder, &claim.files(manifest.version))?;
    if let Some(asked) = asked {
        require(asked == claim.semantics, format!("it was made for {} semantics, not {asked}", claim.semantics))?;
    }
    let evaluator = Evaluator::new(instance, cancel);
    let canon = Canon::new(&evaluator)?;
    require(manifest.graph_digest == canon.graph_digest(), "it was made for another graph")?;
    require(manifest.schema_digest == canon.schema_digest(), "it was made for another schema or other targets")?;
    let mut checked = Vec::new();
    if claim.needs_assignment() {
        checked.push(check_assignment(&canon, claim, &read_assignment(instance, folder)?)?);
    }
    if let Some(refuted) = claim.refuted() {
        let recipe = manifest.formula.ok_or_else(|| Error::input(format!("{MANIFEST} describes no formula")))?;
        let symmetries = if manifest.version == PLAIN_VERSION { Vec::new() } else { read_symmetries(folder)? };
        let refutation = check_refutation(&canon, refuted, recipe, &symmetries, folder, cancel)?;
        checked.extend(symmetries.iter().map(|Symmetry { columns, .. }| {
            format!("every permutation of {} columns of variables maps the formula to itself", columns.len())
        }));
        checked.push(refutation);
    }
    Ok(Judgement::Accepted(claim, checked))
}

fn read_manifest(folder: &Path) -> Result<(Manifest, Claim)> {
    #[derive(Deserialize)]
    struct Head {
        format: String,
        version: u64,
    }
    let Head { format, version } = read_json(folder, MANIFEST)?;
    require(format == FORMAT, format!("{MANIFEST} is not that of a shapesat certificate"))?;
    require(
        [PLAIN_VERSION, SYMMETRIC_VERSION].contains(&version),
        format!("it has format version {version}, and this release reads {PLAIN_VERSION} and {SYMMETRIC_VERSION}"),
    )?;
    let manifest: Manifest = read_json(folder, MANIFEST)?;
    let semantics = Semantics::SUPPORTED.into_iter().find(|it| it.to_string() == manifest.semantics);
    let verdicts = [Verdict::Conforms, Verdict::Violates, Verdict::Vacuous];
    let verdict = verdicts.into_iter().find(|it| it.to_string() == manifest.verdict);
    match semantics.zip(verdict) {
        Some((semantics, verdict)) if verdict != Verdict::Vacuous || semantics == Semantics::Cautious => {
            Ok((manifest, Claim { semantics, verdict }))
        }
        _ => Err(Error::input(format!("there is no verdict {:?} under {:?}", manifest.verdict, manifest.semantics))),
    }
}

fn check_sums(folder: &Path, files: &[&str]) -> Result<()> {
    let sums = read(folder, SUMS)?;
    let lines = Vec::from_iter(sums.split_inclusive(|&byte| byte == b'\n'));
    for name in files {
        let line = sum_line(folder, name).map_err(unreadable(name))?;
        require(lines.contains(&line.as_bytes()), format!("{name} does not agree with {SUMS}: altered or cut short"))?;
    }
    require(lines.len() == files.len(), format!("{SUMS} lists more than the files that this verdict needs"))
}

fn read_assignment(instance: &Instance<'_>, folder: &Path) -> Result<Assignment> {
    let mut listed = read_json::<AssignmentFile<String>>(folder, ASSIGNMENT)?.assignment;
    let mut assignment = Assignment::new(instance, []);
    for name in instance.schema.names() {
        let text = instance.schema[name].name.to_string();
        for node in listed.remove(&text).ok_or_else(|| Error::input(format!("the assignment leaves out {text}")))? {
            let outside = || Error::input(format!("the assignment has the node {node}, which is not in the domain"));
            assignment.set(Pair { name, node: instance.domain.node_by_text(&node).ok_or_else(outside)? }, true);
        }
    }
    match listed.into_keys().next() {
        Some(stray) => Err(Error::input(format!("the assignment has the name {stray}, which the schema lacks"))),
        None => Ok(assignment),
    }
}

fn read_symmetries(folder: &Path) -> Result<Vec<Symmetry>> {
    let lits = |numbers: &Vec<i32>| numbers.iter().map(|&number| literal(number)).collect::<Option<Vec<Lit>>>();
    let symmetry = |ListedSymmetry { columns, leaders }: &ListedSymmetry| {
        Some(Symmetry { columns: columns.iter().map(lits).collect::<Option<_>>()?, leaders: lits(leaders)? })
    };
    let symmetries: Option<_> =
        read_json::<SymmetryFile>(folder, SYMMETRIES)?.symmetries.iter().map(symmetry).collect();
    symmetries.ok_or_else(|| Error::input(format!("{SYMMETRIES} has a number that is not a literal")))
}

fn check_assignment(canon: &Canon<'_>, claim: Claim, assignment: &Assignment) -> Result<String> {
    let Instance { schema, domain, .. } = canon.instance();
    let shown = |pair: Pair| {
        format!("{} at {}", schema.prefixes.name(&schema[pair.name].name), schema.prefixes.term(domain.text(pair.node)))
    };
    if let Some(pair) = canon.evaluator.incorrect_pair(assignment)? {
        return Err(Error::input(format!("the assignment is not correct for {}", shown(pair))));
    }
    let mut quality = "correct".to_owned();
    if claim.semantics.is_fixpoint() {
        require(Strata::new(schema).is_stratified(), "the catalogue is not stratified")?;
        let start = claim.semantics == Semantics::Gfp;
        let (extreme, change) = if start { ("greatest", "hold") } else { ("least", "fail") };
        if let Some(pair) = check::unfounded_pair(canon, assignment, start)? {
            return Err(Error::input(format!("the assignment is not the {extreme}: {} could {change}", shown(pair))));
        }
        quality = format!("the {extreme} correct one");
    }
    match (claim.verdict, &canon.evaluator.violations(assignment)?[..]) {
        (Verdict::Conforms, []) => Ok(format!("the assignment is {quality}, and every target holds in it")),
        (Verdict::Conforms, [pair, ..]) => {
            Err(Error::input(format!("the assignment fails the target {}", shown(*pair))))
        }
        (_, []) => Err(Error::input("the assignment fails no target")),
        (_, failing) => Ok(format!("the assignment is {quality}, and fails {} of the targets", failing.len())),
    }
}

fn check_refutation(
    canon: &Canon<'_>,
    refuted: Refuted,
    recipe: Recipe,
    symmetries: &[Symmetry],
    folder: &Path,
    cancel: &Cancel,
) -> Result<String> {
    require(recipe.match_steps <= MAX_MATCH_STEPS, format!("match_steps is above {MAX_MATCH_STEPS}"))?;
    let (mut formula, stored) = (formula(canon, refuted, recipe.match_steps)?, read(folder, FORMULA)?);
    formula.break_symmetries(symmetries, cancel)?;
    let differs = format!("{FORMULA} is not the formula of these inputs");
    let (lines, plain) = (stored.split_inclusive(|&byte| byte == b'\n').enumerate(), formula.cnf.clause_count());
    for (number, line) in lines.skip(1 + plain).take(recipe.lemmas) {
        let lemma = clause(line).ok_or_else(|| Error::input(&differs))?;
        require(formula.admit(&lemma)?, format!("line {} of {FORMULA} is not a true lemma about a match", number + 1))?;
    }
    let mut rebuilt = Vec::with_capacity(stored.len());
    formula.cnf.write_dimacs(&[], &mut rebuilt)?;
    require(rebuilt == stored, differs)?;
    require(formula.cnf.clause_count() - plain == recipe.lemmas, format!("{FORMULA} has fewer lemmas than claimed"))?;
    drop((rebuilt, stored));
    let proof = std::fs::File::open(folder.join(PROOF)).map_err(unreadable(PROOF))?;
    lrat::check(&formula.cnf, BufReader::new(proof), cancel)?;
    let what = match refuted {
        Refuted::Exists => "exists",
        Refuted::MeetsAllTargets => "meets all targets",
        Refuted::FailsSomeTarget => "fails a target",
    };
    Ok(format!("the proof refutes the rebuilt formula, so no correct assignment {what}"))
}

fn clause(line: &[u8]) -> Option<Vec<Lit>> {
    let words = str::from_utf8(line).ok()?.strip_suffix(" 0\n")?.split(' ');
    words.map(|word| literal(word.parse().ok()?)).collect()
}

fn literal(number: i32) -> Option<Lit> {
    (number != i32::MIN).then(|| Lit::from_ipasir(number).ok())?
}
