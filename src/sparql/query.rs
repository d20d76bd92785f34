//! A query that is parsed once, planned once for each dataset, and then run with many values of its arguments.

use super::algebra::{Element, Expr, Path, Place};
use super::context::Context;
use super::dataset::{Binding, Dataset, Flow, SHAPES_GRAPH, TermId};
use super::eval::Run;
use super::function::Function;
use super::parse::{Form, Parsed, Remarks, parse};
use super::plan::plan;
use crate::graph::Graph;
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::HashMap;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

/// Clones share their plans.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    parsed: Arc<Parsed>,
    /// Only if a GRAPH may name it.
    shapes: Option<Arc<Graph>>,
}

/// A sequence of solutions, each with a cell for each of [`Query::variables`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Solutions {
    rows: usize,
    cells: Vec<Option<Binding>>,
}

/// What [`Query::peek`] has found.
pub(crate) enum Glimpse {
    All(Solutions),
    /// At least one solution.
    Some,
}

impl Solutions {
    pub(crate) fn is_empty(&self) -> bool {
        self.rows == 0
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[Option<Binding>]> {
        let width = self.cells.len() / self.rows.max(1);
        (0..self.rows).map(move |row| &self.cells[row * width..][..width])
    }

    fn push(&mut self, run: &Run<'_>, outputs: &[TermId]) {
        self.rows += 1;
        self.cells.extend(outputs.iter().map(|&term| run.binding(term)));
    }
}

impl Query {
    /// The error has no position in a file, but shows its place in the query.
    pub(crate) fn new(text: &str, context: &Context<'_>) -> Result<(Self, Remarks)> {
        let (parsed, remarks) = parse(text, context)?;
        let mut query = Self { parsed: Arc::new(parsed), shapes: None };
        let may_be_shapes = |name: Option<&str>| name.is_none_or(is_shapes_graph);
        query.shapes = context.shapes.filter(|_| query.graph_names().any(may_be_shapes)).cloned();
        Ok((query, remarks))
    }

    /// The name after each GRAPH, where it is the same in every run.
    fn graph_names(&self) -> impl Iterator<Item = Option<&str>> {
        self.parsed.algebra.graph_names().map(|name| self.fixed(name))
    }

    fn fixed(&self, place: Place) -> Option<&str> {
        let algebra = &self.parsed.algebra;
        match place {
            Place::Constant(constant) => Some(algebra.constants.get(constant.0)),
            Place::Var(var) => algebra.fixed.get(var.index()).map(|constant| algebra.constants.get(constant.0)),
        }
    }

    #[allow(dead_code)]
    pub(crate) fn reads_named_graphs(&self) -> bool {
        !self.graph_names().all(|name| name.is_some_and(is_shapes_graph))
    }

    /// The predicates, in N-Triples syntax, of the triples that the answer depends on. `None` if any triple may matter:
    /// for a variable predicate, a negated set, a defined function, or a path that may match every node with itself.
    #[allow(dead_code)]
    pub(crate) fn predicates(&self) -> Option<Vec<&str>> {
        let algebra = &self.parsed.algebra;
        let is_constant = |end: Place| end.var().is_none_or(|var| algebra.is_prebound(var));
        let mut predicates = Vec::new();
        for element in algebra.elements() {
            match *element {
                Element::Triple([_, predicate, _]) => predicates.push(self.fixed(predicate)?),
                Element::Path(start, _, end) if !is_constant(start) && !is_constant(end) => return None,
                _ => {}
            }
        }
        for path in &algebra.paths {
            match *path {
                Path::Link(predicate) => predicates.extend(self.fixed(Place::Constant(predicate))),
                Path::Negated(_) => return None,
                _ => {}
            }
        }
        predicates.sort_unstable();
        predicates.dedup();
        algebra.exprs.iter().all(|expr| !matches!(expr, Expr::Apply(Function::Defined(_), _))).then_some(predicates)
    }

    pub(crate) fn form(&self) -> Form {
        self.parsed.form
    }

    /// The names of the selected variables. Those of `SELECT *` are in alphabetical order.
    pub(crate) fn variables(&self) -> impl Iterator<Item = &str> {
        self.parsed.body.outputs.iter().map(|&var| self.parsed.algebra.name(var).unwrap_or_default())
    }

