//! The two reductions to neighbourhood matching (Appendix C of the paper).
//!
//! The graph is a star: the centre `:a` has an edge `:c1`, `:c2`, ... for each clause and `:x1`, `:x2`, ... for
//! variables. A triple expression picks a literal of each variable, and a picked literal may take the edge
//! of every clause that has it. So all edges can be taken exactly when the picks satisfy the formula.

use super::{Assignment, Content, NAMESPACE, Problem, Reduction, SchemaText, Solution, Triples, sat, unavailable};
use crate::sat::{Cnf, Lit, Var};
use crate::schema::Language;
use crate::support::error::{Error, Result};
use crate::syntax::dimacs::Qbf;
use foldhash::HashMap;
use std::io;

/// The most triple constraints in a catalogue for [`Lexmax`], which repeats the formula for each variable.
const MAX_CONSTRAINTS: usize = 20_000_000;

/// Writes the parts of a catalogue as `.ssl` or as ShExC.
struct Notation {
    shex: bool,
    /// The clauses, numbered from 1, that have each literal.
    occurrences: HashMap<Lit, Vec<usize>>,
}

impl Notation {
    fn new(formula: &Cnf, language: Language) -> Result<Self> {
        if language == Language::Shacl {
            return Err(unavailable("this reduction needs triple expressions, which SHACL lacks", "ssl or --to shex"));
        }
        let mut occurrences: HashMap<Lit, Vec<usize>> = HashMap::default();
        for (c, clause) in (1..).zip(formula.clauses()) {
            clause.iter().for_each(|&lit| occurrences.entry(lit).or_default().push(c));
        }
        occurrences.values_mut().for_each(Vec::dedup);
        Ok(Self { shex: language == Language::Shex, occurrences })
    }

    fn either<T>(&self, ssl: T, shex: T) -> T {
        if self.shex { shex } else { ssl }
    }

    /// One edge to a node that has the name.
    fn edge_to(&self, predicate: &str, name: &str) -> String {
        format!("{predicate} {}{name}", self.either(". ", "@:"))
    }

    fn edge_to_any(&self, predicate: &str) -> String {
        format!("{predicate} {}", self.either(". true", "."))
    }

    /// The paper's `e_L`: the edge of each clause with the literal may be taken.
    fn clauses_of(&self, lit: Lit) -> Vec<String> {
        let clauses = self.occurrences.get(&lit).into_iter().flatten();
        clauses.map(|c| self.edge_to_any(&format!(":c{c}")) + "*").collect()
    }

    fn pick(&self, edge: String, lit: Lit) -> String {
        [vec![edge], self.clauses_of(lit)].concat().join(" ; ")
    }

    /// The pick of a variable whose value is whether its leaf has the name.
    fn dictated(&self, var: Var, name: &str) -> String {
        let predicate = predicate(var);
        let negated = format!("{predicate} {}{name}", self.either(". not ", "NOT @:"));
        let yes = self.pick(self.edge_to(&predicate, name), var.pos_lit());
        format!("({yes} | {})", self.pick(negated, var.neg_lit()))
    }

    /// A free pick. Each side may take nothing, so a side with no clauses adds no choice and is left out.
    fn free(&self, var: Var) -> Option<String> {
        let mut sides = [var.pos_lit(), var.neg_lit()].map(|lit| self.clauses_of(lit).join(" ; ")).to_vec();
        sides.retain(|side| !side.is_empty());
        (!sides.is_empty()).then(|| format!("({})", sides.join(" | ")))
    }

    /// The parts take every outgoing edge, and incoming edges are free.
    fn all_edges(&self, mut parts: Vec<String>) -> String {
        parts.extend(self.either(Some("^other()*".into()), None));
        format!("{}{{\n  {}\n}}", self.either("", "CLOSED "), parts.join(" ;\n  "))
    }

    fn declare(&self, name: &str, shape: &str) -> String {
        self.either(format!("shape {name} = {shape}\n"), format!(":{name} {shape}\n"))
    }

    fn finish(&self, heading: &str, declarations: &str, target: &str) -> SchemaText {
        let text = format!("# {heading}\n{} : <{NAMESPACE}>\n{declarations}", self.either("prefix", "PREFIX"));
        if self.shex {
            SchemaText::shex(text, "a", target)
        } else {
            SchemaText::plain(format!("{text}\ntarget {target} on test(:a)\n"))
        }
    }
}

fn predicate(var: Var) -> String {
    format!(":x{}", var.to_ipasir())
}

/// Each edge leads to a leaf of its own, which is named like the predicate.
fn star(variables: impl Iterator<Item = Var>, formula: &Cnf, out: &mut Triples<'_>) -> io::Result<()> {
    let clauses = (1..=formula.clause_count()).map(|c| format!("c{c}"));
    variables.map(|var| format!("x{}", var.to_ipasir())).chain(clauses).try_for_each(|ray| out.edge("a", &ray, &ray))
}

/// Does some valuation of the universal block leave the matrix unsatisfiable?
pub(crate) struct ExistsForall(pub(crate) Qbf);

