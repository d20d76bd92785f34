//! Validation in which results of low severity do not count.
//!
//! The verdict is that of a second schema, where each target names a twin of its shape without the
//! allowed constraints. Nothing refers to a twin but other twins, and only positively, so the original
//! names keep their meaning and their correct assignments.

use super::findings::Detail;
use super::inquiry::{Inquirer, Reach};
use crate::engine::solve::{self, Outcome, Semantics, Settings, Stats, Verdict};
use crate::graph::Domain;
use crate::schema::outline::{Blame, OutlineId, Severity};
use crate::schema::{Instance, NameId, Pair, Schema, Shape, ShapeId, ShapeName};
use crate::support::error::Result;
use crate::support::source::Origin;
use foldhash::{HashMap, HashSet};

/// The severities that do not spoil conformance.
///
/// ```
/// use shapesat::{Allowance, Inputs, Options, Verdict};
///
/// let shapes = "PREFIX sh: <http://www.w3.org/ns/shacl#>
///     <urn:S> sh:targetNode 1 ; sh:nodeKind sh:IRI ; sh:severity sh:Warning .";
/// let (schema, graph) = Inputs::new().schema_text("shapes.ttl", shapes).load()?;
/// let mut options = Options::default();
/// options.allow = Allowance::Warnings;
/// let report = schema.validate(&graph, &options)?;
/// assert_eq!((report.verdict, report.violations.len(), report.results.len()), (Verdict::Conforms, 0, 1));
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Allowance {
    /// Every result counts.
    #[default]
    Nothing,
    /// `sh:Info`.
    Infos,
    /// `sh:Warning` and `sh:Info`.
    Warnings,
}

impl Allowance {
    fn allows(self, severity: &Severity) -> bool {
        matches!((self, severity), (Self::Infos | Self::Warnings, Severity::Info) | (Self::Warnings, Severity::Warning))
    }

    /// Whether all that is at fault is known, and allowed.
    pub(super) fn covers(self, detail: &Detail<'_>) -> bool {
        let mut severities = detail.findings.iter().map(|finding| &finding.outline.severity);
        !detail.cut_short && !detail.findings.is_empty() && severities.all(|severity| self.allows(severity))
    }

    fn matters_to(self, schema: &Schema) -> bool {
        schema.outlines.all.iter().any(|outline| self.allows(&outline.severity))
    }
}

/// As [`solve::verdict`].
pub(crate) fn verdict(
    instance: &Instance<'_>,
    allowance: Allowance,
    semantics: Semantics,
    settings: &Settings,
    stats: &mut Stats,
) -> Result<Verdict> {
    if !allowance.matters_to(instance.schema) {
        return solve::verdict(instance, semantics, settings, stats);
    }
    let (lenient, _) = retargeted(instance.schema, allowance);
    solve::verdict(&Instance::new(&lenient, instance.domain.graph, &settings.cancel)?, semantics, settings, stats)
}

/// As [`solve::validate`], handing the outcome to `then`. Its violations include the allowed ones.
pub(crate) fn validate<T>(
    instance: &Instance<'_>,
    allowance: Allowance,
    semantics: Semantics,
    settings: &Settings,
    stats: &mut Stats,
    then: impl FnOnce(&Instance<'_>, &mut Outcome<'_>) -> Result<T>,
) -> Result<T> {
    if semantics.is_cautious() && allowance.matters_to(instance.schema) {
        return validate_cautiously(instance, allowance, semantics, settings, stats, then);
    }
    if settings.fewest && semantics.is_brave() && allowance.matters_to(instance.schema) {
        return validate_fewest(instance, allowance, semantics, settings, stats, then);
    }
    let mut outcome = solve::validate(instance, semantics, settings, stats)?;
    if outcome.violations.is_empty() || !allowance.matters_to(instance.schema) {
        return then(instance, &mut outcome);
    }
    outcome.verdict = verdict(instance, allowance, semantics, settings, stats)?;
    outcome.fewest = None;
    let has_choice = semantics.is_brave() && outcome.verdict == Verdict::Conforms;
    if !has_choice || is_covered(instance, allowance, &mut outcome, settings)? {
        return then(instance, &mut outcome);
    }
    // Some assignment fails only what is allowed, but it is not the one that was picked.
    let narrowed = narrowed(instance.schema, &instance.domain, outcome.targets.clone(), allowance);
    let instance = Instance::new(&narrowed, instance.domain.graph, &settings.cancel)?;
    let mut outcome = solve::validate(&instance, semantics, settings, stats)?;
    outcome.verdict = Verdict::Conforms;
    then(&instance, &mut outcome)
}

