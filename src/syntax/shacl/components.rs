//! Constraint components that a shapes graph declares itself, with SPARQL validators.

use super::shapes_graph::ShapesGraph;
use super::vocabulary::SH;
use super::{Draft, Reader};
use crate::graph::{Direction, NodeId, PredicateId, TermView};
use crate::support::error::{Error, Result};
use oxrdf::{NamedNode, Term, Variable};

/// The values of parameters, by the names of their variables.
pub(super) type Arguments = Vec<(String, Term)>;

pub(super) struct Component {
    pub(super) node: NodeId,
    pub(super) iri: NamedNode,
    pub(super) parameters: Vec<Parameter>,
}

/// A component that is ill-formed, which matters only to the shapes that use it.
pub(super) struct Flawed {
    /// The parameters that show its use, as far as they can be told.
    predicates: Vec<PredicateId>,
    pub(super) error: Error,
}

pub(super) struct Parameter {
    pub(super) predicate: NamedNode,
    variable: String,
    optional: bool,
}

impl Flawed {
    fn new(graph: &ShapesGraph<'_>, node: NodeId, error: Error) -> Self {
        let mut declarations = graph.values(node, "parameter").to_vec();
        if !declarations.iter().all(|&declaration| is_optional(graph, declaration)) {
            declarations.retain(|&declaration| !is_optional(graph, declaration));
        }
        let paths = declarations.iter().flat_map(|&declaration| graph.values(declaration, "path"));
        let predicate = |&path: &NodeId| graph.store.predicate(graph.iri("path", path).ok()?.as_str());
        let origin = graph.origin(node, &[], &format!("constraint component {}", graph.show(node)));
        Self { predicates: paths.filter_map(predicate).collect(), error: error.at(&origin) }
    }
}

pub(super) fn is_optional(graph: &ShapesGraph<'_>, declaration: NodeId) -> bool {
    graph.values(declaration, "optional").iter().any(|&value| graph.boolean(value) == Some("true"))
}

impl Component {
    /// Leaves out the components of SHACL itself, which a graph has if it includes the vocabulary.
    pub(super) fn all(graph: &ShapesGraph<'_>) -> (Vec<Self>, Vec<Flawed>) {
        let (mut components, mut flawed) = (Vec::new(), Vec::new());
        for node in graph.instances_of_sh("ConstraintComponent") {
            if !matches!(graph.store.view(node), TermView::Iri(iri) if iri.starts_with(SH)) {
                match Self::new(graph, node) {
                    Ok(component) => components.push(component),
                    Err(error) => flawed.push(Flawed::new(graph, node, error)),
                }
            }
        }
        (components, flawed)
    }

    fn new(graph: &ShapesGraph<'_>, node: NodeId) -> Result<Self> {
        let Term::NamedNode(iri) = graph.term(node) else {
            return Err(Error::input("a constraint component must be an IRI"));
        };
        let parameters = Parameter::all(graph, node)?;
        if parameters.iter().all(|parameter| parameter.optional) {
            return Err(Error::input("a constraint component needs an sh:parameter that is not optional"));
        }
        Ok(Self { node, iri, parameters })
    }

    pub(super) fn required_predicates(&self, graph: &ShapesGraph<'_>) -> Vec<PredicateId> {
        let required = self.parameters.iter().filter(|parameter| !parameter.optional);
        required.filter_map(|parameter| graph.store.predicate(parameter.predicate.as_str())).collect()
    }
}

impl Parameter {
    pub(super) fn all(graph: &ShapesGraph<'_>, owner: NodeId) -> Result<Vec<Self>> {
        let mut parameters: Vec<Self> = Vec::new();
        for &declaration in graph.values(owner, "parameter") {
            let path =
                graph.one(declaration, "path")?.ok_or_else(|| Error::input("an sh:parameter needs an sh:path"))?;
            let predicate = graph.iri("path", path)?;
            let variable = local_name(predicate.as_str()).to_owned();
            let reserved = ["this", "shapesGraph", "currentShape", "PATH", "value"].contains(&variable.as_str());
            if reserved
                || Variable::new(&variable).is_err()
                || parameters.iter().any(|other| other.variable == variable)
            {
                return Err(Error::input(format!(
                    "the parameter {} cannot have the variable ?{variable}",
                    graph.show(path)
                )));
            }
            parameters.push(Self { predicate, variable, optional: is_optional(graph, declaration) });
        }
        Ok(parameters)
    }

    /// One set of arguments for each use at `node`: none if a required value is missing, and several only
    /// where there is one parameter.
    pub(super) fn uses(parameters: &[Self], graph: &ShapesGraph<'_>, node: NodeId) -> Result<Vec<Arguments>> {
        let values = |parameter: &Self| graph.objects(node, parameter.predicate.as_str());
        let arguments = |parameter: &Self| -> Arguments {
            values(parameter).iter().map(|&value| (parameter.variable.clone(), graph.term(value))).collect()
        };
        if parameters.iter().any(|parameter| !parameter.optional && values(parameter).is_empty()) {
            return Ok(Vec::new());
        }
        match (parameters, parameters.iter().find(|parameter| values(parameter).len() > 1)) {
            (_, None) => Ok(vec![parameters.iter().flat_map(arguments).collect()]),
            ([only], _) => Ok(arguments(only).into_iter().map(|argument| vec![argument]).collect()),
            (_, Some(repeated)) => {
                let shown = graph.prefixes.iri(repeated.predicate.as_str());
                Err(Error::input(format!("{shown} may have only one value, since it is one of several parameters")))
            }
        }
    }
}

/// The longest XML name without a colon that ends the IRI.
pub(super) fn local_name(iri: &str) -> &str {
    let head = iri.trim_end_matches(|c: char| c.is_alphanumeric() || "_-.".contains(c));
    iri[head.len()..].trim_start_matches(|c: char| !c.is_alphabetic() && c != '_')
}

impl Reader<'_> {
    pub(super) fn custom_constraints(&mut self, draft: &mut Draft) {
        for component in self.components {
            if let Err(error) = self.custom_constraint(draft, component) {
                draft.errors.push(error.at(&self.schema.cursor));
            }
        }
        let own = self.graph.store.edges(draft.node, Direction::Forward).predicates;
        let used =
            self.flawed.iter().filter(|flawed| flawed.predicates.iter().any(|predicate| own.contains(predicate)));
        draft.errors.extend(used.map(|flawed| flawed.error.clone()));
    }

    fn custom_constraint(&mut self, draft: &mut Draft, component: &Component) -> Result<()> {
        let graph = self.graph;
        let specific = if draft.path.is_some() { "propertyValidator" } else { "nodeValidator" };
        for arguments in Parameter::uses(&component.parameters, graph, draft.node)? {
            let mut validators =
                [specific, "validator"].into_iter().flat_map(|kind| graph.values(component.node, kind));
            match validators.find(|&&validator| graph.has(validator, "select") || graph.has(validator, "ask")) {
                Some(&validator) => self.validator_constraint(draft, component, validator, arguments)?,
                None => {
                    let shown = graph.show(component.node);
                    let message = format!("{shown} is not checked: it has no SPARQL sh:{specific} or sh:validator");
                    self.warn_of("a component without a validator", message);
                }
            }
        }
        Ok(())
    }
}
