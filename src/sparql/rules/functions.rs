//! The functions that a shapes graph declares as `sh:SPARQLFunction`.
//!
//! An argument without a value leaves its variable open, so a body is parsed once for each set of arguments
//! that have values. The parsed bodies are kept with the dataset, which lets functions call each other in circles.

use crate::schema::Prefixes;
use crate::sparql::context::Context;
use crate::sparql::dataset::{Binding, Dataset};
use crate::sparql::function::DefinedFunction;
use crate::sparql::parse::{Form, Remarks};
use crate::sparql::query::Query;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use crate::support::source::Origin;
use crate::support::stack::deep;
use foldhash::HashMap;
use oxrdf::Literal;
use smallvec::SmallVec;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MAX_CALL_DEPTH: usize = 1000;

thread_local!(static CALL_DEPTH: Cell<usize> = const { Cell::new(0) });

#[derive(Debug)]
pub(crate) struct Definition {
    /// As in "the function :twice".
    pub(crate) label: String,
    /// In the order of the arguments: the variable, and whether it is optional.
    pub(crate) parameters: Vec<(String, bool)>,
    pub(crate) form: Form,
    pub(crate) text: String,
    pub(crate) prefixes: Prefixes,
    pub(crate) base: Option<String>,
    pub(crate) lenient: bool,
    pub(crate) origin: Origin,
}

#[derive(Debug, Default)]
pub(crate) struct Functions {
    /// By IRI. One that is ill-formed matters only if it is called.
    definitions: HashMap<String, Result<Arc<Definition>>>,
    spare_prefixes: Prefixes,
    /// Those that something calls, and whose bodies have been checked.
    called: Mutex<BTreeSet<String>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Callee {
    functions: Arc<Functions>,
    pub(crate) definition: Arc<Definition>,
}

/// By which of the arguments have values.
type Bodies = Mutex<HashMap<SmallVec<[bool; 8]>, Query>>;

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Functions {
    pub(crate) fn new(definitions: HashMap<String, Result<Arc<Definition>>>, spare_prefixes: Prefixes) -> Self {
        Self { definitions, spare_prefixes, called: Mutex::default() }
    }

    fn find(self: &Arc<Self>, iri: &str) -> Option<Result<Callee>> {
        let definition = self.definitions.get(iri)?.clone();
        Some(definition.map(|definition| Callee { functions: Arc::clone(self), definition }))
    }

    /// Reads a query that may call these functions. It fails if one that it needs is ill-formed.
    pub(crate) fn query(self: &Arc<Self>, text: &str, context: &Context<'_>) -> Result<(Query, Remarks)> {
        let mut called = Vec::new();
        let parsed = self.parse(text, context, &mut called);
        self.check(called).and(parsed)
    }

    /// `None` if no function has this IRI.
    pub(crate) fn callee(self: &Arc<Self>, iri: &str) -> Result<Option<Callee>> {
        self.check(vec![iri.to_owned()])?;
        self.find(iri).transpose()
    }

    /// Adds the IRIs that the text calls to `called`.
    fn parse(
        self: &Arc<Self>,
        text: &str,
        context: &Context<'_>,
        called: &mut Vec<String>,
    ) -> Result<(Query, Remarks)> {
        let called = RefCell::new(called);
        let find = |iri: &str| {
            called.borrow_mut().push(iri.to_owned());
            Some(Arc::new(self.find(iri)?.ok()?) as Arc<dyn DefinedFunction>)
        };
        Query::new(text, &Context { functions: Some(&find), ..*context })
    }

    /// Checks these functions, and all that they call.
    fn check(self: &Arc<Self>, mut pending: Vec<String>) -> Result<()> {
        let (mut called, mut checked) = (locked(&self.called), BTreeSet::new());
        while let Some(iri) = pending.pop() {
            if !called.contains(&iri)
                && let Some(callee) = self.find(&iri)
                && checked.insert(iri)
            {
                callee?.parse(|_| true, &mut pending)?;
            }
        }
        called.append(&mut checked);
        Ok(())
    }

    /// The body of each function that something calls, with no argument given.
    pub(super) fn bodies(self: &Arc<Self>) -> Result<Vec<Query>> {
        let callees = Vec::from_iter(locked(&self.called).iter().filter_map(|iri| self.find(iri)));
        callees.into_iter().map(|callee| callee?.parse(|_| false, &mut Vec::new())).collect()
    }
}

impl Callee {
    fn parse(&self, is_given: impl Fn(usize) -> bool, called: &mut Vec<String>) -> Result<Query> {
        let Definition { label, parameters, form, text, prefixes, base, lenient, .. } = &*self.definition;
        let given = parameters.iter().enumerate().filter(|&(place, _)| is_given(place));
        let context = Context {
            spare_prefixes: Some(&self.functions.spare_prefixes),
            base: base.as_deref(),
            arguments: &Vec::from_iter(given.map(|(_, (variable, _))| variable.as_str())),
            lenient: *lenient,
            ..Context::new(prefixes)
        };
        let (query, _) = self.functions.parse(text, &context, called).map_err(|error| error.within(label))?;
        if query.form() != *form || *form == Form::Select && query.variables().count() != 1 {
            return Err(
                Error::input("sh:select takes a SELECT query with one variable, and sh:ask an ASK query").within(label)
            );
        }
        Ok(query)
    }

    fn body(&self, data: Dataset<'_>, arguments: &[Option<Binding>]) -> Result<Query> {
        let given: SmallVec<[bool; 8]> = arguments.iter().map(Option::is_some).collect();
        let mut bodies = locked(data.memo.get(&self.definition, Bodies::default));
        if let Some(known) = bodies.get(&given) {
            return Ok(known.clone());
        }
        let body = self.parse(|place| given.get(place) == Some(&true), &mut Vec::new())?;
        Ok(bodies.entry(given).or_insert(body).clone())
    }

    fn evaluate(&self, data: Dataset<'_>, arguments: &[Option<Binding>], cancel: &Cancel) -> Result<Option<Binding>> {
        let body = self.body(data, arguments)?;
        let values: SmallVec<[Binding; 4]> = arguments.iter().flatten().cloned().collect();
        if body.form() == Form::Ask {
            return Ok(Some(data.binding_for(&Literal::from(body.ask(data, &values, cancel)?).to_string())));
        }
        Ok(body.select(data, &values, cancel)?.iter().next().and_then(|solution| solution[0].clone()))
    }
}

impl DefinedFunction for Callee {
    fn call(&self, data: Dataset<'_>, arguments: &[Option<Binding>], cancel: &Cancel) -> Result<Option<Binding>> {
        let Definition { label, parameters, origin, .. } = &*self.definition;
        if arguments.len() > parameters.len() {
            let (given, most) = (arguments.len(), parameters.len());
            return Err(Error::input(format!("{label} is given {given} arguments, but takes {most}")).at(origin));
        }
        let depth = CALL_DEPTH.get();
        if depth == MAX_CALL_DEPTH {
            return Err(Error::limit(format!("calls of {label} nest more than {MAX_CALL_DEPTH} deep")).at(origin));
        }
        CALL_DEPTH.set(depth + 1);
        let result = deep(|| self.evaluate(data, arguments, cancel));
        CALL_DEPTH.set(depth);
        result
    }
}
