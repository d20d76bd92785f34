//! Reads a SHACL shapes graph into the algebra.
//!
//! The names are the shapes with IRIs, and the blank shapes that have a target or lie on a cycle of
//! blank shapes alone. Every other shape is lowered once, before the shapes that use it, and counts
//! as written inline.
//!
//! Reading goes on past an error, so that one run names them all. An ill-formed shape that no target
//! reaches is read as if it were deactivated.

mod components;
mod constraints;
mod expressions;
mod functions;
mod lint;
mod paths;
mod queries;
mod rules;
mod shapes_graph;
mod sources;
mod survey;
mod targets;
mod vocabulary;

pub(crate) use sources::ShapesFile;

use crate::graph::components::Condensation;
use crate::graph::{Graph, NodeId};
use crate::schema::outline::{Constraint, Outline, OutlineId, Severity};
use crate::schema::value::Pattern;
use crate::schema::{NameId, Path, PathId, Schema, Shape, ShapeId, ShapeName};
use crate::sparql::rules::{ExpressionConstraint, Functions};
use crate::support::error::{Error, Result, Warning};
use components::{Component, Flawed};
use foldhash::HashMap;
use oxrdf::{Literal, NamedNode, Term};
use shapes_graph::ShapesGraph;
use std::sync::Arc;
use survey::Survey;

/// Whether a graph has any predicate that makes its subject a shape.
pub(crate) fn has_shapes(graph: &Graph) -> bool {
    vocabulary::defining().any(|parameter| graph.predicate(vocabulary::sh(parameter).as_str()).is_some())
}

/// The schema already has the prefixes of the files.
pub(crate) fn read(shapes: &Arc<Graph>, files: &[ShapesFile], schema: &mut Schema) -> Result<()> {
    files.iter().for_each(|file| schema.prefixes.set_base(&file.base));
    let prefixes = schema.prefixes.clone();
    let graph = ShapesGraph::new(shapes, files, &prefixes);
    let (components, flawed) = Component::all(&graph);
    let survey = Survey::new(&graph, &components)?;
    let errors = lint::refusals(&graph, &survey);
    lint::check(&graph, &survey, &components, &mut schema.warnings);
    let mut reader = Reader {
        graph: &graph,
        survey: &survey,
        components: &components,
        flawed: &flawed,
        errors,
        excused: flawed.iter().map(|component| component.error.clone()).collect(),
        schema,
        references: vec![None; survey.shapes.len()],
        paths: HashMap::default(),
        classes: HashMap::default(),
        patterns: HashMap::default(),
        type_path: None,
        functions: Arc::default(),
    };
    reader.functions = Arc::new(reader.declared_functions());
    reader.lower_all();
    let rules = reader.rules();
    let Reader { errors, excused, .. } = reader;
    Error::all(errors).map_or(Ok(()), Err)?;
    let consequence = "what follows is ill-formed, and is skipped since no target reaches it";
    schema.warnings.extend(Error::all(excused).map(|error| error.excused(consequence)));
    Warning::merge_alike(&mut schema.warnings);
    schema.cursor = Default::default();
    ExpressionConstraint::complete(schema);
    schema.rules = rules.map(|rules| Arc::new(rules) as _);
    Ok(())
}

/// An error made here has no position until [`Reader::attempt`] gives it that of the shape.
struct Reader<'r> {
    graph: &'r ShapesGraph<'r>,
    survey: &'r Survey,
    components: &'r [Component],
    flawed: &'r [Flawed],
    /// What is wrong where a target reaches.
    errors: Vec<Error>,
    /// What is wrong elsewhere.
    excused: Vec<Error>,
    schema: &'r mut Schema,
    /// By outline: how to refer to each name, and to each other shape that has been lowered.
    references: Vec<Option<ShapeId>>,
    paths: HashMap<NodeId, paths::Progress>,
    /// The test for each class.
    classes: HashMap<NamedNode, ShapeId>,
    /// By source and flags.
    patterns: HashMap<(String, String), Pattern>,
    /// From an instance to its classes.
    type_path: Option<PathId>,
    functions: Arc<Functions>,
}

/// The shape that is being lowered.
struct Draft {
    id: OutlineId,
    node: NodeId,
    path: Option<PathId>,
    constraints: Vec<Constraint>,
    severity: Severity,
    messages: Vec<Literal>,
    errors: Vec<Error>,
}

