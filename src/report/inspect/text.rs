//! The report on a schema, for people.

use super::comparison::Answer;
use super::{Comparison, Plan, Profile};
use crate::engine::solve::Semantics;
use crate::report::validation::{counted, excerpt, one_line};
use crate::support::table;
use crate::transform::Obstacle;

/// `shown` is the most entries of one list.
pub(crate) fn text(profile: &Profile<'_>, comparison: Option<&Comparison<'_>>, shown: usize) -> String {
    let Profile { schema, strata, fragments } = profile;
    let yes = |holds| if holds { "yes" } else { "no" };
    let [data_fixpoint, data_search, fixpoint, search] = fragments.complexity();
    let (names, targets) =
        (counted(schema.names().len(), "shape"), counted(schema.targets.len(), "target declaration"));
    let mut lines = vec![
        format!("{names} and {targets}: {}", profile.summary()),
        String::new(),
        format!("recursive:         {}", yes(strata.is_recursive())),
        format!("positive:          {}", yes(strata.is_positive())),
        format!("stratified:        {}", yes(strata.is_stratified())),
    ];
    lines.extend(
        strata.negative_cycle().map(|cycle| format!("  cycle through negation: {}", schema.cycle_text(&cycle))),
    );
    lines.extend([
        format!("restricted SHACL:  {}", membership(profile, fragments.restricted_shacl)),
        format!("restricted ShEx:   {}", membership(profile, fragments.restricted_shex)),
        format!("complexity:        row {} of the table in arXiv:2604.20946", fragments.row),
        format!("  data:            {data_fixpoint} under lfp and gfp, {data_search} under supported models"),
        format!("  combined:        {fixpoint} under lfp and gfp, {search} under supported models"),
    ]);
    lines.extend(fragments.has_opaque.then(|| "  the table does not cover its SPARQL constraints".to_owned()));
    lines.extend([String::new(), "Strata, each after those that it uses:".to_owned()]);
    for (level, stratum) in strata.strata.iter().enumerate().take(shown) {
        let mut names = Vec::from_iter(stratum.names.iter().take(shown).map(|&name| profile.short(name)));
        names.extend(rest(stratum.names.len(), shown));
        let note = match (stratum.recursive, stratum.monotone) {
            (false, _) => "",
            (true, true) => "  (recursive)",
            (true, false) => "  (recursive through negation)",
        };
        lines.push(format!("  {}. {}{note}", level + 1, names.join(", ")));
    }
    lines.extend(rest(strata.strata.len(), shown).map(|rest| format!("  {rest}")));
    lines.extend([String::new(), "Methods:".to_owned()]);
    lines.extend(Semantics::ALL.map(|semantics| format!("  {semantics:<16} {}", method(profile, semantics))));
    let text = String::from_iter(lines.iter().map(|line| one_line(line) + "\n"));
    text + &comparison.map_or(String::new(), |comparison| compared(profile, comparison, shown))
}

fn rest(count: usize, shown: usize) -> Option<String> {
    (count > shown).then(|| format!("... and {} more (--show-all lists them)", count - shown))
}

fn membership(profile: &Profile<'_>, obstacle: Option<Obstacle>) -> String {
    obstacle.map_or("yes".to_owned(), |obstacle| format!("no: {}", obstacle_text(profile, obstacle)))
}

pub(super) fn obstacle_text(profile: &Profile<'_>, (shape, deed): Obstacle) -> String {
    let place = profile.schema.origin(shape).location().map_or(String::new(), |location| format!(" ({location})"));
    format!("{} {deed}{place}", excerpt::of_shape(profile.schema, shape))
}

fn method(profile: &Profile<'_>, semantics: Semantics) -> String {
    let plan = profile.plan(semantics);
    let reason = match (plan, semantics) {
        (Plan::Refused, _) => "it needs a stratified catalogue",
        (Plan::Direct, _) => "without recursion there is one correct assignment",
        (Plan::Fixpoint, Semantics::Lfp) => "the least, stratum by stratum",
        (Plan::Fixpoint, Semantics::Gfp) => "the greatest, stratum by stratum",
        (Plan::Fixpoint, Semantics::Brave) if profile.strata.is_positive() => "the same verdict as gfp",
        (Plan::Fixpoint, Semantics::Cautious) if profile.strata.is_positive() => "the same verdict as lfp",
        (Plan::Fixpoint, _) if semantics.extends_lfp() && profile.strata.is_stratified() => "the same as lfp",
        (Plan::Fixpoint, Semantics::WellFounded) => "propagation and unfounded sets; what they leave is undefined",
        (Plan::Fixpoint, _) => "each recursion reaches the targets with one polarity",
        (Plan::Search, _) if profile.strata.is_stratified() => {
            "a recursion reaches the targets with both polarities; SAT decides what propagation leaves"
        }
        (Plan::Search, _) => "recursion passes through negation; SAT decides what propagation leaves",
    };
    format!("{}: {reason}", plan.name())
}

fn compared(profile: &Profile<'_>, comparison: &Comparison<'_>, shown: usize) -> String {
    let row = |head: &[&str], cells: Vec<String>| Vec::from_iter(head.iter().map(|&cell| cell.to_owned()).chain(cells));
    let titles = || Vec::from(Semantics::ALL.map(|semantics| semantics.to_string()));
    let cells = |absent: &str, cell: &dyn Fn(&Answer) -> String| {
        Vec::from_iter(Semantics::ALL.map(|semantics| comparison.answer(semantics).map_or(absent.to_owned(), cell)))
    };
    let count = |answer: &Answer| answer.violations.as_ref().map_or("no assignment".into(), |it| it.len().to_string());
    let verdicts = [
        row(&[""], titles()),
        row(&["verdict"], cells("refused", &|answer| answer.verdict.to_string())),
        row(&["failing targets"], cells("-", &count)),
        row(&["method"], cells("-", &|answer| answer.method().to_owned())),
    ];
    let mut text = format!("\nOn this graph, with {}:\n\n", counted(comparison.target_count, "target"));
    text += &table::render(&verdicts, usize::MAX);
    let disputed = comparison.disputed(&Semantics::ALL);
    text += match (comparison.verdicts_agree(&Semantics::ALL), disputed.is_empty()) {
        (false, _) => "\nThe choice of semantics matters: the verdicts differ.\n",
        (true, false) => "\nThe verdicts agree, but the semantics disagree on which targets fail.\n",
        (true, true) if profile.strata.is_stratified() => "\nThe choice of semantics does not matter for this graph.\n",
        (true, true) => "\nThe five semantics that are defined agree on this graph.\n",
    };
    if disputed.is_empty() {
        return text;
    }
    let mut rows = vec![row(&["shape", "node"], titles())];
    for &pair in disputed.iter().take(shown) {
        let node = profile.schema.prefixes.term(comparison.instance.domain.text(pair.node));
        let value = |answer: &Answer| match answer.holds(pair) {
            None => "-",
            Some(true) => "holds",
            Some(false) if answer.undefined.contains(&pair) => "undefined",
            Some(false) => "fails",
        };
        rows.push(row(&[&profile.short(pair.name), &node], cells("-", &|answer| value(answer).to_owned())));
    }
    text += &format!("They disagree on {}:\n\n{}", counted(disputed.len(), "target"), table::render(&rows, usize::MAX));
    text + &rest(disputed.len(), shown).map_or(String::new(), |rest| rest + "\n")
}
