//! The SPARQL queries of a shapes graph: constraints, validators and targets.

use super::components::{Arguments, Component, Parameter};
use super::shapes_graph::reachable;
use super::vocabulary::{OWL_IMPORTS, SH, sh};
use super::{Draft, Reader};
use crate::graph::{NodeId, TermView};
use crate::schema::outline::{Blame, Constraint};
use crate::schema::{NodeQuery, Path, PathId, Prefixes, Schema, Shape};
use crate::sparql::{Check, Context, Form, Query, SHAPES_GRAPH, Selection, SparqlConstraint};
use crate::support::error::{Error, Result, Warning};
use crate::support::stack;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, Term};
use std::sync::Arc;

/// What tells one use of a query from another.
struct Use {
    /// The node with the `sh:select` or `sh:ask`.
    executable: NodeId,
    component: NamedNode,
    arguments: Arguments,
    messages: Vec<Literal>,
    source: Option<Term>,
}

/// What has a value before a query runs. The fields are those of [`Context`].
#[derive(Default)]
pub(super) struct Prebinding<'a> {
    pub(super) constants: &'a [(String, Term)],
    pub(super) arguments: &'a [&'a str],
    pub(super) path: Option<PathId>,
    pub(super) restricted: bool,
}

impl Reader<'_> {
    pub(super) fn sparql_constraints(&mut self, draft: &mut Draft) -> Result<()> {
        let graph = self.graph;
        for &executable in graph.values(draft.node, "sparql") {
            if self.flag(executable, "deactivated")? {
                continue;
            }
            if !graph.has(executable, "select") {
                return Err(self.with_typo_hint(executable, Error::input("the value of sh:sparql needs an sh:select")));
            }
            let severities = |node| graph.values(node, "severity");
            let is_violation = |&severity: &NodeId| graph.term(severity) == Term::from(sh("Violation"));
            let agrees = match severities(draft.node) {
                [] => severities(executable).iter().all(is_violation),
                own => severities(executable).iter().all(|severity| own.contains(severity)),
            };
            if !agrees {
                self.warn("an sh:severity inside sh:sparql has no effect; results have the severity of the shape");
            }
            let (component, source) = (sh("SPARQLConstraintComponent"), Some(graph.term(executable)));
            let messages = self.first_messages(&[executable, draft.node])?;
            self.add_query(draft, Use { executable, component, arguments: Vec::new(), messages, source })?;
        }
        Ok(())
    }

    pub(super) fn validator_constraint(
        &mut self,
        draft: &mut Draft,
        component: &Component,
        executable: NodeId,
        arguments: Arguments,
    ) -> Result<()> {
        let messages = self.first_messages(&[draft.node, executable, component.node])?;
        self.add_query(draft, Use { executable, component: component.iri.clone(), arguments, messages, source: None })
    }

    pub(super) fn first_messages(&self, nodes: &[NodeId]) -> Result<Vec<Literal>> {
        nodes
            .iter()
            .find(|&&node| self.graph.has(node, "message"))
            .map_or(Ok(Vec::new()), |&node| self.graph.messages(node))
    }

    fn add_query(&mut self, draft: &mut Draft, of: Use) -> Result<()> {
        let Use { executable, component, mut arguments, messages, source } = of;
        let is_select = self.graph.has(executable, "select");
        arguments.push(("shapesGraph".into(), NamedNode::new_unchecked(SHAPES_GRAPH).into()));
        arguments.push(("currentShape".into(), self.graph.term(draft.node)));
        let (parameter, form, given) = if is_select {
            ("select", Form::Select, &["this"][..])
        } else {
            ("ask", Form::Ask, &["this", "value"][..])
        };
        let prebinding = Prebinding { constants: &arguments, arguments: given, path: draft.path, restricted: true };
        let query = self.query(executable, parameter, &prebinding)?;
        if draft.path.is_none() && query.mentions("PATH") {
            self.warn("$PATH is an ordinary variable here, since the shape has no sh:path");
        }
        if query.form() != form {
            return Err(Error::input("sh:select takes a SELECT query, and sh:ask an ASK query"));
        }
        let check = Arc::new(if is_select {
            Check::Select { focus_is_value: draft.path.is_none() }
        } else {
            self.ask_check(draft.path)?
        });
        let demand = format!(
            "must satisfy {}",
            if source.is_some() { "a SPARQL constraint".into() } else { self.graph.prefixes.iri(component.as_str()) }
        );
        let origin = self.schema.cursor.clone();
        let constraint = Arc::new(SparqlConstraint { query, check, constants: arguments, messages, source, origin });
        let shape = self.schema.add(Shape::Opaque(constraint.clone()));
        draft.constraints.push(Constraint { component, shape, blame: Blame::Opaque(constraint), demand });
        Ok(())
    }

    /// SPARQL's empty path starts only at nodes of the graph, so the focus node is taken apart.
    fn ask_check(&self, path: Option<PathId>) -> Result<Check> {
        let Some(path) = path else { return Ok(Check::Ask { focus_is_value: true, others: None }) };
        let none = Prefixes::default();
        let context = Context { arguments: &["this"], path: Some((self.schema, path)), ..Context::new(&none) };
        let (others, _) = Query::new("SELECT DISTINCT ?value { $this $PATH ?value }", &context)?;
        Ok(Check::Ask { focus_is_value: is_nullable(self.schema, path), others: Some(others) })
    }

    /// A target with its own query, or an instance of a target type that has one.
    pub(super) fn sparql_target(&mut self, target: NodeId) -> Result<Option<Arc<dyn NodeQuery>>> {
        let graph = self.graph;
        let mut candidates = [&target].into_iter().chain(graph.objects(target, rdf::TYPE.as_str()));
        let Some(&executable) = candidates.find(|&&node| graph.has(node, "select")) else {
            self.warn("an sh:target selects nothing, since neither it nor its type has an sh:select");
            return Ok(None);
        };
        let mut uses = Parameter::uses(&Parameter::all(graph, executable)?, graph, target)?;
        let (Some(arguments), None) = (uses.pop(), uses.pop()) else {
            return Err(Error::input("an sh:target needs exactly one value for each required parameter of its type"));
        };
        let query = self.query(executable, "select", &Prebinding { constants: &arguments, ..Prebinding::default() })?;
        let column = query.column("this").filter(|_| query.form() == Form::Select);
        let column = column.ok_or_else(|| Error::input("the query of an sh:target must select ?this"))?;
        Ok(Some(Arc::new(Selection { query, column })))
    }

    /// The query that is the value of a parameter. One that needs the prefixes of the files gets them, with a warning.
    pub(super) fn query(&mut self, executable: NodeId, parameter: &str, prebinding: &Prebinding<'_>) -> Result<Query> {
        let graph = self.graph;
        let text =
            graph.one(executable, parameter)?.ok_or_else(|| Error::input(format!("an sh:{parameter} is missing")))?;
        let (text, prefixes) = (graph.string(parameter, text)?, self.declared_prefixes(executable)?);
        let file = graph.predicate(parameter).and_then(|predicate| graph.sources.stating(executable, predicate));
        let context = Context {
            spare_prefixes: Some(graph.prefixes),
            base: file.map(|file| file.base.as_str()).filter(|base| !base.is_empty()),
            constants: prebinding.constants,
            arguments: prebinding.arguments,
            path: prebinding.path.map(|path| (&*self.schema, path)),
            restricted: prebinding.restricted,
            lenient: file.is_some_and(|file| file.lenient),
            shapes: Some(graph.store),
            ..Context::new(&prefixes)
        };
        let (query, remarks) = self.functions.query(&text, &context)?;
        if remarks.borrows_prefix {
            self.warn("a SPARQL query uses a prefix that its sh:prefixes do not declare; the file's prefix is used");
        }
        let liberties = remarks
            .liberties
            .into_iter()
            .map(|liberty| Warning::note(format!("a query is not valid SPARQL: {liberty}")));
        self.schema.warnings.extend(liberties.chain(remarks.warnings).map(|warning| warning.at(&self.schema.cursor)));
        Ok(query)
    }

    pub(super) fn declared_prefixes(&self, executable: NodeId) -> Result<Prefixes> {
        let graph = self.graph;
        let holders =
            reachable(graph.values(executable, "prefixes").iter().copied(), |node| graph.objects(node, OWL_IMPORTS));
        let mut prefixes = Prefixes::default();
        for &declaration in holders.iter().flat_map(|&holder| graph.values(holder, "declare")) {
            let (Some(prefix), Some(namespace)) =
                (graph.one(declaration, "prefix")?, graph.one(declaration, "namespace")?)
            else {
                return Err(Error::input("the value of sh:declare needs an sh:prefix and an sh:namespace"));
            };
            let (prefix, namespace) = (graph.string("prefix", prefix)?, graph.literal("namespace", namespace)?);
            if prefixes.namespace(&prefix).is_some_and(|known| known != namespace.value()) {
                return Err(Error::input(format!("sh:prefixes declare the prefix \"{prefix}\" with two namespaces")));
            }
            prefixes.insert(&prefix, namespace.value());
        }
        // SHACL's vocabulary declares its own prefix.
        if prefixes.namespace("sh").is_none()
            && holders.iter().any(|&holder| graph.store.view(holder) == TermView::Iri(SH))
        {
            prefixes.insert("sh", SH);
        }
        Ok(prefixes)
    }
}

/// Whether the path leads from every node to itself.
fn is_nullable(schema: &Schema, path: PathId) -> bool {
    stack::deep(|| match &schema[path] {
        Path::Predicate(_) => false,
        Path::Identity | Path::ZeroOrMore(_) | Path::ZeroOrOne(_) => true,
        Path::Inverse(inner) | Path::OneOrMore(inner) => is_nullable(schema, *inner),
        Path::Sequence(steps) => steps.iter().all(|&step| is_nullable(schema, step)),
        Path::Alternative(options) => options.iter().any(|&option| is_nullable(schema, option)),
    })
}
