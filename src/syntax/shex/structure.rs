//! Resolves labels and checks the specification's schema requirements.
//!
//! Afterwards every reference has a definition, and neither inclusion nor extension forms a cycle.
//! Negation is not checked here: whether a catalogue must be stratified depends on the semantics.

use super::ast::*;
use super::repeats;
use crate::graph::components::Condensation;
use crate::graph::id_type;
use crate::support::error::{Error, Result, nearest};
use crate::support::source::Origin;
use foldhash::{HashMap, HashSet};
use oxrdf::Term;
use std::ops::Index;

id_type!(
    /// A shape label that has a definition.
    DefinitionId
);

pub(super) struct Definition<'a> {
    pub(super) label: &'a Label,
    pub(super) is_abstract: bool,
    pub(super) body: ExprId,
    pub(super) origin: &'a Origin,
    /// The definitions that extend this one directly.
    pub(super) children: Vec<DefinitionId>,
}

pub(super) struct Structure<'a> {
    pub(super) document: &'a Document,
    definitions: Vec<Definition<'a>>,
    /// The declarations that repeat an earlier one word for word.
    pub(super) repeats: Vec<&'a ShapeDecl>,
    shapes: HashMap<&'a Label, DefinitionId>,
    triples: HashMap<&'a Label, TriplesId>,
}

impl<'a> Structure<'a> {
    /// Fails with all the errors that it finds.
    pub(super) fn new(document: &'a Document) -> Result<Self> {
        let (definitions, repeats, shapes, triples) = Default::default();
        let (mut structure, mut errors) = (Self { document, definitions, repeats, shapes, triples }, Vec::new());
        let repeated = structure.define_shapes(&mut errors);
        structure.define_triples(&repeated, &mut errors);
        structure.check_references(&mut errors);
        structure.check_inclusions(&mut errors);
        structure.link_extensions(&mut errors);
        Error::all(errors).map_or(Ok(structure), Err)
    }

    pub(super) fn definitions(&self) -> impl ExactSizeIterator<Item = DefinitionId> + use<> {
        (0..self.definitions.len()).map(DefinitionId::new)
    }

    pub(super) fn defines(&self, label: &Label) -> bool {
        self.shapes.contains_key(label)
    }

    pub(super) fn shape(&self, label: &Label) -> DefinitionId {
        self.shapes[label]
    }

    pub(super) fn included(&self, label: &Label) -> TriplesId {
        self.triples[label]
    }

    pub(super) fn show(&self, label: &Label) -> String {
        self.document.prefixes.term(&Term::from(label.clone()).to_string())
    }

    /// The operands of nested `AND`s, from left to right.
    pub(super) fn conjuncts(&self, root: ExprId) -> Vec<ExprId> {
        let (mut pending, mut conjuncts) = (vec![root], Vec::new());
        while let Some(expr) = pending.pop() {
            match &self.document[expr] {
                ShapeExpr::And(operands) => pending.extend(operands.iter().rev()),
                _ => conjuncts.push(expr),
            }
        }
        conjuncts
    }

    /// An `EXTERNAL` declaration takes its definition from any other file.
    /// Returns the triple expressions of the definitions that only repeat an earlier one.
    fn define_shapes(&mut self, errors: &mut Vec<Error>) -> HashSet<TriplesId> {
        let mut repeated = HashSet::default();
        for declaration @ ShapeDecl { label, is_abstract, body, origin } in &self.document.declarations {
            let Some(body) = *body else { continue };
            let Some(first) = self.shapes.get(label).map(|first| &self.definitions[first.index()]) else {
                self.shapes.insert(label, DefinitionId::new(self.definitions.len()));
                self.definitions.push(Definition {
                    label,
                    is_abstract: *is_abstract,
                    body,
                    origin,
                    children: Vec::new(),
                });
                continue;
            };
            match repeats::repeated(self.document, first.body, body).filter(|_| first.is_abstract == *is_abstract) {
                Some(triples) => {
                    repeated.extend(triples);
                    self.repeats.push(declaration);
                }
                None => record(errors, || self.defined_twice(label, first.origin, origin)),
            }
        }
        for declaration in self.document.declarations.iter().filter(|declaration| declaration.is_abstract) {
            if let Some(definition) = self.shapes.get(&declaration.label) {
                self.definitions[definition.index()].is_abstract = true;
            }
        }
        repeated
    }

    fn define_triples(&mut self, repeated: &HashSet<TriplesId>, errors: &mut Vec<Error>) {
        let document = self.document;
        for id in document.triples_ids().filter(|id| !repeated.contains(id)) {
            let Some(label) = &document[id].label else { continue };
            let as_shape = self.shapes.get(label).map(|&shape| self[shape].origin);
            if let Some(first) = self.triples.insert(label, id).map(|first| document.triples_origin(first)).or(as_shape)
            {
                record(errors, || self.defined_twice(label, first, document.triples_origin(id)));
            }
        }
    }

