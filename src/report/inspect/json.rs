//! The report on a schema, for programs. Nothing is left out.

use super::comparison::Answer;
use super::text::obstacle_text;
use super::{Comparison, Profile};
use crate::engine::solve::Semantics;
use crate::schema::{Instance, NameId};
use crate::transform::Obstacle;
use serde_json::{Value, json};

pub(crate) fn json(profile: &Profile<'_>, comparison: Option<&Comparison<'_>>) -> Value {
    let Profile { schema, strata, fragments } = profile;
    let names = |names: &[NameId]| Value::from_iter(names.iter().map(|&name| schema[name].name.to_string()));
    let levels = strata.strata.iter();
    let levels =
        levels.map(|it| json!({"shapes": names(&it.names), "recursive": it.recursive, "monotone": it.monotone}));
    let reason = |obstacle: Option<Obstacle>| obstacle.map(|obstacle| obstacle_text(profile, obstacle));
    let [data_fixpoint, data_search, fixpoint, search] = fragments.complexity();
    let mut value = json!({
        "shape_count": schema.names().len(),
        "recursive": strata.is_recursive(),
        "positive": strata.is_positive(),
        "stratified": strata.is_stratified(),
        "strata": Value::from_iter(levels),
        "negative_cycle": strata.negative_cycle().map(|cycle| names(&cycle)),
        "restricted_shacl": fragments.restricted_shacl.is_none(),
        "restricted_shex": fragments.restricted_shex.is_none(),
        "obstacles": {"restricted_shacl": reason(fragments.restricted_shacl), "restricted_shex": reason(fragments.restricted_shex)},
        "complexity": {
            "row": fragments.row,
            "data": {"fixpoint": data_fixpoint, "supported": data_search},
            "combined": {"fixpoint": fixpoint, "supported": search},
            "covers_all_constraints": !fragments.has_opaque,
        },
    });
    add_semantics(&mut value, &Semantics::SUPPORTED, profile, comparison);
    add_semantics(&mut value["all_semantics"], &Semantics::ALL, profile, comparison);
    value
}

/// Adds the fields that have an entry for each of these semantics.
fn add_semantics(value: &mut Value, among: &[Semantics], profile: &Profile<'_>, comparison: Option<&Comparison<'_>>) {
    let by_semantics =
        |entry: &dyn Fn(Semantics) -> Value| Value::from_iter(among.iter().map(|&it| (it.to_string(), entry(it))));
    value["methods"] = by_semantics(&|semantics| profile.plan(semantics).name().into());
    let Some(comparison) = comparison else { return };
    let (Instance { schema, domain, .. }, disputed) = (comparison.instance, comparison.disputed(among));
    let each =
        |field: &dyn Fn(&Answer) -> Value| by_semantics(&|semantics| comparison.answer(semantics).map(field).into());
    let disagreements = disputed.iter().map(|&pair| {
        let (shape, holds) = (schema[pair.name].name.to_string(), each(&|answer| answer.holds(pair).into()));
        json!({"shape": shape, "node": domain.text(pair.node), "holds": holds})
    });
    value["target_count"] = comparison.target_count.into();
    value["verdicts"] = each(&|answer| answer.verdict.to_string().into());
    value["violation_counts"] = each(&|answer| answer.violations.as_ref().map(|failing| failing.len()).into());
    value["methods_used"] = each(&|answer| answer.method().into());
    value["semantics_matters"] = (!comparison.verdicts_agree(among) || !disputed.is_empty()).into();
    value["disagreements"] = disagreements.collect();
}
