//! The report on a schema, for programs. Nothing is left out.

use super::fragments::Obstacle;
use super::text::obstacle_text;
use super::{Answer, Comparison, Profile, method_name};
use crate::engine::solve::Semantics;
use crate::schema::{Instance, NameId};
use serde_json::{Value, json};

fn by_semantics<T: Into<Value>>(values: impl IntoIterator<Item = T>) -> Value {
    Semantics::ALL.iter().map(Semantics::to_string).zip(values).collect()
}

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
        "recursive": profile.is_recursive(),
        "positive": profile.is_positive(),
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
        "methods": by_semantics(Semantics::ALL.map(|semantics| profile.plan(semantics).name())),
    });
    comparison.into_iter().for_each(|comparison| add_comparison(&mut value, comparison));
    value
}

fn add_comparison(value: &mut Value, comparison: &Comparison<'_>) {
    let Instance { schema, domain, .. } = comparison.instance;
    let each = |field: fn(&Answer) -> Value| by_semantics(comparison.answers.iter().map(|it| it.as_ref().map(field)));
    let disputed = comparison.disputed.iter().map(|&pair| {
        let (shape, holds) = (schema[pair.name].name.to_string(), by_semantics(comparison.values(pair)));
        json!({"shape": shape, "node": domain.text(pair.node), "holds": holds})
    });
    value["target_count"] = comparison.target_count.into();
    value["verdicts"] = each(|answer| answer.verdict.to_string().into());
    value["violation_counts"] = each(|answer| answer.violations.as_ref().map(|failing| failing.len()).into());
    value["methods_used"] = each(|answer| method_name(answer.method).into());
    value["semantics_matters"] = (!comparison.verdicts_agree() || !comparison.disputed.is_empty()).into();
    value["disagreements"] = disputed.collect();
}