    fn defined_twice(&self, label: &Label, first: &Origin, second: &Origin) -> Error {
        let elsewhere = first.location().map(|place| format!(", here and at {place}")).unwrap_or_default();
        Error::input(format!("the label {} is defined twice{elsewhere}", self.show(label))).at(second)
    }

    /// A label that is not defined is named once, where it is first used.
    fn check_references(&self, errors: &mut Vec<Error>) {
        let mut seen = HashSet::default();
        for id in self.document.expr_ids() {
            for label in self.document[id].labels().iter().filter(|label| !self.defines(label) && seen.insert(*label)) {
                record(errors, || self.undefined(label).at(self.document.origin(id)));
            }
        }
    }

    fn undefined(&self, label: &Label) -> Error {
        let shown = self.show(label);
        if self.triples.contains_key(label) {
            return Error::input(format!("{shown} labels a triple expression, not a shape"))
                .help(format!("include it in a shape: {{ &{shown} }}"));
        }
        let known: Vec<String> = self.definitions.iter().map(|definition| self.show(definition.label)).collect();
        let error = Error::input(format!("the shape {shown} is not defined"));
        match nearest(&shown, known.iter().map(String::as_str)) {
            Some(similar) => error.help(format!("did you mean {similar}?")),
            None => error,
        }
    }

    fn check_inclusions(&self, errors: &mut Vec<Error>) {
        let document = self.document;
        let unknown = |id, label| {
            let what = if self.defines(label) { "a shape, not a triple expression" } else { "not defined" };
            Error::input(format!("cannot include {}: it is {what}", self.show(label)))
                .at(document.triples_origin(id))
                .help("a triple expression is labelled with `$`, as in { $<label> (...) }")
        };
        let operands = |id: TriplesId| match &document[id].form {
            Form::EachOf(parts) | Form::OneOf(parts) => parts.iter().map(|part| part.index()).collect(),
            Form::Include(label) if self.triples.contains_key(label) => vec![self.included(label).index()],
            Form::Include(label) => {
                record(errors, || unknown(id, label));
                Vec::new()
            }
            Form::Constraint { .. } => Vec::new(),
        };
        let successors: Vec<Vec<usize>> = document.triples_ids().map(operands).collect();
        for id in on_cycles(&successors).map(TriplesId::new) {
            let Some(label) = &document[id].label else { continue };
            let cause = format!("the triple expression {} includes itself", self.show(label));
            record(errors, || Error::input(cause).at(document.triples_origin(id)));
        }
    }

    /// A definition extends what the shapes among its conjuncts and alternatives extend.
    fn link_extensions(&mut self, errors: &mut Vec<Error>) {
        for child in self.definitions() {
            let mut pending = vec![self[child].body];
            while let Some(expr) = pending.pop() {
                match &self.document[expr] {
                    ShapeExpr::And(operands) | ShapeExpr::Or(operands) => pending.extend(operands),
                    ShapeExpr::Shape(shape) => {
                        for parent in shape.extends.iter().filter_map(|parent| self.shapes.get(parent)) {
                            self.definitions[parent.index()].children.push(child);
                        }
                    }
                    ShapeExpr::Not(_) | ShapeExpr::Ref(_) | ShapeExpr::Node(_) | ShapeExpr::External(_) => {}
                }
            }
        }
        let children = |definition: &Definition<'_>| definition.children.iter().map(|child| child.index()).collect();
        let successors: Vec<Vec<usize>> = self.definitions.iter().map(children).collect();
        for definition in on_cycles(&successors).map(|index| &self.definitions[index]) {
            let cause = format!("the shape {} extends itself", self.show(definition.label));
            record(errors, || Error::input(cause).at(definition.origin));
        }
    }
}

impl<'a> Index<DefinitionId> for Structure<'a> {
    type Output = Definition<'a>;
    fn index(&self, id: DefinitionId) -> &Definition<'a> {
        &self.definitions[id.index()]
    }
}

/// Finding the line of an error takes time linear in the file, so there is a limit to their number.
pub(super) fn record(errors: &mut Vec<Error>, error: impl FnOnce() -> Error) {
    const MAX_ERRORS: usize = 100;
    match errors.len() {
        ..MAX_ERRORS => errors.push(error()),
        MAX_ERRORS => errors.push(Error::input("further errors are left out")),
        _ => {}
    }
}

/// The vertices that lie on a cycle, in order.
pub(super) fn on_cycles(successors: &[Vec<usize>]) -> impl Iterator<Item = usize> {
    let component = Condensation::new(successors.len(), |vertex| successors[vertex].iter().copied()).component;
    (0..successors.len())
        .filter(move |&vertex| successors[vertex].iter().any(|&next| component[next] == component[vertex]))
}
