//! Propositional satisfiability, with a fixed stratified catalogue: the formula is all in the graph.

use super::{Assignment, Content, Problem, Reduction, SchemaText, Solution, Triples, fixed};
use crate::sat::{Cnf, Lit};
use crate::schema::Language;
use crate::support::error::Result;
use std::io;

pub(crate) struct Satisfiability(pub(crate) Cnf);

impl Problem for Satisfiability {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        Ok(fixed!("sat").text(language))
    }

    fn source(&self) -> Option<(&'static str, Content<'_>)> {
        Some(("formula.cnf", Box::new(|out| self.0.write_dimacs(&[], out))))
    }

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        for x in 1..=self.0.variable_count() {
            out.edge(format_args!("x{x}"), "self", format_args!("x{x}"))?;
        }
        for (c, clause) in (1..).zip(self.0.clauses()) {
            out.edge("formula", "clause", format_args!("c{c}"))?;
            for lit in clause {
                let sign = if lit.is_pos() { "positive" } else { "negative" };
                out.edge(format_args!("c{c}"), sign, format_args!("x{}", lit.var().to_ipasir()))?;
            }
        }
        Ok(())
    }
}

impl Reduction for Satisfiability {
    fn answer(&self, conforms: bool) -> String {
        format!("the formula is {}satisfiable", if conforms { "" } else { "un" })
    }

    fn solution(&self, assignment: &Assignment) -> Option<Solution> {
        model(&self.0, |x| assignment.holds("Chosen", format!("x{x}")))
    }
}

/// The valuation that gives each variable, numbered from 1, its `value`, if that satisfies the formula.
pub(super) fn model(formula: &Cnf, value: impl Fn(usize) -> bool) -> Option<Solution> {
    let values: Vec<bool> = (1..=formula.variable_count()).map(value).collect();
    let literals = (0..).zip(&values).map(|(index, &value)| Lit::new(index, !value));
    formula.is_satisfied_by(&values).then(|| Solution::Valuation(literals.collect()))
}