    /// Whether a variable has this name, wherever in the query.
    pub(crate) fn mentions(&self, name: &str) -> bool {
        self.parsed.algebra.names.iter().flatten().any(|known| **known == *name)
    }

    pub(crate) fn column(&self, name: &str) -> Option<usize> {
        self.variables().position(|variable| variable == name)
    }

    /// `arguments` are the values of [`Context::arguments`], here and below.
    fn run(
        &self,
        data: Dataset<'_>,
        arguments: &[Binding],
        cancel: &Cancel,
        visit: impl FnMut(&mut Run<'_>, &[TermId]) -> Flow,
    ) -> Result<()> {
        let Parsed { algebra, body, .. } = &*self.parsed;
        let plan = data.memo.get(&self.parsed, || plan(algebra, body, data, self.shapes.as_ref()));
        let mut run = Run::new(algebra, plan, data, arguments, cancel);
        run.solve(visit);
        run.finish()
    }

    /// Whether there is a solution.
    pub(crate) fn ask(&self, data: Dataset<'_>, arguments: &[Binding], cancel: &Cancel) -> Result<bool> {
        let mut answer = false;
        self.run(data, arguments, cancel, |_, _| {
            answer = true;
            Break(())
        })?;
        Ok(answer)
    }

    pub(crate) fn select(&self, data: Dataset<'_>, arguments: &[Binding], cancel: &Cancel) -> Result<Solutions> {
        let mut solutions = Solutions::default();
        self.run(data, arguments, cancel, |run, outputs| {
            solutions.push(run, outputs);
            Continue(())
        })?;
        Ok(solutions)
    }

    /// Finds the first solution, and the others if that takes little more work.
    pub(crate) fn peek(&self, data: Dataset<'_>, arguments: &[Binding], cancel: &Cancel) -> Result<Glimpse> {
        let mut solutions = Solutions::default();
        let outcome = self.run(data, arguments, cancel, |run, outputs| {
            if solutions.is_empty() {
                run.ration();
            }
            solutions.push(run, outputs);
            Continue(())
        });
        match outcome {
            Err(_) if !solutions.is_empty() => Ok(Glimpse::Some),
            _ => outcome.map(|()| Glimpse::All(solutions)),
        }
    }

    /// Visits the triples of a CONSTRUCT query, some perhaps twice. The label of a new blank node is a hash of the
    /// query and the solution, so that the same solution gives the same triples when it is found again.
    #[allow(dead_code)]
    pub(crate) fn construct(
        &self,
        data: Dataset<'_>,
        arguments: &[Binding],
        cancel: &Cancel,
        mut visit: impl FnMut([Binding; 3]),
    ) -> Result<()> {
        let Parsed { algebra, body, template, .. } = &*self.parsed;
        let has_blanks =
            template.iter().flatten().filter_map(|place| place.var()).any(|var| algebra.name(var).is_none());
        let mut repeats = HashMap::<Vec<TermId>, usize>::default();
        self.run(data, arguments, cancel, |run, outputs| {
            let stem = has_blanks.then(|| {
                let repeat = repeats.entry(outputs.to_vec()).and_modify(|count| *count += 1).or_default();
                let texts = outputs.iter().map(|term| term.get().map(|term| run.text(term)).unwrap_or_default());
                run.fingerprint(&format!("{repeat}\n{}", texts.collect::<Vec<_>>().join("\n")))
            });
            let instance = |place: Place| match place {
                Place::Var(var) if algebra.name(var).is_none() => {
                    Some(Binding::Text(format!("_:c{:032x}_{}", stem?, var.0).into()))
                }
                Place::Var(var) if !algebra.is_prebound(var) => {
                    run.binding(outputs[body.outputs.iter().position(|&output| output == var)?])
                }
                _ => run.binding(run.place(place)),
            };
            for triple in template {
                if let [Some(subject), Some(predicate), Some(object)] = triple.map(instance)
                    && !data.text_of(&subject).starts_with('"')
                    && data.text_of(&predicate).starts_with('<')
                {
                    visit([subject, predicate, object]);
                }
            }
            Continue(())
        })
    }
}

fn is_shapes_graph(text: &str) -> bool {
    text.strip_prefix('<').and_then(|text| text.strip_suffix('>')) == Some(SHAPES_GRAPH)
}
