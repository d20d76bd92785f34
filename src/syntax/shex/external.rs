//! `EXTERNAL` shapes that no file defines. One is an error only when a node must be checked against it.

use super::ast::{Document, Label, ShapeExpr};
use crate::graph::{Domain, NodeId};
use crate::schema::NodeTest;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use crate::support::source::Origin;
use foldhash::HashSet;

pub(super) const SUPPLY: &str = "give the file that defines it as a further --schema";

/// Gives a stand-in to each undefined `EXTERNAL` shape that the schema refers to.
pub(super) fn fill_in(document: &mut Document) {
    let (undefined, defined): (Vec<_>, Vec<_>) = document.declarations.iter().partition(|it| it.body.is_none());
    if undefined.is_empty() {
        return;
    }
    let mut missing: HashSet<Label> = document.expr_ids().flat_map(|id| document[id].labels()).cloned().collect();
    for declaration in defined {
        missing.remove(&declaration.label);
    }
    for place in 0..document.declarations.len() {
        if let Some(label) = missing.take(&document.declarations[place].label) {
            let stand_in = document.add_at(ShapeExpr::External(label), document.declarations[place].origin.clone());
            document.declarations[place].body = Some(stand_in);
        }
    }
}

#[derive(Debug)]
pub(super) struct Undefined {
    /// Its label, as messages show it.
    pub(super) shown: String,
    pub(super) origin: Origin,
}

impl NodeTest for Undefined {
    fn holds(&self, domain: &Domain<'_>, node: NodeId, _: &Cancel) -> Result<bool> {
        let (node, shown) = (domain.text(node), &self.shown);
        let cause = format!("{node} must be checked against {shown}, which is EXTERNAL, and no file defines it");
        Err(Error::input(cause).at(&self.origin).help(SUPPLY))
    }

    fn description(&self) -> String {
        format!("the EXTERNAL shape {}", self.shown)
    }
}
