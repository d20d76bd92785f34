//! A query that is parsed once, planned once for each dataset, and then run with many values of its arguments.

use super::algebra::{Element, Modifier, Place, Selection, Subquery, Var};
use super::context::Context;
use super::dataset::{Binding, Dataset, Flow, SHAPES_GRAPH, TermId, Triple};
use super::eval::Run;
use super::parse::{Form, Parsed, Remarks, parse};
use super::plan::{Plan, plan};
use crate::graph::Graph;
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::HashMap;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::{Arc, OnceLock};

/// Clones share their plans.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub(super) parsed: Arc<Parsed>,
    /// Only if a GRAPH may name it.
    shapes: Option<Arc<Graph>>,
    /// The key to the plans that start from a triple.
    seeded: Arc<u8>,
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
        let mut query = Self { parsed: Arc::new(parsed), shapes: None, seeded: Arc::default() };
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
        let plan = data.memo.get(&self.parsed, || {
            // The solutions of a query that reads no argument are kept, and one is enough for an ASK.
            let mut body = Subquery { outputs: body.outputs.clone(), modifier: body.modifier.clone(), ..*body };
            if let (Form::Ask, Modifier::Select(selection)) = (self.form(), &mut body.modifier) {
                selection.limit = Some(selection.limit.map_or(1, |limit| limit.min(1)));
            }
            plan(algebra, &body, data, self.shapes.as_ref(), &[])
        });
        let mut run = Run::new(algebra, plan, data, arguments, cancel);
        run.solve(visit);
        run.finish()
    }

    /// Visits the solutions in which one element of the outermost group, a triple pattern, matches this triple.
    /// The triple has the pattern's constants. The query has no LIMIT and no OFFSET.
    fn run_from(
        &self,
        data: Dataset<'_>,
        arguments: &[Binding],
        (atom, triple): (usize, Triple),
        cancel: &Cancel,
        visit: impl FnMut(&mut Run<'_>, &[TermId]) -> Flow,
    ) -> Result<()> {
        let Parsed { algebra, body, .. } = &*self.parsed;
        let elements = &algebra[body.pattern].elements;
        let Element::Triple(places) = elements[atom] else { unreachable!("only a triple pattern has seeds") };
        let open = |place: &Place| place.var().filter(|&var| !algebra.is_prebound(var));
        let plans: &Vec<OnceLock<Plan>> =
            data.memo.get(&self.seeded, || elements.iter().map(|_| OnceLock::new()).collect());
        let plan = plans[atom].get_or_init(|| {
            let given: Vec<Var> = places.iter().filter_map(open).collect();
            let mut outputs = body.outputs.clone();
            outputs.extend(given.iter().filter(|var| !body.outputs.contains(var)));
            let body = Subquery { pattern: body.pattern, outputs, modifier: Modifier::Select(Selection::default()) };
            plan(algebra, &body, data, self.shapes.as_ref(), &given)
        });
        let mut run = Run::new(algebra, plan, data, arguments, cancel);
        places
            .iter()
            .map(open)
            .zip(triple)
            .for_each(|(var, term)| var.into_iter().for_each(|var| run.assume(var, term)));
        if places.map(|place| run.place(place)) == triple {
            run.solve(visit);
        }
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
    pub(crate) fn construct(
        &self,
        data: Dataset<'_>,
        arguments: &[Binding],
        cancel: &Cancel,
        visit: impl FnMut([Binding; 3]),
    ) -> Result<()> {
        self.construct_with(data, arguments, None, cancel, visit)
    }

    /// A `seed` keeps only the solutions in which the triple pattern with that number matches that triple.
    pub(crate) fn construct_with(
        &self,
        data: Dataset<'_>,
        arguments: &[Binding],
        seed: Option<(usize, Triple)>,
        cancel: &Cancel,
        mut visit: impl FnMut([Binding; 3]),
    ) -> Result<()> {
        let Parsed { algebra, body, template, .. } = &*self.parsed;
        let has_blanks =
            template.iter().flatten().filter_map(|place| place.var()).any(|var| algebra.name(var).is_none());
        let mut repeats = HashMap::<Vec<TermId>, usize>::default();
        let instantiate = |run: &mut Run<'_>, outputs: &[TermId]| {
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
        };
        match seed {
            Some(seed) => self.run_from(data, arguments, seed, cancel, instantiate),
            None => self.run(data, arguments, cancel, instantiate),
        }
    }
}

fn is_shapes_graph(text: &str) -> bool {
    text.strip_prefix('<').and_then(|text| text.strip_suffix('>')) == Some(SHAPES_GRAPH)
}