/// Only the targets that count are to be few. So the fewest twins fail, and the report keeps all other twins.
fn validate_fewest<T>(
    instance: &Instance<'_>,
    allowance: Allowance,
    semantics: Semantics,
    settings: &Settings,
    stats: &mut Stats,
    then: impl FnOnce(&Instance<'_>, &mut Outcome<'_>) -> Result<T>,
) -> Result<T> {
    let (lenient, originals) = retargeted(instance.schema, allowance);
    let lenient = Instance::new(&lenient, instance.domain.graph, &settings.cancel)?;
    let best = solve::validate(&lenient, semantics, settings, stats)?;
    let failing = HashSet::from_iter(&best.violations);
    let kept = best.targets.iter().filter(|pair| !failing.contains(pair));
    let kept = kept.map(|&pair| Pair { name: *originals.get(&pair.name).unwrap_or(&pair.name), ..pair }).collect();
    let narrowed = narrowed(instance.schema, &lenient.domain, kept, allowance);
    let instance = Instance::new(&narrowed, instance.domain.graph, &settings.cancel)?;
    let mut outcome = solve::validate(&instance, semantics, &Settings { fewest: false, ..settings.clone() }, stats)?;
    (outcome.verdict, outcome.fewest) = (best.verdict, best.fewest);
    then(&instance, &mut outcome)
}

/// A target can have only allowed results in one assignment and others in the next. So both it and its twin
/// are asked for, and where the twin can fail, the results are those of an assignment in which it does.
fn validate_cautiously<T>(
    instance: &Instance<'_>,
    allowance: Allowance,
    semantics: Semantics,
    settings: &Settings,
    stats: &mut Stats,
    then: impl FnOnce(&Instance<'_>, &mut Outcome<'_>) -> Result<T>,
) -> Result<T> {
    let (mut both, originals) = retargeted(instance.schema, allowance);
    let has_twin = |name: NameId| instance.schema.outlines.by_name.contains_key(&name);
    both.targets.extend(instance.schema.targets.iter().filter(|target| has_twin(target.name)).cloned());
    let instance = Instance::new(&both, instance.domain.graph, &settings.cancel)?;
    let mut outcome = solve::validate(&instance, semantics, settings, stats)?;
    if outcome.consistent && outcome.violations.iter().all(|pair| has_twin(pair.name)) {
        outcome.verdict = Verdict::Conforms;
    }
    outcome.absorb(&originals);
    then(&instance, &mut outcome)
}

