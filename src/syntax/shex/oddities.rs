//! What a schema may say but can hardly mean. Each cause gets one warning or note.

use super::ast::*;
use super::external;
use super::structure::{Definition, DefinitionId, Structure, on_cycles};
use crate::graph::Direction;
use crate::support::error::Warning;
use crate::support::source::Origin;

/// How many warnings of one cause get a place. Finding a line takes time linear in the file.
const PLACED: usize = 4;

/// The warnings, which are of one cause, each at its place.
pub(super) fn alike<'o>(cause: &'static str, all: impl Iterator<Item = (Warning, &'o Origin)>) -> Vec<Warning> {
    let placed = |(count, (warning, origin)): (usize, (Warning, &Origin))| match count {
        ..PLACED => warning.at(origin).caused_by(cause),
        // These are only counted, so a number is enough to tell them apart.
        _ => warning.at(&Origin::Described(count.to_string().into())).caused_by(cause),
    };
    all.enumerate().map(placed).collect()
}

impl Structure<'_> {
    pub(super) fn oddities(&self) -> Vec<Warning> {
        let found = [self.repetitions(), self.externals(), self.barren(), self.inverted(), self.idle_inverses()];
        self.bare_cycle().into_iter().chain(found.into_iter().flatten()).collect()
    }

    fn repetitions(&self) -> Vec<Warning> {
        let warning = |label| Warning::new(format!("{} is defined once more, in the same words", self.show(label)));
        alike("a repeated definition", self.repeats.iter().map(|it| (warning(&it.label), &it.origin)))
    }

    fn externals(&self) -> Vec<Warning> {
        let undefined = self.document.declarations.iter().filter_map(|ShapeDecl { label, body, origin, .. }| {
            let effect = match body.map(|body| &self.document[body]) {
                Some(ShapeExpr::External(_)) => "so it is an error if a node reaches it",
                None if !self.defines(label) => "so it is left out",
                _ => return None,
            };
            let message = format!("the shape {} is EXTERNAL, and no file defines it, {effect}", self.show(label));
            Some((Warning::new(message).help(external::SUPPLY), origin))
        });
        alike("an undefined EXTERNAL shape", undefined)
    }

    fn barren(&self) -> Vec<Warning> {
        let (document, concrete) = (self.document, self.concrete());
        let barren = document.expr_ids().filter_map(|id| {
            let ShapeExpr::Ref(label) = &document[id] else { return None };
            let message = || format!("no node satisfies {}: it and all that extends it are ABSTRACT", self.show(label));
            (!concrete[self.shape(label).index()]).then(|| (Warning::new(message()), document.origin(id)))
        });
        alike("a reference to what is only abstract", barren)
    }

    fn inverted(&self) -> Vec<Warning> {
        const MESSAGE: &str = "nothing matches this expression: its maximum is below its minimum";
        let document = self.document;
        let is_inverted =
            |&id: &TriplesId| document[id].cardinality.max.is_some_and(|max| max < document[id].cardinality.min);
        let inverted = document.triples_ids().filter(is_inverted);
        alike(MESSAGE, inverted.map(|id| (Warning::new(MESSAGE), document.triples_origin(id))))
    }

    /// Incoming triples may always be left over, so an inverse constraint can only ask for a minimum.
    fn idle_inverses(&self) -> Vec<Warning> {
        let document = self.document;
        let idle = document.triples_ids().filter_map(|id| {
            let Form::Constraint { direction: Direction::Backward, predicate, .. } = &document[id].form else {
                return None;
            };
            (document[id].cardinality.min == 0).then(|| {
                let shown = document.prefixes.iri(predicate.as_str());
                let message =
                    format!("this constraint on ^{shown} can never fail: ShEx allows any further incoming triples");
                let advice = "for \"all of them\" write NOT { ^:p NOT X }, and for \"at most one\", NOT { ^:p . {2} }";
                (Warning::note(message).help(advice), document.triples_origin(id))
            })
        });
        alike("an inverse constraint that cannot fail", idle)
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
                    ShapeExpr::Node(_) | ShapeExpr::Shape(_) | ShapeExpr::External(_) => {}
                }
            }
            found
        };
        let successors: Vec<Vec<usize>> = self.definitions().map(|id| bare_references(&self[id])).collect();
        let definition = &self[DefinitionId::new(on_cycles(&successors).next()?)];
        let shown = self.show(definition.label);
        let message = format!("the shape {shown} lies on a cycle of bare references, which ShEx forbids");
        Some(Warning::new(message).at(definition.origin))
    }

    /// By definition: whether it or one of its descendants is not abstract.
    fn concrete(&self) -> Vec<bool> {
        let mut parents = vec![Vec::new(); self.definitions().len()];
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
}
