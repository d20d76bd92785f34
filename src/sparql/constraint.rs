//! A constraint of SHACL-SPARQL: a test for the engine, and the faults behind it for reports.

use super::Query;
use crate::graph::{Domain, Graph, NodeId};
use crate::schema::NodeTest;
use crate::schema::outline::{Fault, FaultFinder};
use crate::support::control::Cancel;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::source::Origin;
use oxrdf::{Literal, Term};
use spareval::QuerySolution;
use std::ops::ControlFlow;

#[derive(Debug)]
pub(crate) struct SparqlConstraint {
    pub(crate) query: Query,
    pub(crate) check: Check,
    /// The pre-bound variables: those of `constants`, then `this`, then under [`Check::Ask`] `value`.
    pub(crate) names: Vec<String>,
    pub(crate) constants: Vec<Term>,
    /// `{?name}` and `{$name}` in them stand for values.
    pub(crate) messages: Vec<Literal>,
    pub(crate) source: Option<Term>,
    pub(crate) origin: Origin,
}

#[derive(Debug)]
pub(crate) enum Check {
    /// Each solution is a fault. One without `?value` blames the focus node if that is its own value.
    Select { focus_is_value: bool },
    /// Each value for which the answer is no is a fault. The values are the focus node if
    /// `focus_is_value`, and the `?value`s that `others` selects with the focus node as its one argument.
    Ask { focus_is_value: bool, others: Option<Box<Query>> },
}

type Visit<'v> = &'v mut dyn FnMut(&[Term], Option<&QuerySolution>) -> ControlFlow<()>;

impl SparqlConstraint {
    /// Visits each fault with the arguments of the query, and its solution if it has one.
    fn search(&self, domain: &Domain<'_>, focus: NodeId, cancel: &Cancel, visit: Visit<'_>) -> Result<()> {
        let focus = domain.view(focus).to_term();
        let mut arguments = self.constants.clone();
        arguments.push(focus.clone());
        let Check::Ask { focus_is_value, others } = &self.check else {
            return self.query.select(domain.graph, &arguments, cancel, |solution| match solution.get("failure") {
                Some(Term::Literal(failure)) if *failure == Literal::from(true) => {
                    Err(Error::refused(format!("the SPARQL constraint signals a failure at {focus}")))
                }
                _ => Ok(visit(&arguments, Some(&solution))),
            });
        };
        for value in values(domain.graph, focus, *focus_is_value, others.as_deref(), cancel)? {
            arguments.push(value);
            if !self.query.ask(domain.graph, &arguments, cancel)? && visit(&arguments, None).is_break() {
                break;
            }
            arguments.pop();
        }
        Ok(())
    }

    fn placed(&self, error: Error) -> Error {
        if error.kind() == ErrorKind::Cancelled { error } else { error.at(&self.origin) }
    }

    fn fault(&self, arguments: &[Term], solution: Option<&QuerySolution>) -> Fault {
        let bound = |name: &str| {
            let given = self.names.iter().position(|known| known == name).map(|place| &arguments[place]);
            given.or_else(|| solution?.get(name))
        };
        let focus = bound("this").filter(|_| matches!(self.check, Check::Select { focus_is_value: true }));
        let value = bound("value").or(focus);
        let lookup = |name: &str| if name == "value" { value } else { bound(name) };
        let messages = match solution.and_then(|solution| solution.get("message")) {
            Some(Term::Literal(message)) => vec![message.clone()],
            _ => self.messages.iter().map(|template| filled(template, lookup)).collect(),
        };
        let predicate = solution.and_then(|solution| solution.get("path")?.clone().try_into().ok());
        Fault { value: value.cloned(), predicate, messages }
    }
}

fn values(
    graph: &Graph,
    focus: Term,
    focus_is_value: bool,
    others: Option<&Query>,
    cancel: &Cancel,
) -> Result<Vec<Term>> {
    let mut values = Vec::new();
    if let Some(query) = others {
        query.select(graph, std::slice::from_ref(&focus), cancel, |solution| {
            values.extend(solution.get("value").filter(|&value| !focus_is_value || *value != focus).cloned());
            Ok(ControlFlow::Continue(()))
        })?;
    }
    values.extend(focus_is_value.then_some(focus));
    Ok(values)
}

/// A placeholder without a value stays as it is.
fn filled<'t>(template: &Literal, lookup: impl Fn(&str) -> Option<&'t Term>) -> Literal {
    let mut pieces = template.value().split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let placeholder = piece.strip_prefix(['?', '$']).and_then(|piece| piece.split_once('}'));
        match placeholder.and_then(|(name, rest)| Some((lookup(name)?, rest))) {
            Some((Term::Literal(literal), rest)) => text.extend([literal.value(), rest]),
            Some((Term::NamedNode(iri), rest)) => text.extend([iri.as_str(), rest]),
            Some((other, rest)) => text.extend([&other.to_string(), rest]),
            None => text.extend(["{", piece]),
        }
    }
    match template.language() {
        Some(language) => Literal::new_language_tagged_literal_unchecked(text, language),
        None => text.into(),
    }
}

impl NodeTest for SparqlConstraint {
    fn holds(&self, domain: &Domain<'_>, node: NodeId, cancel: &Cancel) -> Result<bool> {
        let mut holds = true;
        // A later solution could still signal a failure.
        let may_fail =
            self.query.projection().is_some_and(|all| all.iter().any(|variable| variable.as_str() == "failure"));
        self.search(domain, node, cancel, &mut |_, _| {
            holds = false;
            if may_fail { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
        .map_err(|error| self.placed(error))?;
        Ok(holds)
    }

    fn description(&self) -> String {
        "a SPARQL constraint".to_owned()
    }
}

impl FaultFinder for SparqlConstraint {
    fn faults(&self, domain: &Domain<'_>, focus: NodeId, cancel: &Cancel) -> Result<Vec<Fault>> {
        let mut faults = Vec::new();
        self.search(domain, focus, cancel, &mut |arguments, solution| {
            faults.push(self.fault(arguments, solution));
            ControlFlow::Continue(())
        })
        .map_err(|error| self.placed(error))?;
        faults.sort_by_cached_key(|fault| {
            let message = fault.messages.first().map(Literal::to_string);
            (fault.predicate.clone(), fault.value.as_ref().map(Term::to_string), message)
        });
        Ok(faults)
    }

    fn source(&self) -> Option<&Term> {
        self.source.as_ref()
    }
}