impl Problem for ExistsForall {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        let notation = Notation::new(&self.0.matrix, language)?;
        let dictated = self.0.universal.iter().map(|&var| notation.dictated(var, "S"));
        let free = self.0.existential.iter().filter_map(|&var| notation.free(var));
        let matrix = notation.all_edges(dictated.chain(free).collect());
        let declarations = format!(
            "\n# On a self-loop S may hold or not: this guesses the universal variables.\n{}\
             \n# No pick of the existential variables takes the edge of every clause.\n{}",
            notation.declare("S", notation.either("{ :p . S ; any }", "{ :p @:S }")),
            notation.declare("T", &format!("{} {matrix}", notation.either("not", "NOT")))
        );
        Ok(notation.finish("Conforms under the brave semantics exactly when the QBF is false.", &declarations, "T"))
    }

    fn source(&self) -> Option<(&'static str, Content<'_>)> {
        Some(("formula.qdimacs", Box::new(|out| self.0.write_qdimacs(out))))
    }

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        star(self.0.universal.iter().copied(), &self.0.matrix, out)?;
        let mut leaves = self.0.universal.iter().map(|var| format!("x{}", var.to_ipasir()));
        leaves.try_for_each(|leaf| out.edge(&leaf, "p", &leaf))
    }
}

impl Reduction for ExistsForall {
    fn answer(&self, conforms: bool) -> String {
        match conforms {
            true => "the QBF is false: a valuation of the first block leaves the matrix unsatisfiable".into(),
            false => "the QBF is true".into(),
        }
    }

    fn solution(&self, assignment: &Assignment) -> Option<Solution> {
        let value = |var: &Var| var.lit(!assignment.holds("S", format!("x{}", var.to_ipasir())));
        assignment.holds("T", "a").then(|| Solution::Valuation(self.0.universal.iter().map(value).collect()))
    }
}

/// Is the last variable true in the lexicographically greatest model? With no model it is not.
pub(crate) struct Lexmax(Cnf);

impl Lexmax {
    pub(crate) fn new(formula: Cnf) -> Result<Self> {
        let variables = formula.variable_count();
        if variables == 0 {
            return Err(Error::refused("the formula has no variables, so it has no last one"));
        }
        if variables.saturating_mul(2 * variables + formula.literal_count()) > MAX_CONSTRAINTS {
            let message = format!("the catalogue would be past the limit of {MAX_CONSTRAINTS} triple constraints");
            return Err(Error::refused(message).help("it repeats the formula for each variable"));
        }
        Ok(Self(formula))
    }

    fn variables(&self) -> impl Iterator<Item = Var> + Clone + use<> {
        (0..self.0.variable_count() as u32).map(Var::new)
    }

    /// The declarations of `S_i`, which carries the earlier values to the leaves, and of `T_i`.
    fn round(&self, notation: &Notation, current: Var) -> String {
        let i = current.to_ipasir();
        let earlier = self.variables().take(current.idx());
        let carry = |var| notation.edge_to(&format!("^{}", predicate(var)), &format!("T{}", var.to_ipasir()));
        let carried = match earlier.clone().map(carry).collect::<Vec<_>>().join(" | ") {
            choice if choice.is_empty() => notation.either("false", "NOT { }").to_owned(),
            choice => format!("{{ {choice} }}"),
        };
        let mut parts: Vec<String> = earlier.map(|var| notation.dictated(var, &format!("S{i}"))).collect();
        parts.push(notation.pick(notation.edge_to_any(&predicate(current)), current.pos_lit()));
        for var in self.variables().skip(current.idx() + 1) {
            parts.push(notation.edge_to_any(&predicate(var)));
            parts.extend(notation.free(var));
        }
        let carrier = notation.declare(&format!("S{i}"), &carried);
        format!("\n{carrier}{}", notation.declare(&format!("T{i}"), &notation.all_edges(parts)))
    }
}

impl Problem for Lexmax {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        let notation = Notation::new(&self.0, language)?;
        let rounds: String = self.variables().map(|var| self.round(&notation, var)).collect();
        let heading = "Conforms exactly when the last variable is true in the lexicographically greatest model.\n\
             # Ti holds at :a when variable i is true in it. Si carries the earlier values to their leaves.";
        Ok(notation.finish(heading, &rounds, &format!("T{}", self.0.variable_count())))
    }

    fn source(&self) -> Option<(&'static str, Content<'_>)> {
        Some(("lexmax.cnf", Box::new(|out| self.0.write_dimacs(&[], out))))
    }

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        star(self.variables(), &self.0, out)
    }
}

impl Reduction for Lexmax {
    fn answer(&self, conforms: bool) -> String {
        let last = self.0.variable_count();
        match conforms {
            true => format!("variable {last} is true in the greatest model"),
            false => format!("variable {last} is false in the greatest model, or there is no model"),
        }
    }

    fn solution(&self, assignment: &Assignment) -> Option<Solution> {
        sat::model(&self.0, |x| assignment.holds(format!("T{x}"), "a"))
    }
}
