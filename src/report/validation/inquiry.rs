//! Examines targets, and the shapes that their results lead to.

use super::examiner::Examiner;
use super::findings::{Detail, Leads, Reason};
use super::leads::Cause;
use crate::engine::solve::Witness;
use crate::schema::{Instance, Pair};
use crate::support::control::Cancel;
use crate::support::error::{ErrorKind, Result};
use std::collections::VecDeque;

/// How deep details nest.
const MAX_DEPTH: usize = 32;
/// How many shapes are entered under one result, besides those that it leads to directly.
const MAX_ENTERED: usize = 500;

/// How far a report goes into the shapes that a result refers to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Results,
    /// Results know their causes.
    Causes,
    /// Results hold the results of their causes.
    Details,
}

pub(super) struct Inquirer<'a> {
    instance: &'a Instance<'a>,
    reach: Reach,
    targets: Examiner<'a>,
    /// An examiner counts its visits, and following a cause must not change the results of a later target.
    causes: Examiner<'a>,
}

impl<'a> Inquirer<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, cancel: &'a Cancel, reach: Reach) -> Self {
        let [targets, causes] = [(); 2].map(|()| Examiner::new(instance, cancel, reach != Reach::Results));
        Self { instance, reach, targets, causes }
    }

    pub(super) fn target(&mut self, witness: &mut Witness<'_>, pair: Pair) -> Result<Detail<'a>> {
        let root = Cause::of_pair(self.instance.schema, pair);
        let mut detail = self.targets.examine(witness, root)?;
        if self.reach == Reach::Details {
            detail.leads_mut().try_for_each(|leads| self.nest(witness, root, leads))?;
        }
        Ok(detail)
    }

    /// The verdict may have been settled without a constraint that cannot be evaluated. That does not end the report.
    pub(super) fn cause(&mut self, witness: &mut Witness<'_>, cause: Cause) -> Result<Detail<'a>> {
        self.causes.examine(witness, cause).or_else(|error| {
            if error.kind() == ErrorKind::Cancelled {
                return Err(error);
            }
            // The error may have left work half done.
            *witness = witness.fork();
            let text = format!("the cause cannot be told: {}", error.message());
            Ok(Detail { reasons: vec![Reason { text, leads: None }], ..Detail::default() })
        })
    }

    /// Enters causes, nearest first. One that is being entered already, on the way to it, is left out.
    fn nest(&mut self, witness: &mut Witness<'_>, root: Cause, leads: &mut Leads<'a>) -> Result<()> {
        let mut budget = leads.causes.len() + MAX_ENTERED;
        let mut pending = VecDeque::from([(leads, vec![root])]);
        while let Some((leads, way)) = pending.pop_front() {
            for &cause in leads.causes.iter().filter(|cause| !way.contains(cause)).take(budget) {
                leads.details.push((cause, self.cause(witness, cause)?));
            }
            budget -= leads.details.len();
            for (cause, detail) in leads.details.iter_mut().filter(|_| way.len() < MAX_DEPTH && budget > 0) {
                pending.extend(detail.leads_mut().map(|inner| (inner, [&way[..], &[*cause]].concat())));
            }
        }
        Ok(())
    }
}