impl Reader<'_> {
    fn lower_all(&mut self) {
        let names: Vec<Option<NameId>> = self.survey.ids().map(|id| self.declare(id)).collect();
        let mut outlines = Vec::new();
        for &id in &self.survey.order {
            self.schema.cursor = self.survey.origin(self.graph, id);
            let draft = self.draft(id, names[id.index()]);
            outlines.push((id, self.finish(draft, names[id.index()])));
        }
        outlines.sort_unstable_by_key(|&(id, _)| id);
        self.schema.outlines.all = outlines.into_iter().map(|(_, outline)| outline).collect();
        mark_self_nesting(&mut self.schema.outlines.all);
    }

    fn declare(&mut self, id: OutlineId) -> Option<NameId> {
        let surveyed = &self.survey.shapes[id.index()];
        let name = match self.graph.term(surveyed.node) {
            Term::NamedNode(iri) => ShapeName::Iri(iri),
            Term::BlankNode(node) if surveyed.is_name => ShapeName::Blank(node),
            _ => return None,
        };
        self.schema.cursor = self.survey.origin(self.graph, id);
        let name = self.schema.declare(name);
        self.references[id.index()] = Some(self.schema.add(Shape::Ref(name)));
        self.schema.outlines.by_name.insert(name, id);
        Some(name)
    }

    fn draft(&mut self, id: OutlineId, name: Option<NameId>) -> Draft {
        let (graph, surveyed) = (self.graph, &self.survey.shapes[id.index()]);
        let (node, severity) = (surveyed.node, Severity::Violation);
        let mut draft =
            Draft { id, node, path: None, constraints: Vec::new(), severity, messages: Vec::new(), errors: Vec::new() };
        let is_deactivated = self.attempt(&mut draft, &["deactivated"], |reader, _| reader.flag(node, "deactivated"));
        if is_deactivated != Some(true) {
            match self.path_of(node) {
                Ok(path) => draft.path = path,
                Err(error) => self.record(&mut draft, &["path"], error),
            }
            self.core_constraints(&mut draft);
            self.attempt(&mut draft, &["sparql"], Self::sparql_constraints);
            self.attempt(&mut draft, &["expression"], Self::expression_constraints);
            self.custom_constraints(&mut draft);
        }
        if let Some(Err(error)) = name.map(|name| self.targets(node, name)) {
            self.record(&mut draft, &vocabulary::TARGETS, error);
        }
        self.attempt(&mut draft, &["severity"], |_, draft| {
            let severity = graph.one(node, "severity")?.map(|value| graph.iri("severity", value)).transpose()?;
            draft.severity = severity.map_or(Severity::Violation, Severity::of);
            Ok(())
        });
        draft.messages = self.attempt(&mut draft, &["message"], |_, _| graph.messages(node)).unwrap_or_default();
        draft.errors.extend(surveyed.flaws.iter().cloned());
        draft
    }

    /// Reads some parameters of a shape, if it has any of them, and keeps an error for later.
    fn attempt<T>(
        &mut self,
        draft: &mut Draft,
        parameters: &[&str],
        read: impl FnOnce(&mut Self, &mut Draft) -> Result<T>,
    ) -> Option<T> {
        if !parameters.iter().any(|parameter| self.graph.has(draft.node, parameter)) {
            return None;
        }
        read(self, draft).map_err(|error| self.record(draft, parameters, error)).ok()
    }

    /// Places an error in the file that gives the shape these parameters.
    fn record(&self, draft: &mut Draft, parameters: &[&str], error: Error) {
        let predicates: Vec<_> = parameters.iter().filter_map(|parameter| self.graph.predicate(parameter)).collect();
        draft.errors.push(error.at(&self.survey.origin_of(self.graph, draft.id, &predicates)));
    }

    fn finish(&mut self, draft: Draft, name: Option<NameId>) -> Outline {
        let Draft { id, node, path, mut constraints, severity, messages, errors } = draft;
        let flaw = Error::all(errors);
        if flaw.is_some() {
            constraints.clear();
        }
        let body = match constraints.as_slice() {
            [] => self.schema.add(Shape::True),
            [only] => only.shape,
            all => self.schema.add(Shape::And(all.iter().map(|constraint| constraint.shape).collect())),
        };
        if let Some(name) = name {
            self.schema.define(name, body, self.schema.cursor.clone());
        }
        if self.survey.shapes[id.index()].is_reached {
            self.errors.extend(flaw);
        } else if let Some(error) = flaw {
            self.schema.skipped.push((body, error.clone()));
            self.excused.push(error);
        }
        let shape = *self.references[id.index()].get_or_insert(body);
        Outline { source: self.graph.term(node), shape, path, severity, messages, constraints, nests_itself: false }
    }

    fn reference(&self, shape: NodeId) -> ShapeId {
        self.references[self.survey.id(shape).index()].expect("a shape is a name or is lowered before its users")
    }

    /// The path to the values, which for a node shape is the identity.
    fn path_or_identity(&mut self, draft: &Draft) -> PathId {
        draft.path.unwrap_or_else(|| self.schema.add_path(Path::Identity))
    }

    /// Whether a boolean parameter is on. SHACL knows only the literal `true` for that.
    fn flag(&mut self, node: NodeId, parameter: &str) -> Result<bool> {
        let Some(value) = self.graph.one(node, parameter)? else { return Ok(false) };
        match self.graph.boolean(value) {
            Some("1") => self.warn(format!("sh:{parameter} \"1\" has no effect, since SHACL asks for true")),
            Some(_) => {}
            None => return Err(self.graph.unexpected(parameter, "true or false", value)),
        }
        Ok(self.graph.boolean(value) == Some("true"))
    }

    /// Warns of one instance of a cause that is reported once.
    fn warn_of(&mut self, cause: &'static str, message: String) {
        self.schema.warnings.push(Warning::new(message).caused_by(cause).at(&self.schema.cursor));
    }

    fn warn(&mut self, message: impl Into<String>) {
        self.schema.warnings.push(Warning::new(message).at(&self.schema.cursor));
    }
}

fn mark_self_nesting(outlines: &mut [Outline]) {
    let nested = |index: usize| outlines[index].nested().map(OutlineId::index);
    let component = Condensation::new(outlines.len(), nested).component;
    for (index, outline) in outlines.iter_mut().enumerate() {
        let returns = outline.nested().any(|inner| component[inner.index()] == component[index]);
        outline.nests_itself = returns;
    }
}
