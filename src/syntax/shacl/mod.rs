//! Reads a SHACL shapes graph into the algebra.
//!
//! The names are the shapes with IRIs, and the blank shapes that have a target or lie on a cycle of
//! blank shapes alone. Every other shape is lowered once, before the shapes that use it, and counts
//! as written inline.

mod components;
mod constraints;
mod lint;
mod paths;
mod queries;
mod shapes_graph;
mod survey;
mod targets;
mod vocabulary;

use crate::graph::components::Condensation;
use crate::graph::{Graph, NodeId};
use crate::schema::outline::{Constraint, Outline, OutlineId, Severity};
use crate::schema::value::Pattern;
use crate::schema::{NameId, Path, PathId, Schema, Shape, ShapeId, ShapeName};
use crate::support::error::{Result, Warning};
use components::Component;
use foldhash::HashMap;
use oxrdf::{NamedNode, Term};
use shapes_graph::ShapesGraph;
use std::sync::Arc;
use survey::Survey;

/// `files` names the graph in messages, and `documents` are the IRIs of those files. The schema
/// already has their prefixes.
pub(crate) fn read(shapes: &Arc<Graph>, files: &str, documents: &[String], schema: &mut Schema) -> Result<()> {
    let prefixes = schema.prefixes.clone();
    let graph = ShapesGraph::new(shapes, files, &prefixes);
    let components = Component::all(&graph)?;
    let survey = Survey::new(&graph, &components)?;
    lint::check(&graph, &survey, &components, documents, &mut schema.warnings)?;
    let mut reader = Reader {
        graph: &graph,
        survey: &survey,
        components: &components,
        schema,
        references: vec![None; survey.shapes.len()],
        paths: HashMap::default(),
        classes: HashMap::default(),
        patterns: HashMap::default(),
        type_path: None,
    };
    reader.lower_all()?;
    schema.cursor = Default::default();
    Ok(())
}

/// An error made here has no position until [`Reader::lower_all`] gives it that of the shape.
struct Reader<'r> {
    graph: &'r ShapesGraph<'r>,
    survey: &'r Survey,
    components: &'r [Component],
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
}

/// The shape that is being lowered.
struct Draft {
    node: NodeId,
    path: Option<PathId>,
    constraints: Vec<Constraint>,
}

impl Reader<'_> {
    fn lower_all(&mut self) -> Result<()> {
        let names: Vec<Option<NameId>> = self.survey.ids().map(|id| self.declare(id)).collect();
        let mut outlines = Vec::new();
        for &id in &self.survey.order {
            let origin = self.survey.origin(self.graph, id);
            self.schema.cursor = origin.clone();
            outlines.push((id, self.lower(id, names[id.index()]).map_err(|error| error.at(&origin))?));
        }
        outlines.sort_unstable_by_key(|&(id, _)| id);
        self.schema.outlines.all = outlines.into_iter().map(|(_, outline)| outline).collect();
        mark_self_nesting(&mut self.schema.outlines.all);
        Ok(())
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

    fn lower(&mut self, id: OutlineId, name: Option<NameId>) -> Result<Outline> {
        let node = self.survey.shapes[id.index()].node;
        let mut draft = Draft { node, path: None, constraints: Vec::new() };
        if self.flag(node, "deactivated")? {
            return self.finish(id, name, draft);
        }
        draft.path = self.path_of(node)?;
        self.core_constraints(&mut draft)?;
        self.sparql_constraints(&mut draft)?;
        self.custom_constraints(&mut draft)?;
        self.finish(id, name, draft)
    }

    fn finish(&mut self, id: OutlineId, name: Option<NameId>, draft: Draft) -> Result<Outline> {
        let Draft { node, path, constraints } = draft;
        let body = match constraints.as_slice() {
            [] => self.schema.add(Shape::True),
            [only] => only.shape,
            all => self.schema.add(Shape::And(all.iter().map(|constraint| constraint.shape).collect())),
        };
        if let Some(name) = name {
            self.schema.define(name, body, self.schema.cursor.clone());
            self.targets(node, name)?;
        }
        let severity = self.graph.one(node, "severity")?.map(|value| self.graph.iri("severity", value)).transpose()?;
        Ok(Outline {
            source: self.graph.term(node),
            shape: *self.references[id.index()].get_or_insert(body),
            path,
            severity: severity.map_or(Severity::Violation, Severity::of),
            messages: self.graph.messages(node)?,
            constraints,
            nests_itself: false,
        })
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
