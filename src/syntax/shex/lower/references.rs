//! What a reference means among the conjuncts that restrict a share.
//!
//! It holds where its shape or a descendant does. In `:Kit EXTENDS @:Part {} AND @:Part`, the descendant
//! `:Kit` would itself ask for `:Part` again. Such a descendant proves nothing and is left out, and
//! the definition of `:Part` is tested directly.

use super::Lowering;
use crate::graph::components::Condensation;
use crate::support::error::Result;
use crate::syntax::shex::ast::*;
use crate::syntax::shex::structure::{DefinitionId, Structure};
use foldhash::HashSet;

/// The strongly connected components of "is tested by testing", on one set of edges.
/// Each definition has a vertex for a reference to it, and one for its body.
pub(super) struct Circles {
    component: Vec<u32>,
    /// By component.
    sizes: Vec<usize>,
}

fn reference(id: DefinitionId) -> usize {
    2 * id.index()
}

fn body(id: DefinitionId) -> usize {
    2 * id.index() + 1
}

impl Circles {
    fn new(structure: &Structure<'_>) -> Self {
        let mut successors = Vec::new();
        for id in structure.definitions() {
            successors.push(Vec::from_iter(structure[id].children.iter().copied().map(reference).chain([body(id)])));
            let (mut pending, mut used) = (vec![structure[id].body], Vec::new());
            while let Some(expr) = pending.pop() {
                match &structure.document[expr] {
                    ShapeExpr::And(operands) | ShapeExpr::Or(operands) => pending.extend(operands),
                    ShapeExpr::Ref(label) => used.push(reference(structure.shape(label))),
                    ShapeExpr::Shape(shape) => used.extend(shape.extends.iter().map(|it| body(structure.shape(it)))),
                    ShapeExpr::Not(_) | ShapeExpr::Node(_) | ShapeExpr::External(_) => {}
                }
            }
            successors.push(used);
        }
        let condensed = Condensation::new(successors.len(), |vertex| successors[vertex].iter().copied());
        let mut sizes = vec![0; successors.len()];
        condensed.component.iter().for_each(|&component| sizes[component as usize] += 1);
        Self { component: condensed.component, sizes }
    }
}

impl Lowering<'_, '_> {
    fn circles(&mut self) -> &Circles {
        self.inheritance.circles.get_or_insert_with(|| Circles::new(self.structure))
    }

    /// Whether testing a reference to the definition can come back to that reference.
    pub(super) fn is_on_circle(&mut self, id: DefinitionId) -> bool {
        let circles = self.circles();
        circles.sizes[circles.component[reference(id)] as usize] > 1
    }

    /// The bodies of which one must hold for a reference to hold.
    pub(super) fn bearers(&mut self, root: DefinitionId) -> Result<Vec<ExprId>> {
        let (structure, component) = (self.structure, &self.circles().component);
        let (mut pending, mut seen) = (structure[root].children.clone(), HashSet::default());
        let (mut bodies, mut is_direct) = (Vec::new(), !structure[root].is_abstract);
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            let leads_back = component[body(id)] == component[reference(root)];
            is_direct |= leads_back;
            bodies.extend((!leads_back && !structure[id].is_abstract).then_some(structure[id].body));
            pending.extend(&structure[id].children);
        }
        bodies.extend(is_direct.then_some(structure[root].body));
        self.spend(seen.len(), structure[root].origin)?;
        Ok(bodies)
    }
}
