//! Targets that no stable assignment meets together.
//!
//! The plain formula knows only correct assignments, so the engine itself minimises the targets. Then either no
//! correct assignment meets them, which is an ordinary conflict, or each that does has a pair that supports itself.

use super::Question;
use super::claims::Claims;
use super::conflict::{self, Conflict};
use super::minimise::Stop;
use crate::check::Evaluator;
use crate::engine::solve::{self, Semantics, Settings, Stats, Verdict};
use crate::graph::Domain;
use crate::schema::{Instance, Pair};
use crate::support::error::{ErrorKind, Result};

/// No stable assignment may meet all these targets; and if there are any, some stable assignment must exist.
pub(super) fn find(instance: &Instance<'_>, targets: &[Pair], question: &Question<'_>) -> Result<Conflict> {
    let mut schema = instance.schema.clone();
    schema.targets.clear();
    let mut asking = Instance { schema: &schema, domain: same_domain(instance), queried: Vec::new() };
    let (mut targets, settings) = (targets.to_vec(), question.settings);
    let hurried = Settings { cancel: question.hurry.clone(), ..settings.clone() };
    let stopped = match minimise(&mut asking, &mut targets, &hurried) {
        Err(error) if error.kind() == ErrorKind::Cancelled => Some(Stop::Time),
        ended => ended.map(|()| None)?,
    };
    asking.queried.clone_from(&targets);
    if solve::verdict(&asking, Semantics::Brave, settings, &mut Stats::default())? != Verdict::Conforms {
        let conflict = conflict::find(instance, &targets, question)?;
        let targets_minimal = conflict.targets_minimal && stopped.is_none();
        return Ok(Conflict { targets_minimal, stopped: conflict.stopped.or(stopped), ..conflict });
    }
    let mut outcome = solve::validate(&asking, Semantics::Brave, settings, &mut Stats::default())?;
    let (witness, evaluator) = (outcome.witness(None)?, Evaluator::new(instance, &settings.cancel));
    let holding = witness.assignment()?;
    let mut claims = Claims::new(&evaluator, witness, &holding)?;
    let circular = claims.rank(Semantics::StableBrave)?.map(|claim| claims.chain(claim, witness)).transpose()?;
    Ok(Conflict { targets, targets_minimal: stopped.is_none(), stopped, circular, ..Conflict::default() })
}

/// A domain in which every node has the number that it has in this instance.
pub(super) fn same_domain<'a>(instance: &Instance<'a>) -> Domain<'a> {
    let mut domain = Domain::new(instance.domain.graph);
    for outsider in instance.domain.nodes().skip(domain.len()) {
        domain.insert(instance.domain.view(outsider).to_term().as_ref());
    }
    domain
}

/// Leaves out runs of targets, ever shorter ones. At all times the rest cannot hold together.
fn minimise(asking: &mut Instance<'_>, targets: &mut Vec<Pair>, settings: &Settings) -> Result<()> {
    let mut run = targets.len();
    while run > 1 {
        run = run.div_ceil(2);
        let mut start = 0;
        while start < targets.len() {
            asking.queried = [&targets[..start], &targets[targets.len().min(start + run)..]].concat();
            let is_refuted = !asking.queried.is_empty()
                && solve::verdict(asking, Semantics::StableBrave, settings, &mut Stats::default())?
                    == Verdict::Violates;
            if is_refuted { targets.clone_from(&asking.queried) } else { start += run }
        }
    }
    Ok(())
}
