//! Resolves labels and checks the specification's schema requirements.
//!
//! Afterwards every reference has a definition, and neither inclusion nor extension forms a cycle.
//! Negation is not checked here: whether a catalogue must be stratified depends on the semantics.

use super::ast::*;
use crate::graph::components::Condensation;
use crate::graph::id_type;
use crate::support::error::{Error, Result, Warning, nearest};
use crate::support::source::Origin;
use foldhash::HashMap;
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
    shapes: HashMap<&'a Label, DefinitionId>,
    triples: HashMap<&'a Label, TriplesId>,
}

impl<'a> Structure<'a> {
    pub(super) fn new(document: &'a Document, warnings: &mut Vec<Warning>) -> Result<Self> {
        let mut structure =
            Self { document, definitions: Vec::new(), shapes: HashMap::default(), triples: HashMap::default() };
        structure.define_shapes()?;
        structure.define_triples()?;
        structure.check_references()?;
        structure.check_inclusions()?;
        structure.link_extensions()?;
        warnings.extend(structure.bare_cycle());
        warnings.extend(structure.oddities());
        Ok(structure)
    }

    pub(super) fn definitions(&self) -> impl Iterator<Item = DefinitionId> + use<> {
        (0..self.definitions.len()).map(DefinitionId::new)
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
    fn define_shapes(&mut self) -> Result<()> {
        for ShapeDecl { label, is_abstract, body, origin } in &self.document.declarations {
            let Some(body) = *body else { continue };
            if let Some(first) = self.shapes.insert(label, DefinitionId::new(self.definitions.len())) {
                return Err(self.defined_twice(label, self[first].origin, origin));
            }
            self.definitions.push(Definition { label, is_abstract: *is_abstract, body, origin, children: Vec::new() });
        }
        for declaration in self.document.declarations.iter().filter(|declaration| declaration.is_abstract) {
            if let Some(definition) = self.shapes.get(&declaration.label) {
                self.definitions[definition.index()].is_abstract = true;
            }
        }
        Ok(())
    }

    fn define_triples(&mut self) -> Result<()> {
        let document = self.document;
        for id in document.triples_ids() {
            let Some(label) = &document[id].label else { continue };
            let as_shape = self.shapes.get(label).map(|&shape| self[shape].origin);
            if let Some(first) = self.triples.insert(label, id).map(|first| document.triples_origin(first)).or(as_shape)
            {
                return Err(self.defined_twice(label, first, document.triples_origin(id)));
            }
        }
        Ok(())
    }

    fn defined_twice(&self, label: &Label, first: &Origin, second: &Origin) -> Error {
        let elsewhere = first.location().map(|place| format!(", here and at {place}")).unwrap_or_default();
        Error::input(format!("the label {} is defined twice{elsewhere}", self.show(label))).at(second)
    }

    fn check_references(&self) -> Result<()> {
        for id in self.document.expr_ids() {
            let labels = match &self.document[id] {
                ShapeExpr::Ref(label) => std::slice::from_ref(label),
                ShapeExpr::Shape(shape) => &shape.extends,
                _ => &[],
            };
            if let Some(label) = labels.iter().find(|label| !self.shapes.contains_key(label)) {
                return Err(self.undefined(label).at(self.document.origin(id)));
            }
        }
        Ok(())
    }

    fn undefined(&self, label: &Label) -> Error {
        let shown = self.show(label);
        if self.document.declarations.iter().any(|declaration| declaration.label == *label) {
            return Error::input(format!("the shape {shown} is EXTERNAL, and no file defines it"))
                .help(SUPPLY_EXTERNAL);
        }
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

    fn check_inclusions(&self) -> Result<()> {
        let document = self.document;
        let operands = |id: TriplesId| match &document[id].form {
            Form::EachOf(parts) | Form::OneOf(parts) => Ok(parts.iter().map(|part| part.index()).collect()),
            Form::Constraint { .. } => Ok(Vec::new()),
            Form::Include(label) => self.triples.get(label).map(|target| vec![target.index()]).ok_or_else(|| {
                let what =
                    if self.shapes.contains_key(label) { "a shape, not a triple expression" } else { "not defined" };
                Error::input(format!("cannot include {}: it is {what}", self.show(label)))
                    .at(document.triples_origin(id))
                    .help("a triple expression is labelled with `$`, as in { $<label> (...) }")
            }),
        };
        let successors: Vec<Vec<usize>> = document.triples_ids().map(operands).collect::<Result<_>>()?;
        let labelled =
            on_cycles(&successors).map(TriplesId::new).find_map(|id| Some((id, document[id].label.as_ref()?)));
        labelled.map_or(Ok(()), |(id, label)| {
            let cause = format!("the triple expression {} includes itself", self.show(label));
            Err(Error::input(cause).at(document.triples_origin(id)))
        })
    }

    /// A definition extends what the shapes among its conjuncts and alternatives extend.
    fn link_extensions(&mut self) -> Result<()> {
        for child in self.definitions() {
            let mut pending = vec![self[child].body];
            while let Some(expr) = pending.pop() {
                match &self.document[expr] {
                    ShapeExpr::And(operands) | ShapeExpr::Or(operands) => pending.extend(operands),
                    ShapeExpr::Shape(shape) => {
                        for parent in &shape.extends {
                            self.definitions[self.shapes[parent].index()].children.push(child);
                        }
                    }
                    ShapeExpr::Not(_) | ShapeExpr::Ref(_) | ShapeExpr::Node(_) => {}
                }
            }
        }
        let children = |definition: &Definition<'_>| definition.children.iter().map(|child| child.index()).collect();
        let successors: Vec<Vec<usize>> = self.definitions.iter().map(children).collect();
        on_cycles(&successors).next().map(|index| &self.definitions[index]).map_or(Ok(()), |definition| {
            Err(Error::input(format!("the shape {} extends itself", self.show(definition.label))).at(definition.origin))
        })
    }

    /// ShEx forbids a cycle of references that passes no triple constraint, but it has a meaning here.
    fn bare_cycle(&self) -> Option<Warning> {
        let bare_references = |definition: &Definition<'_>| {
            let (mut pending, mut found) = (vec![definition.body], Vec::new());
            while let Some(expr) = pending.pop() {
                match &self.document[expr] {
                    ShapeExpr::And(operands) | ShapeExpr::Or(operands) => pending.extend(operands),
                    ShapeExpr::Not(operand) => pending.push(*operand),
                    ShapeExpr::Ref(label) => found.push(self.shape(label).index()),
                    ShapeExpr::Node(_) | ShapeExpr::Shape(_) => {}
                }
            }
            found
        };
        let successors: Vec<Vec<usize>> = self.definitions.iter().map(bare_references).collect();
        let definition = &self.definitions[on_cycles(&successors).next()?];
        let shown = self.show(definition.label);
        let message = format!("the shape {shown} lies on a cycle of bare references, which ShEx forbids");
        Some(Warning::new(message).at(definition.origin))
    }

    /// By definition: whether it or one of its descendants is not abstract.
    fn concrete(&self) -> Vec<bool> {
        let mut parents = vec![Vec::new(); self.definitions.len()];
        for parent in self.definitions() {
            self[parent].children.iter().for_each(|child| parents[child.index()].push(parent));
        }
        let mut concrete = vec![false; parents.len()];
        let mut pending: Vec<DefinitionId> = self.definitions().filter(|&id| !self[id].is_abstract).collect();
        while let Some(id) = pending.pop() {
            concrete[id.index()] = true;
            pending.append(&mut parents[id.index()]);
        }
        concrete
    }

    /// What is allowed but can hardly be meant.
    fn oddities(&self) -> Vec<Warning> {
        let document = self.document;
        let external = document.declarations.iter().filter(|declaration| !self.shapes.contains_key(&declaration.label));
        let external = external.map(|ShapeDecl { label, origin, .. }| {
            let message = format!("the shape {} is left out: it is EXTERNAL, and no file defines it", self.show(label));
            Warning::new(message).at(origin).help(SUPPLY_EXTERNAL)
        });
        let concrete = self.concrete();
        let barren = document.expr_ids().filter_map(|id| {
            let ShapeExpr::Ref(label) = &document[id] else { return None };
            (!concrete[self.shape(label).index()]).then(|| {
                let message =
                    format!("no node satisfies {}: it and all that extends it are ABSTRACT", self.show(label));
                Warning::new(message).at(document.origin(id))
            })
        });
        let inverted = document.triples_ids().filter_map(|id| {
            let cardinality = document[id].cardinality;
            let message = "nothing matches this expression: its maximum is below its minimum";
            (cardinality.max? < cardinality.min).then(|| Warning::new(message).at(document.triples_origin(id)))
        });
        external.take(MAX_ALIKE).chain(barren.take(MAX_ALIKE)).chain(inverted.take(MAX_ALIKE)).collect()
    }
}

const SUPPLY_EXTERNAL: &str = "give the file that defines it as a further --schema";

/// The most warnings of one kind.
const MAX_ALIKE: usize = 20;

impl<'a> Index<DefinitionId> for Structure<'a> {
    type Output = Definition<'a>;
    fn index(&self, id: DefinitionId) -> &Definition<'a> {
        &self.definitions[id.index()]
    }
}

/// The vertices that lie on a cycle, in order.
fn on_cycles(successors: &[Vec<usize>]) -> impl Iterator<Item = usize> {
    let component = Condensation::new(successors.len(), |vertex| successors[vertex].iter().copied()).component;
    (0..successors.len())
        .filter(move |&vertex| successors[vertex].iter().any(|&next| component[next] == component[vertex]))
}
