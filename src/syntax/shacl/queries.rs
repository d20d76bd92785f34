//! The SPARQL queries of a shapes graph: constraints, validators and targets.

use super::components::{Arguments, Component, Parameter};
use super::shapes_graph::reachable;
use super::vocabulary::{OWL_IMPORTS, SH, sh};
use super::{Draft, Reader};
use crate::graph::{NodeId, TermView};
use crate::schema::outline::{Blame, Constraint};
use crate::schema::{NodeQuery, Path, PathId, Prefixes, Schema, Shape};
use crate::sparql::{Check, Context, Query, Selection, SparqlConstraint};
use crate::support::error::{Error, Result};
use crate::support::stack;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, Term, Variable};
use regex::{Captures, Regex};
use std::sync::{Arc, LazyLock};

/// What tells one use of a query from another.
struct Use {
    /// The node with the `sh:select` or `sh:ask`.
    executable: NodeId,
    component: NamedNode,
    arguments: Arguments,
    messages: Vec<Literal>,
    source: Option<Term>,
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

    fn first_messages(&self, nodes: &[NodeId]) -> Result<Vec<Literal>> {
        nodes
            .iter()
            .find(|&&node| self.graph.has(node, "message"))
            .map_or(Ok(Vec::new()), |&node| self.graph.messages(node))
    }

    fn add_query(&mut self, draft: &mut Draft, of: Use) -> Result<()> {
        let Use { executable, component, mut arguments, messages, source } = of;
        let is_select = self.graph.has(executable, "select");
        arguments.push(("shapesGraph".into(), NamedNode::new_unchecked(Query::SHAPES_GRAPH).into()));
        arguments.push(("currentShape".into(), self.graph.term(draft.node)));
        let (mut names, constants): (Vec<String>, Vec<Term>) = arguments.into_iter().unzip();
        names.push("this".into());
        names.extend((!is_select).then(|| "value".into()));
        let mut text = self.query_text(executable, if is_select { "select" } else { "ask" })?;
        if let Some(path) = draft.path {
            text = with_path(&text, &self.schema.path_text(path, &Prefixes::default()));
        } else if with_path(&text, "") != text {
            self.warn("$PATH is an ordinary variable here, since the shape has no sh:path");
        }
        let query = self.query(executable, &text, &names, true)?;
        if query.projection().is_some() != is_select {
            return Err(Error::input("sh:select takes a SELECT query, and sh:ask an ASK query"));
        }
        let check = if is_select {
            Check::Select { focus_is_value: draft.path.is_none() }
        } else {
            self.ask_check(draft.path)?
        };
        let demand = format!(
            "must satisfy {}",
            if source.is_some() { "a SPARQL constraint".into() } else { self.graph.prefixes.iri(component.as_str()) }
        );
        let origin = self.schema.cursor.clone();
        let constraint = Arc::new(SparqlConstraint { query, check, names, constants, messages, source, origin });
        let shape = self.schema.add(Shape::Opaque(constraint.clone()));
        draft.constraints.push(Constraint { component, shape, blame: Blame::Opaque(constraint), demand });
        Ok(())
    }

    /// SPARQL's empty path starts only at nodes of the graph, so the focus node is taken apart.
    fn ask_check(&self, path: Option<PathId>) -> Result<Check> {
        let Some(path) = path else { return Ok(Check::Ask { focus_is_value: true, others: None }) };
        let none = Prefixes::default();
        let text = format!("SELECT DISTINCT ?value {{ $this {} ?value }}", self.schema.path_text(path, &none));
        let others = Query::new(&text, &Context { prebound: &["this".into()], ..Context::new(&none) })?;
        Ok(Check::Ask { focus_is_value: is_nullable(self.schema, path), others: Some(Box::new(others)) })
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
        let (names, arguments): (Vec<String>, Vec<Term>) = arguments.into_iter().unzip();
        let query = self.query(executable, &self.query_text(executable, "select")?, &names, false)?;
        let variable = Variable::new_unchecked("this");
        if !query.projection().is_some_and(|projected| projected.contains(&variable)) {
            return Err(Error::input("the query of an sh:target must select ?this"));
        }
        Ok(Some(Arc::new(Selection { query, variable, arguments })))
    }

    fn query_text(&self, executable: NodeId, parameter: &str) -> Result<String> {
        let text = self.graph.one(executable, parameter)?;
        self.graph.string(parameter, text.ok_or_else(|| Error::input(format!("an sh:{parameter} is missing")))?)
    }

    /// A query that needs the prefixes of the files gets them, with a warning.
    fn query(&mut self, executable: NodeId, text: &str, prebound: &[String], restricted: bool) -> Result<Query> {
        let (mut prefixes, shapes) = (self.declared_prefixes(executable)?, Some(self.graph.store));
        let read =
            |prefixes: &Prefixes| Query::new(text, &Context { prebound, restricted, shapes, ..Context::new(prefixes) });
        read(&prefixes).or_else(|_| {
            prefixes.merge(self.graph.prefixes);
            let query = read(&prefixes)?;
            self.warn("a SPARQL query uses a prefix that its sh:prefixes do not declare; the file's prefix is used");
            Ok(query)
        })
    }

    fn declared_prefixes(&self, executable: NodeId) -> Result<Prefixes> {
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

/// Replaces the variable `PATH` outside strings, IRIs and comments.
fn with_path(query: &str, path: &str) -> String {
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
        let strings = r#""""(?:[^\\]|\\.)*?"""|'''(?:[^\\]|\\.)*?'''|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'"#;
        Regex::new(&format!(r#"(?s){strings}|<[^<>"{{}}|^`\x00-\x20]*>|\\.|#[^\n\r]*|([?$]PATH\b)"#))
            .expect("the expression is valid")
    });
    let replace = |token: &Captures<'_>| if token.get(1).is_some() { format!("({path})") } else { token[0].to_owned() };
    TOKEN.replace_all(query, replace).into_owned()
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