fn is_covered(
    instance: &Instance<'_>,
    allowance: Allowance,
    outcome: &mut Outcome<'_>,
    settings: &Settings,
) -> Result<bool> {
    let mut inquirer = Inquirer::new(instance, &settings.cancel, Reach::Results);
    for violation in 0..outcome.violations.len() {
        let pair = outcome.violations[violation];
        if !allowance.covers(&inquirer.target(outcome.witness(Some(violation))?, pair)?) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The schema with its targets moved to twins, and for each new name the one that it replaces.
fn retargeted(original: &Schema, allowance: Allowance) -> (Schema, HashMap<NameId, NameId>) {
    let (mut schema, mut originals) = (original.clone(), HashMap::default());
    let twins = add_twins(original, allowance, &mut schema);
    for (place, target) in original.targets.iter().enumerate() {
        if let Some(outline) = original.outlines.by_name.get(&target.name) {
            let name = schema.declare(ShapeName::Bare(format!("target {}", outline.index())));
            schema.define(name, twins[outline.index()], Origin::Unknown);
            schema.targets[place].name = name;
            originals.insert(name, target.name);
        }
    }
    (schema, originals)
}

/// The schema with only those correct assignments in which the twins of these targets hold.
/// `guard = failure and not guard` has no solution at a node where `failure` holds.
fn narrowed(original: &Schema, domain: &Domain<'_>, mut targets: Vec<Pair>, allowance: Allowance) -> Schema {
    let mut schema = original.clone();
    let twins = add_twins(original, allowance, &mut schema);
    let guard = schema.declare(ShapeName::Bare("guard of the targets".into()));
    targets.sort_unstable();
    let mut failures = Vec::new();
    for pairs in targets.chunk_by(|one, other| one.name == other.name) {
        let outline = original.outlines.by_name.get(&pairs[0].name);
        let twin = outline.map_or(original[pairs[0].name].body, |outline| twins[outline.index()]);
        let nodes = pairs.iter().map(|pair| domain.view(pair.node).to_term()).collect();
        let parts = vec![schema.add(Shape::Among(nodes)), schema.add(Shape::Not(twin))];
        failures.push(schema.add(Shape::And(parts)));
    }
    let itself = schema.add(Shape::Ref(guard));
    let parts = vec![schema.add(Shape::Or(failures)), schema.add(Shape::Not(itself))];
    let body = schema.add(Shape::And(parts));
    schema.define(guard, body, Origin::Unknown);
    schema
}

/// For each outline, a shape that holds where it has no finding that counts.
fn add_twins(original: &Schema, allowance: Allowance, schema: &mut Schema) -> Vec<ShapeId> {
    let outlines = &original.outlines.all;
    let has_allowed = reaching(original, |severity| allowance.allows(severity));
    let has_counted = reaching(original, |severity| !allowance.allows(severity));
    let mut mixed = Vec::new();
    let twin = |index: usize| match (has_allowed[index], has_counted[index]) {
        (false, _) => outlines[index].shape,
        (true, false) => schema.add(Shape::True),
        (true, true) => {
            let name = schema.declare(ShapeName::Bare(format!("twin {index}")));
            mixed.push((name, &outlines[index]));
            schema.add(Shape::Ref(name))
        }
    };
    let twins: Vec<ShapeId> = (0..outlines.len()).map(twin).collect();
    for (name, outline) in mixed {
        let counted = outline.constraints.iter().filter_map(|constraint| match (&constraint.blame, outline.path) {
            (Blame::Nested(inner), Some(path)) => Some(schema.add(Shape::Forall(path, twins[inner.index()]))),
            (Blame::Nested(inner), None) => Some(twins[inner.index()]),
            _ => (!allowance.allows(&outline.severity)).then_some(constraint.shape),
        });
        let counted = Shape::And(counted.collect());
        let mut body = schema.add(counted);
        if outline.nests_itself {
            // A twin on a cycle could otherwise be false where its original is true.
            body = schema.add(Shape::Or(vec![outline.shape, body]));
        }
        schema.define(name, body, Origin::Unknown);
    }
    twins
}

/// For each outline, whether it or one nested in it has such a severity.
fn reaching(schema: &Schema, wanted: impl Fn(&Severity) -> bool) -> Vec<bool> {
    let outlines = &schema.outlines.all;
    let mut parents = vec![Vec::new(); outlines.len()];
    for (parent, outline) in outlines.iter().enumerate() {
        outline.nested().map(OutlineId::index).for_each(|inner| parents[inner].push(parent));
    }
    let mut reaches = vec![false; outlines.len()];
    let mut pending: Vec<usize> = (0..outlines.len()).filter(|&index| wanted(&outlines[index].severity)).collect();
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut reaches[index], true) {
            pending.extend(&parents[index]);
        }
    }
    reaches
}
