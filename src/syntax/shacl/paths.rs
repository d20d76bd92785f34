//! Property paths. A node that several paths share is lowered once.

use super::Reader;
use super::vocabulary::PATH_OPERATORS;
use crate::graph::NodeId;
use crate::schema::{Path, PathId};
use crate::support::error::{Error, Result};
use crate::support::stack::{self, MAX_NESTING};
use oxrdf::Term;
use oxrdf::vocab::rdf;

/// The most operators and predicates in one path. Sharing could otherwise make it exponentially long.
const MAX_SIZE: usize = 1_000_000;

pub(super) enum Progress {
    Begun,
    Failed(Error),
    /// With its size when written out.
    Done(PathId, usize),
}

impl Reader<'_> {
    /// `None` for a node shape.
    pub(super) fn path_of(&mut self, shape: NodeId) -> Result<Option<PathId>> {
        let is_among = |typed: &[NodeId]| typed.binary_search(&shape).is_ok();
        let Some(path) = self.graph.one(shape, "path")? else {
            // An IRI that nothing describes is more likely a missing file, and gets a warning of its own.
            let is_written_here = self.graph.is_blank(shape) || self.graph.is_described(shape);
            let is_used = is_written_here && !self.graph.holders("property", shape).is_empty();
            if is_used || is_among(&self.survey.property_shapes) {
                return Err(self.with_typo_hint(shape, Error::input("a property shape needs an sh:path")));
            }
            return Ok(None);
        };
        if is_among(&self.survey.node_shapes) || !self.graph.holders("node", shape).is_empty() {
            self.warn(
                "this is used or declared as a node shape, but has an sh:path, so it is read as a property shape",
            );
        }
        Ok(Some(self.path(path, 0)?.0))
    }

    pub(super) fn path(&mut self, node: NodeId, depth: usize) -> Result<(PathId, usize)> {
        match self.paths.get(&node) {
            Some(&Progress::Done(path, size)) => return Ok((path, size)),
            Some(Progress::Begun) => return Err(Error::input("the sh:path is cyclic: it contains itself")),
            Some(Progress::Failed(error)) => return Err(error.clone()),
            None if depth > MAX_NESTING => {
                return Err(Error::refused(format!("the sh:path nests more than {MAX_NESTING} deep")));
            }
            None => self.paths.insert(node, Progress::Begun),
        };
        let lowered = self.new_path(node, depth);
        self.paths
            .insert(node, lowered.clone().map_or_else(Progress::Failed, |(path, size)| Progress::Done(path, size)));
        lowered
    }

    fn new_path(&mut self, node: NodeId, depth: usize) -> Result<(PathId, usize)> {
        let (path, size) = match self.graph.term(node) {
            Term::NamedNode(predicate) if predicate != rdf::NIL => (Path::Predicate(predicate), 1),
            Term::BlankNode(_) => stack::deep(|| self.compound(node, depth + 1))?,
            _ => return Err(self.graph.unexpected("path", "an IRI, a list of paths or a path operator", node)),
        };
        if size > MAX_SIZE {
            return Err(Error::refused(format!("written out, the sh:path has more than {MAX_SIZE} parts")));
        }
        Ok((self.schema.add_path(path), size))
    }

    /// A list is a sequence, whatever else is said of its first cell.
    fn compound(&mut self, node: NodeId, depth: usize) -> Result<(Path, usize)> {
        let graph = self.graph;
        if [rdf::FIRST, rdf::REST].iter().any(|link| !graph.objects(node, link.as_str()).is_empty()) {
            return self.members("path", node, depth, Path::Sequence);
        }
        let mut uses = PATH_OPERATORS
            .iter()
            .flat_map(|&operator| graph.values(node, operator).iter().map(move |&value| (operator, value)));
        let (Some((operator, operand)), None) = (uses.next(), uses.next()) else {
            let cause = format!(
                "a blank node in an sh:path must be a list or have exactly one sh:{}",
                PATH_OPERATORS.join(" or sh:")
            );
            return Err(self.with_typo_hint(node, Error::input(cause)));
        };
        let wrap = match operator {
            "alternativePath" => return self.members(operator, operand, depth, Path::Alternative),
            "inversePath" => Path::Inverse,
            "zeroOrMorePath" => Path::ZeroOrMore,
            "oneOrMorePath" => Path::OneOrMore,
            _ => Path::ZeroOrOne,
        };
        self.path(operand, depth).map(|(inner, size)| (wrap(inner), size + 1))
    }

    fn members(
        &mut self,
        parameter: &str,
        list: NodeId,
        depth: usize,
        join: fn(Vec<PathId>) -> Path,
    ) -> Result<(Path, usize)> {
        let members = self.graph.list(parameter, list)?;
        if members.len() < 2 {
            return Err(Error::input(format!("the list of sh:{parameter} needs at least two paths")));
        }
        let (paths, sizes): (Vec<_>, Vec<usize>) =
            members.into_iter().map(|member| self.path(member, depth)).collect::<Result<_>>()?;
        Ok((join(paths), sizes.into_iter().fold(1, usize::saturating_add)))
    }
}
