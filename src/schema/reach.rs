//! The shapes that some names depend on.

use super::{NameId, Schema, Shape, Strata};
use crate::support::error::{Error, Result};

impl Schema {
    /// Whether some name depends on itself.
    pub(crate) fn is_recursive(&self) -> bool {
        Strata::new(self).strata.iter().any(|stratum| stratum.recursive)
    }

    /// By shape: whether one of the names uses it, directly or through other names.
    pub(crate) fn reached_from(&self, names: impl IntoIterator<Item = NameId>) -> Vec<bool> {
        let mut reached = vec![false; self.shapes().len()];
        let mut pending: Vec<_> = names.into_iter().map(|name| self[name].body).collect();
        while let Some(shape) = pending.pop() {
            match &self[shape] {
                _ if std::mem::replace(&mut reached[shape.index()], true) => {}
                Shape::Ref(name) => pending.push(self[*name].body),
                _ => pending.extend(self.operands(shape).into_iter().map(|(operand, _)| operand)),
            }
        }
        reached
    }

    /// Fails if one of the names needs a shape that was skipped as ill-formed.
    pub(crate) fn refuse_skipped(&self, names: impl IntoIterator<Item = NameId>) -> Result<()> {
        if self.skipped.is_empty() {
            return Ok(());
        }
        let reached = self.reached_from(names);
        let needed = self.skipped.iter().filter(|(shape, _)| reached[shape.index()]);
        Error::all(needed.map(|(_, error)| error.clone())).map_or(Ok(()), Err)
    }
}
